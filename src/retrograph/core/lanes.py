"""Rows of `LANES` numbers that kernels compute with as wholes, in the processor's vector registers.

Such a row takes + - * and / like a NumPy array, which is what it is where the compiler is switched off.
So there is no += or *=, which would there change a row that others share.
Arithmetic is in double precision. Arrays hold rows as float64, as float32, or as uint32: the upper half of a
double, which has six digits and the whole of its range.
"""

import math
import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from retrograph.core.memory import Function, instruction

LANES = 32

Lanes = Any

_DOUBLES, _WORDS, _HALVES = (
    ir.VectorType(kind, LANES) for kind in (ir.DoubleType(), ir.IntType(64), ir.IntType(32))
)
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_ROUNDER = 1.5 * 2**52
"""Adding this leaves the nearest integer in a double's last bits."""


class _LanesType(types.Type):
    pass


_TYPE = _LanesType("lanes")


@register_model(_LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _DOUBLES)


def _all(value: float, kind: Any = _DOUBLES) -> Any:
    return ir.Constant(kind, [value] * LANES)


def _picked(builder: Any, one: Any, other: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(one, other, ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes))


def _as_lanes(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind == _TYPE:
        return value
    value = context.cast(builder, value, kind, types.float64)
    one = builder.insert_element(ir.Constant(_DOUBLES, None), value, cgutils.int32_t(0))
    return _picked(builder, one, one, [0] * LANES)


def _lowered(build: Function) -> Function:
    """From a function of the builder and of rows. A number stands for a row of its copies."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return build(
            builder, *(_as_lanes(context, builder, *arg) for arg in zip(signature.args, args, strict=True))
        )

    return generate


def _operator(function: Function, build: Function) -> None:
    type_callable(function)(lambda _: lambda one, other: _TYPE if _TYPE in (one, other) else None)
    for kind in (_LanesType, types.Number, types.Boolean):
        for kinds in {(_LanesType, kind), (kind, _LanesType)}:
            lower_builtin(function, *kinds)(_lowered(build))


_operator(operator.add, ir.IRBuilder.fadd)
_operator(operator.sub, ir.IRBuilder.fsub)
_operator(operator.mul, ir.IRBuilder.fmul)
_operator(operator.truediv, ir.IRBuilder.fdiv)


def _unary(in_python: Function, build: Function, result: Any = _TYPE) -> Function:
    return instruction(in_python)(lambda _, row: (result(row), _lowered(build)))


def _binary(in_python: Function, build: Function) -> Function:
    return instruction(in_python)(lambda _, one, other: (_TYPE(one, other), _lowered(build)))


def _larger(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", one, other), one, other)


def _smaller(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), one, other)


def _reduced(combine: Function) -> Function:
    def build(builder: Any, row: Any) -> Any:
        rows = [_picked(builder, row, row, list(range(i, i + 4))) for i in range(0, LANES, 4)]
        while len(rows) > 1:
            rows = [*rows[2:], combine(builder, *rows[:2])]
        a, b, c, d = (builder.extract_element(rows[0], cgutils.int32_t(i)) for i in range(4))
        return combine(builder, combine(builder, a, c), combine(builder, b, d))

    return build


def _summed(direction: int) -> Function:
    """Half of each lane, and all of those on one side of it."""

    def build(builder: Any, row: Any) -> Any:
        total = row
        for shift in (direction << level for level in range((LANES - 1).bit_length())):
            lanes = [i + shift if 0 <= i + shift < LANES else LANES for i in range(LANES)]
            total = builder.fadd(total, _picked(builder, total, _all(0.0), lanes))
        return builder.fsub(total, builder.fmul(row, _all(0.5)))

    return build


def _exp(builder: Any, row: Any) -> Any:
    """2 ** n for the nearest n, times a Taylor series for the rest."""
    power = builder.fmul(row, _all(1 / math.log(2)))
    shifted = builder.fadd(power, _all(_ROUNDER))
    rest, series = builder.fsub(power, builder.fsub(shifted, _all(_ROUNDER))), _all(0.0)
    for n in range(5, -1, -1):
        term = _all(math.log(2) ** n / math.factorial(n))
        series = term if n == 5 else builder.fadd(builder.fmul(series, rest), term)
    exponent = builder.shl(builder.bitcast(shifted, _WORDS), _all(52, _WORDS))
    return builder.bitcast(builder.add(builder.bitcast(series, _WORDS), exponent), _DOUBLES)


filled = _unary(lambda value: np.full(LANES, value, float), lambda _, row: row)
total = _unary(np.sum, _reduced(ir.IRBuilder.fadd), types.float64)
peak = _unary(np.max, _reduced(_larger), types.float64)
before = _unary(lambda row: np.cumsum(row) - row / 2, _summed(-1))
"""The sum up to the middle of each lane."""
after = _unary(lambda row: np.cumsum(row[::-1])[::-1] - row / 2, _summed(1))
"""The sum from the middle of each lane."""
exp = _unary(np.exp, _exp)
"""To five digits, from -700 to 700."""
at_least = _binary(np.fmax, _larger)
at_most = _binary(np.fmin, _smaller)
"""Both put the bound in the place of a NaN."""


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Of a row of a contiguous (rows, LANES) array."""
    kind = signature.args[0]
    array, row = context.make_array(kind)(context, builder, args[0]), args[1]
    index = [context.cast(builder, row, signature.args[1], types.intp), cgutils.intp_t(LANES - 1)]
    if context.enable_boundscheck:
        cgutils.get_item_pointer(context, builder, kind, array, index, boundscheck=True)
    stored = {types.float64: _DOUBLES, types.float32: _FLOATS, types.uint32: _HALVES}[kind.dtype]
    first = builder.gep(array.data, [builder.mul(index[0], cgutils.intp_t(LANES))])
    return builder.bitcast(first, stored.as_pointer())


def _load(rows: np.ndarray, row: int) -> Lanes:
    packed = rows.dtype == np.uint32
    return (rows[row].astype(np.uint64) << np.uint64(32)).view(float) if packed else rows[row].astype(float)


def store_rows(rows: np.ndarray, where: int | slice, values: np.ndarray) -> None:
    """What `store` does, outside a kernel."""
    rows[where] = values.view(np.uint64) >> np.uint64(32) if rows.dtype == np.uint32 else values


@instruction(_load)
def load(_: Any, rows: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value = builder.load(_address(context, builder, signature, args), align=4)
        if rows.dtype == types.uint32:
            return builder.bitcast(builder.shl(builder.zext(value, _WORDS), _all(32, _WORDS)), _DOUBLES)
        return builder.fpext(value, _DOUBLES) if rows.dtype == types.float32 else value

    return (_TYPE(rows, row), generate) if rows.layout == "C" else None


@instruction(store_rows)
def store(_: Any, rows: Any, row: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value = args[2]
        if rows.dtype == types.uint32:
            value = builder.trunc(builder.lshr(builder.bitcast(value, _WORDS), _all(32, _WORDS)), _HALVES)
        elif rows.dtype == types.float32:
            value = builder.fptrunc(value, _FLOATS)
        builder.store(value, _address(context, builder, signature, args), align=4)
        return context.get_dummy_value()

    return (types.void(rows, row, _TYPE), generate) if rows.layout == "C" else None


@instruction(lambda table, places: np.interp(places, np.arange(len(table)), table))
def interpolated(_: Any, table: Any, places: Any) -> Any:
    """A contiguous float64 table between its entries. Places are clipped to it."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = context.make_array(table)(context, builder, args[0])
        last = _as_lanes(context, builder, types.intp, builder.sub(array.nitems, cgutils.intp_t(1)))
        place = _smaller(builder, _larger(builder, args[1], _all(0.0)), builder.fsub(last, _all(1e-6)))
        whole = builder.fptosi(place, _HALVES)
        sides = [ir.Constant(_DOUBLES, None)] * 2
        for lane in map(cgutils.int32_t, range(LANES)):
            address = builder.gep(array.data, [builder.extract_element(whole, lane)])
            for side in range(2):
                value = builder.load(builder.gep(address, [cgutils.int32_t(side)]))
                sides[side] = builder.insert_element(sides[side], value, lane)
        share = builder.fsub(place, builder.sitofp(whole, _DOUBLES))
        return builder.fadd(sides[0], builder.fmul(share, builder.fsub(sides[1], sides[0])))

    return (_TYPE(table, places), generate) if table == types.float64[::1] else None
