"""The tables of a model's topics and their words, and what to say of their shares. Needs numpy alone."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from puretopics.ingest.units import Unit
from puretopics.model.fitted import Fitted
from puretopics.model.mentions import Mentions
from puretopics.model.top_words import share_intervals, top_columns, top_words, word_intervals
from puretopics.naming.describing import describe_topics
from puretopics.notices import counted
from puretopics.taxonomy.tree import build_tree

Row = dict[str, Any]
#: One for each of the model's rows, or None where the documents give none.
Quotations = Sequence[str | None]
_COLUMNS = ("topic", "weight", "low", "high", "words", "name", "description")
SHARE_COLUMNS = ("weight", "low", "high")
#: A share and a count of rows are explained when they are this far apart.
_GAP = 0.02
#: Doubtful documents go to the largest topic. The shares are explained when its share of their doubt is this large.
_DOUBT = 0.06


def topic_rows(model: Fitted, words: int, quotations: Quotations | None = None) -> list[Row]:
    """A row a topic in the model's order, with its share and the 95% interval of that."""
    lows, highs = share_intervals(model)
    figures = model.numbers, model.shares.tolist(), lows.tolist(), highs.tolist()
    texts = top_words(model, words), model.names, describe_topics(model)
    columns: dict[str, Sequence[Any]] = dict(zip(_COLUMNS, (*figures, *texts), strict=True))
    if quotations is not None:
        columns["quotation"] = [quotation and str(quotation) for quotation in quotations]
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]


def listed_topic_rows(model: Fitted, words: int, quotations: Quotations | None = None) -> list[Row]:
    """`topic_rows` for people: a remainder comes last, and each topic's words are one text."""
    rows = topic_rows(model, words, quotations)
    return [rows[row] | {"words": ", ".join(rows[row]["words"])} for row in model.listed_rows]


def topic_sheet(
    model: Fitted, words: int = 10, quote: Callable[[], Quotations] | None = None
) -> tuple[list[str], Iterator[list[Any]]]:
    """The columns and rows of `listed_topic_rows`. `quote` is not called until the first row is wanted."""

    def make_rows() -> Iterator[list[Any]]:
        for row in listed_topic_rows(model, words, quote() if quote else None):
            yield list(row.values())

    return [*_COLUMNS, "quotation"] if quote else list(_COLUMNS), make_rows()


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


def describe(
    model: Fitted, words: int, full: bool, wording: Callable[[str], str], quotations: Quotations | None = None
) -> Row:
    """The model as JSON. `full` adds the vocabulary and the whole topic-word distributions."""
    topics = topic_rows(model, words, quotations)
    for row, coins in zip(topics, model.coins, strict=True):
        closing = {key: row.pop(key) for key in ("name", "description", "quotation") if key in row}
        row |= {"top_words": [], "coins": asdict(coins)} | closing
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
    if model.mentions is not None:
        summary |= {"n_answers": model.mentions.answers, "shares": explain_mentions(model.mentions, model.numbers)}
    return summary | {"vocabulary": model.words, "topic_word": model.topic_word.tolist()} if full else summary


def headline(model: Fitted, *, technical: bool = True) -> str:
    learnt_from = f"{model.documents:,} {model.unit}s"
    if model.mentions is not None:
        learnt_from = f"the sentences of {counted(model.mentions.answers + model.mentions.silent, 'document')}"
    sizes = f"{counted(len(model), 'topic')} from {learnt_from} and {len(model.words):,} words"
    how = f"{model.mode} mode" + ("" if model.refined else ", not refined")
    return f"{sizes} ({how})" if technical else sizes


def explain_shares(model: Fitted) -> list[str]:
    """Why the topics' shares will not be the shares of the rows of a table, where the model can tell."""
    if model.mentions is not None:
        return [explain_mentions(model.mentions, model.numbers)]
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


def explain_mentions(mentions: Mentions, numbers: Sequence[int]) -> str:
    """What the shares of a model of sentences are, and of whom."""
    base = f"the {counted(mentions.answers, 'document')}"
    if mentions.silent:
        base = f"the {counted(mentions.answers, 'answer')} (without {mentions.silent:,} empty or non-answers)"
    several = mentions.share_with(numbers, least=2)
    none = 1 - mentions.share_with(numbers)
    return (
        f"A share is how many of {base} mention the topic. "
        f"The shares need not add up to 100%: {several:.0%} mention several topics, and {none:.0%} none."
    )


def explain_gap(model: Fitted, shares: np.ndarray, rows: np.ndarray, row_unit: Unit) -> str | None:
    """Why the topics' (topics,) shares differ from their numbers of rows, if they clearly do."""
    if model.mentions is not None:
        return None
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
