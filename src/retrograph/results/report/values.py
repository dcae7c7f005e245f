"""Columns as the short lists of strict JSON values that the page holds."""

from typing import Any

import numpy as np

from retrograph.core.graph import Floats, Ints, Mask
from retrograph.results.columns import Columns

Table = dict[str, list[Any]]

SPARE_DECIMALS = 3
"""Beyond those that are shown, so that the page sorts and counts as the output tables do."""
_FINEST = 8


def numbers(values: Floats | Ints, decimals: int | Ints) -> list[float | None]:
    return [
        None if value != value else value if value % 1 else int(value)
        for value in rounded(np.where(np.isfinite(values), values, np.nan), decimals).tolist()
    ]


def rounded(values: Floats, decimals: int | Ints) -> Floats:
    """Those too large to have such decimals are left as they are."""
    scale = 10.0**decimals
    return np.where(np.abs(values) * scale < 2**52, np.rint(values * scale) / scale, values)


def chances(p: Floats) -> list[float | None]:
    """Never rounded to 0 or 1, and clear of the ties that Python and JavaScript would round apart."""
    percent = np.rint(100 * p)
    low = np.select([p < 0.01, p > 0.99], [1e-6, 0.990001], (percent - 0.499) / 100)
    high = np.select([p < 0.01, p > 0.99], [0.009999, 0.999999], (percent + 0.499) / 100)
    return numbers(np.where((p > 0) & (p < 1 - 1e-9), p.clip(low, high), p), 6)


def flags(mask: Mask) -> list[int]:
    return mask.astype(int).tolist() if mask.any() else []


def points(places: np.ndarray) -> list[list[int]]:
    """Each row's x, y, x, y ... in ten-thousandths."""
    return np.round(np.ascontiguousarray(places).view(float) * 10_000).astype(int).tolist()


def times(rows: Columns, decimals: int | Ints) -> Table:
    """What edges and nodes both have. `decimals` are those of the dates that are shown."""
    table: Table = {"chance": chances(rows.chance), "given": flags(rows.given)}
    for name, values in zip(("time", "low", "high"), rows.rank, strict=True):
        table[name] = numbers(values, SPARE_DECIMALS)
    for name, values in zip(("date", "date_low", "date_high"), rows.date, strict=True):
        kept = np.clip(decimals + SPARE_DECIMALS * (name == "date"), 0, np.maximum(decimals, _FINEST))
        table[name] = numbers(values, np.where(rows.given, 12, kept))
    return table | {"suspect": numbers(rows.suspect, 12)}


def answered(table: Table) -> Table:
    """Without the columns that hold nothing."""
    return {name: values for name, values in table.items() if any(v is not None for v in values)}
