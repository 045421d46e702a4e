"""What undo needs: for each change, the parts of the model's file that it replaced."""

import json
import zlib
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.model.file.checked import DAMAGE, listed, require
from puretopics.model.file.packing import ARRAYS, VERSION, pack, unpack_arrays
from puretopics.model.fitted import Fitted

MOST_STEPS = 200
_MOST_BYTES = 128 << 20
#: A change of only these keys of the header moves no document.
_WORDING = {"topics", "groups", "steps"}


class Step(NamedTuple):
    #: In the user's words, such as "merging topics 3 and 5".
    description: str
    #: What turns the model on one side of the change into that on the other.
    difference: bytes


@dataclass(frozen=True)
class History:
    #: The changes that were made and those that were taken back, each with the nearest last. Only the first are saved.
    done: tuple[Step, ...] = ()
    undone: tuple[Step, ...] = ()

    @property
    def last(self) -> str | None:
        return self.done[-1].description if self.done else None

    @property
    def next(self) -> str | None:
        return self.undone[-1].description if self.undone else None

    def list_names(self, model: Fitted) -> list[tuple[int, str]]:
        """The numbers and names of the model's topics, and those that they had before each change."""
        named = list(zip(model.numbers, model.names, strict=True))
        for step in reversed(self.done):
            with suppress(*DAMAGE):  # Undoing that step will say so.
                topics = _split(step.difference)[0]["changed"].get("topics", ())
                named += [(int(topic["number"]), str(topic["name"])) for topic in topics]
        return named

    def record(self, description: str, before: Fitted, after: Fitted) -> Self:
        done = (*self.done, Step(description, _find_difference(before, after)))
        return type(self)(latest(done, _MOST_BYTES))

    def undo(self, model: Fitted) -> tuple[Fitted, Self]:
        if not self.done:
            raise PureTopicsError(
                "There is nothing to undo: the model is as it was fitted, or keeps no more of its earlier changes."
            )
        earlier, way_back = _cross(model, self.done[-1])
        return earlier, type(self)(self.done[:-1], (*self.undone, way_back))

    def redo(self, model: Fitted) -> tuple[Fitted, Self]:
        if not self.undone:
            raise PureTopicsError("There is nothing to redo.")
        later, way_back = _cross(model, self.undone[-1])
        return later, type(self)((*self.done, way_back), self.undone[:-1])


def latest(steps: tuple[Step, ...], most_bytes: int) -> tuple[Step, ...]:
    """As many of the last steps as there is room for, and the very last in any case."""
    sizes = np.cumsum([len(step.difference) for step in reversed(steps)])
    fitting = int(np.searchsorted(sizes, most_bytes, "right"))
    return steps[-min(max(fitting, 1), MOST_STEPS) :]


def _cross(model: Fitted, step: Step) -> tuple[Fitted, Step]:
    """The model on the other side of a step, and the step that leads back."""
    try:
        other = _apply_difference(model, step.difference)
    except DAMAGE as error:
        raise PureTopicsError(
            f"The model's record of {step.description} is damaged ({error}), so that cannot be undone. "
            "The model itself is whole."
        ) from error
    return other, Step(step.description, _find_difference(model, other))


def _find_difference(wanted: Fitted, present: Fitted) -> bytes:
    """A line of JSON with the keys that differ, and then the bytes of the arrays that do; all compressed."""
    from isal import isal_zlib  # Several times as quick as zlib, which reads what it writes.

    header, arrays = pack(wanted)
    present_header, present_arrays = pack(present)
    changed = {name: array for name, array in arrays.items() if not np.array_equal(array, present_arrays[name])}
    contents = {
        "version": VERSION,
        "changed": {key: value for key, value in header.items() if (key, value) not in present_header.items()},
        "absent": [key for key in present_header if key not in header],
        "shapes": {name: array.shape for name, array in changed.items()},
    }
    parts = [json.dumps(contents).encode(), b"\n", *(array.tobytes() for array in changed.values())]
    return isal_zlib.compress(b"".join(parts), 1)


def _split(difference: bytes) -> tuple[dict[str, Any], bytes]:
    line, _, data = zlib.decompress(difference).partition(b"\n")
    return json.loads(line), data


def _apply_difference(present: Fitted, difference: bytes) -> Fitted:
    contents, data = _split(difference)
    require(contents["version"] == VERSION, "it is of another format")
    header, arrays = pack(present)
    header = {key: value for key, value in header.items() if key not in contents["absent"]} | contents["changed"]
    start = 0
    for name, shape in contents["shapes"].items():
        flat = np.frombuffer(data, ARRAYS[name].dtype, int(np.prod(listed(shape, int))), start)
        arrays[name] = flat.reshape(shape).copy()
        start += flat.nbytes
    wanted = unpack_arrays(json.dumps(header), arrays)
    if contents["shapes"] or not _WORDING.issuperset([*contents["changed"], *contents["absent"]]):
        return wanted
    # By these, the documents know that their answers stand.
    return replace(wanted, parameters=present.parameters, corrections=present.corrections)
