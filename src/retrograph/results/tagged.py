"""Python values as JSON and back. A type that JSON lacks becomes an object of one key, its tag."""

import datetime
import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any
from uuid import UUID

import numpy as np
import pandas as pd


def _timestamp(text: str) -> pd.Timestamp:
    """pandas writes years before 1 and after 9999, but does not read all of them."""
    return pd.Timestamp(text if text[:4].isdigit() and text[4] == "-" else np.datetime64(text))


_SPELT: dict[str, tuple[type, Callable[[Any], str], Callable[[str], Any]]] = {
    "float": (float, float.__repr__, float),
    "int": (int, hex, lambda text: int(text, 16)),
    "bytes": (bytes, bytes.hex, bytes.fromhex),
    "timestamp": (pd.Timestamp, pd.Timestamp.isoformat, _timestamp),
    "datetime": (datetime.datetime, datetime.datetime.isoformat, datetime.datetime.fromisoformat),
    "date": (datetime.date, datetime.date.isoformat, datetime.date.fromisoformat),
    "complex": (complex, repr, complex),
    "decimal": (Decimal, str, Decimal),
    "fraction": (Fraction, str, Fraction),
    "uuid": (UUID, str, UUID),
}
"""By tag: a type, and how it becomes text and comes back. A subclass stands before its base."""
_COLLECTIONS: dict[str, Any] = {"tuple": tuple, "frozenset": frozenset}


def encode(value: Any, exotic: set[str]) -> Any:
    """A value of any other type becomes its text, and the name of the type is added to `exotic`."""
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, np.datetime64):
        return encode(pd.Timestamp(value), exotic)
    if isinstance(value, np.generic) and not isinstance(value.item(), np.generic):
        return encode(value.item(), exotic)
    if isinstance(value, str | bool) or (isinstance(value, int) and abs(value) < 2**64):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return value
    for tag, kind in _COLLECTIONS.items():
        if isinstance(value, kind):
            return {tag: [encode(item, exotic) for item in value]}
    for tag, (kind, spell, _) in _SPELT.items():
        if isinstance(value, kind):
            return {tag: spell(value)}
    exotic.add(type(value).__name__)
    return str(value)


def decode(value: Any) -> Any:
    if isinstance(value, list):
        raise ValueError("a list has no tag")
    if not isinstance(value, dict):
        return value
    ((tag, content),) = value.items()
    return _COLLECTIONS[tag](map(decode, content)) if tag in _COLLECTIONS else _SPELT[tag][2](content)
