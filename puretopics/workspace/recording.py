"""The entries that the verbs make in a model's journal."""

from __future__ import annotations

import os
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from puretopics.ingest.records import Batch, ReadOptions
from puretopics.ingest.vectors.encoders import OWN, Encoder
from puretopics.model.audits import Audited, with_audit
from puretopics.model.fitted import Fitted
from puretopics.model.journal import IN_MEMORY, Entry, File, Journal, Origin
from puretopics.model.request import REMEMBERED_READING
from puretopics.output.atomic import PathName
from puretopics.pipeline.job import Job

if TYPE_CHECKING:
    from puretopics.taxonomy.corrections.correcting import Corrected

#: Of more files, only the first and the last are named.
_MOST_FILES = 50


@dataclass(eq=False)
class DocumentCounter:
    """Counts a job's documents on their way to a fit or an update, which itself counts only their units."""

    documents: int = 0
    _also: Callable[[Batch], None] | None = None

    def attach(self, job: Job) -> Job:
        self._also = job.watch_documents
        return replace(job, watch_documents=self._count)

    def _count(self, batch: Batch) -> None:
        self.documents += len(batch)
        if self._also:
            self._also(batch)


def with_entry(model: Fitted, entry: Entry) -> Fitted:
    return _with_journal(model, model.request.journal.then(entry))


def record_fit(job: Job, model: Fitted, documents: int) -> Fitted:
    """With the figures that later steps change."""
    stored = model.stored_vocabulary
    details = {
        "n_topics": len(model),
        "units": model.documents,
        "words": len(model.words),
        "min_df": int(stored["min_df"]),
        "max_df": float(stored["max_df"]),
    }
    if not model.refined:
        details["refine"] = False
    if model.corrections.teachers:
        details["examples"] = len(model.corrections.teachers)
    origin = find_origin(job, model.documents if model.unit.is_whole else documents)
    return with_entry(model, Entry("fit", origin=origin, details=details))


def describe_update(job: Job, before: Fitted, after: Fitted, documents: int, asked: dict[str, Any]) -> Entry:
    """`documents` is 0 if the workers of a cluster read them."""
    units = after.documents - before.documents
    is_a_unit_each = before.unit.is_whole and not asked["freeze"]
    details: dict[str, Any] = {"units": units, "new": list(after.numbers[len(before) :])}
    details |= {name: True for name in ("add_topics", "freeze") if asked[name]}
    if asked["refine"] is not None and asked["refine"] != before.refined:
        details["refine"] = asked["refine"]
    return Entry("update", origin=find_origin(job, units if is_a_unit_each else documents or None), details=details)


def record_audit(model: Fitted, audited: Audited, origin: Origin, coded: Any) -> Fitted:
    """The model with the audit, and with the way in which it was made."""
    journal = model.request.journal
    model = with_audit(model, audited)
    own = [audited.state, audited.sample]
    details = {"audit": own, "after": len(journal.entries)} | describe_codes(coded)
    entry = Entry("audit", (), origin, identify_table(coded) if isinstance(coded, os.PathLike) else None, details)
    others = [[other.state, other.sample] for other in model.audits]
    kept = [old for old in journal.audits if old.details["audit"] in others and old.details["audit"] != own]
    return _with_journal(model, replace(journal, audits=(*kept, entry)))


def describe_codes(coded: Any) -> dict[str, Any]:
    """A sequence of codes is not recorded."""
    return {"column": str(coded)} if isinstance(coded, str) else {}


def describe_outcome(corrected: Corrected | None) -> dict[str, Any]:
    if corrected is None:
        return {"rows": 0, "new": []}
    return {"rows": corrected.rows, "new": list(corrected.new_topics)}


def find_origin(job: Job, documents: int | None = None) -> Origin:
    reading = _list_reading(job.reading)
    data = job.data
    if job.words is not None:
        reading["vocabulary"] = _name_file(job.words) if isinstance(job.words, os.PathLike) else IN_MEMORY
    paths = [] if job.has_no_data else list(map(os.fspath, Job(data).files()))
    if not paths:
        return Origin("memory", documents=documents, reading=reading)
    if not Job(data).rereadable_paths():
        return Origin("stream", documents=documents, reading=reading)
    named = paths if len(paths) <= _MOST_FILES else [paths[0], paths[-1]]
    files = tuple(File(_name_file(path), os.path.getsize(path) if os.path.isfile(path) else 0) for path in named)
    return Origin("files", files, len(paths), documents, reading)


def identify_table(path: PathName) -> File:
    """A pipe cannot be read again, and has no checksum."""
    checksum = 0
    if os.path.isfile(path):
        with open(path, "rb") as file:
            while piece := file.read(1 << 20):
                checksum = zlib.crc32(piece, checksum)
    return File(_name_file(path), checksum)


def _with_journal(model: Fitted, journal: Journal) -> Fitted:
    return replace(model, request=replace(model.request, journal=journal))


def _list_reading(reading: ReadOptions) -> dict[str, Any]:
    given: dict[str, Any] = {
        parameter: kind(getattr(reading, name))
        for name, (parameter, kind) in {"id_column": ("id_column", str), **REMEMBERED_READING}.items()
        if getattr(reading, name) is not None
    }
    given |= {
        "text_column": list(map(str, reading.text_columns)) or None,
        "speaker": list(map(str, reading.speakers)) or None,
        "vocabulary": reading.vocabulary and _name_file(reading.vocabulary),
        "embeddings": _name_embeddings(reading.embeddings),
        "encoder": _name_encoder(reading.encoder),
    }
    return {name: value for name, value in given.items() if value is not None}


def _name_embeddings(embeddings: Any) -> str | None:
    """A file's name, or a column's."""
    if isinstance(embeddings, os.PathLike) or (isinstance(embeddings, str) and embeddings.lower().endswith(".npy")):
        return _name_file(embeddings)
    return embeddings if embeddings is None or isinstance(embeddings, str) else IN_MEMORY


def _name_encoder(encoder: Any) -> str | None:
    if encoder is None:
        return None
    name = (encoder if isinstance(encoder, Encoder) else Encoder(encoder)).name
    if name == OWN:
        return IN_MEMORY
    return _name_file(name) if os.path.isabs(name) else name


def _name_file(path: PathName) -> str:
    return Path(os.path.abspath(path)).name
