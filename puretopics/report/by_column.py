"""A chart for each column that the report was asked to break the topics down by."""

from collections.abc import Sequence

import numpy as np

from puretopics.model.fitted import Fitted
from puretopics.model.words import _wilson
from puretopics.report.breakdown import break_down
from puretopics.report.charts import Chart, Contrast
from puretopics.report.corpus import Corpus
from puretopics.report.outline import Outline


def charts_by(model: Fitted, outline: Outline, corpus: Corpus, columns: Sequence[str]) -> list[Chart]:
    rows = np.array([-1 if section.row is None else section.row for section in outline.sections] + [-1])
    charts = []
    for at, name in enumerate(columns):
        topics = np.concatenate([rows[placed.sections] for placed in corpus])
        found = break_down(name, [value for placed in corpus for value in placed.values[at]], topics, len(model))
        sizes, rest = found.counts.sum(0), np.array([column.rest for column in found.columns])
        lows, highs = _wilson(found.shares, sizes)
        gaps = lows.max(1) - highs.min(1)
        clear = [int(row) for row in np.argsort(-gaps) if gaps[row] > 0]
        contrasts = [Contrast(row, int(lows[row].argmax()), int(highs[row].argmin())) for row in clear]
        labels = [column.label for column in found.columns]
        charts.append(Chart(name, found.unit, labels, sizes, rest, found.shares, lows, highs, contrasts, found.notes))
    return charts
