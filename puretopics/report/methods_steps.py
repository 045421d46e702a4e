"""The steps that repeat a model and its report, each as a command, as a call in Python, or as both."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from puretopics.documents.documents import Documents
from puretopics.ingest.text.options import TextOptions
from puretopics.ingest.units import Unit
from puretopics.model.audits import find_audit
from puretopics.model.corrections import hash_strings
from puretopics.model.fitted import Fitted
from puretopics.model.journal import IN_MEMORY, Entry
from puretopics.notices import counted
from puretopics.report.methods_phrases import name_encoder

#: The steps that leave every document where it was.
_NAMING = ("rename", "name_topics", "grow")
#: The options of a report that need not be given.
_USUAL: Mapping[str, Any] = {"documents": 5}
_DIFFERS = "Without it, what follows may come out otherwise, or fail."


@dataclass(frozen=True)
class Planned:
    """One step, before it is put in the words of a front door."""

    entry: Entry
    #: By their names in Python. The options for reading are in the entry's origin.
    settings: Mapping[str, Any] = field(default_factory=dict)
    #: What follows the topics' numbers: a name, or the ids of documents.
    arguments: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    #: Whether it can be written at all; and if so whether it is to be run, or only shown.
    is_written: bool = True
    is_run: bool = True


def plan_steps(documents: Documents, asked: Entry) -> Iterator[Planned]:
    """The fit, each later step that stands, the audit if it holds, and the report that is `asked` for."""
    model = documents.model
    journal = model.request.journal
    entries = _with_audit(model)
    may_name_documents = asked.details.get("documents") != 0
    ids = _recover_ids(documents, journal.select("move_by_ids")) if may_name_documents else {}
    steps = [_plan(model, entry, ids) for entry in entries]
    if journal.fit is None:
        yield _plan_unrecorded(model)
        steps = [replace(step, is_run=False) for step in steps]
    yield from steps
    asked = replace(asked, origin=asked.origin and replace(asked.origin, documents=documents.n_parents))
    options = {name: _as_plain(value) for name, value in asked.details.items()}
    yield Planned(asked, {name: value for name, value in options.items() if value not in (None, [], _USUAL.get(name))})


def _as_plain(value: Any) -> Any:
    """Columns may have come in any kind of sequence."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else value


def _with_audit(model: Fitted) -> list[Entry]:
    """It stands where it was made, since its sheet has the topics' names of that time."""
    entries = list(model.request.journal.entries)
    audited = find_audit(model)
    audit = audited and model.request.journal.find_audit(audited.state, audited.sample)
    if not audit:
        return entries
    moving = [place for place, entry in enumerate(entries) if _may_move_documents(entry)]
    entries.insert(max(audit.details["after"], max(moving, default=-1) + 1), audit)
    return entries


def _may_move_documents(entry: Entry) -> bool:
    """A table may have changed only names."""
    return entry.verb not in _NAMING and entry.details.get("rows") != 0


def _recover_ids(documents: Documents, moves: list[Entry]) -> dict[int, str]:
    """By their hashes, which are all that the model has of them."""
    wanted = {hashed for entry in moves for hashed in entry.details["ids"]}
    found: dict[int, str] = {}
    for batch in documents.source if wanted else ():
        pairs = zip(hash_strings(batch.ids).tolist(), batch.ids, strict=True)
        found |= {hashed: own for hashed, own in pairs if hashed in wanted}
    return found


def _plan(model: Fitted, entry: Entry, ids: Mapping[int, str]) -> Planned:
    details = entry.details
    if entry.verb == "fit":
        return Planned(entry, _list_fit_settings(model, entry))
    if entry.verb == "rename":
        return Planned(entry, arguments=tuple(details[key] for key in ("group", "name") if key in details))
    if entry.verb == "name_topics" and "namer" in details:
        return _plan_language_model(entry)
    if entry.verb == "move_by_ids" and all(hashed in ids for hashed in details["ids"]):
        return Planned(entry, {"to": details["to"]}, tuple(ids[hashed] for hashed in details["ids"]))
    if (reason := _explain_unrepeatable(entry)) is not None:
        return Planned(entry, notes=(f"Not repeatable: {reason}",), is_written=False)
    settings = {name: details[name] for name in ("into", "add_topics", "freeze", "checked") if details.get(name)}
    return Planned(entry, settings | {name: details[name] for name in ("refine",) if name in details})


def _explain_unrepeatable(entry: Entry) -> str | None:
    is_recorded = entry.table is not None or "column" in entry.details
    if entry.verb == "audit" and not is_recorded:
        return "the model was audited against codes that were given in memory."
    if entry.verb not in ("move", "correct", "move_by_ids") or is_recorded:
        return None
    rows = counted(entry.details["rows"], "row")
    reasons = {
        "move": f"the topics of {rows} were set one by one, as in the workbench.",
        "correct": f"the topics of {rows} were set from a list in memory.",
        "move_by_ids": f"{rows} moved by the command edit move, with ids that this report cannot show.",
    }
    return f"{reasons[entry.verb]} {_DIFFERS}"


def _plan_language_model(entry: Entry) -> Planned:
    if entry.details["namer"] == IN_MEMORY:
        note = "Not repeatable: the topics were named by a function in Python. That moved no document."
        return Planned(entry, notes=(note,), is_written=False)
    note = (
        "Not repeatable: a language model named the topics, and may answer otherwise now. That moved no document. "
        "Its server is not recorded, and this would send it excerpts:"
    )
    settings = {name: entry.details[name] for name in ("namer", "name_language") if name in entry.details}
    return Planned(entry, settings, notes=(note,), is_run=False)


def _plan_unrecorded(model: Fitted) -> Planned:
    note = (
        "This model does not record its fit: neither the input, nor the version, nor the updates and edits that "
        "followed. So the report below starts from the model itself. As far as the model shows, the fit was:"
    )
    settings = _list_fit_settings(model, Entry("fit", details={"refine": model.refined}))
    settings["n_topics"] = len(model.deciding.fitted.numbers)
    if model.text_columns:
        settings["text_column"] = list(model.text_columns)
    if model.vectors is not None and model.request.encoder is not None:
        settings["encoder"] = name_encoder(model.vectors.source)
    return Planned(Entry("fit"), settings, notes=(note,), is_run=False)


def _list_fit_settings(model: Fitted, fit: Entry) -> dict[str, Any]:
    """Those that are not the default."""
    request = model.request
    given: dict[str, tuple[Any, Any]] = {
        "n_topics": (request.n_topics, None),
        "passages": (model.unit is Unit.PASSAGE, False),
        "sentences": (model.unit is Unit.SENTENCE, False),
        "across": (request.across, None),
        "period": (request.period, None),
        "mode": (request.mode, "auto"),
        "refine": (fit.details.get("refine", True), True),
        "order": (model.order, "auto"),
        "random_state": (model.seed, 0),
        "tree": (request.tree, False),
        "known_topics": (dict(request.known_topics), {}),
        "examples_column": (request.examples_column, None),
        "keep_repeats": (not model.repeats.enabled, False),
    }
    usual = asdict(TextOptions())
    given |= {name: (value, usual[name]) for name, value in asdict(model.vocabulary.options).items()}
    return {name: value for name, (value, default) in given.items() if value != default}
