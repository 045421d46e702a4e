"""Stop words of the languages that only some documents are in.

Such a list cannot simply be added to the main one: German "war", "die" and "hat" are English words too. So each
document's language is told from its stop words, and a word that both languages use goes only where it is foreign.
"""

from collections import Counter
from collections.abc import Iterable
from functools import cache
from itertools import chain

import numpy as np
from scipy.sparse import csc_matrix, csr_matrix

from puretopics.ingest.text.frequencies import Counts
from puretopics.ingest.text.options import LANGUAGES
from puretopics.ingest.text.stoplists import stop_list
from puretopics.ingest.text.strings import Strings, positions_in

#: For a language and a stop word of any language, the documents in that language that hold the word.
#: The word "" stands for all of them.
LanguageCounts = Counter[tuple[str, str]]

_CODES = ["en", *(code for code in LANGUAGES if code != "en")]
#: A document shows its language by this many different stop words, which are this share of its different terms.
_DOCUMENT_EVIDENCE = (3, 0.12)
#: A minority language has this many documents, this share of them, and this many stop words of its own.
_CORPUS_EVIDENCE = (2, 0.002, 6)
#: A word belongs to the main language too if this share of its documents are in that language.
_SHARED = 0.1


def count_languages(terms: Strings, counts: csc_matrix) -> LanguageCounts:
    """From one batch's documents × terms."""
    words, names, word_languages = _all_lists()
    places = terms.find(words)
    listed = np.flatnonzero(places < len(terms))
    columns, first, rows = np.unique(places[listed], return_index=True, return_inverse=True)
    present = listed[first]
    held = counts[:, columns]
    held.data[:] = 1
    lists = csr_matrix((np.ones(len(rows), np.int32), (rows, word_languages[listed])), (len(columns), len(_CODES)))
    hits = (held @ lists).toarray()
    fewest, share = _DOCUMENT_EVIDENCE
    different = np.bincount(counts.indices, minlength=counts.shape[0])
    told = np.flatnonzero(hits.max(1) >= np.maximum(fewest, share * different))
    languages = hits.argmax(1)[told]
    members = csr_matrix((np.ones(len(told), np.int32), (languages, told)), (len(_CODES), counts.shape[0]))
    table = (held.T @ members.T).T.tocoo()
    found = Counter((_CODES[language], "") for language in languages.tolist())
    for language, word, n in zip(table.row.tolist(), present[table.col].tolist(), table.data.tolist(), strict=True):
        found[_CODES[language], names[word]] = n
    return found


def stop_lists(
    detected: list[str], found: LanguageCounts, counts: Counts, documents: int
) -> tuple[list[str], set[str], dict[str, tuple[str, ...]]]:
    """All languages, the words to leave out everywhere, and each minority's list without the main one's words.

    `detected` are the languages whose stop words abound in the corpus as a whole, the main one first.
    """
    if not detected:
        return [], set(), {}
    main, *abundant = detected
    usual = stop_list(main)
    fewest, share, different = _CORPUS_EVIDENCE
    rare = [
        language
        for language in sorted(LANGUAGES, key=lambda language: -found[language, ""])
        if language not in detected
        and found[language, ""] >= max(fewest, share * documents)
        and sum((language, word) in found for word in stop_list(language) - usual) >= different
    ]
    lists = {language: tuple(sorted(stop_list(language) - usual)) for language in abundant + rare}

    def is_foreign(word: str, language: str) -> bool:
        """Documents too short to show a language count as the main one's, unless the other is abundant."""
        holding = counts.get(word, (0, 0))[0]
        if found[main, word] > max(_SHARED * holding, 1):
            return False
        return language in abundant or 2 * sum(found[other, word] for other in lists) > holding

    foreign = {word for language, words in lists.items() for word in words if is_foreign(word, language)}
    return [main, *lists], foreign | usual, lists


def foreign_tokens(
    terms: Strings, tokens: np.ndarray, offsets: np.ndarray, stop_words: Strings, minorities: Iterable[Strings]
) -> np.ndarray:
    """The positions of the tokens that are on a minority's list, in the documents that are in its language.

    The words that are left out everywhere, `stop_words`, tell the language: "men die in war" is English.
    """

    def listed(words: Strings) -> np.ndarray:
        return words.find(terms) < len(words)

    def hits(chosen: np.ndarray) -> np.ndarray:
        return np.diff(np.searchsorted(np.flatnonzero(chosen.take(tokens)), offsets))

    stop = listed(stop_words)
    positions = [np.zeros(0, np.int64)]
    for words in map(listed, minorities):
        foreign = np.flatnonzero(hits(stop & words) > hits(stop & ~words))
        at = positions_in(offsets[foreign], offsets[foreign + 1])
        positions.append(at[words[tokens[at]]])
    return np.concatenate(positions)


@cache
def _all_lists() -> tuple[Strings, list[str], np.ndarray]:
    """The words of all lists, packed and plain, and each one's language. English ones count for English alone."""
    english = stop_list("en")
    lists = [stop_list(code) - english if code != "en" else english for code in _CODES]
    names = list(chain.from_iterable(lists))
    columns = np.repeat(np.arange(len(lists)), list(map(len, lists)))
    return Strings.of(names), names, columns
