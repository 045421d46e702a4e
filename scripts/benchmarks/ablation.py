"""What each stage contributes on real text: the pipeline put together again with one thing changed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import perf_counter
from unittest.mock import patch

import numpy as np
from scipy.sparse import csr_matrix
from sklearn.metrics import normalized_mutual_info_score

from benchmarks.common import Setting, table
from puretopics.model.fitted import Fitted
from puretopics.model.inference import probabilities
from puretopics.options import FitOptions
from puretopics.pipeline import fit, search, start
from puretopics.records import Topics
from puretopics.reduction.directions import Directions
from puretopics.refine import em, scoring
from puretopics.shards.local import LocalCorpus
from puretopics.shards.shard import damp
from puretopics.snapshots.moments import Snapshots

_assemble, _robust_start, _run = start.two_coins.assemble, start.robust_start, search.Search.run


def _fit(counts: csr_matrix, options: FitOptions) -> Fitted:
    with LocalCorpus.of_counts(counts) as corpus:
        return fit.fit_counts(corpus, {}, options)


def _from_labels(counts: csr_matrix, options: FitOptions, random: bool) -> Fitted:
    """Start from the clusters of the reduction, or from random ones, in place of the assembled topics."""

    def clusters(snapshots: Snapshots, directions: Directions, frequency: np.ndarray) -> Topics:
        damped = csr_matrix((damp(counts.data), counts.indices, counts.indptr), counts.shape)
        scores = damped @ directions.table
        labels = (np.random.default_rng(options.seed).random(scores.shape) if random else scores).argmax(1)
        members = np.eye(scores.shape[1], dtype=np.float32)[labels]
        words, sizes = damped.T @ members + 1e-9, members.sum(0) + 1e-9
        return replace(
            _assemble(snapshots, directions, frequency),
            words=words / words.sum(0),
            weights=sizes / sizes.sum(),
        )

    with patch.object(start.two_coins, "assemble", clusters):
        return _fit(counts, options)


def _changed(owner: object, name: str, value: object) -> Callable[[csr_matrix, FitOptions], Fitted]:
    def variant(counts: csr_matrix, options: FitOptions) -> Fitted:
        with patch.object(owner, name, value):
            return _fit(counts, options)

    return variant


VARIANTS: dict[str, Callable[[csr_matrix, FitOptions], Fitted]] = {
    "the whole pipeline": _fit,
    "no refinement": lambda counts, options: _fit(counts, replace(options, refine=False)),
    "no refinement, no Prony: the reduction's clusters": lambda counts, options: _from_labels(
        counts, replace(options, refine=False), False
    ),
    "no Prony: refine from the reduction's clusters": lambda counts, options: _from_labels(counts, options, False),
    "no moments: refine from random clusters": lambda counts, options: _from_labels(counts, options, True),
    "no surplus topics to merge": _changed(
        fit, "robust_start", lambda survey, k, surplus, progress: _robust_start(survey, k, False, progress)
    ),
    "a subspace of k dimensions, and so no surplus": _changed(fit.Survey, "wide_rank", lambda survey, k: k),
    "documents vote for their own topic": _changed(
        search, "refine", lambda *given: partial(em.refine, sheltered=np.inf)(*given[:-1])
    ),
    "all words have the same say": _changed(scoring, "_FOCUS_POWER", 0),
    "long documents are not tempered": _changed(scoring, "_FULL_LENGTH", 1e9),
    "`--mode exact`": lambda counts, options: _fit(counts, replace(options, mode="exact")),
    "with a round of split and merge by the coin solver": _changed(
        search.Search, "run", lambda self, k: self.split_and_merge(_run(self, k), 1)
    ),
}


def ablation(setting: Setting) -> str:
    runs: dict[str, list[tuple[float, float]]] = {name: [] for name in VARIANTS}
    for labelled in setting.corpora():
        corpus, k = labelled.counted()
        for name, variant in VARIANTS.items():
            for seed in range(setting.seeds):
                began = perf_counter()
                model = variant(corpus.counts, FitOptions(k, seed=seed))
                seconds, topics = perf_counter() - began, probabilities(model, corpus.counts).argmax(1)
                runs[name].append((normalized_mutual_info_score(corpus.labels, topics), np.log(seconds)))
    base = np.mean(runs["the whole pipeline"], axis=0)
    found = {name: np.mean(results, axis=0) for name, results in runs.items()}
    rows = [
        [
            name,
            nmi,
            f"{nmi - base[0]:+.3f}",
            "" if "no Prony" in name or "no moments" in name else f"{np.exp(time - base[1]):.1f}×",
        ]
        for name, (nmi, time) in found.items()
    ]
    return table(["variant", "mean NMI", "change", "time"], rows)
