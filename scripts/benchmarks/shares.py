"""Whether the intervals of shares cover the truth, on corpora with planted groups."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_matrix

from benchmarks.common import Setting, table
from puretopics.documents.documents import Documents
from puretopics.ingest.records import Batch
from puretopics.ingest.text import TextOptions
from puretopics.model import inference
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
}


def plant_documents(design: Design, topics: np.ndarray, weights: np.ndarray, random: np.random.Generator) -> Batch:
    clusters = np.arange(design.documents) // design.cluster
    groups = clusters % design.groups
    own = weights[groups]
    if design.cluster > 1:
        own = np.array([random.dirichlet(6 * row) for row in own[:: design.cluster]])[clusters]
    labels = (random.random((len(own), 1)) > own.cumsum(1)[:, :-1]).sum(1)
    words = np.empty((len(labels), design.length), int)
    for topic, distribution in enumerate(topics):
        words[labels == topic] = random.choice(design.words, words[labels == topic].shape, p=distribution)
    rows = np.repeat(np.arange(len(labels)), design.length)
    counts = csr_matrix((np.ones(words.size, np.float32), (rows, words.ravel())), (len(labels), design.words))
    columns = {"group": list(map(str, groups)), "cluster": list(map(str, clusters))}
    return Batch(list(map(str, range(len(labels)))), counts=counts, metadata=columns)


def run_trial(design: Design, seed: int) -> tuple[float, ...]:
    """Coverage, the mean squared errors of shares and of counting, and whether a difference's interval missed."""
    random = np.random.default_rng(seed)
    topics = random.dirichlet(np.full(design.words, design.concentration), design.topics)
    weights = random.dirichlet(np.full(design.topics, 4.0), design.groups)
    batch = plant_documents(design, topics, weights, random)
    model = learn(Job(batch.counts), TextOptions(), FitOptions(design.topics, design.mode, seed=seed))
    batch = plant_documents(design, topics, weights, random) if design.new else batch
    likeness = np.sqrt(model.topic_word) @ np.sqrt(topics[:, list(map(int, model.words))]).T
    truth = weights[:, linear_sum_assignment(-likeness)[1]]
    result = estimate_shares(
        Documents.of(model, [batch]), "group", cluster_column="cluster" if design.cluster > 1 else None
    )
    counts = model.vocabulary.encode(batch)
    counted = np.zeros(truth.shape)
    np.add.at(counted, (np.array(batch.metadata["group"], int), inference.best_rows(model, counts)), 1)
    found = result.table
    missed = any(
        not gap.low <= truth[int(gap.group), gap.topic] - truth[int(gap.versus), gap.topic] <= gap.high
        for gap in result.differences
    )
    errors = (np.mean((shares - truth) ** 2) for shares in (found.share, counted / counted.sum(1, keepdims=True)))
    return float(np.mean((found.low <= truth) & (truth <= found.high))), *map(float, errors), missed


def shares(setting: Setting) -> str:
    rows: list[list[Any]] = []
    for name, design in DESIGNS.items():
        trials = [run_trial(design, seed) for seed in range(4 * setting.seeds)]
        covered, error, counting, missed = np.mean(trials, axis=0)
        rows.append([name, f"{covered:.1%}", error**0.5, counting**0.5, f"{1 - missed:.0%}"])
    return table(["documents", "covered", "error", "error of counting", "all differences covered"], rows)
