"""The one error of bad input, and the checks that several commands share."""

import math
import numbers
import warnings
from collections.abc import Collection
from importlib import import_module
from inspect import currentframe
from itertools import takewhile
from traceback import walk_stack
from typing import Any


class InputError(ValueError):
    """Bad input or usage. The message gives the cause and the remedy."""


def optional_module(name: str, extra: str, purpose: str) -> Any:
    """Import an optional dependency, or say in one line which extra brings it."""
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f"{purpose} needs {name.partition('.')[0]}: install it with pip install 'retrograph[{extra}]'."
        ) from None


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is none of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {value!r}: choose one of {', '.join(choices)}.")


def check_integer(name: str, value: object, least: int) -> None:
    """Refuse anything but None or a whole number from `least` up."""
    if value is None:
        return
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}: give a whole number of at least {least}.")


def check_number(name: str, value: object, low: float, high: float = math.inf) -> None:
    """Refuse anything but None or a finite number from `low` to `high`."""
    if value is None:
        return
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    number = float(value) if real else math.nan  # type: ignore[arg-type]
    if not (math.isfinite(number) and low <= number <= high):
        span = f"from {low:g} to {high:g}" if math.isfinite(high) else f"of at least {low:g}"
        raise InputError(f"{name} is {value!r}: give a finite number {span}.")


def warn(message: str) -> None:
    """The warning points at the user's own line."""
    own = (
        frame.f_globals.get("__name__", "").startswith("retrograph.")
        for frame, _ in walk_stack(currentframe())
    )
    warnings.warn(message, stacklevel=1 + len(list(takewhile(bool, own))))
