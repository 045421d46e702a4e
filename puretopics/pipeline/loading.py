"""Read documents once into a corpus of counts, here or on a cluster, without their repeated matter."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from typing import TypeVar

import numpy as np

from puretopics.advice import Caution, Message
from puretopics.errors import PureTopicsError
from puretopics.ingest.column_census import ColumnCensus
from puretopics.ingest.grouping import require_column
from puretopics.ingest.periods import require_period
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.finding import Finding, find_repeats
from puretopics.ingest.repeats.notice import Discounted
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.repeats.stand_ins import Copy
from puretopics.ingest.strata import Strata
from puretopics.ingest.text import TextOptions, Vocabulary, choose_vocabulary
from puretopics.ingest.text.key_phrases import KeyPhrases
from puretopics.ingest.text_sample import TextSample
from puretopics.ingest.units import Unit
from puretopics.model.fitted import Fitted
from puretopics.options import FitOptions
from puretopics.pipeline.job import Job
from puretopics.pipeline.posts import PostCounts, PostTest, measure_length
from puretopics.reduction.directions import unit_rows
from puretopics.shards.local import Machine
from puretopics.shards.spooled import Counting, spool
from puretopics.shards.stages import EncodedCorpus, SpooledText
from puretopics.shards.threads import count_jobs

Outcome = TypeVar("Outcome")


@dataclass(frozen=True, eq=False)
class LoadedCorpus:
    #: The counts of the originals, and of the few stand-ins that are learnt from in place of the copies.
    corpus: EncodedCorpus
    vocabulary: Vocabulary
    #: Those of its shards, and what was seen of the documents' columns.
    strata: Strata | None
    columns: ColumnCensus
    _found: Finding
    _discounted: Discounted
    _text_sample: TextSample
    #: By their passages, the stand-ins of the posts that are on a subject that the updated model lacks.
    _new_posts: dict[int, list[Copy]]

    @property
    def repeats(self) -> Repeats:
        return self._found.repeats

    @property
    def copies(self) -> int:
        """The documents that the corpus leaves out."""
        return self._discounted.copies.total() - len(self._found.stand_ins)

    def with_repeats(self, found: Finding, discounted: Discounted) -> "LoadedCorpus":
        """For documents that had lost this repeated matter before they were loaded."""
        return replace(self, _found=found, _discounted=discounted)

    def notes(self, earlier: tuple[str, ...]) -> tuple[str, ...]:
        """A model's notes, with those on repeated matter brought up to date."""
        return self._discounted.notes(self._found.openings, earlier)

    def note_passed_over(self) -> str | None:
        """For a search for new subjects: the repeated text that was taken for an old subject, or for none."""
        return self._discounted.note_passed_over(self._found.openings, self._new_posts)

    def text_sample(self) -> TextSample:
        """It has the posts on new subjects, so that they can be named and quoted."""
        if not self._new_posts:
            return self._text_sample
        return self._text_sample.including(self._found.batch(list(chain.from_iterable(self._new_posts.values()))))

    def count_posts(self) -> PostCounts | None:
        """None if there are no copies."""
        posts = self._found.posts
        if not posts:
            return None
        stand_ins = np.array([len(post.stand_ins) for post in posts])
        copies = np.array([self._discounted.copies[post.passage] for post in posts])
        return PostCounts(
            counts=Vocabulary.encode(self.vocabulary, self._found.batch([post.stand_ins[0] for post in posts])),
            stand_ins=stand_ins,
            left_out=copies - stand_ins,
            new=np.array([post.passage in self._new_posts for post in posts]),
        )

    def sum_copies(self, function: Callable[[Batch], np.ndarray]) -> np.ndarray:
        """Add a function up over the documents that the corpus leaves out.

        Their repeated matter is already cut, and they have vectors if the corpus has.
        """
        return np.asarray(self.corpus.sum_copies(function))

    def run(self, work: Callable[[], Outcome]) -> Outcome:
        """Do all work on the corpus within this. On a cluster it starts again if a worker is lost."""
        return self.corpus.run(work)


@contextmanager
def load_corpus(
    job: Job,
    text_options: TextOptions,
    known: Repeats,
    updated: Fitted | None = None,
    keywords: Iterable[str] = (),
    options: FitOptions | None = None,
) -> Iterator[LoadedCorpus]:
    """The documents add to the `known` repeated matter, and to the words of a model that is being `updated`.

    A copied post on a subject that this model lacks gets enough stand-ins to be found as one. Those of a new
    model's `keywords` that are phrases or prefixes get a column each, and its `options` may ask for strata.
    """
    base = None if updated is None else updated.vocabulary
    key_phrases = KeyPhrases.among(keywords) if base is None else base.key_phrases
    counting = Counting(text_options, job.encoder, known.enabled, key_phrases)
    if updated is not None and updated.strata is not None:
        counting = replace(counting, across=updated.strata.column, period=updated.strata.period)
    elif options is not None:
        require_period(options.period)
        counting = replace(counting, across=options.across, period=options.period)
    with _spool_here(job, counting) if job.cluster is None else _spool_on_cluster(job, counting) as text:
        if not len(known.hashes):
            known = replace(known, tokenized=text_options.tokenized or text.sketch.tokens)
        job.progress("Looking for repeated text")
        earlier_length = None if updated is None else measure_length(updated)
        found = find_repeats(text.draw(text.sketch), text.sketch, known, earlier_length)
        new_posts = {} if updated is None else PostTest().find_new(updated, found)
        found = found.with_stand_ins(new_posts)
        terms = text.count(found.repeats, _gather_stand_ins(found, text))
        if not terms.frequencies.documents:
            raise PureTopicsError("There are no documents to learn from. Check that the input is not empty.")
        vocabulary = choose_vocabulary(terms.frequencies, text_options, base)
        if base is None:
            vocabulary = vocabulary.with_key_phrases(key_phrases, terms.frequencies.candidates)
            job.notify(Message(vocabulary.describe(), "."))
        if lost := vocabulary.lost_subjects():
            job.notify(Caution(lost))
        strata = _find_strata(job, text.columns, updated, options)
        job.progress("Counting words")
        corpus = terms.encode(vocabulary, strata)
        yield LoadedCorpus(
            corpus, vocabulary, strata, text.columns, found, terms.discounted, text.text_sample, new_posts
        )


def _find_strata(job: Job, columns: ColumnCensus, updated: Fitted | None, options: FitOptions | None) -> Strata | None:
    if updated is not None:
        were_read_by_workers = job.cluster is not None and job.paths() is not None
        if updated.strata is not None and were_read_by_workers:
            updated.strata.warn_of_strangers(columns.cells, updated.unit, job.notify)
        return updated.strata
    if options is None or options.across is None:
        return None
    require_column(options.across, columns.names, "fit across")
    unit = Unit.asked_for(options)
    strata = Strata.choose(options.across, columns.cells, options.period, unit, job.notify)
    strata.warn_of_strangers(columns.cells, unit, job.notify)
    return strata


@contextmanager
def _spool_here(job: Job, counting: Counting) -> Iterator[SpooledText]:
    with Machine(job.jobs) as machine:
        yield spool(job.unencoded(), counting, machine)


@contextmanager
def _spool_on_cluster(job: Job, counting: Counting) -> Iterator[SpooledText]:
    from puretopics.shards.cluster import ClusterText, deal_batches, deal_files
    from puretopics.shards.lease import Lease, connect, list_workers

    jobs = None if job.jobs is None else count_jobs(job.jobs)
    with connect(job.cluster) as client:
        workers = len(list_workers(client))
        paths = job.paths()
        if paths is None:
            portions = deal_batches(job.unencoded(), workers)
        else:
            portions = deal_files(paths, replace(job.reading, encoder=None), workers, job.notify)
        with closing(Lease(client, portions, counting, jobs, job.notify)) as lease:
            yield ClusterText(lease)


def _gather_stand_ins(found: Finding, text: SpooledText) -> Batch:
    """If vectors came with the documents, each stand-in has the mean of those of the documents with its text."""
    batch = found.batch(found.stand_ins)
    if not batch:
        return batch
    sums = text.sum_vectors(np.array([copy.hash for copy in found.stand_ins], np.uint64))
    return replace(batch, vectors=unit_rows(sums)) if isinstance(sums, np.ndarray) else batch
