"""The model file's notes and warnings, which keep their remedies."""

from typing import Any

from puretopics.advice import Action, Message, Part, Setting
from puretopics.model.file.checked import listed, optional, require, typed


def pack(note: str) -> dict[str, Any]:
    message = note if isinstance(note, Message) else Message(note)
    return {"parts": list(map(_pack_part, message.parts)), "technical": message.technical, "subject": message.subject}


def _pack_part(part: Part) -> Any:
    if isinstance(part, Setting):
        return {"setting": part.name, "value": part.value}
    if isinstance(part, Action):
        return {"action": part.verb, "topics": part.topics, "settings": list(map(_pack_part, part.settings))}
    return part


def unpack(record: Any) -> Message:
    parts = map(_unpack_part, typed(record["parts"], list))
    return Message(*parts, technical=typed(record["technical"], bool), subject=optional(record["subject"], str))


def _unpack_part(record: Any) -> Part:
    if isinstance(record, str):
        return record
    if "setting" in record:
        return _unpack_setting(record)
    settings = tuple(map(_unpack_setting, record["settings"]))
    return Action(typed(record["action"], str), listed(record["topics"], int), settings)


def _unpack_setting(record: Any) -> Setting:
    require(not isinstance(record["value"], list | dict), "a note is wrong")
    return Setting(typed(record["setting"], str), record["value"])
