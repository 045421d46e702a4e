"""The way from documents to shards, on one machine or on a cluster. Each stage offers the step to the next.

    documents -> SpooledText -> CountedTerms -> EncodedCorpus

A step uses its stage up: the text is let go once it is counted, and the terms once they are encoded.
"""

from collections.abc import Callable
from typing import Protocol, TypeVar

import numpy as np

from puretopics.ingest.column_census import ColumnCensus
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.notice import Discounted
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.repeats.sampling import Sample, Sketch
from puretopics.ingest.strata import Strata
from puretopics.ingest.text import TermFrequencies, Vocabulary
from puretopics.ingest.text_sample import TextSample
from puretopics.shards.shard import Corpus

Result = TypeVar("Result")


class SpooledText(Protocol):
    """Documents that have been read once, and in which repeated matter can be looked for."""

    sketch: Sketch
    text_sample: TextSample
    columns: ColumnCensus

    def draw(self, whole: Sketch) -> Sample:
        """These documents' part of the sample of a corpus whose sketch is `whole`."""

    def sum_vectors(self, hashes: np.ndarray) -> np.ndarray | int:
        """As in `KeptText`."""

    def count(self, repeats: Repeats, stand_ins: Batch | None) -> "CountedTerms":
        """Cut the repeated matter, set the copies aside, and count the rest with the stand-ins."""


class CountedTerms(Protocol):
    """Documents that are split into terms, from whose frequencies a vocabulary can be chosen."""

    frequencies: TermFrequencies
    discounted: Discounted

    def encode(self, vocabulary: Vocabulary, strata: Strata | None) -> "EncodedCorpus":
        """Count the documents in these words, give them their strata, and cut them into shards."""


class EncodedCorpus(Corpus, Protocol):
    """The shards, and the copies that they leave out."""

    def sum_copies(self, function: Callable[[Batch], np.ndarray]) -> np.ndarray | int:
        """A function's sum over batches of the copies, less its value for the stand-ins. All have their vectors."""

    def run(self, work: Callable[[], Result]) -> Result:
        """Do all work on the corpus within this. On a cluster it starts again if a worker is lost."""
