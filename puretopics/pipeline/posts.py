"""Whether a post that is copied many times is on a subject that a model lacks.

Its copies show that it matters, but they say no more of its subject than one of them does. So it is judged as one
document: by whether its words are likelier in a topic of the model, or in a subject that has words of its own.
"""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.finding import Finding
from puretopics.ingest.repeats.stand_ins import Copy
from puretopics.ingest.text import choose_vocabulary, count_terms
from puretopics.mixture.score import posterior
from puretopics.mixture.stats import SufficientStats
from puretopics.model.fitted import Fitted

#: The share of a document's words that are its topic's. The others are drawn from the whole corpus.
_ON_TOPIC = 0.7
#: A new subject needs this many documents.
SMALLEST_SUBJECT = 5


@dataclass(frozen=True, eq=False)
class PostCounts:
    """The copied posts of a corpus, a row each."""

    #: (posts, words): the counts of its most faithful copy.
    counts: csr_matrix
    #: (posts,): its copies that are in the corpus, and those that are left out.
    stand_ins: np.ndarray
    left_out: np.ndarray
    #: (posts,): whether it is on a subject that the model lacks.
    new: np.ndarray

    def count_left_out(self, topics: SufficientStats) -> np.ndarray:
        """(topics,): the copies that are left out, each with the topic that its post's words suit best."""
        rows = score_topics(self.counts, topics.counts, topics.documents).argmax(1)
        return np.bincount(rows, self.left_out, len(topics.documents))


@dataclass(frozen=True)
class PostTest:
    #: The odds that the model lacks a word are this many times as high in a new subject as in an old one.
    unknown_odds: float = 10
    #: The log of the likelihood ratio that a post must reach, over the root of its number of words.
    proof: float = 1
    #: The copies by which a post is judged, and from which a new one is learnt: enough to hold a topic on their own.
    copies: int = 8

    def find_new(self, model: Fitted, found: Finding) -> dict[int, list[Copy]]:
        """For the passage of each post on a new subject, the copies that are to stand in for all."""
        wanted = max(self.copies, model.vocabulary.options.min_df or 0)
        drawn = {post.passage: post.most_faithful(wanted) for post in found.posts}
        drawn = {passage: copies for passage, copies in drawn.items() if len(copies) >= SMALLEST_SUBJECT}
        has_no_room = len(model.words) == model.vocabulary.options.max_words  # No topic could hold a post's words.
        if has_no_room or not drawn:
            return {}
        batch = found.batch([copy for copies in drawn.values() for copy in copies])
        words = find_shared_words(model, batch, [len(copies) for copies in drawn.values()])
        return dict(compress(drawn.items(), self.are_new(model, words)))

    def are_new(self, model: Fitted, words: csr_matrix) -> np.ndarray:
        """(posts,), from a 1 for each word of each. The columns are the model's words, and then any others."""
        known = words[:, : len(model.words)]
        lengths = words.getnnz(axis=1)
        unknown = lengths - known.getnnz(axis=1)
        sums = model.whole.stats
        totals = sums.weighted_counts.sum(0, dtype=float) + 1e-9
        # A new subject shares the commonest words least.
        in_new = np.sqrt(totals) / np.sqrt(totals).sum()
        old = posterior(score_topics(known, sums.weighted_counts, sums.documents))[1]
        new = known @ np.log(in_new)
        old_rate = _rate_of_unknown_words(model)
        new_rate = self.unknown_odds * old_rate / (self.unknown_odds * old_rate + 1 - old_rate)
        old += unknown * np.log(old_rate) + (lengths - unknown) * np.log(1 - old_rate)
        new += unknown * np.log(new_rate) + (lengths - unknown) * np.log(1 - new_rate)
        return new - old > self.proof * np.sqrt(np.maximum(lengths, 1))


def score_topics(words: csr_matrix, counts: np.ndarray, documents: np.ndarray) -> np.ndarray:
    """(posts, topics): the log-probability of each topic and each post's words, given the topics' sums."""
    used = np.unique(words.indices)
    totals = counts.sum(0, dtype=float) + 1e-9
    in_topic = counts[:, used] / np.maximum(counts.sum(1, keepdims=True, dtype=float), 1e-9)
    table = _ON_TOPIC * in_topic + (1 - _ON_TOPIC) * totals[used] / totals.sum()
    return words[:, used] @ np.log(table).T + np.log(documents / documents.sum() + 1e-12)


def find_shared_words(model: Fitted, copies: Batch, sizes: list[int]) -> csr_matrix:
    """For each post, whose copies are so many rows of the batch, the words that most of them hold.

    That leaves out what is filled into a template. The columns are as `PostTest.are_new` takes them.
    """
    options = replace(model.vocabulary.options, min_df=1, max_df=1.0, max_words=None, phrases=False)
    terms = count_terms(copies, model.vocabulary.options)
    every_word = choose_vocabulary(terms.frequencies(), options, replace(model.vocabulary, options=options))
    held = replace(every_word, options=model.vocabulary.options).project(terms) > 0
    posts = np.repeat(np.arange(len(sizes)), sizes)
    shares = csr_matrix((1 / np.repeat(sizes, sizes), (posts, np.arange(len(posts))))) @ held
    return (shares > 0.51).astype(float)


def count_learnt(model: Fitted) -> float:
    """The documents whose words a model has counted. Copies are in its topics' sizes, but not among these."""
    return max(min(model.whole.stats.documents.sum(), model.vocabulary.documents), model.document_frequency.max())


def measure_length(model: Fitted) -> float:
    """The mean number of known words in a model's documents."""
    return float(model.whole.stats.counts.sum(dtype=float) / count_learnt(model))


def most_documents_unseen(model: Fitted) -> float:
    """A word that the model lacks may have been in this many old documents, just below the limit that it missed."""
    vocabulary = model.vocabulary
    return model.document_frequency.min() if vocabulary.removed.get("surplus") else vocabulary.limits[0] - 1


def _rate_of_unknown_words(model: Fitted) -> float:
    """The share of a new document's words that the model will lack, though it is on an old subject.

    By Zipf's law, scale / (n (n + 1)) words are in n documents, and the rarest that the model kept give the scale.
    By Good and Turing's rule, the words in n documents will recur as often as those in n + 1 did occur.
    """
    limit = int(most_documents_unseen(model)) + 1
    scale = 2 * limit * np.count_nonzero(model.document_frequency < 2 * limit)
    unknown = scale * np.sum(1 / np.arange(2, limit + 2)) + 1
    return float(unknown / (model.document_frequency.sum() + unknown + 1))
