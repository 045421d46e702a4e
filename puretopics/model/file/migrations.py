"""Bring the header of an older format up to date. The arrays of each format are a part of the next one's."""

import re
from typing import Any

from puretopics.ingest.repeats.record import Repeats
from puretopics.model.file.checked import require, typed

#: Format 2 does not flag its notes. Those with these words, outside what they quote, tell how the method worked.
_TECHNICAL = re.compile(r"\b(?:coins?|rank|snapshots?|eigenvalues?|moments|linearly|refinement|EM)\b", re.IGNORECASE)
#: How its notes begin that a later note may replace, and what they are about.
_SUBJECTS = {"Discounted": "repeats", "Copies make up": "repeats", "Refinement stopped at its limit of": "convergence"}


def migrate(header: dict[str, Any]) -> dict[str, Any]:
    require(header["version"] >= 1, "its version is unknown")
    if header["version"] == 1:
        header = _from_version_1(header)
    if header["version"] == 2:
        header = _from_version_2(header)
    return header


def _from_version_1(header: dict[str, Any]) -> dict[str, Any]:
    """Its topics were their places in the tables."""
    blank: dict[str, Any] = {
        "name": None,
        "parent": None,
        "named_by_owner": False,
        "phrases": [],
        "anchors": [],
        "subtopics": [],
    }
    topics = [{"number": number, **blank} for number in range(len(header["coins"]))]
    unedited = {"topics": topics, "next_number": len(topics), "dropped": 0, "decision": [], "vectors": None}
    return header | unedited | {"version": 2, "order": "auto", "id_column": None, "folds_plurals": False}


def _from_version_2(header: dict[str, Any]) -> dict[str, Any]:
    passages = typed(header.get("passages", False), bool)
    choice = header["choice"]
    return {
        "detected_columns": None,
        "repeats": Repeats().to_json(),
        **header,
        "version": 3,
        "unit": "passage" if passages else "document",
        "reshares_passages": passages,
        "topics": [topic | {"named_by_user": topic["named_by_owner"]} for topic in header["topics"]],
        "groups": [],
        "copies": None,
        "notes": list(map(_flag_note, typed(header["notes"], list))),
        "warnings": list(map(_flag_note, typed(header["warnings"], list))),
        "choice": choice and choice | {"reason": _flag_note(choice["reason"])},
        "request": _infer_request(header),
    }


def _flag_note(note: str) -> dict[str, Any]:
    own_words = re.split("[\"'“]", note)[0]
    subject = next((subject for opening, subject in _SUBJECTS.items() if note.startswith(opening)), None)
    return {"parts": [note], "technical": bool(_TECHNICAL.search(own_words)), "subject": subject}


def _infer_request(header: dict[str, Any]) -> dict[str, Any]:
    """As far as the outcome shows it. The words that anchor a known topic stand for its keywords."""
    topics = header["topics"]
    words = header["vocabulary"]["words"]
    known = {topic["name"]: [words[column] for column, _ in topic["anchors"]] for topic in topics if topic["anchors"]}
    source = header["vectors"] and header["vectors"]["source"]
    return {
        "n_topics": None if header["choice"] else len(topics) - header["dropped"],
        "mode": header["mode"],
        "tree": any(topic["subtopics"] for topic in topics),
        "known_topics": {name: keywords for name, keywords in known.items() if name is not None},
        "examples_column": None,
        "encoder": None if source in ("<object>", "<given>") else source,
        "reading": {},
        "endings": [],
        "reads_conversations": False,
    }
