"""puretopics alone on labelled corpora, through its own ingestion and defaults."""

from time import perf_counter
from typing import Any

import numpy as np
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

from benchmarks.common import APART, LARGE, Setting, fitted, means, table
from puretopics import PureTopicModel
from puretopics.comparison.metrics import stability
from puretopics.model.inference import probabilities
from puretopics.options import FitOptions
from puretopics.trust.likeness import find_duplicates


def quality(setting: Setting) -> str:
    rows = []
    for corpus in setting.corpora(without=[LARGE]):
        texts, labels = corpus.read()
        k = len(set(labels))
        options: dict[str, Any] = {"tokenized": corpus.tokenized}
        models = [PureTopicModel(k, random_state=seed, **options).fit(corpus.path) for seed in range(setting.seeds)]
        topics = [model.predict(texts) for model in models]
        unrefined = [
            PureTopicModel(k, refine=False, random_state=seed, **options).fit_predict(texts)
            for seed in range(setting.seeds)
        ]
        random = np.random.default_rng(0)
        shuffled = [texts[at] for at in random.permutation(len(texts))]
        others = [
            PureTopicModel(k, **options).fit(some).predict(texts) for some in (shuffled, shuffled[len(texts) // 20 :])
        ]
        rows.append(
            [
                corpus.name,
                k,
                *(float(np.mean([normalized_mutual_info_score(labels, t) for t in ts])) for ts in (topics, unrefined)),
                float(stability(topics)),
                *(float(adjusted_rand_score(topics[0], other)) for other in others),
                sum(k - len(set(found) - {-1}) for found in topics),
                sum(len(find_duplicates(model._model)) for model in models),
            ]
        )
    main = [row for row in rows if row[0] != APART]
    header = [
        "corpus",
        "k",
        "NMI",
        "NMI, `--no-refine`",
        "ARI, seeds",
        "ARI, order",
        "ARI, 5% removed",
        "empty",
        "duplicates",
    ]
    return table(header, [*main, means(main), *(row for row in rows if row[0] == APART)])


def choice(setting: Setting) -> str:
    rows: list[list[Any]] = []
    for labelled in setting.corpora():
        corpus, k = labelled.counted()
        runs = []
        for seed in range(setting.seeds):
            for wanted in (k, None):
                began = perf_counter()
                model = fitted(corpus.counts, FitOptions(wanted, seed=seed))
                seconds, topics = perf_counter() - began, probabilities(model, corpus.counts).argmax(1)
                runs.append((len(model), normalized_mutual_info_score(corpus.labels, topics), seconds))
        given, auto = np.mean(runs[::2], axis=0), np.mean(runs[1::2], axis=0)
        chosen = ", ".join(str(run[0]) for run in runs[1::2])
        rows.append([labelled.name, k, chosen, given[1], auto[1], f"{auto[2] / given[2]:.1f}×"])
    last = means(rows)
    header = ["corpus", "true k", "chosen k", "NMI, true k", "NMI, chosen k", "time over a fit at the true k"]
    return f"{table(header, [*rows, last])}\n\nThe chosen k keeps {last[4] / last[3]:.1%} of the mean NMI."


def update(setting: Setting) -> str:
    rows = []
    for corpus in setting.corpora():
        texts, labels = corpus.read()
        scores = []
        for seed in range(setting.seeds):
            shuffled = [texts[at] for at in np.random.default_rng(seed).permutation(len(texts))]
            model = PureTopicModel(len(set(labels)), random_state=seed, tokenized=corpus.tokenized)
            found = [
                model.fit(texts).predict(texts),
                model.fit(shuffled[::2]).predict(texts),
                model.partial_fit(shuffled[1::2]).predict(texts),
            ]
            scores.append([normalized_mutual_info_score(labels, topics) for topics in found])
        whole, half, updated = np.mean(scores, axis=0)
        rows.append([corpus.name, whole, half, updated, updated - whole])
    return table(["corpus", "whole", "half", "half, then update", "difference"], [*rows, means(rows)])
