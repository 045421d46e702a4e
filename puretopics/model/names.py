"""The names of a model's topics."""

from collections.abc import Iterable, Sequence

from puretopics.model.fitted import Fitted
from puretopics.model.top_words import tellingness, top_columns
from puretopics.naming.names import Scored, compose_names

_WORDS = 8


def names(model: Fitted) -> list[str]:
    """A topic that has none, as in a model of format 1, is named after its top words."""
    given = [topic.name for topic in model.topics if topic.name is not None]
    rows = [row for row, topic in enumerate(model.topics) if topic.name is None]
    made = iter(composed(model, rows, [model.topics[row].phrases for row in rows], given))
    return [next(made) if topic.name is None else topic.name for topic in model.topics]


def composed(model: Fitted, rows: Sequence[int], phrases: Sequence[Scored], taken: Iterable[str]) -> list[str]:
    """Names for some topics, from their phrases, or from their top words where they have none."""
    words = scored_words(model) if not all(phrases) else []
    return compose_names([found or words[row] for row, found in zip(rows, phrases, strict=True)], taken)


def scored_words(model: Fitted) -> list[Scored]:
    """The columns of a matrix without a vocabulary are numbers, which alone would make no name."""
    scores = tellingness(model.topic_word, model.frequency)
    words = [f"word {word}" if word.isdigit() else word for word in model.words]
    return [
        tuple((words[column], max(float(scores[row, column]), 1e-9)) for column in columns)
        for row, columns in enumerate(top_columns(model, _WORDS))
    ]
