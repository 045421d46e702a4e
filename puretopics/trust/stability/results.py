"""How often each topic comes back, in figures and in plain words."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

from puretopics.advice import Action, Message, Setting
from puretopics.notices import counted, enumerate_words, quoted

if TYPE_CHECKING:
    import pandas


class Verdict(StrEnum):
    STABLE = "stable"
    #: It comes back in the resamples, but not with a few topics more or fewer.
    DEPENDS_ON_K = "depends on k"
    DOUBTFUL = "doubtful"
    UNSTABLE = "unstable"
    #: It has figures, but no fit is expected to find it: it is a remainder, or corrections made it.
    NOT_JUDGED = "not judged"
    UNTESTED = "untested"


_WEAK = (Verdict.UNSTABLE, Verdict.DOUBTFUL, Verdict.DEPENDS_ON_K)
#: What is said of the topics of each origin but "fitted".
_ORIGINS = {
    "known": "The refits were told of your known topics, as the fit was, which helps them to come back",
    "merged": "A topic that you merged counts as coming back even if it does so in pieces",
    "split": "Your splits were made again in each refit",
    "corrected": "What your corrections made is not judged; its figures say how often a fit finds it unaided",
    "remainder": "A remainder holds what fits nowhere else, and is not judged",
}


@dataclass(frozen=True)
class TopicStability:
    topic: int
    name: str
    #: "fitted", "known", "merged", "split", "corrected" or "remainder".
    origin: str
    #: Its documents, passages or sentences among those that the refits drew from.
    units: int
    verdict: str
    #: In how many resamples it came back, and in how many refits at nearby k. None if it is untested.
    returns: int | None = None
    nearby_returns: int | None = None
    #: The mean over the resamples of the units that it shares with its match, over those that either holds.
    overlap: float | None = None
    #: What happened most often when it did not come back: "splits", "joins", "shrinks" or "dissolves".
    fate: str | None = None
    #: The topic that it then joined, or with which most of its lost units went. It may be one that was dropped.
    partner: int | None = None
    fate_times: int = 0
    #: Whether that was in the refits at nearby k, and not in the resamples.
    fate_at_nearby_k: bool = False


@dataclass(frozen=True)
class Stability:
    topics: tuple[TopicStability, ...]
    #: The number of topics in each resample, and how many resamples were fitted.
    n_topics: int
    resamples: int
    #: The number of topics in each of the other refits.
    nearby_k: tuple[int, ...]
    #: The refits that the documents could not support, which count for nothing.
    failed: int
    #: The part of the documents that each refit saw.
    share: float
    #: What the refits drew from, and whether that was a sample of the input.
    unit: str
    units: int
    sampled: bool
    #: Whether the documents were so few that runs of their passages or sentences were drawn.
    in_runs: bool
    #: Whether the input is all that the model learnt from, and no more.
    own_input: bool
    #: Whether the model has vectors that the refits lacked.
    without_vectors: bool
    #: Whether it was fitted across a column, of which this input has none of the values.
    without_groups: bool

    @property
    def summary(self) -> str:
        """The outcome, and how it was measured."""
        if not self.resamples:
            return f"There is no stability to measure: fewer than two topics have enough {self.unit}s in this input."
        return " ".join([*self._count_verdicts(), *self._describe_design()])

    def table(self) -> tuple[list[str], list[list[str]]]:
        """The header and the rows, as they are shown."""
        rows = [
            [
                str(one.topic),
                one.name,
                "" if one.returns is None else f"{one.returns}/{self.resamples}",
                "" if one.returns is None or not self.nearby_k else f"{one.nearby_returns}/{len(self.nearby_k)}",
                str(one.verdict),
                self._abridge_fate(one),
            ]
            for one in self.topics
        ]
        return ["topic", "name", "resamples", "nearby k", "verdict", "when it does not come back"], rows

    def findings(self) -> list[str]:
        """What happens to each topic that is not stable, with what acts on it; and how edits were allowed for."""
        weak = [one for verdict in _WEAK for one in self.topics if one.verdict == verdict]
        findings: list[str] = []
        advised: set[frozenset[int | None]] = set()
        for one in weak:
            pair = frozenset((one.topic, one.partner if one.fate == "joins" else None))
            findings.append(Message(self._describe_fate(one), "" if pair in advised else self._advise(one)))
            advised.add(pair)
        for origin, remark in _ORIGINS.items():
            if numbers := [str(one.topic) for one in self.topics if one.origin == origin and one.returns is not None]:
                findings.append(f"{remark}: {'topic' if len(numbers) == 1 else 'topics'} {', '.join(numbers)}.")
        return findings

    def frame(self) -> pandas.DataFrame:
        """A row a topic."""
        import pandas

        frame = pandas.DataFrame([asdict(one) | {"verdict": str(one.verdict)} for one in self.topics])
        return frame.astype(dict.fromkeys(("returns", "nearby_returns", "partner"), "Int64") | {"overlap": float})

    def __str__(self) -> str:
        header, rows = self.table()
        widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in (header, *rows)]
        return "\n".join([self.summary, *(lines if self.resamples else ()), *self.findings()])

    def _count_verdicts(self) -> Iterator[str]:
        judged = [one for one in self.topics if one.verdict in (Verdict.STABLE, *_WEAK)]
        stable = [one for one in judged if one.verdict == Verdict.STABLE]
        if not judged:
            return
        held = sum(one.units for one in stable) / sum(one.units for one in self.topics)
        verb = "is stable, and holds" if len(stable) == 1 else "are stable, and hold"
        yield f"{len(stable)} of {counted(len(self.topics), 'topic')} {verb} {held:.0%} of the {self.unit}s."

    def _describe_design(self) -> Iterator[str]:
        drawn = f"{self.unit}s, drawn in runs since the documents are so few" if self.in_runs else "documents"
        sizes = list(map(str, sorted(set(self.nearby_k))))
        others = f", and {counted(len(self.nearby_k), 'time')} with {enumerate_words(sizes, 'or')}" if sizes else ""
        yield (
            f"The model was fitted again on a random {self.share:.0%} of the {drawn}: "
            f"{counted(self.resamples, 'time')} with {counted(self.n_topics, 'topic')}{others}."
        )
        yield f"A topic comes back if it and one of the refit share over half of the {self.unit}s that either holds."
        if self.sampled:
            yield f"The input is large, so the refits drew from a sample of {self.units:,} {self.unit}s."
        if not self.own_input:
            yield "The input is not just what the model learnt from, so this tells whether it shows the same topics."
        if self.without_vectors:
            yield "The refits had no vectors, unlike the fit, so the topics may look less stable than they are."
        if self.without_groups:
            yield "The input lacks the groups that the model was fitted across, so their habits shaped the refits."
        if self.failed:
            yield f"The documents were too few for {counted(self.failed, 'more refit')}."

    def _abridge_fate(self, one: TopicStability) -> str:
        if one.returns is None:
            return f"too few different {self.unit}s"
        if one.fate is None:
            return ""
        partner = f" {one.partner}" if self._find(one.partner) else " a dropped topic"
        return one.fate + (partner if one.fate == "joins" else "") + (" at other k" if one.fate_at_nearby_k else "")

    def _describe_fate(self, one: TopicStability) -> str:
        returns = f"comes back in {one.returns} of {self.resamples} resamples"
        if one.fate_at_nearby_k:
            returns += f", but in {one.nearby_returns} of {len(self.nearby_k)} refits at nearby k"
        partner = self._mention(one.partner)
        leaning = "" if one.partner is None else f", most of all to {partner}"
        fates = {
            "splits": "it falls into two topics or more",
            "joins": f"it joins {partner}",
            "shrinks": f"only a core of it stays, and its other {self.unit}s go elsewhere{leaning}",
            "dissolves": f"it dissolves: its {self.unit}s scatter{leaning}",
        }
        fate = f"In {one.fate_times} of the others {fates[str(one.fate)]}."
        return f"Topic {one.topic} {quoted(one.name)} {returns}. {fate}"

    def _advise(self, one: TopicStability) -> str:
        if one.fate in ("splits", "shrinks"):
            return Message(" To divide it:\n  ", Action("split", (one.topic,)))
        if one.fate == "joins" and (partner := self._find(one.partner)):
            return Message(" To make them one:\n  ", Action("merge", (partner.topic, one.topic)))
        read = Action("documents", settings=(Setting("topic", one.topic),))
        if one.verdict != Verdict.UNSTABLE:
            return Message(" Read it before you report on it:\n  ", read)
        return Message(
            " Read it, and drop it if it has no one subject:\n  ", read, "\n  ", Action("drop", (one.topic,))
        )

    def _mention(self, number: int | None) -> str:
        other = self._find(number)
        return "a topic that you dropped" if other is None else f"topic {other.topic} {quoted(other.name)}"

    def _find(self, number: int | None) -> TopicStability | None:
        return next((one for one in self.topics if one.topic == number), None)
