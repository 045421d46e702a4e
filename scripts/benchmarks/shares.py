"""Whether the intervals of shares cover the truth, on corpora with planted groups."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_matrix

from benchmarks.common import Setting, table
from puretopics.documents.documents import Documents
from puretopics.ingest.records import Batch
from puretopics.ingest.text import TextOptions
from puretopics.model import inference
from puretopics.model.fitted import Fitted
from puretopics.options import FitOptions
from puretopics.pipeline.job import Job
from puretopics.shares import estimate_shares
from puretopics.workspace.learning import learn


@dataclass(frozen=True)
class Design:
    length: int = 6
    #: The higher, the more the topics overlap.
    concentration: float = 0.5
    documents: int = 8000
    groups: int = 4
    topics: int = 5
    words: int = 500
    mode: str = "auto"
    #: Whether the shares are of other documents than the fit's.
    new: bool = False
    #: The documents in a cluster, which has topic weights of its own around its group's.
    cluster: int = 1
    #: "category" or "number": a column that goes with both the group and the topics, and is adjusted for.
    confounder: str | None = None
    #: Whether half of the population is a fifth of the sample, has other topics, and is weighted up.
    weighted: bool = False


DESIGNS = {
    "30 words": Design(30, 0.1, 2000),
    "30 words, groups of 25": Design(30, 0.1, 500, groups=20),
    "6 words": Design(concentration=0.1, words=2000),
    "6 words, overlapping": Design(),
    "the same, 2 groups": Design(groups=2),
    "the same, 2,000 words": Design(words=2000),
    "the same, overlapping more": Design(concentration=1),
    "the same, overlapping much": Design(concentration=2, documents=12_000, groups=3, topics=4, words=300),
    "the same, 1,000 documents": Design(documents=1000, topics=3, words=200),
    "the same, new documents": Design(new=True),
    "the same, `--mode robust`": Design(mode="robust"),
    "the same, clusters of 40": Design(cluster=40),
    "30 words, 10 clusters a group": Design(30, 0.1, 2000, cluster=50),
    "30 words, confounded by a category": Design(30, 0.1, 2000, confounder="category"),
    "30 words, confounded by a number": Design(30, 0.1, 2000, confounder="number"),
    "30 words, weighted": Design(30, 0.1, 2000, weighted=True),
    "30 words, confounded, weighted": Design(30, 0.1, 2000, confounder="category", weighted=True),
    "30 words, confounded, clusters of 10": Design(30, 0.1, 2000, cluster=10, confounder="category"),
    "30 words, weighted, clusters of 10": Design(30, 0.1, 2000, cluster=10, weighted=True),
    "30 words, all three": Design(30, 0.1, 2000, cluster=10, confounder="category", weighted=True),
    "6 words, overlapping, confounded": Design(confounder="category"),
    "6 words, overlapping, all three": Design(cluster=10, confounder="category", weighted=True),
}
#: The part of a document's topic weights that comes from the confounder, and from its half of the population.
_CONFOUNDING = 0.4
_HALF = 0.25
_CATEGORIES = 4


class Planted(NamedTuple):
    batch: Batch
    #: (groups, topics): the shares in the population, with the confounder in the standard mix if there is one.
    truth: np.ndarray


def plant_documents(design: Design, topics: np.ndarray, weights: np.ndarray, random: np.random.Generator) -> Planted:
    clusters = np.arange(design.documents) // design.cluster
    groups = clusters % design.groups
    columns: dict[str, np.ndarray] = {"group": groups, "cluster": clusters}
    own = weights[groups]
    truth = weights
    survey_weights = np.ones(design.documents)
    if design.weighted:
        halves = random.dirichlet(np.ones(design.topics), 2)
        is_rare = (random.random(clusters[-1] + 1) < 0.2)[clusters]
        survey_weights = np.where(is_rare, 4, 1) * random.lognormal(0, 0.3, design.documents)
        columns["weight"] = survey_weights
        own = (1 - _HALF) * own + _HALF * halves[is_rare.astype(int)]
        truth = (1 - _HALF) * truth + _HALF * halves.mean(0)
    if design.confounder:
        leaning = np.linspace(1, 3, design.groups)[groups[:: design.cluster]]
        values = random.beta(leaning, 4 - leaning)[clusters]
        if design.confounder == "category":
            values = np.floor(values * _CATEGORIES) / (_CATEGORIES - 1)
        columns["confounder"] = values
        ends = random.dirichlet(np.ones(design.topics), 2)
        own = (1 - _CONFOUNDING) * own + _CONFOUNDING * (np.c_[1 - values, values] @ ends)
        standard = find_standard_value(values, groups, survey_weights)
        truth = (1 - _CONFOUNDING) * truth + _CONFOUNDING * (np.array([1 - standard, standard]) @ ends)
    if design.cluster > 1:
        own = np.array([random.dirichlet(6 * row) for row in own[:: design.cluster]])[clusters]
    return Planted(write_documents(design, topics, own, columns, random), truth)


def find_standard_value(values: np.ndarray, groups: np.ndarray, weights: np.ndarray) -> float:
    """The confounder's mean in the mix that docs/shares.md describes."""
    distinct, strata = np.unique(values, return_inverse=True)
    if len(distinct) > _CATEGORIES:
        strata = strata * round(len(values) ** (1 / 3)) // len(distinct)
    masses = np.zeros((groups.max() + 1, strata.max() + 1))
    np.add.at(masses, (groups, strata), weights)
    shared = masses.all(0)
    means = np.bincount(strata, weights * values) / masses.sum(0)
    return float(np.average(means[shared], weights=1 / (1 / masses[:, shared]).sum(0)))


def write_documents(
    design: Design, topics: np.ndarray, own: np.ndarray, columns: dict[str, np.ndarray], random: np.random.Generator
) -> Batch:
    """A document for each row of topic weights."""
    labels = (random.random((len(own), 1)) > own.cumsum(1)[:, :-1]).sum(1)
    words = np.empty((len(labels), design.length), int)
    for topic, distribution in enumerate(topics):
        words[labels == topic] = random.choice(design.words, words[labels == topic].shape, p=distribution)
    rows = np.repeat(np.arange(len(labels)), design.length)
    counts = csr_matrix((np.ones(words.size, np.float32), (rows, words.ravel())), (len(labels), design.words))
    metadata = {name: list(map(str, values)) for name, values in columns.items()}
    return Batch(list(map(str, range(len(labels)))), counts=counts, metadata=metadata)


def fit_planted(design: Design, topics: np.ndarray, batch: Batch, seed: int) -> tuple[Fitted, np.ndarray]:
    """The model, and the planted topic of each of its own."""
    model = learn(Job(batch.counts), TextOptions(), FitOptions(design.topics, design.mode, seed=seed))
    likeness = np.sqrt(model.topic_word) @ np.sqrt(topics[:, list(map(int, model.words))]).T
    return model, linear_sum_assignment(-likeness)[1]


def run_trial(design: Design, seed: int) -> tuple[float, ...]:
    """Coverage, the mean squared errors of shares and of plain counting, and whether a difference's interval missed."""
    random = np.random.default_rng(seed)
    topics = random.dirichlet(np.full(design.words, design.concentration), design.topics)
    weights = random.dirichlet(np.full(design.topics, 4.0), design.groups)
    batch, truth = plant_documents(design, topics, weights, random)
    model, matches = fit_planted(design, topics, batch, seed)
    if design.new:
        batch, truth = plant_documents(design, topics, weights, random)
    truth = truth[:, matches]
    result = estimate_shares(
        Documents.of(model, [batch]),
        "group",
        cluster_column="cluster" if design.cluster > 1 else None,
        adjust_for="confounder" if design.confounder else (),
        weights="weight" if design.weighted else None,
    )
    counts = model.vocabulary.encode(batch)
    counted = np.zeros(truth.shape)
    np.add.at(counted, (np.array(batch.metadata["group"], int), inference.best_rows(model, counts)), 1)
    found = result.table
    missed = any(
        not gap.low <= truth[int(gap.group), gap.topic] - truth[int(gap.versus), gap.topic] <= gap.high
        for gap in result.differences
    )
    shown = truth[found.cells[:, 0]]
    covered = np.mean((found.low <= shown) & (shown <= found.high))
    counting = np.mean((counted / counted.sum(1, keepdims=True) - truth) ** 2)
    return float(covered), float(np.mean((found.share - shown) ** 2)), float(counting), missed


def shares(setting: Setting) -> str:
    rows: list[list[Any]] = []
    for name, design in DESIGNS.items():
        trials = [run_trial(design, seed) for seed in range(8 * setting.seeds)]
        covered, error, counting, missed = np.mean(trials, axis=0)
        rows.append([name, f"{covered:.1%}", error**0.5, counting**0.5, f"{1 - missed:.0%}"])
    return table(["documents", "covered", "error", "error of counting", "all differences covered"], rows)
