"""Where a run gets its documents' vectors: for a new model, or for one that was fitted with some."""

from dataclasses import replace
from functools import partial

from puretopics.advice import Caution
from puretopics.errors import PureTopicsError
from puretopics.ingest.records import Batch
from puretopics.ingest.vectors.encoders import GIVEN, OWN, Encoder
from puretopics.model.fitted import Fitted
from puretopics.pipeline.job import Job


def for_fit(job: Job) -> tuple[Job, str | None]:
    """The job with its encoder, and the source that the model is to record."""
    encoder = _asked_for(job)
    source = GIVEN if job.reading.embeddings is not None else None if encoder is None else encoder.name
    return replace(job, encoder=encoder), source


def for_model(job: Job, model: Fitted) -> Job:
    """A job whose batches have the model's vectors, if they are to be had. If not, it says so."""
    space, given = model.vectors, job.reading.embeddings is not None
    if space is None:
        if given or job.reading.encoder is not None:
            job.notify("The model was fitted on words alone, so the vectors are not used.")
        return replace(job, reading=replace(job.reading, embeddings=None))
    encoder = _asked_for(job)
    if encoder is None and not given:
        try:
            if space.source in (GIVEN, OWN):
                raise PureTopicsError(
                    f"Give {'--embeddings' if space.source == GIVEN else 'the encoder'} again to use them."
                )
            encoder = Encoder(space.source, may_fetch=False)
            encoder.load()
        except PureTopicsError as error:
            job.notify(Caution(f"The model was fitted with vectors too, but this run uses the words alone. {error}"))
            return job
    elif encoder is not None and encoder.name != space.source and OWN not in (encoder.name, space.source):
        named = "given with its documents" if space.source == GIVEN else f"from {space.source!r}"
        job.notify(Caution(f"The model's vectors were {named}. Those from {encoder.name!r} must be the same."))
    if encoder is not None:
        encoder.progress, encoder.width = job.progress, len(space.mean)
    finish = partial(_attach, model, encoder)
    return replace(job, encoder=encoder, with_vectors=finish, width=len(space.mean))


def _asked_for(job: Job) -> Encoder | None:
    source = job.reading.encoder
    if source is None:
        return None
    if job.reading.embeddings is not None:
        raise PureTopicsError("Give an encoder or embeddings, not both.")
    encoder = source if isinstance(source, Encoder) else Encoder(source)
    encoder.progress = job.progress
    encoder.load()
    return encoder


def _attach(model: Fitted, encoder: Encoder | None, batch: Batch) -> Batch:
    """The encoder sees the text as the fit did, without repeated matter."""
    if encoder is None:
        return batch
    from puretopics.ingest.repeats.cutting import discount

    return encoder.attach(batch, discount(batch, model.repeats)[0] if model.repeats and batch.counts is None else None)
