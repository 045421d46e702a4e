"""Stop gensim's training when it no longer improves, without touching its learning-rate schedule.

Calling `update` once a pass would restart that schedule and count the corpus anew each time. So there is
one call for all passes, and the corpus itself looks at the model whenever it is read from the start.
"""

import gc
import warnings
from collections.abc import Iterator
from time import perf_counter
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.comparison.perplexity import perplexity, sample

#: A plateau is a fall in training perplexity of less than `TOLERANCE` over `PATIENCE` passes.
TOLERANCE = 0.005
PATIENCE = 5
MOST_PASSES = 200

Bag = list[tuple[int, float]]


class _Reached(Exception):
    """Breaks out of gensim's training."""


class Plateau:
    """The training documents as a gensim corpus that ends the training of `model`."""

    def __init__(self, model: Any, bags: list[Bag], counts: csr_matrix) -> None:
        self.passes = 0
        self.reached = False
        #: The time spent in judging, which is not the model's.
        self.seconds = 0.0
        self._model = model
        self._bags = bags
        self._sample = sample(counts, np.random.default_rng(0))
        self._history: list[float] = []

    def train(self) -> None:
        with warnings.catch_warnings():
            # LdaMulticore leaves its pool running, and it is the collection of the pool that ends it.
            warnings.filterwarnings("ignore", "unclosed running multiprocessing pool", ResourceWarning)
            try:
                self._model.update(self)
            except _Reached:
                self.reached = True
            began = perf_counter()
            gc.collect()
            self.seconds += perf_counter() - began

    def __len__(self) -> int:
        return len(self._bags)

    def __iter__(self) -> Iterator[Bag]:
        if self.passes and self._is_level():
            raise _Reached
        self.passes += 1
        return iter(self._bags)

    def _is_level(self) -> bool:
        began = perf_counter()
        topics = self._model.get_topics()
        self._history.append(perplexity(topics, self._sample, self._sample, 1 / len(topics)))
        self.seconds += perf_counter() - began
        earlier, recent = self._history[:-PATIENCE], self._history[-PATIENCE:]
        return bool(earlier) and min(recent) > (1 - TOLERANCE) * min(earlier)
