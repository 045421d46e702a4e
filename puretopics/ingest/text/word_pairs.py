"""Pairs of neighbouring words that belong together, such as "new york"."""

from collections import Counter
from collections.abc import Callable
from math import log

import numpy as np

from puretopics.ingest.text.frequencies import Counts
from puretopics.ingest.text.strings import Strings
from puretopics.ingest.text.words import BREAK

#: Stands between the two words of a pair. It is whitespace, so no token of a text holds it.
JOINT = "\x1f"
#: The fewest documents in which a pair can show itself to be a phrase.
FEWEST_DOCUMENTS = 3
#: Normalised pointwise mutual information: 0 for independent words, 1 for inseparable ones.
LEAST_ASSOCIATION = 0.5


def neighbours(terms: Strings, tokens: np.ndarray, offsets: np.ndarray) -> tuple[Strings, np.ndarray, np.ndarray]:
    """The distinct pairs, each occurrence's place among them, and the position of its first token."""
    usable = tokens != terms.find(Strings.of([BREAK]))[0]
    opens = usable.copy()
    opens[:-1] &= usable[1:]
    opens[offsets[offsets > 0] - 1] = False
    positions = np.flatnonzero(opens)
    codes = tokens[positions].astype(np.int64) * len(terms) + tokens[positions + 1]
    codes, numbers = np.unique(codes, return_inverse=True)
    first, second = np.divmod(codes, max(len(terms), 1))
    order = np.column_stack([first, np.full_like(first, len(terms)), second]).ravel()
    thirds = Strings.join([terms, Strings.of([JOINT])]).take(order)
    return Strings(thirds.data, thirds.offsets[::3].copy()), numbers.astype(np.int32), positions


def find_phrases(pairs: Counts, words: Counts, tokens: float, is_stop: Callable[[str], bool]) -> Counts:
    """The pairs of `words` that occur together far more often than chance would have it."""
    phrases = {}
    for pair, (documents, together) in pairs.items():
        first, _, second = pair.partition(JOINT)
        if first == second or first not in words or second not in words:
            continue
        lift = together * tokens / (words[first][1] * words[second][1])
        are_associated = log(lift) >= LEAST_ASSOCIATION * log(tokens / together)
        if are_associated and not any(map(is_stop, (first, second, f"{first} {second}"))):
            phrases[pair] = (documents, together)
    return phrases


def outside_phrases(words: Counts, phrases: Counts) -> Counts:
    """The words' frequencies, at most, once these phrases have taken their occurrences."""
    leading: Counter[str] = Counter()
    trailing: Counter[str] = Counter()
    for pair, (_, together) in phrases.items():
        first, _, second = pair.partition(JOINT)
        leading[first] += int(together)
        trailing[second] += int(together)
    left = {}
    for word, (documents, occurrences) in words.items():
        alone = int(occurrences) - max(leading[word], trailing[word])
        if alone > 0:
            left[word] = (min(documents, alone), float(alone))
    return left
