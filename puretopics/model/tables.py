"""A model's tables as plain rows, which become terminal output, CSV, JSON or data frames."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from puretopics.model.fitted import Fitted
from puretopics.model.names import names
from puretopics.model.top_words import top_columns, top_words, weight_intervals, word_intervals

Row = dict[str, Any]


def topic_rows(model: Fitted, words: int) -> list[Row]:
    columns = model.numbers, model.weights, *weight_intervals(model), top_words(model, words), names(model)
    return [
        {"topic": topic, "weight": float(weight), "low": float(low), "high": float(high), "words": top, "name": name}
        for topic, weight, low, high, top, name in zip(*columns, strict=True)
    ]


def topic_sheet(model: Fitted, words: int = 10) -> tuple[list[str], list[list[Any]]]:
    """The columns and rows of `topic_rows`, with each topic's words in one cell."""
    rows = [row | {"words": ", ".join(row["words"])} for row in topic_rows(model, words)]
    return list(rows[0]), [list(row.values()) for row in rows]


def tree_rows(model: Fitted) -> list[Row]:
    """A row for each group, topic and subtopic, each followed by those below it."""
    from puretopics.model.tree import tree

    return [
        {"id": node.id, "level": node.level, "parent": parent, "weight": node.weight, "name": node.name}
        for group in tree(model)
        for node, parent in group.walk()
    ]


def word_rows(model: Fitted, words: int | None) -> Iterator[Row]:
    """A row for each topic and each of its top words; or with None, every word in the vocabulary's order."""
    every = np.tile(np.arange(len(model.words)), (len(model), 1))
    columns = every if words is None else top_columns(model, words)
    lows, highs = word_intervals(model, columns)
    for topic, row in enumerate(columns):
        numbers = model.topic_word[topic, row].tolist(), lows[topic].tolist(), highs[topic].tolist()
        for column, p, low, high in zip(row.tolist(), *numbers, strict=True):
            yield {
                "topic": model.topics[topic].number,
                "word": model.words[column],
                "probability": p,
                "low": low,
                "high": high,
            }


def description(model: Fitted, words: int, full: bool = False) -> Row:
    """The model as JSON. `full` adds the vocabulary and the whole topic-word distributions."""
    topics = topic_rows(model, words)
    for row, coins in zip(topics, model.coins, strict=True):
        row |= {"top_words": [], "coins": asdict(coins), "name": row.pop("name")}
    for row in word_rows(model, words):
        topics[model.numbers.index(row.pop("topic"))]["top_words"].append(row)
    summary = {
        "n_topics": len(model),
        "n_words": len(model.words),
        "n_documents": model.documents,
        "mode": model.mode,
        "refined": model.refined,
        "notes": [*model.notes, *model.warnings],
        "choice": model.choice and asdict(model.choice),
        "topics": topics,
    }
    return summary | {"vocabulary": model.words, "topic_word": model.topic_word.tolist()} if full else summary


def headline(model: Fitted) -> str:
    topics = f"{len(model)} topic{'' if len(model) == 1 else 's'}"
    unit = "passages" if model.passages else "documents"
    how = f"{model.mode} mode" + ("" if model.refined else ", not refined")
    return f"{topics} from {model.documents:,} {unit} and {len(model.words):,} words ({how})"
