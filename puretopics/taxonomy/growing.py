"""Grow subtopics below a model's topics, for as long as the Hankel test finds a second coin."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.errors import PureTopicsError
from puretopics.ingest.records import Batch
from puretopics.ingest.text_sample import TextSample
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import Sums
from puretopics.model.edits import with_names
from puretopics.model.fitted import Fitted, Parameters
from puretopics.model.names import composed
from puretopics.model.tree import depth, sibling_scorer
from puretopics.naming.phrases import find_phrases
from puretopics.options import Progress, silent
from puretopics.records import Subtopic
from puretopics.shards.shard import Shard
from puretopics.shards.threads import serial_blas
from puretopics.taxonomy.dividing import Divider
from puretopics.taxonomy.members import TopicSample, draw_from_batches


@dataclass(eq=False)
class _Branch:
    """A topic or a subtopic while the tree grows."""

    sample: TopicSample
    record: Subtopic
    parts: list["_Branch"] = field(default_factory=list)

    def grown(self) -> Subtopic:
        return replace(self.record, parts=tuple(part.grown() for part in self.parts))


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

    def grow_from(self, model: Fitted, batches: Iterable[Batch], progress: Progress = silent) -> Fitted:
        sample, texts = draw_from_batches(model, batches, self.most_documents)
        if not len(sample.rows):
            raise PureTopicsError("None of these documents has a topic. Give documents like those of the fit.")
        return self.grow(model, sample, texts, progress)

    def grow(self, model: Fitted, sample: TopicSample, texts: TextSample, progress: Progress = silent) -> Fitted:
        """Any earlier subtopics are replaced."""
        model = with_names(model)
        roots = [
            _Branch(own, _record(model, own.counts, 1, topic.name or ""))
            for topic, own in ((topic, sample.where(sample.rows == row)) for row, topic in enumerate(model.topics))
        ]
        leaves = dict(zip(roots, model.weights.tolist(), strict=True))
        growing, taken = list(roots), [root.record.name for root in roots]
        with serial_blas():
            for level in range(1, self.deepest + 1):
                progress(f"Looking for subtopics, level {level}")
                for branch in growing:
                    branch.parts = list(self._parts(model, branch, leaves[branch], self.significance / len(growing)))
                for branch in (branch for branch in growing if branch.parts):
                    weight = leaves.pop(branch)
                    leaves |= {part: weight * part.record.share for part in branch.parts}
                if not (growing := [part for branch in growing for part in branch.parts]):
                    break
                taken += _name(model, growing, leaves, texts, taken)
        grown = zip(model.topics, roots, strict=True)
        return model.with_topics({row: replace(t, subtopics=root.grown().parts) for row, (t, root) in enumerate(grown)})

    def _parts(self, model: Fitted, branch: _Branch, weight: float, significance: float) -> Iterator[_Branch]:
        documents = len(branch.sample.rows)
        fewest = max(self.fewest_documents, self.least_share / weight * documents)
        if documents < 2 * fewest:
            return
        with Divider.of(branch.sample, model) as divider:
            if divider.spectrum.stats.distinct < 2 * self.fewest_documents or divider.p_value() > significance:
                return
            _, estimate = divider.divide(2)
        if len(estimate) < 2 or estimate.stats.documents.min() < fewest:
            return
        records, stats = [], estimate.stats
        for row in np.argsort(-stats.documents, kind="stable"):
            used, size = stats.counts[row] > 1e-3, float(stats.documents[row])
            columns, counts = divider.columns[used], stats.counts[row, used].astype(np.float32)
            vector = () if stats.vectors is None else tuple(stats.vectors[row].round(3).tolist())
            records.append(Subtopic("", size / float(stats.documents.sum()), columns, counts, size, vector=vector))
        columns, scorer = sibling_scorer(records, model)
        sides = scorer.score(Shard.of(branch.sample.counts[:, columns], vectors=branch.sample.vectors)).argmax(1)
        yield from (_Branch(branch.sample.where(sides == side), record) for side, record in enumerate(records))


def describe_growth(model: Fitted) -> str:
    divided = sum(bool(topic.subtopics) for topic in model.topics)
    if not divided:
        return "No topic has subtopics that these documents can prove."
    return f"Found subtopics in {divided} of the {len(model)} topics, down to level {depth(model)}."


def _record(model: Fitted, counts: csr_matrix, share: float, name: str) -> Subtopic:
    entries = model.likelihood.weighting.entries(Shard.of(counts))
    return Subtopic(name, share, entries.words, entries.scatter(np.ones(counts.shape[0])), counts.shape[0] + 1e-3)


def _name(
    model: Fitted, new: Sequence[_Branch], leaves: dict[_Branch, float], texts: TextSample, taken: list[str]
) -> list[str]:
    """Name the new branches as if all the leaves were the topics of one model."""
    counts = np.stack([leaf.record.dense(len(model.words)).astype(np.float32) for leaf in leaves])
    documents = np.array([leaf.record.documents for leaf in leaves])
    sums, likelihood = Sums(counts, counts, counts, documents, documents), model.likelihood
    prior = likelihood.prior(counts.sum(0, dtype=float), model.document_frequency, len(leaves))
    distributions, evidence = likelihood.published(counts, sums.sufficient(), prior)
    flat = replace(
        model,
        mixture=Mixture.numbered([model.coins[0]] * len(leaves), sums),
        parameters=Parameters.of(distributions, np.array(list(leaves.values())), evidence),
        decision=None,
    )
    rows = [list(leaves).index(branch) for branch in new]
    names = composed(flat, rows, find_phrases(flat, texts, rows), taken)
    for branch, name in zip(new, names, strict=True):
        branch.record = replace(branch.record, name=name)
    return names
