"""The repeated matter of a corpus, as a model keeps it: hashes, and no text."""

from __future__ import annotations

from base64 import b64decode, b64encode
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

#: The most hashes in a model. The passages that are in the most documents stay.
MOST_HASHES = 100_000
#: The key of a shingle or a short sentence, and the number of its passage.
HASH = np.dtype([("key", "<u8"), ("passage", "<u4")])
#: The documents that held a passage, its words, and whether it is a document in itself and no addition to others.
PASSAGE = np.dtype([("documents", "<u4"), ("words", "<u4"), ("whole", "u1")])
_SWITCHES = ("enabled", "tokenized", "handles", "quotes", "copies")


@dataclass(frozen=True, eq=False)
class Repeats:
    """What to discount. It is false if that is nothing."""

    #: Whether repeated matter is looked for, in updates too.
    enabled: bool = False
    #: Whether the hashes are of tokens as given.
    tokenized: bool = False
    handles: bool = False
    quotes: bool = False
    #: Whether copies are set aside. They are not in a corpus that has little else.
    copies: bool = False
    #: Sorted by key.
    hashes: np.ndarray = field(default_factory=lambda: np.empty(0, HASH), repr=False)
    passages: np.ndarray = field(default_factory=lambda: np.empty(0, PASSAGE), repr=False)

    def __bool__(self) -> bool:
        return self.handles or self.quotes or len(self.hashes) > 0

    def keys_of_additions(self) -> np.ndarray:
        """The keys of the passages that are no documents in themselves."""
        return self.hashes["key"][self.passages["whole"][self.hashes["passage"]] == 0]

    def with_passages(self, hashes: np.ndarray, passages: np.ndarray) -> Repeats:
        """Add some, numbered from 0. A key that is already known goes over to its new passage."""
        passages = np.concatenate([self.passages, passages])
        hashes = hashes.copy()
        hashes["passage"] += len(self.passages)
        hashes = np.concatenate([hashes, self.hashes])
        hashes = hashes[np.unique(hashes["key"], return_index=True)[1]]
        rarity = -passages["documents"][hashes["passage"]].astype(np.int64)
        hashes = hashes[np.sort(np.argsort(rarity, kind="stable")[:MOST_HASHES])]
        used, hashes["passage"] = np.unique(hashes["passage"], return_inverse=True)
        return replace(self, hashes=hashes, passages=passages[used])

    def to_json(self) -> dict[str, Any]:
        tables = {name: b64encode(getattr(self, name).tobytes()).decode() for name in ("hashes", "passages")}
        return {name: getattr(self, name) for name in _SWITCHES} | tables

    @classmethod
    def from_json(cls, saved: Any) -> Repeats:
        """Raises KeyError, TypeError or ValueError if it is damaged."""
        hashes = np.frombuffer(b64decode(saved["hashes"], validate=True), HASH)
        passages = np.frombuffer(b64decode(saved["passages"], validate=True), PASSAGE)
        switches = {name: saved[name] for name in _SWITCHES}
        if not (
            all(type(value) is bool for value in switches.values())
            and len(passages) <= len(hashes) <= MOST_HASHES
            and (hashes["key"][1:] > hashes["key"][:-1]).all()
            and (hashes["passage"] < len(passages)).all()
        ):
            raise ValueError("its repeated matter is wrong")
        return cls(**switches, hashes=hashes, passages=passages)
