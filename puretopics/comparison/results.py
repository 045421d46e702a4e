"""The outcome of a comparison, and the words in which the terminal and the page both tell it."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from puretopics.comparison.plan import TITLES, Plan


@dataclass(frozen=True)
class Measure:
    name: str
    title: str
    #: "higher" or "lower".
    better: str
    format: str
    meaning: str


MEASURES = (
    Measure("seconds", "fit seconds", "lower", ",.3f", "From counts to a fitted model, on one core."),
    Measure("npmi", "NPMI coherence", "higher", ".3f", "Whether top words occur within 10 words of each other."),
    Measure("c_v", "C_v coherence", "higher", ".3f", "Whether top words keep the same company."),
    Measure("diversity", "diversity", "higher", ".3f", "The share of distinct words among all top words."),
    Measure("perplexity", "perplexity", "lower", ",.1f", "Surprise at half of a held-out document, given the rest."),
    Measure("stability", "stability", "higher", ".3f", "Whether other seeds group the documents alike (ARI)."),
    Measure("nmi", "NMI", "higher", ".3f", "The information that topics and labels share."),
    Measure("ari", "ARI", "higher", ".3f", "Agreement with the labels on pairs of documents; 0 is chance."),
    Measure("accuracy", "accuracy", "higher", ".3f", "Documents labelled right, with one topic for each class."),
)


@dataclass(frozen=True)
class Pair:
    """One of our topics, and the topic of a peer that was matched to it."""

    topic: int
    words: list[str]
    peer_topic: int
    peer_words: list[str]
    similarity: float


@dataclass(frozen=True)
class Comparison:
    plan: Plan
    training_documents: int
    test_documents: int
    words: int
    #: For each method and measure, a value a seed, or one for all seeds; NaN where it does not apply.
    runs: dict[str, dict[str, list[float]]]
    #: For each peer, at the first seed.
    pairs: dict[str, list[Pair]]
    lda_passes: list[int]
    notes: list[str]

    def titles(self) -> list[str]:
        return [TITLES[method] for method in self.runs]

    def measures(self) -> list[Measure]:
        return [measure for measure in MEASURES if measure.name in self.runs["puretopics"]]

    def means(self, measure: Measure) -> list[float]:
        return [float(np.mean(runs[measure.name])) for runs in self.runs.values()]

    def cells(self, measure: Measure) -> list[str]:
        return ["n/a" if np.isnan(mean) else format(mean, measure.format) for mean in self.means(measure)]

    def best(self, measure: Measure) -> list[str]:
        """The titles of the methods whose mean prints as the best one does."""
        means = self.means(measure)
        cells = self.cells(measure)
        if np.isnan(means).all():
            return []
        winner = np.nanargmax(means) if measure.better == "higher" else np.nanargmin(means)
        return [title for title, cell in zip(self.titles(), cells, strict=True) if cell == cells[winner]]

    def headline(self) -> str:
        seeds = "one seed" if self.plan.seeds == 1 else f"means of {self.plan.seeds} seeds"
        return (
            f"{self.plan.n_topics} topics from {self.training_documents:,} documents and "
            f"{self.words:,} words, with {self.test_documents:,} more documents held out; {seeds}."
        )

    def verdicts(self) -> list[str]:
        """A sentence a peer. One method is ahead only if its worst seed beats the other's best."""
        return [self._verdict(peer) for peer in self.pairs]

    def topic_rows(self) -> list[dict[str, Any]]:
        return [{"peer": peer} | asdict(pair) for peer, pairs in self.pairs.items() for pair in pairs]

    def to_dict(self) -> dict[str, Any]:
        methods: dict[str, dict[str, float | None]] = {method: {} for method in self.runs}
        for measure in self.measures():
            for scores, mean in zip(methods.values(), self.means(measure), strict=True):
                scores[measure.name] = mean if np.isfinite(mean) else None
        return {
            "n_topics": self.plan.n_topics,
            "seeds": self.plan.seeds,
            "training_documents": self.training_documents,
            "test_documents": self.test_documents,
            "words": self.words,
            "methods": methods,
            "lda_passes": self.lda_passes,
            "verdicts": self.verdicts(),
            "notes": self.notes,
            "topics": self.topic_rows(),
        }

    def _verdict(self, peer: str) -> str:
        groups: dict[str, list[str]] = {"ahead on": [], "behind on": [], "too close to call on": []}
        for measure in self.measures():
            sign = 1 if measure.better == "higher" else -1
            ours, theirs = (sign * np.array(self.runs[name][measure.name]) for name in ("puretopics", peer))
            if np.isnan(ours).any() or np.isnan(theirs).any():
                continue
            alike = format(ours.mean(), measure.format) == format(theirs.mean(), measure.format)
            overlapping = ours.min() <= theirs.max() and theirs.min() <= ours.max()
            if alike or overlapping:
                groups["too close to call on"].append(measure.title)
            else:
                groups["ahead on" if ours.min() > theirs.max() else "behind on"].append(measure.title)
        parts = [f"{place} {', '.join(titles)}" for place, titles in groups.items() if titles]
        return f"Against {TITLES[peer]}, puretopics is {'; '.join(parts)}."
