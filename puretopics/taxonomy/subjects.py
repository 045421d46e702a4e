"""Describe the topics that an update added."""

from typing import Any

import numpy as np

from puretopics.documents.typical import Typicality
from puretopics.ingest.openings import openings
from puretopics.ingest.records import Batch
from puretopics.ingest.text_sample import TextSample
from puretopics.model import inference
from puretopics.model.fitted import Fitted
from puretopics.model.top_words import top_words

COLUMNS = ("name", "size", "share", "words", "examples")
_WORDS = 10
_EXAMPLES = 3
_CHARACTERS = 160


def new_subjects(before: Fitted, after: Fitted, texts: TextSample) -> list[dict[str, Any]]:
    """A row for each topic that only `after` has, the largest first, with the openings of its typical documents.

    Any mentions that `after` has are those of the new documents alone.
    """
    rows = range(len(before), len(after))
    if not rows:
        return []
    words = top_words(after, _WORDS)
    quotes = _quote_typical(after, texts.batch())
    if after.mentions is None:
        sizes = after.sums.documents.tolist()
        total = after.documents - before.documents
    else:
        sizes = after.mentions.count_each(after.numbers).tolist()
        total = max(after.mentions.answers, 1)
    return [
        {
            "name": after.topics[row].name,
            "size": round(sizes[row]),
            "share": sizes[row] / total,
            "words": words[row],
            "examples": [quote for topic, quote in quotes if topic == row][:_EXAMPLES],
        }
        for row in sorted(rows, key=lambda row: -sizes[row])
    ]


def _quote_typical(model: Fitted, batch: Batch) -> list[tuple[int, str]]:
    """The row of each document's topic and how it begins, the most typical first. Equal openings come once."""
    if not batch:
        return []
    counts = model.vocabulary.encode(batch)
    rows = inference.best_rows(model, counts)
    quotes = list(openings(batch, _CHARACTERS))
    order = np.argsort(-Typicality(model).measure_own(counts, rows), kind="stable")
    return list(dict.fromkeys((int(rows[at]), quotes[at]) for at in order))
