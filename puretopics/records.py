"""What the stages hand each other."""

from dataclasses import dataclass

import numpy as np

#: Columns of words, each with what it adds to a topic's score.
Anchors = tuple[tuple[int, float], ...]
#: Phrases, each with a figure.
Scored = tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class CoinProblem:
    """What Prony's method found along one direction, scaled so that a word is heads with a chance in 0..1."""

    #: The coins' chances of heads, ascending, and their weights.
    biases: tuple[float, ...]
    weights: tuple[float, ...]
    #: Which of the coins became the topic.
    chosen: int

    @classmethod
    def along(cls, direction: np.ndarray, nodes: np.ndarray, weights: np.ndarray, chosen: int) -> "CoinProblem":
        """From coins whose `nodes` lie between the least and the greatest value of the direction."""
        low = float(direction.min())
        high = float(direction.max())
        biases = np.clip((nodes - low) / ((high - low) or 1.0), 0, 1)
        return cls(tuple(biases.tolist()), tuple(weights.tolist()), chosen)


#: The stratum of a document that has none. It picks the last row of a table with a row for each and one more.
NO_STRATUM = -1


@dataclass(frozen=True, eq=False)
class VectorSpace:
    """The document vectors that a model uses beside the words."""

    #: The encoder's name, or one of the marks in `ingest.vectors.encoders`.
    source: str
    #: (width,) in float32: the mean of the unit vectors, about which they are taken.
    mean: np.ndarray
    #: What a cosine counts in a score.
    weight: float
    #: (strata, width) in float32: how far each stratum's vectors lie from those of others on the same topics.
    habits: np.ndarray | None = None

    @property
    def centres(self) -> np.ndarray:
        """(strata + 1, width): the point about which each stratum's vectors are taken, and last the mean."""
        return self.mean[None] if self.habits is None else np.vstack([self.mean + self.habits, self.mean])


@dataclass(frozen=True, eq=False)
class Subtopic:
    name: str
    #: Its share of the topic or subtopic above it.
    share: float
    #: The columns of its words, and their counts in the likelihood's weighting, in the documents it was found in.
    columns: np.ndarray
    counts: np.ndarray
    documents: float
    parts: tuple["Subtopic", ...] = ()
    #: The sum of those documents' vectors, if the model uses vectors.
    vector: tuple[float, ...] = ()
    #: Whether it was a topic that the user had named, before a merge.
    named_by_user: bool = False

    @staticmethod
    def round_vector(vectors: np.ndarray | None, row: int) -> tuple[float, ...]:
        """A row of vector sums, if there are any, with the few digits that a subtopic keeps."""
        return () if vectors is None else tuple(vectors[row].round(3).tolist())

    @property
    def depth(self) -> int:
        return 1 + max((part.depth for part in self.parts), default=0)

    def dense(self, words: int) -> np.ndarray:
        """(words,): its count of each."""
        return np.bincount(self.columns, self.counts, words)


@dataclass(frozen=True)
class Topic:
    """Who a topic is. Its figures are a row of each table, in the order of these records."""

    number: int
    #: The coin problem that it came from.
    coins: CoinProblem
    name: str | None = None
    #: The number of the topic that it was split from.
    parent: int | None = None
    named_by_user: bool = False
    #: Phrases of its documents, best first, each with the share of them that hold it; before format 3, with a score.
    phrases: Scored = ()
    subtopics: tuple[Subtopic, ...] = ()
    #: The words by which the user knows it.
    anchors: Anchors = ()
    #: One line on what its documents are about. None in a file from before format 3.
    description: str | None = None
    #: Whether its documents share no subject.
    is_remainder: bool = False
    #: The general headings that suit some of its documents, with their shares. None if it was named before format 3.
    headings: Scored | None = None


@dataclass(frozen=True)
class Group:
    """Topics that share many words."""

    letter: str
    #: The topics' numbers.
    topics: tuple[int, ...]
    #: Unless the user gave one, None for a group of one topic, which goes by that topic's name.
    name: str | None = None
    named_by_user: bool = False


@dataclass(frozen=True)
class AssembledTopics:
    #: (words, topics); each column sums to 1.
    words: np.ndarray
    #: (topics,); sums to 1.
    weights: np.ndarray
    #: The coin problem that each topic came from.
    coins: tuple[CoinProblem, ...]

    def __len__(self) -> int:
        return len(self.weights)
