"""Find the subjects in new documents that a model lacks.

The new documents are fitted on their own, with more topics than the model has. A topic of that fit is new if its
top words are in more documents than the old corpus gives reason to expect. That is true of any post that is copied
often, so those are judged in another way: see `posts`.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.advice import Action, Message, Setting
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
from puretopics.pipeline.posts import SMALLEST_SUBJECT, PostCounts, PostTest, count_learnt, most_documents_unseen
from puretopics.records import CoinProblem, Topic
from puretopics.snapshots.corpus_stats import CorpusStats

#: New topics with a cosine above this are one subject.
_TWINS = 0.4
#: A topic is copies of one post if its counts vary less than this share of what chance would make them,
_LITTLE_VARIANCE = 0.2
#: and most of its documents share so many words. People give the same short answer without copying.
_SHORTEST_POST = 4
#: The subjects that a warning names, and the words that it gives of each.
_MOST_NAMED = 5
_NAMING_WORDS = 3
#: Copies of one post are one coin, if heads is any word of the post.
_ALWAYS_HEADS = CoinProblem(biases=(1.0,), weights=(1.0,), chosen=0)


class _Surprise(NamedTuple):
    #: (words,): the signed root of the G-test that each is in the same share of the old and the new documents.
    z: np.ndarray
    #: (words,): the standard error of the number of its new documents.
    errors: np.ndarray


@dataclass(frozen=True, eq=False)
class _OwnFit:
    """The topics of the new documents alone."""

    fitted: Fitted
    #: (topics, words): about how many of each one's documents hold each word.
    holding: np.ndarray
    #: (words,): each word's share of the document frequencies.
    frequency: np.ndarray
    surprise: _Surprise

    def score(self, rows: list[int], words: int) -> float:
        """The z of some topics' top words, each weighted by the z that it would have if they were wholly new."""
        held = self.holding[rows].sum(0)
        share = held / max(held.sum(), 1e-30)
        # `rank_words` takes a single row for the whole corpus, and then ranks by frequency alone.
        table = np.stack([share, share] if len(self.fitted) > 1 else [share])
        top = rank_words(table, self.frequency, words)[0]
        expected = np.maximum(held[top] - 1, 0) / self.surprise.errors[top]
        return float(expected @ self.surprise.z[top] / (np.linalg.norm(expected) + 1e-30))

    def is_old_post(self, row: int, model: Fitted) -> bool:
        """Whether a topic is just copies that were not set aside, of a post on one of the model's subjects."""
        sums = self.fitted.sums
        shared = self.holding[row] > sums.documents[row] / 2
        # By chance, a count's variance is the count times the share that a typical document gives the topic.
        squared_shares = sums.weight_information[row] + sums.documents[row] ** 2 / sums.documents.sum()
        by_chance = sums.counts[row].sum() * squared_shares / max(sums.documents[row], 1e-9)
        hardly_varies = sums.word_information[row].sum() < _LITTLE_VARIANCE * by_chance
        is_post = hardly_varies and shared.sum() >= _SHORTEST_POST
        return bool(is_post and not PostTest().are_new(model, csr_matrix(shared, dtype=float))[0])


@dataclass(frozen=True)
class NoveltyTest:
    more_topics: int = 12
    #: A new subject needs this many documents.
    fewest_documents: int = SMALLEST_SUBJECT
    #: The top words that are tested, and the z that they must reach together.
    words: int = 10
    proof: float = 4.8
    #: The top words by which a topic joins a new one, as another part of its subject.
    joining_words: int = 50

    def find(self, model: Fitted, loaded: LoadedCorpus, stats: CorpusStats) -> Mixture[SufficientStats] | None:
        """The corpus's first columns are the model's words. The topics found keep no meaningful numbers."""
        posts = loaded.count_posts()
        found = _make_topics_of_posts(model, posts)
        own = self._fit_alone(model, loaded, stats, _measure_surprise(model, stats, posts))
        if own is not None and (groups := self._group_new_topics(own, model)):
            sums = own.fitted.sums
            counts = sums.counts if model.likelihood.literal else sums.weighted_counts
            subjects = own.fitted.mixture.with_stats(SufficientStats(counts.astype(float), sums.documents))
            found = subjects.merge(groups).joined(found)
        return None if found is None else _join_twins(found, stats.document_frequency)

    def compete(
        self, em: EM, old: Mixture[SufficientStats], candidates: Mixture[SufficientStats], passes: int | None
    ) -> EMResult | None:
        """Let the candidates compete with the old topics, and keep those that still hold documents."""
        while True:
            candidates = candidates.take(np.argsort(-candidates.stats.documents, kind="stable"))
            if em.space is not None and candidates.stats.vectors is None:
                candidates = _give_vectors(em, old, candidates)
            born = tuple(Topic(old.next_number + place, topic.coins) for place, topic in enumerate(candidates.topics))
            wider = old.joined(Mixture(born, candidates.stats, old.next_number + len(born)))
            estimate = em.run(wider, max_passes=passes)
            kept = len(old) + np.flatnonzero(estimate.stats.documents[len(old) :] >= self.fewest_documents)
            if len(kept) == len(born):
                return estimate
            if not len(kept):
                return None
            candidates = estimate.mixture.take(kept)

    def _fit_alone(
        self, model: Fitted, loaded: LoadedCorpus, stats: CorpusStats, surprise: _Surprise
    ) -> _OwnFit | None:
        """None if no topic could be new."""
        best_possible = np.linalg.norm(np.sort(np.maximum(surprise.z, 0))[-self.words :])
        if best_possible < self.proof:
            return None
        supported = min(stats.filled // (2 * self.fewest_documents) + 1, stats.distinct, loaded.corpus.n_words)
        options = FitOptions(min(len(model) + self.more_topics, supported), "robust", seed=model.seed)
        try:
            fitted = fit_counts(loaded.corpus, loaded.vocabulary.to_json(), options, strata=model.strata)
        except PureTopicsError:  # The documents are too few or too short to have topics.
            return None
        counts = fitted.sums.weighted_counts
        holding = counts * (stats.document_frequency / np.maximum(counts.sum(0), 1e-30))
        return _OwnFit(fitted, holding, stats.document_frequency / stats.document_frequency.sum(), surprise)

    def _group_new_topics(self, own: _OwnFit, model: Fitted) -> list[list[int]]:
        """For each new topic, the clearest first: its row, and those of the topics that make it clearer still."""
        rows = [row for row in range(len(own.fitted)) if not own.is_old_post(row, model)]
        large = [row for row in rows if own.fitted.sums.documents[row] >= self.fewest_documents]
        scores = {row: own.score([row], self.words) for row in large}
        groups = [[row] for row in sorted(scores, key=lambda row: -scores[row]) if scores[row] >= self.proof]
        others = [row for row in rows if [row] not in groups]
        for group in groups:
            while others:
                gains = {row: own.score([*group, row], self.joining_words) for row in others}
                best = max(others, key=gains.__getitem__)
                if gains[best] <= own.score(group, self.joining_words):
                    break
                others.remove(best)
                group.append(best)
        return groups


def warn_of_buried(
    wider: EMResult, old: int, frequency: np.ndarray, words: list[str], posts: PostCounts | None
) -> Message:
    """Name the topics after the first `old`. Their sizes include the copies of the `posts`."""
    counts = wider.stats.counts[old:]
    sizes = wider.stats.documents[old:]
    if posts is not None:
        sizes = sizes + posts.count_left_out(wider.stats)[old:]
    # With the corpus as one more row, even a single topic's words are ranked against it.
    ranked = rank_words(np.vstack([counts / counts.sum(1, keepdims=True), frequency]), frequency, _NAMING_WORDS)
    subjects = [
        f"{', '.join(words[at] for at in ranked[row])} ({sizes[row]:.0f} documents)"
        for row in np.argsort(-sizes, kind="stable")[:_MOST_NAMED]
    ]
    return Message(
        f"The new documents hold {'a subject' if len(sizes) == 1 else f'{len(sizes)} subjects'} that the model lacks, "
        f"now mixed into its topics: {'; '.join(subjects)}. Update the earlier model with ",
        Setting("add_topics", True),
        " to give each a topic. `",
        Action("discover"),
        "` shows them before an update.",
    )


def _make_topics_of_posts(model: Fitted, posts: PostCounts | None) -> Mixture[SufficientStats] | None:
    """A topic for each post on a new subject, which holds its stand-ins."""
    if posts is None or not posts.new.any():
        return None
    counts = model.likelihood.weighting.weigh(posts.counts[posts.new]).toarray()
    documents = posts.stand_ins[posts.new].astype(float)
    return Mixture.numbered([_ALWAYS_HEADS] * len(documents), SufficientStats(counts * documents[:, None], documents))


def _give_vectors(
    em: EM, old: Mixture[SufficientStats], candidates: Mixture[SufficientStats]
) -> Mixture[SufficientStats]:
    """By one pass that shares the documents out by their words alone."""
    by_words = old.with_stats(replace(old.stats, vectors=None)).joined(candidates)
    return em.run(by_words, max_passes=1).mixture.take(range(len(old), len(by_words)))


def _join_twins(found: Mixture[SufficientStats], frequency: np.ndarray) -> Mixture[SufficientStats]:
    """With topics to spare, a fit divides a large new subject. Join the parts that are much alike."""
    from scipy.sparse.csgraph import connected_components

    alike = similarities(found.stats.counts, frequency / frequency.sum())[0] > _TWINS
    labels = connected_components(alike, directed=False)[1]
    return found.merge([np.flatnonzero(labels == label) for label in range(labels.max() + 1)])


def _measure_surprise(model: Fitted, stats: CorpusStats, posts: PostCounts | None) -> _Surprise:
    """A word's first new document does not count: it is why the word is looked at. Nor do the copied posts."""
    new = stats.document_frequency - 1
    if posts is not None:
        new -= posts.stand_ins @ (posts.counts > 0)
    unseen = np.full(len(stats.document_frequency) - len(model.words), most_documents_unseen(model))
    old = np.r_[model.document_frequency, unseen]
    sizes = np.array([[max(count_learnt(model), old.max())], [stats.filled]])
    holding = np.stack([old, np.maximum(new, 0)])
    share = holding.sum(0) / sizes.sum()
    observed = np.stack([holding, sizes - holding])
    expected = np.stack([sizes * share, sizes * (1 - share)])
    g = 2 * (observed * np.log(np.maximum(observed, 1e-9) / np.maximum(expected, 1e-9))).sum((0, 1))
    z = np.sign(holding[1] - expected[0, 1]) * np.sqrt(np.maximum(g, 0))
    return _Surprise(z, np.sqrt(holding.sum(0) + 1))
