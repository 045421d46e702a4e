"""What the page may ask. Each route parses, calls and answers; `server.Guard` stands before them all."""

import json
import logging
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from flask import Blueprint, Flask, Response, abort, current_app, request
from werkzeug.exceptions import HTTPException

from puretopics.advice import Caution
from puretopics.audit.results import Audit
from puretopics.errors import PureTopicsError
from puretopics.flags import in_flags
from puretopics.options import FitOptions
from puretopics.report.page import printable
from puretopics.taxonomy.edits import NO_TOPIC_NAME, look_up
from puretopics.workbench.bench import Bench, StaleError
from puretopics.workbench.downloads import make_workbook
from puretopics.workbench.lookups import describe_parts, find_similar
from puretopics.workbench.opening import FAULT, Opening
from puretopics.workbench.samples import Samples
from puretopics.workbench.scoring import Scoring
from puretopics.workbench.view import TEMPLATES, View
from puretopics.workspace import Workspace

Value = TypeVar("Value")
Answer = dict[str, Any]

_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
routes = Blueprint("workbench", __name__)


def make_application(opening: Opening) -> Flask:
    application = Flask(__name__, static_folder=None, template_folder=None)
    application.extensions["opening"] = opening
    application.register_blueprint(routes)
    return application


# Starting


@routes.get("/")
def page() -> Response:
    opening = _opening()
    if opening.bench is None:
        return Response(TEMPLATES.render("start.html", opening=opening))
    with opening.bench.look() as view:
        pieces = view.write_page(
            opening.title, opening.bench.path.name, opening.notes, opening.scoring, opening.messages.word
        )
        return Response(list(pieces))


@routes.post("/fit")
def fit() -> Answer:
    unit = _field("unit", str)
    options = FitOptions(_optional("topics", int), passages=unit == "passage", sentences=unit == "sentence")
    _opening().begin(partial(_opening().fit, _list("columns", str), _optional("ids", str), options))
    return progress()


@routes.post("/resume")
def resume() -> Answer:
    _opening().begin(_opening().open)
    return progress()


@routes.get("/progress")
def progress() -> Answer:
    return _opening().tell_progress()


# Questions


@routes.get("/update/<int:version>")
def update(version: int) -> Answer:
    """Nothing, if that is the present version."""
    with _bench().look() as view:
        return {} if view.version == version else _tell_change(view, {})


@routes.get("/appendix")
def appendix() -> Answer:
    with _bench().look() as view:
        return {"pane": view.write_appendix(_opening().messages.word)}


@routes.post("/drivers")
def drivers() -> Answer:
    """A choice that is refused leaves the report without a score."""
    opening = _opening()
    scoring = Scoring(*(_optional(name, str) for name in Scoring._fields))
    with _bench().look() as view:
        opening.scoring = scoring._replace(score=None)
        pane = "" if scoring.score is None else view.write_drivers(scoring, opening.messages.word)
        opening.scoring = scoring
    return {"pane": pane}


@routes.get("/similar/<int:position>")
def similar(position: int) -> Answer:
    with _bench().look() as view:
        return {"positions": find_similar(view.documents, position)}


@routes.get("/doubtful/<int:limit>")
def doubtful(limit: int) -> Answer:
    with _bench().look() as view:
        return {"positions": list(map(int, view.workspace.find_doubtful(limit)))}


@routes.post("/preview")
def preview() -> Answer:
    topic = _field("topic", int)
    with _bench().look(_field("version", int)) as view:
        parts = view.workspace.preview_split(topic, _field("into", int))
        new = [number for number in parts.model.numbers if number not in view.workspace.model.numbers]
        return {"parts": describe_parts(parts, [topic, *new])}


@routes.get("/workbook")
def workbook() -> Response:
    with _bench().look() as view:
        return Response(make_workbook(view.workspace, _opening().messages.notify), mimetype=_WORKBOOK)


@routes.get("/report")
def report() -> Response:
    with _bench().look() as view:
        options = _opening().scoring.list_options()
        return Response(list(view.workspace.report(title=_opening().title, wording=in_flags, **options)))


@routes.post("/notices")
def notices() -> Answer:
    """Those of a download, which has no room for them."""
    return {"notices": _opening().messages.take_notices()}


# Changes


@routes.post("/rename")
def rename() -> Answer:
    """The id is a topic's number or a group's letter."""

    def edit(workspace: Workspace) -> None:
        wanted = _field("id", str)
        if wanted.isalpha() and look_up(workspace.model, wanted) is not None:
            raise PureTopicsError(f"A topic is named {wanted}, as is this group's letter. Rename that topic first.")
        workspace.rename(wanted, _field("name", str))

    return _change(edit)


@routes.post("/merge")
def merge() -> Answer:
    return _change(lambda workspace: workspace.merge(_list("topics", int)))


@routes.post("/split")
def split() -> Answer:
    return _change(lambda workspace: workspace.split(_field("topic", int), _field("into", int)))


@routes.post("/drop")
def drop() -> Answer:
    return _change(lambda workspace: workspace.drop(_field("topic", int)))


@routes.post("/move")
def move() -> Answer:
    """There is a topic for each position: a number, a new name, or null for none."""

    def edit(workspace: Workspace) -> Answer:
        positions, topics = _paired("positions", int, str, type(None))
        corrected = workspace.move(positions, [NO_TOPIC_NAME if topic is None else topic for topic in topics])
        return {"othersMoved": corrected.others_moved}

    return _change(edit)


@routes.post("/undo")
def undo() -> Answer:
    return _change(lambda workspace: {"step": workspace.undo()})


@routes.post("/redo")
def redo() -> Answer:
    return _change(lambda workspace: {"step": workspace.redo()})


# The audit


@routes.get("/sample")
def sample() -> Answer:
    messages = _opening().messages
    with _bench().look() as view, messages.withholding() as said:
        rows = Samples(view.workspace, _bench().path).describe()
    return {"sample": rows, "cautions": [messages.word(notice) for notice in said if isinstance(notice, Caution)]}


@routes.post("/draw")
def draw() -> Answer:
    with _bench().look() as view:
        Samples(view.workspace, _bench().path).draw(_field("size", int), _opening().job)
    return sample() | notices()


@routes.post("/code")
def code() -> Answer:
    """There is a list of topics for each place: numbers and new names, or nothing for no topic."""
    places, topics = _paired("places", list)
    with _bench().look(_field("version", int)) as view, _opening().messages.withholding():
        Samples(view.workspace, _bench().path).code(_field("sample", str), places, topics)
    return {}


@routes.post("/measure")
def measure() -> Answer:
    messages = _opening().messages

    def edit(workspace: Workspace) -> tuple[Audit, list[str]]:
        with messages.withholding() as said:
            return workspace.audit(Samples(workspace, _bench().path).latest), said

    (audit, said), view = _bench().change(_field("version", int), edit)
    return _tell_change(view, {"pane": view.write_accuracy(audit, said, messages.word)})


# Answering


def _change(edit: Callable[[Workspace], Answer | None]) -> Answer:
    result, view = _bench().change(_field("version", int), edit)
    return _tell_change(view, result or {})


def _tell_change(view: View, result: Answer) -> Answer:
    messages = _opening().messages
    return result | {"update": view.write_update(messages.word), "notices": messages.take_notices()}


# Parsing and failing


def _opening() -> Opening:
    return current_app.extensions["opening"]


def _bench() -> Bench:
    return _opening().bench or abort(404)


def _body() -> dict[str, Any]:
    body = request.get_json()
    return body if isinstance(body, dict) else abort(400)


def _field(name: str, kind: type[Value]) -> Value:
    value: Any = _body().get(name)
    return value if type(value) is kind else abort(400)


def _optional(name: str, kind: type[Value]) -> Value | None:
    return None if _body().get(name) is None else _field(name, kind)


def _list(name: str, *kinds: type) -> list[Any]:
    values = _field(name, list)
    return values if all(type(value) in kinds for value in values) else abort(400)


def _paired(name: str, *kinds: type) -> tuple[list[int], list[Any]]:
    """The list with this name, and the topics beside it."""
    rows = _list(name, int)
    topics = _list("topics", *kinds)
    return (rows, topics) if len(rows) == len(topics) else abort(400)


@routes.app_errorhandler(Exception)
def _fail(error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return _write_failure(f"{error.name}.", error.code or 400)
    if isinstance(error, PureTopicsError):
        return _write_failure(_opening().messages.word(error.message), 409 if isinstance(error, StaleError) else 422)
    logging.getLogger("puretopics").error("The workbench could not answer %s.", request.path, exc_info=error)
    return _write_failure(FAULT, 500)


def _write_failure(message: str, status: int) -> Response:
    """The page itself is asked for by the browser, which shows what it gets."""
    if request.path == "/":
        return Response(printable(message), status, mimetype="text/plain")
    return Response(json.dumps({"error": message}), status, mimetype="application/json")
