"""What runs on a Dask worker: it takes its portions of the corpus through the same stages as one machine does."""

import asyncio
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import InputFile, read_listed
from puretopics.ingest.records import Batch, ReadOptions
from puretopics.notices import Notify
from puretopics.shards.local import Machine
from puretopics.shards.spooled import Counting, spool
from puretopics.shards.threads import serial_blas

#: From a portion's stage and its number, to its next stage.
Move = Callable[[Any, int], Any]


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


@dataclass
class _Holding:
    """A portion that has been read, and the stage to which so many moves have brought it."""

    machine: Machine
    stage: Any
    moves: int = 0


#: The portions by number, for each worker's id and lease. A lease is one fit's claim; workers may share a process.
_HELD: dict[tuple[str, str], dict[int, _Holding]] = {}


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
        raise PureTopicsError(f"On the worker {dask_worker.address}: ", error.message) from error


def read(worker: Any, lease: str, number: int, portion: Portion, counting: Counting, jobs: int | None) -> list[str]:
    """Spool a portion and hold it. Returns the reader's notices."""
    machine = Machine(jobs or worker.state.nthreads)
    notices: list[str] = []
    try:
        if counting.encoder is not None:
            counting.encoder.notify = lambda notice: notices.append(f"On the worker {worker.address}: {notice}")
            counting.encoder.threads = machine.threads.jobs
            counting.encoder.load()
        text = spool(portion.batches(notices.append), counting, machine)
    except BaseException:
        machine.close()
        raise
    _hold(worker, lease, number, _Holding(machine, text))
    return notices


def advance(worker: Any, lease: str, moves: Sequence[Move]) -> dict[int, None]:
    """Make the moves that each portion has not yet made: all of them, if it has just been read."""
    held = _portions(worker, lease)
    for number, holding in held.items():
        for move in moves[holding.moves :]:
            holding.stage = move(holding.stage, number)
            holding.moves += 1
    return dict.fromkeys(held)


def answer(worker: Any, lease: str, question: Callable[[Any], Any]) -> dict[int, Any]:
    """What a function makes of each portion's stage."""
    with serial_blas():
        return {number: question(holding.stage) for number, holding in _portions(worker, lease).items()}


def release(worker: Any, lease: str) -> None:
    for holding in _HELD.pop((worker.id, lease), {}).values():
        holding.machine.close()


def _hold(worker: Any, lease: str, number: int, holding: _Holding) -> None:
    fresh: dict[int, _Holding] = {}
    held = _HELD.setdefault((worker.id, lease), fresh)
    if number in held:  # Its first answer never arrived.
        held[number].machine.close()
    held[number] = holding
    if held is fresh:
        threading.Thread(target=_watch, args=(worker, lease), daemon=True).start()


def _portions(worker: Any, lease: str) -> dict[int, _Holding]:
    """Empty on a worker that was restarted."""
    return dict(_HELD.get((worker.id, lease), {}))


def _watch(worker: Any, lease: str) -> None:
    """The scheduler drops a client's data when the client is gone, even if it was killed. Then so do we.

    A worker that closes may leave its process running, so that ends the lease too.
    """
    while (worker.id, lease) in _HELD and worker.status.name != "closed":
        if not any(str(key).startswith(lease) for key in list(worker.data)):
            break
        time.sleep(1)
    release(worker, lease)
