"""Stems and lemmas, which let the forms of a word share one column."""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache

from puretopics.advice import Message, Setting
from puretopics.errors import PureTopicsError, import_extra
from puretopics.ingest.text.options import LANGUAGES, TextOptions
from puretopics.ingest.text.spelling import arabic_key
from puretopics.ingest.text.word_pairs import JOINT
from puretopics.ingest.text.words import fold

_LEMMA_CODES = {"no": "nb", "hr": "hbs"}
#: Neither library serves these, so nobody is told to install one for them.
_WITHOUT_ROOTS = ("ja", "ko", "th", "vi", "zh")


@cache
def root_finder(normalize: str, language: str | None) -> Callable[[str], str]:
    """A function from a word or a phrase to what its forms have in common. Threads may share it."""
    if language is None:
        raise PureTopicsError(
            Setting("normalize", normalize), " needs to know the language. Name it with ", Setting("language"), "."
        )
    find = None if language in _WITHOUT_ROOTS else _FINDERS[normalize](language)
    if find is None:
        raise _unavailable(normalize, language)
    lock = threading.Lock()

    @lru_cache(maxsize=1 << 18)
    def root(term: str) -> str:
        with lock:
            return JOINT.join((word and find(word)) or word for word in term.split(JOINT))

    return root


def word_key(options: TextOptions, language: str | None) -> Callable[[str], str]:
    """A function from a word or a phrase to what all its forms and spellings have in common."""
    root = root_finder(options.normalize, language) if options.normalize else str
    if options.rules == 1 or options.tokenized:
        return root

    def key(term: str) -> str:
        # Names such as "IT" have no other forms.
        return root(arabic_key(term)) if term == term.lower() else term

    return key


def _stemmer(language: str) -> Callable[[str], str] | None:
    snowball = import_extra("Stemmer", "stem", Setting("normalize", "stem"))
    name = LANGUAGES[language].lower()
    return snowball.Stemmer(name).stemWord if name in snowball.algorithms() else None


def _lemmatizer(language: str) -> Callable[[str], str] | None:
    simplemma = import_extra("simplemma", "lemma", Setting("normalize", "lemma"))
    code = _LEMMA_CODES.get(language, language)
    try:
        simplemma.lemmatize("word", lang=code)
    except ValueError:
        return None
    return lambda word: fold(simplemma.lemmatize(word, lang=code))


_FINDERS = {"stem": _stemmer, "lemma": _lemmatizer}


def _unavailable(normalize: str, language: str) -> PureTopicsError:
    """The other normaliser is advised only if it is known to serve."""
    other = "lemma" if normalize == "stem" else "stem"
    remedy = Message("Leave ", Setting("normalize"), " out")
    with suppress(PureTopicsError):
        if language not in _WITHOUT_ROOTS and _FINDERS[other](language):
            remedy = Message("Give ", Setting("normalize", other), ", or leave ", Setting("normalize"), " out")
    lack = "is no stemmer" if normalize == "stem" else "are no lemmas"
    reason = ": particles are taken off its nouns without it" if language == "ko" else ""
    return PureTopicsError(f"There {lack} for {LANGUAGES[language]}. ", remedy, f"{reason}.")
