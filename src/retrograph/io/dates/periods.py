"""Texts that each hold one time, read together: the column settles what a cell leaves open."""

import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from retrograph.core.errors import InputError
from retrograph.core.graph import Floats
from retrograph.io.context import counted
from retrograph.io.dates.cell import DAY, FAR, Written, is_missing, readings, time_of_day
from retrograph.io.dates.numbers import EXCEL_1970, Where, among_dates, compact_date, is_number, read_numbers

ISO = re.compile(r"(?!0000)\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?", re.ASCII)
IN_SECONDS = "Read durations, or times of over 24 hours, as seconds."
_CENTURY = 36524
_MOST_LISTED = 10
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
    far = {i: day for i, text in written.items() if (day := _far_day(text)) is not None}
    options = {i: readings(text) for i, text in written.items() if i not in far}
    among = {i: among_dates(number, texts[i]) for i, number in zip(numbers, values, strict=True)}
    if bad := [i for i, found in options.items() if not found]:
        if len(bad) < len(written | iso):  # among dates, a number must be one too
            bad += [i for i, (day, _, _) in among.items() if np.isnan(day)]
        raise _refusal(bad, texts, where, "is not a number or a whole, real date", _REMEDY)
    for i, date in _read_dates(options, texts, where, notes).items():
        try:
            start[i], length[i] = date.period()
        except ValueError:  # 29 February 1900
            raise InputError(f"{where(i)}: there is no such date as {texts[i]!r}. {_REMEDY}") from None
    others = start[~np.isnan(start)]
    if len(others) and _is_recent(others).all() and (bad := [i for i in far if texts[i][0] not in "+-"]):
        remedy = "Correct it, or write + before the year if that is meant."
        raise _refusal(bad, texts, where, "is thousands of years from the other dates", remedy)
    start[list(far)] = list(far.values())
    first, last = np.nanmin(start) - _CENTURY, np.nanmax(start) + _CENTURY
    for i, (day, days, kind) in among.items():
        start[i], length[i] = day, days
        if not (first < day < last or (kind.endswith("years") and _is_recent(day))):
            bad.append(i)
        notes.append(f"Read {kind} among the dates.")
    if bad:
        remedy = "Write it as YYYY-MM-DD, or a year as YYYY-XX-XX."
        raise _refusal(bad, texts, where, "is a number among dates", remedy)
    return Periods(start, start + (length - 1), "days")


def _refusal(bad: list[int], texts: list[str], where: Where, fault: str, remedy: str) -> InputError:
    """One error for all the values at fault."""
    first, *rest = sorted(bad)
    places = [f"{texts[i][:60]!r} ({where(i).rpartition(', ')[2]})" for i in rest[:_MOST_LISTED]]
    listed = ", ".join(places + ["..."] * (len(rest) > _MOST_LISTED))
    more = f" {counted(len(rest), 'more value is', 'more values are')} at fault: {listed}." * bool(rest)
    return InputError(f"{where(first)}: {texts[first][:60]!r} {fault}.{more} {remedy}")


def _far_day(text: str) -> float | None:
    with suppress(ValueError):
        if FAR.fullmatch(text):
            return float((np.datetime64(text, "ms") - np.datetime64(0, "ms")) / np.timedelta64(1, "D"))
    return None


def _is_recent(days: Any) -> Any:
    return (days_of("1500-01-01") <= days) & (days < days_of("2100-01-01"))


def numeric_periods(values: Floats, where: Where, notes: list[str]) -> Periods:
    """Numbers stay as they are, unless all spell dates as YYYYMMDD, or years stand among day numbers."""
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
    if _mixes_years_and_days(values[known]):
        years = values < 3000
        start, length = values - EXCEL_1970, np.ones(len(values))
        start[years], length[years] = np.array([Written(int(y), 0, 0).period() for y in values[years]]).T
        notes.append(
            f"Read {counted(int(years.sum()), 'number')} such as {values[years][0]:g} as a year, and the "
            "others as a spreadsheet's day numbers. If they are all in one unit, divide them by 10."
        )
        return Periods(start, start + (length - 1), "days")
    return Periods(values, values, None)


def _mixes_years_and_days(values: Floats) -> bool:
    """A column of dates that lost its format, with years typed where the day was unknown.

    A year with a digit too many is no day number: it takes two from 1957 on.
    """
    is_year = (values >= 1800) & (values <= 2100) & (values % 1 == 0)
    days = values[~is_year]
    in_range = ((days >= 10_000) & (days <= 60_000)).all()
    return bool(is_year.any() and in_range and len(np.unique(days[days > 21_100])) > 1)


def days_of(stamps: Any) -> Floats:
    """Days since 1970, in UTC."""
    return (np.asarray(stamps, "datetime64[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "D")


def _tell_times_of_day(seconds: Floats) -> list[str]:
    """Times that leave half a day empty between them may be the two sides of one night."""
    if not 0 <= seconds.min() <= seconds.max() < DAY:
        return [IN_SECONDS]
    notes = ["Read times of day as seconds since midnight, all on one day."]
    if np.diff(np.sort(seconds), prepend=seconds.min()).max() > DAY / 2:
        notes.append("If the times run past midnight, write the date before each.")
    return notes


def _read_dates(
    options: dict[int, dict[str, Written]], texts: list[str], where: Where, notes: list[str]
) -> dict[int, Written]:
    """One order of day and month serves the whole column, and some date must prove it."""
    orders, witness = set(_ORDER_NAMES), 0
    for i, found in options.items():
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
