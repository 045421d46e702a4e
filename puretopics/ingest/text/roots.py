"""Stems and lemmas, which let the forms of a word share one column."""

import threading
from collections.abc import Callable
from functools import cache, lru_cache

from puretopics.errors import PureTopicsError, import_extra
from puretopics.ingest.text.options import LANGUAGES
from puretopics.ingest.text.phrases import JOINT
from puretopics.ingest.text.words import fold

_LEMMA_CODES = {"no": "nb", "hr": "hbs"}


@cache
def root_finder(normalize: str, language: str | None) -> Callable[[str], str]:
    """A function from a word or a phrase to what its forms have in common. Threads may share it."""
    if language is None:
        raise PureTopicsError(f"--normalize {normalize} needs to know the language. Name it with --language.")
    find = _stemmer(language) if normalize == "stem" else _lemmatizer(language)
    lock = threading.Lock()

    @lru_cache(maxsize=1 << 18)
    def root(term: str) -> str:
        with lock:
            return JOINT.join(find(word) or word if word else word for word in term.split(JOINT))

    return root


def _stemmer(language: str) -> Callable[[str], str]:
    snowball = import_extra("Stemmer", "stem", "--normalize stem")
    name = LANGUAGES[language].lower()
    if name not in snowball.algorithms():
        raise PureTopicsError(
            f"There is no stemmer for {LANGUAGES[language]}. Try --normalize lemma, or leave --normalize out."
        )
    return snowball.Stemmer(name).stemWord


def _lemmatizer(language: str) -> Callable[[str], str]:
    simplemma = import_extra("simplemma", "lemma", "--normalize lemma")
    code = _LEMMA_CODES.get(language, language)
    try:
        simplemma.lemmatize("word", lang=code)
    except ValueError as error:
        raise PureTopicsError(
            f"There are no lemmas for {LANGUAGES[language]}. Try --normalize stem, or leave --normalize out."
        ) from error
    return lambda word: fold(simplemma.lemmatize(word, lang=code))
