"""Records that can be read again, in bounded memory."""

import json
import weakref
from collections.abc import Hashable, Iterator
from typing import Any, Generic, TypeVar

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.storage.store import Store

#: A tuple, named or not, of arrays, CSR matrices, lists of strings, dicts of any of these, or values that JSON holds.
Record = TypeVar("Record", bound=tuple[Any, ...])

#: The bytes that one spool keeps in memory, unless it is given a budget.
BUDGET = 32 << 20


class Spool(Generic[Record]):
    """A list of records, kept in memory up to a budget of bytes and on disk beyond it. Arrays are not copied."""

    def __init__(self, budget: int | None = None) -> None:
        self._store = Store(BUDGET if budget is None else budget)
        #: For each record, its type and how to put each of its fields together again.
        self._layouts: list[tuple[Any, list[Any]]] = []
        self.close = weakref.finalize(self, self._store.close)

    def append(self, record: Record) -> None:
        number = len(self._layouts)
        layouts = [self._put((number, place), value) for place, value in enumerate(record)]
        self._layouts.append((type(record), layouts))

    def __len__(self) -> int:
        return len(self._layouts)

    def __getitem__(self, number: int) -> Record:
        kind, layouts = self._layouts[number]
        values = [self._get((number, place), layout, None) for place, layout in enumerate(layouts)]
        return getattr(kind, "_make", kind)(values)

    def __iter__(self) -> Iterator[Record]:
        return map(self.__getitem__, range(len(self)))

    def field(self, number: int, name: str, rows: np.ndarray | None = None) -> Any:
        """One field of a named tuple, or the rows of it at these indices. Other strings are not decoded."""
        kind, layouts = self._layouts[number]
        place = kind._fields.index(name)
        return self._get((number, place), layouts[place], rows)

    def _put(self, key: Hashable, value: Any) -> Any:
        """Store a value, and return its layout."""
        if isinstance(value, np.ndarray):
            self._store[key] = value
            return "array"
        if isinstance(value, csr_matrix):
            for name in ("data", "indices", "indptr"):
                self._store[key, name] = getattr(value, name)
            return value.shape
        if isinstance(value, dict):
            return {name: self._put((key, name), inner) for name, inner in value.items()}
        if isinstance(value, list) and set(map(type, value)) == {str}:
            parts = [text.encode("utf-8", "surrogatepass") for text in value]
            self._store[key, "bounds"] = np.cumsum([0, *map(len, parts)])
            self._store[key] = np.frombuffer(b"".join(parts), np.uint8)
            return "strings"
        self._store[key] = np.frombuffer(json.dumps(value).encode(), np.uint8)
        return "json"

    def _get(self, key: Hashable, layout: Any, rows: np.ndarray | None) -> Any:
        chosen = slice(None) if rows is None else rows
        if isinstance(layout, dict):
            return {name: self._get((key, name), inner, rows) for name, inner in layout.items()}
        if isinstance(layout, tuple):
            matrix = csr_matrix(tuple(self._store[key, name] for name in ("data", "indices", "indptr")), layout)
            return matrix if rows is None else matrix[rows]
        if layout == "array":
            return self._store[key][chosen]
        if layout == "strings":
            data = self._store[key].data
            bounds = self._store[key, "bounds"]
            spans = zip(bounds[:-1][chosen].tolist(), bounds[1:][chosen].tolist(), strict=True)
            return [str(data[start:end], "utf-8", "surrogatepass") for start, end in spans]
        value = json.loads(self._store[key].tobytes())
        return value if rows is None or value is None else [value[row] for row in rows]
