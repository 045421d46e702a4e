"""An audit: made from codes, and given as a table, as sentences and as a summary for the model to keep."""

from __future__ import annotations

import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from puretopics.audit.agreement import Agreement
from puretopics.audit.census import Census
from puretopics.audit.coding import Category, Coding
from puretopics.audit.estimates import estimate_coded_shares
from puretopics.audit.fairness import FLATTERED, was_picked_over
from puretopics.model.audits import Audited, fingerprint
from puretopics.shards.threads import serial_blas
from puretopics.taxonomy.codes import Codes

if TYPE_CHECKING:
    import pandas

COLUMNS = (
    *("topic", "share", "low", "high", "name"),
    *("precision", "precision_low", "precision_high", "recall", "recall_low", "recall_high"),
    *("coded", "counted_share"),
)
CONFUSION_COLUMNS = ("coded_topic", "coded_name", "model_topic", "model_name", "documents")


@dataclass(frozen=True, eq=False)
class Audit:
    summary: Audited
    #: Whether the summary is a fair test, which the model should keep.
    is_fair: bool
    categories: tuple[Category, ...]
    #: (categories,): the shares, with the limits of their 95% intervals.
    share: np.ndarray
    low: np.ndarray
    high: np.ndarray
    #: (categories,): the sample's documents that the person gave each, and the share of all that the model gives it.
    coded: np.ndarray
    counted_share: np.ndarray
    agreement: Agreement
    #: The places of the categories, in the order in which people are shown them.
    listed_rows: list[int]
    #: The coded documents that taught the model.
    set_aside: int
    #: Whether a document may have several topics, and a share is of those that mention one.
    of_mentions: bool
    notes: list[str]

    @classmethod
    def of(cls, census: Census, codes: Codes, *, is_drawn: bool = False) -> Self:
        """`is_drawn` says that the codes are of a sample that `Census.draw` gave."""
        model = census.model
        coding = Coding.of(census, codes)
        with serial_blas():
            shares = estimate_coded_shares(coding, np.zeros(len(census), int), 1)
        agreement = Agreement.of(coding)
        sample = zlib.crc32(np.array(sorted(codes), "<i8").tobytes())
        summary = Audited(
            state=fingerprint(model),
            sample=sample,
            documents=len(census),
            coded=len(coding.sampled),
            agreed=agreement.agreed,
            kappa=agreement.kappa,
            taught=int(census.taught.sum()),
        )
        is_fair = not was_picked_over(summary, model.audits, coding.set_aside if is_drawn else 0)
        return cls(
            summary=summary,
            is_fair=is_fair,
            categories=coding.categories,
            share=shares.shares[0],
            low=shares.low[0],
            high=shares.high[0],
            coded=coding.coded.sum(0).astype(int),
            counted_share=np.asarray(census.found.sum(0, dtype=float)).ravel() @ coding.same / len(census),
            agreement=agreement,
            listed_rows=[*model.listed_rows, *range(len(model), len(coding.categories))],
            set_aside=coding.set_aside,
            of_mentions=coding.has_several,
            notes=[*coding.describe(), *([] if is_fair else [FLATTERED])],
        )

    def rows(self, order: Sequence[int] | None = None) -> Iterator[list[Any]]:
        """In the order in which they are listed, or in this one. A rate of no documents is None."""
        for row in order or self.listed_rows:
            topic, name = self.categories[row]
            shares = [float(values[row]) for values in (self.share, self.low, self.high)]
            rates = [float(values[row]) for values in (*self.agreement.precision, *self.agreement.recall)]
            defined = [None if math.isnan(rate) else rate for rate in rates]
            yield [topic, *shares, name, *defined, int(self.coded[row]), float(self.counted_share[row])]

    def confusion_rows(self) -> Iterator[list[Any]]:
        return ([*coded, *found, documents] for coded, found, documents in self.agreement.confusions)

    def overall(self) -> dict[str, Any]:
        summary = self.summary
        low, high = summary.limits
        return {
            "accuracy": summary.accuracy,
            "accuracy_low": low,
            "accuracy_high": high,
            "kappa": summary.kappa,
            "coded": summary.coded,
            "set_aside": self.set_aside,
            "documents": summary.documents,
        }

    def to_dict(self) -> dict[str, Any]:
        """Plain values, for JSON."""
        return self.overall() | {
            "topics": [dict(zip(COLUMNS, row, strict=True)) for row in self.rows()],
            "confusions": [dict(zip(CONFUSION_COLUMNS, row, strict=True)) for row in self.confusion_rows()],
            "notes": list(map(str, self.notes)),
        }

    def frame(self) -> pandas.DataFrame:
        """The topics are in the model's order, as in its arrays."""
        import pandas

        frame = pandas.DataFrame(self.rows(range(len(self.categories))), columns=COLUMNS)
        rates = [name for name in COLUMNS if name.startswith(("precision", "recall"))]
        frame = frame.astype({"topic": "Int64"} | dict.fromkeys(rates, "float64"))
        frame.attrs = self.overall()
        return frame
