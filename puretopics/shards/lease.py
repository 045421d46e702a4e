"""One fit's hold on the workers of a Dask cluster. A lost worker's portion is read again by another."""

import re
import uuid
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError, import_extra
from puretopics.notices import Notify
from puretopics.shards import worker
from puretopics.shards.spooled import Counting
from puretopics.shards.worker import Move, Portion

Result = TypeVar("Result")

_WAIT_SECONDS = 15
_MOST_LOSSES = 5
#: What a worker says when it cannot load our code. Dask passes some of these errors on as text.
_MISSING = re.compile(r"(Exception\(.)?(ModuleNotFoundError|ImportError|AttributeError)")


class _WorkerLost(Exception):
    """Some portions of the corpus are no longer held by anyone."""


@contextmanager
def connect(cluster: Any) -> Iterator[Any]:
    """The user's own client, which stays open; or one for a scheduler's address."""
    distributed = import_extra("distributed", "dask", "Fitting on a cluster")
    if isinstance(cluster, distributed.Client):
        yield cluster
        return
    if not isinstance(cluster, str):
        raise PureTopicsError(Setting("client"), f" must be a Dask Client or an address, not {type(cluster).__name__}.")
    try:
        client = distributed.Client(cluster, timeout=5, set_as_default=False)
    except (OSError, ValueError) as error:
        raise PureTopicsError(
            f"No Dask scheduler answers at {cluster} ({error}). Check the address, or start one with `dask scheduler`."
        ) from error
    try:
        yield client
    finally:
        client.close()


def list_workers(client: Any) -> list[str]:
    """Their addresses, once there is at least one."""
    try:
        client.wait_for_workers(1, timeout=_WAIT_SECONDS)
        return sorted(client.nthreads())
    except (OSError, RuntimeError) as error:
        raise PureTopicsError(
            f"The Dask cluster has no workers, or its scheduler is gone ({error}). Start some with "
            "`dask worker ADDRESS`."
        ) from error


class Lease:
    def __init__(
        self, client: Any, portions: list[Portion], counting: Counting, jobs: int | None, notify: Notify
    ) -> None:
        self._client = client
        self._portions = portions
        self._counting = counting
        self._jobs = jobs
        self._notify = notify
        self._name = f"puretopics-{uuid.uuid4().hex}"
        #: Data that we keep on a worker, by which it knows that we are still there.
        self._claims: list[tuple[str, Any]] = []
        #: The address of each portion's worker.
        self._holders: dict[int, str] = {}
        self._told: set[str] = set()

    def run(self, moves: Sequence[Move], work: Callable[[], Result]) -> Result:
        """Do some work once every portion has been read and has made these moves.

        Shards hold state from pass to pass, so after a loss the work starts again. Being deterministic, it ends
        the same.
        """
        for _ in range(_MOST_LOSSES + 1):
            try:
                self._hand_out()
                if moves:
                    self._call_holders(worker.advance, moves)
                return work()
            except _WorkerLost:
                self._notify("A worker was lost. Another reads its share again, and the fit starts over.")
        raise PureTopicsError(
            f"Workers were lost {_MOST_LOSSES + 1} times. Look at their logs; each needs about 2 GB of memory."
        )

    def ask(self, question: Callable[[Any], Result]) -> list[Result]:
        """For the work of `run`: what a function makes of each portion's stage, in the portions' order."""
        return self._call_holders(worker.answer, question)

    def close(self) -> None:
        with suppress(Exception):  # The workers also let go by themselves, once the claims are gone.
            claimed = {address for address, _ in self._claims}
            self._call(sorted(claimed & set(self._client.nthreads())), worker.release)
        self._claims.clear()

    def _hand_out(self) -> None:
        """Have each portion that nobody holds read by the worker that holds the fewest."""
        load = Counter(dict.fromkeys(list_workers(self._client), 0))
        self._holders = {number: address for number, address in self._holders.items() if address in load}
        load.update(self._holders.values())
        plan = {}
        for number in sorted(set(range(len(self._portions))) - set(self._holders)):
            plan[number] = min(load, key=load.__getitem__)
            load[plan[number]] += 1
        for address in set(plan.values()):  # A new claim each time: a restarted worker has lost the last.
            try:
                claim = {f"{self._name}-{len(self._claims)}": 0}
                self._claims.append((address, self._client.scatter(claim, workers=[address], timeout=_WAIT_SECONDS)))
            except (OSError, KeyError) as error:  # The scheduler raises KeyError for a worker that has just left.
                raise _WorkerLost from error
        with ThreadPoolExecutor(len(plan) or 1) as pool:
            list(pool.map(self._read_on, plan, plan.values()))

    def _read_on(self, number: int, address: str) -> None:
        notices = self._call([address], worker.read, number, self._portions[number], self._counting, self._jobs)
        if address not in notices:
            raise _WorkerLost
        self._holders[number] = address
        for notice in notices[address]:
            if notice not in self._told:
                self._told.add(notice)
                self._notify(notice)

    def _call_holders(self, action: Callable[..., dict[int, Any]], *arguments: Any) -> list[Any]:
        """Each portion's answer, in the portions' order."""
        addresses = sorted(set(self._holders.values()))
        if not set(addresses) <= set(list_workers(self._client)):
            raise _WorkerLost
        answers = self._call(addresses, action, *arguments)
        self._holders = {
            number: address for number, address in self._holders.items() if number in answers.get(address, ())
        }
        if len(self._holders) < len(self._portions):
            raise _WorkerLost
        return [answers[address][number] for number, address in sorted(self._holders.items())]

    def _call(self, addresses: list[str], action: Callable[..., Any], *arguments: Any) -> dict[str, Any]:
        """The answers of the workers that are still there."""
        try:
            answers = self._client.run(
                worker.serve, action, self._name, *arguments, workers=addresses, on_error="return"
            )
        except OSError as error:
            raise PureTopicsError(f"The Dask scheduler is gone ({error}). Start it again.") from error
        for address, answer in answers.items():
            if isinstance(answer, Exception) and _MISSING.match(repr(answer)):
                raise PureTopicsError(f"The worker {address} needs the same puretopics as this machine: {answer}")
            if isinstance(answer, Exception) and not isinstance(answer, OSError):
                raise answer
        return {address: answer for address, answer in answers.items() if not isinstance(answer, OSError)}
