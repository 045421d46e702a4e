"""all-MiniLM-L6-v2 with 8-bit weights, run by onnxruntime."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, groupby

import numpy as np
from tokenizers import Tokenizer

from puretopics.errors import import_extra
from puretopics.ingest.vectors.fixed_ranges import fix_ranges
from puretopics.ingest.vectors.minilm_files import read_files
from puretopics.notices import Notify, log_notice
from puretopics.options import Progress, silent

#: The model was trained on texts of this many tokens.
_TOKENS = 128
_CHARACTERS = 32 * _TOKENS
#: The tokens of one run. More are no quicker.
_BATCH_TOKENS = 512
_WIDTH = 384
#: A row a layer: the range of its input, of its attention's output, and of the input and the middle of its
#: feed-forward network. Each end is the outer quartile of those that the model chose for 150 texts of six corpora.
_RANGES = (
    ((-2.49, 6.33), (-3.19, 1.77), (-6.07, 28.41), (-0.20, 24.71)),
    ((-3.79, 8.14), (-2.03, 2.13), (-6.85, 30.32), (-0.16, 20.39)),
    ((-4.82, 8.01), (-1.89, 1.82), (-12.15, 27.69), (-0.14, 17.53)),
    ((-4.75, 9.68), (-1.56, 1.72), (-13.88, 28.75), (-0.16, 13.68)),
    ((-5.17, 10.52), (-1.84, 1.79), (-11.57, 21.58), (-0.17, 6.30)),
    ((-5.00, 9.82), (-2.30, 2.20), (-11.24, 12.40), (-0.17, 4.92)),
)


class MiniLM:
    """A text's vector is the mean of its tokens' states. It is the same to the last bit in any batch."""

    def __init__(self, *, may_fetch: bool, notify: Notify = log_notice, progress: Progress = silent) -> None:
        runtime = import_extra("onnxruntime", "semantic", "The encoder minilm")
        network, tokenizer = read_files(may_fetch=may_fetch, notify=notify, progress=progress)
        runtime.disable_telemetry_events()
        options = runtime.SessionOptions()
        options.intra_op_num_threads = 1  # Threads do better with a batch each.
        network, self._ranges = fix_ranges(network, chain.from_iterable(_RANGES))
        self._session = runtime.InferenceSession(network, options, providers=["CPUExecutionProvider"])
        self._tokenizer = Tokenizer.from_str(tokenizer.decode())
        self._tokenizer.no_padding()
        self._tokenizer.enable_truncation(_TOKENS)

    def encode(self, texts: list[str], threads: int = 1) -> np.ndarray:
        tokens = [self._tokenizer.encode(_cut_opening(text)).ids for text in texts]
        batches = list(_batch_by_length(tokens))
        vectors = np.zeros((len(texts), _WIDTH), np.float32)
        with ThreadPoolExecutor(threads) as pool:
            found = pool.map(self._run, (np.array([tokens[row] for row in rows], np.int64) for rows in batches))
            for rows, some in zip(batches, found, strict=True):
                vectors[rows] = some
        return vectors

    def _run(self, tokens: np.ndarray) -> np.ndarray:
        """(texts, tokens) to (texts, width)."""
        inputs = {"input_ids": tokens, "attention_mask": np.ones_like(tokens), "token_type_ids": np.zeros_like(tokens)}
        return self._session.run(None, inputs | self._ranges)[0].mean(axis=1)


def _cut_opening(text: str) -> str:
    """Enough of the text for `_TOKENS` tokens. The tokenizer would read it all, and refuses lone surrogates."""
    words = text.split(maxsplit=_TOKENS)[:_TOKENS]
    return " ".join(words)[:_CHARACTERS].encode(errors="replace").decode()


def _batch_by_length(tokens: list[list[int]]) -> Iterator[list[int]]:
    """Rows of equal length, so that nothing is padded."""
    lengths = list(map(len, tokens))
    for length, group in groupby(sorted(range(len(tokens)), key=lengths.__getitem__), lengths.__getitem__):
        rows = list(group)
        step = _BATCH_TOKENS // length
        for first in range(0, len(rows), step):
            yield rows[first : first + step]
