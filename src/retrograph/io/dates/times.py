"""What is known of when a graph's edges and nodes arrived."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from retrograph.core.graph import Floats, Graph, Ints, degrees
from retrograph.io.dates.cell import DAY

_WIDEST_SHARE = 0.25
"""A range that covers more of all the dates' span says too little for its middle to stand for it."""


@dataclass(frozen=True, eq=False)
class Times:
    """Exact times on one numeric axis, NaN where there is none, and ranges on the same axis."""

    edges: Floats
    nodes: Floats
    unit: str | None = None
    """ "days" (since 1970) for calendar dates; None for the user's own numbers."""
    notes: tuple[str, ...] = ()
    edge_bounds: Floats | None = None
    """(T, 2): the ends of each edge's range, infinite where open. An exact time has no range."""
    node_bounds: Floats | None = None
    """(n, 2): the same for the nodes. Either is None where there is no range at all."""
    beside: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """The other columns of the table that dated the nodes, by node."""
    warnings: tuple[str, ...] = ()
    suspects: Floats | None = None
    """(2, count), of the dated kind: the ends of each date or range that was set aside, and else NaN."""

    @classmethod
    def between(
        cls, low: Floats, high: Floats, graph: Graph, on_edges: bool, unit: str | None, notes: list[str]
    ) -> Self:
        """From the earliest and latest time of every edge, or of every node. Equal ones are exact."""
        ranged = (low < high) & (np.isfinite(low) | np.isfinite(high))
        bounds = np.where(ranged[:, None], np.c_[low, high], [-np.inf, np.inf]) if ranged.any() else None
        exact = np.where(low == high, low, np.nan)
        if on_edges:
            return cls(exact, np.full(graph.n_nodes, np.nan), unit, tuple(notes), edge_bounds=bounds)
        return cls(np.full(graph.n_edges, np.nan), exact, unit, tuple(notes), node_bounds=bounds)

    @property
    def on_edges(self) -> bool:
        """Whether it is edges that are dated, rather than nodes."""
        return self.edge_bounds is not None or not np.isnan(self.edges).all()

    def limits(self) -> tuple[Floats, Floats]:
        """The earliest and latest time of every edge, or of every node: the reverse of `between`."""
        exact, bounds = (self.edges, self.edge_bounds) if self.on_edges else (self.nodes, self.node_bounds)
        low, high = (-np.inf, np.inf) if bounds is None else bounds.T
        return np.where(np.isnan(exact), low, exact), np.where(np.isnan(exact), high, exact)

    def middles(self) -> tuple[Floats, Floats]:
        """The times of edges and of nodes, with a narrow range counted as its middle."""
        if self.edge_bounds is None and self.node_bounds is None:
            return self.edges, self.nodes
        middle = narrow_middles(*self.limits())
        return (middle, self.nodes) if self.on_edges else (self.edges, middle)

    def of_edges(self, graph: Graph) -> Floats:
        """Each edge's own time, or else its later end's. A leaf or a group is taken to be the later end."""
        edges, nodes = self.middles()
        if graph.two_mode:
            return np.where(np.isnan(edges), nodes[graph.ends[:, 0]], edges)
        ends = nodes[graph.ends]
        is_leaf = degrees(graph.ends, graph.n_nodes) == 1
        if graph.root is not None:
            is_leaf[graph.root] = False
        ends = np.where(np.isnan(ends) & is_leaf[graph.ends[:, ::-1]], ends[:, ::-1], ends)
        return np.where(np.isnan(edges), np.maximum(ends[:, 0], ends[:, 1]), edges)

    def and_undated(self) -> Self:
        """With one more node."""
        bounds, suspects = self.node_bounds, self.suspects
        return replace(
            self,
            nodes=np.r_[self.nodes, np.nan],
            node_bounds=None if bounds is None else np.r_[bounds, [[-np.inf, np.inf]]],
            suspects=None if suspects is None else np.c_[suspects, [np.nan] * 2],
        )

    def spelt(self, value: Any) -> str:
        if self.unit is None:
            return f"{value:.15g}"
        return str(from_days(np.array(value), np.array([value]))).removesuffix("T00:00:00")

    def to_units(self, values: Floats) -> NDArray[Any]:
        """Numbers as they are; dates as datetime64, in whole days unless the input had times of day."""
        if self.unit is None:
            return values
        return from_days(values, like=np.concatenate([self.edges, self.nodes, *self.limits()]))


def earliest_by_owner(low: Floats, high: Floats, owner: Ints, count: int) -> Floats:
    """(2, count): of each owner's dates and ranges, the narrowest of those that end first. -1 is no owner."""
    rows = np.flatnonzero((np.isfinite(low) | np.isfinite(high)) & (owner >= 0))
    rows = rows[np.lexsort((-low[rows], high[rows]))]
    owners, first = np.unique(owner[rows], return_index=True)
    found = np.repeat([[-np.inf], [np.inf]], count, axis=1)
    found[:, owners] = low[rows[first]], high[rows[first]]
    return found


def middle_of(low: Floats, high: Floats) -> Floats:
    """NaN where an end is open."""
    closed = np.isfinite(low) & np.isfinite(high)
    low, high = np.where(closed, low, np.nan), np.where(closed, high, np.nan)
    return low + (high - low) / 2


def narrow_middles(low: Floats, high: Floats) -> Floats:
    """NaN also where a range is too wide for its middle to stand for it."""
    middle, width = middle_of(low, high), high - low
    if not np.isnan(middle).all():
        fine = width <= 4 * np.median(width[~np.isnan(middle)])  # a masked century sets no span
        middle[(width > _WIDEST_SHARE * np.ptp(middle[fine])) & (width > 1.1 * width.min())] = np.nan
    return middle


def from_days(days: Floats, like: Floats) -> NDArray[Any]:
    """Days since 1970 as datetime64, rounded to days, seconds or milliseconds: as fine as `like` needs."""
    step = resolution(like)
    rounded = np.round(np.asarray(days) * (DAY * 1000 / step)) * step
    return rounded.astype("datetime64[ms]").astype(f"datetime64[{'ms' if step == 1 else 's'}]")


def resolution(days: Floats) -> int:
    """In milliseconds."""
    ticks = np.round(days[np.isfinite(days)] * DAY * 1000)
    return next(step for step in (DAY * 1000, 1000, 1) if not (ticks % step).any())
