"""From the topics that a person gave to rows, to the corrections that a model keeps."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from puretopics.documents.blocks import Block
from puretopics.documents.documents import Documents
from puretopics.documents.holding import Keys
from puretopics.ingest.units import Unit
from puretopics.model.corrections import Corrections, Given, Key
from puretopics.model.inference import NO_TOPIC


@dataclass(eq=False)
class Pins:
    """What one change adds to the corrections, and takes from them."""

    given: dict[Key, Given] = field(default_factory=dict)
    outdated: list[Key] = field(default_factory=list)
    teachers: set[int] = field(default_factory=set)

    def add_to(self, corrections: Corrections) -> Corrections:
        return corrections.add(self.given, self.teachers, self.outdated)


def pin_documents(documents: Documents, topics: Mapping[int, Given]) -> Pins:
    """By the documents' places in the input. What was said of their single passages or sentences then lapses."""
    pins = Pins()
    wanted = np.array(list(topics), int)
    first = 0
    for block, keys in zip(documents, documents.find_keys(), strict=True):
        places = first + np.unique(block.units.parents, return_inverse=True)[1]
        for unit in np.flatnonzero(np.isin(places, wanted)).tolist():
            pins.given[keys.whole(unit)] = topics[places[unit]]
            pins.outdated.append(keys.own(unit))
            pins.teachers.add(keys.whole(unit).text)
        first = int(places.max(initial=first - 1)) + 1
    return pins


def pin_units(documents: Documents, topics: Mapping[int, Given]) -> Pins:
    """By the positions of documents, passages or sentences."""
    pins = Pins()
    wanted = np.array(list(topics), int)
    corrections = documents.model.corrections
    for block, keys in zip(documents, documents.find_keys(), strict=True):
        for unit in np.flatnonzero(np.isin(block.positions, wanted)).tolist():
            pins.given[keys.own(unit)] = topics[block.positions[unit]]
            pins.teachers.add(keys.whole(unit).text)
            is_piece = documents.unit is Unit.SENTENCE and keys.own(unit) != keys.whole(unit)
            if is_piece and corrections.find(keys.whole(unit)) is not None:
                pins.given[keys.whole(unit)] = _list_themes(documents, block, keys, unit, topics)
    return pins


def _list_themes(documents: Documents, block: Block, keys: Keys, unit: int, topics: Mapping[int, Given]) -> Given:
    """Of the document that holds this unit, once its pieces have these topics."""
    model = documents.model
    pieces = np.flatnonzero(block.units.parents == block.units.parents[unit])
    numbers = block.answers.numbers(model)
    found = [number for piece in pieces for number in topics.get(block.positions[piece], (int(numbers[piece]),))]
    without_piece = set(model.corrections.find(keys.whole(unit)) or ()) - set(numbers[pieces].tolist())
    return tuple(sorted({*found, *without_piece} - {NO_TOPIC}))
