"""From draws to the columns of the tables, so that the two agree."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from retrograph.core.estimate import TAIL, Draws, Estimate, Outcome, kept_histories, root_probabilities
from retrograph.core.graph import Floats, Ints, Mask, group_min
from retrograph.core.run import Run
from retrograph.dating.calendar import Calendar, DrawnDates
from retrograph.dating.drawing import FieldSampler
from retrograph.dating.field import Field
from retrograph.dating.milestones import Milestones, calendar_of
from retrograph.dating.report import Report
from retrograph.evidence.evidence import Evidence
from retrograph.sampling.independent import ENOUGH_DRAWS, Task, blocks
from retrograph.sampling.tally import Tally

# These are limits on time and memory, in round numbers.
_RANKS_IN_ALL, _MOST_DRAWS = 10_000_000, 2000
_ROUGH = 5
"""A rough answer takes so many times fewer draws."""
_RANKS_KEPT, _FEWEST_KEPT = 2_000_000, 8
"""Of a field's draws, which can be made again at any time."""
_DATES_IN_ALL, _DATES_A_LOT, _FEWEST_DATED = 40_000_000, 5_000_000, 20

_SELDOM = 2
"""An edge that opened no more draws than this has a count that is mostly luck. A round number."""


class DateColumns(NamedTuple):
    """(3, count) each: the median date and the 90% interval."""

    edges: Floats
    nodes: Floats


class Drawn(NamedTuple):
    estimate: Estimate
    kept: Draws
    draws: int
    wanted: int
    dates: DateColumns | None


class DatedAnswer(NamedTuple):
    """Of a model that draws dates itself."""

    outcome: Outcome
    evidence: Evidence
    """With the dates as they were drawn: those of edges have become their younger ends'."""
    drawn: Drawn
    report: Report


def draw_field(
    field: Field,
    evidence: Evidence,
    run: Run,
    samples: int | None,
    keep: int | None = None,
    rough: bool = False,
) -> Drawn:
    """Tables from draws in mirrored pairs, whose noise cancels in the means. One of each pair may be kept.

    `samples` counts such pairs. A `rough` answer is for a regression to start from.
    """
    graph, size = evidence.graph, evidence.graph.n_edges
    sampler = FieldSampler(field, graph, evidence.dates, evidence.stage)
    keep = keep or min(kept_histories(size), max(_RANKS_KEPT // size, _FEWEST_KEPT))
    pairs = int(np.clip(_RANKS_IN_ALL // size, ENOUGH_DRAWS, _MOST_DRAWS)) // 2
    pairs = pairs // _ROUGH if rough else pairs if samples is None else max(samples, min(pairs, ENOUGH_DRAWS))
    drawn = tabulate(
        partial(_mirrored, sampler), evidence, run, 2 * pairs, min(keep, samples or keep), mirrored=True
    )
    edges, nodes = drawn.estimate.edges, drawn.estimate.nodes
    if field.on_edges and not len(field.order.later):
        component = evidence.component[graph.ends[:, 0]]
        odds = -edges.mean / np.maximum(edges.sd, 1e-9)
        edges = edges._replace(first=_smoothed(edges.first, drawn.draws, odds, sampler.may_open, component))
        nodes = nodes._replace(first=root_probabilities(evidence.whole, edges.first))
    return drawn._replace(estimate=replace(drawn.estimate, edges=edges, nodes=nodes))


def tabulate(
    draw: Callable[[Task], Draws],
    evidence: Evidence,
    run: Run,
    wanted: int,
    keep: int,
    together: int = 2,
    mirrored: bool = False,
    founders: Mask | None = None,
    with_dates: bool = True,
) -> Drawn:
    """Sum up what a picklable function draws of the whole graph, and date it.

    Only `founders` can be origins.
    """
    graph, whole = evidence.graph, evidence.whole
    calendar, kept = calendar_of(evidence) if with_dates else None, _FirstRows(min(keep, wanted))
    tally, dates, origins = Tally([whole], run, keep=0), _DateTally(wanted), np.zeros(graph.n_nodes)
    for draws, dated in blocks(
        partial(_dated, draw, calendar), wanted, graph.n_edges, "Drawing histories", run, together
    ):
        tally.add(draws.ranks)
        kept.add(draws.take(slice((len(draws.ranks) + 1) // 2)) if mirrored else draws)
        if dated is not None:
            dates.add(dated)
        if evidence.dates is not None and not evidence.dates.on_edges and draws.places is not None:
            places = (draws.places if founders is None else draws.places + graph.n_nodes * ~founders).T
            first = group_min(evidence.component, places, len(evidence.parts))
            origins += (first[evidence.component] == places).sum(axis=1)
    (estimate,) = tally.estimates()
    if origins.any():
        free = evidence.component != (evidence.component[whole.root] if whole.root >= 0 else -1)
        p_root = np.where(free, origins / tally.draws, estimate.nodes.first)
        estimate = replace(estimate, nodes=estimate.nodes._replace(first=p_root))
    histories, columns = Draws(*kept.arrays), dates.columns() if calendar else None
    return Drawn(replace(estimate, histories=histories.ranks), histories, tally.draws, wanted, columns)


def central_date_columns(kept: Draws, evidence: Evidence, seed: int) -> DateColumns:
    """Ties do not shorten these intervals. The draws are dated anew for each lot of items, to save room."""
    calendar, count, graph = calendar_of(evidence), len(kept.ranks), evidence.graph
    assert calendar is not None
    size, step = graph.n_edges + graph.n_nodes, max(_DATES_A_LOT // count, 1)
    found, each = np.empty((3, size)), max(_DATES_A_LOT // 10 // size, 1)
    for begin in range(0, size, step):
        rng, dates = np.random.default_rng(seed), np.empty((count, min(step, size - begin)))
        for first in range(0, count, each):
            dated = calendar.date(kept.take(slice(first, first + each)), rng)
            dates[first : first + each] = np.hstack(dated)[:, begin : begin + step]
        found[:, begin : begin + step] = _quantiles(dates, central=True)
    return DateColumns(found[:, : graph.n_edges], found[:, graph.n_edges :])


def date_columns(dated: Iterable[DrawnDates], count: int) -> DateColumns:
    tally = _DateTally(count)
    for block in dated:
        tally.add(block)
    return tally.columns()


def _mirrored(sampler: FieldSampler, task: Task) -> Draws:
    return sampler.draw(*task, mirrored=True)


def _dated(
    draw: Callable[[Task], Draws], calendar: Calendar | Milestones | None, task: Task
) -> tuple[Draws, DrawnDates | None]:
    draws = draw(task)
    return draws, calendar.date(draws, task[1]) if calendar else None


class _FirstRows:
    """Of several arrays that come in blocks, in room that is set aside once."""

    def __init__(self, most: int) -> None:
        self._most, self._count = most, 0
        self._room: list[Any] = []

    def add(self, block: Draws | DrawnDates) -> None:
        self._room = self._room or [
            None if own is None else np.empty((self._most, own.shape[1]), own.dtype) for own in block
        ]
        count = min(len(block[0]), self._most - self._count)
        for held, own in zip(self._room, block, strict=True):
            if own is not None:
                held[self._count : self._count + count] = own[:count]
        self._count += count

    @property
    def arrays(self) -> list[Any]:
        return [None if held is None else held[: self._count] for held in self._room]


class _DateTally(_FirstRows):
    """Holds as many drawn dates as fit, since an interval must be able to end at a known date exactly."""

    def add(self, block: Draws | DrawnDates) -> None:
        size = sum(own.shape[1] for own in block if own is not None)
        self._most = min(self._most, max(_DATES_IN_ALL // size, _FEWEST_DATED))
        super().add(block)

    def columns(self) -> DateColumns:
        return DateColumns(*(_quantiles(dates, central=False) for dates in self.arrays))


def _quantiles(dates: Floats, central: bool) -> Floats:
    """One more draw would fall outside the interval with probability 2 × TAIL."""
    count, found = len(dates), np.empty((3, dates.shape[1]))
    outer, step = max(round(TAIL * (count + 1)) - 1, 0), max(1, 100_000 // count)
    for begin in range(0, dates.shape[1], step):
        own = np.sort(np.ascontiguousarray(dates[:, begin : begin + step].T))
        low, high = (own[:, outer], own[:, -1 - outer]) if central else interval_with_ties(own, outer)
        found[:, begin : begin + step] = np.where(
            np.isnan(own[:, -1]), np.nan, [own[:, count // 2], low, high]
        )
    return found


def interval_with_ties(dates: Floats, outside: int) -> tuple[Floats, Floats]:
    """Of each sorted row, with so many dates on either side. Ties can leave fewer than that beyond one end.
    The other end then takes the rest, whichever gives the shorter interval."""
    rows, low, high = np.arange(len(dates)), dates[:, outside], dates[:, -1 - outside]
    later = dates[rows, 2 * outside - (dates > high[:, None]).sum(axis=1)]
    earlier = dates[rows, -1 - 2 * outside + (dates < low[:, None]).sum(axis=1)]
    raised = later - low > high - earlier
    return np.where(raised, later, low), np.where(raised, high, earlier)


def _smoothed(p_first: Floats, draws: int, log_odds: Floats, allowed: Mask, component: Ints) -> Floats:
    """Edges that seldom came first share what they got by how early they lie, as Good and Turing would."""
    seldom = allowed & (p_first * draws < _SELDOM + 0.5)
    log_odds = np.where(seldom, log_odds, -1e300)
    odds = np.exp(log_odds + group_min(component, -log_odds, component.max() + 1)[component]) * seldom
    share = np.bincount(component, p_first * seldom) / np.maximum(np.bincount(component, odds), 1e-300)
    return np.where(seldom, odds * share[component], p_first)
