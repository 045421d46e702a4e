"""Grow subtopics below a model's topics, for as long as the Hankel test finds a second coin."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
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
from puretopics.taxonomy.tree import Node, build_topic_nodes, depth


@dataclass(eq=False)
class _Branch:
    """A topic or a subtopic while the tree grows."""

    sample: TopicSample
    record: Subtopic
    #: Its share of all documents.
    weight: float
    parts: list["_Branch"] = field(default_factory=list)

    def finish(self) -> Subtopic:
        return replace(self.record, parts=tuple(part.finish() for part in self.parts))


@dataclass(frozen=True)
class TreeGrower:
    #: The documents of each topic that are looked at.
    most_documents: int = 4000
    #: The Hankel test's significance, for all the branches of one level of the tree together.
    significance: float = 0.05
    #: A subtopic has at least this many documents, and this share of all.
    fewest_documents: int = 10
    least_share: float = 1 / 400
    deepest: int = 6

    def grow(self, population: Population, progress: Progress = silent) -> Fitted:
        """Any earlier subtopics are replaced."""
        model = population.model
        sample = population.sample_topics(self.most_documents)
        if not len(sample):
            raise PureTopicsError("None of these documents has a topic. Give documents like those of the fit.")
        roots = [_make_root(model, row, sample.where(sample.rows == row)) for row in range(len(model))]
        with serial_blas():
            self._grow_levels(population, roots, progress)
            topics = [
                replace(topic, subtopics=root.finish().parts) for topic, root in zip(model.topics, roots, strict=True)
            ]
            return _with_copies(model.with_topics(dict(enumerate(topics))), population, sample.totals)

    def _grow_levels(self, population: Population, roots: list[_Branch], progress: Progress) -> None:
        model = population.model
        leaves = roots
        growing = roots
        taken = model.names
        for level in range(1, self.deepest + 1):
            progress(f"Looking for subtopics, level {level}")
            for branch in growing:
                branch.parts = list(self._find_parts(model, branch, self.significance / len(growing)))
            growing = [part for branch in growing for part in branch.parts]
            if not growing:
                return
            leaves = [leaf for leaf in leaves if not leaf.parts] + growing
            records = [leaf.record for leaf in leaves]
            weights = np.array([leaf.weight for leaf in leaves])
            new_rows = range(len(leaves) - len(growing), len(leaves))
            names = name_subtopics(model, records, weights, new_rows, population.sample_text(), taken)
            for branch, name in zip(growing, names, strict=True):
                branch.record = replace(branch.record, name=name)
            taken += names

    def _find_parts(self, model: Fitted, branch: _Branch, significance: float) -> Iterator[_Branch]:
        """Two, the larger first, or none."""
        sample = branch.sample
        fewest = max(self.fewest_documents, self.least_share / branch.weight * len(sample))
        if len(sample) < 2 * fewest:
            return
        with Divider.of(sample, model) as divider:
            if divider.spectrum.stats.distinct < 2 * self.fewest_documents or divider.p_value() > significance:
                return
            stats = divider.divide(2)[1].stats
        if len(stats.documents) < 2 or stats.documents.min() < fewest:
            return
        records = [_make_record(stats, row, divider.columns) for row in np.argsort(-stats.documents, kind="stable")]
        sides = Siblings(records, model).answer(sample.counts, sample.vectors).argmax(1)
        for side, record in enumerate(records):
            yield _Branch(sample.where(sides == side), record, branch.weight * record.share)


def describe_growth(model: Fitted) -> str:
    divided = sum(bool(topic.subtopics) for topic in model.topics)
    if not divided:
        return "No topic has subtopics that these documents can prove."
    return f"Found subtopics in {divided} of the {len(model)} topics, down to level {depth(model)}."


def _make_root(model: Fitted, row: int, sample: TopicSample) -> _Branch:
    entries = model.likelihood.weighting.entries(Shard.of(sample.counts))
    counts = entries.scatter(np.ones(len(sample)))
    record = Subtopic(model.names[row], 1, entries.words, counts, len(sample) + 1e-3)
    return _Branch(sample, record, float(model.weights[row]))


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


def _with_copies(model: Fitted, population: Population, originals: np.ndarray) -> Fitted:
    """Copies do not shape the subtopics, but each counts in their shares. Each topic has so many `originals`."""
    tops = build_topic_nodes(model)
    found = population.count_copies(partial(_count_by_node, model))
    if not np.any(found):
        return model
    copies = dict(zip(_walk(tops), np.asarray(found).tolist(), strict=True))

    def count_within(node: Node) -> float:
        return sum(copies[inner] for inner in _walk([node]))

    def recount(parent: Node, size: float) -> Iterator[Subtopic]:
        """The parts of a node that has `size` originals."""
        for child in parent.children:
            assert child.subtopic is not None
            own = size * child.subtopic.share
            share = max(own + count_within(child), 0.5) / max(size + count_within(parent), 1)
            yield replace(child.subtopic, share=share, parts=tuple(recount(child, own)))

    grown = zip(model.topics, tops, originals.tolist(), strict=True)
    topics = [replace(topic, subtopics=tuple(recount(top, size))) for topic, top, size in grown]
    return model.with_topics(dict(enumerate(topics)))


def _count_by_node(model: Fitted, counts: csr_matrix, vectors: np.ndarray | None) -> np.ndarray:
    """For each topic and subtopic, the documents that end in it."""
    places = TreeLevel(model, depth(model)).place(counts, vectors, inference.answer(model, counts, vectors))
    ends = Counter(node.id for node in places.nodes if node)
    return np.array([ends[node.id] for node in _walk(build_topic_nodes(model))])


def _walk(tops: list[Node]) -> list[Node]:
    return [node for top in tops for node, _ in top.walk()]
