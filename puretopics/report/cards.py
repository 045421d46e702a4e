"""What the page says of each topic."""

from dataclasses import dataclass

import numpy as np

from puretopics.model.fitted import Fitted
from puretopics.model.names import names
from puretopics.model.words import top_columns, weight_intervals, word_intervals
from puretopics.report.coin_picture import CoinPicture, coin_picture
from puretopics.report.corpus import Corpus
from puretopics.report.typical import typical_documents
from puretopics.trust.check import Check

WORDS = 30
_NEIGHBOURS = 3
_ALIKE = 0.05


@dataclass(frozen=True)
class Estimate:
    value: float
    #: The 95% interval.
    low: float
    high: float


@dataclass(frozen=True)
class Quote:
    id: str
    text: str

    @classmethod
    def of(cls, corpus: Corpus, at: int) -> "Quote":
        return cls(corpus.documents.ids[at], corpus.excerpt(at))


@dataclass(frozen=True)
class Card:
    row: int
    number: int
    name: str
    size: Estimate
    #: How many of the reported documents have it as their likeliest topic.
    documents: int
    words: list[str]
    chances: list[Estimate]
    quotes: list[Quote]
    coins: CoinPicture
    #: The topics most like it, and those that the check calls its duplicates.
    neighbours: list[int]
    duplicates: list[int]
    #: The words of its two parts, if the check finds that it is really two.
    halves: tuple[tuple[str, ...], ...]


def topic_cards(model: Fitted, corpus: Corpus, cosines: np.ndarray, verdict: Check | None, quoted: int) -> list[Card]:
    columns = top_columns(model, WORDS)
    parts = zip(model.topic_word, columns, *word_intervals(model, columns), strict=True)
    chances = [np.stack([row[shown], low, high], -1) for row, shown, low, high in parts]
    sizes = np.stack([model.weights, *weight_intervals(model)], -1)
    typical = typical_documents(model, corpus, quoted)
    named = names(model)
    halves = {split.topic: split.words for split in verdict.splits} if verdict else {}
    pairs = [pair.topics for pair in verdict.duplicates] if verdict else []
    return [
        Card(
            row=topic,
            number=number,
            name=named[topic],
            size=Estimate(*sizes[topic].tolist()),
            documents=int(np.count_nonzero(corpus.topics == topic)),
            words=[model.words[column] for column in columns[topic]],
            chances=[Estimate(*row) for row in chances[topic].tolist()],
            quotes=[Quote.of(corpus, at) for at in typical[topic]],
            coins=coin_picture(model.coins[topic]),
            neighbours=_neighbours(cosines[topic], topic),
            duplicates=[other for pair in pairs if number in pair for other in pair if other != number],
            halves=halves.get(number, ()),
        )
        for topic, number in enumerate(model.numbers)
    ]


def _neighbours(cosines: np.ndarray, topic: int) -> list[int]:
    nearest = np.argsort(-cosines, kind="stable").tolist()
    return [other for other in nearest if other != topic and cosines[other] >= _ALIKE][:_NEIGHBOURS]
