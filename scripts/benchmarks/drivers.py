"""Whether the intervals of drivers cover the truth, on corpora with a planted score."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.special import ndtr, ndtri

from benchmarks.common import Labelled, Setting, table
from puretopics.documents.documents import Documents
from puretopics.drivers import estimate_drivers
from puretopics.ingest.records import Batch
from puretopics.ingest.text import TextOptions
from puretopics.model.fitted import Fitted
from puretopics.options import FitOptions
from puretopics.pipeline.job import Job
from puretopics.planted import simulate
from puretopics.workspace.learning import learn

#: The documents from which the true figures are taken, and the samples that each fitted model is given.
POPULATION = 400_000
SAMPLES = 10
WORDS = 500
VOCABULARY = np.array(simulate(1, WORDS, 1).vocabulary)
TEXTS = ("ag_news_test", "arxiv8", "banking77", "stackoverflow.tokens")


@dataclass(frozen=True)
class Design:
    #: "rating", "duration" or "yes"; and "document", "sentence" or "passage".
    score: str = "rating"
    unit: str = "document"
    documents: int = 1000
    topics: int = 8
    #: The words of a unit. The higher the concentration, the more the topics overlap.
    length: int = 20
    concentration: float = 0.05
    #: The mean size of a cluster, whose documents are alike in their topics and in their scores.
    cluster: int = 1
    #: Whether the unhappy answer more often, which weights make up for.
    weighted: bool = False
    #: Whether the clusters and the weights are told.
    told: bool = True
    mode: str = "auto"


DESIGNS = {
    "a rating from 1 to 5": Design(),
    "a skewed duration": Design("duration"),
    "a rare yes": Design("yes"),
    "a rating, 15 documents a topic": Design(documents=120),
    "a duration, 15 a topic": Design("duration", documents=120),
    "a yes, 15 a topic": Design("yes", documents=120),
    "a rating, clusters of about 20": Design(cluster=20),
    "the same, without `--cluster-column`": Design(cluster=20, told=False),
    "a rating, 12 clusters": Design(documents=600, cluster=50),
    "a duration, clusters of about 20": Design("duration", cluster=20),
    "a rating, weights": Design(weighted=True),
    "the same, without `--weights`": Design(weighted=True, told=False),
    "a yes, weights and clusters": Design("yes", cluster=10, weighted=True),
    "correlated themes, a rating": Design(unit="sentence", length=6, documents=600),
    "the same, a duration": Design("duration", "sentence", length=6, documents=600),
    "the same, a yes": Design("yes", "sentence", length=6, documents=600),
    "the same, a rating, weights and clusters": Design("rating", "sentence", 600, length=6, cluster=10, weighted=True),
    "passages, a rating": Design(unit="passage", length=100, documents=200),
    "6 words, overlapping topics": Design(documents=8000, topics=5, length=6, concentration=0.5),
    "the same, overlapping more": Design(documents=8000, topics=5, length=6, concentration=1),
    "6 words, overlapping, 2,000 documents": Design(documents=2000, topics=5, length=6, concentration=0.5),
    "the same, `--mode robust`": Design(documents=2000, topics=5, length=6, concentration=0.5, mode="robust"),
}


class People(NamedTuple):
    #: (documents, topics): the units that each has on each topic.
    units: np.ndarray
    scores: np.ndarray
    weights: np.ndarray
    clusters: np.ndarray


@dataclass(frozen=True)
class World:
    design: Design
    #: (topics, words), and (topics,) their frequencies and what each adds to a standard normal feeling.
    words: np.ndarray
    frequencies: np.ndarray
    effects: np.ndarray

    def draw_people(self, size: int, random: np.random.Generator, *, is_census: bool = False) -> People:
        design = self.design
        n_clusters = size // design.cluster
        clusters = np.arange(size)
        if design.cluster > 1:
            clusters = random.choice(n_clusters, size, p=random.dirichlet(np.full(n_clusters, 4.0)))
        alike = 0.3 if design.cluster > 1 else 0

        def draw_normal(*shape: int) -> np.ndarray:
            shared = random.normal(size=(n_clusters, *shape))[clusters]
            return alike**0.5 * shared + (1 - alike) ** 0.5 * random.normal(size=(size, *shape))

        units = self._choose_topics(draw_normal(design.topics), random)
        feeling = self.weigh(units) @ self.effects + draw_normal()
        weights = np.ones(size)
        if design.weighted:  # A third are unhappier than the rest, and three times as likely to answer.
            is_unhappy = random.random(size) < (1 / 3 if is_census else 3 / 5)
            feeling -= is_unhappy
            weights = np.ones(size) if is_census else np.where(is_unhappy, 1.0, 3.0)
        scores = {
            "rating": np.clip(np.round(3.8 + feeling), 1, 5),
            "duration": np.exp(feeling),
            "yes": (feeling > 1.4).astype(float),
        }
        return People(units, scores[design.score], weights, clusters)

    def _choose_topics(self, leanings: np.ndarray, random: np.random.Generator) -> np.ndarray:
        if self.design.unit == "sentence":  # Each odd theme mostly comes with the one before it.
            leanings[:, 1::2] = 0.8 * leanings[:, ::2] + 0.6 * leanings[:, 1::2]
            units = leanings < ndtri(2 * self.frequencies)
            units[~units.any(1), 0] = True
            return units.astype(int)
        scores = np.log(self.frequencies) - np.log(-np.log(ndtr(leanings)))
        if self.design.unit == "passage":
            return random.multinomial(4, np.exp(scores) / np.exp(scores).sum(1, keepdims=True))
        return np.eye(len(self.frequencies), dtype=int)[scores.argmax(1)]

    def weigh(self, units: np.ndarray) -> np.ndarray:
        return units / units.sum(1, keepdims=True) if self.design.unit == "passage" else units.astype(float)

    def find_truth(self, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """The means and the impacts in the whole population."""
        people = self.draw_people(POPULATION, random, is_census=True)
        amounts = self.weigh(people.units)
        if self.design.unit == "sentence":
            differences = np.linalg.lstsq(np.c_[amounts, np.ones(POPULATION)], people.scores)[0][:-1]
        else:
            differences = np.linalg.lstsq(amounts, people.scores)[0] - people.scores.mean()
        return people.scores @ amounts / amounts.sum(0), amounts.mean(0) * differences

    def write(self, people: People, random: np.random.Generator) -> Batch:
        owners, topics = np.divmod(np.repeat(np.arange(people.units.size), people.units.ravel()), self.design.topics)
        words = np.empty((len(topics), self.design.length), int)
        for topic, distribution in enumerate(self.words):
            words[topics == topic] = random.choice(WORDS, words[topics == topic].shape, p=distribution)
        parts: list[list[str]] = [[] for _ in people.scores]
        for owner, unit in zip(owners, VOCABULARY[words], strict=True):
            parts[owner].append(" ".join(unit).capitalize() + ".")
        columns = {"score": people.scores, "weight": people.weights, "cluster": people.clusters}
        metadata = {name: list(map(str, values)) for name, values in columns.items()}
        return Batch(list(map(str, range(len(parts)))), texts=list(map("\n\n".join, parts)), metadata=metadata)

    def fit(self, batch: Batch) -> tuple[Fitted, np.ndarray]:
        """A model, and the planted topic of each of its rows."""
        design = self.design
        unit = design.unit
        options = FitOptions(design.topics, design.mode, sentences=unit == "sentence", passages=unit == "passage")
        model = learn(Job(batch.texts, jobs=1), TextOptions(), options)
        columns = np.searchsorted(VOCABULARY, model.words)
        return model, linear_sum_assignment(-np.sqrt(model.topic_word) @ np.sqrt(self.words[:, columns]).T)[1]


def run_trials(design: Design, seed: int) -> Iterator[tuple[float, ...]]:
    """For each sample: the shares of the means and of the impacts that are covered; and whether any topic is
    called clear once the scores are dealt out anew, so that none goes with them.

    The first is the fit's own, unless it is too small to find the topics in.
    """
    random = np.random.default_rng(seed)
    words = random.dirichlet(np.full(WORDS, design.concentration), design.topics)
    world = World(design, words, random.dirichlet(np.full(design.topics, 6.0)), random.normal(0, 0.4, design.topics))
    means, impacts = world.find_truth(random)
    batch = world.write(world.draw_people(max(design.documents, 1000), random), random)
    model, planted = world.fit(batch)
    for sample in range(SAMPLES):
        if sample or len(batch) > design.documents:
            batch = world.write(world.draw_people(design.documents, random), random)
        weights = "weight" if design.weighted and design.told else None
        clusters = "cluster" if design.cluster > 1 and design.told else None
        documents = Documents.of(model, [batch], 1)
        found = estimate_drivers(documents, "score", weights, clusters).ranked
        unrelated = estimate_drivers(documents, random.permutation(batch.metadata["score"]), weights, clusters).ranked
        told = [(one, planted[one.row]) for one in found if one.has_impact_interval]
        yield (
            float(np.mean([one.low <= means[topic] <= one.high for one, topic in told])),
            float(np.mean([one.impact_low <= impacts[topic] <= one.impact_high for one, topic in told])),
            any(one.clear for one in unrelated),
        )


def plant_on_text(corpus: Labelled, n_trials: int) -> list[Any]:
    """A score that depends on each document's class. A topic is paired with the class that it overlaps most."""
    texts, labels = corpus.read()
    classes, codes = np.unique(labels, return_inverse=True)
    model = learn(Job(texts), TextOptions(tokenized=corpus.tokenized), FitOptions(len(classes)))
    documents = Documents.of(model, Job(texts).read())
    rows = np.concatenate([block.answers.rows for block in documents])
    chances = np.vstack([block.answers.probabilities for block in documents])[rows >= 0]
    overlap = np.zeros((len(model), len(classes)))
    np.add.at(overlap, (rows[rows >= 0], codes[rows >= 0]), 1)
    paired = linear_sum_assignment(-overlap)[1]
    random = np.random.default_rng(0)
    trials = []
    for _ in range(n_trials):
        effects = random.normal(0, 0.5, len(classes))
        scores = (effects[codes] + random.normal(size=len(codes))).round(2)
        found = sorted(estimate_drivers(documents, scores).ranked, key=lambda one: one.row)
        means, low, high = np.array([(one.mean, one.low, one.high) for one in found]).T
        truths = overlap @ effects / overlap.sum(1), effects[paired]
        regressed = np.linalg.lstsq(chances, scores[rows >= 0])[0]
        covered = [np.mean((low <= truth) & (truth <= high)) for truth in truths]
        trials.append([*covered, *(np.mean((estimate - effects[paired]) ** 2) for estimate in (means, regressed))])
    of_topics, of_classes, error, other_error = np.mean(trials, axis=0)
    return [corpus.name, f"{of_topics:.1%}", f"{of_classes:.1%}", error**0.5, other_error**0.5]


def drivers(setting: Setting) -> str:
    rows: list[list[Any]] = []
    for name, design in DESIGNS.items():
        trials = [trial for seed in range(4 * setting.seeds) for trial in run_trials(design, seed)]
        rows.append([name, *(f"{covered:.1%}" for covered in np.mean(trials, axis=0))])
    return table(["documents", "means covered", "impacts covered", "a false finding"], rows)


def drivers_on_text(setting: Setting) -> str:
    rows = [plant_on_text(Labelled(setting.file(name)), 20 * setting.seeds) for name in TEXTS]
    header = ["corpus", "the topic's documents covered", "the class covered", "error", "error of regressing"]
    return table(header, rows)
