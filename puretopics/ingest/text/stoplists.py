"""The stop words of each language, and the detection of a corpus's languages by them."""

import runpy
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import regex
import stopwordsiso

from puretopics.ingest.text.content_words import CONTENT_WORDS
from puretopics.ingest.text.options import LANGUAGES
from puretopics.ingest.text.unspaced import WHOLE
from puretopics.ingest.text.words import fold

#: The share of all tokens that a language's stop words must make up, and how many of them must occur.
_FIRST_LANGUAGE = (0.06, 3)
_ENGLISH_KEYWORDS = (0.01, 1)
_FURTHER_LANGUAGE = (0.03, 15)
_WORDS_EXAMINED = 3000

_ENGLISH_AUXILIARIES = {"did", "does", "doing", "having", "ought", "shall"}

_SCRIPT = regex.compile(r"(?P<ja>[\p{Hiragana}\p{Katakana}])|(?P<zh>\p{Han})|(?P<th>\p{Thai})|(?P<ko>\p{Hangul})")
_HIRAGANA = regex.compile(r"\p{Hiragana}+")
_POINTS = regex.compile(r"[\u0591-\u05c7\u064b-\u0652]")


@cache
def stop_list(language: str) -> frozenset[str]:
    """A language's stop words, folded as text is, without those that can name a subject."""
    words = _fold_all(stopwordsiso.stopwords(language))
    if language == "en":
        # Text is split at apostrophes, so "doesn't" leaves "doesn" and "we'll" leaves "ll".
        contractions = [word.partition("'") for word in words]
        leftovers = {head if tail == "t" else tail for head, _, tail in contractions if tail}
        words = _scikit_learn_list() | leftovers | _ENGLISH_AUXILIARIES
    return frozenset(words - _fold_all(CONTENT_WORDS.get(language, "").split()))


def stop_test(words: frozenset[str]) -> Callable[[str], bool]:
    """Whether a term is one of these words, also with vowel points or run together."""

    def is_stop(term: str) -> bool:
        if term in words:
            return True
        if term.isascii():
            return False
        term = term.removeprefix(WHOLE)
        if _HIRAGANA.fullmatch(term):
            return _is_chain(term, words)
        return _POINTS.sub("", term) in words

    return is_stop


def detect_languages(frequencies: Mapping[str, float]) -> list[str]:
    """The languages whose stop words abound among these terms, the main one first."""
    total = sum(frequencies.values())
    least = min(sorted(frequencies.values())[-_WORDS_EXAMINED:], default=0)
    commonest = sorted(((n, term) for term, n in frequencies.items() if n >= least), reverse=True)[:_WORDS_EXAMINED]
    shares = {term.removeprefix(WHOLE): frequency / total for frequency, term in commonest}
    languages = _by_script(shares)
    shares = {term: share for term, share in shares.items() if term.isascii() or not _SCRIPT.match(term)}
    while True:
        hits = {language: sorted(shares.keys() & stop_list(language)) for language in LANGUAGES}
        covered = {language: sum(shares[word] for word in words) for language, words in hits.items()}
        best = max(covered, key=lambda language: (covered[language], language == "en"))
        as_first = _ENGLISH_KEYWORDS if best == "en" else _FIRST_LANGUAGE
        least_share, fewest = _FURTHER_LANGUAGE if languages else as_first
        if covered[best] < least_share or len(hits[best]) < fewest:
            return languages
        languages.append(best)
        for word in hits[best]:
            del shares[word]


def _by_script(shares: Mapping[str, float]) -> list[str]:
    """Japanese, Chinese, Thai or Korean, if much of the text is in its script."""
    scripts: dict[str, float] = defaultdict(float)
    for term, share in shares.items():
        if not term.isascii() and (match := _SCRIPT.match(term)) and match.lastgroup:
            scripts[match.lastgroup] += share
    if scripts["ja"] > 0.05 * scripts["zh"]:
        scripts["ja"] += scripts.pop("zh", 0)
    script = max(sorted(scripts), key=scripts.__getitem__, default=None)
    return [script] if script and scripts[script] > 0.4 * sum(shares.values()) else []


def _is_chain(term: str, words: frozenset[str]) -> bool:
    """Japanese strings its particles and endings together with nothing between them."""
    ends = [0]
    for end in range(1, len(term) + 1):
        if any(term[start:end] in words for start in ends[-8:]):
            ends.append(end)
    return ends[-1] == len(term)


def _fold_all(words: Iterable[str]) -> set[str]:
    # One long text is folded many times faster than its words one by one.
    return set(fold("\n".join(map(str.strip, words))).split("\n")) - {""}


def _scikit_learn_list() -> set[str]:
    """The English list of stopwordsiso holds hundreds of words such as "computer" and "world".

    Importing scikit-learn takes a second, so the list's own file is read if it is where it is expected.
    """
    package = find_spec("sklearn")
    if package and package.origin:
        file = Path(package.origin).parent / "feature_extraction" / "_stop_words.py"
        if file.is_file() and (words := runpy.run_path(str(file)).get("ENGLISH_STOP_WORDS")):
            return set(words)
    from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

    return set(ENGLISH_STOP_WORDS)
