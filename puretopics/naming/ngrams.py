"""The runs of tokens that recur within a topic, and which of them are whole phrases."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from puretopics.naming.tokens import Kind, Tokens

MOST_WORDS = 4
_MOST_PIECES = 6
#: A run is a fragment if one longer phrase accounts for this share of its occurrences.
_FIXED = 0.7
#: The same in an unspaced script, where a fragment may be no word at all.
_FIXED_PIECES = 0.5
#: A particle belongs to a verb if it follows this share of its occurrences.
_BOUND = 0.3
#: "in" and "on" are prepositions after almost any other word.
_TAKE_IN_OR_ON = frozenset(("log", "logged", "logging", "sign", "signed", "signing", "check", "opt", "turn", "plug"))


@dataclass(frozen=True, eq=False)
class Ngrams:
    """The runs of one length. A run has a row for each topic that it occurs in."""

    length: int
    #: (tokens,): the row of the run that starts at each token, or -1.
    row_at: np.ndarray
    #: Where the runs start, row by row; and (rows + 1,) where each row's begin in that.
    starts: np.ndarray
    offsets: np.ndarray
    #: (rows,) each. `run` is the same for the same words in different topics.
    run: np.ndarray
    topic: np.ndarray
    documents: np.ndarray

    @property
    def first(self) -> np.ndarray:
        return self.starts[self.offsets[:-1]]

    @property
    def times(self) -> np.ndarray:
        return np.diff(self.offsets)

    def occurrences(self, row: int) -> np.ndarray:
        return self.starts[self.offsets[row] : self.offsets[row + 1]]


def count_ngrams(tokens: Tokens, topics: np.ndarray) -> list[Ngrams]:
    """By length, up to a little beyond the longest phrase. Only runs that recur are made longer."""
    topic_at = topics[tokens.document]
    width = int(topics.max()) + 1
    starts = np.flatnonzero((tokens.kind == Kind.CONTENT) | (tokens.kind == Kind.NEGATION))
    keys = tokens.word[starts]
    found = []
    for length in range(1, (_MOST_PIECES if tokens.piece.any() else MOST_WORDS) + 3):
        order = np.argsort(keys * width + topic_at[starts], kind="stable")
        starts = starts[order]
        keys = keys[order]
        new_run = np.diff(keys, prepend=-1) != 0
        new_row = new_run | (np.diff(topic_at[starts], prepend=-1) != 0)
        new_document = new_row | (np.diff(tokens.document[starts], prepend=-1) != 0)
        runs = np.cumsum(new_run) - 1
        rows = np.cumsum(new_row) - 1
        heads = np.flatnonzero(new_row)
        row_at = np.full(len(topic_at), -1)
        row_at[starts] = rows
        documents = np.bincount(rows[new_document])
        offsets = np.append(heads, len(starts))
        found.append(Ngrams(length, row_at, starts, offsets, runs[heads], topic_at[starts[heads]], documents))
        going = (np.bincount(runs)[runs] > 1) & (tokens.kind[starts + length] != Kind.BREAK)
        starts = starts[going]
        keys = runs[going] * len(tokens.words) + tokens.word[starts + length]
    return found


def whole_phrases(tokens: Tokens, ngrams: list[Ngrams], is_vague: np.ndarray) -> list[np.ndarray]:
    """For each length, (rows,): whether the run recurs, ends as a phrase can, and is no fragment.

    The parts of a fixed passage that is too long to be a phrase are all fragments, except its single words.
    A run that ends in one of the (words,) vague ones is no phrase, so "disk space used" leaves "disk space".
    """
    pieces = np.append(0, np.cumsum(tokens.piece))
    after_number = np.roll(np.array([word.isdigit() for word in tokens.words], int)[tokens.word], 1)
    whole = [np.zeros(0, bool)] * len(ngrams)
    within = [np.zeros(len(grams.run), np.int64) for grams in ngrams]
    for grams in reversed(ngrams):
        length = grams.length
        first = grams.first
        times = grams.times
        formed = _well_formed(tokens, grams, ngrams[0]) & (grams.documents > 1)
        formed &= ~is_vague[tokens.word[first + length - 1]] | tokens.negated[first + length - 1]
        split = pieces[first + length] - pieces[first]
        fits = (length - split + split * MOST_WORDS / _MOST_PIECES <= MOST_WORDS) & (split != 1)
        # A run of pieces that follows a number starts with its unit: a year, an age, a count of people.
        counted = np.add.reduceat(after_number[grams.starts], grams.offsets[:-1]) if len(first) else times
        fits &= (split == 0) | (counted < _FIXED_PIECES * times)
        is_fragment = within[length - 1] >= np.where(split, _FIXED_PIECES, _FIXED) * times
        whole[length - 1] = formed & fits & ~is_fragment
        for shorter in ngrams[: length - 1]:
            holders = np.flatnonzero(formed if shorter.length > 1 else whole[length - 1])
            for shift in range(length - shorter.length + 1):
                parts = shorter.row_at[first[holders] + shift]
                np.maximum.at(within[shorter.length - 1], parts[parts >= 0], times[holders[parts >= 0]])
    return whole


def _well_formed(tokens: Tokens, grams: Ngrams, single: Ngrams) -> np.ndarray:
    """(rows,): whether the run ends in a content word, or in a verb and its particle, as "log in" does."""
    last = grams.first + grams.length - 1
    formed = tokens.kind[last] == Kind.CONTENT
    after_word = (tokens.kind[last] == Kind.PARTICLE) & (tokens.kind[last - 1] == Kind.CONTENT) & (grams.documents > 1)
    rows = np.flatnonzero(after_word)
    if grams.length > 2:  # The particle must be the verb's, whatever comes before the verb.
        pairs = tokens.word[:-1] * len(tokens.words) + tokens.word[1:]
        pairs = np.sort(pairs[tokens.kind[1:] == Kind.PARTICLE])
        own = tokens.word[last[rows] - 1] * len(tokens.words) + tokens.word[last[rows]]
        together = np.searchsorted(pairs, own, "right") - np.searchsorted(pairs, own)
        alone = np.bincount(tokens.word)[tokens.word[last[rows] - 1]]
    else:
        together = grams.times[rows]
        alone = single.times[single.row_at[last[rows] - 1]]
    for row in rows[together >= _BOUND * alone]:
        verb, particle = (tokens.words[word] for word in tokens.word[last[row] - 1 : last[row] + 1])
        formed[row] = particle not in ("in", "on") or verb in _TAKE_IN_OR_ON
    return formed
