"""Find the subjects in new documents that a model lacks.

The new documents are fitted on their own, with more topics than the model has. A topic of that fit is new if its
top words are in more documents than the old corpus gives reason to expect.
"""

from dataclasses import dataclass, replace

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.mixture.em import EM, EMResult
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.similarity import similarities
from puretopics.mixture.stats import SufficientStats
from puretopics.model.fitted import Fitted
from puretopics.model.top_words import rank_words
from puretopics.options import FitOptions
from puretopics.pipeline.fit import fit_counts
from puretopics.pipeline.loading import LoadedCorpus
from puretopics.records import Topic
from puretopics.snapshots.corpus_stats import CorpusStats

#: New topics with a cosine above this are one subject.
_TWINS = 0.4


@dataclass(frozen=True)
class NoveltyTest:
    more_topics: int = 12
    #: A new subject needs this many documents.
    fewest_documents: int = 5
    #: The top words that are tested, and the z that they must reach together.
    words: int = 10
    proof: float = 4.8
    #: The top words by which a topic joins a new one, as another part of its subject.
    joining_words: int = 50

    def find(self, model: Fitted, loaded: LoadedCorpus, stats: CorpusStats) -> Mixture[SufficientStats] | None:
        """The corpus's first columns are the model's words. The topics found keep no meaningful numbers."""
        corpus = loaded.corpus
        vocabulary = loaded.vocabulary.to_json()
        z, errors = _surprise(model, stats)
        k = min(len(model) + self.more_topics, stats.filled // (2 * self.fewest_documents) + 1, stats.distinct)
        if np.linalg.norm(np.sort(np.maximum(z, 0))[-self.words :]) < self.proof:  # No topic could reach it.
            return None
        try:
            own = fit_counts(corpus, vocabulary, FitOptions(min(k, corpus.n_words), "robust", seed=model.seed))
        except PureTopicsError:  # The documents are too few or too short to have topics.
            return None
        counts, frequency = own.sums.weighted_counts, stats.document_frequency
        holding = counts * (frequency / np.maximum(counts.sum(0), 1e-30))

        def novelty(rows: list[int], words: int) -> float:
            """The words' z, each weighted by the z that it would have if these topics were wholly new."""
            held = holding[rows].sum(0)
            share = held / max(held.sum(), 1e-30)
            top = rank_words(np.stack([share, share] if len(own) > 1 else [share]), frequency / frequency.sum(), words)[
                0
            ]
            expected = np.maximum(held[top] - 1, 0) / errors[top]
            return float(expected @ z[top] / (np.linalg.norm(expected) + 1e-30))

        scores = {
            row: novelty([row], self.words)
            for row in np.flatnonzero(own.sums.documents >= self.fewest_documents).tolist()
        }
        groups = [[row] for row in sorted(scores, key=lambda row: -scores[row]) if scores[row] >= self.proof]
        others = [row for row in range(len(own)) if [row] not in groups]
        for group in groups:
            while others:
                gains = {row: novelty([*group, row], self.joining_words) for row in others}
                best = max(others, key=gains.__getitem__)
                if gains[best] <= novelty(group, self.joining_words):
                    break
                group.append(others.pop(others.index(best)))
        if not groups:
            return None
        # The model's own likelihood may count words as they are.
        found = SufficientStats(own.sums.counts if model.likelihood.literal else counts, own.sums.documents)
        return _without_twins(
            own.mixture.with_stats(found.map(lambda table: table.astype(float))).merge(groups), frequency
        )

    def compete(
        self, em: EM, old: Mixture[SufficientStats], candidates: Mixture[SufficientStats], passes: int | None
    ) -> EMResult | None:
        """Let the candidates compete with the old topics, and keep those that still hold documents."""
        while True:
            candidates = candidates.take(np.argsort(-candidates.stats.documents, kind="stable"))
            if (
                em.space is not None and candidates.stats.vectors is None
            ):  # A first pass by the words gives them vectors.
                alone = old.with_stats(replace(old.stats, vectors=None)).joined(candidates)
                candidates = em.run(alone, max_passes=1).mixture.take(range(len(old), len(alone)))
            born = tuple(Topic(old.next_number + place, topic.coins) for place, topic in enumerate(candidates.topics))
            estimate = em.run(
                old.joined(Mixture(born, candidates.stats, old.next_number + len(born))),
                max_passes=passes,
            )
            kept = len(old) + np.flatnonzero(estimate.stats.documents[len(old) :] >= self.fewest_documents)
            if len(kept) in (0, len(born)):
                return estimate if len(kept) else None
            candidates = estimate.mixture.take(kept)


def warn_of_buried(wider: EMResult, old: int, frequency: np.ndarray, words: list[str]) -> str:
    counts, sizes = wider.stats.counts[old:], wider.stats.documents[old:]
    ranked = rank_words(np.vstack([counts / counts.sum(1, keepdims=True), frequency]), frequency, 3)
    subjects = [
        f"{', '.join(words[at] for at in row)} ({size:.0f} documents)" for row, size in zip(ranked, sizes, strict=False)
    ]
    return (
        f"The new documents hold {'a subject' if len(sizes) == 1 else f'{len(sizes)} subjects'} that the model lacks, "
        f"now mixed into its topics: {'; '.join(subjects[:5])}. Update the earlier model with --add-topics "
        "(add_topics=True) to give each a topic. `puretopics discover` shows them before an update."
    )


def _without_twins(found: Mixture[SufficientStats], frequency: np.ndarray) -> Mixture[SufficientStats]:
    """With topics to spare, a fit divides a large new subject. Join the parts that are much alike."""
    from scipy.sparse.csgraph import connected_components

    alike = similarities(found.stats.counts, frequency / frequency.sum())[0] > _TWINS
    labels = connected_components(alike, directed=False)[1]
    return found.merge([np.flatnonzero(labels == label) for label in range(labels.max() + 1)])


def _surprise(model: Fitted, stats: CorpusStats) -> tuple[np.ndarray, np.ndarray]:
    """For each word, the signed root of the G-test that it is in the same share of the old and the new documents;
    and the standard error of its new documents. The first of those does not count: it is why the word is looked at."""
    # A word that the model lacks may have been in the old documents, just below the limit that it had to pass.
    known = model.vocabulary
    unseen = model.document_frequency.min() if known.removed.get("surplus") else known.limits[0] - 1
    old = np.r_[model.document_frequency, np.full(len(stats.document_frequency) - len(model.words), unseen)]
    sizes = np.array([[max(model.whole.stats.documents.sum(), old.max())], [stats.filled]])
    holding = np.stack([old, np.maximum(stats.document_frequency - 1, 0)])
    share = holding.sum(0) / sizes.sum()
    cells, expected = np.stack([holding, sizes - holding]), np.stack([sizes * share, sizes * (1 - share)])
    g = 2 * (cells * np.log(np.maximum(cells, 1e-9) / np.maximum(expected, 1e-9))).sum((0, 1))
    return np.sign(holding[1] - expected[0, 1]) * np.sqrt(np.maximum(g, 0)), np.sqrt(holding.sum(0) + 1)
