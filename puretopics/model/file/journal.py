"""The model file's record of steps. Whatever a step lacks is left out."""

from dataclasses import asdict
from typing import Any

from puretopics.model.file.checked import finite, listed, optional, require, typed, whole
from puretopics.model.journal import Entry, File, Journal, Origin

#: The type of every detail and option for reading. A list has that of its items.
_TYPES: dict[str, Any] = {
    **dict.fromkeys(("n_topics", "units", "words", "min_df", "into", "rows", "renamed", "after", "header_row"), int),
    "examples": int,
    **dict.fromkeys(("add_topics", "freeze", "refine", "checked"), bool),
    **dict.fromkeys(("name", "group", "column", "namer", "name_language", "id_column", "input_format"), str),
    **dict.fromkeys(("encoding", "delimiter", "sheet", "vocabulary", "embeddings", "encoder"), str),
    **dict.fromkeys(("new", "ids", "audit"), [int]),
    **dict.fromkeys(("to", "names", "text_column", "speaker"), [str]),
    "max_df": float,
}
#: The details that each verb must have, and what else.
_VERBS = {
    "fit": {"origin", "n_topics", "units", "words", "min_df", "max_df"},
    "update": {"origin", "units", "new"},
    "rename": {"name"},
    "name_topics": {"origin"},
    "merge": {"topics"},
    "drop": {"topics"},
    "split": {"origin", "topics", "into"},
    "grow": {"origin"},
    "correct": {"origin", "rows", "new"},
    "move": {"rows", "new"},
    "move_by_ids": {"origin", "ids", "to", "rows", "new"},
    "apply": {"table", "renamed", "rows", "new"},
    "audit": {"origin", "audit", "after"},
}


def pack(journal: Journal) -> dict[str, Any]:
    """Keys for the header. Each is apart, since undo puts back whole keys."""
    parts = {"steps": journal.entries, "audit_steps": journal.audits}
    return {key: list(map(_pack_entry, entries)) for key, entries in parts.items() if entries}


def unpack(header: dict[str, Any]) -> Journal:
    entries = tuple(map(_unpack_entry, typed(header.get("steps", []), list)))
    audits = tuple(map(_unpack_entry, typed(header.get("audit_steps", []), list)))
    require(all(entry.verb == "audit" for entry in audits), "its steps are wrong")
    return Journal(entries, audits)


def _pack_entry(entry: Entry) -> dict[str, Any]:
    return {key: value for key, value in asdict(entry).items() if value}


def _unpack_entry(record: Any) -> Entry:
    details = _unpack_values(record.get("details", {}))
    require(_VERBS[record["verb"]] <= {*details, *filter(record.get, record)}, "a step is incomplete")
    return Entry(
        verb=record["verb"],
        topics=listed(record.get("topics", []), int),
        origin=_unpack_origin(record["origin"]) if "origin" in record else None,
        table=_unpack_file(record["table"]) if "table" in record else None,
        details=details,
        version=typed(record["version"], str),
    )


def _unpack_origin(record: Any) -> Origin:
    files = tuple(map(_unpack_file, typed(record["files"], list)))
    require(record["kind"] in (("files",) if files else ("stream", "memory")), "the input of a step is unknown")
    return Origin(
        kind=record["kind"],
        files=files,
        n_files=whole(record["n_files"], least=len(files)),
        documents=optional(record["documents"], int),
        reading=_unpack_values(record["reading"]),
    )


def _unpack_file(record: Any) -> File:
    name, mark = typed(record, list)
    return File(typed(name, str), whole(mark))


def _unpack_values(record: Any) -> dict[str, Any]:
    return {name: _unpack_value(value, _TYPES[name]) for name, value in typed(record, dict).items()}


def _unpack_value(value: Any, kind: Any) -> Any:
    if isinstance(kind, list):
        return list(listed(value, kind[0]))
    return finite(value) if kind is float else typed(value, kind)
