"""Two instructions on memory that Numba does not offer. Only kernels can call them."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic


def _address(context: Any, builder: Any, signature: Any, args: Any, index: int) -> Any:
    array = context.make_array(signature.args[0])(context, builder, args[0])
    return builder.gep(array.data, [context.cast(builder, args[index], signature.args[index], types.intp)])


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start loading array[index] into the cache, without waiting for it."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, args, 1), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *(cgutils.int32_t(flag) for flag in (0, 3, 1))])  # read, keep, data
        return context.get_dummy_value()

    return types.void(array, index), generate


@intrinsic
def move_within(_: Any, array: Any, target: Any, source: Any, count: Any) -> Any:
    """array[target : target + count] = array[source : source + count], where the two may overlap."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        to, start = (_address(context, builder, signature, args, index) for index in (1, 2))
        items = context.cast(builder, args[3], count, types.intp)
        cgutils.raw_memmove(builder, to, start, items, array.dtype.bitwidth // 8)
        return context.get_dummy_value()

    return types.void(array, target, source, count), generate
