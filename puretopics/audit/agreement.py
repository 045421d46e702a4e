"""How often the model and the person agree on the coded sample, and where they do not."""

from collections import Counter
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, Self

import numpy as np

from puretopics.audit.coding import Category, Coding
from puretopics.model.inference import NO_TOPIC
from puretopics.model.top_words import wilson_interval
from puretopics.taxonomy.edits import NO_TOPIC_NAME

_NOTHING = Category(NO_TOPIC, NO_TOPIC_NAME)


class Rates(NamedTuple):
    """(categories,) each, with the limits of the 95% intervals. A rate of no documents is NaN."""

    value: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def of(cls, hits: np.ndarray, totals: np.ndarray) -> Self:
        value = np.where(totals > 0, hits / np.maximum(totals, 1), np.nan)
        return cls(value, *wilson_interval(value, totals))


class Confusion(NamedTuple):
    """Under a model of sentences, either side has no topic if a theme was only missed, or only added."""

    coded: Category
    found: Category
    documents: int


@dataclass(frozen=True, eq=False)
class Agreement:
    #: The documents to which both give the very same topics.
    agreed: int
    #: Cohen's; for several themes a document, pooled over the themes. None if chance alone would always agree.
    kappa: float | None
    precision: Rates
    recall: Rates
    #: The commonest first.
    confusions: list[Confusion]

    @classmethod
    def of(cls, coding: Coding) -> Self:
        categories = [category for category in coding.categories if category.topic != NO_TOPIC] + [_NOTHING]
        n_topics = len(coding.census.model)
        coded = np.zeros((len(coding.sampled), len(categories)), bool)
        coded[:, : len(coding.categories)] = coding.coded
        found = np.zeros_like(coded)
        found[:, [*range(n_topics), -1]] = coding.found
        shown = slice(len(coding.categories))
        hits = (coded & found).sum(0)[shown]
        # Among themes, to have none is no further judgement.
        judged = slice(-1 if coding.has_several else None)
        return cls(
            agreed=int((coded == found).all(1).sum()),
            kappa=_find_kappa(coded[:, judged], found[:, judged]),
            precision=Rates.of(hits, found.sum(0)[shown]),
            recall=Rates.of(hits, coded.sum(0)[shown]),
            confusions=_list_confusions(coded[:, :-1], found[:, :-1], categories),
        )


def _find_kappa(coded: np.ndarray, found: np.ndarray) -> float | None:
    """From the yes or no for each category. With one category a document, this comes to Cohen's."""
    first = coded.mean(0)
    second = found.mean(0)
    by_chance = (first * (1 - second) + second * (1 - first)).sum()
    return float(1 - (coded != found).mean(0).sum() / by_chance) if by_chance else None


def _list_confusions(coded: np.ndarray, found: np.ndarray, categories: list[Category]) -> list[Confusion]:
    """The tables lack the last of the categories, which is no topic."""
    nothing = [len(categories) - 1]
    pairs: Counter[tuple[int, int]] = Counter()
    for row in np.flatnonzero((coded != found).any(1)):
        missed = np.flatnonzero(coded[row] & ~found[row]).tolist()
        added = np.flatnonzero(found[row] & ~coded[row]).tolist()
        pairs.update(product(missed or nothing, added or nothing))
    ranked = sorted(pairs, key=lambda pair: (-pairs[pair], pair))
    return [Confusion(categories[missed], categories[added], pairs[missed, added]) for missed, added in ranked]
