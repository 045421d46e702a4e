"""How often the test for a trend cries wolf, and how often it finds one, on planted corpora."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.common import Setting, table
from benchmarks.shares import Design, fit_planted, write_documents
from puretopics.documents.documents import Documents
from puretopics.ingest.records import Batch
from puretopics.shares import Shares, estimate_shares

_WORDS = Design(length=10, concentration=0.3, documents=2400)
_YEARS = 12
_USUAL = np.array([0.1, 0.3, 0.3, 0.25, 0.05])

Course = Callable[[np.ndarray], np.ndarray]

#: The first topic's share, by time from 0 to 1.
COURSES: dict[str, Course] = {
    "flat": lambda time: np.full(len(time), 0.1),
    "steady rise": lambda time: 0.05 + 0.15 * time,
    "late rise": lambda time: np.where(time > 0.8, 0.4, 0.02),
    "peak": lambda time: 0.05 + 0.6 * time * (1 - time),
}


@dataclass(frozen=True)
class Sampling:
    #: The number of clusters, if there are any; and whether each writes in all years, or in its own few.
    clusters: int | None = None
    span: bool = False
    weighted: bool = False
    #: Whether a channel with other topics takes over in time, and is adjusted for.
    confounded: bool = False


SAMPLINGS = {
    "independent": Sampling(),
    "weighted, confounded": Sampling(weighted=True, confounded=True),
    "40 unequal clusters, one after another": Sampling(40),
    "the same, weighted, confounded": Sampling(40, weighted=True, confounded=True),
    "300 unequal clusters, one after another": Sampling(300),
    "8 unequal clusters, each in all years": Sampling(8, span=True),
}


def plant_years(sampling: Sampling, course: Course, topics: np.ndarray, random: np.random.Generator) -> Batch:
    size = _WORDS.documents
    years = np.arange(size) * _YEARS // size
    time = years / (_YEARS - 1)
    first = course(time)
    own = np.c_[first, np.outer(1 - first, _USUAL[1:] / _USUAL[1:].sum())]
    columns: dict[str, np.ndarray] = {"year": 2000 + years}
    if sampling.confounded:
        columns["channel"] = random.random(size) < 0.2 + 0.6 * time
        own = np.where(columns["channel"][:, None], own[:, [0, 4, 2, 3, 1]], own)
    if sampling.weighted:
        columns["weight"] = random.lognormal(0, 0.5, size)
    if sampling.clusters:
        clusters = random.choice(sampling.clusters, size, p=random.dirichlet(np.full(sampling.clusters, 2.0)))
        columns["cluster"] = clusters if sampling.span else np.sort(clusters)
        # A seventh of the documents of a cluster take the topic that it favours, on average; of some, most do.
        favourites = np.eye(len(_USUAL))[random.choice(len(_USUAL), sampling.clusters, p=_USUAL)]
        strength = random.beta(1, 6, (sampling.clusters, 1))[columns["cluster"]]
        own = (1 - strength) * own + strength * favourites[columns["cluster"]]
    return write_documents(_WORDS, topics, own, columns, random)


def trends(setting: Setting) -> str:
    random = np.random.default_rng(0)
    topics = random.dirichlet(np.full(_WORDS.words, _WORDS.concentration), _WORDS.topics)
    model, matches = fit_planted(
        _WORDS, topics, write_documents(_WORDS, topics, np.tile(_USUAL, (8000, 1)), {}, random), 0
    )
    planted = matches.tolist().index(0)

    def estimate(sampling: Sampling, course: Course) -> Shares:
        return estimate_shares(
            Documents.of(model, [plant_years(sampling, course, topics, random)]),
            "year",
            cluster_column="cluster" if sampling.clusters else None,
            adjust_for="channel" if sampling.confounded else (),
            weights="weight" if sampling.weighted else None,
        )

    rows: list[list[Any]] = []
    for name, sampling in SAMPLINGS.items():
        flat = [estimate(sampling, COURSES["flat"]) for _ in range(50 * setting.seeds)]
        rates = [
            np.mean([any(trend.clear for trend in result.trends) for result in flat]),
            np.mean([any(change.clear for change in result.changes) for result in flat]),
            np.mean([trend.low <= 0 <= trend.high for result in flat for trend in result.trends]),
        ]
        for course in list(COURSES.values())[1:]:
            rates.append(np.mean([estimate(sampling, course).trends[planted].clear for _ in range(10 * setting.seeds)]))
        rows.append([name, *(f"{rate:.0%}" for rate in rates)])
    return table(["documents", "false trend", "false change", "slopes covered", *list(COURSES)[1:]], rows)
