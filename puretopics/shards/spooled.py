"""The `stages` on one machine: the input is read once, and counted after its repeated matter has been found."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from puretopics.ingest.column_census import ColumnCensus
from puretopics.ingest.flat_text import FlatText
from puretopics.ingest.grouping import ColumnValues
from puretopics.ingest.read.column_names import column_values
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.cutting import ORIGINAL, discount
from puretopics.ingest.repeats.kept_text import KeptText
from puretopics.ingest.repeats.notice import Discounted
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.repeats.sampling import Sample, Sketch
from puretopics.ingest.strata import Strata
from puretopics.ingest.text import TextOptions, Vocabulary
from puretopics.ingest.text.key_phrases import KeyPhrases
from puretopics.ingest.text.strings import compiled_once
from puretopics.ingest.text_sample import TextSample
from puretopics.ingest.vectors.encoders import Encoder
from puretopics.shards.local import LocalCorpus, Machine, Terms
from puretopics.shards.shard import Step

Result = TypeVar("Result")

#: Bytes of text kept in memory until it is counted, and of copies until the fit ends. The rest goes to disk.
TEXT_BUDGET = 128 << 20
COPIES_BUDGET = 16 << 20
#: From this many characters, a corpus repays compiling the kernels for text.
LARGE_TEXT = 40_000_000
#: Up to this many batches of text wait to be counted, which is enough to see whether it is large. A longer input is
#: counted while it is read, in the hope that it has no repeated matter, and again if it has.
_WAITING_BATCHES = 10
#: So few leave a core idle, and are counted in the same hope while their repeats are looked for. No more batches
#: of tokens, counts or vectors wait, for they take more memory than text.
_FEW_BATCHES = 2


@dataclass(frozen=True)
class Counting:
    """How documents are to be counted."""

    options: TextOptions
    encoder: Encoder | None
    #: Whether repeated matter will be looked for, which needs the text.
    keep_text: bool
    key_phrases: KeyPhrases = KeyPhrases()
    #: The column that the topics run across, which stays with each document, and the period that was asked for.
    across: str | None = None
    period: str | None = None

    def attach_vectors(self, batch: Batch) -> Batch:
        return batch if self.encoder is None else self.encoder.attach(batch)


def spool(batches: Iterable[Batch], counting: Counting, machine: Machine) -> "LocalText":
    """Read all the documents. They and the later stages last until the machine is closed."""
    intake = _Intake(counting, machine)
    batches = map(intake.take, batches)
    if counting.keep_text and counting.encoder is not None:  # Nothing is encoded until the repeated matter is known.
        # Counts are not kept. One batch of them is enough for the encoder to refuse them.
        counts = [batch for batch in batches if batch.counts is not None][:1]
        return LocalText(intake, chain(counts, intake.text.batches()))
    waiting, is_long = _take_waiting(batches)
    if is_long:
        terms = intake.count(chain(_drain(waiting), batches))
        return LocalText(intake, intake.text.batches(), lambda: terms)
    if 0 < len(waiting) <= _FEW_BATCHES and machine.threads.jobs > 1 and counting.encoder is None:
        aside = machine.enter_context(ThreadPoolExecutor(1, "puretopics"))
        return LocalText(intake, intake.text.batches(), aside.submit(intake.count, waiting).result)
    return LocalText(intake, _drain(waiting))


def _take_waiting(batches: Iterator[Batch]) -> tuple[list[Batch], bool]:
    """The first batches, and whether they are too many to wait any longer."""
    waiting = []
    for batch in batches:
        waiting.append(batch)
        only_text = batch.texts is not None and batch.vectors is None
        if len(waiting) > (_WAITING_BATCHES if only_text else _FEW_BATCHES):
            return waiting, True
    return waiting, False


def _drain(batches: list[Batch]) -> Iterator[Batch]:
    """Let go of each batch as it is given."""
    while batches:
        yield batches.pop(0)


class _Intake:
    """What is kept of the documents as they pass."""

    def __init__(self, counting: Counting, machine: Machine) -> None:
        self.counting = counting
        self.machine = machine
        self.text = KeptText(TEXT_BUDGET)
        machine.callback(self.text.close)
        self.text_sample = TextSample()
        self.columns = ColumnCensus()
        self._across = None if counting.across is None else ColumnValues(counting.across, counting.period)
        self._characters = 0

    def take(self, batch: Batch) -> Batch:
        """Hand the batch on without its other columns, but for the one that the topics run across."""
        text = FlatText.of(batch)
        self._characters += sum(map(len, batch.texts or ()))
        self.text_sample = self.text_sample.with_text(text)
        metadata = {}
        if self._across is None:
            self.columns.draw(batch, text)
        else:
            self.columns.count(batch, self._across)
            metadata[self._across.name] = column_values(batch, self._across.name)
        if self.counting.keep_text:
            self.text.add(text, batch.vectors, metadata)
        return replace(batch, metadata=metadata)

    def is_large(self) -> bool:
        return self._characters >= LARGE_TEXT

    def count(self, batches: Iterable[Batch]) -> Terms:
        with compiled_once(self.is_large):
            batches = map(self.counting.attach_vectors, batches)
            return Terms.read(batches, self.counting.options, self.machine, self.counting.key_phrases)


class LocalText:
    """A `stages.SpooledText`. If the documents were counted in hope, `hoped` waits for their terms."""

    def __init__(self, intake: _Intake, batches: Iterable[Batch], hoped: Callable[[], Terms] | None = None) -> None:
        self.sketch = intake.text.sketch
        self.text_sample = intake.text_sample
        self.columns = intake.columns
        self._intake = intake
        self._batches = batches
        self._hoped = hoped

    def draw(self, whole: Sketch) -> Sample:
        return self._intake.text.draw(whole)

    def sum_vectors(self, hashes: np.ndarray) -> np.ndarray | int:
        return self._intake.text.sum_vectors(hashes)

    def count(self, repeats: Repeats, stand_ins: Batch | None) -> "LocalTerms":
        copies = _Copies(stand_ins, self._intake.counting, self._intake.machine)
        terms = None if self._hoped is None else self._hoped()
        if terms is not None and repeats and self._intake.text:  # Counts have no text to cut.
            terms.close()
            terms = None
        if terms is None:
            terms = self._intake.count(copies.set_aside(self._batches, repeats) if repeats else self._batches)
        self._intake.text.close()
        return LocalTerms(terms, copies, self._intake.is_large)


class _Copies:
    """The documents that a corpus leaves out, and those that stand in for them if this part of it has those."""

    def __init__(self, stand_ins: Batch | None, counting: Counting, machine: Machine) -> None:
        self.discounted = Discounted()
        self._stand_ins = stand_ins
        self._counting = counting
        self._threads = machine.threads
        self._text = KeptText(COPIES_BUDGET)
        machine.callback(self._text.close)

    def set_aside(self, batches: Iterable[Batch], repeats: Repeats) -> Iterator[Batch]:
        """Give the documents to learn from, without their repeated matter, and keep the others."""

        def divide(batch: Batch) -> tuple[Batch, Batch | None, Discounted]:
            if batch.counts is not None:
                return batch, None, Discounted()
            batch, result = discount(batch, repeats)
            is_copy = result.copies != ORIGINAL
            return batch.rows(~is_copy), batch.rows(is_copy), result.discounted

        for originals, copies, discounted in self._threads.map(divide, batches):
            self.discounted += discounted
            if copies:
                self._text.add(FlatText.of(copies), copies.vectors, copies.metadata)
            if originals:
                yield originals
        if self._stand_ins:
            yield self._stand_ins

    def sum(self, function: Callable[[Batch], np.ndarray]) -> np.ndarray | int:
        def evaluate(batch: Batch) -> np.ndarray:
            return function(self._counting.attach_vectors(batch))

        total = sum(self._threads.map(evaluate, self._text.batches()))
        return total if self._stand_ins is None else total - evaluate(self._stand_ins)


class LocalTerms:
    """A `stages.CountedTerms`."""

    def __init__(self, terms: Terms, copies: _Copies, is_large: Callable[[], bool]) -> None:
        self.frequencies = terms.frequencies
        self.discounted = copies.discounted
        self._terms = terms
        self._copies = copies
        self._is_large = is_large

    def encode(self, vocabulary: Vocabulary, strata: Strata | None) -> "LocalShards":
        with compiled_once(self._is_large):
            corpus = self._terms.encode(vocabulary, strata)
        self._terms.close()
        return LocalShards(corpus, self._copies)


class LocalShards:
    """A `stages.EncodedCorpus`."""

    def __init__(self, corpus: LocalCorpus, copies: _Copies) -> None:
        self.n_words = corpus.n_words
        self._corpus = corpus
        self._copies = copies

    def sum(self, step: Step, *arguments: Any) -> list[Any]:
        return self._corpus.sum(step, *arguments)

    def sample(self, share: float) -> LocalCorpus:
        return self._corpus.sample(share)

    def sum_copies(self, function: Callable[[Batch], np.ndarray]) -> np.ndarray | int:
        return self._copies.sum(function)

    def run(self, work: Callable[[], Result]) -> Result:
        return work()
