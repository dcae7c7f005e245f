"""An axis of time, cut into numbered steps. Weeks begin on Monday, and other steps at round values."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count, pairwise
from typing import Any, NamedTuple

import numpy as np

from retrograph.core.errors import InputError
from retrograph.core.graph import Floats, Ints
from retrograph.results.columns import as_datetimes

DATES_A_STEP = 5
"""A round number, at which chance moves a step's count by less than half."""
_USUAL_STEPS, _FEWEST_STEPS = 70, 6
_MONTH, _MONTHS_TO_1970 = 30.44, 1970 * 12
_NAMED = ("day", "week", "month", "year")
_YEARS = 1000, 2999
"""Plain numbers in this range may be taken for years."""


class Steps(NamedTuple):
    name: str
    size: float
    in_months: bool = False
    shift: float = 0

    @classmethod
    def usual(cls, span: float, calendar: bool, whole: bool, dated: bool, known: float = np.inf) -> "Steps":
        """For some tens of steps in all, or fewer if each is to hold several of the `known` dates. With
        `whole` times, none is shorter than 1."""
        rough = max(span / _USUAL_STEPS, float(whole)) or 1
        offered = (one for one in cls._round(rough, calendar, dated) if one.length >= rough)
        return next(
            one
            for one, longer in pairwise(offered)
            if known * one.length >= DATES_A_STEP * span or longer.length * _FEWEST_STEPS > span
        )

    @classmethod
    def _round(cls, near: float, calendar: bool, dated: bool) -> Iterator["Steps"]:
        """Ever longer ones."""
        yield from _OF_CALENDAR * calendar
        for power in count(1 if calendar else int(np.floor(np.log10(near))) - 1):
            for size in (factor * 10.0**power for factor in (2, 5, 10)):
                yield (
                    cls(f"{size:g} years", 12 * size, True) if calendar else cls._of_size(size, False, dated)
                )

    @classmethod
    def asked(cls, every: Any, calendar: bool, dates: Floats | None) -> "Steps":
        """`dates` are the result's, if it has any."""
        if isinstance(every, str) and every in _NAMED:
            if calendar:
                return next(one for one in _OF_CALENDAR if one.name == every)
            if every == "year" and dates is not None and _YEARS[0] <= np.nanmedian(dates) <= _YEARS[1]:
                return cls("year", 1)
            has = "no dates" if dates is None else "your own numbers for dates"
            step = "how many ranks a step has" if dates is None else "a number in their unit"
            raise InputError(f"every is {every!r}, but this result has {has}: give {step}, such as 10.")
        size = np.nan
        with suppress(TypeError, ValueError):
            size = np.nan if isinstance(every, bool) else float(every)
        if not 0 < size < np.inf:
            raise InputError(f"every is {every!r}: give {', '.join(_NAMED)}, or a number above 0.")
        return cls._of_size(size, calendar, dates is not None)

    @classmethod
    def _of_size(cls, size: float, calendar: bool, dated: bool) -> "Steps":
        unit, rest = ("day", "") if calendar else ("unit", " of time") if dated else ("rank", "")
        return cls((unit if size == 1 else f"{size:g} {unit}s") + rest, size)

    @property
    def length(self) -> float:
        return self.size * (_MONTH if self.in_months else 1)

    def number(self, times: Floats | Ints) -> Floats:
        """Of the step that holds each."""
        if self.in_months:
            months = as_datetimes(np.asarray(times, float)).astype("datetime64[M]")
            times = np.where(np.isnan(times), np.nan, months.astype(float) + _MONTHS_TO_1970)
        exact = (times + self.shift) / self.size
        return np.floor(exact + 1e-15 * np.abs(exact))  # 0.3 / 0.1 is under 3

    def start(self, numbers: Ints) -> Floats:
        if self.in_months:
            months = (numbers * round(self.size) - _MONTHS_TO_1970).astype("datetime64[M]")
            return months.astype("datetime64[D]").astype(float)
        return np.round(numbers * float(self.size) - self.shift, 9 - int(np.log10(self.size)))


_OF_CALENDAR = (
    Steps("second", 1 / 86_400),
    Steps("minute", 1 / 1440),
    Steps("hour", 1 / 24),
    Steps("day", 1),
    Steps("week", 7, shift=3),  # 1970 began on a Thursday
    Steps("month", 1, True),
    Steps("quarter", 3, True),
    Steps("year", 12, True),
    Steps("decade", 120, True),
)
