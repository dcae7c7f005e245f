"""Dates for a drawn history: a rising map through the known ones, uncertain between them and beyond them."""

from typing import NamedTuple

import numpy as np

from retrograph.core.estimate import Draws
from retrograph.core.graph import Floats, Graph, Ints, first_of_edges, group_min
from retrograph.core.jit import inner, lean_kernel
from retrograph.dating.first_cases import FirstCases
from retrograph.evidence.dates import Dates
from retrograph.evidence.limits import NO_LIMITS, Limits

_UNEVEN = 0.5
"""The deviation of the logarithm of the pace, within a gap between two dates and beyond the outermost.
A round number, by which arrivals may well come half or twice as fast as on average there."""
_UNSURE_POWER, _LEAST_POWER = 0.2, 0.1
"""Round numbers."""


class DrawnDates(NamedTuple):
    """A row for each draw. NaN where the known dates set no time scale."""

    edges: Floats
    nodes: Floats


class Calendar:
    def __init__(self, graph: Graph, dates: Dates, limits: Limits = NO_LIMITS) -> None:
        self._limits, self._two_mode = limits, graph.two_mode
        self._ends, self._n_nodes, self._dates = graph.ends, graph.n_nodes, dates
        self._in_range = (dates.low < dates.high) & np.isfinite(dates.high - dates.low)
        self._is_anchor = ~np.isnan(dates.middle) | (self._in_range & ~dates.scale_runs()[dates.scale])
        self._first_cases = FirstCases.of(graph, dates)
        self._anchors = dates.take(self._is_anchor)
        self._group = (
            np.zeros(graph.n_edges, int) if graph.groups is None else graph.groups.of_node[graph.ends[:, 0]]
        )
        self._edge_start, self._start = (
            np.r_[0, np.cumsum(np.bincount(own))] for own in (self._group, dates.scale)
        )

    def date(self, draws: Draws, rng: np.random.Generator) -> DrawnDates:
        dated = self._unlimited(draws, rng)
        if self._limits.start is not None or self._limits.end is not None:
            dated = dated._replace(nodes=dated.nodes.copy())
            self._limits.impose(self._dates, dated)
        return dated

    def _unlimited(self, draws: Draws, rng: np.random.Generator) -> DrawnDates:
        """The kind that has known dates is dated first. A node comes with its first edge, or before it."""
        if self._dates.on_edges:
            edges = self._of_items(draws.ranks if draws.places is None else draws.places, rng)
            nodes = first_of_edges(self._ends, np.where(np.isnan(edges), -np.inf, edges).T, self._n_nodes).T
            return DrawnDates(edges, np.where(np.isinf(nodes), np.nan, nodes))
        if draws.node_dates is not None:
            nodes = draws.node_dates
        else:
            nodes = self.of_nodes(draws, rng)
            nodes = nodes if self._first_cases is None else self._first_cases.moved_back(nodes, rng)
        if self._two_mode:  # members came with their first groups
            edges = nodes[:, self._ends[:, 0]]
            first = first_of_edges(self._ends, np.where(np.isnan(edges), np.inf, edges).T, self._n_nodes).T
            return DrawnDates(edges, np.where(np.isinf(first), np.nan, first))
        edges = np.maximum(*(nodes[:, end] for end in self._ends.T))
        for dates, ranks in zip(edges, draws.ranks, strict=True):
            order = _inverse(ranks + self._edge_start[self._group])
            ready = dates[order]
            if (ready[1:] >= ready[:-1]).all():
                continue
            found = self._filled(ready.copy(), self._edge_start, rng, False)
            dates[order] = np.where(np.isnan(ready), np.nan, np.fmax(ready, found))
        return DrawnDates(edges, nodes)

    def of_nodes(self, draws: Draws, rng: np.random.Generator) -> Floats:
        if draws.places is not None:
            return self._of_items(draws.places, rng)
        # Two nodes come with a component's first edge. Either is first, as far as the dates allow.
        dates, first = self._dates, first_of_edges(self._ends, draws.ranks.T, self._n_nodes).T
        follows = dates.low > group_min(dates.scale, dates.high, len(self._start))[dates.scale]
        due = np.unique(dates.low, return_inverse=True)[1] * follows
        return self._of_items(first + (due + rng.random(first.shape)) / (len(due) + 1), rng)

    def _anchor_dates(self, rng: np.random.Generator) -> Floats:
        """In order, with a date anywhere in each range."""
        anchors, ranged = self._anchors, self._in_range[self._is_anchor]
        dates = anchors.middle.copy()
        if ranged.any():
            dates[ranged] = rng.uniform(anchors.low[ranged], anchors.high[ranged])
        return dates[np.lexsort((dates, anchors.scale))] if len(self._start) > 2 else np.sort(dates)

    def _of_items(self, keys: np.ndarray, rng: np.random.Generator) -> Floats:
        dates, found = self._dates, np.empty(keys.shape)
        for row, key in zip(found, keys, strict=True):
            are_ranks = len(self._start) == 2 and key.dtype.kind != "f"
            order = _inverse(key) if are_ranks else np.argsort(key + dates.scale * (key.max() + 1.0))
            known = np.full(len(order), np.nan)
            known[self._is_anchor[order]] = self._anchor_dates(rng)
            known, low, high = (
                self._filled(known, self._start, rng, self._first_cases is None),
                dates.low[order],
                dates.high[order],
            )
            _keep_within(known, low, high, self._start)
            row[order] = known
        return found

    def _filled(self, dates: Floats, start: Ints, rng: np.random.Generator, grows: bool) -> Floats:
        count = np.cumsum(rng.standard_exponential(len(dates)))
        _fill(dates, start, count, np.empty(len(dates), np.int64), grows, *self._limits.reaches(), rng)
        return dates


def _inverse(ranks: Ints) -> Ints:
    order = np.zeros(len(ranks), np.intp)
    order[ranks] = np.arange(len(ranks))
    return order


@lean_kernel
def _fill(
    dates: Floats,
    start: Ints,
    count: Floats,
    knots: Ints,
    grows: bool,
    back: float,
    ahead: float,
    rng: np.random.Generator,
) -> None:
    """Date what is NaN, or earlier than a date before it, in each stretch. `count` is a noisy running count.

    Within a gap, the odds of the share of its time are a random multiple of those of the share of its items.
    Beyond the known dates, time runs on by at most so many of their spans `back` and `ahead`.
    """
    for stretch in range(len(start) - 1):
        found, latest = 0, -np.inf
        for i in range(start[stretch], start[stretch + 1]):
            if dates[i] >= latest:
                knots[found], found, latest = i, found + 1, dates[i]
            else:
                dates[i] = np.nan
        for k in range(found - 1):
            a, b = knots[k], knots[k + 1]
            bend = np.exp(_UNEVEN * rng.standard_normal()) if b > a + 1 else 1.0
            for i in range(a + 1, b):
                before = bend * (count[i] - count[a])
                dates[i] = min(
                    dates[a] + (dates[b] - dates[a]) * (before / (before + count[b] - count[i])), dates[b]
                )
        if found and dates[knots[0]] < latest:
            first, last, near = knots[0], knots[found - 1], min(int(np.ceil(np.sqrt(found))), found - 1)
            _extend(dates, count, first, knots[near], last, start[stretch], first, rng)
            if grows:
                _reach_back(dates, count, knots, found, start[stretch], rng)
            _extend(dates, count, last, knots[found - 1 - near], first, last + 1, start[stretch + 1], rng)
            earliest, span = dates[first], latest - dates[first]
            for i in range(start[stretch], first):
                dates[i] = max(dates[i], earliest - back * span)
            for i in range(last + 1, start[stretch + 1]):
                dates[i] = min(dates[i], latest + ahead * span)


@inner
def _extend(
    dates: Floats,
    count: Floats,
    outer: int,
    near: int,
    far: int,
    begin: int,
    end: int,
    rng: np.random.Generator,
) -> None:
    """Beyond the outermost date, time runs as it does next to it for as long, and then at its mean pace."""
    span, reach = dates[outer] - dates[far], abs(count[outer] - count[near])
    near_pace, pace = (dates[outer] - dates[near]) / span / reach, 1 / abs(count[outer] - count[far])
    factor = np.exp(_UNEVEN * rng.standard_normal())
    for i in range(begin, end):
        beyond = abs(count[i] - count[outer])
        spans = factor * (near_pace * min(beyond, reach) + pace * max(beyond - reach, 0.0))
        dates[i] = dates[outer] + span * spans


@inner
def _reach_back(
    dates: Floats, count: Floats, knots: Ints, found: int, begin: int, rng: np.random.Generator
) -> None:
    """A history that speeds up began slowly, so it may reach further back than its pace says.

    Time goes as the count to a power: 1 at an even pace, and near 0 under exponential growth. The power is
    that of the first half of the dates, give or take `_UNSURE_POWER`.
    """
    near = min(int(np.ceil(np.sqrt(found))), found - 1)
    while dates[knots[near]] == dates[knots[0]]:
        near += 1
    middle, zero = min(max(found // 2, 2 * near), found - 1), count[begin - 1] if begin else 0.0
    first, ahead = count[knots[0]] - zero, dates[knots[near]] - dates[knots[0]]
    to_near, to_middle = (count[knots[near]] - zero) / first, (count[knots[middle]] - zero) / first
    share, power = ahead / (dates[knots[middle]] - dates[knots[0]]), 1.0
    while power > _LEAST_POWER and middle > near and (to_near**power - 1) / (to_middle**power - 1) < share:
        power -= 0.05
    power = min(max(power + _UNSURE_POWER * rng.standard_normal(), _LEAST_POWER), 1.0)
    pace = ahead / (to_near**power - 1) * np.exp(_UNEVEN * rng.standard_normal())
    if power < 1:
        for i in range(begin, knots[0]):
            back = pace * (1 - ((count[i] - zero) / first) ** power)
            dates[i] = min(dates[i], dates[knots[0]] - back)


@lean_kernel
def _keep_within(dates: Floats, low: Floats, high: Floats, start: Ints) -> None:
    """No date is earlier than the lower bound of an item before it, nor later than the upper of one after."""
    for stretch in range(len(start) - 1):
        floor, ceiling = -np.inf, np.inf
        for i in range(start[stretch], start[stretch + 1]):
            floor = max(floor, low[i])
            if dates[i] < floor:
                dates[i] = floor
        for i in range(start[stretch + 1] - 1, start[stretch] - 1, -1):
            ceiling = min(ceiling, high[i])
            if dates[i] > ceiling or low[i] == high[i]:
                dates[i] = max(ceiling, low[i])
