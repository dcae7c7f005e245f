"""A column of times as people type them, put on one numeric axis. docs/reading-dates.md lists the forms."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from retrograph.core.errors import InputError
from retrograph.core.graph import Floats
from retrograph.io.attributes import objects
from retrograph.io.context import NUMBER, counted
from retrograph.io.dates.cell import is_missing
from retrograph.io.dates.numbers import EXCEL_1970, Where, doubts, is_number
from retrograph.io.dates.periods import IN_SECONDS, ISO, Periods, days_of, numeric_periods, read_periods
from retrograph.io.dates.ranges import is_timeset, span_of, with_hours_as_ranges
from retrograph.io.dates.times import middle_of


class Axis(NamedTuple):
    """The earliest and latest time that each cell allows: equal if it is exact, infinite where open."""

    low: Floats
    high: Floats
    unit: str | None = None
    """ "days" (since 1970) for calendar dates; None for the user's own numbers."""
    notes: tuple[str, ...] = ()

    @property
    def values(self) -> Floats:
        """Each exact time, and the middle of each closed range; NaN for the rest."""
        return middle_of(self.low, self.high)

    @property
    def is_dated(self) -> Any:
        return np.isfinite(self.low) | np.isfinite(self.high)


def parse_times(cells: Any, where: Where) -> Axis:
    """Read a column of numbers, dates or text. An error names the cells at fault."""
    column = pd.Series(cells)
    notes: list[str] = []
    if column.dtype.kind == "O" and _starts_plainly(column):
        with suppress(ValueError, TypeError, OverflowError):  # the quick way for a long column
            column = column.mask(column == "").astype(np.float64)
    if column.dtype.kind == "M":
        periods = Periods(days_of(column), days_of(column), "days")
    elif column.dtype.kind == "m":
        periods = Periods(
            seconds := column.dt.total_seconds().to_numpy(float, na_value=np.nan), seconds, None
        )
        notes.append(IN_SECONDS)
    elif column.dtype.kind in "iuf":
        periods = numeric_periods(column.to_numpy(np.float64, na_value=np.nan), where, notes)
    else:
        periods = _read_cells(column, where, notes)
    first, last, unit = periods
    if (backwards := np.flatnonzero(first > last)).size:
        raise InputError(
            f"{where(int(backwards[0]))}: the range {_text(column.iloc[backwards[0]])!r} ends before it "
            "starts. Put the earlier end first."
        )
    low, high = np.where(np.isnan(first), -np.inf, first), np.where(np.isnan(last), np.inf, last)
    return Axis(low, high, unit, tuple(dict.fromkeys(notes)))


def parse_periods(cells: list[Any], where: Where, calendar: bool) -> Axis:
    """A few times beside others. If those are of the `calendar`, a year or a month is that whole period.

    Alone it would be read as a number or as its middle day, so a full date is read with them.
    """
    axis = parse_times(objects(cells + ["2000-01-01"] * calendar), where)
    return axis._replace(low=axis.low[: len(cells)], high=axis.high[: len(cells)])


def _starts_plainly(column: pd.Series) -> bool:
    """Python would read 2014_03_19 as a number, so look at the start before trusting it."""
    start = [text for cell in column.iloc[:1000] if (text := str(cell).strip())]
    return all(map(NUMBER.fullmatch, start)) and not doubts(start, ".")


def _text(cell: object) -> str:
    """A pair is a range, in which None is an open end."""
    if isinstance(cell, pd.Interval):
        cell = cell.left, cell.right
    if isinstance(cell, tuple | list | np.ndarray):
        return f"[{';'.join(map(str, cell))}]"
    return str(cell)


def _read_cells(column: pd.Series, where: Where, notes: list[str]) -> Periods:
    """Each distinct cell is read once. The ends of ranges join the other cells, and are read as they are."""
    codes, distinct = pd.factorize(column.astype(object).map(_text, na_action="ignore").astype(object))
    texts = [text.strip().lstrip("'").replace("−", "-") for text in distinct]
    texts = with_hours_as_ranges(texts, lambda i: where(int(np.argmax(codes == i))), notes)
    plain = (ISO.fullmatch(text) or is_number(text) or is_missing(text) for text in texts)
    spans = {i: span for i, simple in enumerate(plain) if not simple and (span := span_of(texts[i]))}
    ends = [(i, side, end) for i, span in spans.items() for side in (0, 1) for end in span[side]]
    owner = np.array([*range(len(texts)), *(i for i, _, _ in ends)], np.int64)
    singles = ["" if i in spans else text for i, text in enumerate(texts)] + [end for _, _, end in ends]
    first, last, unit = read_periods(singles, lambda i: where(int(np.argmax(codes == owner[i]))), notes)
    limits = np.full((2, len(texts) + 1), np.nan)  # the last is for cells with no value
    limits[:, :-1] = first[: len(texts)], last[: len(texts)]
    for k, (i, side, _) in enumerate(ends, len(texts)):
        limits[side, i] = np.fmin(limits[side, i], (first, last)[side][k])
    if any(is_timeset(texts[i]) for i in spans):
        notes.append("Took the earliest time of each set of times.")
    elif not spans and _is_resolution(limits[1] - limits[0]):
        limits[:] = limits[0] + (limits[1] - limits[0]) // 2
        notes.append("Took each partial date as the middle of its week, month or year.")
    return Periods(limits[0, codes], limits[1, codes], unit)


def _is_resolution(widths: Floats) -> bool:
    """Whether all dates are weeks, or all months, or all years, and so as exact as the column gets."""
    widths = widths[~np.isnan(widths)]
    return bool(len(widths) and widths.min() > 0 and np.ptp(widths) <= 3)


def tell_ranges(low: Floats, high: Floats) -> list[str]:
    count = int(((low < high) & (np.isfinite(low) | np.isfinite(high))).sum())
    return [f"{counted(count, 'date is a range or a bound', 'dates are ranges or bounds')}."] if count else []


def doubt_day_numbers(axis: Axis, header: str) -> list[str]:
    """Under a header that promises dates, numbers from 1954 to 2064 in a spreadsheet's count of days."""
    known = axis.low[np.isfinite(axis.low)]
    like_days = len(known) and np.abs(known - 40_000).max() <= 20_000
    if axis.unit or "date" not in header.casefold() or not like_days or "as seconds" in "".join(axis.notes):
        return []
    day = np.datetime64(int(known[0]) - EXCEL_1970, "D")
    return [
        f"Took {header} as plain numbers, though they look like a spreadsheet's days "
        f"({known[0]:g} is {day}). To get dates back, write them as YYYY-MM-DD."
    ]
