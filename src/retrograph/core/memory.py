"""Instructions on memory that Numba does not offer. Only kernels can call them.

Under NUMBA_BOUNDSCHECK a pointer is a flat array, so that its indices are checked like any other's.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from retrograph.core.jit import INTERPRETED
from retrograph.core.kernel_cache import BOUNDS_CHECKED

Function = Callable[..., Any]


def instruction(in_python: Function) -> Callable[[Function], Function]:
    """Callers leave out the first argument, which is Numba's typing context.

    `in_python` does the same where the compiler is switched off.
    """
    return lambda typer: in_python if INTERPRETED else intrinsic(typer)


def _move(items: Any, target: int, source: int, count: int) -> None:
    for i in range(count):
        step = i if target < source else count - 1 - i
        items[target + step] = items[source + step]


def _pointer_type(array: Any) -> Any:
    return array.copy(ndim=1) if BOUNDS_CHECKED else types.CPointer(array.dtype)


def _pointer_to(context: Any, builder: Any, array: Any, value: Any) -> Any:
    whole = context.make_array(array)(context, builder, value)
    if not BOUNDS_CHECKED:
        return whole.data
    flat = context.make_array(_pointer_type(array))(context, builder)
    layout = {"shape": [whole.nitems], "strides": [whole.itemsize], "itemsize": whole.itemsize}
    context.populate_array(flat, data=whole.data, meminfo=None, **layout)
    return flat._getvalue()


@instruction(lambda array: array.reshape(-1))
def pointer(_: Any, array: Any) -> Any:
    """A contiguous array as a bare, flat address, valid while the array lives.

    Indexing it skips the test for a negative index, and passing it takes one register and not seven.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _pointer_to(context, builder, array, args[0])

    return (_pointer_type(array)(array), generate) if array.layout == "C" else None


@instruction(lambda arrays: arrays._make(array.reshape(-1) for array in arrays))
def pointers(_: Any, arrays: Any) -> Any:
    """A named tuple of arrays, with a `pointer` for each."""
    kind = types.NamedTuple([_pointer_type(array) for array in arrays], arrays.instance_class)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        members = zip(arrays, cgutils.unpack_tuple(builder, args[0]), strict=True)
        addresses = [_pointer_to(context, builder, array, value) for array, value in members]
        return context.make_tuple(builder, kind, addresses)

    return (kind(arrays), generate) if all(array.layout == "C" for array in arrays) else None


def _address(context: Any, builder: Any, signature: Any, args: Any, index: int) -> Any:
    return builder.gep(args[0], [context.cast(builder, args[index], signature.args[index], types.intp)])


@instruction(lambda items, index: None)
def prefetch(_: Any, items: Any, index: Any) -> Any:
    """Start loading items[index] into the cache, without waiting for it."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if BOUNDS_CHECKED:
            return context.get_dummy_value()
        address = builder.bitcast(_address(context, builder, signature, args, 1), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *(cgutils.int32_t(flag) for flag in (0, 3, 1))])  # read, keep, data
        return context.get_dummy_value()

    return types.void(items, index), generate


@instruction(_move)
def move_within(_: Any, items: Any, target: Any, source: Any, count: Any) -> Any:
    """items[target : target + count] = items[source : source + count], where the two may overlap."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if BOUNDS_CHECKED:
            return context.compile_internal(builder, _move, signature, args)
        to, start = (_address(context, builder, signature, args, index) for index in (1, 2))
        length = context.cast(builder, args[3], count, types.intp)
        cgutils.raw_memmove(builder, to, start, length, items.dtype.bitwidth // 8)
        return context.get_dummy_value()

    return types.void(items, target, source, count), generate
