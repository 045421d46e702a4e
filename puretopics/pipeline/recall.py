"""Read later inputs as the fit's was read, where that suits them."""

from dataclasses import replace
from pathlib import Path

from puretopics.advice import Message, Part, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.records import ReadOptions
from puretopics.model.fitted import Fitted
from puretopics.model.request import REMEMBERED_READING
from puretopics.options import silent
from puretopics.pipeline.job import Job


def remember_reading(job: Job, model: Fitted) -> Fitted:
    """The model with a record of how its fit's input was read."""
    reading = job.reading
    given = {name: getattr(reading, name) for name in REMEMBERED_READING if getattr(reading, name) is not None}
    endings = _find_endings(job) if given else ()
    return replace(
        model,
        text_columns=reading.text_columns,
        id_column=reading.id_column,
        detected_columns=job.detected_columns(),
        request=replace(model.request, reading=given, endings=endings, speakers=reading.speakers),
    )


def recall_reading(job: Job, model: Fitted) -> Job:
    """The job with the model's ways of reading, where the user has given no others.

    The columns are used where the input has them, and the rest for files with the endings of the fit's: an encoding
    in place of a guess, and a format, a delimiter, a sheet and a header row if the files can be read with them.
    """
    is_same_kind = job.rereadable_paths() and set(_find_endings(job)) <= set(model.request.endings)
    remembered = dict(model.request.reading) if is_same_kind else {}
    reading = replace(
        job.reading,
        preferred_text_columns=model.text_columns,
        detected_columns=model.detected_columns,
        reads_conversations=model.request.reads_conversations,
        preferred_speakers=model.request.speakers,
        preferred_id_column=model.id_column,
        preferred_encoding=remembered.pop("encoding", None),
    )
    wanted = {name: value for name, value in remembered.items() if getattr(reading, name) is None}
    if wanted and reading.format in (None, remembered.get("format")):
        trial = replace(reading, **wanted)
        if _can_read(job, trial, model):
            settings = [Setting(REMEMBERED_READING[name][0], value) for name, value in wanted.items()]
            parts: list[Part] = [part for setting in settings for part in (", ", setting)]
            job.notify(Message("Reading as in the fit, with ", *parts[1:], "."))
            reading = trial
    return replace(job, reading=reading, strata=model.strata)


def _find_endings(job: Job) -> tuple[str, ...]:
    """A folder counts as a file that ends in "/"."""
    return tuple(sorted({"/" if path.is_dir() else path.suffix.lower() for path in map(Path, job.files())}))


def _can_read(job: Job, reading: ReadOptions, model: Fitted) -> bool:
    """Whether the start of the input can be read in this way, and then has the model's text columns."""
    columns = reading.text_columns or model.text_columns or model.detected_columns or ()
    strict = replace(reading, text_columns=columns, embeddings=None)
    try:
        return next(replace(job, reading=strict, notify=silent, progress=silent).read(), None) is not None
    except PureTopicsError:
        return False
