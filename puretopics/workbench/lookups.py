"""The documents to show beside a document, and beside the parts of a split."""

from typing import Any

import numpy as np

from puretopics.documents.documents import Documents
from puretopics.documents.typical import Typicality
from puretopics.errors import PureTopicsError
from puretopics.model.top_words import top_columns
from puretopics.report.outline import Outline
from puretopics.report.placement import Placement
from puretopics.report.quotes import quote_typical

_SIMILAR = 100
_PART_WORDS = 8
_PART_QUOTES = 4


def find_similar(documents: Documents, position: int) -> list[int]:
    """The positions of those that share a word with this one, the nearest first, as `documents --like` ranks them."""
    if not 0 <= position < len(documents):
        raise PureTopicsError(f"There is no {documents.unit} at position {position}.")
    typicality = Typicality(documents.model)
    own = next(block.counts[block.positions == position] for block in documents if position in block.positions)
    direction = typicality.to_vectors(own).toarray().ravel()
    scores = np.concatenate([typicality.to_vectors(block.counts) @ direction for block in documents])
    scores[position] = 0
    nearest = np.argsort(-scores, kind="stable")[:_SIMILAR]
    return nearest[scores[nearest] > 0].tolist()


def describe_parts(preview: Documents, numbers: list[int]) -> list[dict[str, Any]]:
    """The name, size and words of each of these topics, and the positions of some typical documents."""
    model = preview.model
    placement = Placement(preview, Outline(model))
    rows = [model.numbers.index(number) for number in numbers]
    parts = [placement.outline.topics[row] for row in rows]
    quotes = quote_typical(placement, _PART_QUOTES, parts)
    columns = top_columns(model, _PART_WORDS)
    return [
        {
            "name": part.name,
            "size": placement.sizes[part.index],
            "words": [model.words[column] for column in columns[row]],
            "typical": [quote.position for quote in quotes.get(part.index, ())],
        }
        for row, part in zip(rows, parts, strict=True)
    ]
