"""What each stage contributes on real text: the method with one part replaced."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from sklearn.metrics import normalized_mutual_info_score

from benchmarks.common import Setting, fitted, table
from puretopics.assembly.two_coins import assemble
from puretopics.model.inference import probabilities
from puretopics.options import FitOptions
from puretopics.pipeline.method import DEFAULT, Method
from puretopics.records import AssembledTopics
from puretopics.reduction.directions import Directions
from puretopics.snapshots.moments import Snapshots
from puretopics.snapshots.weighting import sublinear_tf


def changed(part: str, **constants: Any) -> Method:
    return replace(DEFAULT, **{part: replace(getattr(DEFAULT, part), **constants)})


def _clusters(
    counts: csr_matrix, seed: int | None, snapshots: Snapshots, directions: Directions, frequency: np.ndarray
) -> AssembledTopics:
    """In place of the assembled topics, the clusters of the reduction; with a seed, random ones."""
    values = csr_matrix((sublinear_tf(counts.data), counts.indices, counts.indptr), counts.shape)
    scores = values @ directions.table
    labels = (scores if seed is None else np.random.default_rng(seed).random(scores.shape)).argmax(1)
    members = np.eye(scores.shape[1], dtype=np.float32)[labels]
    words, sizes = values.T @ members + 1e-9, members.sum(0) + 1e-9
    return replace(assemble(snapshots, directions, frequency), words=words / words.sum(0), weights=sizes / sizes.sum())


def _reduction_clusters(counts: csr_matrix, seed: int) -> Method:
    return changed("moments", assemble=partial(_clusters, counts, None))


def _random_clusters(counts: csr_matrix, seed: int) -> Method:
    return changed("moments", assemble=partial(_clusters, counts, seed))


@dataclass(frozen=True)
class Variant:
    #: A method, or what makes one from the counts and the seed. Those of the second kind are not timed.
    method: Method | Callable[[csr_matrix, int], Method] = DEFAULT
    refine: bool = True
    mode: str = "auto"


VARIANTS = {
    "the whole pipeline": Variant(),
    "no refinement": Variant(refine=False),
    "no refinement, no Prony: the reduction's clusters": Variant(_reduction_clusters, refine=False),
    "no Prony: refine from the reduction's clusters": Variant(_reduction_clusters),
    "no moments: refine from random clusters": Variant(_random_clusters),
    "no surplus topics to merge": Variant(changed("reduction", surplus=False)),
    "a subspace of k dimensions, and so no surplus": Variant(changed("reduction", wide=False)),
    "surplus topics merged by likelihood": Variant(changed("search", linkage=False)),
    "documents vote for their own topic": Variant(changed("tempered", leave_one_out=False)),
    "all words have the same weight": Variant(changed("tempered", focus_power=0)),
    "long documents are not tempered": Variant(changed("tempered", full_length=1e9)),
    "`--mode exact`": Variant(mode="exact"),
    "with a round of split and merge by the coin solver": Variant(changed("search", tempered_rounds=1)),
}


def ablation(setting: Setting) -> str:
    runs: dict[str, list[tuple[float, float]]] = {name: [] for name in VARIANTS}
    for labelled in setting.corpora():
        corpus, k = labelled.counted()
        for name, variant in VARIANTS.items():
            for seed in range(setting.seeds):
                method = variant.method(corpus.counts, seed) if callable(variant.method) else variant.method
                began = perf_counter()
                model = fitted(corpus.counts, FitOptions(k, variant.mode, variant.refine, seed=seed), method)
                seconds, topics = perf_counter() - began, probabilities(model, corpus.counts).argmax(1)
                runs[name].append((normalized_mutual_info_score(corpus.labels, topics), np.log(seconds)))
    base = np.mean(runs["the whole pipeline"], axis=0)
    rows = []
    for name, results in runs.items():
        nmi, time = np.mean(results, axis=0)
        cost = "" if callable(VARIANTS[name].method) else f"{np.exp(time - base[1]):.1f}×"
        rows.append([name, nmi, f"{nmi - base[0]:+.3f}", cost])
    return table(["variant", "mean NMI", "change", "time"], rows)
