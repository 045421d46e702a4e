"""Give topics their names."""

from collections.abc import Sequence
from dataclasses import replace

from puretopics.ingest.text_sample import TextSample
from puretopics.model.fitted import Fitted
from puretopics.model.names import composed
from puretopics.naming.phrases import find_phrases


def named(model: Fitted, texts: TextSample, rows: Sequence[int] | None = None) -> Fitted:
    """Find the phrases of all topics, or of these rows, and name those that the owner has not."""
    rows = range(len(model)) if rows is None else rows
    phrases = dict(zip(rows, find_phrases(model, texts, rows), strict=True))
    nameless = [row for row in rows if not model.topics[row].named_by_owner]
    taken = [topic.name for row, topic in enumerate(model.topics) if topic.name and row not in nameless]
    names = dict(zip(nameless, composed(model, nameless, [phrases[row] for row in nameless], taken), strict=True))
    return model.with_topics(
        {
            row: replace(model.topics[row], phrases=phrases[row], name=names.get(row, model.topics[row].name))
            for row in rows
        }
    )
