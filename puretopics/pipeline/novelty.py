"""Find the subjects in new documents that a model lacks.

The new documents are fitted on their own, with more topics than the model has. A topic of that fit is new if its
top words are in more documents than the old corpus gives reason to expect.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import SufficientStats
from puretopics.model.fitted import Fitted
from puretopics.model.words import top_columns
from puretopics.options import FitOptions
from puretopics.pipeline.fit import fit_counts
from puretopics.shards.shard import Corpus
from puretopics.snapshots.corpus_stats import CorpusStats


@dataclass(frozen=True)
class NoveltyTest:
    more_topics: int = 12
    #: A new subject needs this many documents.
    fewest_documents: int = 5
    #: The top words that are looked at, and the z that the best of them must reach, or all of them together.
    words: int = 10
    one_word: float = 5.0
    together: float = 8.0

    def find(
        self, model: Fitted, corpus: Corpus, stats: CorpusStats, vocabulary: dict[str, Any]
    ) -> Mixture[SufficientStats] | None:
        """The corpus's first columns are the model's words. The topics found are numbered from 0."""
        z = self.surprise(model, stats)
        k = min(len(model) + self.more_topics, stats.filled // (2 * self.fewest_documents) + 1, stats.distinct)
        if not self._stands_out(np.sort(z)[-self.words :]):
            return None
        try:
            own = fit_counts(corpus, vocabulary, FitOptions(min(k, corpus.n_words), model.mode, seed=model.seed))
        except PureTopicsError:  # The documents are too few or too short to have topics.
            return None
        rows = [
            row
            for row, columns in enumerate(top_columns(own, self.words))
            if own.sums.documents[row] >= self.fewest_documents and self._stands_out(z[columns])
        ]
        return own.mixture.with_stats(own.sums.sufficient()).take(rows) if rows else None

    def surprise(self, model: Fitted, stats: CorpusStats) -> np.ndarray:
        """(words,): the signed root of the G-test that a word is in the same share of the old and new documents."""
        # A word that the model lacks may have been in the old documents, just below the limit that it had to pass.
        known = model.vocabulary
        unseen = model.document_frequency.min() if known.removed.get("surplus") else known.limits[0] - 1
        old = np.r_[model.document_frequency, np.full(len(stats.document_frequency) - len(model.words), unseen)]
        sizes = np.array([[max(model.whole.stats.documents.sum(), old.max())], [stats.filled]])
        holding = np.stack([old, stats.document_frequency])
        share = holding.sum(0) / sizes.sum()
        cells, expected = np.stack([holding, sizes - holding]), np.stack([sizes * share, sizes * (1 - share)])
        g = 2 * (cells * np.log(np.maximum(cells, 1e-9) / np.maximum(expected, 1e-9))).sum((0, 1))
        return np.sign(holding[1] - expected[0, 1]) * np.sqrt(np.maximum(g, 0))

    def _stands_out(self, z: np.ndarray) -> bool:
        return bool(z.max() > self.one_word or z.sum() > self.together * np.sqrt(self.words))
