"""From documents to a model: read them once into shards, here or on a cluster, and fit or update."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from puretopics.errors import PureTopicsError
from puretopics.ingest.passages import cut_passages
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.text import TextOptions, Vocabulary
from puretopics.ingest.text_sample import TextSample
from puretopics.model.edits import with_names
from puretopics.model.fitted import Fitted
from puretopics.options import FitOptions
from puretopics.pipeline.copies import topic_totals, with_copies
from puretopics.pipeline.fit import fit_counts
from puretopics.pipeline.job import Job
from puretopics.pipeline.loading import LoadedCorpus, load_corpus
from puretopics.pipeline.method import DEFAULT, Method
from puretopics.pipeline.update import update_counts
from puretopics.pipeline.vector_input import for_fit
from puretopics.shards.shard import Corpus
from puretopics.taxonomy.growing import TreeGrower, describe_growth
from puretopics.taxonomy.knowledge import Knowledge
from puretopics.taxonomy.members import draw_from_corpus
from puretopics.taxonomy.naming import named
from puretopics.taxonomy.subjects import new_subjects

Outcome = TypeVar("Outcome")
#: Documents with this many known words, on average, seldom keep to one subject.
_LONG = 500
#: The documents below which vectors help most.
_SMALL = 1000


def learn(
    job: Job,
    text_options: TextOptions,
    options: FitOptions,
    method: Method = DEFAULT,
    knowledge: Knowledge | None = None,
) -> Fitted:
    def fit(loaded: LoadedCorpus) -> Fitted:
        corpus, vocabulary = loaded.corpus, loaded.vocabulary
        known, warnings = knowledge.encoded(vocabulary) if knowledge else ([], [])
        model = fit_counts(corpus, vocabulary.to_json(), options, job.progress, method, known)
        return replace(model, warnings=(*warnings, *model.warnings), passages=options.passages)

    def finish(model: Fitted, corpus: Corpus, texts: TextSample) -> Fitted:
        job.progress("Naming the topics")
        model = named(model, texts)
        if not options.tree:
            return model
        grower = TreeGrower()
        model = grower.grow(model, draw_from_corpus(model, corpus, grower.most_documents), texts, job.progress)
        job.notify(describe_growth(model))
        return model

    job, source = for_fit(job)
    options = replace(options, vectors=source)
    if knowledge is not None and knowledge.examples_column is not None:
        job = replace(job, watch=knowledge.collect)
    job = _in_passages(job) if options.passages else job
    model = _with_corpus(job, text_options, None, Repeats(enabled=not options.keep_repeats), fit, finish)
    if hint := _hint(model, source):
        job.notify(hint)
    reading, detected = job.reading, job.detected_columns()
    return replace(model, text_columns=reading.text_columns, id_column=reading.id_column, detected_columns=detected)


def _hint(model: Fitted, vectors: str | None) -> str | None:
    if model.passages or model.vocabulary.source.is_matrix:
        return None
    if model.sums.counts.sum(dtype=float) / model.documents >= _LONG:
        return "These documents are long. If each covers several subjects, fit with --passages (passages=True)."
    if vectors is None and model.vocabulary.language == "en" and model.documents < _SMALL and model.mode == "robust":
        return 'On a small English corpus, --encoder wordllama (encoder="wordllama") often gives better topics.'
    return None


def learn_more(job: Job, model: Fitted, *, refine: bool | None = None, add_topics: bool = False) -> Fitted:
    """By default the new documents are refined if the model was."""
    return _update(job, model, lambda after, texts: after, refine=refine, add_topics=add_topics)


def find_new_subjects(job: Job, model: Fitted) -> list[dict[str, Any]]:
    """The topics that an update with `add_topics` would add."""
    return _update(job, model, partial(new_subjects, model), refine=None, add_topics=True, discovering=True)


def _update(
    job: Job,
    model: Fitted,
    then: Callable[[Fitted, TextSample], Outcome],
    *,
    refine: bool | None,
    add_topics: bool,
    discovering: bool = False,
) -> Outcome:
    refining, base = model.refined if refine is None else refine, model.vocabulary

    def update(loaded: LoadedCorpus) -> Fitted:
        if discovering and (note := loaded.note_passed_over()):
            job.notify(note)
        job.progress("Updating")
        return update_counts(with_names(model), loaded, refine=refining, add_topics=add_topics)

    def finish(after: Fitted, corpus: Corpus, texts: TextSample) -> Outcome:
        return then(named(after, texts, range(len(model), len(after))) if len(after) > len(model) else after, texts)

    job = _in_passages(job) if model.passages else job
    return _with_corpus(job, base.options, base, model.repeats, update, finish, model)


def _in_passages(job: Job) -> Job:
    def cut(batch: Batch) -> Batch:
        if batch.counts is not None:
            raise PureTopicsError(
                "Counts of words cannot be cut into passages. Give texts or lists of tokens, or fit without passages."
            )
        passages = cut_passages(batch).batch
        return job.watch(passages) if job.watch else passages

    return replace(job, watch=cut)


def _with_corpus(
    job: Job,
    text_options: TextOptions,
    base: Vocabulary | None,
    known: Repeats,
    work: Callable[[LoadedCorpus], Fitted],
    finish: Callable[[Fitted, Corpus, TextSample], Outcome],
    updated: Fitted | None = None,
) -> Outcome:
    with load_corpus(job, text_options, base, known, updated) as loaded:

        def whole_fit() -> Fitted:
            model = work(loaded)
            model = replace(model, repeats=loaded.repeats, notes=loaded.notes(model.notes))
            if not loaded.copies:
                return model
            renumber = base is None and not any(topic.named_by_owner for topic in model.topics)
            return with_copies(model, loaded.sum_copies(partial(topic_totals, model)), loaded.copies, renumber=renumber)

        return loaded.run(lambda: finish(whole_fit(), loaded.corpus, loaded.text_sample()))
