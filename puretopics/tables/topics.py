"""The tables of a model's topics and their words, and what to say of their shares. Needs numpy alone."""

from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from puretopics.ingest.units import Unit
from puretopics.model.fitted import Fitted
from puretopics.model.top_words import top_columns, top_words, weight_intervals, word_intervals
from puretopics.notices import counted
from puretopics.taxonomy.tree import build_tree

Row = dict[str, Any]
#: A share and a count of rows are explained when they are this far apart.
_GAP = 0.02
#: Doubtful documents go to the largest topic. The shares are explained when its share of their doubt is this large.
_DOUBT = 0.06


def topic_rows(model: Fitted, words: int) -> list[Row]:
    """A row a topic, with its share and the 95% interval of that."""
    columns = model.numbers, model.weights, *weight_intervals(model), top_words(model, words), model.names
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
    return [
        {"id": node.id, "level": node.level, "parent": parent, "weight": node.weight, "name": node.name}
        for group in build_tree(model)
        for node, parent in group.walk()
    ]


def word_rows(model: Fitted, words: int | None) -> Iterator[Row]:
    """A row for each topic and each of its top words; or with None, every word in the vocabulary's order."""
    columns = [np.arange(len(model.words))] * len(model) if words is None else top_columns(model, words)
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


def describe(model: Fitted, words: int, full: bool, wording: Callable[[str], str]) -> Row:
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
        "notes": list(map(wording, (*model.notes, *model.warnings))),
        "choice": model.choice and asdict(model.choice),
        "topics": topics,
    }
    return summary | {"vocabulary": model.words, "topic_word": model.topic_word.tolist()} if full else summary


def headline(model: Fitted, *, technical: bool = True) -> str:
    sizes = f"{counted(len(model), 'topic')} from {model.documents:,} {model.unit}s and {len(model.words):,} words"
    how = f"{model.mode} mode" + ("" if model.refined else ", not refined")
    return f"{sizes} ({how})" if technical else sizes


def explain_shares(model: Fitted) -> list[str]:
    """Why the topics' shares will not be the shares of the rows of a table, where the model can tell."""
    notes = []
    sums = model.whole.stats
    total = max(sums.documents.sum(), 1)
    if model.dropped is not None:
        gone = model.dropped.stats.documents.sum() / total
        notes.append(f"Shares are of the {model.unit}s that have a topic. Dropped topics held {gone:.0%} of all.")
    # The mean, over documents, of the sum of their squared shares of the topics.
    sureness = (sums.weight_information + sums.documents**2 / total).sum() / total
    if (1 - sureness) * model.weights.max() > _DOUBT:
        notes.append(
            f"Many {model.unit}s could belong to several topics. A share counts such a one partly for each, "
            "so it can differ much from a count of the rows that are assigned to the topic."
        )
    return notes


def explain_gap(model: Fitted, shares: np.ndarray, rows: np.ndarray, row_unit: Unit) -> str | None:
    """Why the topics' (topics,) shares differ from their numbers of rows, if they clearly do."""
    counted_shares = rows / max(rows.sum(), 1)
    row = int(np.abs(counted_shares - shares).argmax())
    if not rows.any() or abs(counted_shares[row] - shares[row]) < _GAP:
        return None
    if row_unit is model.unit:
        cause = f"A {row_unit} is assigned to its likeliest topic, but a share counts a doubtful one partly for each."
    else:
        cause = f"Its share is of {model.unit}s."
    return (
        f"Topic {model.numbers[row]} has {counted_shares[row]:.0%} of the {row_unit}s that have a topic, "
        f"and a share of {shares[row]:.0%}. {cause}"
    )
