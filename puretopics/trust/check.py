"""The verdict on a model and a corpus, in figures and in plain words."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from puretopics.advice import Action, Message, Remedy, Setting, reword
from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError
from puretopics.flags import in_flags
from puretopics.ingest.units import Unit
from puretopics.options import Progress, silent
from puretopics.pipeline.hints import SEVERAL_THEMES
from puretopics.pipeline.mixing import holds_several_themes
from puretopics.shards.local import LocalCorpus
from puretopics.shards.threads import serial_blas
from puretopics.trust.census import SHOWN, sample_counts, take_census
from puretopics.trust.halves import Split, find_halves
from puretopics.trust.likeness import Duplicate, find_duplicates
from puretopics.trust.misfits import Misfit, find_misfits
from puretopics.trust.purity import measure_purity
from puretopics.trust.stability.results import Stability

LEVEL = 0.05
#: With fewer documents of two words or more, passing the test says little.
ENOUGH = 100
#: Planted corpora whose documents mix topics freely come out below this.
MOSTLY = 0.85
#: Below this p-value the corpus is not taken to follow the model, even in exact mode.
_SURELY_MIXED = 1e-4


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
    #: What was tested and counted: "document", "passage" or "sentence". Ids are always documents'.
    unit: str = "document"
    #: Whether the sentences of one text often have different topics.
    several_themes: bool = False
    #: How often each topic comes back in refits, if that was asked for.
    stability: Stability | None = None

    @property
    def verdict(self) -> str:
        if not (self.sampled and self.counted):
            return self._judge()
        sample = f" The tests used a sample of {self.sampled:,} of the {self.tested:,} {self.unit}s."
        return Message(self._judge(), sample)

    @property
    def blunt(self) -> bool:
        """Whether the documents repeat themselves so little that mixing could not show."""
        return self.pure and self.p_value > 0.9999

    @property
    def _is_mixed(self) -> bool:
        """Whether the verdict is that many documents mix topics."""
        return self.counted and not self.pure and self.explained is not None and self.explained < MOSTLY

    def findings(self, command_line: tuple[str, str] | None = None, *, quote: bool = True) -> list[str]:
        """Each finding after the verdict, with what acts on it: in Python, or given the model's and the input's
        names as a shell takes them, on the command line. A finding's further lines are indented.

        Without `quote`, no document is named or quoted.
        """
        findings = [
            *([SEVERAL_THEMES] if self.several_themes and not self._is_mixed else []),
            *self._describe_splits(),
            *self._describe_duplicates(),
            self._describe_misfits(quote=quote),
            *self._describe_omissions(quote=quote),
        ]
        if command_line is None:
            return findings
        return [_in_commands(finding, *command_line) for finding in findings]

    def to_dict(self) -> dict[str, Any]:
        figures = {"verdict": str(self.verdict), **asdict(self)}
        stability = figures.pop("stability")
        if self.stability is not None:
            figures["stability"] = {"summary": self.stability.summary, **stability}
        return figures

    def __str__(self) -> str:
        stability = [] if self.stability is None else ["", str(self.stability)]
        return "\n".join([self.verdict, *self.findings(), *stability])

    def _judge(self) -> str:
        unit = self.unit
        p = "p < 0.001" if self.p_value < 0.001 else f"p = {self.p_value:.3f}"
        if not self.counted:
            return (
                f"There is no verdict: the {unit}s hold fractions, such as tf-idf weights, and the tests need "
                "counts. Fit and check the texts themselves, or plain counts."
            )
        if self.pure and self.tested < ENOUGH:
            return f"Too few {unit}s to tell: {self.tested} show no sign of mixing topics ({p})."
        if self.blunt:
            return (
                f"There is no sign of mixed {unit}s, but the test is blunt here: {unit}s repeat themselves "
                f"less than one topic a {unit} predicts, as short texts often do."
            )
        if self.pure:
            return f"One topic a {unit} describes this corpus: there is no sign of mixed {unit}s ({p})."
        if self.explained is None:
            return f"One topic does not describe this corpus ({p}). Fit more."
        share = f"explains at most {self.explained:.0%} of how {unit}s differ along these topics"
        if self.explained >= MOSTLY:
            return f"Some {unit}s mix topics ({p}), so one topic a {unit} is an approximation. It {share}."
        verdict = f"One topic a {unit} does not describe this corpus: many {unit}s mix topics ({p}). It {share}."
        if unit == Unit.SENTENCE:
            return f"{verdict} Each document gets all its themes even so: read some to judge them."
        return Message(
            f"{verdict} To count every theme, fit with `",
            Setting("sentences", True),
            "`. For these topics' parts in each text, use `",
            Action("assign", settings=(Setting("proportions", True),)),
            "`.",
        )

    def _describe_splits(self) -> Iterator[str]:
        if not self.splits:
            yield "No topic is clearly two."
        for split in self.splits:
            parts = (
                f"{share:.0%} ({', '.join(words)})" for share, words in zip(split.shares, split.words, strict=True)
            )
            yield Message(
                f"Topic {split.topic} is really two: {' and '.join(parts)}. To separate them:\n  ",
                Action("split", (split.topic,)),
            )

    def _describe_duplicates(self) -> Iterator[str]:
        if not self.duplicates:
            yield "No two topics are duplicates."
        for pair in self.duplicates[:SHOWN]:
            first, second = pair.topics
            yield Message(
                f"Topics {first} and {second} are duplicates (similarity {pair.similarity:.2f}). To join them:\n  ",
                Action("merge", pair.topics),
            )
        if len(self.duplicates) > SHOWN:
            yield f"{len(self.duplicates) - SHOWN:,} more pairs are duplicates."

    def _describe_misfits(self, *, quote: bool) -> str:
        if not self.misfits:
            return f"No {self.unit} stands out as fitting no topic."
        count = len(self.misfits)
        ending = "."
        if quote:
            ending = ", worst first" + _list_quotes([(misfit.id, misfit.text) for misfit in self.misfits], count)
        return Message(
            f"{self._out_of_all(count)} fit no topic{ending}",
            "\n  If they are newer than the model, look for new subjects:\n  ",
            Action("discover"),
        )

    def _describe_omissions(self, *, quote: bool) -> Iterator[str]:
        if self.copies:
            yield f"{self._out_of_all(self.copies)} are copies, and were left out of these tests."
        if self.dropped:
            cause = "have no clear theme" if self.unit == Unit.SENTENCE else "belong to dropped topics"
            yield f"{self._out_of_all(self.dropped)} {cause}, and were left out of these tests."
        if self.empty:
            quotes = list(zip(self.empty, self.empty_texts, strict=False))
            ending = _list_quotes(quotes, len(self.empty)) if quote and quotes else "."
            yield f"{self._out_of_all(len(self.empty))} have no known word{ending}"

    def _out_of_all(self, count: int) -> str:
        return f"{count:,} of {self.documents:,} {self.unit}s"


def _list_quotes(quotes: Sequence[tuple[str, str]], count: int) -> str:
    """A colon, and then a line for the id and the text of each of the first of `count` documents."""
    lines = [f'{name}: "{text}"' if text else name for name, text in quotes[:SHOWN]]
    if count > SHOWN:
        lines.append(f"and {count - SHOWN:,} more")
    return "\n  ".join([":", *lines])


def _in_commands(finding: str, model: str, inputs: str) -> str:
    """The names are quoted already, so they are put into each command after its words have been."""
    names = {"MODEL": model, "INPUT": inputs}

    def write_command(remedy: Remedy) -> str:
        return " ".join(names.get(word, word) for word in in_flags(Message(remedy)).split())

    return reword(finding, write_command)


def check(documents: Documents, progress: Progress = silent) -> Check:
    model = documents.model
    census = take_census(documents)
    progress("Checking")
    if not census.tested:
        raise PureTopicsError(
            f"None of the {census.kept:,} {model.unit}s has two words that the model knows, so nothing can be "
            "checked. Give documents like those it was fitted on."
        )
    sample, strata = sample_counts(documents, census)
    with LocalCorpus.of_counts(sample, documents.jobs, strata=strata) as corpus, serial_blas():
        purity = measure_purity(model, sample) if len(model) > 1 else None
        follows_model = model.likelihood.literal and (purity is None or purity.p_value > _SURELY_MIXED)
        splits, split_p_value = find_halves(model, corpus, LEVEL, strict=follows_model)
    # With one topic there is nothing to mix, and the question is whether there is a second.
    p_value = purity.p_value if purity else split_p_value
    return Check(
        documents=len(documents),
        tested=census.tested,
        pure=census.counted and p_value >= LEVEL,
        p_value=p_value,
        explained=purity.explained if purity else None,
        splits=splits,
        duplicates=find_duplicates(model),
        misfits=find_misfits(documents),
        empty=tuple(census.empty),
        counted=census.counted,
        copies=len(documents) - census.originals,
        dropped=census.originals - census.kept,
        empty_texts=tuple(census.empty_texts),
        sampled=sample.shape[0] if sample.shape[0] < census.tested else 0,
        unit=model.unit.value,
        several_themes=model.mentions is None and holds_several_themes(model, documents.sample_text()),
    )
