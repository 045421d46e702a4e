"""Documents as hashes of runs of words, computed on their UTF-8 bytes. Models store these, so they must not change."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from puretopics.ingest.text.unicode_blocks import UNSPACED_BLOCKS

#: The words of a shingle, and the most of a line or sentence that is also hashed whole.
WIDTH = 4
SHORT = 7

_ODD = np.uint64(0x9E3779B97F4A7C15)
_FIRST_BYTES = np.array([(1 << 8 * size) - 1 for size in range(9)], np.uint64)
#: Each turns a byte that is no part of a word into 0.
_TEXT = bytes(byte if byte > 127 or chr(byte).isalnum() else 0 for byte in range(256)).lower()
_TOKENS = bytes(byte if byte > 32 else 0 for byte in range(256))
_STOPS = bytes(2 if byte in b"\r\n" else byte in b".!?:|" for byte in range(256))


@dataclass(frozen=True)
class Shingles:
    """Runs of `sizes` words from the word `places` on."""

    keys: np.ndarray
    places: np.ndarray
    sizes: np.ndarray

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, chosen: np.ndarray) -> "Shingles":
        return Shingles(self.keys[chosen], self.places[chosen], self.sizes[chosen])

    def __add__(self, other: "Shingles") -> "Shingles":
        return Shingles(np.r_[self.keys, other.keys], np.r_[self.places, other.places], np.r_[self.sizes, other.sizes])

    def cover(self, words: int) -> np.ndarray:
        """(words,): whether each is in one of these."""
        return spanned(self.places, self.places + self.sizes, words)


class Words:
    """The words of some documents. Word w is `data[starts[w]:ends[w]]`, in the document `parents[w]`.

    Unless the text is tokenised, ASCII's case and all punctuation are ignored, plain numbers are skipped, and a
    character of a script that has no spaces is a word.
    """

    def __init__(self, texts: Sequence[str], *, tokenized: bool) -> None:
        parts = [text.encode(errors="surrogatepass") for text in texts]
        self.data = b"\n".join([b"", *parts, b"\0" * 8])
        #: Document d is `data[bounds[d]:bounds[d + 1] - 1]`.
        self.bounds = np.cumsum([1, *(len(part) + 1 for part in parts)])
        letters = np.frombuffer(bytearray(self.data.translate(_TOKENS if tokenized else _TEXT)), np.uint8)
        self._stops = np.frombuffer(bytearray(self.data.translate(_STOPS)), np.uint8)
        if tokenized:
            self.starts, self.ends = _edges(letters, np.empty(0, np.intp))
        else:
            _join_hyphenated(np.frombuffer(self.data, np.uint8), letters)
            starts, ends = _edges(letters, _read_beyond_ascii(letters, self._stops))
            wanted = ~_is_number(letters, starts, ends)
            self.starts = starts[wanted]
            self.ends = ends[wanted]
        self._letters = letters
        sizes = self.ends - self.starts
        # A word is hashed by its first eight bytes and its size.
        eight_bytes = np.ndarray((len(letters) - 7,), "<u8", letters, strides=(1,))
        self.hashes = mixed(
            (eight_bytes[self.starts] & _FIRST_BYTES[np.minimum(sizes, 8)]) + (sizes.view(np.uint64) << 56)
        )
        #: Document d has the words `firsts[d]:firsts[d + 1]`.
        self.firsts = np.searchsorted(self.starts, self.bounds)
        self.lengths = np.diff(self.firsts)
        self.parents = np.repeat(np.arange(len(parts), dtype=np.int32), self.lengths)

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def breaks(self) -> np.ndarray:
        """(words + 1,): what comes before each word: 2 for the end of a line, 1 for that of a sentence, or 0."""
        places = np.flatnonzero(self._stops != 0)
        places = places[(self._letters[places + 1] == 0) | (self._stops[places] == 2)]  # Not in "Node.js".
        breaks = np.zeros(len(self) + 1, np.uint8)
        np.maximum.at(breaks, np.searchsorted(self.starts, places), self._stops[places])
        return breaks

    def shingles(self) -> Shingles:
        """Every run of `WIDTH` words within a document, but for those that stutter, as a sorted bag of words does."""
        count = max(len(self) - WIDTH + 1, 0)
        keys = self.hashes[:count].copy()
        for step in range(1, WIDTH):
            keys *= _ODD
            keys += self.hashes[step : step + count]
        moves_on = (self.parents[1:] == self.parents[:-1]) & (self.hashes[1:] != self.hashes[:-1])
        places = np.flatnonzero(np.all([moves_on[step : step + count] for step in range(WIDTH - 1)], axis=0))
        return Shingles(keys[places], places, np.broadcast_to(WIDTH, len(places)))

    def sentences(self) -> Shingles:
        """Every line or sentence of two to `SHORT` words."""
        edges = np.flatnonzero(self.breaks != 0)
        short = np.flatnonzero((np.diff(edges) <= SHORT) & (np.diff(edges) > 1))
        places = edges[short]
        sizes = edges[short + 1] - places
        keys = sizes.astype(np.uint64)
        for step in range(SHORT):
            going = np.flatnonzero(sizes > step)
            keys[going] = keys[going] * _ODD + self.hashes[places[going] + step]
        return Shingles(keys, places, sizes)

    def count(self, chosen: np.ndarray) -> np.ndarray:
        """(documents,): how many of each one's words are chosen."""
        return np.bincount(self.parents[chosen], minlength=len(self.lengths))

    def text(self, first: int, end: int) -> str:
        return self.data[self.starts[first] : self.ends[end - 1]].decode(errors="surrogatepass")


def mixed(values: np.ndarray) -> np.ndarray:
    """Unsigned 64-bit numbers, scrambled one to one."""
    values = values * _ODD
    values ^= values >> 32
    values *= _ODD
    return values


def spanned(starts: np.ndarray, ends: np.ndarray, size: int) -> np.ndarray:
    """(size,): whether each place is in one of the spans, which may overlap."""
    lengths = ends - starts
    inside = np.zeros(size, bool)
    inside[np.repeat(ends - np.cumsum(lengths), lengths) + np.arange(lengths.sum())] = True
    return inside


def look_up(known: np.ndarray, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which of `keys` are among the sorted `known`, and where. A table of their top bits turns most away."""
    maybe = np.zeros(1 << 20, bool)
    maybe[(known >> 44).view(np.int64)] = True
    which = np.flatnonzero(maybe[(keys >> 44).view(np.int64)])
    where = np.minimum(np.searchsorted(known, keys[which]), len(known) - 1)
    found = known[where] == keys[which]
    return which[found], where[found]


def _read_beyond_ascii(letters: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """Blank the punctuation and symbols, and mark the full stops. Returns the edges of the unspaced characters."""
    leads = np.flatnonzero(letters >= 0xC2)
    first, second, third = (letters[leads + step].astype(np.int32) for step in range(3))
    sizes = 2 + (first >= 0xE0) + (first >= 0xF0)
    code = np.where(sizes == 3, (first & 15) << 12 | (second & 63) << 6 | third & 63, 0)

    def within(*ranges: tuple[int, int]) -> np.ndarray:
        return np.any([(low <= code) & (code < high) for low, high in ranges], axis=0)

    blank = (
        (first == 0xC2) | (first == 0xF0) | within((0x964, 0x966), (0x2000, 0x2C00), (0x3000, 0x3040), (0xFE00, 0xFF21))
    )
    letters[spanned(leads[blank], (leads + sizes)[blank], len(letters))] = 0
    stops[leads[np.isin(code, [ord(stop) for stop in "。！？：।"])]] = 1
    unspaced = leads[within(*((block.start, block.stop) for block in UNSPACED_BLOCKS))]
    return np.concatenate([unspaced, unspaced + 3])


def _edges(letters: np.ndarray, cuts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where the runs of letters start and end. A run also ends at each of the `cuts`."""
    inside = letters != 0
    if not len(cuts):
        edges = np.flatnonzero(inside[1:] != inside[:-1]) + 1
        return edges[::2], edges[1::2]
    joined = inside[1:] & inside[:-1]
    joined[cuts - 1] = False
    return np.flatnonzero(inside[1:] & ~joined) + 1, np.flatnonzero(inside[:-1] & ~joined) + 1


def _join_hyphenated(data: np.ndarray, letters: np.ndarray) -> None:
    """E-404 is one word, and so is follow-up."""
    hyphens = np.flatnonzero(data == ord("-"))
    letters[hyphens[(letters[hyphens - 1] > ord("9")) & (letters[hyphens + 1] > 0)]] = ord("-")


def _is_number(letters: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """A word with a digit at both ends, unless it is a code such as 0x80070005."""
    number = letters[starts] <= ord("9")
    at = np.flatnonzero(number)
    number[at] = (letters[ends[at] - 1] <= ord("9")) & (letters[starts[at] + 1] != ord("x"))
    return number
