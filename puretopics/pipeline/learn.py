"""From documents to a model: read them once into shards, here or on a cluster, and fit or update."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import read_objects
from puretopics.ingest.read.notices import Caution, Notify, log_notice
from puretopics.ingest.records import Batch, ReadOptions
from puretopics.ingest.repeats.finding import find_repeats
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.text import TextOptions, Vocabulary, choose_vocabulary
from puretopics.model.edits import with_names
from puretopics.model.fitted import Fitted
from puretopics.naming.sample import TextSample
from puretopics.options import FitOptions, Progress, silent
from puretopics.pipeline.copies import topic_totals, with_copies
from puretopics.pipeline.fit import fit_counts
from puretopics.pipeline.method import DEFAULT, Method
from puretopics.pipeline.update import update_counts
from puretopics.shards.shard import Corpus
from puretopics.shards.spooled import SpooledCorpus
from puretopics.taxonomy.growing import TreeGrower, describe_growth
from puretopics.taxonomy.knowledge import Knowledge
from puretopics.taxonomy.members import draw_from_corpus
from puretopics.taxonomy.naming import named
from puretopics.taxonomy.subjects import new_subjects

Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Job:
    """The documents, and where and how loudly to work on them."""

    #: Anything that `read_objects` takes; files are a list of paths.
    data: Any
    reading: ReadOptions = ReadOptions()
    #: The names of the columns, if `data` is counts.
    words: Any = None
    jobs: int | None = None
    #: A Dask client, or a scheduler's address.
    cluster: Any = None
    notify: Notify = log_notice
    progress: Progress = silent
    #: Sees each batch as it is read, which must then be in this process.
    watch: Callable[[Batch], Batch] | None = None
    _detected: list[tuple[str, ...]] = field(default_factory=list, init=False, repr=False, compare=False)

    def batches(self) -> Iterator[Batch]:
        return self._counted(read_objects(self.data, self.reading, self.words, self.notify))

    def paths(self) -> list[str] | None:
        """The files to read, if another process could read them too."""
        items = self.data if isinstance(self.data, list | tuple) else [self.data]
        if (
            not items
            or self.words is not None
            or self.watch
            or not all(isinstance(item, os.PathLike) for item in items)
        ):
            return None
        paths = [os.fspath(item) for item in items]
        return paths if all(os.path.isfile(path) or os.path.isdir(path) for path in paths) else None

    def detected_columns(self) -> tuple[str, ...]:
        """The text columns that reading found. If workers did the reading, the first batch is read again here."""
        if not self._detected and self.paths():
            return next(read_objects(self.data, self.reading, notify=lambda notice: None)).detected_columns
        return self._detected[0] if self._detected else ()

    def _counted(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        documents = 0
        for batch in batches:
            documents += len(batch)
            self._detected[:] = self._detected or [batch.detected_columns]
            self.progress(f"Reading: {documents:,} documents")
            yield self.watch(batch) if self.watch else batch


def learn(
    job: Job,
    text_options: TextOptions,
    options: FitOptions,
    method: Method = DEFAULT,
    knowledge: Knowledge | None = None,
) -> Fitted:
    def fit(corpus: Corpus, vocabulary: Vocabulary) -> Fitted:
        known, warnings = knowledge.encoded(vocabulary) if knowledge else ([], [])
        model = fit_counts(corpus, vocabulary.to_json(), options, job.progress, method, known)
        return replace(model, warnings=(*warnings, *model.warnings))

    def finish(model: Fitted, corpus: Corpus, texts: TextSample) -> Fitted:
        job.progress("Naming the topics")
        model = named(model, texts)
        if not options.tree:
            return model
        grower = TreeGrower()
        model = grower.grow(model, draw_from_corpus(model, corpus, grower.most_documents), texts, job.progress)
        job.notify(describe_growth(model))
        return model

    if knowledge is not None and knowledge.examples_column is not None:
        job = replace(job, watch=knowledge.collect)
    model = _with_corpus(job, text_options, None, Repeats(enabled=not options.keep_repeats), fit, finish)
    reading, detected = job.reading, job.detected_columns()
    return replace(model, text_columns=reading.text_columns, id_column=reading.id_column, detected_columns=detected)


def learn_more(job: Job, model: Fitted, *, refine: bool | None = None, add_topics: bool = False) -> Fitted:
    """By default the new documents are refined if the model was."""
    return _update(job, model, lambda after, texts: after, refine=refine, add_topics=add_topics)


def find_new_subjects(job: Job, model: Fitted) -> list[dict[str, Any]]:
    """The topics that an update with `add_topics` would add."""
    return _update(job, model, partial(new_subjects, model), refine=None, add_topics=True)


def _update(
    job: Job, model: Fitted, then: Callable[[Fitted, TextSample], Outcome], *, refine: bool | None, add_topics: bool
) -> Outcome:
    refining, base = model.refined if refine is None else refine, model.vocabulary

    def update(corpus: Corpus, vocabulary: Vocabulary) -> Fitted:
        job.progress("Updating")
        return update_counts(with_names(model), corpus, vocabulary.to_json(), refine=refining, add_topics=add_topics)

    def finish(after: Fitted, corpus: Corpus, texts: TextSample) -> Outcome:
        return then(named(after, texts, range(len(model), len(after))) if len(after) > len(model) else after, texts)

    return _with_corpus(job, base.options, base, model.repeats, update, finish)


def _with_corpus(
    job: Job,
    text_options: TextOptions,
    base: Vocabulary | None,
    known: Repeats,
    work: Callable[[Corpus, Vocabulary], Fitted],
    finish: Callable[[Fitted, Corpus, TextSample], Outcome],
) -> Outcome:
    corpus: Any
    if job.cluster is None:
        corpus, source = SpooledCorpus(job.jobs), job.batches()
    else:
        from puretopics.shards.cluster import ClusterCorpus

        corpus = ClusterCorpus(job.cluster, job.jobs, job.notify)
        source = corpus.deal(job.paths(), job.reading, job.batches)
    with closing(corpus):
        sketch = corpus.spool(source, text_options, keep_text=known.enabled)
        if not len(known.hashes):
            known = replace(known, tokenized=text_options.tokenized or sketch.tokens)
        job.progress("Looking for repeated text")
        found = find_repeats(corpus.draw(sketch), sketch, known)
        tally, discounted = corpus.count(found.repeats, found.stand_ins)
        if not tally.documents:
            raise PureTopicsError("There are no documents to learn from. Check that the input is not empty.")
        vocabulary = choose_vocabulary(tally, text_options, base)
        if base is None:
            job.notify(f"{vocabulary.describe()}.")
        if lost := vocabulary.lost_subjects():
            job.notify(Caution(lost))
        job.progress("Counting words")
        corpus.encode(vocabulary)

        def whole_fit() -> Fitted:
            model = work(corpus, vocabulary)
            model = replace(model, repeats=found.repeats, notes=discounted.notes(found.openings, model.notes))
            if not found.stand_ins and not discounted.copies:
                return model
            totals = partial(topic_totals, model)
            extra = corpus.sum_copies(totals) - totals(found.stand_ins)
            renumber = base is None and not any(topic.named_by_owner for topic in model.topics)
            return with_copies(model, extra, discounted.copies.total() - len(found.stand_ins), renumber=renumber)

        return corpus.run(lambda: finish(whole_fit(), corpus, corpus.text_sample()))
