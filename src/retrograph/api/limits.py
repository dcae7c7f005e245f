"""`start` and `end`: the dates before and after which nothing arrived."""

from dataclasses import replace
from typing import Any

import numpy as np

from retrograph.core.errors import InputError
from retrograph.evidence.dates import Dates
from retrograph.evidence.limits import USUAL_REACH, Limits
from retrograph.io.dates.column import parse_periods
from retrograph.models.problem import Problem


def with_limits(problem: Problem, start: Any, end: Any, unit: str | None) -> Problem:
    """`unit` is that of the known dates. A range that passes a limit is cut there."""
    if start is None and end is None:
        return replace(problem, limits=Limits(reach=USUAL_REACH))
    taken = None if problem.snapshots is None else problem.snapshots.dates
    if problem.dates is None and taken is None:
        raise InputError(
            "A start or an end bounds the calendar that known dates set, and there are none: give --known, "
            "or leave it out."
        )
    first, last = _read("start", start, unit, -np.inf), _read("end", end, unit, np.inf)
    if first >= last:
        raise InputError(f"The start, {start}, is not before the end, {end}: correct one of them.")
    if taken is not None and (taken[1].min() < first or taken[0].max() > last):
        raise InputError("A snapshot is dated before the start or after the end: correct one of the dates.")
    limits = Limits(None if start is None else first, None if end is None else last, USUAL_REACH)
    if problem.snapshots is not None and taken is not None:
        problem = replace(problem, snapshots=problem.snapshots._replace(dates=np.clip(taken, first, last)))
    if problem.dates is None:
        return replace(problem, limits=limits)
    known, graph = problem.dates.and_then(problem.unlinked), problem.graph.with_unlinked()
    for outside, side in (
        (known.high < first, f"before the start, {start}"),
        (known.low > last, f"after the end, {end}"),
    ):
        for item in np.flatnonzero(outside)[:1].tolist():
            name = replace(problem, graph=graph).name_of(item, known.on_edges)
            raise InputError(f"The known date of {name} is {side}: correct the date, or move that limit.")
    return replace(
        problem,
        dates=_cut(problem.dates, first, last),
        unlinked=problem.unlinked and _cut(problem.unlinked, first, last),
        limits=limits,
    )


def _read(name: str, value: Any, unit: str | None, open_end: float) -> float:
    """A period, such as a month, counts as far as it reaches toward the `open_end`."""
    if value is None:
        return open_end
    axis = parse_periods([value], lambda _: f"--{name}", unit is not None)
    found = float((axis.low if open_end < 0 else axis.high)[0])
    if not np.isfinite(found) or axis.unit != unit:
        kind = "a calendar date, such as 2020-03-01" if unit else "a number"
        raise InputError(f"The {name} is {value!r}: give {kind}, as the known dates are.")
    return found


def _cut(dates: Dates, first: float, last: float) -> Dates:
    """An open end stays open, as a limit is no word on where within it a date lies."""
    low, high = (np.where(np.isinf(own), own, np.clip(own, first, last)) for own in (dates.low, dates.high))
    return Dates.between(dates.on_edges, low, high, dates.scale)
