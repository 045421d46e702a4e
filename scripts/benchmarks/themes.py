"""Texts with several themes: a model of sentences, beside LDA's and BERTopic's proportions at their best threshold."""

import gzip
import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from benchmarks.common import Labelled, Setting, means, table
from benchmarks.passages import gensim_proportions, tomotopy_proportions
from benchmarks.vectors import find_kept
from puretopics import PureTopicModel
from puretopics.comparison.corpus import prepare
from puretopics.ingest.records import Batch
from puretopics.ingest.text import TextOptions
from puretopics.ingest.vectors.encoders import MINILM

_CORPORA = ("restaurant_sentences", "laptop_reviews", "mixsnips")
#: A topic is given to the theme that it correlates with most, if by more than this.
_LEAST_CORRELATION = 0.15
_THRESHOLDS = np.r_[0.01, 0.02, 0.035, np.arange(0.05, 0.61, 0.025)]
_OURS = ("sentences", "sentences, MiniLM", "whole texts", "whole texts, MiniLM")
_METHODS = (*_OURS, "gensim LDA", "tomotopy LDA", "BERTopic")


def themes(setting: Setting) -> str:
    found = np.array([_measure(setting, name) for name in _CORPORA])
    correlations = [[name, *row] for name, row in zip(_CORPORA, found[..., 0].tolist(), strict=True)]
    errors = [[name, *row] for name, row in zip(_CORPORA, found[..., 1].tolist(), strict=True)]
    in_points = [[name, *(f"{100 * error:.1f}" for error in row)] for name, *row in [*errors, means(errors)]]
    return "\n\n".join(
        [
            "Mean correlation with the themes' labels:",
            table(["corpus", *_METHODS], [*correlations, means(correlations)]),
            "Mean error of the themes' shares, in points:",
            table(["corpus", *_METHODS], in_points),
            "banking77's queries, each on one subject, that get exactly one topic:",
            table(["k", "words", "MiniLM"], _count_single(setting)),
        ]
    )


def judge(mentions: np.ndarray, labels: np.ndarray) -> tuple[float, float]:
    """The mean correlation and the mean error in a share, given (texts, topics) and (texts, themes) of 0 and 1."""
    correlations = _correlate(mentions, labels)
    owners = np.where(correlations.max(1) > _LEAST_CORRELATION, correlations.argmax(1), -1)
    coded = np.stack([mentions[:, owners == theme].any(1) for theme in range(labels.shape[1])], axis=1)
    return float(np.diag(_correlate(coded, labels)).mean()), float(np.abs(coded.mean(0) - labels.mean(0)).mean())


def _correlate(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Of each column of one with each of the other; 0 for a constant."""
    one = one - one.mean(0)
    other = other - other.mean(0)
    return one.T @ other / np.maximum(np.outer(np.linalg.norm(one, axis=0), np.linalg.norm(other, axis=0)), 1e-12)


def _measure(setting: Setting, name: str) -> list[Any]:
    """For each of `_METHODS`, what `judge` gives."""
    with gzip.open(setting.file(f"themes/{name}"), "rt", encoding="utf-8") as lines:
        rows = list(map(json.loads, lines))
    texts = [row["text"] for row in rows]
    names = sorted({label for row in rows for label in row["labels"]})
    labels = np.array([[label in row["labels"] for label in names] for row in rows])
    k = 2 * len(names)
    ours = [
        _measure_ours(PureTopicModel(k, sentences=sentences, encoder=encoder), texts, labels, setting.seeds)
        for sentences in (True, False)
        for encoder in (None, MINILM)
    ]
    counted = prepare([Batch([""] * len(texts), texts)], TextOptions(), keep_repeats=True)
    seeds = range(setting.seeds)
    gensim = [_judge_best(gensim_proportions(counted, k, seed), labels) for seed in seeds]
    tomotopy = [_judge_best([tomotopy_proportions(counted, k, seed)], labels) for seed in seeds]
    with np.load(find_kept(setting.rivals, f"{name} proportions.npz")) as kept:
        bertopic = _judge_best(kept.values(), labels)
    return [*ours, np.mean(gensim, axis=0), np.mean(tomotopy, axis=0), bertopic]


def _measure_ours(model: PureTopicModel, texts: list[str], labels: np.ndarray, seeds: int) -> np.ndarray:
    """A seed hardly changes a fit, but a few texts can. So each further fit leaves out a random tenth."""
    found = []
    for seed in range(seeds):
        kept = np.random.default_rng(seed).random(len(texts)) < (0.9 if seed else 1)
        model.fit([text for text, is_kept in zip(texts, kept, strict=True) if is_kept])
        found.append(judge(_find_mentions(model, texts), labels))
    return np.mean(found, axis=0)


def _find_mentions(model: PureTopicModel, texts: list[str]) -> np.ndarray:
    return model.assign(texts, wide=True).filter(like="has_topic_").to_numpy(bool)


def _judge_best(tables: Iterable[np.ndarray], labels: np.ndarray) -> tuple[float, float]:
    """Of all these (texts, topics) proportions and all thresholds, the one that the labels favour."""
    return max(judge(proportions >= threshold, labels) for proportions in tables for threshold in _THRESHOLDS)


def _count_single(setting: Setting) -> list[list[str]]:
    texts, _ = Labelled(setting.file("banking77")).read()
    models = [PureTopicModel(sentences=True, encoder=encoder) for encoder in (None, MINILM)]
    rows = []
    for k in ("auto", 77):
        shares = [np.mean(_find_mentions(one.set_params(n_topics=k).fit(texts), texts).sum(1) == 1) for one in models]
        cells = (f"{share:.1%} (k={model.n_topics_})" for share, model in zip(shares, models, strict=True))
        rows.append([str(k), *cells])
    return rows
