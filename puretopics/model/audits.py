"""What a model keeps of its audits. Each holds only for as long as the model files documents as it did then."""

from __future__ import annotations

import zlib
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from puretopics.model.fitted import Fitted

#: Those of earlier states are kept, since undo may bring one back.
MOST_KEPT = 20


@dataclass(frozen=True)
class Audited:
    #: Checksums: the model's `fingerprint`, and one of the places of the coded documents.
    state: int
    sample: int
    #: The documents that the sample was drawn from, those that tested the model, and those on which it was right.
    documents: int
    coded: int
    agreed: int
    kappa: float | None
    #: Of the documents, those that had taught the model.
    taught: int

    @property
    def accuracy(self) -> float:
        return self.agreed / self.coded

    @property
    def limits(self) -> tuple[float, float]:
        """Of the accuracy's 95% interval."""
        from puretopics.model.top_words import wilson_interval

        low, high = wilson_interval(np.array(self.accuracy), np.array(self.coded))
        return float(low), float(high)


def fingerprint(model: Fitted) -> int:
    """It changes with every edit, correction or update that may move a document, and with no name.

    Saved models depend on this: if it is computed otherwise, their audits are taken to be out of date.
    """
    given = [(*key, *topics) for key, topics in model.corrections.given.items()]
    checksum = zlib.crc32(repr((model.numbers, model.documents, given)).encode())
    checksum = zlib.crc32(np.ascontiguousarray(model.weights, "<f8").data, checksum)
    return zlib.crc32(np.ascontiguousarray(model.parameters.evidence, "<f4").data, checksum)


def find_audit(model: Fitted) -> Audited | None:
    """The latest audit of the model as it now is."""
    if not model.audits:
        return None
    state = fingerprint(model)
    return next((audited for audited in reversed(model.audits) if audited.state == state), None)


def with_audit(model: Fitted, audited: Audited) -> Fitted:
    others = [other for other in model.audits if other != audited]
    return replace(model, audits=(*others, audited)[-MOST_KEPT:])
