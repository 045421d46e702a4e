"""Fold new documents into a model, whose own documents are there only as sums."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.model.fitted import Fitted, Sums
from puretopics.pipeline.full_order import flatten
from puretopics.pipeline.publish import refined_arrays
from puretopics.refine.em import Tally, refine
from puretopics.refine.scoring import Rules
from puretopics.refine.summary import summarise
from puretopics.shards.shard import Corpus
from puretopics.shards.threads import serial_blas
from puretopics.snapshots.census import take_census

_PASSES, _TOLERANCE = 25, 1e-3


def update_counts(model: Fitted, corpus: Corpus, wording: dict[str, Any]) -> Fitted:
    """The corpus's first columns are the model's words. Topics keep their numbers, whatever their weights."""
    census = take_census(corpus, 1)
    if census.filled == 0:
        raise PureTopicsError("None of the new documents holds a word that the model can use. Check the input.")
    old = _widened(model.sums, corpus.n_words)
    earlier = Tally(old.voting_counts.T.astype(float), old.documents)
    occurrences = earlier.counts.sum(1) + (census.damped if model.robust else census.occurrences)
    rules = Rules.from_totals(occurrences, old.holders + census.holders, len(model), model.robust)
    flat = partial(flatten, rank=model.rank) if model.rank < len(model) else lambda tally: tally
    sheltered = np.inf if model.rank < len(model) else -1
    with serial_blas():
        tally = refine(corpus, earlier, rules, _PASSES, _TOLERANCE, lambda new: flat(new + earlier), sheltered)
        new = summarise(corpus, tally, census.holders)
        added = Sums(**{name: array + old.arrays()[name] for name, array in new.arrays().items()})
        arrays = refined_arrays(replace(added, voting_counts=new.voting_counts), rules)
    return replace(model, wording=wording, documents=model.documents + census.documents, refined=True, **arrays)


def _widened(sums: Sums, words: int) -> Sums:
    more = words - len(sums.holders)
    tables = {name: np.pad(table, [(0, 0), (0, more)]) for name, table in sums.arrays().items() if table.ndim == 2}
    return replace(sums, holders=np.pad(sums.holders, (0, more)), **tables)
