"""Every document, as data for the page's script."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from puretopics.model.fitted import Fitted
from puretopics.report.corpus import Corpus
from puretopics.report.outline import Outline
from puretopics.report.page import data_element, printable
from puretopics.report.typical import Nearness

_ROWS_AN_ELEMENT = 1000


def document_elements(model: Fitted, outline: Outline, corpus: Corpus) -> Iterator[str]:
    rows = _rows(model, outline, corpus)
    while some := list(islice(rows, _ROWS_AN_ELEMENT)):
        yield data_element(some)


def _rows(model: Fitted, outline: Outline, corpus: Corpus) -> Iterator[list[Any]]:
    """Id, text, deepest section, row of the runner-up, nearness to its topic, then its values in the columns."""
    nearness = Nearness(model)
    for placed in corpus:
        near = np.zeros(len(placed.sections))
        for _, members, values in nearness.of(placed, outline.topics):
            near[members] = values
        figures = zip(placed.sections.tolist(), placed.runners_up.tolist(), near.tolist(), strict=True)
        for at, (section, runner_up, value) in enumerate(figures):
            texts = placed.block.ids[at], corpus.text(placed, at), *(column[at] for column in placed.values)
            name, text, *cells = map(printable, texts)
            yield [name, text, section, runner_up, float(f"{value:.4g}"), *cells]
