"""The choices that turn text into words."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import ClassVar

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError

NORMALIZERS = ("stem", "lemma")

#: The languages that have a stop list, by ISO 639-1 code.
LANGUAGES = dict(
    entry.split(":")
    for entry in """
    af:Afrikaans ar:Arabic bg:Bulgarian bn:Bengali br:Breton ca:Catalan cs:Czech da:Danish de:German
    el:Greek en:English eo:Esperanto es:Spanish et:Estonian eu:Basque fa:Persian fi:Finnish fr:French
    ga:Irish gl:Galician gu:Gujarati ha:Hausa he:Hebrew hi:Hindi hr:Croatian hu:Hungarian hy:Armenian
    id:Indonesian it:Italian ja:Japanese ko:Korean ku:Kurdish la:Latin lt:Lithuanian lv:Latvian
    mr:Marathi ms:Malay nl:Dutch no:Norwegian pl:Polish pt:Portuguese ro:Romanian ru:Russian sk:Slovak
    sl:Slovenian so:Somali st:Sesotho sv:Swedish sw:Swahili th:Thai tl:Tagalog tr:Turkish uk:Ukrainian
    ur:Urdu vi:Vietnamese yo:Yoruba zh:Chinese zu:Zulu
    """.split()  # noqa: SIM905
)
_CODES = {name.lower(): code for code, name in LANGUAGES.items()} | {"nb": "no", "nn": "no"}


@dataclass(frozen=True)
class TextOptions:
    """How text becomes words. A limit left at None has a default that relaxes on a tiny corpus."""

    #: The version of the rules for words. It rises with any change that would count the same text otherwise.
    rules: ClassVar[int] = 2

    #: Split on whitespace and change nothing. There is no stop list then, unless `language` names one.
    tokenized: bool = False
    #: A code or an English name; "auto" to detect it, "none" for no built-in stop list.
    language: str = "auto"
    #: Words to leave out besides the language's.
    stop_words: tuple[str, ...] = ()
    #: None, "stem" or "lemma".
    normalize: str | None = None
    #: Join pairs of words that keep occurring together, such as "new york".
    phrases: bool = False
    #: The fewest documents that a word must occur in.
    min_df: int | None = None
    #: The largest share of the documents that a word may occur in.
    max_df: float | None = None
    #: The most words to keep; those in the most documents stay.
    max_words: int | None = None

    def __post_init__(self) -> None:
        if self.normalize is not None and self.normalize not in NORMALIZERS:
            raise PureTopicsError(Setting("normalize"), f' must be "stem" or "lemma", not {self.normalize!r}.')
        plain = {
            "tokenized": _switch(self.tokenized, "tokenized"),
            "language": _language_code(self.language),
            "stop_words": _word_list(self.stop_words),
            "phrases": _switch(self.phrases, "phrases"),
            "min_df": _whole_number(self.min_df, "min_df", "documents"),
            "max_df": _share(self.max_df),
            "max_words": _whole_number(self.max_words, "max_words", "words"),
        }
        for name, value in plain.items():
            object.__setattr__(self, name, value)


class FirstRules(TextOptions):
    """The options of a vocabulary that was first saved in model format 1, and goes on counting by its rules."""

    rules = 1


def _switch(value: object, name: str) -> bool:
    if value not in (True, False):
        raise PureTopicsError(Setting(name), f" must be True or False, not {value!r}.")
    return bool(value)


def _language_code(language: object) -> str:
    name = str(language).strip().lower().replace("_", "-").partition("-")[0]
    code = _CODES.get(name, name)
    if code not in LANGUAGES and code not in ("auto", "none"):
        raise PureTopicsError(
            f"There is no stop list for the language {language!r}. Give ",
            Setting("language", "none"),
            ", with your own ",
            Setting("stop_words"),
            f" if you have some, or one of: {', '.join(LANGUAGES)}.",
        )
    return code


def _word_list(words: object) -> tuple[str, ...]:
    if words is None:
        return ()
    if isinstance(words, str | bytes) or not isinstance(words, Iterable):
        raise PureTopicsError(
            f"stop_words must be a list of words, not {words!r}. A built-in list is chosen with language."
        )
    listed = list(words)
    for word in listed:
        if not isinstance(word, str):
            raise PureTopicsError(f"stop_words must hold only strings, but it holds {word!r}.")
    return tuple(sorted(set(map(str, listed))))


def _whole_number(value: object, name: str, unit: str) -> int | None:
    if value is None:
        return None
    if not isinstance(value, Integral) or int(value) < 1:
        raise PureTopicsError(Setting(name), f" must be a whole number of {unit}, 1 or more, not {value!r}.")
    return int(value)


def _share(value: object) -> float | None:
    if value is None:
        return None
    if not isinstance(value, Real) or not 0 < float(value) <= 1:
        raise PureTopicsError(
            Setting("max_df"), f" must be a share of the documents, above 0 and at most 1, not {value!r}."
        )
    return float(value)
