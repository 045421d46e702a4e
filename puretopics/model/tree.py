"""A model's topics as a tree: a few groups above them, and the subtopics that were grown below them.

Level 0 is the topics, level -1 the groups, and levels from 1 the subtopics. A document's subtopic lies within its
topic, and its topic within its group.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from numbers import Integral
from string import ascii_uppercase

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.errors import PureTopicsError
from puretopics.mixture.merge import find_linkage
from puretopics.mixture.score import Scorer, WordView, posterior
from puretopics.mixture.stats import SufficientStats
from puretopics.mixture.vectors import VectorView
from puretopics.model.fitted import Fitted
from puretopics.model.inference import Answers
from puretopics.model.names import names, scored_words
from puretopics.naming.names import compose_names, pooled
from puretopics.records import Subtopic
from puretopics.shards.shard import Shard

GROUPS = -1
#: With fewer topics, each is a group of its own.
_FEWEST_GROUPED = 4
_SIZE_POWER = 0.5


@dataclass(frozen=True)
class Node:
    #: A group's letter, a topic's number, or a subtopic's path such as "3.1.2".
    id: str
    level: int
    name: str
    #: Its share of all documents.
    weight: float
    children: tuple["Node", ...] = ()

    def walk(self, parent: str | None = None) -> Iterator[tuple["Node", str | None]]:
        """Itself and all below it, each with the id of its parent."""
        yield self, parent
        for child in self.children:
            yield from child.walk(self.id)


def tree(model: Fitted) -> tuple[Node, ...]:
    """The groups, by falling weight. They are made from the topics as they stand."""
    named, groups, words = names(model), _groups(model), scored_words(model)
    phrases = [topic.phrases or words[row] for row, topic in enumerate(model.topics)]
    several = [group for group in groups if len(group) > 1]
    made = iter(compose_names([pooled([phrases[r] for r in g], model.weights[g].tolist()) for g in several], named))
    topics = [
        Node(str(topic.number), 0, name, float(weight), _nodes(topic.subtopics, str(topic.number), 1, float(weight)))
        for topic, name, weight in zip(model.topics, named, model.weights, strict=True)
    ]
    letters = ("".join(letters) for size in (1, 2) for letters in product(ascii_uppercase, repeat=size))
    return tuple(
        Node(
            letter,
            GROUPS,
            next(made) if len(group) > 1 else named[group[0]],
            float(model.weights[group].sum()),
            tuple(topics[row] for row in group),
        )
        for letter, group in zip(letters, groups, strict=False)
    )


def depth(model: Fitted) -> int:
    return max((part.depth for topic in model.topics for part in topic.subtopics), default=0)


class Level:
    """Gives documents their place at one level. Where a branch ends above it, its documents stay at that end."""

    def __init__(self, model: Fitted, level: int) -> None:
        if isinstance(level, bool) or not isinstance(level, Integral) or not GROUPS <= level <= depth(model):
            deeper = (
                f"1 to {depth(model)} (subtopics)"
                if depth(model)
                else "none below: `fit --tree` or `edit MODEL grow INPUT` looks for subtopics (in Python, `grow`)"
            )
            raise PureTopicsError(f"There is no level {level!r}. The model has -1 (groups), 0 (topics), and {deeper}.")
        self._model: Fitted = model
        self._level: int = level
        self._groups: tuple[Node, ...] = tree(model)
        self._rows: dict[str, int] = {str(number): row for row, number in enumerate(model.numbers)}
        self._scorers: dict[str, tuple[np.ndarray, Scorer]] = {}

    def place(
        self, counts: csr_matrix, answers: Answers, vectors: np.ndarray | None = None
    ) -> tuple[list[Node | None], np.ndarray]:
        """Each document's node, and the chance that it is the document's."""
        nodes, chances = np.full(len(answers.rows), None), answers.probabilities.max(1)
        for group in self._groups:
            rows = [self._rows[topic.id] for topic in group.children]
            if self._level == GROUPS:
                within = np.isin(answers.rows, rows)
                nodes[within], chances[within] = group, answers.probabilities[within][:, rows].sum(1)
                continue
            for row, topic in zip(rows, group.children, strict=True):
                at = np.flatnonzero(answers.rows == row)
                self._descend(topic, self._model.topics[row].subtopics, (counts, vectors), at, nodes, chances)
        return nodes.tolist(), chances

    def _descend(
        self,
        node: Node,
        parts: Sequence[Subtopic],
        documents: tuple[csr_matrix, np.ndarray | None],
        at: np.ndarray,
        nodes: np.ndarray,
        chances: np.ndarray,
    ) -> None:
        nodes[at] = node
        if node.level == self._level or not parts or not len(at):
            return
        likelihood = self._model.likelihood
        if node.id not in self._scorers:
            self._scorers[node.id] = sibling_scorer(parts, self._model)
        columns, scorer = self._scorers[node.id]
        counts, vectors = documents
        shard = Shard.of(counts[at][:, columns], vectors=None if vectors is None else vectors[at])
        odds = posterior(scorer.score(shard) * likelihood.soften(likelihood.weighting.lengths(shard))[:, None])[0]
        chances[at] *= odds.max(1)
        for place, (child, part) in enumerate(zip(node.children, parts, strict=True)):
            self._descend(child, part.parts, documents, at[odds.argmax(1) == place], nodes, chances)


def sibling_scorer(parts: Sequence[Subtopic], model: Fitted) -> tuple[np.ndarray, Scorer]:
    """The columns of the words that these subtopics hold, and their score on those words alone."""
    likelihood, columns = model.likelihood, np.unique(np.concatenate([part.columns for part in parts]))
    counts = np.stack([part.dense(columns[-1] + 1)[columns] for part in parts])
    stats = SufficientStats(counts, np.array([part.documents for part in parts]))
    # Subtopics do not keep document frequencies, and weighted counts are near them.
    prior = likelihood.prior(counts.sum(0), counts.sum(0), len(parts))
    view = WordView(likelihood, likelihood.log_probabilities(stats, prior).evidence())
    vectors = np.array([part.vector for part in parts]) if all(part.vector for part in parts) else None
    second = () if vectors is None or model.vectors is None else (VectorView(model.vectors, vectors),)
    return columns, Scorer((view, *second), np.log([part.share for part in parts]))


def _nodes(parts: Sequence[Subtopic], above: str, level: int, weight: float) -> tuple[Node, ...]:
    return tuple(
        Node(path, level, part.name, weight * part.share, _nodes(part.parts, path, level + 1, weight * part.share))
        for path, part in ((f"{above}.{place}", part) for place, part in enumerate(parts, 1))
    )


def _groups(model: Fitted) -> list[np.ndarray]:
    """About √k groups of rows, cut where the cost of merging jumps most."""
    k = len(model)
    groups = [np.array([row]) for row in range(k)]
    if k >= _FEWEST_GROUPED:
        stats = model.sums.sufficient()
        prior = model.likelihood.prior(stats.counts.sum(0), model.document_frequency, k)
        joins = find_linkage(stats, model.likelihood, prior, 1, _SIZE_POWER)
        costs = np.log([cost for _, _, cost in reversed(joins.steps)])
        sizes = range(max(round(0.9 * k**0.5), 2), min(round(1.5 * k**0.5), k - 1) + 1)
        groups = joins.members(max(sizes, key=lambda size: costs[size - 2] - costs[size - 1]))
    groups = [group[np.argsort(-model.weights[group], kind="stable")] for group in groups]
    return sorted(groups, key=lambda group: -model.weights[group].sum())
