"""The verbs. Each imports what it needs, so that looking at a model or renaming a topic stays quick."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, partial, reduce
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from puretopics.advice import Caution, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.units import Unit
from puretopics.model.file import Stamp, open_model, save_model
from puretopics.model.file.history import History
from puretopics.model.fitted import Fitted
from puretopics.model.journal import IN_MEMORY, Entry, Origin
from puretopics.naming.namer import name_nameless
from puretopics.notices import counted, quoted
from puretopics.options import FitOptions
from puretopics.output.atomic import PathName
from puretopics.pipeline.job import Job
from puretopics.taxonomy import edits
from puretopics.taxonomy.edits import TopicName
from puretopics.workspace import recording

if TYPE_CHECKING:
    from puretopics.audit.coded_sheet import CodedSheet
    from puretopics.audit.results import Audit
    from puretopics.documents.blocks import Block
    from puretopics.documents.documents import Documents
    from puretopics.documents.source import Source
    from puretopics.drivers import Drivers
    from puretopics.ingest.text import TextOptions
    from puretopics.shares import Shares
    from puretopics.tables.columns import Extras, Rows
    from puretopics.tables.listing import Query
    from puretopics.taxonomy.codes import Codes
    from puretopics.taxonomy.corrections.correcting import Corrected, Pin
    from puretopics.taxonomy.knowledge import Knowledge
    from puretopics.trust.check import Check
    from puretopics.workspace.applying import Applied
    from puretopics.workspace.naming import Naming, NamingRequest

_NO_DOCUMENTS = Job()
_NO_HISTORY = History()
_MOST_MENTIONED = 3


class Workspace:
    """The job's documents are read when a verb first needs them, and never again. Edits replace `model`.

    Text, counts and answers are kept in memory up to a budget, and on disk beyond it. If only one verb will be
    called, say so with `once`: then nothing is kept that this verb can do without.
    """

    def __init__(
        self,
        model: Fitted,
        job: Job = _NO_DOCUMENTS,
        *,
        once: bool = False,
        stamp: Stamp | None = None,
        history: History = _NO_HISTORY,
    ) -> None:
        self.model = name_nameless(model)
        #: Of the file that the model was last read from or saved in.
        self.stamp = stamp
        self.history = history
        self._given = job if once else _keeping_text_columns(job)
        self._once = once
        self._documents: dict[Unit, Documents] = {}
        #: The last split that was previewed: the model that it is of, what was asked, and the outcome.
        self._preview: tuple[Fitted, tuple[int, int], Documents] | None = None

    @classmethod
    def open(cls, path: PathName, job: Job = _NO_DOCUMENTS, *, once: bool = False) -> Self:
        model, stamp, history = open_model(path)
        return cls(model, job, once=once, stamp=stamp, history=history)

    @classmethod
    def fit(
        cls,
        job: Job,
        text_options: TextOptions,
        options: FitOptions,
        knowledge: Knowledge | None = None,
        *,
        once: bool = False,
    ) -> Self:
        """Learn a model from the job's documents."""
        from puretopics.documents.source import Source
        from puretopics.pipeline.vector_input import prepare_for_fit
        from puretopics.workspace.learning import learn

        if once:
            return cls(learn(job, text_options, options, knowledge=knowledge))
        job = _keeping_text_columns(prepare_for_fit(job)[0])
        source = Source(job.read())
        job = replace(job, kept=source, reading=replace(job.reading, encoder=job.encoder))
        workspace = cls(learn(job, text_options, options, knowledge=knowledge), job)
        workspace._job = job if workspace.model.vectors else replace(job, encoder=None)
        workspace._source = source
        return workspace

    def save(self, path: PathName, *, overwrite_changes: bool = False) -> None:
        """If another command has saved the model's file since it was read, this raises `FileChangedError`."""
        self.stamp = save_model(self.model, path, None if overwrite_changes else self.stamp, self.history)

    def refresh(self) -> bool:
        """Take in the model's file, if another command has saved it since; and tell whether one has."""
        if self.stamp is None or not self.stamp.is_outdated_at(self.stamp.path):
            return False
        model, self.stamp, self.history = open_model(self.stamp.path)
        self._switch(name_nameless(model))
        return True

    # Questions

    def find_topics(self) -> np.ndarray:
        """(documents,): the number of each one's topic, or -1."""
        parts = [block.answers.numbers(self.model) for block in self._rows(Unit.DOCUMENT)]
        return np.concatenate([np.empty(0, np.int64), *parts])

    def find_probabilities(self) -> np.ndarray:
        """(documents, topics)"""
        parts = [block.answers.probabilities for block in self._rows(Unit.DOCUMENT)]
        return np.vstack([np.empty((0, len(self.model))), *parts])

    def quote_topics(self) -> list[str | None]:
        """A typical quotation for each of the model's rows. A notice says why some have none."""
        from puretopics.documents.typical import quote_topics

        quotations = quote_topics(self.model, self._blocks(self.model.unit))
        if not any(quotations):
            self._given.notify(Caution("No topic has a quotation: the input holds no text with a word of the model."))
        elif missing := quotations.count(None):
            self._given.notify(f"Topics with no {self.model.unit} in this input, and so no quotation: {missing:,}.")
        return quotations

    def assign(self, extras: Extras) -> Rows:
        """A row for each document or part, in the order of the input."""
        from puretopics.tables.assignments import list_assignments

        self._keep_columns_for(extras)
        blocks = self._rows(extras.find_unit(self.model))
        return list_assignments(self.model, blocks, extras, self._given.notify)

    def write_workbook(
        self, path: PathName, extras: Extras, date_column: str | None = None, period: str | None = None
    ) -> None:
        """The rows of `assign`, with the topics and a summary."""
        from puretopics.workspace.handover import write_handover

        self._keep_columns_for(extras)
        write_handover(self.units, path, extras, self._given.notify, date_column, period)

    def documents(self, query: Query, extras: Extras) -> Rows:
        """The documents of a topic, or those like a text, the best first."""
        from puretopics.tables.listing import list_documents

        self._keep_columns_for(extras)
        rows = partial(self._rows, extras.find_unit(self.model), keep=not query.is_one_pass)
        return list_documents(self.model, rows, query, extras, self._given.notify)

    def find_doubtful(self, limit: int) -> np.ndarray:
        """The positions of the units that are most worth a look, the least sure first."""
        from puretopics.documents.doubtful import find_doubtful

        return find_doubtful(self.model, self.units, limit)

    def score(self) -> float:
        """The mean log-likelihood of a known word. Vectors have no part in it."""
        from puretopics.ingest.repeats.footers import blank_footers
        from puretopics.model.inference import log_likelihoods
        from puretopics.pipeline.recall import recall_reading

        likelihood = 0.0
        tokens = 0.0
        for batch in recall_reading(self._given, self.model).read() if self._once else self._source:
            counts = self.model.vocabulary.encode(self.model.unit.cut(blank_footers(batch, self.model.footers)))
            likelihood += log_likelihoods(self.model, counts).sum()
            tokens += counts.data.sum(dtype=float)
        if not tokens:
            raise PureTopicsError("The documents hold no word that the model knows, so they have no score.")
        return float(likelihood / tokens)

    def shares(
        self,
        by: str | Sequence[str],
        period: str | None = None,
        cluster_column: str | None = None,
        coded: Any = None,
        *,
        adjust_for: str | Sequence[str] = (),
        weights: str | None = None,
    ) -> Shares:
        """Each group's share of each topic. What was left out, pooled or assumed is also given as notices.

        With `coded`, as `audit` takes it, the shares are of the person's categories.
        """
        from puretopics.shares import estimate_shares
        from puretopics.shares.coded import estimate_shares_from_codes

        if coded is None:
            shares = estimate_shares(
                self.units(),
                by,
                period,
                cluster_column,
                adjust_for=adjust_for,
                weights=weights,
                progress=self._given.progress,
            )
        else:
            shares = estimate_shares_from_codes(
                self.units(),
                self._read_coded(coded),
                by,
                period,
                cluster_column,
                adjust_for=adjust_for,
                weights=weights,
            )
        for note in shares.notes:
            self._given.notify(note)
        return shares

    def drivers(self, score: Any, weights: str | None = None, cluster_column: str | None = None) -> Drivers:
        """How each topic goes with a score. What was left out or assumed is also given as notices."""
        from puretopics.drivers import estimate_drivers

        drivers = estimate_drivers(self.units(), score, weights, cluster_column, progress=self._given.progress)
        for note in drivers.notes:
            self._given.notify(note)
        return drivers

    def draw_audit(self, size: int, seed: int = 0) -> list[int]:
        """The places in the input of a random sample of the documents that did not teach the model."""
        from puretopics.audit.census import Census

        return Census.of(self.units()).draw(size, seed, self._given.notify)

    def write_audit_sheet(self, path: PathName, places: Sequence[int], codes: Codes | None = None) -> None:
        """The sheet on which these documents are coded, with any codes that they already have."""
        from puretopics.audit.sheet import write_sample

        write_sample(path, self.model, self._source, places, codes or {}, self._given.notify)

    def read_audit_sheet(self, path: PathName) -> CodedSheet:
        from puretopics.audit.coded_sheet import CodedSheet

        return CodedSheet.read(path, self.model, self._source, self._given.notify)

    def audit(self, coded: Any) -> Audit:
        """Test the model, which then holds the accuracy. That is no step to undo.

        `coded` is what `correct` takes, or the `Path` of a coded sheet.
        """
        from puretopics.audit.census import Census
        from puretopics.audit.results import Audit

        codes = self._read_coded(coded)
        audit = Audit.of(Census.of(self.units()), codes, is_drawn=isinstance(coded, PathLike))
        for note in audit.notes:
            self._given.notify(note)
        if audit.is_fair:
            self._switch(recording.record_audit(self.model, audit.summary, self._find_origin(), coded))
        return audit

    def check(self, *, stability: bool = False) -> Check:
        from puretopics.trust.check import check

        result = check(self.units(), self._given.progress)
        if not stability:
            return result
        from puretopics.trust.stability.measuring import measure_stability

        return replace(result, stability=measure_stability(self.units(), self._given.progress, self._given.notify))

    def report(
        self,
        *,
        by: str | Sequence[str] | None = None,
        documents: int | str = 5,
        title: str | None = None,
        wording: Callable[[str], str] = str,
        score: str | None = None,
        weights: str | None = None,
        cluster_column: str | None = None,
        adjust_for: str | Sequence[str] = (),
    ) -> Iterator[str]:
        """The page, in pieces. Any fault in the input has been raised when this returns."""
        from puretopics.report import make_report

        return make_report(
            self.units(),
            by=by,
            quoted=documents,
            title=title,
            notify=self._given.notify,
            wording=wording,
            score=score,
            weights=weights,
            cluster_column=cluster_column,
            adjust_for=adjust_for,
            asked=self.describe_report(
                by=by,
                adjust_for=adjust_for,
                score=score if score is None or isinstance(score, str) else IN_MEMORY,
                weights=weights,
                cluster_column=cluster_column,
                documents=documents,
                title=title,
            ),
        )

    def describe_report(self, **options: Any) -> Entry:
        """A report with these options, as a step that follows those of the model."""
        return Entry("report", origin=recording.find_origin(self._given), details=options)

    def discover(self) -> list[dict[str, Any]]:
        """The subjects of the documents that the model lacks."""
        from puretopics.workspace.learning import find_new_subjects

        return find_new_subjects(self._job_for_learning(), self.model)

    def units(self, unit: Unit | None = None, *, for_names: bool = False) -> Documents:
        """The documents, or their parts, as the model now sees them."""
        from puretopics.documents.documents import Documents
        from puretopics.pipeline.vector_input import add_vectors

        unit = unit or self.model.unit
        if unit not in self._documents:
            encode = partial(add_vectors, self.model, self._job.encoder)
            for_names = for_names or not self._once
            self._documents[unit] = Documents(
                self.model, self._source, self._job.jobs, encode, unit, for_names=for_names
            )
        return self._documents[unit]

    # Changes

    def update(self, *, add_topics: bool = False, freeze: bool = False, refine: bool | None = None) -> None:
        """Fold the documents into the model."""
        from puretopics.workspace.learning import learn_more

        if freeze and not add_topics:
            raise PureTopicsError(
                Setting("freeze", True),
                " keeps the old topics as they are, so it needs ",
                Setting("add_topics", True),
                ".",
            )
        asked: dict[str, Any] = {"refine": refine, "add_topics": add_topics, "freeze": freeze}
        counter = recording.DocumentCounter()
        updated = learn_more(counter.attach(self._job_for_learning()), self.model, **asked)
        if updated is self.model:
            self._given.notify("The documents hold no new subject, so the model is as it was.")
            return
        self._documents = {}  # The model has new words.
        entry = recording.describe_update(self._given, self.model, updated, counter.documents, asked)
        self._adopt(updated, f"the update with {counted(entry.details['units'], self.model.unit)}", entry)

    def rename(self, topic: TopicName, name: str) -> None:
        """A topic, or else the group with this letter or name."""
        if group := edits.find_group(self.model, topic):
            renamed = edits.rename_group(self.model, group, name)
            entry = Entry("rename", details={"group": group.letter, "name": edits.check_name(name)})
            self._adopt(renamed, f"renaming group {group.letter}", entry)
        else:
            renamed = edits.rename(self.model, topic, name)
            entry = Entry("rename", self._number(topic), details={"name": edits.check_name(name)})
            self._adopt(renamed, f"renaming {self._mention(topic)}", entry)

    def name_topics(self, request: NamingRequest) -> Naming:
        """Name topics, groups and subtopics afresh. A dry run leaves the model as it is."""
        from puretopics.workspace.naming import name_topics

        namer = request.make_namer()
        documents = self.units(for_names=namer is None)
        naming = name_topics(documents, namer, request, self._given.notify, self._given.progress)
        if not request.dry_run:
            entry = Entry("name_topics", origin=self._find_origin(), details=request.describe(naming))
            self._adopt(naming.model, "naming the topics afresh", entry)
        return naming

    def merge(self, topics: Sequence[TopicName]) -> None:
        merged = edits.merge(self.model, topics, self._given.notify)
        self._adopt(merged, f"merging {self._mention(*topics)}", Entry("merge", self._number(*topics)))

    def drop(self, *topics: TopicName) -> None:
        numbers = self._number(*topics)
        self._adopt(
            reduce(edits.drop, numbers, self.model), f"dropping {self._mention(*numbers)}", Entry("drop", numbers)
        )

    def preview_split(self, topic: TopicName, into: int = 2) -> Documents:
        """The units as they would be after the split, whose model they have. Nothing changes."""
        from puretopics.taxonomy.splitting import split

        asked = edits.find_row(self.model, topic), into
        if self._preview is None or self._preview[0] is not self.model or self._preview[1] != asked:
            documents = self.units(for_names=True)
            self._preview = self.model, asked, documents.after_edit(split(documents, topic, into))
        return self._preview[2]

    def split(self, topic: TopicName, into: int = 2) -> None:
        documents = self.preview_split(topic, into)
        entry = Entry("split", self._number(topic), self._find_origin(), details={"into": int(into)})
        self._adopt_documents(documents, f"splitting {self._mention(topic)}", entry)

    def correct(self, topics: Any) -> Corrected:
        """`topics` is a column's name, or has a cell for each document: empty for one that is left alone."""
        from puretopics.taxonomy.codes import read_codes
        from puretopics.taxonomy.corrections.pinning import pin_documents

        codes = read_codes(self.model, self._source, topics)
        entry = Entry("correct", details=recording.describe_codes(topics))
        return self._correct(codes, pin_documents, entry, may_replace=True)

    def move(self, positions: Sequence[int], topics: TopicName | Sequence[TopicName]) -> Corrected:
        """Give the units at these positions one topic, or one each. A new name makes a new topic."""
        from puretopics.taxonomy.codes import parse_cells
        from puretopics.taxonomy.corrections.pinning import pin_units

        if beyond := [position for position in positions if not 0 <= position < len(self.units())]:
            raise PureTopicsError(f"The input has no {self.model.unit} at position {beyond[0]}.")
        cells: Any = [topics] * len(positions) if np.ndim(topics) == 0 else topics
        codes = parse_cells(self.model, zip(map(int, positions), cells, strict=True))
        return self._correct(codes, pin_units, Entry("move"), may_replace=False)

    def move_by_ids(self, ids: Sequence[str], topics: Sequence[TopicName]) -> Corrected:
        """Give the documents with these ids a topic; or, under a model of sentences, several."""
        from puretopics.model.corrections import hash_strings
        from puretopics.taxonomy.codes import find_places, parse_cell
        from puretopics.taxonomy.corrections.pinning import pin_documents

        given = parse_cell(self.model, topics[0] if len(topics) == 1 else list(topics))
        if given is None:
            raise PureTopicsError("Give a topic's number or a name to move them to, or -1 for no topic.")
        codes = dict.fromkeys(find_places(self._source, ids), given)
        entry = Entry("move_by_ids", details={"ids": hash_strings(ids).tolist(), "to": list(map(str, given or [-1]))})
        return self._correct(codes, pin_documents, entry, may_replace=False)

    def apply(self, path: PathName, *, checked: bool = False) -> Applied:
        """Take in the names and topics that were changed in a table that we wrote; if `checked`, all its rows.

        A workspace without documents takes those in the table.
        """
        from puretopics.audit.coded_sheet import is_sample
        from puretopics.tables.edited.sheet import EditedSheet
        from puretopics.taxonomy.corrections.pinning import pin_documents
        from puretopics.workspace.applying import Applied, apply_sheet, read_from_sheet

        if is_sample(path):
            if self._given.has_no_data:
                raise PureTopicsError(f"{path} is an audit's sample. Give the input that it was drawn from, after it.")
            codes = self.read_audit_sheet(path).codes
            entry = Entry("apply", table=recording.identify_table(path), details={"renamed": 0})
            corrected = self._correct(codes, pin_documents, entry, may_replace=True)
            return Applied(self.model, 0, corrected)
        has_input = not self._given.has_no_data
        sheet = EditedSheet.read(path, self._given.notify)
        if sheet.columns and self._given.has_no_data:
            self._given = read_from_sheet(self._given, sheet, self.model)
        names = self.history.list_names(self.model)
        applied = apply_sheet(sheet, self.model, self._recall(), names, self._given.notify, checked=checked)
        origin = self._find_origin() if has_input and sheet.columns else None
        details = {"renamed": applied.renamed, "checked": bool(checked)} | recording.describe_outcome(applied.corrected)
        entry = Entry("apply", (), origin, recording.identify_table(path), details)
        if applied.documents is not None:
            self._adopt_documents(applied.documents, f"applying {Path(path).name}", entry)
        elif applied.renamed:
            self._adopt(applied.model, f"applying {Path(path).name}", entry)
        return applied

    def undo(self) -> str:
        """Take back the last change, and tell what it was."""
        model, self.history = self.history.undo(self.model)
        self._switch(model)
        return self.history.undone[-1].description

    def redo(self) -> str:
        model, self.history = self.history.redo(self.model)
        self._switch(model)
        return self.history.done[-1].description

    def grow(self) -> None:
        """Look for subtopics."""
        from puretopics.taxonomy.growing import TreeGrower, describe_growth

        grown = TreeGrower().grow(self.units(for_names=True), self._given.progress)
        self._adopt(grown, "the search for subtopics", Entry("grow", origin=self._find_origin()))
        self._given.notify(describe_growth(self.model))

    def _correct(self, codes: Codes, pin: Pin, entry: Entry, *, may_replace: bool) -> Corrected:
        from puretopics.taxonomy.corrections.correcting import correct

        if not codes:
            raise PureTopicsError("No row was given a topic, so there is nothing to correct.")
        documents, corrected = correct(self.units(), codes, pin, may_replace=may_replace)
        entry = replace(
            entry, origin=self._find_origin(), details={**entry.details, **recording.describe_outcome(corrected)}
        )
        self._adopt_documents(documents, f"correcting {counted(corrected.rows, 'row')}", entry)
        return corrected

    def _recall(self) -> Iterator[Documents]:
        """The units as the model sees them, and then as it saw them before each change."""
        yield self.units()
        past = copy(self)
        while past.history.done:
            past.undo()
            yield past.units()

    def _mention(self, *topics: TopicName) -> str:
        names = [quoted(self.model.names[edits.find_row(self.model, topic)]) for topic in topics]
        return " and ".join(names) if len(names) <= _MOST_MENTIONED else counted(len(names), "topic")

    def _number(self, *topics: TopicName) -> tuple[int, ...]:
        return tuple(dict.fromkeys(self.model.numbers[edits.find_row(self.model, topic)] for topic in topics))

    def _find_origin(self) -> Origin:
        return recording.find_origin(self._given, self.units().n_parents)

    def _adopt(self, edited: Fitted, description: str, entry: Entry) -> None:
        """`description` completes "Took back …"."""
        edited = recording.with_entry(edited, entry)
        self.history = self.history.record(description, self.model, edited)
        self.model = edited
        self._documents = {unit: documents.after_edit(edited) for unit, documents in self._documents.items()}

    def _adopt_documents(self, documents: Documents, description: str, entry: Entry) -> None:
        """Their model, with the answers that they already have."""
        self._adopt(documents.model, description, entry)
        self._documents[documents.unit] = documents.after_edit(self.model)

    def _switch(self, model: Fitted) -> None:
        """To a model that may have other words."""
        kept = self._documents if model.counts_like(self.model) else {}
        self.model = model
        self._documents = {unit: documents.after_edit(model) for unit, documents in kept.items()}

    # Reading

    @cached_property
    def _job(self) -> Job:
        """The job that was given, with the model's ways of reading and its encoder."""
        from puretopics.pipeline.recall import recall_reading
        from puretopics.pipeline.vector_input import prepare_for_model

        return prepare_for_model(recall_reading(self._given, self.model), self.model, self.stamp and self.stamp.path)

    @cached_property
    def _source(self) -> Source:
        from puretopics.documents.source import Source

        return Source(self._job.read())

    def _read_coded(self, coded: Any) -> Codes:
        from puretopics.taxonomy.codes import read_codes

        if isinstance(coded, PathLike):
            return self.read_audit_sheet(coded).codes
        return read_codes(self.model, self._source, coded)

    def _job_for_learning(self) -> Job:
        return self._job if self._once else replace(self._job, kept=self._source)

    def _keep_columns_for(self, extras: Extras) -> None:
        if extras.keep or extras.keep_all:
            self._given = _keeping_text_columns(self._given)

    def _blocks(self, unit: Unit, *, keep: bool = False) -> Iterator[Block]:
        from puretopics.documents.blocks import make_blocks
        from puretopics.pipeline.vector_input import add_vectors

        if keep or not self._once:
            yield from self.units(unit)
        else:
            encode = partial(add_vectors, self.model, self._job.encoder)
            yield from make_blocks(self.model, self._job.read(), unit, self._job.jobs, encode)

    def _rows(self, unit: Unit, *, keep: bool = False) -> Iterator[Block]:
        """Blocks with a row for each such unit."""
        from puretopics.documents.blocks import sum_to_documents

        if not unit.is_whole:
            return self._blocks(unit, keep=keep)
        return (sum_to_documents(self.model, block) for block in self._blocks(self.model.unit, keep=keep))


def _keeping_text_columns(job: Job) -> Job:
    return replace(job, reading=replace(job.reading, keep_text_columns=True))
