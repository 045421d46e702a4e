"""For the methods paragraph: how a report's own figures were estimated."""

from collections.abc import Iterator, Sequence

from puretopics.drivers import Drivers
from puretopics.drivers.findings import describe_method
from puretopics.ingest.units import Unit
from puretopics.model.journal import Entry
from puretopics.notices import counted, enumerate_words
from puretopics.report.charts import Chart
from puretopics.report.methods_phrases import cite_origin, in_quotes, list_quoted
from puretopics.report.placement import Placement
from puretopics.trust.own_input import is_own_input


def describe_estimates(placement: Placement, asked: Entry, charts: Sequence[Chart]) -> Iterator[str]:
    yield _describe_input(placement, asked)
    fit = placement.documents.model.request.journal.fit
    if fit is None or fit.version != asked.version:
        yield f"They were computed with puretopics {asked.version}."
    yield from _describe_shares(placement)
    if charts:
        yield from _describe_groups(placement, asked, charts)


def describe_drivers(drivers: Drivers) -> Iterator[str]:
    score = in_quotes(drivers.scale.name)
    yield f"Topics were related to {score} in {counted(drivers.documents, 'document')}."
    yield describe_method(drivers, in_quotes)
    yield "These are associations, and not estimates of causal effects."


def _describe_input(placement: Placement, asked: Entry) -> str:
    documents = placement.documents
    size = counted(documents.n_parents, "document")
    if is_own_input(documents):
        return f"The results describe the {size} that the model learnt from."
    parts = "" if documents.unit.is_whole else f", cut into {counted(len(documents), documents.unit)}"
    columns = asked.origin.reading.get("text_column", ()) if asked.origin else ()
    return f"The results come from applying the model to {size}{cite_origin(asked.origin, columns)}{parts}."


def _describe_shares(placement: Placement) -> Iterator[str]:
    unit = placement.documents.unit
    if placement.mentions is not None:
        yield (
            "A topic’s share is the proportion of the documents that mention it in at least one sentence or clause, so "
            "shares may add up to more than 100%."
        )
        if placement.mentions.silent:
            yield f"The shares leave out the documents that were empty or a non-answer ({placement.mentions.silent:,})."
        return
    yield (
        f"A topic’s share is its estimated proportion of the {unit}s, in which a {unit} of uncertain topic counts "
        "partly for each."
    )
    left_out = {"with no known word": placement.unassigned - placement.dropped, "of dropped topics": placement.dropped}
    if parts := [f"{counted(number, unit)} {reason}" for reason, number in left_out.items() if number]:
        yield f"The shares leave out {enumerate_words(parts)}."


def _describe_groups(placement: Placement, asked: Entry, charts: Sequence[Chart]) -> Iterator[str]:
    is_counted = placement.mentions is not None
    way = "counted" if is_counted else "estimated by maximum likelihood, with the topics held fixed"
    yield f"Shares by {enumerate_words(list(map(_name_column, charts)))} were {way}."
    if weights := asked.details.get("weights"):
        yield f"In these shares, though not in the overall ones, documents were weighted by {in_quotes(weights)}."
    clusters = ""
    if column := asked.details.get("cluster_column"):
        clusters = f" clustered by {in_quotes(column)}"
    elif placement.documents.unit is Unit.PASSAGE:
        clusters = " clustered by document"
    words = "" if is_counted else ", plus the error in the topics’ word probabilities"
    yield (
        f"The 95% intervals are Wilson’s, from a sandwich variance{clusters}{words}; they take the set of topics as "
        "given. Differences were tested with Bonferroni’s correction."
    )
    yield from _describe_adjustment(asked, charts)
    if timed := [chart.column.name for chart in charts if chart.has_trends]:
        yield (
            f"Over {list_quoted(timed)}, each topic was tested once for a linear or quadratic trend (by permutation "
            "with up to 200 independent documents or clusters, and otherwise by the sandwich variance), with Holm’s "
            "correction for the number of topics."
        )
    if any(len(chart.places) > 1 for chart in charts):
        yield "The latest change from one period to the next was tested too."


def _describe_adjustment(asked: Entry, charts: Sequence[Chart]) -> Iterator[str]:
    if not asked.details.get("adjust_for"):
        return
    adjusted = [chart for chart in charts if chart.adjusted_for]
    for chart in adjusted:
        yield f"Shares by {in_quotes(chart.column.name)} were adjusted for {list_quoted(chart.adjusted_for)}."
    if adjusted:
        yield (
            "To adjust, groups were standardised to the strata that they had in common, each weighted by the harmonic "
            "mean of the groups’ sizes in it; groups with too little overlap were not compared."
        )
    if plain := [chart.column.name for chart in charts if not chart.adjusted_for]:
        yield f"Shares by {list_quoted(plain)} were not adjusted."


def _name_column(chart: Chart) -> str:
    period = chart.column.unit
    return in_quotes(chart.column.name) + (f" (per {period})" if period else "")
