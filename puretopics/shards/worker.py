"""What runs on a Dask worker: its portions of the corpus, each a `LocalCorpus` like any other."""

import asyncio
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from puretopics.ingest.read import InputFile, read_listed
from puretopics.ingest.read.notices import Notify
from puretopics.ingest.records import Batch, ReadOptions
from puretopics.ingest.text import Tally, TextOptions, Vocabulary
from puretopics.shards.local import LocalCorpus
from puretopics.shards.shard import Step
from puretopics.shards.threads import serial_blas

#: For each lease, which is one fit's claim on this worker, its portions by number.
_HELD: dict[str, dict[int, LocalCorpus]] = {}


@dataclass(frozen=True)
class Portion:
    """Every `stride`-th batch of some files, from number `first`; or batches that the client has read."""

    files: tuple[InputFile, ...] = ()
    reading: ReadOptions = ReadOptions()
    first: int = 0
    stride: int = 1
    given: tuple[Batch, ...] = ()

    def batches(self, notify: Notify) -> Iterable[Batch]:
        if not self.files:
            return self.given
        return islice(read_listed(self.files, self.reading, notify), self.first, None, self.stride)


async def serve(action: Callable[..., Any], *arguments: Any, dask_worker: Any) -> Any:
    """Off the event loop, which must stay free for the worker's heartbeat."""
    return await asyncio.to_thread(action, dask_worker, *arguments)


def read(
    worker: Any, lease: str, number: int, portion: Portion, options: TextOptions, jobs: int | None
) -> tuple[Tally, list[str]]:
    if lease not in _HELD:
        _HELD[lease] = {}
        threading.Thread(target=_watch, args=(worker, lease), daemon=True).start()
    corpus = _HELD[lease][number] = LocalCorpus(jobs or worker.state.nthreads)
    notices: list[str] = []
    return corpus.read(portion.batches(notices.append), options), notices


def encode(worker: Any, lease: str, wording: dict[str, Any]) -> dict[int, None]:
    held = _HELD.get(lease, {})
    for corpus in held.values():
        if not corpus.n_words:
            corpus.encode(Vocabulary.from_json(wording))
    return dict.fromkeys(held)


def add(worker: Any, lease: str, share: float | None, step: Step, arguments: tuple[Any, ...]) -> dict[int, list[Any]]:
    """Sum over each portion, or over its sample of this share."""
    with serial_blas():
        return {
            number: (corpus if share is None else corpus.sample(share)).sum(step, *arguments)
            for number, corpus in _HELD.get(lease, {}).items()
        }


def release(worker: Any, lease: str) -> None:
    for corpus in _HELD.pop(lease, {}).values():
        corpus.close()


def _watch(worker: Any, lease: str) -> None:
    """The scheduler drops a client's data when the client is gone, even if it was killed. Then so do we."""
    while lease in _HELD and any(str(key).startswith(lease) for key in list(worker.data)):
        time.sleep(1)
    release(worker, lease)
