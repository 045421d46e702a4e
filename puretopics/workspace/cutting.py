"""What learning needs to do with documents that are cut: before it, and for sentences also after it."""

from dataclasses import replace
from functools import partial

from puretopics.documents.blocks import count_mentions, make_blocks
from puretopics.documents.source import Source
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.footers import blank_footers, find_footers
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.units import Unit, require_order
from puretopics.model.fitted import Fitted
from puretopics.model.mentions import Mentions
from puretopics.pipeline.job import Job
from puretopics.pipeline.vector_input import add_vectors


def cut_into(unit: Unit, job: Job, footers: Repeats) -> tuple[Job, Repeats]:
    """A job whose batches have a row a unit; and the footers that are known so far, with any that these have."""
    if unit.is_whole:
        return job, footers
    kept = job.kept
    if unit is Unit.SENTENCE:  # The documents are gone through several times, and may be a stream.
        kept = Source(job.read()) if kept is None else kept
        footers = find_footers(kept, footers, job.notify)

    def cut(batch: Batch) -> Batch:
        require_order(batch, unit)
        units = unit.cut(blank_footers(batch, footers))
        return job.watch(units) if job.watch else units

    return replace(job, watch=cut, kept=kept), footers


def add_mentions(job: Job, model: Fitted) -> Fitted:
    """A model of sentences goes through the job's documents again, to count which topics each mentions."""
    if model.unit is not Unit.SENTENCE:
        return model
    assert job.kept is not None
    job.progress("Finding each document's themes")
    encode = partial(add_vectors, model, job.encoder if model.vectors else None)
    found = count_mentions(model, make_blocks(model, job.kept, model.unit, job.jobs, encode))
    return replace(model, mentions=(model.mentions or Mentions()) + found)
