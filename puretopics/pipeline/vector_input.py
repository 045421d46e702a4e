"""Where a run gets its documents' vectors: for a new model, or for one that was fitted with some."""

import os
from dataclasses import replace

from puretopics.advice import Caution, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.records import Batch
from puretopics.ingest.units import Unit
from puretopics.ingest.vectors.encoders import BUILT_IN, GIVEN, OWN, Encoder
from puretopics.model.fitted import Fitted
from puretopics.pipeline.job import Job
from puretopics.shards.threads import count_jobs


def prepare_for_fit(job: Job) -> tuple[Job, str | None]:
    """The job with its encoder, and the source that the model is to record."""
    encoder = _load_asked_for(job)
    if encoder is not None:
        return replace(job, encoder=encoder), encoder.name
    return job, None if job.reading.embeddings is None else GIVEN


def prepare_for_model(job: Job, model: Fitted, model_path: str | None = None) -> Job:
    """A job that can give its batches the model's vectors, if they are to be had. If not, it says so."""
    space = model.vectors
    are_given = job.reading.embeddings is not None
    if space is None:
        if are_given or job.reading.encoder is not None:
            job.notify("The model was fitted on words alone, so the vectors are not used.")
        return replace(job, reading=replace(job.reading, embeddings=None), encoder=None)
    check_unit(job, model.unit)
    encoder = _load_asked_for(job)
    if encoder is not None and encoder.name != space.source and OWN not in (encoder.name, space.source):
        origin = "given with its documents" if space.source == GIVEN else f"from {space.source!r}"
        job.notify(Caution(f"The model's vectors were {origin}. Those from {encoder.name!r} must be the same."))
    if encoder is None and not are_given:
        try:
            encoder = _load_recorded(space.source, model, model_path)
        except PureTopicsError as error:
            loss = "The model was fitted with vectors too, but this run uses the words alone. "
            job.notify(Caution(loss, error.message))
            return job
    if encoder is not None:
        _connect(encoder, job)
        encoder.width = len(space.mean)
    return replace(job, encoder=encoder, width=len(space.mean))


def check_unit(job: Job, unit: Unit) -> None:
    """A document's vector would draw all its passages to one topic, which is what cutting it is meant to undo."""
    if job.reading.embeddings is not None and not unit.is_whole:
        raise PureTopicsError(
            Setting("embeddings"),
            f" has a vector a document, but each {unit} needs its own. Give ",
            Setting("encoder"),
            f" instead, which encodes the {unit}s; or cut the documents yourself, and fit those as documents.",
        )


def locate_encoder(model: Fitted, model_path: str | None) -> str | None:
    """The name or folder of the model's encoder. A folder may have moved, along with the model or the work."""
    given = model.request.encoder
    if given is None or model.vectors is None:
        return given
    if model.vectors.source in BUILT_IN:
        return model.vectors.source
    places = [model.vectors.source, given, os.path.join(os.path.dirname(model_path or ""), given)]
    return next(filter(os.path.isdir, places), model.vectors.source)


def add_vectors(model: Fitted, encoder: Encoder | None, batch: Batch) -> Batch:
    """The encoder sees the text as the fit did, without repeated matter."""
    if encoder is None:
        return batch
    from puretopics.ingest.repeats.cutting import discount

    has_repeats = model.repeats and batch.counts is None
    return encoder.attach(batch, discount(batch, model.repeats)[0] if has_repeats else None)


def _load_asked_for(job: Job) -> Encoder | None:
    source = job.reading.encoder
    if source is None:
        return None
    if job.reading.embeddings is not None:
        raise PureTopicsError("Give an encoder or embeddings, not both.")
    encoder = source if isinstance(source, Encoder) else Encoder(source)
    _connect(encoder, job)
    encoder.load()
    return encoder


def _connect(encoder: Encoder, job: Job) -> None:
    encoder.notify = job.notify
    encoder.progress = job.progress
    encoder.threads = count_jobs(job.jobs)


def _load_recorded(source: str, model: Fitted, model_path: str | None) -> Encoder:
    """A name in a model file is never fetched."""
    if source == GIVEN:
        raise PureTopicsError("Give ", Setting("embeddings"), " again to use them.")
    if source == OWN:
        raise PureTopicsError("Give the encoder again to use them.")
    name = source if source in BUILT_IN else None
    encoder = Encoder(locate_encoder(model, model_path) or source, may_fetch=False, name=name)
    encoder.load()
    return encoder
