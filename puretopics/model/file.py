"""The model file: a zip archive of one JSON document and plain numpy arrays. docs/model-file.md specifies it."""

import dataclasses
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
from puretopics.model import topic_records
from puretopics.model.checked import listed, optional, positive, require, typed
from puretopics.model.fitted import Choice, Fitted, Parameters
from puretopics.options import ORDERS
from puretopics.output.atomic import PathName, atomic_write
from puretopics.records import CoinProblem, VectorSpace

FORMAT = "puretopics model"
VERSION = 2
#: The most topics × words, and the most bytes of JSON.
MOST_CELLS = 1_000_000_000
MOST_JSON = 256 << 20

_HEADER = "model.json"
#: Each array's axes and type. The axes are topics, all topics with the dropped ones, words, the topics of the
#: decision, the entries of the subtopics, and the width of the vectors.
_ARRAYS = {
    "distributions": ("tw", "<f4"),
    "evidence": ("wt", "<f4"),
    "weights": ("t", "<f8"),
    "counts": ("aw", "<f4"),
    "voting_counts": ("aw", "<f4"),
    "word_information": ("aw", "<f4"),
    "weight_information": ("a", "<f8"),
    "documents": ("a", "<f8"),
    "holders": ("w", "<f8"),
    "decision_evidence": ("wd", "<f4"),
    "subtopic_columns": ("e", "<i4"),
    "subtopic_counts": ("e", "<f4"),
    "mean_vector": ("v", "<f4"),
    "vectors": ("av", "<f8"),
    "decision_vectors": ("dv", "<f8"),
}
#: These hardly compress. Stored whole, they also tie the memory that a model takes to its file's size.
_STORED = ("distributions", "evidence", "decision_evidence", "subtopic_columns", "vectors", "decision_vectors")
_SIGNED = ("evidence", "decision_evidence", "mean_vector", "vectors", "decision_vectors")
#: Arrays that the code knows by another name than the file does.
_RENAMED = {"voting_counts": "weighted_counts", "holders": "document_frequency"}
_SETTINGS = {
    "mode": str,
    "refined": bool,
    "rank": int,
    "documents": int,
    "seed": int,
    "order": str,
    "folds_plurals": bool,
}
_TEXTS = ("notes", "warnings", "text_columns")
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    TypeError,
    ValueError,
    RuntimeError,
    OverflowError,
)


def save_model(model: Fitted, path: PathName) -> None:
    """The same model always gives the same bytes."""
    whole, space = model.whole, model.vectors
    width = 0 if space is None else len(space.mean)
    header = {
        "format": FORMAT,
        "version": VERSION,
        **{name: getattr(model, name) for name in (*_SETTINGS, *_TEXTS)},
        "coins": [asdict(topic.coins) for topic in whole.topics],
        "choice": model.choice and asdict(model.choice),
        "id_column": model.id_column,
        "passages": model.passages,
        "detected_columns": model.detected_columns,
        "topics": list(map(topic_records.topic_json, whole.topics)),
        "vectors": space and {"source": space.source, "width": width, "weight": space.weight},
        "dropped": len(whole) - len(model),
        "decision": topic_records.decision_json(model.decision),
        "next_number": model.mixture.next_number,
        "vocabulary": model.stored_vocabulary,
        "repeats": model.repeats.to_json(),
    }
    arrays = whole.stats.arrays() | vars(model.parameters) | topic_records.subtopic_arrays(whole.topics)
    arrays["document_frequency"] = model.document_frequency
    arrays["decision_evidence"] = topic_records.decision_evidence(model.decision, len(model.words))
    arrays["decision_vectors"] = topic_records.decision_vectors(model.decision, width)
    arrays |= {"mean_vector": space.mean} if space else {"mean_vector": np.empty(0), "vectors": np.empty(0)}
    with atomic_write(path, "wb") as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_HEADER), json.dumps(header))
        for name, (_, dtype) in _ARRAYS.items():
            array = np.ascontiguousarray(arrays[_RENAMED.get(name, name)], dtype)
            if not array.size:
                continue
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
        require(member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED), "unknown compression")
    limit = min(MOST_JSON, 50 * size)
    with archive.open(_HEADER) as text:
        content = text.read(limit + 1)
    require(len(content) <= limit, f"{_HEADER} is over the limit of {limit:,} bytes")
    header = json.loads(content)
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise _foreign(path)
    if typed(header["version"], int) > VERSION:
        raise PureTopicsError(
            f"The model {path} has format version {header['version']}, which is newer than this puretopics "
            f"reads ({VERSION}). Upgrade puretopics."
        )
    if header["version"] == 1:
        header = _from_version_1(header)
    coins = [_coins(**problem) for problem in header["coins"]]
    axes = {
        "t": len(coins) - typed(header["dropped"], int),
        "a": len(coins),
        "w": len(listed(header["vocabulary"]["words"], str)),
        "d": topic_records.decision_columns(header["decision"]),
        "e": topic_records.subtopic_entries(header["topics"]),
        "v": 0 if (space := header["vectors"]) is None else int(positive(space["width"])),
    }
    cells = max(axes["a"], axes["d"]) * max(axes["w"], axes["v"])
    require(0 < cells <= MOST_CELLS, f"topics × words is {cells:,}, and the limit is {MOST_CELLS:,}")
    require(max(cells, axes["e"]) <= size and 0 < axes["t"] <= axes["a"], "its arrays would be larger than the file")
    arrays = {_RENAMED.get(name, name): _array(archive, name, axes) for name in _ARRAYS}
    require(arrays["distributions"].min() > 0 and arrays["counts"].any(), "its topics are empty")
    require(abs(arrays["weights"].sum() - 1) < 1e-6 and arrays["weights"].min() > 0, "its weights are wrong")
    require(header["mode"] in ("exact", "robust"), "its mode is unknown")
    require(header["order"] in ORDERS, "its order is unknown")
    fields: dict[str, Any] = {name: typed(header[name], kind) for name, kind in _SETTINGS.items()}
    fields |= {name: listed(header[name], str) for name in _TEXTS}
    entries = arrays.pop("subtopic_columns"), arrays.pop("subtopic_counts")
    topics = topic_records.read_topics(header["topics"], coins, *entries, axes["w"], axes["v"])
    numbers, following = {topic.number for topic in topics}, typed(header["next_number"], int)
    require(len(numbers) == len(topics) and 0 <= min(numbers) <= max(numbers) < following, "its numbers are wrong")
    sums = {field.name: arrays[field.name] for field in dataclasses.fields(Sums) if arrays[field.name].size}
    whole = Mixture(topics, Sums(**sums), following)
    decision = topic_records.read_decision(
        header["decision"], arrays["decision_evidence"], arrays["decision_vectors"], numbers
    )
    require(decision is not None or not header["dropped"], "its edits are missing")
    return Fitted(
        stored_vocabulary=header["vocabulary"],
        parameters=Parameters(arrays["distributions"], arrays["weights"], arrays["evidence"]),
        document_frequency=arrays["document_frequency"],
        mixture=whole.take(range(axes["t"])) if header["dropped"] else whole,
        dropped=whole.take(range(axes["t"], axes["a"])) if header["dropped"] else None,
        decision=decision,
        vectors=space and VectorSpace(typed(space["source"], str), arrays["mean_vector"], positive(space["weight"])),
        choice=None if header["choice"] is None else _choice(**header["choice"]),
        id_column=optional(header["id_column"], str),
        detected_columns=None if (detected := header.get("detected_columns")) is None else listed(detected, str),
        repeats=Repeats.from_json(header["repeats"]) if "repeats" in header else Repeats(),
        passages=typed(header.get("passages", False), bool),
        **fields,
    )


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
    return header | unedited | {"order": "auto", "id_column": None, "folds_plurals": False}


def _array(archive: zipfile.ZipFile, name: str, axes: dict[str, int]) -> np.ndarray:
    """The shape is checked before any memory is taken, and nothing but numbers is ever read."""
    shape, dtype = tuple(axes[axis] for axis in _ARRAYS[name][0]), np.dtype(_ARRAYS[name][1])
    if 0 in shape:
        return np.empty(shape, dtype)
    with archive.open(f"{name}.npy") as member:
        require(np.lib.format.read_magic(member) == (1, 0), f"{name} is not a plain array")
        # Compared as text: numpy would parse it as Python, which can fail in any number of ways.
        found = member.read(int.from_bytes(member.read(2), "little"))
        expected = f"{{'descr': '{dtype.str}', 'fortran_order': False, 'shape': {shape}, }}"
        require(found.split() == expected.encode().split(), f"{name} should be {dtype} of shape {shape}")
        array = np.frombuffer(member.read(int(np.prod(shape)) * dtype.itemsize), dtype).reshape(shape)
        require(not member.read(1), f"{name} is too long")
    require(bool(np.isfinite(array).all()), f"{name} is not finite")
    require(name in _SIGNED or array.min() >= 0, f"{name} is negative")
    return array.copy()


def _coins(biases: Any, weights: Any, chosen: Any) -> CoinProblem:
    require(0 <= typed(chosen, int) < len(biases) == len(weights), "a coin problem is wrong")
    return CoinProblem(listed(biases, float), listed(weights, float), chosen)


def _choice(reason: Any, measure: Any, candidates: Any) -> Choice:
    return Choice(typed(reason, str), typed(measure, str), tuple((int(k), float(v)) for k, v in candidates))
