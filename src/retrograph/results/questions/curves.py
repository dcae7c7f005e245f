"""A statistic along time, with a band from the histories."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from retrograph.core.errors import InputError, warn
from retrograph.core.estimate import TAIL
from retrograph.core.graph import Floats, Mask, first_of_edges
from retrograph.io.context import counted
from retrograph.io.dates.times import from_days
from retrograph.results.columns import Span
from retrograph.results.questions.own_statistic import OwnStatistic
from retrograph.results.questions.parts import Parts
from retrograph.results.questions.past import Drawn, Past
from retrograph.results.questions.reproduction import Reproduction
from retrograph.results.questions.statistics import Growth, Measure, Measures
from retrograph.results.questions.steps import Steps
from retrograph.results.questions.support import doubts
from retrograph.results.report.words import date_text

if TYPE_CHECKING:
    from retrograph import Result

STATISTICS = {
    "nodes": "nodes",
    "edges": "edges",
    "new-nodes": "new nodes per {step}",
    "new-edges": "new edges per {step}",
    "components": "components",
    "largest-component": "nodes in the largest component",
    "mean-degree": "mean degree",
    "clustering": "mean clustering",
    "reproduction": "children of a node",
}
"""With the title of each one's axis."""
_OF_A_STEP = ("new-nodes", "new-edges", "reproduction")
_MOST_ROWS = 1_000_000
"""A limit on memory."""
_AHEAD = 8
"""More than a block of a large network's histories, which are drawn together."""
_LEAST_DEFINED = 0.25
"""Of the histories, in which a step must have a value. A band from a few would be too narrow."""


class Curve(NamedTuple):
    past: Past
    title: str
    limits: Floats
    """Of the steps."""
    values: Span
    """A row for each part."""
    parts: Parts
    of_a_step: bool
    """Whether a value is of the whole step, and not of its end."""
    cut_off: Mask | None

    def table(self, column: Any) -> pd.DataFrame:
        past, names, start = self.past, self.parts.names, self.limits[:-1]
        if past.dated and past.clock == "calendar":
            start = from_days(start, like=start)
        elif not (start % 1).any() and not past.dated:
            start = start.astype(int)
        found = pd.DataFrame({"date" if past.dated else "time": np.tile(start, len(names))})
        found = found.assign(**dict(zip(("mean", "low", "high"), map(np.ravel, self.values), strict=True)))
        if self.cut_off is not None:
            found["cut_off"] = np.tile(self.cut_off, len(names))
        if column is not None:
            found[f"by_{column}" if column in found else str(column)] = names.repeat(len(start)).array
        return found


def curve(result: "Result", statistic: Any, every: Any, split_by: Any) -> Curve:
    if not callable(statistic) and not (isinstance(statistic, str) and statistic in STATISTICS):
        raise InputError(
            f"There is no statistic {statistic!r}: choose one of {', '.join(STATISTICS)}, or in Python give "
            "a function of a NetworkX graph."
        )
    name = None if callable(statistic) else statistic
    parts, past = Parts.of(result, split_by, name in ("edges", "new-edges")), Past.of(result)
    steps = _steps(past, every)
    measure: Measure
    if name is None:
        measure = OwnStatistic(statistic, result, parts)
    elif name == "reproduction":
        measure = Reproduction(past, parts)
    else:
        measure = getattr(Measures(parts), name.replace("-", "_"))
    cost = len(parts.names) * float(np.ptp(steps.number(np.array(past.extent)))) if name else np.inf
    found = [
        (first, measure(growth).astype(np.float32 if cost > _MOST_ROWS / 10 and name else float))
        for first, growth in _growths(past, parts, steps, past.enough(past.count(cost), "a band"))
    ]
    # Few histories reach far back, and would open the table with many rows of nearly nothing.
    first = sorted(own for own, _ in found)[_in_a_tail(len(found))]
    stop = max(own + values.shape[1] for own, values in found)
    _check_size(stop - first, parts)
    every_draw = np.empty((len(found), len(parts.names), stop - first), found[0][1].dtype)
    for row, (own, values) in zip(every_draw, found, strict=True):
        row[:] = values[:, np.clip(np.arange(first, stop) - own, 0, values.shape[1] - 1)]
    limits, cut_off = steps.start(np.arange(first + 1, stop)), None
    found_band = band(every_draw[:, :, 1:-1])
    remarks = [*doubts(past, name, steps, found_band), *_left_out(past, parts, name)]
    if isinstance(measure, Reproduction):
        cut_off = limits[1:] > measure.cut_off_from()
        remarks += [_on_the_end(past, limits[cut_off.argmax()])] * bool(cut_off.any())
    for text in remarks:
        warn(text)
    title = STATISTICS[name].format(step=steps.name) if name else getattr(statistic, "__name__", "<")
    title = "statistic" if title.startswith("<") else title
    return Curve(past, title, limits, found_band, parts, name in _OF_A_STEP, cut_off)


def _steps(past: Past, every: Any) -> Steps:
    calendar = past.dated and past.clock == "calendar"
    if every is not None:
        return Steps.asked(every, calendar, past.shown[0] if past.dated else None)
    return Steps.usual(past.span, calendar, past.whole, past.dated, past.pace_dates)


def band(values: Floats) -> Span:
    """The mean over the first axis, and a band that holds it, and nine in ten of further draws or more."""
    count = len(values) - np.isnan(values).sum(axis=0)
    mean = np.nansum(values, axis=0, dtype=float) / np.maximum(count, 1)
    values, tail = np.sort(values, axis=0), _in_a_tail(count)
    low, high, least, most = np.take_along_axis(
        values, np.array([tail, count - 1 - tail, 0 * tail, count - 1]), 0
    )
    mean = np.where(count >= _LEAST_DEFINED * len(values), np.clip(mean, least, most), np.nan)
    return Span(mean, np.minimum(low, mean), np.maximum(high, mean))


def _in_a_tail(count: Any) -> Any:
    """How many of so many draws lie below a band."""
    return np.maximum(np.int64(TAIL * (count + 1)) - 1, 0)


def _growths(past: Past, parts: Parts, steps: Steps, count: int) -> Iterator[tuple[int, Growth]]:
    """Each with the number of its first step. That and its last are empty, and stand for all beyond them."""
    for drawn in _ahead(past.draws(count)):
        nodes, edges = (
            steps.number(own + past.rounding(steps.size)) for own in _arrivals(past, parts, drawn)
        )
        first = np.fmin.reduce(nodes, initial=np.inf)
        if np.isinf(first):
            raise InputError("None of these has a date: split by another column, or date more of them.")
        size = max(np.fmax.reduce(own, initial=first) for own in (nodes, edges)) - first + 3
        _check_size(size, parts)
        kind = np.min_scalar_type(int(size))  # which NumPy sorts in linear time
        nodes, edges = (np.fmin(own - first + 1, size).astype(kind) for own in (nodes, edges))
        yield int(first) - 1, Growth(nodes, edges, int(size), drawn)


def _ahead(draws: Iterator[Drawn]) -> Iterator[Drawn]:
    """Drawn on a thread, while earlier ones are measured."""
    with ThreadPoolExecutor(1) as thread:
        coming = deque(thread.submit(next, draws, None) for _ in range(_AHEAD))
        while (drawn := coming.popleft().result()) is not None:
            coming.append(thread.submit(next, draws, None))
            yield drawn


def _arrivals(past: Past, parts: Parts, drawn: Drawn) -> tuple[Floats, Floats]:
    """Of the parts' nodes and edges."""
    (edges, nodes), graph = past.times(drawn), parts.graph
    if past.result._graph.root_place:  # the two edges at the root come with their lower ends
        edges = np.where(graph.ends[:, 0] == graph.root, -np.inf, edges[parts.table_rows])
    edges = np.maximum(edges, np.maximum(nodes[graph.ends[:, 0]], nodes[graph.ends[:, 1]]))[parts.edges]
    if parts.of_edges:
        nodes = first_of_edges(parts.ends, np.fmin(edges, np.inf), len(parts.nodes))
        nodes[np.isinf(nodes)] = np.nan
    return nodes, edges


def _check_size(steps: float, parts: Parts) -> None:
    if steps * len(parts.names) > _MOST_ROWS:
        fewer = ", or split by a column with fewer values" * (len(parts.names) > 1)
        raise InputError(f"This curve would have over {_MOST_ROWS:,} rows: give longer steps (every){fewer}.")


def _left_out(past: Past, parts: Parts, name: str | None) -> Iterator[str]:
    if past.dated and (undated := int(past.result.nodes["date"].isna().sum())):
        yield f"{counted(undated, 'node has', 'nodes have')} no date, and so no place in the curve."
    between = parts.graph.n_edges - len(parts.edges)
    if between and name in ("edges", "new-edges"):
        yield f"{counted(between, 'edge joins', 'edges join')} nodes with different values, and so no part."


def _on_the_end(past: Past, start: float) -> str:
    when = date_text(start, past.span, past.clock) if past.dated else f"rank {start:g}"
    remedy = " If observation went on after the last arrival, say until when (infer --end)."
    return (
        f"From {when} on, the end of observation cuts off children who were yet to come, so the curve is too "
        f"low there (cut_off).{remedy * (past.dated and past.histories.limits.end is None)}"
    )
