"""Dates that look like a placeholder or a slip of the keyboard, judged by the other dates alone.

Real dates have long tails, so distance is never enough: a suspect lies far from the others, and there is also
a plain account of how it came to be written. The constants are round numbers with the reasons given,
and the same for every set. `python -m benchmarks suspect_dates` measures what they give.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Graph, Mask
from retrograph.io.context import counted
from retrograph.io.dates.carried import describe
from retrograph.io.dates.periods import days_of
from retrograph.io.dates.times import Times, narrow_middles

_NULL_DAYS = days_of(
    str.split("0001-01-01 1753-01-01 1800-01-01 1899-12-30 1899-12-31 1900-01-01 1904-01-01 1970-01-01")
)
"""What databases, spreadsheets and Unix write for a date of zero, and what people type for none."""
_NINES = [10.0**digits - 1 for digits in range(3, 16)]
_NULL_NUMBERS = [*_NINES, *np.negative([99, *_NINES])]
_NOUGHTS = (0, -1, -9)
"""These are placeholders only on an axis that starts far from 0."""
_YEARS = 1500, 2100
"""Numbers in this range are taken for years, and nothing that has happened lies beyond it."""
_UNIX = 3e8, 4e9
"""The same for Unix times, from 1980."""
_FAR = 5.0
"""A slip lies over this many spans from the others. Nearer, it leaves them a sixth of the axis or more."""
_LEAST_SPANS = 10.0, 1 / 6
"""In years, for whole years and finer dates: a classic may be 50 years early, a straggler ten months late."""
_FEWEST = 4
"""It takes this many other dates to call one a slip; three lie close together by chance too often."""
_RARE = 0.05
"""Slips are rare: beyond two dates and this share of all, the far dates are a wave of their own."""
_BY_CHANCE = 1e-3
"""Evenly spread dates would crowd together, away from 0 or from one far date, less often than this."""
_NAMED = 3


class _Others(NamedTuple):
    """The dates that are trusted, in years if they are of the calendar."""

    first: float
    last: float
    size: int
    calendar: bool
    whole: bool
    """Whether they are whole numbers, or first days of a year."""

    @classmethod
    def of(cls, values: Floats, calendar: bool) -> "_Others":
        return cls(values.min(), values.max(), len(values), calendar, not (values % 1).any())

    @property
    def are_years(self) -> bool:
        return self.calendar or _YEARS[0] <= self.first <= self.last <= _YEARS[1]

    @property
    def span(self) -> float:
        return max(self.last - self.first, _LEAST_SPANS[not self.whole] if self.are_years else 0)

    @property
    def far_from_zero(self) -> bool:
        """As years and Unix times are, unlike ranks, or the minutes since a first post."""
        if self.are_years or _UNIX[0] <= self.first <= self.last <= _UNIX[1]:
            return True
        return (
            self.first >= 1000 and self.size > 2 and (self.span / self.last) ** (self.size - 1) < _BY_CHANCE
        )

    def beyond(self, values: Floats, spans: float) -> Mask:
        return np.maximum(self.first - values, values - self.last) > spans * self.span


def find_suspects(low: Floats, high: Floats, calendar: bool) -> Mask:
    """Among dates and ranges. A range is never suspect, which is how a user insists on a date."""
    middle = narrow_middles(low, high)
    rows, found = np.flatnonzero(~np.isnan(middle)), np.zeros(len(low), bool)
    exact, given = low[rows] == high[rows], middle[rows]
    values = _years(given) if calendar else given
    null = exact & np.isin(np.floor(given) if calendar else given, _NULL_DAYS if calendar else _NULL_NUMBERS)
    null |= exact & calendar & (values >= 9999)
    nought = exact & np.isin(given, () if calendar else _NOUGHTS)
    plain = ~null & ~nought
    if plain.any():
        slips = np.zeros(len(rows), bool)
        slips[plain] = _slips(values[plain], exact[plain], calendar)
        others = _Others.of(values[plain & ~slips], calendar)
        # Hardly any true date is the very day of a placeholder, unless all are the first of their year.
        null &= others.beyond(values, 0.25 if calendar and not others.whole else 1)
        null &= others.are_years or others.size >= _FEWEST
        found[rows] = slips | null | (nought & others.far_from_zero & others.beyond(values, 1))
    return found


def _slips(values: Floats, exact: Mask, calendar: bool) -> Mask:
    """Trust spreads from the middle half of the dates to each that is no slip beside those trusted so far."""
    distinct, code = np.unique(values, return_inverse=True)
    first, last = np.quantile(values, 0.25, method="higher"), np.quantile(values, 0.75, method="lower")
    trusted = ((first <= distinct) & (distinct <= last)) | (np.bincount(code, ~exact) > 0)
    while trusted.any() and not trusted.all():
        others, open = _Others.of(values[trusted[code]], calendar), np.flatnonzero(~trusted)
        slips = _are_slips(distinct[open], others._replace(size=len(values) - 1))
        if slips.all():
            found = ~trusted[code]
            future = found & others.are_years & (values > _YEARS[1])
            rare = np.sum(found & ~future) <= 2 + _RARE * len(values)
            return (found if rare else future) & (others.size >= _FEWEST)
        trusted[open[~slips]] = True
    return np.zeros(len(values), bool)


def _are_slips(values: Floats, others: _Others) -> Mask:
    far = others.beyond(values, max(_FAR, _BY_CHANCE ** (-1 / max(others.size - 2, 1))))
    if not others.are_years:  # a digit more or fewer, or milliseconds for seconds
        return far & others.far_from_zero & ((values > 5 * others.last) | (values < others.first / 5))
    future = (values > _YEARS[1]) & others.beyond(values, 2)
    if far.all() or (far | future).all():  # or else the others have yet to grow
        far[far] = [_can_be_mended(value, others) for value in values[far].tolist()]
    return far | future


def _can_be_mended(value: float, others: _Others) -> bool:
    """Whether one keystroke in its year would put it among the others, or within half their span of them."""
    first, last = (end - value % 1 for end in (others.first - others.span / 2, others.last + others.span / 2))
    written = str(int(value // 1))
    return any(_is_slip_of(written, str(year)) for year in range(int(np.ceil(first)), int(last // 1) + 1))


def _is_slip_of(written: str, meant: str) -> bool:
    """One digit is wrong, left out or added; two are swapped; or the century is left out."""
    if len(written) != len(meant):
        short, long = sorted((written, meant), key=len)
        return short in {long[:i] + long[i + 1 :] for i in range(len(long))} | {long[2:].lstrip("0")}
    wrong = [i for i, (a, b) in enumerate(zip(written, meant, strict=True)) if a != b]
    return len(wrong) == 1 or (len(wrong) == 2 and np.ptp(wrong) == 1 and sorted(written) == sorted(meant))


def _years(days: Floats) -> Floats:
    year = np.floor(days).astype(np.int64).astype("M8[D]").astype("M8[Y]").astype(np.int64)
    start, end = ((year + k).astype("M8[Y]").astype("M8[D]").astype(np.int64) for k in (0, 1))
    return np.asarray(1970 + year + (days - start) / (end - start))


def without_suspects(times: Times, graph: Graph) -> Times:
    """The suspects become undated, are kept aside for the tables, and are named in a warning."""
    suspect = find_suspects(*times.limits(), times.unit is not None)
    return set_aside(times, graph, suspect, _warning(times, suspect, graph)) if suspect.any() else times


def set_aside(times: Times, graph: Graph, suspect: Mask, warning: str) -> Times:
    given = np.array(times.limits())
    low, high = np.where(suspect, [[-np.inf], [np.inf]], given)
    return replace(
        Times.between(low, high, graph, times.on_edges, times.unit, list(times.notes)),
        beside=times.beside,
        warnings=(*times.warnings, warning),
        suspects=np.where(suspect, given, np.nan if times.suspects is None else times.suspects),
    )


def _warning(times: Times, suspect: Mask, graph: Graph) -> str:
    spelt = times.spelt
    (low, high), rows = times.limits(), np.flatnonzero(suspect)
    others = narrow_middles(low, high)[~suspect]
    ends = graph.ends[rows[:_NAMED]] if times.on_edges else rows[:_NAMED, None]
    named = [
        f"{describe(graph.labels[own])}: {spelt(low[row])}" for own, row in zip(ends, rows, strict=False)
    ]
    it, were = ("It", "was") if len(rows) == 1 else ("They", "were")
    return (
        f"{counted(len(rows), 'date looks', 'dates look')} mistyped or like a placeholder "
        f"({'; '.join(named + ['...'] * (len(rows) > _NAMED))}), as the others run from "
        f"{spelt(np.nanmin(others))} to {spelt(np.nanmax(others))}. {it} {were} not used, and "
        f"{'stands' if len(rows) == 1 else 'stand'} in the table as given, marked suspect. "
        f"If a date is right, write it as a range, such as {spelt(low[rows[0]] - 1)}..{spelt(low[rows[0]])}."
    )
