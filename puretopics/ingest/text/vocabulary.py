"""The words of a model, and the encoding of documents as counts of them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.advice import Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.text.frequencies import InputForm
from puretopics.ingest.text.key_phrases import KeyPhrases
from puretopics.ingest.text.minority import foreign_tokens
from puretopics.ingest.text.options import LANGUAGES, FirstRules, TextOptions
from puretopics.ingest.text.roots import word_key
from puretopics.ingest.text.scanning import may_be_respelled
from puretopics.ingest.text.spelling import arabic_key, respell
from puretopics.ingest.text.strings import Strings
from puretopics.ingest.text.terms import TermCounts, count_matrix, count_terms
from puretopics.ingest.text.unspaced import WHOLE
from puretopics.ingest.text.word_pairs import JOINT, neighbours
from puretopics.notices import counted

if TYPE_CHECKING:
    from puretopics.ingest.records import Batch

#: Up to this many words above `max_df` are named in passing. More get a notice, which names up to that many.
_FEW_COMMON = 9
_MOST_NAMED = 20


def display_form(term: str) -> str:
    """A term as users see it."""
    return term.removeprefix(WHOLE).replace(JOINT, " ")


@dataclass(frozen=True)
class Vocabulary:
    """The columns of a model, with all that is needed to count new documents in the same way."""

    words: tuple[str, ...]
    options: TextOptions = TextOptions()
    #: The code of the main language, if one was given or detected.
    language: str | None = None
    other_languages: tuple[str, ...] = ()
    source: InputForm = InputForm.TEXT
    #: The columns of the matrix that this was chosen from, if they had no names.
    width: int = 0
    #: The column of each term that is not itself one of `words`: inflections, phrases and whole runs.
    forms: Mapping[str, int] = field(default_factory=dict, repr=False, hash=False)
    #: Whether East Asian and South-East Asian text came with spaces between its words.
    segmented: tuple[bool, ...] = (False, False)
    stop_words: tuple[str, ...] = field(default=(), repr=False)
    #: For each of `other_languages`, its stop words that the main one lacks. Those that are not in `stop_words`
    #: too are left out only of the documents in that language.
    minority_stop_words: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False, hash=False)
    #: The terms that `max_df` removed: the latest fit's or update's first, from the most like a subject's name.
    too_common: tuple[str, ...] = field(default=(), repr=False)
    documents: int = 0
    #: How many words were left out as "stop", "rare", "common" and "surplus".
    removed: Mapping[str, int] = field(default_factory=dict, hash=False)
    #: The `min_df` and `max_df` that were applied.
    limits: tuple[int, float] = (1, 1.0)
    #: Those of `words` that are keywords of known topics, and are looked for in the text as phrases or by prefix.
    key_phrases: KeyPhrases = KeyPhrases()

    def __len__(self) -> int:
        return len(self.words)

    @cached_property
    def columns(self) -> dict[str, int]:
        """The column of each of `words`."""
        return dict(zip(self.words, range(len(self.words)), strict=True))

    def encode(self, batch: Batch) -> csr_matrix:
        """Count a batch. A document's row does not depend on the other documents."""
        return self.project(count_terms(batch, self.options, self.key_phrases))

    def project(self, terms: TermCounts) -> csr_matrix:
        """Documents × words, in float32 with sorted indices. Terms outside the vocabulary are dropped."""
        counts = self._count_columns(self._columns(terms), terms)
        if terms.candidates is None or not self.key_phrases:
            return counts
        # A key phrase may also be one of the terms, as a pair of words or of Chinese characters, and counts once.
        return counts.maximum(self._count_key_phrases(terms.candidates))

    def with_key_phrases(self, wanted: KeyPhrases, candidates: Iterable[str]) -> Vocabulary:
        """With a column for each of the phrases that the corpus has, however rare or common it is."""
        found = set(wanted.confirm(candidates, self.options, self.language))
        phrases = tuple(phrase for phrase in wanted.phrases if phrase in found and not self._is_one_token(phrase))
        new = [phrase for phrase in phrases if phrase not in self.columns]
        return replace(self, words=(*self.words, *new), key_phrases=KeyPhrases(phrases))

    def sequences(self, batch: Batch) -> list[list[str]]:
        """Each document's words in reading order. A count matrix has no order, and gives each word once."""
        terms = count_terms(batch, self.options)
        columns = self._columns(terms)
        known = np.flatnonzero(columns >= 0)
        words = [self.words[column] for column in columns[known].tolist()]
        return [words[start:end] for start, end in pairwise(np.searchsorted(known, terms.offsets).tolist())]

    def check_source(self, source: InputForm, width: int) -> None:
        """Refuse documents in a form that cannot be matched to these words."""
        if source is InputForm.UNNAMED_COLUMNS:
            if width != (expected := self.width or len(self.words)):
                raise PureTopicsError(
                    f"The count matrix has {width:,} columns, but the model has {expected:,}. "
                    "Give it the model's columns in their order, or name its columns with a vocabulary. "
                    f"(X has {width} features, but PureTopicModel is expecting {expected} features as input.)"
                )
        elif self.source is InputForm.UNNAMED_COLUMNS:
            raise PureTopicsError(
                "The model was fitted on counts without a vocabulary, so it knows no words and cannot read "
                f"{source.label}. Give it a matrix of the same {self.width:,} columns, or fit it again with "
                "a vocabulary."
            )

    def describe(self) -> Message:
        """One line: the language, the words kept, and how many each filter removed."""
        reasons = {
            "stop": "on the stop list",
            "rare": f"in fewer than {self.limits[0]} documents",
            "common": f"in over {self.limits[1]:.0%} of the documents",
            "surplus": Message("beyond ", Setting("max_words")),
        }
        if 0 < self.removed.get("common", 0) <= _FEW_COMMON:
            reasons["common"] += f" ({self._common_words(_FEW_COMMON)})"
        line = Message(f"{self._origin()}: {counted(len(self.words), 'word')} kept")
        joint = "; left out "
        for key, reason in reasons.items():
            if self.removed.get(key):
                line = Message(line, f"{joint}{self.removed[key]:,} ", reason)
                joint = ", "
        return line

    def _origin(self) -> str:
        is_auto = self.options.language == "auto"
        if self.language:
            names = " and ".join(LANGUAGES[code] for code in (self.language, *self.other_languages))
            return f"{names} (detected)" if is_auto else names
        if self.source is InputForm.TEXT:
            return "No language detected" if is_auto else "No built-in stop list"
        return "Counts as given" if self.source.is_matrix else "Tokens as given"

    def lost_subjects(self) -> Message | None:
        """A notice, if `max_df` removed so many words that names of subjects are likely to be among them."""
        if (common := self.removed.get("common", 0)) <= _FEW_COMMON:
            return None
        return Message(
            f"{common:,} words are in over {self.limits[1]:.0%} of the documents and were left out, though some may "
            f"name subjects: {self._common_words(_MOST_NAMED)}{', ...' if common > _MOST_NAMED else '.'} ",
            Message("To keep them, give ", Setting("max_df", 1), "."),
        )

    def _common_words(self, most: int) -> str:
        return ", ".join(map(display_form, self.too_common[: min(most, self.removed["common"])]))

    def to_json(self) -> dict[str, Any]:
        minorities = {language: list(words) for language, words in self.minority_stop_words.items()}
        saved = {
            "version": self.options.rules,
            "words": list(self.words),
            "options": asdict(self.options) | {"stop_words": list(self.options.stop_words)},
            "languages": [self.language, *self.other_languages] if self.language else [],
            "source": self.source.name.lower(),
            "width": self.width,
            "forms": dict(self.forms),
            "segmented": list(self.segmented),
            "stop_words": list(self.stop_words),
            "too_common": list(self.too_common),
            "documents": self.documents,
            "removed": dict(self.removed),
            "min_df": self.limits[0],
            "max_df": self.limits[1],
        }
        if self.options.rules > 1:
            saved["minority_stop_words"] = minorities
        if self.key_phrases:
            saved["key_phrases"] = list(self.key_phrases.phrases)
        return saved

    @classmethod
    def from_json(cls, saved: Any) -> Vocabulary:
        unversioned = isinstance(saved, dict) and "version" not in saved
        version = 1 if unversioned else _field(saved, "version", int)
        if version > TextOptions.rules:
            raise PureTopicsError("The model splits text by the rules of a newer puretopics. Upgrade to use it.")
        words = _field(saved, "words", list, str)
        forms = _field(saved, "forms", dict, int)
        languages = _field(saved, "languages", list, str)
        segmented = _field(saved, "segmented", list, bool)
        source = InputForm.__members__.get(_field(saved, "source", str).upper())
        if source is None:
            raise _damaged("source")
        minorities = _field(saved, "minority_stop_words", dict, list) if version > 1 else {}
        key_phrases = _field(saved, "key_phrases", list, str) if "key_phrases" in saved else []
        soundness = {
            "key_phrases": set(key_phrases) <= set(words),
            "minority_stop_words": all(type(word) is str for words in minorities.values() for word in words),
            "words": 0 < len(words) == len(set(words)),
            "forms": all(0 <= column < len(words) for column in forms.values()),
            "languages": all(code in LANGUAGES for code in languages),
            "segmented": len(segmented) == 2,
        }
        for name, sound in soundness.items():
            if not sound:
                raise _damaged(name)
        try:
            options = (TextOptions if version > 1 else FirstRules)(**_field(saved, "options", dict))
        except (TypeError, PureTopicsError) as error:
            raise _damaged("options") from error
        return cls(
            words=tuple(words),
            options=options,
            language=languages[0] if languages else None,
            other_languages=tuple(languages[1:]),
            source=source,
            width=_field(saved, "width", int),
            forms=dict(forms),
            segmented=tuple(segmented),
            stop_words=tuple(_field(saved, "stop_words", list, str)),
            minority_stop_words={language: tuple(words) for language, words in minorities.items()},
            too_common=tuple(_field(saved, "too_common", list, str)),
            documents=_field(saved, "documents", int),
            removed=dict(_field(saved, "removed", dict, int)),
            limits=(_field(saved, "min_df", int), _field(saved, "max_df", float)),
            key_phrases=KeyPhrases(tuple(key_phrases)),
        )

    def _is_one_token(self, phrase: str) -> bool:
        """Where the documents came cut into words, one of those, such as "asp.net", is not looked for in others."""
        if self.source is InputForm.TOKENS:
            return phrase in self.columns and " " not in phrase
        return WHOLE + phrase in self.forms

    def _count_columns(self, columns: np.ndarray, terms: TermCounts) -> csr_matrix:
        """`columns` has that of each of the tokens of `terms`, or -1."""
        known = np.flatnonzero(columns >= 0)
        weights = terms.weights[known] if len(terms.weights) else terms.weights
        counts = count_matrix(columns.take(known), np.searchsorted(known, terms.offsets), weights, len(self.words))
        counts.data = counts.data.astype(np.float32)
        return counts.tocsr()

    def _count_key_phrases(self, candidates: TermCounts) -> csr_matrix:
        phrases = self.key_phrases.confirm(candidates.terms.to_list(), self.options, self.language)
        columns = np.array([-1 if phrase is None else self.columns[phrase] for phrase in phrases], np.int32)
        return self._count_columns(columns[candidates.tokens], candidates)

    def _columns(self, terms: TermCounts) -> np.ndarray:
        """The column of each token, or -1. A phrase stands at its first token and takes both."""
        self.check_source(terms.source, len(terms.terms))
        if terms.source is InputForm.UNNAMED_COLUMNS and not self.width:
            return terms.tokens.astype(np.int32)
        columns = self._look_up(terms.terms, terms.source).take(terms.tokens)
        if terms.source is InputForm.TEXT and self._minority_lists:
            stop_words, *lists = self._minority_lists
            columns[foreign_tokens(terms.terms, terms.tokens, terms.offsets, stop_words, lists)] = -1
        if self.options.phrases and not terms.source.is_matrix:
            pairs, numbers, positions = neighbours(terms.terms, terms.tokens, terms.offsets)
            joined = self._look_up(pairs, terms.source)[numbers]
            positions = positions[joined >= 0]
            columns[positions + 1] = -1
            columns[positions] = joined[joined >= 0]
        return columns

    def _look_up(self, terms: Strings, source: InputForm) -> np.ndarray:
        known, columns = self._text_index if source is InputForm.TEXT else self._name_index
        found = columns[known.find(terms)]
        respelled = source is InputForm.TEXT and self.options.rules > 1
        if self.options.normalize or respelled:
            unknown = np.flatnonzero((found < 0) & (bool(self.options.normalize) | may_be_respelled(terms)))
            found[unknown] = [self._column_of_form(term, respelled=respelled) for term in terms.take(unknown).to_list()]
        return found

    def _column_of_form(self, term: str, *, respelled: bool) -> int:
        """For an inflection or a spelling that the corpus did not have."""
        key = word_key(self.options, self.language)
        columns, stop_words = self._keys
        words = term.split(JOINT)
        if respelled:
            words = [respell(word, self._spellings, self.language) for word in words]
        return columns.get(key(JOINT.join(words)), -1) if stop_words.isdisjoint(words) else -1

    @cached_property
    def _name_index(self) -> tuple[Strings, np.ndarray]:
        return _index(self._terms())

    @cached_property
    def _text_index(self) -> tuple[Strings, np.ndarray]:
        return _index(self._text_terms())

    @cached_property
    def _keys(self) -> tuple[dict[str, int], frozenset[str]]:
        """The column of each `word_key`, and the stop words."""
        key = word_key(self.options, self.language)
        stop_words = {*self.stop_words, *(map(arabic_key, self.stop_words) if self.options.rules > 1 else ())}
        return {key(term): column for term, column in self._text_terms().items()}, frozenset(stop_words)

    @cached_property
    def _spellings(self) -> frozenset[str]:
        """All that the model has met as a word, whether or not it was kept."""
        phrases = [form for form in self.forms if JOINT in form]
        return frozenset([*self.words, *self.stop_words, *self.too_common, *JOINT.join(phrases).split(JOINT)])

    @cached_property
    def _minority_lists(self) -> list[Strings]:
        """The stop words, then each minority's list that holds a word of the model; nothing if none does."""
        terms = self._terms().keys()
        lists = [words for words in self.minority_stop_words.values() if not terms.isdisjoint(words)]
        return [Strings.of(words).distinct()[0] for words in [self.stop_words, *lists]] if lists else []

    def _text_terms(self) -> dict[str, int]:
        """A word of segmented text is matched whole, and not once more as a piece of itself."""
        terms = self._terms()
        for form in self.forms:
            if form.startswith(WHOLE):
                terms.pop(form[1:], None)
        return terms

    def _terms(self) -> dict[str, int]:
        return self.columns | dict(self.forms)


def _index(columns: dict[str, int]) -> tuple[Strings, np.ndarray]:
    """The terms, and their columns followed by -1 for any other term."""
    terms, places = Strings.of(columns).distinct()
    numbers = np.full(len(terms) + 1, -1, np.int32)
    numbers[places] = list(columns.values())
    return terms, numbers


def _field(saved: Any, name: str, kind: Any, item: type | None = None) -> Any:
    """A saved value, which must be of this kind, and whose entries must be of the type `item`."""
    value: Any = saved.get(name) if isinstance(saved, dict) else None
    if type(value) is not kind or (kind is int and value < 0):
        raise _damaged(name)
    if item and any(type(entry) is not item for entry in (value.values() if kind is dict else value)):
        raise _damaged(name)
    return value


def _damaged(name: str) -> PureTopicsError:
    return PureTopicsError(
        f'The model\'s vocabulary is damaged: its "{name}" is missing or wrong. Fit the model again.'
    )
