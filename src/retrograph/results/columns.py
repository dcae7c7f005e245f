"""The two tables of a result as arrays, with dates as numbers, and the networks that they hold."""

from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
import pandas as pd

from retrograph.core.errors import InputError
from retrograph.core.graph import Floats, Graph, Ints, Mask, first_of_edges

if TYPE_CHECKING:
    from retrograph import Result

Clock = Literal["calendar", "number"]
"""Calendar dates are days since 1970; other dates are the user's own numbers."""

OVERHANG = 0.25
"""An axis of dates follows the intervals this far beyond the estimates, as a share of their range."""
_DAY = np.timedelta64(1, "D")
_EPOCH = np.datetime64("1970-01-01")


class Span(NamedTuple):
    """Estimates with their 90% intervals. NaN where there is no answer."""

    at: Floats
    low: Floats
    high: Floats

    def take(self, rows: Ints) -> "Span":
        return Span(*(values[rows] for values in self))


class Columns(NamedTuple):
    """Of the edges, or of the nodes."""

    rank: Span
    date: Span
    given: Mask
    """Whether the date is the user's own."""
    chance: Floats
    """Of being the first."""
    component: Ints
    suspect: Floats
    """The user's own date where it was not used, and else NaN. `date` then says where to draw the row."""

    @classmethod
    def of(cls, result: "Result", kind: Literal["edges", "nodes"]) -> "Columns":
        table = getattr(result, kind)
        rank = Span(*(numbers(table, name) for name in ("time", "low", "high")))
        date = Span(*(numbers(table, name) for name in ("date", "date_low", "date_high")))
        if "given" in table and "date" in table:
            given = table["given"].to_numpy(bool)
        else:  # Early releases saved only how many were given, and such dates have no interval.
            known, given = result.summary.get("known") or {}, date.low == date.high
            given &= known.get("kind") == kind and known.get("count") == given.sum()
        chance = numbers(table, "p_first" if kind == "edges" else "p_root")
        suspect = suspects(table)
        unused = np.where(suspect, date.at, np.nan)
        if suspect.any():
            date = Span(*np.where(suspect, _neighbouring(result, kind), date))
        return cls(rank, date, given & ~suspect, chance, table["component"].to_numpy(), unused)

    def take(self, rows: Ints) -> "Columns":
        rank, date, given, chance, component, suspect = self
        return Columns(
            rank.take(rows), date.take(rows), given[rows], chance[rows], component[rows], suspect[rows]
        )


def _neighbouring(result: "Result", kind: str) -> Floats:
    """Where to draw a suspect: a node with its first edge, or else anywhere; an edge with its later end."""
    graph, other = result._graph, result.nodes if kind == "edges" else result.edges
    dates = np.array([numbers(other, name) for name in ("date", "date_low", "date_high")])
    if kind == "edges":
        return dates[:, graph.ends].max(axis=2)
    with np.errstate(invalid="ignore"):  # without a time scale, edges have no dates
        first = first_of_edges(graph.ends, dates.T, len(result.nodes)).T
    return np.where(np.isinf(first), np.quantile(dates[0], [0.5, 0.05, 0.95])[:, None], first)


class GroupRows(NamedTuple):
    """What is ranked together: one group of `--by`, or else everything."""

    name: object
    edges: Ints
    """Rows of the edge table."""
    nodes: Ints
    """Rows of the node table."""


def numbers(table: pd.DataFrame, name: str) -> Floats:
    """A column as floats, with NaN for all that is missing or infinite."""
    if name not in table:
        return np.full(len(table), np.nan)
    values = table[name].to_numpy()
    values = (values - _EPOCH) / _DAY if values.dtype.kind == "M" else values.astype(float)
    return np.where(np.isfinite(values), values, np.nan)


def suspects(table: pd.DataFrame) -> Mask:
    """The rows whose given date was not used."""
    flags = table.get("suspect")
    return flags.to_numpy() if flags is not None and flags.dtype == bool else np.zeros(len(table), bool)


def clock_of(result: "Result") -> Clock:
    return "calendar" if "date" in result.edges and result.edges["date"].dtype.kind == "M" else "number"


def as_datetimes(days: Floats) -> np.ndarray:
    return np.round(np.asarray(days, float) * 86_400_000).astype("datetime64[ms]")


def networks(graph: Graph) -> list[GroupRows]:
    """The largest first."""
    if graph.groups is None:
        return [GroupRows(None, np.arange(graph.n_edges), np.arange(graph.n_nodes))]
    _, names, of_node = graph.groups
    edges, nodes = (_rows_by(group, len(names)) for group in (of_node[graph.ends[:, 0]], of_node))
    found = (GroupRows(*own) for own in zip(names, edges, nodes, strict=True))
    return sorted((one for one in found if len(one.edges)), key=lambda one: -len(one.edges))


def find_network(graph: Graph, group: object) -> GroupRows:
    """The group of this name, or by default the largest."""
    found = networks(graph)
    if group is None:
        return found[0]
    if graph.groups is None:
        raise InputError(f"group is {group!r}, but this result has no groups: leave it out.")
    for same in (lambda name: name == group, lambda name: str(name) == str(group)):
        if (one := next((one for one in found if same(one.name)), None)) is not None:
            return one
    examples = ", ".join(repr(one.name) for one in found[:3])
    raise InputError(f"No group is called {group!r}: give a value of {graph.groups.column!r}, as {examples}.")


def _rows_by(group: Ints, n_groups: int) -> list[Ints]:
    return np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group, minlength=n_groups))[:-1])


def are_whole(dates: Floats) -> bool:
    """Whether there are some, and all are whole days, years or the like."""
    return bool(len(dates)) and not (dates % 1).any()


def reach(span: Span) -> tuple[float, float]:
    """The range of an axis for some dates, which a few very wide intervals must not squash."""
    first, last = float(span.at.min()), float(span.at.max())
    room = OVERHANG * (last - first)
    low, high = np.fmin(span.low, span.at).min(), np.fmax(span.high, span.at).max()
    return max(float(low), first - room), min(float(high), last + room)
