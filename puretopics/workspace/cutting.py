"""What learning needs to do with documents that are cut: before it, and for sentences also after it."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from puretopics.documents.blocks import count_mentions, make_blocks
from puretopics.documents.source import Source
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.footers import blank_footers, find_footers
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.repeats.thinning import Thinner
from puretopics.ingest.text import TextOptions
from puretopics.ingest.units import Unit, require_order
from puretopics.model.fitted import Fitted
from puretopics.model.mentions import Mentions
from puretopics.options import FitOptions
from puretopics.pipeline.job import Job
from puretopics.pipeline.loading import LoadedCorpus, load_corpus
from puretopics.pipeline.vector_input import add_vectors


@contextmanager
def load_units(
    unit: Unit,
    job: Job,
    text_options: TextOptions,
    known: Repeats,
    updated: Fitted | None = None,
    keywords: Iterable[str] = (),
    options: FitOptions | None = None,
) -> Iterator[tuple[Job, LoadedCorpus]]:
    """As `load_corpus`, with a row a unit. The job is the one that was read."""
    if unit is not Unit.SENTENCE:
        job = job if unit.is_whole else _cut_into(unit, job, Repeats())
        with load_corpus(job, text_options, known, updated, keywords, options) as loaded:
            yield job, loaded
        return
    # The documents are gone through several times, and may be a stream.
    kept = Source(job.read()) if job.kept is None else job.kept
    found, discounted = find_footers(kept, replace(known, tokenized=text_options.tokenized))
    job = _cut_into(unit, replace(job, kept=kept), found.repeats)
    with load_corpus(job, text_options, Repeats(), updated, keywords, options) as loaded:
        yield job, loaded.with_repeats(found, discounted)


def _cut_into(unit: Unit, job: Job, footers: Repeats) -> Job:
    thinner = Thinner() if footers.enabled else None

    def cut(batch: Batch) -> Batch:
        require_order(batch, unit)
        units = unit.cut(blank_footers(batch, footers))
        units = job.watch(units) if job.watch else units
        return thinner.thin(units) if thinner else units

    return replace(job, watch=cut)


def add_mentions(job: Job, model: Fitted, only: Collection[int] | None = None) -> Fitted:
    """A model of sentences goes through the job's documents again, to count which topics each mentions.

    With `only`, the mentions of other topics are not counted, nor are the documents that have no more.
    """
    if model.unit is not Unit.SENTENCE:
        return model
    assert job.kept is not None
    job.progress("Finding each document's themes")
    encode = partial(add_vectors, model, job.encoder if model.vectors else None)
    found = count_mentions(model, make_blocks(model, job.kept, model.unit, job.jobs, encode))
    found = found if only is None else found.restrict(only)
    return replace(model, mentions=(model.mentions or Mentions()) + found)
