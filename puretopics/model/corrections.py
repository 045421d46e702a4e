"""The topics that a person gave to some texts. A text is known by a hash, so the model holds none of it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from hashlib import blake2b
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from puretopics.ingest.records import Batch
from puretopics.output.safe import without_codes

#: The numbers of a text's topics; none for a text that is to have no topic.
Given = tuple[int, ...]


class Key(NamedTuple):
    """The hashes of a text and of its document's id."""

    text: int
    id: int


@dataclass(frozen=True, eq=False)
class Corrections:
    #: Of documents, passages and sentences alike, the oldest first.
    given: Mapping[Key, Given] = field(default_factory=dict)
    #: The hashes of the documents that taught the model: by a correction, or as examples for its fit.
    teachers: frozenset[int] = frozenset()

    def find(self, key: Key) -> Given | None:
        """A correction also holds for the same text under another id, unless that has its own."""
        return self.given.get(key, self._by_text.get(key.text))

    def may_concern(self, texts: np.ndarray) -> np.ndarray:
        """Whether some correction is of each of these hashes."""
        return np.isin(texts, self._texts)

    def find_taught(self, texts: np.ndarray) -> np.ndarray:
        """Whether the text with each of these hashes has taught the model, and so cannot test it."""
        return np.array([text in self.teachers for text in texts.tolist()], bool)

    def add(self, given: Mapping[Key, Given], teachers: Iterable[int], without: Iterable[Key] = ()) -> Self:
        outdated = {*given, *without}
        kept = {key: topics for key, topics in self.given.items() if key not in outdated}
        return replace(self, given=kept | dict(given), teachers=self.teachers.union(teachers) - {BLANK})

    def renumber(self, changes: Mapping[int, int]) -> Self:
        """Topics that get one number are merged."""
        given = {
            key: tuple(dict.fromkeys(changes.get(number, number) for number in topics))
            for key, topics in self.given.items()
        }
        return replace(self, given=given)

    @cached_property
    def _by_text(self) -> dict[int, Given]:
        """One empty text says nothing of another."""
        return {key.text: topics for key, topics in self.given.items() if key.text != BLANK}

    @cached_property
    def _texts(self) -> np.ndarray:
        return np.array([key.text for key in self.given], np.int64)


def hash_texts(batch: Batch) -> np.ndarray:
    """(documents,). Saved models depend on this."""
    texts = batch.as_texts()
    return hash_strings(_spell_counts(batch) if texts is None else texts)


def hash_strings(strings: Iterable[str]) -> np.ndarray:
    return np.array([_hash(string) for string in strings], np.int64)


def _hash(text: str) -> int:
    """Without what a way through a spreadsheet changes: control codes, white space, an apostrophe before a formula."""
    plain = without_codes("".join(text.split())).replace("'", "")
    return int.from_bytes(blake2b(plain.encode(), digest_size=8).digest(), "little", signed=True)


def _spell_counts(batch: Batch) -> Iterator[str]:
    assert batch.counts is not None
    counts = batch.counts
    for start, end in pairwise(counts.indptr.tolist()):
        entries = zip(counts.indices[start:end].tolist(), counts.data[start:end].tolist(), strict=True)
        words = (f"{batch.words[column] if batch.words else column}:{count:g};" for column, count in entries if count)
        yield "".join(sorted(words))


BLANK = _hash("")
