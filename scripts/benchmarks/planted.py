"""Corpora whose true model is known. These sections do not use the folder."""

import warnings
from typing import Any

import numpy as np

from benchmarks.ablation import changed
from benchmarks.common import Setting, fitted, table
from puretopics import PureTopicModel, PureTopicsWarning, simulate
from puretopics.options import FitOptions
from puretopics.pipeline.full_order import DirectionScan
from puretopics.pipeline.method import DEFAULT
from puretopics.planted import PlantedCorpus
from puretopics.planted import recovery as distance

_RECOVERY: dict[str, tuple[tuple[int, int, int], dict[str, Any]]] = {
    "20 independent topics, 2,000 words, 100,000 documents": ((20, 2000, 100_000), {}),
    "4 topics on a line, 300 words, 200,000 documents": ((4, 300, 200_000), {"dimension": 1}),
    "the same, overlapping more (concentration 1)": ((4, 300, 200_000), {"dimension": 1, "concentration": 1}),
    "5 topics in a plane, 300 words, 200,000 documents": ((5, 300, 200_000), {"dimension": 2}),
    "the same in a plane, concentration 1": ((5, 300, 200_000), {"dimension": 2, "concentration": 1}),
}
#: (topics, words, documents, length), and the other arguments of `simulate`.
_PURE: list[tuple[tuple[int, int, int, int], dict[str, Any]]] = [
    ((5, 500, 3000, 30), {}),
    ((10, 2000, 5000, 30), {}),
    ((5, 300, 5000, 8), {}),
    ((3, 100, 1000, 100), {}),
    ((4, 300, 5000, 20), {"concentration": 2}),
]
_MIXED: list[tuple[tuple[int, int, int, int], dict[str, Any]]] = [
    ((5, 500, 3000, 30), {"mixing": 0.1}),
    ((5, 500, 3000, 30), {"mixing": 1}),
    ((10, 2000, 3000, 10), {"mixing": 0.3}),
]


def _fitted(corpus: PlantedCorpus, **options: Any) -> PureTopicModel:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PureTopicsWarning)
        return PureTopicModel(len(corpus.weights)).set_params(**options).fit(corpus.counts)


def recovery(setting: Setting) -> str:
    rows = []
    for name, (sizes, options) in _RECOVERY.items():
        ratios = []
        for seed in range(setting.seeds):
            corpus = simulate(*sizes, **options, random_state=seed)
            truth, oracle = (corpus.vocabulary, corpus.topic_word, corpus.weights), corpus.oracle_error()
            models = [
                fitted(corpus.counts.astype(np.float32), FitOptions(sizes[0], refine=refine), method)
                for method in (DEFAULT, changed("moments", scan=DirectionScan(most_coins=1)))
                for refine in (True, False)
            ]
            ratios.append([distance(truth, (m.words, m.topic_word, m.weights), oracle).ratio for m in models])
        rows.append([name, *(f"{ratio:.2f}" for ratio in np.max(ratios, axis=0))])
    header = ["corpus", "default", "`--no-refine`", "two coins only", "two coins only, `--no-refine`"]
    random, right, runs = np.random.default_rng(0), 0, 300
    for seed in range(runs):
        k, words, length = seed % 30 + 1, int(random.choice([300, 2000])), int(random.choice([8, 30, 100]))
        corpus = simulate(k, words, 500 + k * int(random.choice([200, 600])), length, random_state=1000 + seed)
        right += _fitted(corpus, n_topics="auto").n_topics_ == k
    return f"{table(header, rows)}\n\n`-k auto` found the planted k in {right} of {runs} corpora."


def trust(setting: Setting) -> str:
    rows, answers = [], []
    for sizes, options in _PURE + _MIXED:
        pure, results = "mixing" not in options, []
        for seed in range(200 if pure else 40):
            corpus = simulate(*sizes, **options, random_state=1000 + seed)
            model = _fitted(corpus)
            truths = np.argsort(corpus.score(model).matching)
            topics, words = model.topics(), model.topic_words()
            chances = corpus.topic_word[truths[words.topic], words.word.astype(int)]
            weights = corpus.weights[truths]
            results.append(
                [
                    not model.check(corpus.counts).pure,
                    np.mean((topics.low <= weights) & (weights <= topics.high)),
                    np.mean((words.low <= chances) & (chances <= words.high)),
                ]
            )
            if options.get("concentration") and seed < 40:
                found = model.transform(corpus.counts)
                answers.append(np.stack([found.max(1), truths[found.argmax(1)] == corpus.labels]))
        name = "k={}, {:,} words, {:,} documents of {}".format(*sizes) + "".join(
            f", {k} {v}" for k, v in options.items()
        )
        shares = [f"{share:.1%}" for share in np.mean(results, axis=0)]
        rows.append([name, len(results), *(shares if pure else [shares[0], "", ""])])
    stated, right = np.hstack(answers)
    calibration = []
    for low, high in ((0, 0.6), (0.6, 0.8), (0.8, 0.95), (0.95, 0.99), (0.99, 1)):
        at = (low < stated) & (stated <= high)
        calibration.append([f"{low} to {high}", f"{at.sum():,}", float(stated[at].mean()), float(right[at].mean())])
    return "\n\n".join(
        [
            table(["corpus", "runs", "`check` rejects", "weights covered", "top words covered"], rows),
            "`assign` on the overlapping topics (concentration 2):",
            table(["probability", "documents", "mean probability", "share right"], calibration),
        ]
    )
