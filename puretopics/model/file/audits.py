"""The model file's record of audits."""

from dataclasses import asdict
from typing import Any

from puretopics.model.audits import Audited
from puretopics.model.file.checked import finite, typed, whole


def pack(audits: tuple[Audited, ...]) -> list[dict[str, Any]]:
    return list(map(asdict, audits))


def unpack(records: Any) -> tuple[Audited, ...]:
    return tuple(map(_unpack_audit, typed(records, list)))


def _unpack_audit(record: Any) -> Audited:
    documents = whole(record["documents"], least=1)
    coded = whole(record["coded"], least=1, most=documents)
    return Audited(
        state=whole(record["state"]),
        sample=whole(record["sample"]),
        documents=documents,
        coded=coded,
        agreed=whole(record["agreed"], most=coded),
        kappa=None if record["kappa"] is None else finite(record["kappa"]),
        taught=whole(record["taught"], most=documents - coded),
    )
