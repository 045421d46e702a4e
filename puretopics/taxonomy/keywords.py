"""The columns of a vocabulary that the keywords of known topics stand for."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.ingest.records import Batch
from puretopics.ingest.text import Vocabulary, count_terms
from puretopics.ingest.text.key_phrases import WILDCARD, KeyPhrases, is_key_phrase, spell_keyword
from puretopics.ingest.text.word_pairs import JOINT
from puretopics.notices import listed, quoted
from puretopics.word_forms import other_forms

#: The columns that together make one form of a keyword.
_Form = tuple[int, ...]


def count_keywords(keywords: Sequence[str], vocabulary: Vocabulary) -> dict[str, csr_matrix]:
    """For each keyword, (forms, words): a row for each form in which the corpus has it."""
    holders = _find_holders(keywords, vocabulary)
    counts = {}
    for keyword in keywords:
        spelled = spell_keyword(keyword)
        if not is_key_phrase(keyword):
            forms = _find_word_forms(keyword, vocabulary) + holders[spelled]
        elif spelled in vocabulary.columns:
            forms = [(vocabulary.columns[spelled],), *holders[spelled]]
        elif vocabulary.source.is_matrix and not holders[spelled] and WILDCARD not in keyword:
            forms = _find_word_forms(keyword, vocabulary)
        else:
            forms = holders[spelled]
        counts[keyword] = _tabulate(list(dict.fromkeys(forms)), len(vocabulary))
    return counts


def warn_of_keywords(topic: str, counts: Mapping[str, csr_matrix], vocabulary: Vocabulary) -> list[str]:
    """`counts` is what `count_keywords` gave for this topic's keywords."""
    absent = [keyword for keyword, forms in counts.items() if not forms.nnz]
    warnings = []
    if words := [keyword for keyword in absent if not is_key_phrase(keyword)]:
        warnings.append(
            f"Keywords of {quoted(topic)} that are not among the corpus's words, being absent, too rare, "
            f"too common or stop words: {listed(words)}."
        )
    if phrases := list(filter(is_key_phrase, absent)):
        warnings.append(
            f"Keywords of {quoted(topic)} that no document holds: {listed(phrases)}. A phrase must occur as it is "
            f"written, and {WILDCARD} stands only for the end of a word."
        )
    loose = [keyword for keyword, forms in counts.items() if forms.nnz > forms.shape[0]]
    if loose and vocabulary.source.is_matrix:
        warnings.append(
            f"Counts have no order of words, so these keywords of {quoted(topic)} count word by word: {listed(loose)}. "
            "Give texts or lists of tokens to match them as phrases."
        )
    return warnings


def _find_word_forms(keyword: str, vocabulary: Vocabulary) -> list[_Form]:
    """The keyword, and its plural or singular. Its case matters among tokens, and in a name such as "IT"."""
    word = keyword.strip()
    spellings = [word] if vocabulary.options.tokenized else [word, spell_keyword(word)]
    texts = [word, *(form for spelling in spellings for form in other_forms(spelling, vocabulary.language))]
    counts = vocabulary.project(count_terms(Batch([""] * len(texts), texts=texts), vocabulary.options))
    return [tuple(row.indices.tolist()) for row in counts if row.nnz]


def _find_holders(keywords: Iterable[str], vocabulary: Vocabulary) -> dict[str, list[_Form]]:
    """By `spell_keyword`, the columns whose names hold each keyword.

    Among the pairs that `phrases` joined, "bank account" has taken its occurrences from "bank". In a count matrix the
    names are all the text that there is, for phrases and prefixes to be found in.
    """
    if vocabulary.source.is_matrix:
        wanted = KeyPhrases.among(keywords)
        names = vocabulary.columns
    else:
        wanted = KeyPhrases(tuple(spell_keyword(keyword) for keyword in keywords if not is_key_phrase(keyword)))
        names = {form.replace(JOINT, " "): column for form, column in vocabulary.forms.items() if JOINT in form}
    holders: dict[str, list[_Form]] = defaultdict(list)
    for name, column in names.items() if wanted else ():
        for phrase in filter(
            None, wanted.confirm(wanted.find_candidates(name), vocabulary.options, vocabulary.language)
        ):
            holders[phrase].append((column,))
    return holders


def _tabulate(forms: Sequence[_Form], n_words: int) -> csr_matrix:
    columns = [column for form in forms for column in form]
    starts = np.cumsum([0, *map(len, forms)])
    return csr_matrix((np.ones(len(columns), np.float32), columns, starts), (len(forms), n_words))
