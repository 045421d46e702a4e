"""From documents to a model: read them once into shards, here or on a cluster, and fit or update."""

import os
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from puretopics.documents.sample import CountCopies, TopicSample
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.strata import Strata
from puretopics.ingest.text import TextOptions, Vocabulary
from puretopics.ingest.text_sample import TextSample
from puretopics.ingest.units import Unit
from puretopics.model import inference
from puretopics.model.caution import choose_caution
from puretopics.model.corrections import Corrections
from puretopics.model.fitted import Fitted
from puretopics.model.request import Request
from puretopics.naming.namer import name_topics
from puretopics.options import FitOptions
from puretopics.pipeline.copies import add_copies
from puretopics.pipeline.fit import fit_counts
from puretopics.pipeline.freezing import keep_old_topics
from puretopics.pipeline.hints import find_hints
from puretopics.pipeline.job import Job
from puretopics.pipeline.loading import LoadedCorpus
from puretopics.pipeline.method import DEFAULT, Method
from puretopics.pipeline.numbering import find_order, renumber
from puretopics.pipeline.recall import remember_reading
from puretopics.pipeline.update import update_counts
from puretopics.pipeline.vector_input import add_vectors, check_unit, prepare_for_fit
from puretopics.shards.shard import Shard
from puretopics.taxonomy.groups import group_apart, group_topics, list_groups
from puretopics.taxonomy.growing import TreeGrower, describe_growth
from puretopics.taxonomy.knowledge import Knowledge
from puretopics.taxonomy.subjects import new_subjects
from puretopics.workspace.cutting import add_mentions, load_units
from puretopics.workspace.recording import DocumentCounter, record_fit


def learn(
    job: Job,
    text_options: TextOptions,
    options: FitOptions,
    method: Method = DEFAULT,
    knowledge: Knowledge | None = None,
) -> Fitted:
    job, source = prepare_for_fit(job)
    options = replace(options, vectors=source)
    knowledge = knowledge or Knowledge({})
    if knowledge.examples_column is not None:
        job = replace(job, watch=knowledge.collect, watch_documents=knowledge.note_teachers)
    counter = DocumentCounter()
    job = counter.attach(job)
    unit = Unit.asked_for(options)
    check_unit(job, unit)
    repeats = Repeats(enabled=not options.keep_repeats)
    keywords = knowledge.list_keywords()
    with load_units(unit, job, text_options, repeats, keywords=keywords, options=options) as (job, loaded):
        model = loaded.run(partial(_fit, job, loaded, unit, options, method, knowledge))
    model = replace(model, request=_record_request(job, options, knowledge))
    if options.tree:
        job.notify(describe_growth(model))
    for hint in find_hints(model, source, loaded.text_sample(), loaded.columns.sample()):
        job.notify(hint)
    return record_fit(job, remember_reading(job, model), counter.documents)


def learn_more(
    job: Job, model: Fitted, *, refine: bool | None = None, add_topics: bool = False, freeze: bool = False
) -> Fitted:
    """By default the new documents are refined if the model was. With `freeze`, only new subjects are learnt."""
    refine = model.refined if refine is None else refine
    with load_units(model.unit, job, model.vocabulary.options, model.repeats, model) as (job, loaded):
        job.progress("Updating")
        update = _add_subjects if freeze else partial(_update, add_topics=add_topics)
        updated = loaded.run(partial(update, job, model, loaded, refine=refine))
    if not freeze:
        return add_mentions(job, updated)
    return model if len(updated) == len(model) else add_mentions(job, updated, only=updated.numbers[len(model) :])


def find_new_subjects(job: Job, model: Fitted) -> list[dict[str, Any]]:
    """The topics that an update with `add_topics` would add."""
    with load_units(model.unit, job, model.vocabulary.options, model.repeats, model) as (job, loaded):
        if note := loaded.note_passed_over():
            job.notify(note)
        job.progress("Looking for new subjects")
        wider = loaded.run(partial(_update, job, model, loaded, refine=model.refined, add_topics=True))
        if len(wider) > len(model):
            wider = add_mentions(job, replace(wider, mentions=None))
        return new_subjects(model, wider, loaded.text_sample())


def _fit(
    job: Job, loaded: LoadedCorpus, unit: Unit, options: FitOptions, method: Method, knowledge: Knowledge
) -> Fitted:
    known, warnings = knowledge.encode(loaded.vocabulary)
    model = fit_counts(loaded.corpus, loaded.vocabulary.to_json(), options, job.progress, method, known, loaded.strata)
    model = replace(model, unit=unit, warnings=(*warnings, *model.warnings))
    model = replace(
        model, caution=choose_caution(model), corrections=Corrections(teachers=frozenset(knowledge.teachers))
    )
    job.progress("Naming the topics")
    model = _name(job, replace(model, repeats=loaded.repeats), loaded, range(len(model)))
    model = add_mentions(job, model)
    model = renumber(model, find_order(model, len(known)))
    model = group_topics(_add_repeats(model, loaded, len(known)))
    return TreeGrower().grow(_Population(model, loaded), job.progress) if options.tree else model


def _update(job: Job, before: Fitted, loaded: LoadedCorpus, *, refine: bool, add_topics: bool) -> Fitted:
    model = update_counts(before, loaded, refine=refine, add_topics=add_topics)
    model = _add_repeats(model, loaded, len(model))
    if len(model) == len(before):
        return model
    model = _name(job, model, loaded, range(len(before), len(model)))
    has_users_groups = any(group.named_by_user for group in before.groups)
    return group_apart(model, before.groups) if has_users_groups else group_topics(model)


def _add_subjects(job: Job, before: Fitted, loaded: LoadedCorpus, *, refine: bool) -> Fitted:
    updated = _update(job, before, loaded, refine=refine, add_topics=True)
    if len(updated) == len(before):
        return before
    return group_apart(keep_old_topics(before, updated), list_groups(before))


def _name(job: Job, model: Fitted, loaded: LoadedCorpus, rows: range) -> Fitted:
    return name_topics(model, loaded.text_sample(), rows, partial(add_vectors, model, job.encoder))


def _add_repeats(model: Fitted, loaded: LoadedCorpus, n_fixed: int) -> Fitted:
    """The model learns what to discount, and counts the copies in its shares. The first topics keep their numbers."""
    model = replace(model, repeats=loaded.repeats, notes=loaded.notes(model.notes))
    if not loaded.copies:
        return model
    totals = _Population(model, loaded).count_copies(partial(inference.count_by_topic, model))
    return add_copies(model, totals, loaded.copies, n_fixed)


@dataclass(frozen=True)
class _Population:
    """The corpus of a fit, as a `Population`."""

    model: Fitted
    loaded: LoadedCorpus

    def sample_topics(self, most: int) -> TopicSample:
        without_words = replace(self.model, stored_vocabulary={})  # Less to send to a cluster.
        return self.loaded.corpus.sum(_sample_shard, without_words, most)[0]

    def sample_text(self) -> TextSample:
        return self.loaded.text_sample()

    def count_copies(self, count: CountCopies) -> np.ndarray:
        if not self.loaded.copies:
            return np.zeros(0)
        return self.loaded.sum_copies(partial(_count_batch, count, self.loaded.vocabulary, self.model.strata))


def _sample_shard(shard: Shard, model: Fitted, most: int) -> tuple[TopicSample]:
    counts = shard.widened(shard.entries().matrix)
    rows = inference.best_rows(model, counts, shard.vectors, shard.strata)
    return (TopicSample.of(model, counts, shard.vectors, rows, most, shard.strata),)


def _count_batch(count: CountCopies, vocabulary: Vocabulary, strata: Strata | None, batch: Batch) -> np.ndarray:
    return count(vocabulary.encode(batch), batch.vectors, None if strata is None else strata.find(batch))


def _record_request(job: Job, options: FitOptions, knowledge: Knowledge) -> Request:
    encoder = job.encoder and job.encoder.source
    return Request(
        n_topics=options.n_topics,
        mode=options.mode,
        tree=bool(options.tree),
        known_topics=knowledge.keywords,
        examples_column=knowledge.examples_column,
        across=options.across,
        period=options.period,
        encoder=os.fspath(encoder) if isinstance(encoder, str | os.PathLike) else None,
    )
