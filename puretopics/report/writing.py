"""From a model and documents to the page."""

from collections.abc import Iterable, Sequence

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.ingest.read.notices import Notify, counted, log_notice
from puretopics.ingest.records import Batch
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC
from puretopics.model.tables import headline
from puretopics.output.atomic import PathName, atomic_write
from puretopics.report import topic_map
from puretopics.report.breakdown import break_down
from puretopics.report.cards import Quote, topic_cards
from puretopics.report.corpus import Corpus, read_corpus
from puretopics.report.page import render
from puretopics.shards.threads import serial_blas
from puretopics.trust.check import Check, check
from puretopics.trust.likeness import similarities

_MISFITS = 10


def write_report(
    model: Fitted,
    batches: Iterable[Batch],
    path: PathName,
    by: str | Sequence[str] | None = None,
    *,
    documents: int | str = 5,
    title: str | None = None,
    notify: Notify = log_notice,
) -> None:
    """With `by`, the page also shows the topics' shares across those columns' groups or dates.

    It quotes `documents` documents a topic, or with "all" every one.
    """
    page = report_page(model, batches, by, notify, documents=documents, title=title)
    with atomic_write(path) as file:
        file.write(page)


def report_page(
    model: Fitted,
    batches: Iterable[Batch],
    by: str | Sequence[str] | None = None,
    notify: Notify = log_notice,
    *,
    documents: int | str = 5,
    title: str | None = None,
) -> str:
    """The page as HTML. `batches` is read once, and `notify` hears how the columns `by` were read."""
    if not (by is None or isinstance(by, str)):
        if len(by) > 1:
            raise PureTopicsError("The report shows one column at a time. Give --by once.")
        by = by[0] if by else None
    corpus = read_corpus(model, batches, by)
    breakdown = None if by is None else break_down(by, corpus.values, corpus.topics, len(model))
    for note in breakdown.notes if breakdown else ():
        notify(note)
    with serial_blas():
        verdict, unchecked = _try_check(model, corpus)
        cosines = similarities(model.sums.counts, model.frequency)[0]
        layout = topic_map.lay_out(cosines, model.weights)
    misfits = verdict.misfits[:_MISFITS] if verdict else ()
    return render(
        "report.html",
        model=model,
        title=title,
        headline=headline(model),
        documents=len(corpus.topics),
        unassigned=int(np.count_nonzero(corpus.topics == NO_TOPIC)),
        cards=topic_cards(
            model, corpus, cosines, verdict, len(corpus.topics) if documents == "all" else int(documents)
        ),
        layout=layout,
        map_size=(topic_map.WIDTH, topic_map.HEIGHT),
        check=verdict,
        unchecked=unchecked,
        misfits=[Quote.of(corpus, misfit.position) for misfit in misfits],
        breakdown=breakdown,
        counted=counted,
    )


def _try_check(model: Fitted, corpus: Corpus) -> tuple[Check | None, str]:
    """The check, or the reason why these documents allow none."""
    try:
        return check(model, corpus.documents), ""
    except PureTopicsError as error:
        return None, str(error)
