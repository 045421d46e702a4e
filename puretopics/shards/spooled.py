"""A corpus on this machine that is read once, and counted after its repeated matter has been found."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from itertools import chain

import numpy as np

from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.cutting import ORIGINAL, discount, rows_of
from puretopics.ingest.repeats.notice import Discounted
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.repeats.sampling import Sample, Sketch
from puretopics.ingest.repeats.spool import Spool
from puretopics.ingest.text import TermFrequencies, TextOptions, Vocabulary
from puretopics.ingest.text.strings import compiled_once
from puretopics.ingest.text_sample import TextSample
from puretopics.ingest.vectors.encoders import Encoder
from puretopics.shards.local import LocalCorpus
from puretopics.storage.store import Store

#: Bytes of text kept in memory until it is counted, and of copies until the fit ends. The rest goes to disk.
TEXT_BUDGET = 128 << 20
COPIES_BUDGET = 16 << 20
#: From this many characters, a corpus repays compiling the kernels for text.
LARGE_TEXT = 40_000_000
#: Up to this many batches of text wait to be counted, which is enough to see whether it is large. A longer input is
#: counted while it is read, in the hope that it has no repeated matter, and again if it has.
WAITING_BATCHES = 10
#: So few leave a core idle, and are counted in the same hope while their repeats are looked for. No more batches
#: of tokens, counts or vectors wait, for they take more memory than text.
FEW_BATCHES = 2


class SpooledCorpus(LocalCorpus):
    """Call `spool`, find the repeats in `draw`'s sample, and call `count`; then go on as after `read`."""

    def __init__(self, jobs: int | None = None, encoder: Encoder | None = None) -> None:
        super().__init__(jobs)
        self._encoder = encoder
        self._text_store, self._copy_store = Store(TEXT_BUDGET), Store(COPIES_BUDGET)
        self._texts, self._copies = Spool(self._text_store), Spool(self._copy_store)
        self._options, self._text_sample = TextOptions(), TextSample()
        self._waiting: list[Batch] = []
        self._frequencies: TermFrequencies | None = None
        self._discounted, self._counted, self._deferred = Discounted(), False, False
        self._characters = 0
        self._aside = ThreadPoolExecutor(1, "puretopics")
        self._counting: Future[TermFrequencies] | None = None

    def spool(self, batches: Iterable[Batch], options: TextOptions, *, keep_text: bool) -> Sketch:
        self._options = options
        batches = map(self._sampled, batches)
        batches = map(self._texts.add, batches) if keep_text else iter(batches)
        if keep_text and self._encoder is not None:  # Nothing is encoded until the repeated matter is known.
            self._waiting, self._deferred = [batch for batch in batches if batch.counts is not None][:1], True
            return self._texts.sketch
        for batch in batches:
            self._waiting.append(replace(batch, metadata={}))
            only_text = batch.texts is not None and batch.vectors is None
            if len(self._waiting) > (WAITING_BATCHES if only_text else FEW_BATCHES):
                self._frequencies = self.read(chain(self._unread(), batches), options)
        if 0 < len(self._waiting) <= FEW_BATCHES and self._threads.jobs > 1 and self._encoder is None:
            self._counting = self._aside.submit(self.read, list(self._unread()), options)
        return self._texts.sketch

    def read(self, batches: Iterable[Batch], options: TextOptions) -> TermFrequencies:
        with compiled_once(self._is_large):
            return super().read(batches if self._encoder is None else map(self._encoder.attach, batches), options)

    def encode(self, vocabulary: Vocabulary) -> None:
        with compiled_once(self._is_large):
            super().encode(vocabulary)

    def text_sample(self) -> TextSample:
        return self._text_sample

    def draw(self, whole: Sketch) -> Sample:
        return self._texts.sample(whole)

    def count(self, repeats: Repeats, stand_ins: Batch | None) -> tuple[TermFrequencies, Discounted]:
        """Copies are set aside. Only the first call does any work."""
        if self._counting:
            self._frequencies, self._counting = self._counting.result(), None
        if self._frequencies is None or (repeats and not self._counted):
            batches = self._unread() if self._frequencies is None else self._texts.batches()
            if self._deferred:
                batches = chain(batches, self._texts.batches())
            if repeats:
                batches = chain(self._originals(batches, repeats), [stand_ins] if stand_ins else [])
            self._frequencies = self.read(batches, self._options)
        self._counted = True
        self._text_store.close()
        return self._frequencies, self._discounted

    def sum_copies(self, function: Callable[[Batch], np.ndarray]) -> np.ndarray | int:
        return sum(self._threads.map(function, self._copies.batches()))

    def close(self) -> None:
        self._aside.shutdown()
        super().close()
        self._text_store.close()
        self._copy_store.close()

    def _is_large(self) -> bool:
        return self._characters >= LARGE_TEXT

    def _sampled(self, batch: Batch) -> Batch:
        self._characters += sum(map(len, batch.texts or ()))
        self._text_sample = self._text_sample.extended(batch)
        return batch

    def _unread(self) -> Iterator[Batch]:
        while self._waiting:
            yield self._waiting.pop(0)

    def _originals(self, batches: Iterable[Batch], repeats: Repeats) -> Iterator[Batch]:
        def divide(batch: Batch) -> tuple[Batch, Batch | None, Discounted]:
            if batch.counts is not None:
                return batch, None, Discounted()
            batch, result = discount(batch, repeats)
            is_copy = result.copies != ORIGINAL
            return rows_of(batch, ~is_copy), rows_of(batch, is_copy), result.discounted

        for originals, copies, discounted in self._threads.map(divide, batches):
            self._discounted += discounted
            if copies:
                self._copies.add(copies)
            if originals:
                yield originals
