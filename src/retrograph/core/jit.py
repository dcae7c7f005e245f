"""The one way in which hot loops are compiled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from retrograph.core.errors import InputError
from retrograph.core.kernel_cache import enable_cache
from retrograph.core.notices import notify

F = TypeVar("F", bound=Callable[..., Any])

INTERPRETED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]
"""Whether NUMBA_DISABLE_JIT makes the kernels run as plain Python."""

wide = cast(Callable[[Any], int], np.int64)
"""In a kernel, `int` keeps a 32-bit value or a literal as it is, and callees are compiled for each type."""


def _compile(function: F, **options: Any) -> F:
    if INTERPRETED:
        return function if options.get("no_cpython_wrapper") else _interpreted(function)
    decorate = numba.njit(nogil=True, error_model="numpy", **options)
    compiled = decorate(function)
    return cast(F, compiled if enable_cache(compiled) else decorate(function))


def _interpreted(function: F) -> F:
    """Compiled code wraps around and divides by zero in silence. Where Python cannot follow, say why."""

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            with np.errstate(all="ignore"):
                return function(*arguments, **keywords)
        except InputError:
            raise
        except (ArithmeticError, IndexError, NotImplementedError, TypeError, ValueError) as error:
            raise InputError(
                f"This computation needs Numba's compiler ({function.__name__}: {error}): "
                "unset the environment variable NUMBA_DISABLE_JIT."
            ) from error

    cast(Any, call).py_func = function
    return cast(F, call)


def kernel(function: F) -> F:
    """Compile on first call, release the GIL, and cache on disk where that is possible."""
    return _compile(function, no_cfunc_wrapper=True)


def lean_kernel(function: F) -> F:
    """A kernel that neither allocates nor returns arrays, and so can skip reference counting.

    Counting references to the arrays of a state tuple costs more than a Metropolis step does.
    """
    return _compile(function, _nrt=False, no_cfunc_wrapper=True)


def inner(function: F) -> F:
    """A lean helper that only kernels call, and that is inlined into them."""
    return _compile(function, _nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def outlined(function: F) -> F:
    """A lean helper that only kernels call, too large to be worth compiling into each of them."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)


class Compilation(event.Listener):
    """Whether Numba is compiling, on any thread."""

    def __init__(self) -> None:
        self.depth = 0

    def on_start(self, _: object) -> None:
        self.depth += 1

    def on_end(self, _: object) -> None:
        self.depth -= 1


@contextmanager
def watch_compilation() -> Iterator[Compilation]:
    """Follow the compiler. Loading from the cache does not count."""
    compilation = Compilation()
    with event.install_listener("numba:compile", compilation):
        yield compilation


class _Announcer(event.Listener):
    """Explains the pause, once in a process, when one of this package's kernels is compiled."""

    announced = False

    def on_start(self, compiling: Any) -> None:
        if not self.announced and str(compiling.data["dispatcher"].py_func.__module__).startswith(
            "retrograph."
        ):
            self.announced = True
            notify("Compiling for this machine; later runs skip this.")

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _Announcer())
