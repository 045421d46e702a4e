"""How topics compare with each other and with known classes."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score
from sklearn.metrics.cluster import contingency_matrix

from puretopics.comparison.corpus import UNLABELLED, Prepared
from puretopics.model.top_words import rank_words

TOP_WORDS = 10


def top_columns(topic_word: np.ndarray, train: Prepared) -> np.ndarray:
    """(topics, 10): every method's words are ranked by this one rule."""
    return rank_words(topic_word, train.frequency(), TOP_WORDS)


def diversity(top: np.ndarray) -> float:
    """The share of distinct words among all the topics' top words."""
    return len(np.unique(top)) / top.size


def stability(labelings: Sequence[np.ndarray]) -> float:
    """The mean ARI between every two runs; NaN for a single run."""
    scores = [adjusted_rand_score(one, other) for one, other in combinations(labelings, 2)]
    return float(np.mean(scores)) if scores else np.nan


def agreement(labels: np.ndarray, topics: np.ndarray) -> dict[str, float]:
    """NMI, ARI, and accuracy under the best one-to-one matching, over the documents that have a label."""
    known = labels != UNLABELLED
    labels = labels[known]
    topics = topics[known]
    table = contingency_matrix(labels, topics)
    return {
        "nmi": float(normalized_mutual_info_score(labels, topics)),
        "ari": float(adjusted_rand_score(labels, topics)),
        "accuracy": float(table[linear_sum_assignment(table, maximize=True)].sum() / len(labels)),
    }


def match_topics(ours: np.ndarray, theirs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each of our topics, its partner among theirs and their Bhattacharyya coefficient, from 0 to 1."""
    similarity = np.sqrt(ours) @ np.sqrt(theirs).T
    rows, partners = linear_sum_assignment(similarity, maximize=True)
    return partners, np.minimum(similarity[rows, partners], 1)
