"""What a step leaves with the shards for a later one: something for each document, too large to send back."""

import weakref
from itertools import count
from typing import Any, Generic, TypeVar

from puretopics.shards.shard import Corpus, Shard, Step

#: A named tuple of arrays.
State = TypeVar("State")

_keys = count()
_wanted: set[int] = set()


class Kept(Generic[State]):
    """A claim on one state in every shard of a corpus. The state never changes, and lasts as long as the claim."""

    def __init__(self, key: int) -> None:
        self._key = key

    def of(self, shard: Shard) -> State:
        return shard.held(self._key)


def keep(corpus: Corpus, step: Step, *arguments: Any) -> tuple[Kept[Any], list[Any]]:
    """Like `Corpus.sum`, for a step whose first result is a state, which stays with its shard."""
    key = next(_keys)
    kept: Kept[Any] = Kept(key)
    _wanted.add(key)
    weakref.finalize(kept, _wanted.discard, key)
    return kept, corpus.sum(_run_and_hold, key, _wanted.copy(), step, arguments)


def _run_and_hold(shard: Shard, key: int, wanted: set[int], step: Step, arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    state, *terms = step(shard, *arguments)
    shard.hold(key, state, wanted)
    return tuple(terms)
