"""From a model and documents to the page."""

from collections.abc import Iterable, Iterator, Sequence
from numbers import Integral

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.ingest.records import Batch
from puretopics.mixture.similarity import similarities
from puretopics.model.fitted import Fitted
from puretopics.model.tables import headline
from puretopics.notices import Notify, counted, log_notice
from puretopics.output.atomic import PathName, atomic_write
from puretopics.output.tables import require_ending
from puretopics.report import topic_map
from puretopics.report.cards import topic_cards
from puretopics.report.charts import Charts
from puretopics.report.corpus import Corpus
from puretopics.report.every_document import document_elements
from puretopics.report.outline import Outline
from puretopics.report.page import render, with_data
from puretopics.report.typical import Quote, fetch, typical_documents
from puretopics.shards.threads import serial_blas
from puretopics.trust.check import ENOUGH, MOSTLY, Check, check

QUOTED = 5
_MISFITS = 10
#: From this many documents in a page, its reader waits.
_HEAVY = 200_000


def write_report(
    model: Fitted,
    batches: Iterable[Batch],
    path: PathName,
    by: str | Sequence[str] | None = None,
    *,
    documents: int | str = QUOTED,
    title: str | None = None,
    notify: Notify = log_notice,
) -> None:
    """With `by`, the page also shows the topics' shares across those columns' groups or dates.

    It quotes `documents` documents a topic, or with "all" holds every one whole.
    """
    check_ending(path)
    pieces = report_pieces(model, batches, by, notify, documents=documents, title=title)
    with atomic_write(path) as file:
        file.writelines(pieces)


def check_ending(path: PathName) -> None:
    require_ending(path, [".html", ".htm"], "a report")


def report_page(
    model: Fitted,
    batches: Iterable[Batch],
    by: str | Sequence[str] | None = None,
    notify: Notify = log_notice,
    *,
    documents: int | str = QUOTED,
    title: str | None = None,
) -> str:
    """The page as HTML. `batches` is read once, and `notify` hears how the columns `by` were read."""
    return "".join(report_pieces(model, batches, by, notify, documents=documents, title=title))


def report_pieces(
    model: Fitted,
    batches: Iterable[Batch],
    by: str | Sequence[str] | None,
    notify: Notify,
    *,
    documents: int | str,
    title: str | None,
) -> Iterator[str]:
    """The page as a stream. The input has been read, and any fault in it raised, when this returns."""
    quoted, every = _quoting(documents)
    columns = list(dict.fromkeys([by] if isinstance(by, str) else by or ()))
    with serial_blas():
        outline, watcher = Outline(model), Charts(model, columns)
        corpus = Corpus(model, outline, columns if every else (), whole_texts=every).read(watcher.watching(batches))
        charts, share_notes = watcher.result()
        for note in share_notes:
            notify(note)
        verdict, unchecked = _try_check(model, corpus)
        cosines = similarities(model.sums.counts, model.frequency)[0]
        layout = _lay_out(outline, corpus, cosines)
    page = render(
        "report.html",
        title=title,
        model=model,
        headline=headline(model),
        noun="passage" if model.passages else "document",
        source="passage of document" if model.passages else "document",
        total=len(corpus),
        corpus=corpus,
        sizes=corpus.sizes,
        outline=outline,
        cards=topic_cards(model, cosines, verdict),
        quoted=quoted,
        quotes=typical_documents(model, outline, corpus, quoted),
        every=every,
        columns=columns,
        charts=charts,
        share_notes=share_notes,
        layout=layout,
        map_size=(topic_map.WIDTH, topic_map.HEIGHT),
        check=verdict,
        unchecked=unchecked,
        enough=ENOUGH,
        mostly=MOSTLY,
        misfits=_misfits(corpus, verdict) if verdict and quoted else [],
        counted=counted,
    )
    if every and len(corpus) > _HEAVY:
        notify(f"A page with all {len(corpus):,} texts will be slow to open. A number for --documents avoids that.")
    return with_data(page, document_elements(model, outline, corpus) if every else ())


def _quoting(documents: int | str) -> tuple[int, bool]:
    """How many documents a topic are quoted, and whether the page holds every one."""
    if documents == "all":
        return QUOTED, True
    if isinstance(documents, bool) or not isinstance(documents, Integral) or int(documents) < 0:
        raise PureTopicsError(f'documents must be a whole number from 0, or "all", not {documents!r}.')
    return int(documents), False


def _try_check(model: Fitted, corpus: Corpus) -> tuple[Check | None, str]:
    """The check, or the reason why these documents allow none."""
    try:
        return check(model, corpus.documents), ""
    except PureTopicsError as error:
        return None, str(error)


def _misfits(corpus: Corpus, verdict: Check) -> list[Quote]:
    worst = [misfit.position for misfit in verdict.misfits[:_MISFITS]]
    return sorted(fetch(corpus, worst)[0], key=lambda quote: worst.index(quote.position))


def _lay_out(outline: Outline, corpus: Corpus, cosines: np.ndarray) -> topic_map.TopicMap:
    """Where the map shows every document, those with no topic get a last disc."""
    of_sections = corpus.sizes
    sizes = [of_sections[topic.index] for topic in outline.topics]
    groups = [(topic.parent or topic).index for topic in outline.topics]
    if corpus.whole_texts and corpus.unassigned:
        sizes, groups, cosines = [*sizes, corpus.unassigned], [*groups, -1], np.pad(cosines, (0, 1))
        cosines[-1, -1] = 1
    weights = np.maximum(sizes, 0.01)
    return topic_map.lay_out(cosines, weights / weights.sum(), np.array(groups))
