"""A corpus on a Dask cluster. Workers read and keep the shards; only the steps' arguments and sums travel."""

import os
import re
import uuid
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from copy import copy, deepcopy
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from puretopics.errors import PureTopicsError, import_extra
from puretopics.ingest.read import list_inputs
from puretopics.ingest.records import Batch, ReadOptions
from puretopics.ingest.repeats.notice import Discounted
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.repeats.sampling import Sample, Sketch
from puretopics.ingest.text import TermFrequencies, TextOptions, Vocabulary
from puretopics.ingest.text_sample import TextSample
from puretopics.notices import Notify
from puretopics.shards import worker
from puretopics.shards.shard import Step, add_up
from puretopics.shards.threads import count_jobs
from puretopics.shards.worker import Portion

Result = TypeVar("Result")

_WAIT_SECONDS = 15
_MOST_LOSSES = 5
#: What a worker says when it cannot load our code. Dask passes some of these errors on as text.
_MISSING = re.compile(r"(Exception\(.)?(ModuleNotFoundError|ImportError|AttributeError)")


class _WorkerLost(Exception):
    """Some portions of the corpus are no longer held by anyone."""


class ClusterCorpus:
    """Used like `SpooledCorpus`. A lost worker's portion is read again by another, and the fit starts over."""

    def __init__(self, cluster: Any, jobs: int | None, notify: Notify) -> None:
        distributed = import_extra("distributed", "dask", "Fitting on a cluster")
        self.n_words = 0
        self._jobs, self._notify = jobs if jobs is None else count_jobs(jobs), notify
        self._owned = isinstance(cluster, str)
        if not self._owned and not isinstance(cluster, distributed.Client):
            raise PureTopicsError(f"client must be a Dask Client or an address, not {type(cluster).__name__}.")
        try:
            self._client = distributed.Client(cluster, timeout=5, set_as_default=False) if self._owned else cluster
        except (OSError, ValueError) as error:
            raise PureTopicsError(
                f"No Dask scheduler answers at {cluster} ({error}). Check the address, or start one with "
                "`dask scheduler`."
            ) from error
        self._lease = f"puretopics-{uuid.uuid4().hex}"
        self._claims: list[tuple[str, Any]] = []
        self._portions: list[Portion] = []
        self._holders: dict[int, str] = {}
        self._sketches: dict[int, Sketch] = {}
        self._told: set[str] = set()
        self._options, self._keep_text = TextOptions(), False
        self._discounting: tuple[Repeats, Batch] = Repeats(), Batch([], texts=[])
        self._share: float | None = None
        self._stored_vocabulary: dict[str, Any] | None = None

    def deal(
        self, paths: list[str] | None, reading: ReadOptions, batches: Callable[[], Iterable[Batch]]
    ) -> list[Portion]:
        """One portion a worker. Files go whole if there are enough; else each worker counts a part of each."""
        count = len(self._workers())
        if paths is None:
            given = list(batches())
            return [Portion(given=tuple(given[first::count])) for first in range(count)]
        files = [replace(f, path=os.path.abspath(f.path)) for f in list_inputs(paths, reading, self._notify)]
        if reading.vocabulary:
            reading = replace(reading, vocabulary=os.path.abspath(reading.vocabulary))
        if len(files) < count:
            return [Portion(tuple(files), reading, first, count) for first in range(count)]
        sizes = np.array([os.path.getsize(file.path) + 1 for file in files])
        owners = ((np.cumsum(sizes) - sizes / 2) * count // sizes.sum()).astype(int)
        return [Portion(tuple(files[at] for at in np.flatnonzero(owners == n)), reading) for n in range(count)]

    def spool(self, portions: list[Portion], options: TextOptions, *, keep_text: bool) -> Sketch:
        self._portions, self._options, self._keep_text = portions, options, keep_text
        self.run(lambda: None)
        return sum(self._sketches.values(), Sketch())

    def text_sample(self) -> TextSample:
        return sum(self._ask_all(worker.text_sample), TextSample())

    def draw(self, whole: Sketch) -> Sample:
        return sum(self.run(lambda: self._ask_all(worker.draw, whole)), Sample())

    def count(self, repeats: Repeats, stand_ins: Batch) -> tuple[TermFrequencies, Discounted]:
        self._discounting = repeats, stand_ins
        parts, discounted = zip(*self.run(lambda: self._ask_all(worker.count, repeats, stand_ins)), strict=True)
        return TermFrequencies.merge(parts), sum(discounted, Discounted())

    def encode(self, vocabulary: Vocabulary) -> None:
        """The workers do it when the fit is about to run."""
        self.n_words, self._stored_vocabulary = len(vocabulary), vocabulary.to_json()

    def sum(self, step: Step, *arguments: Any) -> list[Any]:
        # A copy, since arrays that arrive over the network are read-only.
        return add_up(map(deepcopy, self._ask_all(worker.add, self._share, step, arguments)))

    def sum_copies(self, function: Callable[[Batch], np.ndarray]) -> np.ndarray | int:
        return sum(self._ask_all(worker.add_copies, function))

    def sample(self, share: float) -> "ClusterCorpus":
        part = copy(self)
        part._share = share
        return part

    def run(self, job: Callable[[], Result]) -> Result:
        """Shards hold state from pass to pass, so a job starts again; being deterministic, it ends the same."""
        for _ in range(_MOST_LOSSES + 1):
            try:
                self._hand_out()
                if self._stored_vocabulary is not None:
                    self._ask_all(worker.encode, *self._discounting, self._stored_vocabulary)
                return job()
            except _WorkerLost:
                self._notify("A worker was lost. Another reads its share again, and the fit starts over.")
        raise PureTopicsError(
            f"Workers were lost {_MOST_LOSSES + 1} times. Look at their logs; each needs about 2 GB of memory."
        )

    def close(self) -> None:
        with suppress(Exception):  # The workers also let go by themselves, once the claims are gone.
            self._ask(sorted({address for address, _ in self._claims} & set(self._client.nthreads())), worker.release)
        self._claims.clear()
        if self._owned:
            self._client.close()

    def _workers(self) -> list[str]:
        try:
            self._client.wait_for_workers(1, timeout=_WAIT_SECONDS)
            return sorted(self._client.nthreads())
        except (OSError, RuntimeError) as error:
            raise PureTopicsError(
                f"The Dask cluster has no workers, or its scheduler is gone ({error}). Start some with "
                "`dask worker ADDRESS`."
            ) from error

    def _hand_out(self) -> None:
        """Have each portion that nobody holds read by the worker that holds the fewest."""
        load = Counter(dict.fromkeys(self._workers(), 0))
        self._holders = {number: address for number, address in self._holders.items() if address in load}
        load.update(self._holders.values())
        plan = {}
        for number in sorted(set(range(len(self._portions))) - set(self._holders)):
            plan[number] = min(load, key=load.__getitem__)
            load[plan[number]] += 1
        for address in set(plan.values()):  # A new claim each time: a restarted worker has lost the last.
            try:
                claim = {f"{self._lease}-{len(self._claims)}": 0}
                self._claims.append((address, self._client.scatter(claim, workers=[address], timeout=_WAIT_SECONDS)))
            except (OSError, KeyError) as error:  # The scheduler raises KeyError for a worker that has just left.
                raise _WorkerLost from error
        with ThreadPoolExecutor(len(plan) or 1) as pool:
            list(pool.map(self._read_on, plan, plan.values()))

    def _read_on(self, number: int, address: str) -> None:
        portion = self._portions[number]
        answers = self._ask([address], worker.read, number, portion, self._options, self._keep_text, self._jobs)
        if not answers:
            raise _WorkerLost
        (self._sketches[number], notices), self._holders[number] = answers[address], address
        for notice in notices:
            if notice not in self._told:
                self._told.add(notice)
                self._notify(notice)

    def _ask_all(self, action: Callable[..., Any], *arguments: Any) -> list[Any]:
        """Each portion's answer, in the portions' order."""
        addresses = sorted(set(self._holders.values()))
        if not set(addresses) <= set(self._workers()):
            raise _WorkerLost
        answers = self._ask(addresses, action, *arguments)
        found = {n: answers[holder][n] for n, holder in self._holders.items() if n in answers.get(holder, ())}
        for number in set(self._holders) - set(found):
            del self._holders[number]
        if len(found) < len(self._portions):
            raise _WorkerLost
        return [found[number] for number in range(len(self._portions))]

    def _ask(self, addresses: list[str], action: Callable[..., Any], *arguments: Any) -> dict[str, Any]:
        """The answers of the workers that are still there."""
        try:
            answers = self._client.run(
                worker.serve, action, self._lease, *arguments, workers=addresses, on_error="return"
            )
        except OSError as error:
            raise PureTopicsError(f"The Dask scheduler is gone ({error}). Start it again.") from error
        for address, answer in answers.items():
            if isinstance(answer, Exception) and _MISSING.match(repr(answer)):
                raise PureTopicsError(f"The worker {address} needs the same puretopics as this machine: {answer}")
            if isinstance(answer, Exception) and not isinstance(answer, OSError):
                raise answer
        return {address: answer for address, answer in answers.items() if not isinstance(answer, OSError)}
