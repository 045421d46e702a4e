"""Values from a model file's JSON, each of the type that it should be. Anything else raises, as damage."""

import math
from typing import Any


def typed(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise TypeError(f"{type(value).__name__} where {kind.__name__} should be")
    return value


def optional(value: Any, kind: type) -> Any:
    return None if value is None else typed(value, kind)


def listed(values: Any, kind: type) -> tuple[Any, ...]:
    return tuple(typed(value, kind) for value in typed(values, list))


def positive(value: Any) -> float:
    require(type(value) in (int, float) and 0 < value < math.inf, "a size is not above 0")
    return float(value)


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise ValueError(otherwise)
