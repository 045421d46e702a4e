"""From a model and documents to the page."""

from collections.abc import Callable, Iterator, Sequence
from numbers import Integral
from typing import Any

from puretopics.advice import Message, Setting
from puretopics.documents.documents import Documents
from puretopics.documents.typical import quote_topics
from puretopics.drivers import estimate_drivers
from puretopics.errors import PureTopicsError
from puretopics.mixture.similarity import similarities
from puretopics.model.journal import Entry
from puretopics.notices import Notify, log_notice
from puretopics.output.atomic import PathName
from puretopics.output.tables import require_ending
from puretopics.report.cards import make_cards
from puretopics.report.charts import make_charts
from puretopics.report.context import make_context
from puretopics.report.drivers import DriversPane
from puretopics.report.every_document import write_document_elements
from puretopics.report.mapping import make_map
from puretopics.report.outline import Outline
from puretopics.report.page import render, with_data
from puretopics.report.placement import Placement
from puretopics.report.quotes import Quote, fetch_quotes, quote_typical
from puretopics.shards.threads import serial_blas
from puretopics.trust.check import Check, check

QUOTED = 5
_MISFITS = 10
#: From this many documents in a page, its reader waits.
_HEAVY = 200_000


def check_ending(path: PathName) -> None:
    require_ending(path, [".html", ".htm"], "a report")


def make_report(
    documents: Documents,
    *,
    by: str | Sequence[str] | None = None,
    quoted: int | str = QUOTED,
    title: str | None = None,
    notify: Notify = log_notice,
    wording: Callable[[str], str] = str,
    score: Any = None,
    weights: str | None = None,
    cluster_column: str | None = None,
    adjust_for: str | Sequence[str] | None = (),
    asked: Entry | None = None,
) -> Iterator[str]:
    """The page as a stream. The input has been read, and any fault in it raised, when this returns.

    With `by`, it also shows the topics' shares across those columns' groups or dates. It has `quoted` documents a
    topic, or with "all" holds every one whole. `wording` puts advice in the words of the front door. With
    `score`, it has the drivers of that column. The other options are for those and for the shares. `asked` is
    the request itself, which the appendix repeats.
    """
    model = documents.model
    every = quoted == "all"
    most_quotes = QUOTED if every else _require_count(quoted)
    columns = _list_names(by)
    adjusted = _list_names(adjust_for)
    _refuse_unused(bool(columns), score is not None, weights, cluster_column, adjusted)
    with serial_blas():
        outline = Outline(model)
        placement = Placement(documents, outline)
        drivers = None if score is None else estimate_drivers(documents, score, weights, cluster_column)
        charts, share_notes = make_charts(
            documents, columns, weights=weights, cluster_column=cluster_column, adjust_for=adjusted
        )
        for note in dict.fromkeys([*share_notes, *(drivers.notes if drivers else ())]):
            notify(note)
        verdict, unchecked = try_check(documents)
        cosines = similarities(model.sums.counts, model.frequency)[0]
        quotes = quote_typical(placement, most_quotes)
        held = [quote.position for own in quotes.values() for quote in own]
        layout = make_map(placement, cosines, every=every, held=held)
    page = render(
        "report.html",
        **make_context(placement),
        title=title,
        cards=make_cards(model, cosines, verdict),
        quoted=most_quotes,
        quotes=quotes,
        quotations=quote_topics(model, documents) if most_quotes else [None] * len(model),
        every=every,
        columns=columns,
        charts=charts,
        share_notes=share_notes,
        drivers=drivers,
        drivers_pane=drivers and DriversPane(drivers),
        weights=weights,
        asked=asked,
        layout=layout,
        check=verdict,
        unchecked=unchecked,
        misfits=quote_misfits(documents, verdict) if verdict and most_quotes else [],
        wording=wording,
    )
    if every and len(documents) > _HEAVY:
        slow = f"A page with all {len(documents):,} texts will be slow to open. A number for "
        notify(Message(slow, Setting("documents"), " avoids that."))
    return with_data(page, write_document_elements(placement, columns) if every else ())


def _list_names(columns: str | Sequence[str] | None) -> list[str]:
    return list(dict.fromkeys([columns] if isinstance(columns, str) else columns or ()))


def _refuse_unused(
    has_groups: bool, has_score: bool, weights: str | None, cluster_column: str | None, adjusted: Sequence[str]
) -> None:
    if adjusted and not has_groups:
        raise PureTopicsError(Setting("adjust_for"), " is for comparing groups. Give ", Setting("by"), " too.")
    for name, column in (("weights", weights), ("cluster_column", cluster_column)):
        if column is not None and not (has_groups or has_score):
            either = Message(Setting("by"), " or ", Setting("score"))
            raise PureTopicsError(Setting(name), " is for shares by group and for drivers. Give ", either, " too.")


def _require_count(quoted: object) -> int:
    if isinstance(quoted, bool) or not isinstance(quoted, Integral) or int(quoted) < 0:
        raise PureTopicsError(Setting("documents"), f' must be a whole number from 0, or "all", not {quoted!r}.')
    return int(quoted)


def try_check(documents: Documents) -> tuple[Check | None, str]:
    """The check, or the reason why these documents allow none."""
    try:
        return check(documents), ""
    except PureTopicsError as error:
        return None, error.message


def quote_misfits(documents: Documents, verdict: Check) -> list[Quote]:
    worst = [misfit.position for misfit in verdict.misfits[:_MISFITS]]
    return sorted(fetch_quotes(documents, worst)[0], key=lambda quote: worst.index(quote.position))
