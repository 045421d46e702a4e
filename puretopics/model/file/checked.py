"""Values from a model file's JSON, each of the type that it should be. Anything else raises, as damage."""

import math
import zipfile
import zlib
from typing import Any

#: What reading a damaged file may raise.
DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    TypeError,
    ValueError,
    RuntimeError,
    ArithmeticError,
    AttributeError,
)


def typed(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise TypeError(f"{type(value).__name__} where {kind.__name__} should be")
    return value


def optional(value: Any, kind: type) -> Any:
    return None if value is None else typed(value, kind)


def listed(values: Any, kind: type) -> tuple[Any, ...]:
    if others := set(map(type, typed(values, list))) - {kind}:
        raise TypeError(f"{others.pop().__name__} where {kind.__name__} should be")
    return tuple(values)


def whole(value: Any, least: int = 0, most: int | None = 2**53) -> int:
    require(least <= typed(value, int) and (most is None or value <= most), "a whole number is out of range")
    return value


def finite(value: Any) -> float:
    require(type(value) in (int, float) and math.isfinite(value), "a number is not finite")
    return float(value)


def non_negative(value: Any) -> float:
    require(finite(value) >= 0, "a size is below 0")
    return float(value)


def positive(value: Any) -> float:
    require(finite(value) > 0, "a size is not above 0")
    return float(value)


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise ValueError(otherwise)
