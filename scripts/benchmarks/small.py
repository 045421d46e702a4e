"""Small corpora, drawn from the labelled ones."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from sklearn.metrics import normalized_mutual_info_score

from benchmarks.common import Setting, means, table
from puretopics import PureTopicModel, PureTopicsWarning


def samples(labels: np.ndarray, count: int) -> Iterator[np.ndarray]:
    """The places of 300 random documents from at most 8 random classes."""
    for seed in range(count):
        random = np.random.default_rng(seed)
        classes = random.permutation(np.unique(labels))[:8]
        yield random.permutation(np.flatnonzero(np.isin(labels, classes)))[:300]


def small(setting: Setting) -> str:
    rows: list[list[Any]] = []
    for corpus in setting.corpora():
        texts, labels = corpus.read()
        scores, chosen = [], []
        for at in samples(labels, setting.seeds):
            models = [PureTopicModel(k, tokenized=corpus.tokenized) for k in (len(set(labels[at])), "auto")]
            with warnings.catch_warnings(action="ignore", category=PureTopicsWarning):
                found = [model.fit_predict([texts[place] for place in at]) for model in models]
            scores.append([normalized_mutual_info_score(labels[at], topics) for topics in found])
            chosen.append(str(models[1].n_topics_))
        rows.append([corpus.name, ", ".join(chosen), *np.mean(scores, axis=0)])
    last = means(rows)
    header = ["corpus", "chosen k", "NMI, true k", "NMI, chosen k"]
    return f"{table(header, [*rows, last])}\n\nThe chosen k keeps {last[3] / last[2]:.1%} of the mean NMI."
