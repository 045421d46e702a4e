"""Grow one level of subtopics below a model's topics.

The heaviest part is divided in two, again and again, where the Hankel test finds a second coin in it. A topic's
subtopics are the parts that are left of it in the end. The steps between are not kept, for nobody could read them.
"""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.documents.sample import Population, TopicSample
from puretopics.errors import PureTopicsError
from puretopics.mixture.stats import SufficientStats
from puretopics.model import inference
from puretopics.model.fitted import Fitted
from puretopics.naming.namer import name_subtopics
from puretopics.options import Progress, silent
from puretopics.records import Subtopic
from puretopics.shards.shard import Shard
from puretopics.shards.threads import serial_blas
from puretopics.taxonomy.dividing import Divider
from puretopics.taxonomy.levels import Siblings, TreeLevel
from puretopics.taxonomy.tree import SUBTOPICS, build_topic_nodes


@dataclass(frozen=True, eq=False)
class _Part:
    """A topic, or some of it, while the tree grows."""

    #: The topic's.
    row: int
    sample: TopicSample
    #: With its share of the topic.
    record: Subtopic
    #: Its share of all documents.
    weight: float


@dataclass(frozen=True)
class TreeGrower:
    #: The documents of each topic that are looked at.
    most_documents: int = 4000
    #: The Hankel test's significance, which is divided among all the parts that there are at the time.
    significance: float = 0.05
    #: A subtopic has at least this many documents, and this share of all.
    fewest_documents: int = 10
    least_share: float = 1 / 200
    #: The most subtopics of one topic, and of all together.
    most_in_topic: int = 8
    most_in_tree: int = 60

    def grow(self, population: Population, progress: Progress = silent) -> Fitted:
        """Any earlier subtopics are replaced."""
        model = population.model
        sample = population.sample_topics(self.most_documents)
        if not len(sample):
            raise PureTopicsError("None of these documents has a topic. Give documents like those of the fit.")
        with serial_blas():
            progress("Looking for subtopics")
            parts = self._divide_topics(model, sample)
            progress("Naming the subtopics")
            return _with_copies(_with_subtopics(population, parts), population, sample.totals)

    def _divide_topics(self, model: Fitted, sample: TopicSample) -> list[_Part]:
        """Heaviest first. A topic that was not divided is one part."""
        parts = [_make_root(model, row, sample.where(sample.rows == row)) for row in range(len(model))]
        untried = [part for part in parts if not model.topics[part.row].is_remainder]
        while untried:
            part = max(untried, key=lambda part: part.weight)
            untried.remove(part)
            if not self._has_room(parts, part.row):
                continue
            if halves := self._find_halves(model, part, self.significance / len(parts)):
                parts.remove(part)
                parts += halves
                untried += halves
        return sorted(parts, key=lambda part: -part.weight)

    def _has_room(self, parts: list[_Part], row: int) -> bool:
        """Whether the topic in this row may have one part more."""
        sizes = Counter(part.row for part in parts)
        sizes[row] += 1
        subtopics = sum(size for size in sizes.values() if size > 1)
        return sizes[row] <= self.most_in_topic and subtopics <= self.most_in_tree

    def _find_halves(self, model: Fitted, part: _Part, significance: float) -> list[_Part]:
        """Two, or none."""
        sample = part.sample
        fewest = max(self.fewest_documents, self.least_share / part.weight * len(sample))
        if len(sample) < 2 * fewest:
            return []
        with Divider.of(sample, model) as divider:
            if divider.spectrum.stats.distinct < 2 * self.fewest_documents or divider.p_value() > significance:
                return []
            em, estimate = divider.divide(2)
        stats = em.prior.without_habits(estimate.stats)
        if len(stats.documents) < 2 or stats.documents.min() < fewest:
            return []
        records = [_make_record(stats, row, divider.columns) for row in range(2)]
        sides = Siblings(records, model).answer(sample.counts, sample.vectors, sample.strata).argmax(1)
        halves = []
        for side, record in enumerate(records):
            of_topic = replace(record, share=part.record.share * record.share)
            halves.append(_Part(part.row, sample.where(sides == side), of_topic, part.weight * record.share))
        return halves


def describe_growth(model: Fitted) -> str:
    sizes = [len(topic.subtopics) for topic in model.topics if topic.subtopics]
    if not sizes:
        return "No topic has subtopics that these documents can prove."
    return f"Found subtopics in {len(sizes)} of the {len(model)} topics, {sum(sizes)} in all."


def _make_root(model: Fitted, row: int, sample: TopicSample) -> _Part:
    entries = model.likelihood.weighting.entries(Shard.of(sample.counts))
    counts = entries.scatter(np.ones(len(sample)))
    record = Subtopic(model.names[row], 1, entries.words, counts, len(sample) + 1e-3)
    return _Part(row, sample, record, float(model.weights[row]))


def _make_record(stats: SufficientStats, row: int, columns: np.ndarray) -> Subtopic:
    used = stats.counts[row] > 1e-3
    return Subtopic(
        name="",
        share=float(stats.documents[row] / stats.documents.sum()),
        columns=columns[used],
        counts=stats.counts[row, used].astype(np.float32),
        documents=float(stats.documents[row]),
        vector=Subtopic.round_vector(stats.vectors, row),
    )


def _with_subtopics(population: Population, parts: list[_Part]) -> Fitted:
    """The parts of each divided topic become its subtopics. They are named among all the others."""
    model = population.model
    sizes = Counter(part.row for part in parts)
    places = [place for place, part in enumerate(parts) if sizes[part.row] > 1]
    subtopics: list[list[Subtopic]] = [[] for _ in model.topics]
    if places:
        records = [part.record for part in parts]
        weights = np.array([part.weight for part in parts])
        names = name_subtopics(model, records, weights, places, population.sample_text(), model.names)
        for place, name in zip(places, names, strict=True):
            subtopics[parts[place].row].append(replace(records[place], name=name))
    topics = [replace(topic, subtopics=tuple(own)) for topic, own in zip(model.topics, subtopics, strict=True)]
    return model.with_topics(dict(enumerate(topics)))


def _with_copies(model: Fitted, population: Population, originals: np.ndarray) -> Fitted:
    """Copies do not shape the subtopics, but each counts in their shares. Each topic has so many `originals`."""
    if not any(topic.subtopics for topic in model.topics):
        return model
    found = population.count_copies(partial(_count_by_subtopic, model))
    if not np.any(found):
        return model
    copies = iter(np.asarray(found).tolist())
    topics = []
    for topic, size in zip(model.topics, originals.tolist(), strict=True):
        sizes = {part: size * part.share + next(copies) for part in topic.subtopics}
        whole = sum(sizes.values())
        largest_first = sorted(sizes, key=lambda part: -sizes[part])
        subtopics = tuple(replace(part, share=sizes[part] / whole) for part in largest_first)
        topics.append(replace(topic, subtopics=subtopics))
    return model.with_topics(dict(enumerate(topics)))


def _count_by_subtopic(
    model: Fitted, counts: csr_matrix, vectors: np.ndarray | None, strata: np.ndarray | None
) -> np.ndarray:
    """The documents of each subtopic, topic by topic."""
    places = TreeLevel(model, SUBTOPICS).place(
        counts, vectors, strata, inference.answer(model, counts, vectors, strata)
    )
    ends = Counter(node.id for node in places.nodes if node)
    return np.array([ends[node.id] for top in build_topic_nodes(model) for node in top.children])
