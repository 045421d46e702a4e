"""The model file's record of the column that the topics run across."""

from dataclasses import asdict
from typing import Any

from puretopics.ingest.periods import PERIODS
from puretopics.ingest.strata import MOST_STRATA, Strata
from puretopics.model.file.checked import listed, optional, require, typed


def pack(strata: Strata) -> dict[str, Any]:
    return asdict(strata)


def unpack(record: Any) -> Strata | None:
    if record is None:
        return None
    labels = listed(record["labels"], str)
    require(0 < len(set(labels)) == len(labels) <= MOST_STRATA, "its groups are wrong")
    require(record["period"] is None or record["period"] in PERIODS, "its period is unknown")
    return Strata(typed(record["column"], str), labels, record["period"], optional(record["date_form"], str))
