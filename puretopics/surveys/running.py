"""The steps from an export to its results. Whatever befalls one question, the others go on."""

import os
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from pathlib import Path

from puretopics.advice import Caution, Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_kinds import Kind
from puretopics.ingest.read.questions import find_questions
from puretopics.ingest.read.survey_header import stacked_header
from puretopics.ingest.read.whole_table import WholeTable, read_whole_table
from puretopics.ingest.units import Unit
from puretopics.model.file import load_model
from puretopics.model.fitted import Fitted
from puretopics.notices import counted
from puretopics.output.atomic import atomic_write, check_output
from puretopics.output.workbook import write_workbook
from puretopics.pipeline.job import Job
from puretopics.pipeline.recall import remember_reading
from puretopics.pipeline.vector_input import check_unit, locate_encoder, prepare_for_fit
from puretopics.surveys.answers import Answers, find_missing_marks
from puretopics.surveys.choosing import Choice, Chooser, refuse_closed
from puretopics.surveys.coding import FEWEST_ANSWERS, Coder, NoClearTopicsError
from puretopics.surveys.folder import INDEX, PAGE, WORKBOOK, Entry, Folder
from puretopics.surveys.page import make_page
from puretopics.surveys.request import SurveyRequest
from puretopics.surveys.respondents import Respondents
from puretopics.surveys.results import Coded, Results
from puretopics.surveys.sheets import make_sheets
from puretopics.surveys.summary import make_summary
from puretopics.surveys.weighting import Weights, suggest_weights


def run_survey(job: Job, request: SurveyRequest, wording: Callable[[str], str] = str) -> Results:
    """`job.data` is a path or a DataFrame. `wording` puts advice in the words of the front door."""
    check_unit(job, Unit.SENTENCE)
    folder = None if request.output is None else Folder(request.output, job.notify)
    earlier = _list_earlier(request, folder, job)
    job.progress("Reading")
    table = read_whole_table(job.data, job.reading, job.notify)
    if not job.files():
        _refuse_header_rows(table)
    respondents = Respondents.of(table, job.reading, request.by)
    if request.weights is None:
        suggest_weights(table, job.notify)
    else:
        respondents = replace(respondents, weights=Weights.read(table, request.weights, respondents.ids, job.notify))
    findings = find_questions(table.columns, table.labels)
    chooser = Chooser(table, findings, earlier, folder.entries if folder else (), job.notify)
    choices = chooser.choose(request.questions, job.reading.text_columns)
    used = {name for choice in choices for name in choice.question.columns}
    left = {name: kind for name, kind in findings.left.items() if name not in used}
    missing = find_missing_marks(table.columns, (name for name, kind in left.items() if kind is not Kind.EMPTY))
    blanks = [Coded(one.question, one.key, Answers.of(one.question, table.columns, missing)) for one in choices]
    if request.list_only:
        return Results(respondents, blanks, left)
    if not choices:
        raise refuse_closed(table, findings)
    job = prepare_for_fit(job)[0]
    if folder is not None:
        _prepare_folder(folder, job)
    wave = _Wave(job, request, respondents, folder)
    results = Results(respondents, list(map(wave.code, choices, blanks)), left)
    _tell_of_kept(results, request, job)
    if folder is not None:
        _write(results, folder, request.title, job, wording)
    return results


class _Wave:
    def __init__(self, job: Job, request: SurveyRequest, respondents: Respondents, folder: Folder | None) -> None:
        self._job = job
        self._request = request
        self._respondents = respondents
        self._folder = folder
        self._coder = Coder(respondents, request, job)

    def code(self, choice: Choice, blank: Coded) -> Coded:
        source = None if self._request.refit else choice.source
        try:
            return self._fit(choice, blank) if source is None else self._apply(choice, blank, source)
        except PureTopicsError as error:
            reason = error.message
        except (ArithmeticError, LookupError, RuntimeError, ValueError) as error:
            reason = Message(f"This is a fault in puretopics: please report it ({type(error).__name__}: {error}).")
        self._job.notify(Caution(f"{blank.key} is not coded. ", reason))
        return replace(blank, notes=[Message("It is not coded. ", reason)], has_failed=True)

    def _fit(self, choice: Choice, blank: Coded) -> Coded:
        if len(blank.answers.texts) < FEWEST_ANSWERS:
            reason = f"These are too few answers for topics, which take {FEWEST_ANSWERS} or more."
            return replace(blank, notes=[reason] if blank.answers.texts else [])
        try:
            workspace = self._coder.fit(blank)
        except PureTopicsError as error:
            if self._request.has_fit_options and not isinstance(error, NoClearTopicsError):
                raise  # The user's options may be the cause.
            return replace(blank, notes=[error.message])
        coded = self._coder.code(blank, workspace)
        return replace(coded, model_file=self._save(choice, self._point_at_export(workspace.model, choice)))

    def _apply(self, choice: Choice, blank: Coded, source: Entry) -> Coded:
        model = load_model(source.path)
        located = replace(model, request=replace(model.request, encoder=locate_encoder(model, str(source.path))))
        coded = self._coder.code(blank, self._coder.open(blank, located)) if blank.answers.texts else blank
        if self._folder is not None and source == choice.present:
            self._folder.record(_describe(choice, source.path))
            return replace(coded, model_file=source.path.name, is_kept=True)
        return replace(coded, model_file=self._save(choice, source.path), is_kept=True)

    def _point_at_export(self, model: Fitted, choice: Choice) -> Fitted:
        """So that every other command finds the question in the export, with no option."""
        reading = replace(
            self._job.reading, text_columns=choice.question.columns, id_column=self._respondents.id_column
        )
        return remember_reading(replace(self._job, reading=reading), model)

    def _save(self, choice: Choice, model: Fitted | Path) -> str | None:
        folder = self._folder
        if folder is None:
            return None
        if choice.present is not None:
            path = choice.present.path
        elif isinstance(model, Path) and not (folder.path / model.name).exists():
            path = folder.path / model.name
        else:
            path = folder.name_model(choice.key, choice.question.title)
        folder.keep(model, _describe(choice, path))
        return path.name


def _refuse_header_rows(table: WholeTable) -> None:
    """pandas takes one row for the header, and the rest of it would count as respondents."""
    rows = map(list, islice(zip(*table.columns.values(), strict=True), 100))
    if header := stacked_header([list(table.columns), *rows]):
        raise PureTopicsError(
            f"{table.source} begins with {counted(header[1] - 1, 'row')} of the export's header. "
            "Pass the file's path instead, which keeps the questions' wording, or drop that part."
        )


def _describe(choice: Choice, path: Path) -> Entry:
    return Entry(path, choice.question.columns, choice.key, choice.question.title)


def _list_earlier(request: SurveyRequest, folder: Folder | None, job: Job) -> list[Entry]:
    if request.models is None:
        return []
    if folder is not None and folder.entries and folder.path.resolve() == Path(request.models).resolve():
        return []
    entries = Folder(request.models, job.notify).entries if os.path.isdir(request.models) else []
    if not entries:
        raise PureTopicsError(
            f"{request.models} is no folder with models. Give ", Setting("models"), " the folder of an earlier wave."
        )
    return entries


def _prepare_folder(folder: Folder, job: Job) -> None:
    inputs = job.files()
    if any(Path(source).resolve() in (folder.path.resolve(), *folder.path.resolve().parents) for source in inputs):
        raise PureTopicsError(f"The output {folder.path} is inside the input folder. Write it outside that folder.")
    try:
        folder.path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PureTopicsError(f"Cannot make {folder.path}: {error.strerror}. Choose another place.") from error
    for name in (WORKBOOK, PAGE, INDEX):
        check_output(folder.path / name, inputs, job.reading)


def _tell_of_kept(results: Results, request: SurveyRequest, job: Job) -> None:
    n_kept = sum(coded.is_kept for coded in results.questions)
    if not n_kept:
        return
    kept = f"Kept the codes of {counted(n_kept, 'earlier model')} in {request.models or request.output}. "
    if request.has_fit_options:
        job.notify(Caution(kept, "The options of a fit change those only with ", Setting("refit", True), "."))
    else:
        job.notify(Message(kept, "For new ones, give ", Setting("refit", True), "."))


def _write(results: Results, folder: Folder, title: str | None, job: Job, wording: Callable[[str], str]) -> None:
    job.progress("Writing")
    if replaced := [name for name in (WORKBOOK, PAGE) if (folder.path / name).exists()]:
        job.notify(f"Replacing {' and '.join(replaced)} in {folder.path}.")
    with atomic_write(folder.path / PAGE) as file:
        file.write(make_page(results, title, wording))
    with atomic_write(folder.path / WORKBOOK, "wb") as file:
        write_workbook(file, make_sheets(results, wording), job.notify, lambda: make_summary(results))
