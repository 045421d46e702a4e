"""Give documents their place in the tree. A document's subtopic lies within its topic, and that within its group."""

from collections import defaultdict
from collections.abc import Sequence
from numbers import Integral
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.advice import Action, Message, Setting
from puretopics.documents.blocks import Block
from puretopics.errors import PureTopicsError
from puretopics.mixture.score import WordView, posterior
from puretopics.mixture.scoring import build_scorer
from puretopics.mixture.stats import SufficientStats
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC, Answers
from puretopics.model.judging import measure_softening
from puretopics.notices import Notify, log_notice
from puretopics.records import Subtopic
from puretopics.shards.shard import Shard
from puretopics.taxonomy.tree import GROUPS, SUBTOPICS, Node, build_topic_nodes, build_tree, depth, list_ends


class Places(NamedTuple):
    #: (documents,): each one's `Node` or None, and the chance that it is the document's.
    nodes: np.ndarray
    chances: np.ndarray


class Siblings:
    """Decides among the subtopics of one parent, by the words that they hold."""

    def __init__(self, parts: Sequence[Subtopic], model: Fitted) -> None:
        self._likelihood = model.likelihood
        # Known topics that stayed empty, and were then merged, hold no word.
        columns = np.unique(np.concatenate([part.columns for part in parts]))
        self._columns = columns if len(columns) else np.zeros(1, int)
        counts = np.stack([part.dense(len(model.words))[self._columns] for part in parts])
        stats = SufficientStats(counts, np.maximum([part.documents for part in parts], 1e-3))
        source = self._likelihood.from_sums(stats, None if model.habits is None else model.habits[:, self._columns])
        words = WordView(self._likelihood, source.evidence(), strata=source.strata)
        vectors = np.array([part.vector for part in parts]) if all(part.vector for part in parts) else None
        self._scorer = build_scorer(words, np.array([part.share for part in parts]), model.vectors, vectors)

    def answer(self, counts: csr_matrix, vectors: np.ndarray | None, strata: np.ndarray | None) -> np.ndarray:
        """(documents, subtopics): the chance of each, for documents of their parent."""
        shard = Shard.of(counts[:, self._columns], vectors=vectors, strata=strata)
        return posterior(self._scorer.score(shard) * measure_softening(shard, self._likelihood))[0]


class TreeLevel:
    """One level of the tree. Where a branch ends above it, its documents stay at that end."""

    def __init__(self, model: Fitted, level: int, notify: Notify = log_notice) -> None:
        _check_level(model, level, notify)
        self._model: Fitted = model
        self._level: int = level
        self._tops: list[Node] = build_tree(model) if level == GROUPS else build_topic_nodes(model)
        self._siblings: dict[Node, Siblings] = {}
        #: Those that a document can be given.
        self.nodes: list[Node] = list_ends(self._tops, level)

    def find_mentions(self, block: Block) -> np.ndarray:
        """(rows, nodes): whether each row has the node, itself or in any of its parts."""
        columns = {node: column for column, node in enumerate(self.nodes)}
        found = [columns.get(node, NO_TOPIC) for node in self.place_block(block.parts or block).nodes]
        table = block.gather_parts(np.array(found, int), len(self.nodes))
        for row, topic_row in zip(*block.find_further(), strict=True):
            table[row, columns[self._find_main_node(topic_row)]] = True
        return table

    def _find_main_node(self, row: int) -> Node:
        """The largest on a topic's branch, for a theme that a person gave and that no piece shows."""
        on_branch = (node for node in self.nodes if any(below.row == row for below, _ in node.walk()))
        return max(on_branch, key=lambda node: node.weight)

    def place_block(self, block: Block) -> Places:
        """A document with parts gets the largest node on its main topic's branch, and that node's share of it."""
        parts = block.parts
        if parts is None:
            return self.place(block.counts, block.vectors, block.strata, block.answers)
        parents = np.searchsorted(block.units.parents, parts.units.parents)
        sizes = parts.sizes * (parts.answers.rows != NO_TOPIC)
        nodes, chances = self.place_block(parts)
        masses: dict[tuple[int, Node], float] = defaultdict(float)
        for parent, node, mass in zip(parents, nodes, sizes * chances, strict=True):
            masses[parent, node] += mass
        best = np.full(len(block), None)
        largest = np.zeros(len(block))
        on_branch = (parts.answers.rows == block.answers.rows[parents]) & (sizes > 0)
        for parent, node in zip(parents[on_branch], nodes[on_branch], strict=True):
            if masses[parent, node] > largest[parent]:
                best[parent] = node
                largest[parent] = masses[parent, node]
        shares = largest / np.maximum(np.bincount(parents, sizes, len(block)), 1e-30)
        self._place_runners_up(block.answers, Places(best, shares))
        return Places(best, shares)

    def place(
        self, counts: csr_matrix, vectors: np.ndarray | None, strata: np.ndarray | None, answers: Answers
    ) -> Places:
        places = Places(np.full(len(answers.rows), None), answers.probabilities.max(1))
        for top in self._tops:
            if top.row is not None:
                self._descend(top, counts, vectors, strata, np.flatnonzero(answers.rows == top.row), places)
                continue
            rows = np.array([topic.row for topic in top.children])
            within = np.isin(answers.rows, rows)
            places.nodes[within] = top
            places.chances[within] = answers.probabilities[within][:, rows].sum(1)
        return places

    def _place_runners_up(self, answers: Answers, places: Places) -> None:
        """A topic may fill most of a document and be first in none of its parts. The document then stays at the top."""
        for at in np.flatnonzero((answers.rows != NO_TOPIC) & ~places.nodes.astype(bool)):
            row = answers.rows[at]
            places.nodes[at] = next(top for top in self._tops if any(node.row == row for node, _ in top.walk()))
            places.chances[at] = answers.probabilities[at, row]

    def _descend(
        self,
        node: Node,
        counts: csr_matrix,
        vectors: np.ndarray | None,
        strata: np.ndarray | None,
        members: np.ndarray,
        places: Places,
    ) -> None:
        """Fill in the places of a node's `members`, which are rows of the counts."""
        places.nodes[members] = node
        if node.level == self._level or not node.children or not len(members):
            return
        if node not in self._siblings:
            self._siblings[node] = Siblings([child.subtopic for child in node.children if child.subtopic], self._model)
        own_vectors = None if vectors is None else vectors[members]
        odds = self._siblings[node].answer(counts[members], own_vectors, None if strata is None else strata[members])
        places.chances[members] *= odds.max(1)
        for side, child in enumerate(node.children):
            self._descend(child, counts, vectors, strata, members[odds.argmax(1) == side], places)


def _check_level(model: Fitted, level: int, notify: Notify) -> None:
    """A level below the deepest is an error only if the subtopics have still to be looked for."""
    deepest = depth(model)
    was_grown = deepest > 0 or model.request.tree
    is_level = isinstance(level, Integral) and not isinstance(level, bool) and level >= GROUPS
    if not is_level or (level > deepest and not was_grown):
        raise PureTopicsError(
            f"There is no level {level!r}. The model has -1 (groups), 0 (topics), and ", _describe_depth(deepest)
        )
    if level > deepest:
        holds = "subtopics" if deepest else "topics"
        notify(f"The tree has no level {level}, so the rows are of its deepest: level {deepest} ({holds}).")


def _describe_depth(deepest: int) -> str:
    if deepest > SUBTOPICS:
        return f"1 to {deepest} (subtopics)."
    if deepest:
        return "1 (subtopics)."
    return Message("none below. To look for subtopics, fit with ", Setting("tree", True), ", or use: ", Action("grow"))
