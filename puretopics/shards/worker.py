"""What runs on a Dask worker: its portions of the corpus, each a `SpooledCorpus` like any other."""

import asyncio
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import InputFile, read_listed
from puretopics.ingest.records import Batch, ReadOptions
from puretopics.ingest.repeats.notice import Discounted
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.repeats.sampling import Sample, Sketch
from puretopics.ingest.text import TermFrequencies, TextOptions, Vocabulary
from puretopics.ingest.text_sample import TextSample
from puretopics.ingest.vectors.encoders import Encoder
from puretopics.notices import Notify
from puretopics.shards.shard import Step
from puretopics.shards.spooled import SpooledCorpus
from puretopics.shards.threads import serial_blas

#: The portions by number, for each worker's id and lease. A lease is one fit's claim; workers may share a process.
_HELD: dict[tuple[str, str], dict[int, SpooledCorpus]] = {}


@dataclass(frozen=True)
class Portion:
    """Every `stride`-th batch of some files, from number `first`; or batches that the client has read."""

    files: tuple[InputFile, ...] = ()
    reading: ReadOptions = ReadOptions()
    first: int = 0
    stride: int = 1
    given: tuple[Batch, ...] = ()
    encoder: Encoder | None = None

    def batches(self, notify: Notify) -> Iterable[Batch]:
        if not self.files:
            return self.given
        return islice(read_listed(self.files, self.reading, notify), self.first, None, self.stride)


async def serve(action: Callable[..., Any], *arguments: Any, dask_worker: Any) -> Any:
    """Off the event loop, which must stay free for the worker's heartbeat.

    No OSError leaves here, for the client takes one to mean that the worker cannot be reached.
    """
    try:
        return await asyncio.to_thread(action, dask_worker, *arguments)
    except OSError as error:
        raise PureTopicsError(
            f"The worker {dask_worker.address} cannot use {error.filename or 'its disk'}: {error.strerror or error}. "
            "Each worker must be able to read the input, and needs room in its TMPDIR."
        ) from error
    except PureTopicsError as error:
        raise PureTopicsError(f"On the worker {dask_worker.address}: {error}") from error


def read(
    worker: Any, lease: str, number: int, portion: Portion, options: TextOptions, keep_text: bool, jobs: int | None
) -> tuple[Sketch, list[str]]:
    corpus = SpooledCorpus(jobs or worker.state.nthreads, portion.encoder)
    notices: list[str] = []
    try:
        sketch = corpus.spool(portion.batches(notices.append), options, keep_text=keep_text)
    except BaseException:
        corpus.close()
        raise
    _hold(worker, lease, number, corpus)
    return sketch, notices


def _hold(worker: Any, lease: str, number: int, corpus: SpooledCorpus) -> None:
    fresh: dict[int, SpooledCorpus] = {}
    held = _HELD.setdefault((worker.id, lease), fresh)
    if number in held:  # Its first answer never arrived.
        held[number].close()
    held[number] = corpus
    if held is fresh:
        threading.Thread(target=_watch, args=(worker, lease), daemon=True).start()


def _portions(worker: Any, lease: str) -> dict[int, SpooledCorpus]:
    """None, on a worker that was restarted."""
    return dict(_HELD.get((worker.id, lease), {}))


def text_sample(worker: Any, lease: str) -> dict[int, TextSample]:
    return {number: corpus.text_sample() for number, corpus in _portions(worker, lease).items()}


def draw(worker: Any, lease: str, whole: Sketch) -> dict[int, Sample]:
    return {number: corpus.draw(whole) for number, corpus in _portions(worker, lease).items()}


def count(worker: Any, lease: str, repeats: Repeats, stand_ins: Batch) -> dict[int, tuple[TermFrequencies, Discounted]]:
    """The stand-ins go with the first portion."""
    held = _portions(worker, lease)
    return {number: corpus.count(repeats, None if number else stand_ins) for number, corpus in held.items()}


def encode(worker: Any, lease: str, repeats: Repeats, stand_ins: Batch, stored: dict[str, Any]) -> dict[int, None]:
    held = _portions(worker, lease)
    for number, corpus in held.items():
        if not corpus.n_words:
            corpus.count(repeats, None if number else stand_ins)  # It may have been read again since.
            corpus.encode(Vocabulary.from_json(stored))
    return dict.fromkeys(held)


def add(worker: Any, lease: str, share: float | None, step: Step, arguments: tuple[Any, ...]) -> dict[int, list[Any]]:
    """Sum over each portion, or over its sample of this share."""
    with serial_blas():
        return {
            number: (corpus if share is None else corpus.sample(share)).sum(step, *arguments)
            for number, corpus in _portions(worker, lease).items()
        }


def add_copies(worker: Any, lease: str, function: Callable[[Batch], Any]) -> dict[int, Any]:
    with serial_blas():
        return {number: corpus.sum_copies(function) for number, corpus in _portions(worker, lease).items()}


def release(worker: Any, lease: str) -> None:
    for corpus in _HELD.pop((worker.id, lease), {}).values():
        corpus.close()


def _watch(worker: Any, lease: str) -> None:
    """The scheduler drops a client's data when the client is gone, even if it was killed. Then so do we.

    A worker that closes may leave its process running, so that ends the lease too.
    """
    while (worker.id, lease) in _HELD and worker.status.name != "closed":
        if not any(str(key).startswith(lease) for key in list(worker.data)):
            break
        time.sleep(1)
    release(worker, lease)
