"""Read documents once into a corpus of counts, here or on a cluster, without their repeated matter."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from puretopics.advice import Caution
from puretopics.errors import PureTopicsError
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.finding import Finding, find_repeats
from puretopics.ingest.repeats.notice import Discounted
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.text import TextOptions, Vocabulary, choose_vocabulary
from puretopics.ingest.text_sample import TextSample
from puretopics.pipeline.job import Job
from puretopics.shards.spooled import SpooledCorpus

Outcome = TypeVar("Outcome")


@dataclass(frozen=True, eq=False)
class LoadedCorpus:
    #: The counts of the originals, and of the few stand-ins that are learnt from in place of the copies.
    corpus: Any
    vocabulary: Vocabulary
    _found: Finding
    _discounted: Discounted

    @property
    def repeats(self) -> Repeats:
        return self._found.repeats

    @property
    def copies(self) -> int:
        """The documents that the corpus leaves out."""
        return self._discounted.copies.total() - len(self._found.stand_ins)

    def notes(self, earlier: tuple[str, ...]) -> tuple[str, ...]:
        """A model's notes, with those on repeated matter brought up to date."""
        return self._discounted.notes(self._found.openings, earlier)

    def text_sample(self) -> TextSample:
        return self.corpus.text_sample()

    def sum_copies(self, function: Callable[[Batch], np.ndarray]) -> np.ndarray:
        """Add a function up over the documents that the corpus leaves out. Their repeated matter is already cut."""
        return self.corpus.sum_copies(function) - function(self._found.stand_ins)

    def run(self, work: Callable[[], Outcome]) -> Outcome:
        """Do all work on the corpus within this. On a cluster it starts again if a worker is lost."""
        return self.corpus.run(work)


@contextmanager
def load_corpus(job: Job, text_options: TextOptions, base: Vocabulary | None, known: Repeats) -> Iterator[LoadedCorpus]:
    """For an update, `base` and `known` are the model's words and repeated matter, to which the documents add."""
    corpus: Any
    source: Any
    if job.cluster is None:
        corpus, source = SpooledCorpus(job.jobs, job.encoder), job.unencoded()
    else:
        from puretopics.shards.cluster import ClusterCorpus

        corpus = ClusterCorpus(job.cluster, job.jobs, job.notify)
        portions = corpus.deal(job.paths(), replace(job.reading, encoder=None), job.unencoded)
        source = [replace(portion, encoder=job.encoder) for portion in portions]
    with closing(corpus):
        sketch = corpus.spool(source, text_options, keep_text=known.enabled)
        if not len(known.hashes):
            known = replace(known, tokenized=text_options.tokenized or sketch.tokens)
        job.progress("Looking for repeated text")
        found = find_repeats(corpus.draw(sketch), sketch, known)
        frequencies, discounted = corpus.count(found.repeats, found.stand_ins)
        if not frequencies.documents:
            raise PureTopicsError("There are no documents to learn from. Check that the input is not empty.")
        vocabulary = choose_vocabulary(frequencies, text_options, base)
        if base is None:
            job.notify(f"{vocabulary.describe()}.")
        if lost := vocabulary.lost_subjects():
            job.notify(Caution(lost))
        job.progress("Counting words")
        corpus.encode(vocabulary)
        yield LoadedCorpus(corpus, vocabulary, found, discounted)
