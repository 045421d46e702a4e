"""The documents of one run, and where and how loudly to work on them."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from puretopics.ingest.read import read_files, read_objects
from puretopics.ingest.read.meter import Meter
from puretopics.ingest.records import Batch, ReadOptions
from puretopics.ingest.vectors.encoders import Encoder
from puretopics.ingest.vectors.given import with_given_vectors
from puretopics.notices import Notify, log_notice
from puretopics.options import Progress, silent
from puretopics.output.streams import Step


@dataclass(frozen=True)
class Job:
    #: Anything that `read_objects` takes; files are a list of paths.
    data: Any
    reading: ReadOptions = ReadOptions()
    #: The names of the columns, if `data` is counts.
    words: Any = None
    jobs: int | None = None
    #: A Dask client, or a scheduler's address.
    cluster: Any = None
    notify: Notify = log_notice
    progress: Progress = silent
    #: Sees each batch as it is read, which must then be in this process.
    watch: Callable[[Batch], Batch] | None = None
    #: What makes vectors from text; what gives a batch its vectors for a fitted model; and that model's width.
    encoder: Encoder | None = None
    with_vectors: Callable[[Batch], Batch] | None = None
    width: int | None = None
    _detected: list[tuple[str, ...]] = field(default_factory=list, init=False, repr=False, compare=False)

    def batches(self) -> Iterator[Batch]:
        return map(self.with_vectors, self.unencoded()) if self.with_vectors else self.unencoded()

    def unencoded(self) -> Iterator[Batch]:
        """For a fit or an update, which encodes the text itself once it knows the repeated matter."""
        meter, data = Meter(), self.data
        if self.words is None and isinstance(data, list) and data and all(isinstance(i, os.PathLike) for i in data):
            batches = read_files(data, self.reading, self.notify, meter=meter)
        else:
            batches = read_objects(data, self.reading, self.words, self.notify)
        if self.reading.embeddings is not None:
            batches = with_given_vectors(batches, self.reading.embeddings, self.data, self.width)
        return self._counted(batches, meter)

    def paths(self) -> list[str] | None:
        """The files to read, if another process could read them too."""
        items = self.data if isinstance(self.data, list | tuple) else [self.data]
        if (
            not items
            or self.words is not None
            or self.watch
            or self.reading.embeddings is not None
            or not all(isinstance(item, os.PathLike) for item in items)
        ):
            return None
        paths = [os.fspath(item) for item in items]
        return paths if all(os.path.isfile(path) or os.path.isdir(path) for path in paths) else None

    def detected_columns(self) -> tuple[str, ...]:
        """The text columns that reading found. If workers did the reading, the first batch is read again here."""
        if not self._detected and self.paths():
            return next(read_objects(self.data, self.reading, notify=lambda notice: None)).detected_columns
        return self._detected[0] if self._detected else ()

    def _counted(self, batches: Iterable[Batch], meter: Meter) -> Iterator[Batch]:
        documents = 0
        for batch in batches:
            documents += len(batch)
            self._detected[:] = self._detected or [batch.detected_columns]
            self.progress(Step(f"Reading: {documents:,} documents", meter.done))
            yield self.watch(batch) if self.watch else batch
