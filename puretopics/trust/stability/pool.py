"""The counts that every refit draws from. They are read and encoded once, and of a large corpus only a sample."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.documents.blocks import Block
from puretopics.documents.documents import Documents
from puretopics.ingest.repeats.cutting import discount
from puretopics.ingest.repeats.footers import blank_footers
from puretopics.ingest.repeats.thinning import Thinner
from puretopics.ingest.units import Unit
from puretopics.model import inference
from puretopics.model.fitted import Fitted
from puretopics.shards.shard import Shard
from puretopics.trust.census import spread_evenly

#: A pool has about this many units at most, and this many non-zero counts.
MOST_UNITS = 50_000
MOST_ENTRIES = 3_000_000
#: Fewer documents are too few to draw from. Their passages or sentences are then drawn in so many runs.
FEWEST_WHOLES = 20
RUNS = 60


class _Part(NamedTuple):
    counts: csr_matrix
    vectors: np.ndarray | None
    wholes: np.ndarray
    answers: np.ndarray
    strata: np.ndarray | None


@dataclass(frozen=True, eq=False)
class Pool:
    """A row for each unit that a fit would learn from."""

    counts: csr_matrix
    vectors: np.ndarray | None
    #: (units,): the number of the document, or of the run, with which each is drawn.
    wholes: np.ndarray
    #: (units,): the number of the topic that the model gives each, with its corrections; or `NO_TOPIC`.
    answers: np.ndarray
    is_sample: bool
    is_in_runs: bool
    strata: np.ndarray | None = None

    @classmethod
    def of(cls, documents: Documents) -> Self:
        share = min(1, MOST_UNITS / max(len(documents), 1), MOST_ENTRIES / max(documents.n_entries, 1))
        is_in_runs = not documents.unit.is_whole and documents.n_parents * share < FEWEST_WHOLES
        run = max(1, int(share * len(documents)) // RUNS) if is_in_runs else None
        read = _read_sentences if documents.unit is Unit.SENTENCE else _read_blocks
        parts = list(read(documents, share, run))
        counts = documents.stack([part.counts for part in parts])
        wholes = np.concatenate([np.empty(0, int), *(part.wholes for part in parts)])
        answers = np.concatenate([np.empty(0, int), *(part.answers for part in parts)])
        given = [part.vectors for part in parts if part.vectors is not None]
        is_filled = np.diff(counts.indptr) > 0
        vectors = None
        if given and len(given) == len(parts):
            vectors = np.vstack(given)
            is_filled |= vectors.any(1)
            vectors = vectors[is_filled]
        placed = [part.strata for part in parts if part.strata is not None]
        strata = np.concatenate(placed)[is_filled] if placed else None
        return cls(counts[is_filled], vectors, wholes[is_filled], answers[is_filled], share < 1, is_in_runs, strata)

    def __len__(self) -> int:
        return len(self.wholes)

    def draw(self, share: float, random: np.random.Generator) -> np.ndarray:
        """(units,): whether each is in a subsample of whole documents.

        Nothing is drawn twice. A fit scores each document by the others, so twins would vouch for each other.
        """
        wholes = np.unique(self.wholes)
        return np.isin(self.wholes, random.choice(wholes, max(1, round(share * len(wholes))), replace=False))

    def make_shard(self, rows: np.ndarray | slice) -> Shard:
        return Shard.of(self.counts[rows], vectors=self.take_vectors(rows), strata=self.take_strata(rows))

    def take_vectors(self, rows: np.ndarray | slice) -> np.ndarray | None:
        return None if self.vectors is None else self.vectors[rows]

    def take_strata(self, rows: np.ndarray | slice) -> np.ndarray | None:
        return None if self.strata is None else self.strata[rows]


def _read_blocks(documents: Documents, share: float, run: int | None) -> Iterator[_Part]:
    first = 0
    seen: set[int] = set()
    for block in documents:
        parents, places = np.unique(block.units.parents, return_inverse=True)
        wholes = first + places if run is None else block.positions // run
        first += len(parents)
        kept = spread_evenly(wholes, share)
        copies = np.flatnonzero(kept & block.copies)
        if len(copies):
            kept[copies] = _find_stand_ins(documents.model, block.take(copies), seen)
        if kept.any():
            block = block.take(kept)
            yield _Part(block.counts, block.vectors, wholes[kept], block.answers.numbers(documents.model), block.strata)


def _find_stand_ins(model: Fitted, copies: Block, seen: set[int]) -> np.ndarray:
    """(copies,): whether each is the first of its text, which stands for all as in a fit. `seen` gains their texts."""
    texts = discount(copies.batch(), model.repeats)[1].copies
    is_first = np.zeros(len(copies), bool)
    is_first[np.unique(texts, return_index=True)[1]] = True
    is_first &= ~np.isin(texts, list(seen))
    seen.update(texts.tolist())
    return is_first


def _read_sentences(documents: Documents, share: float, run: int | None) -> Iterator[_Part]:
    """They are cut as for a fit. The documents' own pieces follow the model's topics, and would favour them."""
    model = documents.model
    thinner = Thinner() if model.repeats.enabled else None
    n_documents = 0
    n_pieces = 0
    for batch in documents.source:
        batch = blank_footers(batch, model.footers)
        units = model.unit.locate(batch)
        wholes = n_documents + units.parents if run is None else (n_pieces + np.arange(len(units.parents))) // run
        n_documents += len(batch)
        n_pieces += len(wholes)
        kept = np.flatnonzero(spread_evenly(wholes, share))
        # The ids are of no use here, and carry each piece's whole through the thinning.
        pieces = replace(units.take(kept).extract(batch), ids=list(map(str, wholes[kept])))
        pieces = thinner.thin(pieces) if thinner and len(pieces) else pieces
        if not len(pieces):
            continue
        if model.vectors is not None and documents.add_vectors is not None:
            pieces = documents.add_vectors(pieces)
        vectors = None if model.vectors is None else pieces.vectors
        counts = model.vocabulary.encode(pieces)
        strata = model.find_strata(pieces)
        answers = inference.answer(model, counts, vectors, strata).numbers(model)
        yield _Part(counts, vectors, np.array(pieces.ids, int), answers, strata)
