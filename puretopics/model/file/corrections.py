"""The model file's record of corrections."""

from typing import Any

from puretopics.model.corrections import Corrections, Key
from puretopics.model.file.checked import listed, require, typed

_MASK = 2**64 - 1


def pack(corrections: Corrections) -> dict[str, Any]:
    """Hashes are in hexadecimal, since not every reader of JSON keeps 64 bits."""
    return {
        "given": [[_spell(key.text), _spell(key.id), list(topics)] for key, topics in corrections.given.items()],
        "teachers": pack_hashes(corrections.teachers),
    }


def unpack(record: Any, numbers: set[int]) -> Corrections:
    """`numbers` are those of the model's topics, with the dropped ones."""
    if record is None:
        return Corrections()
    given = {Key(_read(text), _read(own_id)): listed(topics, int) for text, own_id, topics in record["given"]}
    require(all(map(numbers.issuperset, given.values())), "its corrections are of topics that it lacks")
    return Corrections(given, unpack_hashes(record["teachers"]))


def pack_hashes(hashes: frozenset[int]) -> list[str]:
    return sorted(map(_spell, hashes))


def unpack_hashes(record: Any) -> frozenset[int]:
    return frozenset(map(_read, typed(record, list)))


def _spell(hashed: int) -> str:
    return f"{hashed & _MASK:016x}"


def _read(spelled: Any) -> int:
    require(len(typed(spelled, str)) == 16, "a hash is wrong")
    return int.from_bytes(bytes.fromhex(spelled), signed=True)
