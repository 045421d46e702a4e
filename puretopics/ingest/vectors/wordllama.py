"""WordLlama's static vectors, read from the files in its wheel. Its own loader is not used: it may try the network."""

import json
from importlib.util import find_spec
from itertools import chain
from pathlib import Path

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.errors import PureTopicsError

#: A text's opening says as much of its subject as the whole, and tokenising is most of the time.
_CHARACTERS = 1000


class WordLlama:
    """A text's vector is the sum of its tokens'."""

    def __init__(self) -> None:
        spec = find_spec("wordllama")
        folder = Path(spec.origin if spec and spec.origin else "").parent
        files = folder / "tokenizers/l2_supercat_tokenizer_config.json", folder / "weights/l2_supercat_256.safetensors"
        if spec is None or not all(file.is_file() for file in files):
            raise PureTopicsError(
                "The package wordllama, whose word vectors puretopics needs, is missing or incomplete. "
                "In the puretopics checkout, run: pip install ."
            )
        from tokenizers import Tokenizer

        self._tokenizer = Tokenizer.from_file(str(files[0]))
        self._table = _map_table(files[1])

    def encode(self, texts: list[str]) -> np.ndarray:
        """Tokens never span a space, so each different word is tokenised once."""
        words = [text[:_CHARACTERS].encode(errors="replace").decode().split() for text in texts]
        numbers = {word: number for number, word in enumerate(dict.fromkeys(chain.from_iterable(words)))}
        by_text = _counts([list(map(numbers.__getitem__, text)) for text in words], len(numbers))
        return self._sum_tokens((by_text @ self._tokenise(list(numbers))).sorted_indices())

    def embed_words(self, words: list[str]) -> np.ndarray:
        """A rare word has many tokens, and is not to outweigh the others for that."""
        counts = self._tokenise([word[:_CHARACTERS].encode(errors="replace").decode() for word in words])
        return self._sum_tokens(counts) / np.sqrt(np.diff(counts.indptr).clip(1), dtype=np.float32)[:, None]

    def _tokenise(self, words: list[str]) -> csr_matrix:
        """(words, tokens)"""
        # One long text is quicker than many short ones. No token spans a line break, but "<s>" changes its neighbours.
        text = "\n ".join(words) + "\n"
        if "<" in text or text.count("\n") != len(words):
            tokens = [found.ids for found in self._tokenizer.encode_batch_fast(words, add_special_tokens=False)]
            return _counts(tokens, len(self._table))
        ids = np.array(self._tokenizer.encode_batch_fast([text], add_special_tokens=False)[0].ids, np.int32)
        is_end = ids == self._tokenizer.token_to_id("<0x0A>")
        starts = np.r_[0, np.flatnonzero(is_end) - np.arange(len(words))]
        return csr_matrix((np.ones(starts[-1], np.float32), ids[~is_end], starts), (len(words), len(self._table)))

    def _sum_tokens(self, counts: csr_matrix) -> np.ndarray:
        used = np.unique(counts.indices)
        return counts[:, used] @ self._table[used].astype(np.float32)


def _map_table(path: Path) -> np.ndarray:
    """The table of a safetensors file. Its library would copy the whole, of which names need a tenth."""
    with path.open("rb") as file:
        size = int.from_bytes(file.read(8), "little")
        entry = json.loads(file.read(size))["embedding.weight"]
    dtype = {"F16": "<f2", "F32": "<f4"}[entry["dtype"]]
    return np.asarray(np.memmap(path, dtype, "r", 8 + size + entry["data_offsets"][0], tuple(entry["shape"])))


def _counts(rows: list[list[int]], width: int) -> csr_matrix:
    starts = np.r_[0, np.cumsum([len(row) for row in rows], dtype=np.int64)]
    columns = np.fromiter(chain.from_iterable(rows), np.int32, starts[-1])
    return csr_matrix((np.ones(len(columns), np.float32), columns, starts), (len(rows), width))
