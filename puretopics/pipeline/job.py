"""The documents of one run, and where and how loudly to work on them. Making one imports nothing heavy."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from puretopics.ingest.records import Batch, ReadOptions
from puretopics.notices import Notify, log_notice
from puretopics.options import Progress, silent
from puretopics.output.standard_streams import Step

if TYPE_CHECKING:
    from puretopics.ingest.strata import Strata
    from puretopics.ingest.vectors.encoders import Encoder


@dataclass(frozen=True)
class Job:
    #: Anything that `read_objects` takes; files are a list of paths.
    data: Any = None
    reading: ReadOptions = ReadOptions()
    #: The names of the columns, if `data` is counts.
    words: Any = None
    jobs: int | None = None
    #: A Dask client, or a scheduler's address.
    cluster: Any = None
    notify: Notify = log_notice
    progress: Progress = silent
    #: The batches of `data`, if a workspace keeps them.
    kept: Iterable[Batch] | None = None
    #: Sees each batch on its way to a fit or an update, which must then be read in this process.
    watch: Callable[[Batch], Batch] | None = None
    #: With `watch`: sees each batch as it was read, before its documents are cut into units.
    watch_documents: Callable[[Batch], None] | None = None
    #: What makes vectors from text, and the width that the model's vectors have.
    encoder: Encoder | None = None
    width: int | None = None
    #: Those of the model, so that a notice can tell of the documents that are in none.
    strata: Strata | None = None
    _detected: list[tuple[str, ...]] = field(default_factory=list, init=False, repr=False, compare=False)

    @property
    def has_no_data(self) -> bool:
        return self.data is None or (isinstance(self.data, list) and not self.data)

    def read(self) -> Iterator[Batch]:
        """Read `data` from its start, with any vectors that were given for it."""
        from puretopics.ingest.read import read_files, read_objects
        from puretopics.ingest.read.meter import Meter
        from puretopics.ingest.vectors.given import with_given_vectors

        meter = Meter()
        if files := self.files():
            batches = read_files(files, self.reading, self.notify, meter=meter)
        else:
            batches = read_objects(self.data, self.reading, self.words, self.notify)
        if self.reading.embeddings is not None:
            batches = with_given_vectors(batches, self.reading.embeddings, self.data, self.width)
        if self.strata is not None:
            batches = self.strata.watch(batches, self.notify)
        documents = 0
        for batch in batches:
            documents += len(batch)
            self.progress(Step(f"Reading: {documents:,} documents", meter.done))
            yield batch

    def unencoded(self) -> Iterator[Batch]:
        """The batches for a fit or an update, which encodes the text itself once it knows the repeated matter."""
        for batch in self.read() if self.kept is None else self.kept:
            if not self._detected:
                self._detected.append(batch.detected_columns)
            if self.watch_documents:
                self.watch_documents(batch)
            yield self.watch(batch) if self.watch else batch

    def files(self) -> list[os.PathLike[str]]:
        """`data` as a list of files, if that is what it is."""
        items = self.data if isinstance(self.data, list | tuple) else [self.data]
        are_files = self.words is None and all(isinstance(item, os.PathLike) for item in items)
        return list(items) if are_files else []

    def rereadable_paths(self) -> list[str]:
        """The files, unless one of them is standard input or a pipe."""
        paths = list(map(os.fspath, self.files()))
        return paths if all(os.path.isfile(path) or os.path.isdir(path) for path in paths) else []

    def paths(self) -> list[str] | None:
        """The files to read, if another process could read them in place of this one."""
        if self.watch or self.reading.embeddings is not None:
            return None
        return self.rereadable_paths() or None

    def detected_columns(self) -> tuple[str, ...]:
        """The text columns that reading found. If workers did the reading, the first batch is read again here."""
        from puretopics.ingest.read import read_objects

        if not self._detected and not self.reading.text_columns and self.paths():
            return next(read_objects(self.data, self.reading, notify=silent)).detected_columns
        return self._detected[0] if self._detected else ()
