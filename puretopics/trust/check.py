"""The verdict on a model and a corpus, in figures and in plain words."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.model import inference
from puretopics.model.documents import Documents
from puretopics.model.fitted import Fitted
from puretopics.shards.local import LocalCorpus
from puretopics.shards.threads import serial_blas
from puretopics.trust.halves import Split, find_halves
from puretopics.trust.likeness import Duplicate, find_duplicates
from puretopics.trust.misfits import Misfit, find_misfits
from puretopics.trust.purity import measure_purity

LEVEL = 0.05
#: With fewer documents of two words or more, passing the test says little.
_ENOUGH = 100
_SHOWN = 10
#: Planted corpora whose documents mix topics freely come out below this.
_MOSTLY = 0.85


@dataclass(frozen=True)
class Check:
    documents: int
    #: The documents with two known words or more, which are those that the tests can use.
    tested: int
    #: Whether "one topic a document" passes at the 5% level.
    pure: bool
    p_value: float
    #: How much of the documents' variation along the topics one topic a document explains; None for k=1.
    explained: float | None
    splits: tuple[Split, ...]
    duplicates: tuple[Duplicate, ...]
    #: The documents that fit no topic, worst first; and the ids of those with no known word.
    misfits: tuple[Misfit, ...]
    empty: tuple[str, ...]
    #: False if the documents came as fractions, such as tf-idf weights, for which the tests do not hold.
    counted: bool = True
    #: The copies that the model discounts, which the tests leave out too.
    copies: int = 0
    #: The documents of dropped topics, which they also leave out; and how the first of `empty` begin.
    dropped: int = 0
    empty_texts: tuple[str, ...] = ()

    @property
    def verdict(self) -> str:
        p = "p < 0.001" if self.p_value < 0.001 else f"p = {self.p_value:.3f}"
        if not self.counted:
            return (
                "There is no verdict: the documents hold fractions, such as tf-idf weights, and the tests need "
                "counts. Fit and check the texts themselves, or plain counts."
            )
        if self.pure and self.tested < _ENOUGH:
            return f"Too few documents to tell: {self.tested} show no sign of mixing topics ({p})."
        if self.pure and self.p_value > 0.9999:
            return (
                "There is no sign of mixed documents, but the test is blunt here: documents repeat themselves "
                "less than one topic a document predicts, as short texts often do."
            )
        if self.pure:
            return f"One topic a document describes this corpus: there is no sign of mixed documents ({p})."
        if self.explained is None:
            return f"One topic does not describe this corpus ({p}). Fit more."
        share = f"explains at most {self.explained:.0%} of how documents differ along these topics"
        if self.explained >= _MOSTLY:
            return f"Some documents mix topics ({p}), so one topic a document is an approximation. It {share}."
        return (
            f"One topic a document does not describe this corpus: many documents mix topics ({p}). It {share}. "
            "Use `assign --proportions`, or a mixed model such as LDA."
        )

    def findings(self, command_line: tuple[str, str] | None = None) -> list[str]:
        """Each finding after the verdict, with what acts on it: in Python, or given the model's and the input's
        names as a shell takes them, on the command line. A finding's further lines are indented."""
        model, inputs = command_line or ("", "")

        def remedy(python: str, command: str) -> str:
            return f"\n  {f'puretopics {command}' if command_line else python}"

        lines = [
            f"Topic {split.topic} is really two: "
            + " and ".join(f"{share:.0%} ({', '.join(w)})" for share, w in zip(split.shares, split.words, strict=True))
            + ". To separate them:"
            + remedy(f"model.split({split.topic}, X)", f"edit {model} split {split.topic} {inputs}")
            for split in self.splits
        ] or ["No topic is clearly two."]
        lines += [
            f"Topics {a} and {b} are duplicates (similarity {pair.similarity:.2f}). To join them:"
            + remedy(f"model.merge({a}, {b})", f"edit {model} merge {a} {b}")
            for pair in self.duplicates[:_SHOWN]
            for a, b in [pair.topics]
        ] or ["No two topics are duplicates."]
        if len(self.duplicates) > _SHOWN:
            lines.append(f"{len(self.duplicates) - _SHOWN:,} more pairs are duplicates.")
        if self.misfits:
            quotes = [(misfit.id, misfit.text) for misfit in self.misfits]
            lines.append(
                self._quoting(len(quotes), "fit no topic, worst first", quotes)
                + "\n  If they are newer than the model, look for new subjects:"
                + remedy("model.discover(X)", f"discover {model} {inputs}")
            )
        else:
            lines.append("No document stands out as fitting no topic.")
        for count, kind in ((self.copies, "are copies"), (self.dropped, "belong to dropped topics")):
            lines += [f"{count:,} of {self.documents:,} documents {kind}, and were left out of these tests."] * bool(
                count
            )
        if self.empty:
            quotes = list(zip(self.empty, self.empty_texts, strict=False))
            lines.append(self._quoting(len(self.empty), "have no known word", quotes))
        return lines

    def to_dict(self) -> dict[str, Any]:
        return {"verdict": self.verdict, **asdict(self)}

    def __str__(self) -> str:
        return "\n".join([self.verdict, *self.findings()])

    def _quoting(self, count: int, what: str, quotes: list[tuple[str, str]]) -> str:
        shown = [f'\n  {name}: "{text}"' if text else f"\n  {name}" for name, text in quotes[:_SHOWN]]
        more = f"\n  and {count - _SHOWN:,} more" if count > _SHOWN else ""
        return f"{count:,} of {self.documents:,} documents {what}:{''.join(shown)}{more}"


def check(model: Fitted, documents: Documents, jobs: int | None = None) -> Check:
    given, documents = len(documents.ids), documents.originals()
    originals = len(documents.ids)
    if model.dropped is not None:
        has_topic = inference.best_rows(model, documents.counts) != inference.NO_TOPIC
        documents = documents.rows(has_topic | (np.diff(documents.counts.indptr) == 0))
    counts = documents.counts
    lengths = counts @ np.ones(counts.shape[1])
    if not np.any(lengths >= 2):
        raise PureTopicsError(
            f"None of the {len(lengths):,} documents has two words that the model knows, so nothing can be "
            "checked. Give documents like those it was fitted on."
        )
    with LocalCorpus.of_counts(counts, jobs) as corpus, serial_blas():
        purity = measure_purity(model, counts) if len(model) > 1 else None
        strict = model.likelihood.literal and (purity is None or purity.p_value > 1e-4)
        splits, p_value = find_halves(model, corpus, LEVEL, strict=strict)
    whole = bool(np.all(counts.data == np.rint(counts.data)))
    p_value, explained = (purity.p_value, purity.explained) if purity else (p_value, None)
    return Check(
        documents=given,
        tested=int(np.count_nonzero(lengths >= 2)),
        pure=whole and p_value >= LEVEL,
        p_value=p_value,
        explained=explained,
        splits=splits,
        duplicates=find_duplicates(model),
        misfits=find_misfits(model, documents),
        empty=tuple(documents.ids[at] for at in np.flatnonzero(lengths == 0)),
        counted=whole,
        copies=given - originals,
        dropped=originals - len(lengths),
        empty_texts=tuple(documents.openings[at] for at in np.flatnonzero(lengths == 0)[:_SHOWN]),
    )
