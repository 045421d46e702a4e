"""What the page says of each topic, from the model and the check."""

from dataclasses import dataclass

import numpy as np

from puretopics.model.fitted import Fitted
from puretopics.model.top_words import share_intervals, top_columns, word_intervals
from puretopics.naming.describing import describe_topics
from puretopics.report.coin_picture import CoinPicture, draw_coins
from puretopics.trust.check import Check

WORDS = 30
_NEIGHBOURS = 3
_ALIKE = 0.05


@dataclass(frozen=True)
class Interval:
    """A value, and the limits of its 95% interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Card:
    description: str
    weight: Interval
    words: list[str]
    chances: list[Interval]
    coins: CoinPicture
    #: The rows of the topics most like it, and of those that the check calls its duplicates.
    neighbours: list[int]
    duplicates: list[int]
    #: The words of its two parts, if the check finds that it is really two.
    halves: tuple[tuple[str, ...], ...]


def make_cards(model: Fitted, cosines: np.ndarray, verdict: Check | None) -> list[Card]:
    """In the order of the model's rows."""
    columns = top_columns(model, WORDS)
    numbers = model.numbers
    descriptions = describe_topics(model)
    parts = zip(model.topic_word, columns, *word_intervals(model, columns), strict=True)
    chances = [np.stack([row[shown], low, high], -1) for row, shown, low, high in parts]
    weights = np.stack([model.shares, *share_intervals(model)], -1)
    halves = {split.topic: split.words for split in verdict.splits} if verdict else {}
    pairs = [pair.topics for pair in verdict.duplicates] if verdict else []
    return [
        Card(
            description=descriptions[row],
            weight=Interval(*weights[row].tolist()),
            words=[model.words[column] for column in columns[row]],
            chances=[Interval(*chance) for chance in chances[row].tolist()],
            coins=draw_coins(model.coins[row]),
            neighbours=_neighbours(cosines[row], row),
            duplicates=[numbers.index(other) for pair in pairs if number in pair for other in pair if other != number],
            halves=halves.get(number, ()),
        )
        for row, number in enumerate(numbers)
    ]


def _neighbours(cosines: np.ndarray, row: int) -> list[int]:
    nearest = np.argsort(-cosines, kind="stable").tolist()
    return [other for other in nearest if other != row and cosines[other] >= _ALIKE][:_NEIGHBOURS]
