"""Texts that each hold one time, read together: the column settles what a cell leaves open."""

import re
from typing import Any, NamedTuple

import numpy as np

from retrograph.core.errors import InputError
from retrograph.core.graph import Floats
from retrograph.io.dates.cell import DAY, Written, is_missing, readings, time_of_day
from retrograph.io.dates.numbers import Where, among_dates, compact_date, is_number, read_numbers

ISO = re.compile(r"(?!0000)\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?", re.ASCII)
_CENTURY = 36524
_LARGEST = 1e100
"""Sums of the squares of larger times could overflow."""
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_REMEDY = "Write it as a number or as YYYY-MM-DD, or leave the cell empty if the time is unknown."


class Periods(NamedTuple):
    """The first and last day of a partial date; otherwise one time twice, or NaN twice."""

    first: Floats
    last: Floats
    unit: str | None


def read_periods(texts: list[str], where: Where, notes: list[str]) -> Periods:
    iso = {i: text for i, text in enumerate(texts) if ISO.fullmatch(text)}
    numbers = {i: text for i, text in enumerate(texts) if i not in iso and is_number(text)}
    written = {i: text for i, text in enumerate(texts) if not (i in iso or i in numbers or is_missing(text))}
    start, length = np.full(len(texts), np.nan), np.ones(len(texts))
    values = read_numbers(numbers, where, notes)
    if not iso and not written:
        start[list(numbers)] = values
        return numeric_periods(start, where, notes)
    if not iso and not numbers and all(time_of_day(text) is not None for text in written.values()):
        start[list(written)] = [time_of_day(text) for text in written.values()]
        notes += _tell_times_of_day(start[list(written)])
        return Periods(start, start, None)
    try:
        start[list(iso)] = days_of(list(iso.values()))
    except ValueError:  # some date is partial or does not exist
        written = dict(sorted((written | iso).items()))
    for i, date in _read_dates(written, where, notes).items():
        try:
            start[i], length[i] = date.period()
        except ValueError:  # 29 February 1900
            raise InputError(f"{where(i)}: there is no such date as {texts[i]!r}. {_REMEDY}") from None
    span = np.nanmin(start), np.nanmax(start)
    for i, number in zip(numbers, values, strict=True):
        start[i], length[i], kind = among_dates(number, texts[i])
        if not span[0] - _CENTURY < start[i] < span[1] + _CENTURY:
            raise InputError(f"{where(i)}: {texts[i]!r} is a number among dates. Write it as YYYY-MM-DD.")
        notes.append(f"Read {kind} among the dates.")
    return Periods(start, start + (length - 1), "days")


def numeric_periods(values: Floats, where: Where, notes: list[str]) -> Periods:
    """Numbers stay as they are, unless every one spells a date as YYYYMMDD."""
    if np.isinf(values).any():
        raise InputError(f"{where(int(np.argmax(np.isinf(values))))}: the time is infinite. {_REMEDY}")
    if (huge := np.abs(values) > _LARGEST).any():
        raise InputError(f"{where(int(np.argmax(huge)))}: the time is too large. Give it in a coarser unit.")
    known = ~np.isnan(values)
    if known.any() and values[known].min() > 15e6 and values[known].max() < 22e6:
        distinct, codes = np.unique(values[known], return_inverse=True)
        start, length = np.full((2, len(values)), np.nan)
        start[known], length[known] = np.array([compact_date(number) for number in distinct])[codes].T
        if not np.isnan(start[known]).any():
            notes.append("Read eight-digit numbers as dates, YYYYMMDD.")
            return Periods(start, start + (length - 1), "days")
    return Periods(values, values, None)


def days_of(stamps: Any) -> Floats:
    """Days since 1970, in UTC."""
    return (np.asarray(stamps, "datetime64[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "D")


def _tell_times_of_day(seconds: Floats) -> list[str]:
    """Times that leave half a day empty between them may be the two sides of one night."""
    notes = ["Read times of day as seconds since midnight, all on one day."]
    if np.diff(np.sort(seconds), prepend=seconds.min()).max() > DAY / 2:
        notes.append("If the times run past midnight, write the date before each.")
    return notes


def _read_dates(texts: dict[int, str], where: Where, notes: list[str]) -> dict[int, Written]:
    """One order of day and month serves the whole column, and some date must prove it."""
    options = {i: readings(text) for i, text in texts.items()}
    orders, witness = set(_ORDER_NAMES), 0
    for i, found in options.items():
        if not found:
            raise InputError(
                f"{where(i)}: {texts[i][:60]!r} is not a number or a whole, real date. {_REMEDY}"
            )
        if "" in found or orders <= found.keys():
            continue
        if not orders & found.keys():
            raise InputError(
                f"{where(i)}: {texts[i]!r} has its day and month in another order than {texts[witness]!r} "
                f"({where(witness)}). Write the dates as YYYY-MM-DD."
            )
        orders, witness = orders & found.keys(), i
    dates = {}
    for i, found in options.items():
        meant = {found[""]} if "" in found else {found[order] for order in orders}
        if len(meant) > 1:
            ways = " or ".join(_ORDER_NAMES[order] for order in sorted(orders))
            raise InputError(f"{where(i)}: {texts[i]!r} is ambiguous: {ways}? Write the dates as YYYY-MM-DD.")
        dates[i] = meant.pop()
    if len(orders) == 1:
        notes.append(f"Read dates {_ORDER_NAMES[orders.pop()]}, as {texts[witness]!r} shows.")
    return _with_centuries(dates, notes)


def _with_centuries(dates: dict[int, Written], notes: list[str]) -> dict[int, Written]:
    """Two-digit years lie as close together as they can, and end by 2049."""
    years = np.unique([date.year for date in dates.values() if date.short_year])
    if not len(years):
        return dates
    last = int(years[np.argmax(np.diff(years, append=years[0] + 100))])
    last -= 100 * (last >= 2050)
    full = {int(year): last - (last - int(year)) % 100 for year in years}
    notes.append(f"Read two-digit years as {min(full.values())} to {last}.")
    return {i: date._replace(year=full[date.year]) if date.short_year else date for i, date in dates.items()}
