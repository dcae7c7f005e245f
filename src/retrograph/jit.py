"""The one way in which hot loops are compiled.

Numba's cache misses edits to a callee in another file, so kernels that call each other share a file.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def _compile(function: F, **options: Any) -> F:
    try:
        return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function))
    except RuntimeError:  # no cache folder is writable
        return cast(F, numba.njit(nogil=True, error_model="numpy", **options)(function))


def kernel(function: F) -> F:
    """Compile on first call, release the GIL, and cache on disk where that is possible."""
    return _compile(function)


def lean_kernel(function: F) -> F:
    """A kernel that neither allocates nor returns arrays, and so can skip reference counting.

    Counting references to the arrays of a state tuple costs more than a Metropolis step does.
    """
    return _compile(function, _nrt=False)


def inner(function: F) -> F:
    """A lean helper that only kernels call, and that is inlined into them."""
    return _compile(function, _nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)
