"""Numba's cache on disk, made safe against upgrades and damage.

Numba dates a kernel by its own file alone, though it compiles in the constants and functions of other
files; and it trusts whatever it finds in the cache. What is used of it here is private, so any surprise
turns the cache off, and nothing else.
"""

import hashlib
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from functools import cached_property
from importlib import import_module
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from retrograph.version import __version__

BOUNDS_CHECKED = bool(numba.config.BOUNDSCHECK)  # type: ignore[attr-defined]
"""Whether NUMBA_BOUNDSCHECK makes the kernels check every index."""

_LIBRARIES = {"numba", "llvmlite", "numpy", "scipy", *sys.stdlib_module_names}
_CONSTANTS = (int, float, complex, str, bytes, type(None), np.generic, np.dtype, Enum)


def enable_cache(compiled: Any) -> bool:
    """False where no folder is writable, or Numba's cache is not built as expected: drop `compiled` then."""
    try:
        compiled.enable_caching()
        compiled._cache._cache_file = _CheckedFile(compiled._cache._cache_file, compiled)
    except Exception:
        return False
    return True


class _CheckedFile:
    """A kernel's files. What is stale, damaged or unwritable is a miss, and the kernel is compiled anew."""

    def __init__(self, file: Any, compiled: Any) -> None:
        self._unchecked, self._compiled, self._source_stamp = file, compiled, file._source_stamp

    def __getattr__(self, name: str) -> Any:
        return getattr(self._unchecked, name)

    @cached_property
    def _file(self) -> Any:
        """Stamped at the first call, when all that the kernel names has been defined."""
        inputs = repr([__version__, BOUNDS_CHECKED, self._source_stamp, *_describe(self._compiled, set())])
        self._unchecked._source_stamp = hashlib.sha256(inputs.encode()).digest()
        return self._unchecked

    def load(self, *arguments: Any, **keywords: Any) -> Any:
        with suppress(Exception):  # damaged pickles raise errors of any type
            (key,) = arguments
            digest, payload = self._file.load(key, **keywords)
            if digest == self._digest(payload):  # damaged machine code would crash the process
                own_key, data = pickle.loads(payload)
                if own_key == key:  # two processes that save at once can take the same file's name
                    return data
        return None

    def save(self, *arguments: Any, **keywords: Any) -> None:
        with suppress(Exception):
            key, data = arguments
            payload = import_module("numba.core.serialize").dumps((key, data))
            try:
                self._file.save(key, (self._digest(payload), payload), **keywords)
            except Exception:  # the index, to which this adds, is unreadable
                self._file.flush()
                self._file.save(key, (self._digest(payload), payload), **keywords)

    def _digest(self, payload: bytes) -> bytes:
        return hashlib.sha256(self._file._source_stamp + payload).digest()


def _describe(value: Any, seen: set[Any]) -> Iterator[object]:
    """All of a value that can end up in machine code, in the same words in every process."""
    if isinstance(value, _CONSTANTS):
        yield value
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, hashlib.sha256(value.tobytes()).digest()
    elif isinstance(value, tuple | list):
        yield [list(_describe(item, seen)) for item in value]
    elif isinstance(value, frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, *_describe(value.co_consts, seen)
    elif isinstance(value, type):
        yield value.__qualname__, getattr(value, "_fields", None)
        if hasattr(value, "_fields") and value not in seen:
            seen.add(value)
            yield from _describe([*value.__annotations__.values(), *value._field_defaults.values()], seen)  # type: ignore[attr-defined]
    elif not isinstance(value, ModuleType):
        function = getattr(value, "py_func", None) or getattr(value, "_defn", value)  # a kernel, an intrinsic
        if isinstance(function, FunctionType) and _is_ours(function.__module__) and function not in seen:
            seen.add(function)
            yield sorted(getattr(value, "targetoptions", {}).items())
            yield from _describe(_inputs(function), seen)
        else:
            yield getattr(function, "__qualname__", None)


def _inputs(function: FunctionType) -> list[Any]:
    """Its code, its defaults, the types of its arguments, and whatever it names, in its file or another."""
    names, scopes = _names(function.__code__), [function.__globals__]
    named = []
    for scope in scopes:
        for value in (scope[name] for name in names if name in scope):
            if not isinstance(value, ModuleType):
                named.append(value)
            elif _is_ours(value.__name__) and all(vars(value) is not other for other in scopes):
                scopes.append(vars(value))
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    return [function.__code__, function.__defaults__, *function.__annotations__.values(), *enclosed, *named]


def _names(code: CodeType) -> list[str]:
    nested = (name for inner in code.co_consts if isinstance(inner, CodeType) for name in _names(inner))
    return [*code.co_names, *nested]


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] not in _LIBRARIES
