"""A person's codes beside the model's topics: which documents test the model, and what the categories are."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_matrix
from scipy.special import bdtr

from puretopics.advice import Caution
from puretopics.audit.census import Census
from puretopics.errors import PureTopicsError
from puretopics.ingest.units import Unit
from puretopics.model.inference import NO_TOPIC
from puretopics.notices import counted, listed
from puretopics.taxonomy.codes import Codes
from puretopics.taxonomy.edits import NO_TOPIC_NAME

MOST_NEW_NAMES = 500
#: Below so many coded documents, the figures say little.
FEW_CODED = 30
#: How often a sample that is random may be said not to look so.
_FALSE_ALARMS = 0.001


class Category(NamedTuple):
    #: A topic's number; `NO_TOPIC`; or None for a category that the model lacks.
    topic: int | None
    name: str


@dataclass(frozen=True, eq=False)
class Coding:
    census: Census
    #: The model's topics in its order, then the new names, and last no topic if the person gave that to any document.
    categories: tuple[Category, ...]
    #: (documents, categories): 1 for each category that a document is known to have, by its code or by what it taught.
    known: csr_matrix
    #: The census's rows of the coded documents that test the model.
    sampled: np.ndarray
    #: How many others were coded: those that taught the model, and those that say nothing.
    set_aside: int
    silent: int

    @classmethod
    def of(cls, census: Census, codes: Codes) -> Self:
        places = np.array(sorted(codes), int)
        rows = np.searchsorted(census.places, places[np.isin(places, census.places)])
        sampled = rows[~census.taught[rows]]
        _require_sample(len(places), len(rows), len(sampled))
        given = [codes[place] or (NO_TOPIC,) for place in census.places[rows].tolist()]

        model = census.model
        is_uncoded = ~np.isin(np.flatnonzero(census.taught), rows)
        lessons = np.array([*model.numbers, NO_TOPIC])
        taught = census.lessons[is_uncoded]
        given += [tuple(lessons[taught[row].indices].tolist()) for row in range(taught.shape[0])]
        known_rows = np.r_[rows, np.flatnonzero(census.taught)[is_uncoded]]

        categories = (*map(Category, model.numbers, model.names), *_list_further(given))
        columns = {name if topic is None else topic: column for column, (topic, name) in enumerate(categories)}
        entries = np.repeat(known_rows, list(map(len, given))), [columns[topic] for own in given for topic in own]
        known = csr_matrix((np.ones(len(entries[0])), entries), (len(census), len(categories)))
        return cls(census, categories, known, sampled, len(rows) - len(sampled), len(places) - len(rows))

    @property
    def has_several(self) -> bool:
        """Whether a document may have several categories."""
        return self.census.model.unit is Unit.SENTENCE

    @property
    def unknown(self) -> np.ndarray:
        """The census's rows of the documents that were not coded, and taught nothing."""
        return np.flatnonzero(np.diff(self.known.indptr) == 0)

    @cached_property
    def found(self) -> np.ndarray:
        """(sampled, topics + 1): the model's answers, with no topic last."""
        return self.census.found[self.sampled].toarray().astype(float)

    @cached_property
    def coded(self) -> np.ndarray:
        """(sampled, categories): the person's."""
        return self.known[self.sampled].toarray()

    @cached_property
    def same(self) -> np.ndarray:
        """(topics + 1, categories): 1 where a column of `found` and one of `coded` mean the same."""
        answers = [*self.census.model.numbers, NO_TOPIC]
        return np.array([[topic == category.topic for category in self.categories] for topic in answers], float)

    def describe(self) -> Iterator[str]:
        """What was left out or assumed, and any reason to doubt the sample."""
        census = self.census
        if census.silent:
            among = f" Of these, {self.silent:,} had been coded." if self.silent else ""
            yield census.describe_silent() + among
        if self.set_aside:
            yield Caution(
                f"Left out {counted(self.set_aside, 'coded document')} that taught the model, and so cannot test it. "
                "If those were picked from this sample for being wrong, the rest flatter the model: draw a new sample."
            )
        if census.taught.any():
            yield f"The shares take the {counted(int(census.taught.sum()), 'document')} that taught the model as coded."
        if new := [category.name for category in self.categories if category.topic is None]:
            yield Caution(
                f"No topic is named {listed(new, 8)}. Such a name counts as a category that the model lacks. If it is "
                "a slip, or a topic's earlier name, change it in the codes."
            )
        if new and not self.coded[:, : len(census.model)].any():
            yield Caution(
                "No code names a topic, so the model seems always wrong. Give its topics the names of your categories, "
                "and audit it again. The shares hold as they are."
            )
        if census.model.unit is Unit.PASSAGE:
            yield "A code is compared with its document's main topic, and the shares are of documents, not passages."
        if len(self.sampled) < FEW_CODED:
            yield Caution(f"With {counted(len(self.sampled), 'coded document')}, the figures say little. Code more.")
        if not self._looks_random():
            yield Caution(
                "The coded documents do not look like a random sample: some topic is far commoner or rarer among them "
                "than in the input. The figures hold only for a random one."
            )

    def _looks_random(self) -> bool:
        eligible = self.census.found[~self.census.taught]
        chances = np.asarray(eligible.sum(0, dtype=float)).ravel() / eligible.shape[0]
        size = len(self.sampled)
        seen = self.found.sum(0).astype(int)
        tails = np.minimum(bdtr(seen, size, chances), bdtr(size - seen, size, 1 - chances))
        return bool(2 * len(tails) * tails.min() > _FALSE_ALARMS)


def _require_sample(n_coded: int, n_speaking: int, n_sampled: int) -> None:
    if not n_coded:
        raise PureTopicsError("No document is coded. Give a topic to each of a random sample.")
    if not n_speaking:
        raise PureTopicsError("The coded documents are all empty, or non-answers. Code a random sample of the others.")
    if not n_sampled:
        raise PureTopicsError(
            "Every coded document taught the model, by a correction or as an example, and so cannot test it. "
            "Draw a new sample, and code that."
        )


def _list_further(given: Sequence[tuple[int | str, ...]]) -> Iterator[Category]:
    """The categories that are no topics. Of new names, the commonest is first."""
    names = Counter(topic for own in given for topic in own if isinstance(topic, str))
    if len(names) > MOST_NEW_NAMES:
        raise PureTopicsError(
            f"The codes hold {len(names):,} names that no topic has, such as {listed(list(names)[:3])}, and the limit "
            f"is {MOST_NEW_NAMES:,}. Is this the column of topics?"
        )
    for name in sorted(names, key=lambda name: (-names[name], name)):
        yield Category(None, name)
    if (NO_TOPIC,) in given:
        yield Category(NO_TOPIC, NO_TOPIC_NAME)
