"""The verdict on a model and a corpus, in figures and in plain words."""

from dataclasses import asdict, dataclass
from typing import Any

from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError
from puretopics.options import Progress, silent
from puretopics.shards.local import LocalCorpus
from puretopics.shards.threads import serial_blas
from puretopics.trust.halves import Split, find_halves
from puretopics.trust.likeness import Duplicate, find_duplicates
from puretopics.trust.misfits import Misfit
from puretopics.trust.purity import measure_purity
from puretopics.trust.survey import SHOWN, survey_documents

LEVEL = 0.05
#: With fewer documents of two words or more, passing the test says little.
ENOUGH = 100
#: Planted corpora whose documents mix topics freely come out below this.
MOSTLY = 0.85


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
    #: The size of the sample on which mixing and splits were tested; 0 if they were tested on all of `tested`.
    sampled: int = 0
    #: What was tested and counted: "document", or "passage" for a model of passages. Ids are always documents'.
    unit: str = "document"

    @property
    def verdict(self) -> str:
        sample = f" The tests used a sample of {self.sampled:,} of the {self.tested:,} documents."
        return (self._judgement() + sample * bool(self.sampled and self.counted)).replace("document", self.unit)

    @property
    def blunt(self) -> bool:
        """Whether the documents repeat themselves so little that mixing could not show."""
        return self.pure and self.p_value > 0.9999

    def _judgement(self) -> str:
        p = "p < 0.001" if self.p_value < 0.001 else f"p = {self.p_value:.3f}"
        if not self.counted:
            return (
                "There is no verdict: the documents hold fractions, such as tf-idf weights, and the tests need "
                "counts. Fit and check the texts themselves, or plain counts."
            )
        if self.pure and self.tested < ENOUGH:
            return f"Too few documents to tell: {self.tested} show no sign of mixing topics ({p})."
        if self.blunt:
            return (
                "There is no sign of mixed documents, but the test is blunt here: documents repeat themselves "
                "less than one topic a document predicts, as short texts often do."
            )
        if self.pure:
            return f"One topic a document describes this corpus: there is no sign of mixed documents ({p})."
        if self.explained is None:
            return f"One topic does not describe this corpus ({p}). Fit more."
        share = f"explains at most {self.explained:.0%} of how documents differ along these topics"
        if self.explained >= MOSTLY:
            return f"Some documents mix topics ({p}), so one topic a document is an approximation. It {share}."
        return (
            f"One topic a document does not describe this corpus: many documents mix topics ({p}). It {share}. "
            "Use `assign --proportions`, or a mixed model such as LDA."
        )

    def findings(self, command_line: tuple[str, str] | None = None, *, quote: bool = True) -> list[str]:
        """Each finding after the verdict, with what acts on it: in Python, or given the model's and the input's
        names as a shell takes them, on the command line. A finding's further lines are indented.

        Without `quote`, no document is named or quoted.
        """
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
            for pair in self.duplicates[:SHOWN]
            for a, b in [pair.topics]
        ] or ["No two topics are duplicates."]
        if len(self.duplicates) > SHOWN:
            lines.append(f"{len(self.duplicates) - SHOWN:,} more pairs are duplicates.")
        if self.misfits:
            quotes = [(misfit.id, misfit.text) for misfit in self.misfits[:SHOWN]] * quote
            lines.append(
                self._quoting(len(self.misfits), "fit no topic" + ", worst first" * quote, quotes)
                + "\n  If they are newer than the model, look for new subjects:"
                + remedy("model.discover(X)", f"discover {model} {inputs}")
            )
        else:
            lines.append(f"No {self.unit} stands out as fitting no topic.")
        for count, kind in ((self.copies, "are copies"), (self.dropped, "belong to dropped topics")):
            lines += [f"{count:,} of {self.documents:,} {self.unit}s {kind}, and were left out of these tests."] * bool(
                count
            )
        if self.empty:
            quotes = list(zip(self.empty, self.empty_texts, strict=False)) * quote
            lines.append(self._quoting(len(self.empty), "have no known word", quotes))
        return lines

    def to_dict(self) -> dict[str, Any]:
        return {"verdict": self.verdict, **asdict(self)}

    def __str__(self) -> str:
        return "\n".join([self.verdict, *self.findings()])

    def _quoting(self, count: int, what: str, quotes: list[tuple[str, str]]) -> str:
        if not quotes:
            return f"{count:,} of {self.documents:,} {self.unit}s {what}."
        shown = [f'\n  {name}: "{text}"' if text else f"\n  {name}" for name, text in quotes[:SHOWN]]
        more = f"\n  and {count - SHOWN:,} more" if count > SHOWN else ""
        return f"{count:,} of {self.documents:,} {self.unit}s {what}:{''.join(shown)}{more}"


def check(documents: Documents, progress: Progress = silent) -> Check:
    model = documents.model
    survey = survey_documents(model, documents)
    progress("Checking")
    unit = model.unit.value
    if not survey.tested:
        raise PureTopicsError(
            f"None of the {survey.kept:,} {unit}s has two words that the model knows, so nothing can be "
            "checked. Give documents like those it was fitted on."
        )
    with LocalCorpus.of_counts(survey.sample, documents.jobs) as corpus, serial_blas():
        purity = measure_purity(model, survey.sample) if len(model) > 1 else None
        strict = model.likelihood.literal and (purity is None or purity.p_value > 1e-4)
        splits, p_value = find_halves(model, corpus, LEVEL, strict=strict)
    p_value, explained = (purity.p_value, purity.explained) if purity else (p_value, None)
    return Check(
        documents=len(documents),
        tested=survey.tested,
        pure=survey.whole and p_value >= LEVEL,
        p_value=p_value,
        explained=explained,
        splits=splits,
        duplicates=find_duplicates(model),
        misfits=survey.misfits,
        empty=survey.empty,
        counted=survey.whole,
        copies=len(documents) - survey.originals,
        dropped=survey.originals - survey.kept,
        empty_texts=survey.empty_texts,
        sampled=survey.sample.shape[0] if survey.sample.shape[0] < survey.tested else 0,
        unit=unit,
    )
