"""The choice of k on each kind of corpus: how much of the NMI it keeps, and how steady it is."""

import sys
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.metrics import normalized_mutual_info_score

from benchmarks.common import Setting, table
from benchmarks.kinds import Case, Texts, cases
from puretopics import PureTopicModel, PureTopicsWarning

#: The share of the documents in a random sample.
_SAMPLED = 0.8


@dataclass(frozen=True)
class Outcome:
    case: Case
    classes: int
    #: The NMI at the true k, with one seed; and the mean over the seeds at the chosen k.
    given: float
    chosen: float
    #: The chosen k with each seed, and in each sample.
    by_seed: list[int]
    by_sample: list[int]
    #: The largest topic's share of the documents, with any seed.
    largest: float


def _fit(corpus: Texts, k: int | str, seed: int) -> tuple[int, np.ndarray]:
    """The number of topics, and each document's."""
    model = PureTopicModel(random_state=seed, tokenized=corpus.tokenized).set_params(n_topics=k)
    with warnings.catch_warnings(action="ignore", category=PureTopicsWarning):
        topics = model.fit_predict(corpus.texts)
    return model.n_topics_, topics


def _measure(case: Case, seeds: int) -> Outcome:
    print(f"{case.kind}: {case.name}", file=sys.stderr, flush=True)
    corpus = case.make()
    classes = len(set(corpus.labels))
    runs = [_fit(corpus, "auto", seed) for seed in range(seeds)]
    size = round(_SAMPLED * len(corpus.texts))
    return Outcome(
        case,
        classes,
        given=normalized_mutual_info_score(corpus.labels, _fit(corpus, classes, 0)[1]),
        chosen=float(np.mean([normalized_mutual_info_score(corpus.labels, topics) for _, topics in runs])),
        by_seed=[k for k, _ in runs],
        by_sample=[_fit(corpus.sample(size, seed), "auto", 0)[0] for seed in range(seeds)],
        largest=max(np.bincount(topics[topics >= 0]).max() / len(topics) for _, topics in runs),
    )


def _kept(outcomes: list[Outcome]) -> str:
    if not outcomes:
        return ""
    return f"{sum(found.chosen for found in outcomes) / sum(found.given for found in outcomes):.1%}"


def _spread(runs: list[list[int]]) -> str:
    """The geometric mean of the highest k over the lowest."""
    return f"{np.exp(np.mean([np.log(max(chosen) / min(chosen)) for chosen in runs])):.2f}×"


def _summarise(outcomes: list[Outcome]) -> Iterator[list[Any]]:
    groups: dict[str, list[Outcome]] = {}
    for found in outcomes:
        groups.setdefault(found.case.kind, []).append(found)
    for kind, group in (groups | {"**all**": outcomes}).items():
        yield [
            kind,
            _kept([found for found in group if not found.case.held_out]),
            _kept([found for found in group if found.case.held_out]),
            _kept(group),
            _spread([found.by_seed for found in group]),
            _spread([found.by_sample for found in group]),
        ]


def kinds(setting: Setting) -> str:
    outcomes = [_measure(case, setting.seeds) for case in cases(setting)]
    rows = [
        [
            found.case.kind,
            found.case.name + (" (held out)" if found.case.held_out else ""),
            found.classes,
            ", ".join(map(str, found.by_seed)),
            ", ".join(map(str, found.by_sample)),
            found.given,
            found.chosen,
            f"{found.largest:.0%}",
        ]
        for found in outcomes
    ]
    summary = ["kind", "NMI kept, tuned on", "held out", "both", "highest k ÷ lowest, seeds", "samples"]
    header = ["kind", "corpus", "true k", "k, seeds", "k, samples", "NMI, true k", "NMI, chosen k", "largest topic"]
    return f"{table(summary, _summarise(outcomes))}\n\n{table(header, rows)}"
