"""WordLlama's static vectors, read from the files in its wheel. Its own loader is not used: it may try the network."""

from importlib.util import find_spec
from itertools import chain
from pathlib import Path

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.errors import PureTopicsError, import_extra

_PURPOSE = "The encoder wordllama"
#: A text's opening says as much of its subject as the whole, and tokenising is most of the time.
_CHARACTERS = 1000


class WordLlama:
    """A text's vector is the mean of its tokens'."""

    def __init__(self) -> None:
        spec = find_spec("wordllama")
        if spec is None or spec.origin is None:
            raise PureTopicsError(
                f'{_PURPOSE} is not installed. In the puretopics checkout, run: pip install ".[semantic]"'
            )
        tokenizers, tensors = (import_extra(name, "semantic", _PURPOSE) for name in ("tokenizers", "safetensors.numpy"))
        folder = Path(spec.origin).parent
        files = folder / "tokenizers/l2_supercat_tokenizer_config.json", folder / "weights/l2_supercat_256.safetensors"
        if not all(file.is_file() for file in files):
            raise PureTopicsError(
                'The installed wordllama lacks its weights. In the checkout, run: pip install ".[semantic]"'
            )
        self._tokenizer = tokenizers.Tokenizer.from_file(str(files[0]))
        self._table = tensors.load_file(str(files[1]))["embedding.weight"]

    def encode(self, texts: list[str]) -> np.ndarray:
        """Tokens never span a space, so each different word is tokenised once."""
        words = [text[:_CHARACTERS].encode(errors="replace").decode().split() for text in texts]
        numbers = {word: number for number, word in enumerate(dict.fromkeys(chain.from_iterable(words)))}
        tokens = [found.ids for found in self._tokenizer.encode_batch_fast(list(numbers), add_special_tokens=False)]
        by_text = _counts([list(map(numbers.__getitem__, text)) for text in words], len(numbers))
        counts = (by_text @ _counts(tokens, len(self._table))).sorted_indices()
        used = np.unique(counts.indices)
        return counts[:, used] @ self._table[used].astype(np.float32)


def _counts(rows: list[list[int]], width: int) -> csr_matrix:
    starts = np.r_[0, np.cumsum([len(row) for row in rows], dtype=np.int64)]
    columns = np.fromiter(chain.from_iterable(rows), np.int32, starts[-1])
    return csr_matrix((np.ones(len(columns), np.float32), columns, starts), (len(rows), width))
