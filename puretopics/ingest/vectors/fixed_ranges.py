"""Make a quantised ONNX model's answer for a text independent of the other texts in its batch.

`DynamicQuantizeLinear` rounds a tensor to 256 steps between its least and its greatest value, which are those of the
whole batch. Each such node is replaced by a `QuantizeLinear` with a fixed range. An ONNX file is a protocol buffer,
and so little of it is touched that it is edited here without the package onnx.
"""

from collections.abc import Iterable, Iterator

import numpy as np

#: A field of a message: its number, and an integer or the bytes of a string or a message.
Field = tuple[int, int | bytes]

# Field numbers, from onnx.proto.
_MODEL_GRAPH = 7
_GRAPH_NODE, _GRAPH_INPUT = 1, 11
_NODE_INPUT, _NODE_OUTPUT, _NODE_OPERATOR = 1, 2, 4
_VALUE_NAME, _VALUE_TYPE = 1, 2
_TYPE_TENSOR = 1
_TENSOR_ELEMENT, _TENSOR_SHAPE = 1, 2
# Types of elements, and how a field is laid out.
_FLOAT, _UINT8 = 1, 2
_INTEGER, _BYTES = 0, 2


def fix_ranges(model: bytes, ranges: Iterable[tuple[float, float]]) -> tuple[bytes, dict[str, np.ndarray]]:
    """The new model, and the inputs that each run must add. `ranges` has one for each node, in the graph's order.

    Scales are inputs because constants would be folded, which keeps onnxruntime from using its fused kernel.
    """
    ranges = iter(ranges)
    fields = list(_parse(model))
    graph: list[Field] = []
    inputs = {}
    for number, value in _parse(_select(fields, _MODEL_GRAPH)[0]):
        node = list(_parse(value)) if number == _GRAPH_NODE and isinstance(value, bytes) else []
        if (_NODE_OPERATOR, b"DynamicQuantizeLinear") not in node:
            graph.append((number, value))
            continue
        rounded, scale, zero = _select(node, _NODE_OUTPUT)
        operands = [(_NODE_INPUT, name) for name in (*_select(node, _NODE_INPUT), scale, zero)]
        graph.append((_GRAPH_NODE, _join(*operands, (_NODE_OUTPUT, rounded), (_NODE_OPERATOR, b"QuantizeLinear"))))
        graph.append((_GRAPH_INPUT, _declare_scalar(scale, _FLOAT)))
        graph.append((_GRAPH_INPUT, _declare_scalar(zero, _UINT8)))
        least, greatest = next(ranges)
        step = (greatest - least) / 255
        inputs[scale.decode()] = np.array(step, np.float32)
        inputs[zero.decode()] = np.array(round(-least / step), np.uint8)
    others = [field for field in fields if field[0] != _MODEL_GRAPH]
    return _join(*others, (_MODEL_GRAPH, _join(*graph))), inputs


def _declare_scalar(name: bytes, element: int) -> bytes:
    tensor = _join((_TENSOR_ELEMENT, element), (_TENSOR_SHAPE, b""))
    return _join((_VALUE_NAME, name), (_VALUE_TYPE, _join((_TYPE_TENSOR, tensor))))


def _select(fields: list[Field], wanted: int) -> list[bytes]:
    return [value for number, value in fields if number == wanted and isinstance(value, bytes)]


def _parse(message: bytes) -> Iterator[Field]:
    """Models, graphs and nodes have no fields of fixed width."""
    place = 0
    while place < len(message):
        key, place = _read_integer(message, place)
        value, place = _read_integer(message, place)
        if key & 7 == _INTEGER:
            yield key >> 3, value
        else:
            yield key >> 3, message[place : place + value]
            place += value


def _join(*fields: Field) -> bytes:
    parts = []
    for number, value in fields:
        if isinstance(value, int):
            parts += [_write_integer(number << 3 | _INTEGER), _write_integer(value)]
        else:
            parts += [_write_integer(number << 3 | _BYTES), _write_integer(len(value)), value]
    return b"".join(parts)


def _read_integer(message: bytes, place: int) -> tuple[int, int]:
    """Seven bits a byte, lowest first; the eighth says that more follow. Also returns the place after it."""
    value = 0
    shift = 0
    while message[place] > 127:
        value |= (message[place] & 127) << shift
        shift += 7
        place += 1
    return value | message[place] << shift, place + 1


def _write_integer(value: int) -> bytes:
    if value <= 127:
        return bytes([value])
    return bytes([value & 127 | 128]) + _write_integer(value >> 7)
