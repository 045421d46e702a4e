"""A model as a header of JSON and some arrays, and back."""

import json
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import numpy as np

from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.units import Unit
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import Sums
from puretopics.model.file import audits, corrections, decision, journal, notes, strata, topics
from puretopics.model.file.checked import listed, non_negative, optional, positive, require, typed, whole
from puretopics.model.fitted import Choice, Fitted, Parameters
from puretopics.model.mentions import Mentions
from puretopics.model.request import REMEMBERED_READING, Request
from puretopics.options import MODES, ORDERS
from puretopics.records import VectorSpace

FORMAT = "puretopics model"
VERSION = 3
#: The most topics × words.
MOST_CELLS = 1_000_000_000


class Array(NamedTuple):
    axes: tuple[str, ...]
    dtype: str
    #: Those that hardly compress are stored whole, which also ties the memory that a model takes to its file's size.
    compressed: bool = True
    signed: bool = False


#: "all" is the topics with the dropped ones. "rivals" is the topics of the decision, and "held" those that have sums.
ARRAYS = {
    "distributions": Array(("topics", "words"), "<f4", compressed=False),
    "evidence": Array(("words", "topics"), "<f4", compressed=False, signed=True),
    "weights": Array(("topics",), "<f8"),
    "counts": Array(("all", "words"), "<f4"),
    "voting_counts": Array(("all", "words"), "<f4"),
    "word_information": Array(("all", "words"), "<f4"),
    "weight_information": Array(("all",), "<f8"),
    "documents": Array(("all",), "<f8"),
    "holders": Array(("words",), "<f8"),
    "decision_evidence": Array(("words", "rivals"), "<f4", compressed=False, signed=True),
    "subtopic_columns": Array(("entries",), "<i4", compressed=False),
    "subtopic_counts": Array(("entries",), "<f4"),
    "mean_vector": Array(("width",), "<f4", signed=True),
    "vectors": Array(("all", "width"), "<f8", compressed=False, signed=True),
    "decision_vectors": Array(("rivals", "width"), "<f8", compressed=False, signed=True),
    "decision_counts": Array(("held", "words"), "<f4"),
    "habits": Array(("strata", "words"), "<f4", compressed=False),
    "vector_habits": Array(("strata", "width"), "<f4", compressed=False, signed=True),
    "stratum_tokens": Array(("all", "strata"), "<f8"),
    "decision_stratum_tokens": Array(("held", "strata"), "<f8"),
}


def pack(model: Fitted) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    everything = model.whole
    space = model.vectors
    width = 0 if space is None else len(space.mean)
    header = {
        "format": FORMAT,
        "version": VERSION,
        "mode": model.mode,
        "refined": model.refined,
        "rank": model.rank,
        "documents": model.documents,
        "seed": model.seed,
        "order": model.order,
        "folds_plurals": model.folds_plurals,
        "unit": model.unit,
        "caution": model.caution,
        "notes": list(map(notes.pack, model.notes)),
        "warnings": list(map(notes.pack, model.warnings)),
        "choice": model.choice and _pack_choice(model.choice),
        "text_columns": model.text_columns,
        "id_column": model.id_column,
        "detected_columns": model.detected_columns,
        "request": {name: value for name, value in vars(model.request).items() if name != "journal"},
        "coins": [asdict(topic.coins) for topic in everything.topics],
        "topics": list(map(topics.pack, everything.topics)),
        "copies": None if everything.stats.copies is None else everything.stats.copies.tolist(),
        "groups": list(map(asdict, model.groups)),
        "vectors": space and {"source": space.source, "width": width, "weight": space.weight},
        "dropped": len(everything) - len(model),
        "decision": decision.pack(model.decision, len(model.words)),
        "reshares_passages": model.decision is not None and model.decision.reshares_passages,
        "next_number": model.mixture.next_number,
        "vocabulary": model.stored_vocabulary,
        "repeats": model.repeats.to_json(),
    }
    if model.mentions is not None:
        header["mentions"] = _pack_mentions(model.mentions)
    if model.corrections.given or model.corrections.teachers:
        header["corrections"] = corrections.pack(model.corrections)
    if model.audits:
        header["audits"] = audits.pack(model.audits)
    header |= journal.pack(model.request.journal)
    if model.strata is not None:
        header["across"] = strata.pack(model.strata)
    sums = everything.stats
    arrays = {
        **vars(model.parameters),
        "counts": sums.counts,
        "voting_counts": sums.weighted_counts,
        "word_information": sums.word_information,
        "weight_information": sums.weight_information,
        "documents": sums.documents,
        "holders": model.document_frequency,
        "mean_vector": np.empty(0) if space is None else space.mean,
        "vectors": np.empty(0) if space is None or sums.vectors is None else sums.vectors,
        "habits": np.empty(0) if model.habits is None else model.habits,
        "vector_habits": np.empty(0) if space is None or space.habits is None else space.habits,
        "stratum_tokens": np.empty(0) if sums.stratum_tokens is None else sums.stratum_tokens,
        **topics.pack_arrays(everything.topics),
        **decision.pack_arrays(model.decision, len(model.words), width, model.n_strata),
    }
    return header, {name: np.ascontiguousarray(arrays[name], kind.dtype) for name, kind in ARRAYS.items()}


def unpack(header: dict[str, Any], get_array: Callable[[str, tuple[int, ...]], np.ndarray], size: int) -> Fitted:
    """`size` is that of the file. Whatever is wrong raises a built-in error, such as ValueError or KeyError."""
    axes = _measure_axes(header, size)
    arrays = {name: _checked_array(name, axes, get_array) for name in ARRAYS}
    require(arrays["distributions"].min() > 0 and arrays["counts"].any(), "its topics are empty")
    require(abs(arrays["weights"].sum() - 1) < 1e-6 and arrays["weights"].min() > 0, "its weights are wrong")
    require(header["mode"] in ("exact", "robust"), "its mode is unknown")
    require(header["order"] in ORDERS, "its order is unknown")
    require(arrays["habits"].min(initial=1) > 0, "its habits are wrong")
    everything = _unpack_mixture(header, arrays, axes)
    shown = everything
    dropped = None
    if axes["topics"] < axes["all"]:
        shown = everything.take(range(axes["topics"]))
        dropped = everything.take(range(axes["topics"], axes["all"]))
    numbers = {topic.number for topic in everything.topics}
    edits = decision.unpack(header, arrays, numbers)
    require(edits is not None or dropped is None, "its edits are missing")
    space = header["vectors"]
    detected = header["detected_columns"]
    return Fitted(
        stored_vocabulary=header["vocabulary"],
        mixture=shown,
        parameters=Parameters(arrays["distributions"], arrays["weights"], arrays["evidence"]),
        document_frequency=arrays["holders"],
        mode=header["mode"],
        refined=typed(header["refined"], bool),
        rank=whole(header["rank"], least=1),
        documents=whole(header["documents"], least=1),
        seed=whole(header["seed"], most=None),
        notes=tuple(map(notes.unpack, typed(header["notes"], list))),
        warnings=tuple(map(notes.unpack, typed(header["warnings"], list))),
        choice=None if header["choice"] is None else _unpack_choice(**header["choice"]),
        text_columns=listed(header["text_columns"], str),
        detected_columns=None if detected is None else listed(detected, str),
        id_column=optional(header["id_column"], str),
        order=header["order"],
        repeats=Repeats.from_json(header["repeats"]),
        dropped=dropped,
        decision=edits,
        folds_plurals=typed(header["folds_plurals"], bool),
        unit=Unit(header["unit"]),
        vectors=space and _unpack_space(space, arrays),
        groups=topics.unpack_groups(header["groups"], shown.topics),
        request=replace(_unpack_request(header["request"]), journal=journal.unpack(header)),
        mentions=_unpack_mentions(header["mentions"], everything) if header["unit"] == Unit.SENTENCE else None,
        corrections=corrections.unpack(header.get("corrections"), numbers),
        audits=audits.unpack(header.get("audits", [])),
        caution=non_negative(header.get("caution", 0.0)),
        strata=strata.unpack(header.get("across")),
        habits=arrays["habits"] if axes["strata"] else None,
    )


def _unpack_space(record: Any, arrays: dict[str, np.ndarray]) -> VectorSpace:
    habits = arrays["vector_habits"] if arrays["vector_habits"].size else None
    return VectorSpace(typed(record["source"], str), arrays["mean_vector"], positive(record["weight"]), habits)


def unpack_arrays(header: str, arrays: dict[str, np.ndarray]) -> Fitted:
    """As `unpack`, from the header as JSON and from arrays that are in memory."""

    def get_array(name: str, shape: tuple[int, ...]) -> np.ndarray:
        require(arrays[name].shape == shape, f"{name} should have the shape {shape}")
        return arrays[name]

    return unpack(json.loads(header), get_array, sum(array.nbytes for array in arrays.values()))


def _measure_axes(header: dict[str, Any], size: int) -> dict[str, int]:
    """The length of each axis of the arrays, if a file of this size can hold them."""
    n_topics = len(typed(header["coins"], list))
    axes = {
        "all": n_topics,
        "topics": n_topics - whole(header["dropped"]),
        "words": len(listed(header["vocabulary"]["words"], str)),
        "entries": topics.count_entries(header["topics"]),
        "width": 0 if header["vectors"] is None else whole(header["vectors"]["width"], least=1),
        "strata": len(strata.unpack(header.get("across")) or ()),
        **decision.count_rivals(header["decision"]),
    }
    cells = max(axes["all"], axes["rivals"], axes["strata"]) * max(axes["words"], axes["width"])
    require(0 < cells <= MOST_CELLS, f"topics × words is {cells:,}, and the limit is {MOST_CELLS:,}")
    require(max(cells, axes["entries"]) <= size, "its arrays would be larger than the file")
    require(axes["topics"] > 0 and axes["words"] > 0, "it has no topics or no words")
    return axes


def _checked_array(name: str, axes: dict[str, int], get: Callable[[str, tuple[int, ...]], np.ndarray]) -> np.ndarray:
    kind = ARRAYS[name]
    shape = tuple(axes[axis] for axis in kind.axes)
    if 0 in shape:
        return np.empty(shape, kind.dtype)
    array = get(name, shape)
    require(np.isfinite(array).all(), f"{name} is not finite")
    require(kind.signed or array.min() >= 0, f"{name} is negative")
    return array


def _unpack_mixture(header: dict[str, Any], arrays: dict[str, np.ndarray], axes: dict[str, int]) -> Mixture[Sums]:
    records = topics.unpack(header, arrays, axes["words"], axes["width"])
    numbers = {topic.number for topic in records}
    next_number = whole(header["next_number"])
    require(len(numbers) == len(records) and max(numbers) < next_number, "its numbers are wrong")
    copies = None if header["copies"] is None else np.array(list(map(non_negative, header["copies"])))
    require(copies is None or len(copies) == len(records), "its copies are wrong")
    sums = Sums(
        counts=arrays["counts"],
        weighted_counts=arrays["voting_counts"],
        word_information=arrays["word_information"],
        weight_information=arrays["weight_information"],
        documents=arrays["documents"],
        vectors=arrays["vectors"] if axes["width"] else None,
        copies=copies,
        stratum_tokens=arrays["stratum_tokens"] if axes["strata"] else None,
    )
    return Mixture(records, sums, next_number)


def _pack_choice(choice: Choice) -> dict[str, Any]:
    return {"reason": notes.pack(choice.reason), "measure": choice.measure, "candidates": choice.candidates}


def _unpack_choice(reason: Any, measure: Any, candidates: Any) -> Choice:
    require(candidates, "its choice has no candidates")
    scores = tuple((whole(k, least=1), float(score)) for k, score in candidates)
    return Choice(notes.unpack(reason), typed(measure, str), scores)


def _pack_mentions(mentions: Mentions) -> dict[str, Any]:
    counts = sorted((sorted(themes), float(count)) for themes, count in mentions.counts.items())
    return {"counts": counts, "silent": mentions.silent}


def _unpack_mentions(record: Any, everything: Mixture[Sums]) -> Mentions:
    counts = {frozenset(listed(themes, int)): non_negative(count) for themes, count in typed(record["counts"], list)}
    numbers = {topic.number for topic in everything.topics}
    require(all(themes <= numbers for themes in counts), "its mentions are of topics that it lacks")
    return Mentions(counts, whole(record["silent"]))


def _unpack_request(record: Any) -> Request:
    require(record["mode"] in MODES, "the mode asked for is unknown")
    return Request(
        n_topics=optional(record["n_topics"], int),
        mode=record["mode"],
        tree=typed(record["tree"], bool),
        known_topics={name: list(listed(words, str)) for name, words in record["known_topics"].items()},
        examples_column=optional(record["examples_column"], str),
        encoder=optional(record["encoder"], str),
        reading={name: typed(value, REMEMBERED_READING[name][1]) for name, value in record["reading"].items()},
        endings=listed(record["endings"], str),
        reads_conversations=typed(record.get("reads_conversations", True), bool),
        speakers=listed(record.get("speakers", []), str),
        across=optional(record.get("across"), str),
        period=optional(record.get("period"), str),
    )
