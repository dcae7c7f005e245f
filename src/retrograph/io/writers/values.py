"""Cells as text, the same in every format."""

import datetime
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from retrograph.core.graph import Floats
from retrograph.io.labels import distinct, name_unnamed

_DIGITS = "%.12g"
"""Enough for a rank of ten million to keep four decimals, and few enough to hide rounding noise."""
_CHUNK_ROWS = 50_000
_GIVEN = ("date", "length", "weight", "branch_length", "input_length")
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def rows(frame: pd.DataFrame, spell: Callable[[pd.Series], list[Any]]) -> Iterator[tuple[Any, ...]]:
    """Columns are spelt a chunk at a time, so that memory does not grow with the table."""
    for at in range(0, len(frame), _CHUNK_ROWS):
        yield from zip(
            *(spell(column) for _, column in frame.iloc[at : at + _CHUNK_ROWS].items()), strict=True
        )


def is_numeric(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"


def is_label(column: pd.Series) -> bool:
    """Whether it holds the user's own names, which may be numbers."""
    return column.dtype.kind == "O" or column.name in ("source", "target", "node", "origin", "parent")


def rounded(values: Floats) -> list[float]:
    return [float(_DIGITS % value) for value in values.tolist()]


def texts(column: pd.Series) -> list[str]:
    """Empty where there is no value. Dates, lengths, weights and the input's own columns keep every digit."""
    if column.dtype.kind == "f":
        exact = str(column.name).startswith(_GIVEN) or not isinstance(column.dtype, np.dtype)
        return _floats(column.to_numpy(float, na_value=np.nan), exact)
    if column.dtype.kind in "iu" and isinstance(column.dtype, np.dtype):
        return list(map(str, column.tolist()))
    if column.dtype.kind == "M" and isinstance(column.dtype, np.dtype):
        return _moments(column.to_numpy())
    cells = column.tolist()
    if set(map(type, cells)) == {str}:
        return cells
    return _blanked(list(map(text, cells)), column.isna().to_numpy())


def text(value: Any) -> str:
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def _blanked(cells: list[str], missing: Any) -> list[str]:
    for index in np.flatnonzero(missing).tolist():
        cells[index] = ""
    return cells


def _floats(values: Any, exact: bool) -> list[str]:
    missing = np.isnan(values)
    if missing.all():
        return [""] * len(values)
    if (np.abs(values) < 2**53).all() and (values == np.floor(values)).all():
        return list(map(str, values.astype(np.int64).tolist()))
    spell = (lambda value: repr(value).removesuffix(".0")) if exact else _DIGITS.__mod__
    return _blanked(list(map(spell, (values + 0.0).tolist())), missing)


def _moments(values: Any) -> list[str]:
    """ISO 8601, in the coarsest unit that loses nothing."""
    known = values[~np.isnat(values)]
    unit: Any = next((u for u in ("D", "s", "ms", "us") if (known.astype(f"M8[{u}]") == known).all()), "ns")
    return _blanked(np.datetime_as_string(values, unit).tolist(), np.isnat(values))


def node_names(labels: Any, ignore_case: bool = False) -> list[str]:
    """A name for each node that no other has, for formats that refer to nodes by name."""
    names = name_unnamed([NOT_XML.sub("\ufffd", text(label)) for label in labels])
    return distinct(names, str.casefold if ignore_case else str)


def used_dates(nodes: pd.DataFrame) -> pd.DataFrame:
    """The three columns of dates, empty where there are none or the given one is suspect."""
    dates = nodes.reindex(columns=["date", "date_low", "date_high"])
    return dates.mask(nodes["suspect"].eq(True), axis=0) if "suspect" in nodes else dates


def decimal_years(dates: pd.DataFrame) -> Floats:
    """Of calendar dates. A whole day stands at its noon, as in TreeTime and Augur."""
    moments = np.column_stack([column.to_numpy("M8[s]") for _, column in dates.items()])
    if (np.isnat(moments) | (moments == moments.astype("M8[D]"))).all():
        moments = moments + np.timedelta64(12, "h")
    year = moments.astype("M8[Y]")
    start, end = year.astype("M8[s]"), (year + np.timedelta64(1, "Y")).astype("M8[s]")
    return 1970 + year.astype(float) + (moments - start) / (end - start)


def attributes(table: pd.DataFrame) -> pd.DataFrame:
    """The columns of a table of edges or nodes that say something about them."""
    return table.drop(columns=["source", "target", "node"], errors="ignore").dropna(axis=1, how="all")
