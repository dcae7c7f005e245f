"""Which columns hold times, by their names; and times that are spread over two columns."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retrograph.core.errors import InputError
from retrograph.io.attributes import objects
from retrograph.io.context import quoted
from retrograph.io.dates.cell import is_missing, readings, time_of_day
from retrograph.io.tabular.names import squeezed, words

Cells = Callable[[int], NDArray[Any]]
"""The cells of a column, by its position."""

_TIME_NAMES = ("time", "numdate", "date", "datetime", "timestamp", "rank", "order", "snapshot", "onset")
_TIME_WORD = re.compile(r"date|time|onset")
_LAST_RESORTS = ("year", "birth", "day", "t", "start", "when")
_ALIKE = {
    **dict.fromkeys(("py", "publicationyear", "yearpublished"), "year"),
    **dict.fromkeys(("birt", "born", "birthdate", "birthyear", "dob", "yob"), "birth"),
}
"""Exports and family trees have many names for the same column."""
_NOT_A_TIME = re.compile(r"(ci|confidence|hpd|range|low|high|lower|upper|zone)$|candidate|validated|update")
_ENDS = {"lower": "upper", "low": "high", "min": "max", "earliest": "latest", "lb": "ub"}


def named_column(names: Sequence[str], wanted: str) -> int | None:
    """The column of this name, in any letter case, or failing that of the same meaning."""
    alike = (
        i
        for spell in (str, squeezed, _meaning)
        for i, name in enumerate(names)
        if spell(name) == spell(wanted)
    )
    return next(alike, None)


def _meaning(name: str) -> str:
    return _ALIKE.get(squeezed(name), squeezed(name))


def positions(wanted: Sequence[str], names: Sequence[str]) -> list[int]:
    keys = list(map(_meaning, names))
    return [keys.index(key) for key in wanted if key in keys]


def time_by_name(names: Sequence[str], owner: str) -> int | None:
    """The column whose name says that it holds times, or failing that their lower bounds."""
    pairs = [pair for pair in _bound_pairs(names) if not pair[0] or _TIME_WORD.search(pair[0])]
    bounds = {i for _, *ends in pairs for i in ends}
    worded = [
        i
        for i, key in enumerate(map(squeezed, names))
        if _TIME_WORD.search(key) and not _NOT_A_TIME.search(key) and i not in bounds
    ]
    likely = positions(_TIME_NAMES, names)[:1] or worded or positions(_LAST_RESORTS, names)[:1]
    likely = likely or [lower for _, lower, _ in pairs]
    return only_one(likely, names, owner) if likely else None


def only_one(times: list[int], names: Sequence[str], owner: str) -> int:
    if len(times) > 1:
        raise InputError(
            f"{owner}: it is unclear which column holds the times ({quoted([names[i] for i in times], 12)}). "
            "Name it with --known-column (in score, --column), or give it the header `time`."
        )
    return times[0]


def _bound_pairs(names: Sequence[str]) -> list[tuple[str, int, int]]:
    """Columns such as date_lower and date_upper: what their names share, and their positions."""
    at = {tuple(word for word in words(name) if word != "bound"): i for i, name in enumerate(names)}
    return [
        ("".join(parts[:k] + parts[k + 1 :]), i, at[twin])
        for parts, i in at.items()
        for k, word in enumerate(parts)
        if word in _ENDS and (twin := (*parts[:k], _ENDS[word], *parts[k + 1 :])) in at
    ]


def bounds_of(names: Sequence[str], time: int) -> tuple[int, ...]:
    """The lower and upper column that go with this one, or of which it is the lower. Empty if none do."""
    pairs = _bound_pairs(names)
    own = [pair for pair in pairs if pair[1] == time]
    shared = [pair for stem in (squeezed(names[time]), "") for pair in pairs if pair[0] == stem]
    bare = [pair for pair in shared if pair[0] or "lower" in words(names[pair[1]])]
    return next(((lower, upper) for _, lower, upper in own + bare if upper != time), ())


def time_cells(names: Sequence[str], cells: Cells, time: int) -> tuple[NDArray[Any], str]:
    """A column's cells, joined with the bounds or the days that other columns hold; and their origin."""
    own = cells(time)
    if bounds := bounds_of(names, time):
        ranges = objects(zip(*map(cells, bounds), strict=True))
        origin = " and ".join(names[i] for i in bounds)
        if time in bounds:
            return ranges, origin
        if (empty := np.array([is_missing(cell) for cell in own], bool)).any():
            return np.where(empty, ranges, objects(own)), f"{names[time]}, or else from {origin}"
    if _holds(own, lambda text: time_of_day(re.split(r" ?[-–—]| to ", text)[0]) is not None):
        dated = (i for i, name in enumerate(names) if {"date", "day"} & set(words(name)) and i != time)
        if days := [i for i in dated if _holds(cells(i), lambda text: bool(readings(text)))]:
            day = only_one(days, names, f"The column {names[time]!r} holds times of day")
            return objects(map(_moment, cells(day), own)), f"{names[day]} and {names[time]}"
    return own, names[time]


def _holds(cells: NDArray[Any], test: Callable[[str], bool]) -> bool:
    return next((test(str(cell).strip()) for cell in cells if not is_missing(cell)), False)


def _moment(day: object, clock: object) -> object:
    """A day with no time of day is a range over the whole of it."""
    if is_missing(day):
        return ""
    date = re.sub(r"[T ]00:00:00(\.0+)?$", "", str(day))
    return (f"{date} 00:00:00", f"{date} 23:59:59") if is_missing(clock) else f"{date} {clock}"
