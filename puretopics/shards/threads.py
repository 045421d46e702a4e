"""Run a function over a stream on several threads, in order and in bounded memory."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager
from contextvars import copy_context
from functools import cache
from numbers import Integral
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.shards.cores import usable_cores

Item = TypeVar("Item")
Result = TypeVar("Result")


def count_jobs(jobs: int | None) -> int:
    """None or -1 means every core that this process may use."""
    if jobs is None or jobs == -1:
        return usable_cores()
    if not isinstance(jobs, Integral) or jobs < 1:
        raise PureTopicsError(Setting("n_jobs"), f" must be 1 or more, or -1 for all cores, not {jobs!r}.")
    return int(jobs)


class Threads:
    def __init__(self, jobs: int | None) -> None:
        self.jobs = count_jobs(jobs)
        self._pool = ThreadPoolExecutor(self.jobs, "puretopics")

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """The results in the items' order. Only one item more than there are threads is taken ahead."""
        if self.jobs == 1 or (isinstance(items, list) and len(items) == 1):
            yield from map(function, items)
            return
        running: deque[Future[Result]] = deque()
        for item in items:
            running.append(self._pool.submit(copy_context().run, function, item))
            if len(running) > self.jobs:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


class _SerialBlas:
    """The limit is the whole process's, so of overlapping fits the first sets it and the last lifts it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limit = _controller().limit(limits=1, user_api="blas")
            self._users += 1

    def __exit__(self, *failure: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.restore_original_limits()


_SERIAL_BLAS = _SerialBlas()


def serial_blas() -> AbstractContextManager[None]:
    """Our threads already use every core, and a threaded BLAS would round differently for each number."""
    return _SERIAL_BLAS


@cache
def _controller() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  It brings a BLAS of its own, which must be loaded to be found.

    return ThreadpoolController()
