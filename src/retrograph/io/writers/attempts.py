"""An output that fails does not cost the others: each is attempted, and the failures are told at the end."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from retrograph.core.errors import InputError
from retrograph.io.files.atomic import STANDARD, PathLike, cannot_write

_attempts: ContextVar[dict[str, Exception | None]] = ContextVar("attempts")
"""By path: why it failed, if it did."""


def write_each(*outputs: tuple[PathLike | None, Callable[[Any], object]]) -> None:
    """Give each function its path, in this order. A path of None was not asked for."""
    with failures_last():
        attempts = _attempts.get()
        for path, write in outputs:
            if path is None or attempts.setdefault(os.fspath(path), None):
                continue
            try:
                write(path)
            except Exception as error:
                attempts[os.fspath(path)] = error


def none_failed() -> bool:
    return not any(_attempts.get({}).values())


@contextmanager
def failures_last() -> Iterator[None]:
    """The outermost of these ends with one error for all the outputs that failed, even after Ctrl-C."""
    if _attempts.get(None) is not None:
        yield
        return
    attempts: dict[str, Exception | None] = {}
    token = _attempts.set(attempts)
    try:
        yield
    finally:
        _attempts.reset(token)
        _raise_failures(attempts)
    for error in filter(None, attempts.values()):
        raise error


def _raise_failures(attempts: dict[str, Exception | None]) -> None:
    """A broken pipe is none: its reader has all that it wants."""
    failed = {path: why for path, why in attempts.items() if why and not isinstance(why, BrokenPipeError)}
    if failed:
        told = [str(cannot_write(path, why)) for path, why in failed.items()]
        if written := [path for path, why in attempts.items() if not why and path != STANDARD]:
            told.append(f"Wrote {', '.join(written)}.")
        raise InputError(" ".join(told)) from next(iter(failed.values()))
