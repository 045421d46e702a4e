"""The inner loop of every sparse pass, as explicit vector instructions.

A compiler leaves a short loop of unknown length scalar, and our loops run over 5 to 200 topics. So tables
are padded to a multiple of `LANES` columns, and rows are added `LANES` numbers at a time.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

LANES = 8

#: Compiled once and kept on disk; releases the GIL, so shards run side by side on threads.
kernel = njit(nogil=True, cache=True, error_model="numpy")
#: For a kernel whose sums may be reordered to fill the lanes. The order is the same on every run.
summing_kernel = njit(nogil=True, cache=True, error_model="numpy", fastmath={"reassoc", "contract", "nsz"})
#: Its functions are called without their first argument, which type checkers cannot know.
_intrinsic: Any = intrinsic


def padded(table: np.ndarray) -> np.ndarray:
    """A (rows, columns) table in float32, with zero columns added up to a multiple of `LANES`."""
    rows, columns = table.shape
    if columns % LANES == 0:
        return np.ascontiguousarray(table, np.float32)
    result = np.zeros((rows, padded_width(columns)), np.float32)
    result[:, :columns] = table
    return result


def padded_width(columns: int) -> int:
    return -(-columns // LANES) * LANES


class _Vectors:
    """Emits the instructions that move `LANES` numbers between an array and a register."""

    def __init__(self, context: Any, builder: Any) -> None:
        self.context, self.builder = context, builder

    def load(self, kind: Any, array: Any, offset: Any, wide: bool = False) -> Any:
        pointer, vector = self._pointer(kind, array, offset)
        lanes = self.builder.load(pointer, align=4, typ=vector)
        return self.widen(lanes) if wide and kind.dtype == types.float32 else lanes

    def store(self, lanes: Any, kind: Any, array: Any, offset: Any) -> Any:
        self.builder.store(lanes, self._pointer(kind, array, offset)[0], align=4)
        return self.context.get_dummy_value()

    def spread(self, number: Any) -> Any:
        lanes = ir.Constant(ir.VectorType(number.type, LANES), None)
        for lane in range(LANES):
            lanes = self.builder.insert_element(lanes, number, ir.Constant(ir.IntType(32), lane))
        return lanes

    def widen(self, lanes: Any) -> Any:
        return self.builder.fpext(lanes, ir.VectorType(ir.DoubleType(), LANES))

    def _pointer(self, kind: Any, array: Any, offset: Any) -> tuple[Any, Any]:
        data = self.context.make_array(kind)(self.context, self.builder, array).data
        vector = ir.VectorType(self.context.get_data_type(kind.dtype), LANES)
        return self.builder.bitcast(self.builder.gep(data, [offset]), vector.as_pointer()), vector


@_intrinsic
def add_lanes(typing: Any, target: Any, to: Any, factor: Any, source: Any, start: Any) -> Any:
    """target[to:] += factor × source[start:], on `LANES` numbers of flat arrays, multiplied in float32."""
    if source.dtype != types.float32 or {target.layout, source.layout} != {"C"}:
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors = _Vectors(context, builder)
        product = builder.fmul(vectors.spread(values[2]), vectors.load(source, *values[3:]))
        if target.dtype == types.float64:
            product = vectors.widen(product)
        return vectors.store(builder.fadd(vectors.load(target, *values[:2]), product), target, *values[:2])

    return types.void(target, types.intp, types.float32, source, types.intp), generate


@_intrinsic
def multiply_lanes(
    typing: Any, target: Any, to: Any, base: Any, at: Any, factor: Any, a: Any, i: Any, b: Any, j: Any
) -> Any:
    """target[to:] = base[at:] + factor × a[i:] × b[j:], on `LANES` numbers of flat arrays, in float64."""
    if target.dtype != types.float64 or {target.layout, base.layout, a.layout, b.layout} != {"C"}:
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors = _Vectors(context, builder)
        product = builder.fmul(vectors.spread(values[4]), vectors.load(a, values[5], values[6], True))
        product = builder.fmul(product, vectors.load(b, values[7], values[8], True))
        total = builder.fadd(vectors.load(base, values[2], values[3], True), product)
        return vectors.store(total, target, *values[:2])

    index = types.intp
    return types.void(target, index, base, index, types.float64, a, index, b, index), generate


@njit(inline="always")
def quick_log(x: np.float32) -> np.float32:
    """log(x) to float32's precision for a normal x > 0, in arithmetic that vectorises."""
    bits = np.int32(np.float32(x).view(np.int32) - np.int32(0x3F3504F3))  # Centres the mantissa on 1.
    mantissa = np.int32((bits & np.int32(0x007FFFFF)) + np.int32(0x3F3504F3)).view(np.float32)
    s = (mantissa - np.float32(1)) / (mantissa + np.float32(1))
    z = s * s
    series = np.float32(2) + z * (np.float32(2 / 3) + z * (np.float32(2 / 5) + z * np.float32(2 / 7)))
    return s * series + np.float32(np.int32(bits >> 23)) * np.float32(0.6931471805599453)
