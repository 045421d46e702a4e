"""The comparison for Python callers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from puretopics.comparison.plan import Plan
from puretopics.ingest.records import ReadOptions
from puretopics.ingest.text.options import TextOptions

if TYPE_CHECKING:
    import pandas


def compare(
    data: Any,
    n_topics: int,
    *,
    labels: str | Iterable[Any] | None = None,
    peers: str | Sequence[str] = (),
    seeds: int = 3,
    lda_passes: int | None = None,
    text_column: str | Sequence[str] | None = None,
    vocabulary: Any = None,
    keep_repeats: bool = False,
    encoder: Any = None,
    embeddings: Any = None,
    **text_options: Any,
) -> pandas.DataFrame:
    """Set puretopics beside gensim's LDA: a row a method, and a column a measure, as means over the seeds.

    The frame's `attrs` hold the matched "topics", the "verdicts", "notes" and "lda_passes".

    Parameters
    ----------
    data, text_column, vocabulary, keep_repeats
        The documents, as `PureTopicModel` takes them.
    labels : optional
        Known classes: a column's name, or one value a document. None, NaN and "" mean unknown.
    peers : any of "nmf", "lsa" and "tomotopy"
        Further methods.
    seeds : int
        How often each method is fitted.
    lda_passes : int, optional
        By default LDA trains to a plateau, which takes most of the time.
    encoder, embeddings : optional
        Document vectors for puretopics, as `PureTopicModel` takes them. The row "words_alone" is without them.
    **text_options
        tokenized, language, stop_words, normalize, phrases, min_df, max_df and max_words.
    """
    import pandas

    from puretopics.comparison.corpus import prepare_job
    from puretopics.comparison.run import run
    from puretopics.pipeline.job import Job

    plan = Plan.of(n_topics, peers, seeds, lda_passes)
    options = TextOptions(**text_options)
    columns = (text_column,) if isinstance(text_column, str) else tuple(text_column or ())
    reading = ReadOptions(columns, encoder=encoder, embeddings=embeddings)
    corpus = prepare_job(Job(data, reading, vocabulary), options, labels, keep_repeats=keep_repeats)
    result = run(corpus, plan).to_dict()
    frame = pandas.DataFrame.from_dict(result["methods"], orient="index", dtype=float).rename_axis("method")
    frame.attrs = {name: result[name] for name in ("topics", "verdicts", "notes", "lda_passes")}
    return frame
