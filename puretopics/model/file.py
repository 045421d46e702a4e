"""The model file: a zip archive of one JSON document and plain numpy arrays. docs/model-file.md specifies it."""

import json
import os
import zipfile
import zlib
from dataclasses import asdict
from typing import Any

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.ingest.repeats.record import Repeats
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import Sums
from puretopics.model.fitted import Choice, Fitted, Parameters
from puretopics.options import ORDERS
from puretopics.output.atomic import PathName, atomic_write
from puretopics.records import CoinProblem, Topic

FORMAT = "puretopics model"
VERSION = 2
#: The most topics × words, and the most bytes of JSON.
MOST_CELLS = 1_000_000_000
MOST_JSON = 256 << 20

_HEADER = "model.json"
#: Each array's axes (topics, words) and type.
_ARRAYS = {
    "distributions": ("tw", "<f4"),
    "evidence": ("wt", "<f4"),
    "weights": ("t", "<f8"),
    "counts": ("tw", "<f4"),
    "voting_counts": ("tw", "<f4"),
    "word_information": ("tw", "<f4"),
    "weight_information": ("t", "<f8"),
    "documents": ("t", "<f8"),
    "holders": ("w", "<f8"),
}
#: These hardly compress. Stored whole, they also tie the memory that a model takes to its file's size.
_STORED = ("distributions", "evidence")
#: Arrays that the code knows by another name than the file does.
_RENAMED = {"voting_counts": "weighted_counts", "holders": "document_frequency"}
_SETTINGS = {"mode": str, "refined": bool, "rank": int, "documents": int, "seed": int, "order": str}
_TEXTS = ("notes", "warnings", "text_columns")
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    TypeError,
    ValueError,
    RuntimeError,
    OverflowError,
)


def save_model(model: Fitted, path: PathName) -> None:
    """The same model always gives the same bytes."""
    header = {
        "format": FORMAT,
        "version": VERSION,
        **{name: getattr(model, name) for name in (*_SETTINGS, *_TEXTS)},
        "coins": [asdict(problem) for problem in model.coins],
        "choice": model.choice and asdict(model.choice),
        "id_column": model.id_column,
        "detected_columns": model.detected_columns,
        "topics": [{"number": topic.number, "name": topic.name, "parent": topic.parent} for topic in model.topics],
        "next_number": model.mixture.next_number,
        "vocabulary": model.stored_vocabulary,
        "repeats": model.repeats.to_json(),
    }
    arrays = model.sums.arrays() | vars(model.parameters) | {"document_frequency": model.document_frequency}
    with atomic_write(path, "wb") as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_HEADER), json.dumps(header))
        for name, (_, dtype) in _ARRAYS.items():
            array = np.ascontiguousarray(arrays[_RENAMED.get(name, name)], dtype)
            method = zipfile.ZIP_STORED if name in _STORED else zipfile.ZIP_DEFLATED
            archive.compression, archive.compresslevel = method, 1
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, (1, 0), allow_pickle=False)


def load_model(path: PathName) -> Fitted:
    try:
        with open(path, "rb") as file:
            if file.read(4) != b"PK\x03\x04":
                raise _foreign(path)
            with zipfile.ZipFile(file) as archive:
                return _read(archive, path, os.fstat(file.fileno()).st_size)
    except PureTopicsError:
        raise
    except OSError as error:
        raise PureTopicsError(
            f"Cannot read the model {path}: {error.strerror or error}. Give a file that `puretopics fit -o` wrote."
        ) from error
    except _DAMAGE as error:
        raise PureTopicsError(
            f"The model {path} is truncated or damaged ({error}). Restore it from a copy, or fit it again."
        ) from error


def _foreign(path: PathName) -> PureTopicsError:
    return PureTopicsError(f"{path} is not a puretopics model. Give a file that `puretopics fit -o` wrote.")


def _read(archive: zipfile.ZipFile, path: PathName, size: int) -> Fitted:
    if _HEADER not in archive.namelist():
        raise _foreign(path)
    for member in archive.infolist():
        _require(member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED), "unknown compression")
    limit = min(MOST_JSON, 50 * size)
    with archive.open(_HEADER) as text:
        content = text.read(limit + 1)
    _require(len(content) <= limit, f"{_HEADER} is over the limit of {limit:,} bytes")
    header = json.loads(content)
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise _foreign(path)
    if _typed(header["version"], int) > VERSION:
        raise PureTopicsError(
            f"The model {path} has format version {header['version']}, which is newer than this puretopics "
            f"reads ({VERSION}). Upgrade puretopics."
        )
    if header["version"] == 1:
        header = _from_version_1(header)
    coins = [_coins(**problem) for problem in header["coins"]]
    axes = {"t": len(coins), "w": len(_listed(header["vocabulary"]["words"], str))}
    cells = axes["t"] * axes["w"]
    _require(0 < cells <= MOST_CELLS, f"topics × words is {cells:,}, and the limit is {MOST_CELLS:,}")
    _require(cells <= size, "its arrays would be larger than the file")
    arrays = {_RENAMED.get(name, name): _array(archive, name, axes) for name in _ARRAYS}
    _require(arrays["distributions"].min() > 0 and arrays["counts"].any(), "its topics are empty")
    _require(abs(arrays["weights"].sum() - 1) < 1e-6 and arrays["weights"].min() > 0, "its weights are wrong")
    _require(header["mode"] in ("exact", "robust"), "its mode is unknown")
    _require(header["order"] in ORDERS, "its order is unknown")
    fields: dict[str, Any] = {name: _typed(header[name], kind) for name, kind in _SETTINGS.items()}
    fields |= {name: _listed(header[name], str) for name in _TEXTS}
    topics = tuple(_topic(problem, **record) for problem, record in zip(coins, header["topics"], strict=True))
    numbers, following = {topic.number for topic in topics}, _typed(header["next_number"], int)
    _require(len(numbers) == len(topics) and 0 <= min(numbers) <= max(numbers) < following, "its numbers are wrong")
    return Fitted(
        stored_vocabulary=header["vocabulary"],
        parameters=Parameters(**{name: arrays.pop(name) for name in (*_STORED, "weights")}),
        document_frequency=arrays.pop("document_frequency"),
        mixture=Mixture(topics, Sums(**arrays), following),
        choice=None if header["choice"] is None else _choice(**header["choice"]),
        id_column=_optional(header["id_column"], str),
        detected_columns=None if (detected := header.get("detected_columns")) is None else _listed(detected, str),
        repeats=Repeats.from_json(header["repeats"]) if "repeats" in header else Repeats(),
        **fields,
    )


def _from_version_1(header: dict[str, Any]) -> dict[str, Any]:
    """Its topics were their places in the tables."""
    topics = [{"number": number, "name": None, "parent": None} for number in range(len(header["coins"]))]
    return header | {"topics": topics, "next_number": len(topics), "order": "auto", "id_column": None}


def _array(archive: zipfile.ZipFile, name: str, axes: dict[str, int]) -> np.ndarray:
    """The shape is checked before any memory is taken, and nothing but numbers is ever read."""
    shape, dtype = tuple(axes[axis] for axis in _ARRAYS[name][0]), np.dtype(_ARRAYS[name][1])
    with archive.open(f"{name}.npy") as member:
        _require(np.lib.format.read_magic(member) == (1, 0), f"{name} is not a plain array")
        # Compared as text: numpy would parse it as Python, which can fail in any number of ways.
        found = member.read(int.from_bytes(member.read(2), "little"))
        expected = f"{{'descr': '{dtype.str}', 'fortran_order': False, 'shape': {shape}, }}"
        _require(found.split() == expected.encode().split(), f"{name} should be {dtype} of shape {shape}")
        array = np.frombuffer(member.read(int(np.prod(shape)) * dtype.itemsize), dtype).reshape(shape)
        _require(not member.read(1), f"{name} is too long")
    _require(bool(np.isfinite(array).all()), f"{name} is not finite")
    _require(name == "evidence" or array.min() >= 0, f"{name} is negative")
    return array.copy()


def _coins(biases: Any, weights: Any, chosen: Any) -> CoinProblem:
    _require(0 <= _typed(chosen, int) < len(biases) == len(weights), "a coin problem is wrong")
    return CoinProblem(_listed(biases, float), _listed(weights, float), chosen)


def _topic(coins: CoinProblem, number: Any, name: Any, parent: Any) -> Topic:
    return Topic(_typed(number, int), coins, _optional(name, str), _optional(parent, int))


def _choice(reason: Any, measure: Any, candidates: Any) -> Choice:
    return Choice(_typed(reason, str), _typed(measure, str), tuple((int(k), float(v)) for k, v in candidates))


def _listed(values: Any, kind: type) -> tuple[Any, ...]:
    return tuple(_typed(value, kind) for value in _typed(values, list))


def _optional(value: Any, kind: type) -> Any:
    return None if value is None else _typed(value, kind)


def _typed(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise TypeError(f"{type(value).__name__} where {kind.__name__} should be")
    return value


def _require(condition: object, otherwise: str) -> None:
    if not condition:
        raise ValueError(otherwise)
