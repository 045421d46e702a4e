"""Make a model's answers agree with its corrections."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from puretopics.ingest.records import Batch
from puretopics.ingest.units import Unit, Units
from puretopics.model.corrections import Corrections, Given, Key, hash_strings, hash_texts
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC, Answers


class Keys(NamedTuple):
    """(units,) each: the hashes of their own texts, of their documents' texts and of their documents' ids."""

    texts: np.ndarray
    documents: np.ndarray
    ids: np.ndarray

    @classmethod
    def of(cls, batch: Batch, units: Units) -> "Keys":
        documents = hash_texts(batch)[units.parents]
        texts = documents if units.spans is None else hash_texts(units.extract(batch))
        return cls(texts, documents, hash_strings(batch.ids)[units.parents])

    def own(self, unit: int) -> Key:
        return Key(int(self.texts[unit]), int(self.ids[unit]))

    def whole(self, unit: int) -> Key:
        return Key(int(self.documents[unit]), int(self.ids[unit]))

    def find_concerned(self, corrections: Corrections) -> np.ndarray:
        """The units whose own text, or whose document's, has a correction under some id."""
        return np.flatnonzero(corrections.may_concern(self.texts) | corrections.may_concern(self.documents))


def hold_corrections(model: Fitted, answers: Answers, keys: Keys, parents: np.ndarray) -> Answers:
    """A corrected unit is certain of its topic. Units of a corrected document take their likeliest of its topics."""
    corrections = model.corrections
    concerned = keys.find_concerned(corrections)
    if not len(concerned):
        return answers
    held = Answers(*(field.copy() for field in answers))
    if model.unit is Unit.SENTENCE:
        held = held._replace(further=np.zeros(answers.probabilities.shape, bool))
    rows = {number: row for row, number in enumerate(model.numbers)}
    for _, group in groupby(concerned.tolist(), parents.__getitem__):
        units = list(group)
        of_document = corrections.find(keys.whole(units[0]))
        for unit in units:
            own = corrections.given.get(keys.own(unit))
            if own is None and of_document is None:
                own = corrections.find(keys.own(unit))
            if own is not None:
                _give(model, held, unit, own, rows)
            elif of_document is not None:
                is_aside = model.unit is Unit.SENTENCE and not _has_topic(answers, unit)
                _give(model, held, unit, () if is_aside else of_document, rows)
        if of_document is not None and model.unit is Unit.SENTENCE:
            _add_missing_themes(model, held, answers, units, of_document, rows)
    return held


def _has_topic(answers: Answers, unit: int) -> bool:
    return answers.rows[unit] != NO_TOPIC or answers.dropped[unit]


def _give(model: Fitted, answers: Answers, unit: int, topics: Given, rows: dict[int, int]) -> None:
    """The likeliest of these topics. `rows` has the row of each topic that was not dropped."""
    allowed = [rows[number] for number in topics if number in rows]
    answers.corrected[unit] = True
    answers.dropped[unit] = bool(topics) and not allowed
    if not allowed:
        answers.rows[unit] = NO_TOPIC
        answers.probabilities[unit] = model.weights
        return
    answers.rows[unit] = allowed[answers.probabilities[unit, allowed].argmax()]
    answers.probabilities[unit] = np.arange(len(model)) == answers.rows[unit]


def _add_missing_themes(
    model: Fitted, held: Answers, unheld: Answers, units: list[int], topics: Given, rows: dict[int, int]
) -> None:
    """A theme that no piece has taken goes to a piece that can be spared, or else is a further one of some piece."""
    for number in topics:
        found = held.rows[units]
        if number not in rows or rows[number] in found:
            continue
        can_be_spared = (found == NO_TOPIC) | ((found[:, None] == found).sum(1) > 1)
        best = int(np.argmax(unheld.probabilities[units, rows[number]] + can_be_spared))
        if can_be_spared[best]:
            _give(model, held, units[best], (number,), rows)
        else:
            held.further[units[best], rows[number]] = True
