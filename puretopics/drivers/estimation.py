"""The steps from documents to drivers: read the scores, regress them on the topics, and add intervals."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from puretopics.advice import Caution
from puretopics.documents.documents import Documents
from puretopics.drivers.intervals import Errors, measure_errors
from puretopics.drivers.observations import Sample, observe
from puretopics.drivers.regression import Regression, regress
from puretopics.drivers.results import Basis, Driver, Drivers
from puretopics.drivers.scale import Kind, Units
from puretopics.ingest.units import Unit
from puretopics.model.fitted import Fitted
from puretopics.notices import counted, listed, quoted
from puretopics.options import Progress, silent
from puretopics.shards.threads import serial_blas

#: Where this many of the answers have exactly one theme, the rest are too odd to compare the themes with.
_NEARLY_ALL = 0.95
_FEW_DOCUMENTS = 10
_FEW_CLUSTERS = 10
#: From this skewness of the scores, and this of a middling topic's mean, a few documents decide the means.
_LONG_TAIL = 3
_SKEWED_MEAN = 0.6


def estimate_drivers(
    documents: Documents,
    score: Any,
    weights: str | None = None,
    cluster_column: str | None = None,
    *,
    progress: Progress = silent,
) -> Drivers:
    """`score` is a column's name, or a sequence with a value for each document."""
    model = documents.model
    sample = observe(documents, score, weights, cluster_column)
    progress("Relating the topics to the score")
    basis = _choose_basis(model, sample)
    with serial_blas():
        fit = regress(sample.blocks, from_overall=basis is not Basis.THEMES)
        errors = measure_errors(sample.blocks, fit, sample.scale.bounds, is_clustered=cluster_column is not None)
        corrected = regress(sample.doubtful, from_overall=True) if len(sample.doubtful) else fit
    drivers = _list_drivers(model, sample, errors, corrected)
    units = Units.of(sample.scale, fit.overall, math.sqrt(fit.variance))
    return Drivers(
        scale=sample.scale,
        units=units,
        basis=basis,
        documents=fit.documents,
        overall=fit.overall,
        ranked=sorted(drivers, key=lambda driver: (not driver.documents, driver.impact)),
        notes=[*sample.notes, *_describe_limits(model, sample, errors, cluster_column)],
        weights=weights,
        cluster_column=cluster_column,
        allows_for_doubt=corrected is not fit,
    )


def _choose_basis(model: Fitted, sample: Sample) -> Basis:
    if model.unit is not Unit.SENTENCE:
        return Basis.ONE_TOPIC if model.unit.is_whole else Basis.PASSAGES
    n_documents = sum(len(rows.scores) for rows in sample.blocks)
    return Basis.ONE_THEME if sample.n_single >= _NEARLY_ALL * n_documents else Basis.THEMES


def _list_drivers(model: Fitted, sample: Sample, errors: Errors, corrected: Regression) -> list[Driver]:
    """In the model's order. Misfiled documents pull the means together, so intervals go on to the `corrected` ones."""
    fit = errors.fit
    is_present = sample.counts > 0
    least, most = sample.scale.bounds or (0 if sample.least >= 0 else -np.inf, np.inf)
    widening = np.sqrt(np.maximum(np.diag(corrected.inverse) / np.maximum(np.diag(fit.inverse), 1e-9), 1))
    corrected_means = fit.means + corrected.differences - fit.differences
    means = errors.limit_means().extend(fit.means, corrected_means, widening)
    impacts = errors.limit_impacts().extend(fit.impacts, corrected.impacts, widening)
    is_clear = errors.find_clear() & impacts.leave_out_zero()
    figures = {
        "share": fit.shares,
        "mean": np.where(is_present, np.clip(fit.means, least, most), np.nan),
        "low": np.clip(means.low, least, most),
        "high": np.clip(means.high, least, most),
        "impact": fit.impacts + 0.0,  # Which turns -0.0 into 0.0.
        "impact_low": impacts.low,
        "impact_high": impacts.high,
        "difference": np.where(is_present, fit.differences, np.nan),
    }
    return [
        Driver(
            topic=topic.number,
            name=name,
            documents=int(sample.counts[row]),
            **{column: float(values[row]) for column, values in figures.items()},
            clear=bool(is_clear[row]),
            row=row,
            is_remainder=topic.is_remainder,
        )
        for row, (topic, name) in enumerate(zip(model.topics, model.names, strict=True))
    ]


def _describe_limits(model: Fitted, sample: Sample, errors: Errors, cluster_column: str | None) -> Iterator[str]:
    """What the reader should know before trusting the figures."""
    fit = errors.fit
    counts = sample.counts
    if not counts.all():
        yield f"There is no mean for {_name_some(model, counts == 0)}, which no scored document has."
    if n_small := int(((counts > 0) & (counts < _FEW_DOCUMENTS)).sum()):
        yield (
            f"{counted(n_small, 'topic')} {'has' if n_small == 1 else 'have'} fewer than {_FEW_DOCUMENTS} scored "
            "documents, which say little."
        )
    if fit.entangled.any():
        yield Caution(
            f"The documents cannot show the impact of {_name_some(model, fit.entangled)} apart from the others. "
            "Topics that always come together share one impact, and a topic of every document has none."
        )
    wholly = fit.overall + fit.differences
    slack = fit.variance**0.5 / 2
    is_beyond = (wholly < sample.least - slack) | (wholly > sample.most + slack)
    if model.unit is Unit.PASSAGE and is_beyond.any():
        yield Caution(
            f"A document wholly on {_name_some(model, is_beyond)} would score beyond any that was seen. The impacts "
            "reach far past the documents' own mixes of topics, so trust their signs more than their sizes."
        )
    n_narrow = int(((counts >= _FEW_DOCUMENTS) & (errors.means.units < _FEW_CLUSTERS)).sum())
    if cluster_column is not None and n_narrow:
        yield (
            f"Intervals are wide or missing where a topic rests on few values of {quoted(cluster_column)}: "
            f"for {counted(n_narrow, 'topic')}."
        )
    too_skewed = max(_LONG_TAIL, _SKEWED_MEAN * np.median(counts[counts > 0]) ** 0.5)
    if sample.scale.bounds is None and abs(fit.skewness) > too_skewed:
        yield Caution(
            f"A few extreme values of {quoted(sample.scale.name)} weigh heavily on its means, so the intervals may be "
            "too narrow. Check those values. A yes or no, for whether the score passes a limit, would be steadier."
        )
    if sample.scale.kind is Kind.DURATION:
        yield f"{quoted(sample.scale.name)} holds durations. Exported tables give them in seconds."


def _name_some(model: Fitted, chosen: np.ndarray) -> str:
    return listed((model.names[row] for row in np.flatnonzero(chosen)), 3)
