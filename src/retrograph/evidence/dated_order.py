"""The order that dates and snapshots impose, in the forms in which samplers keep to it.

Each edge or node has two bounds, and one precedes another where its upper bound lies below the other's lower.
"""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from retrograph.core.components import Adjacency, Component, adjacency, component_labels
from retrograph.core.graph import Floats, Ints, Mask, first_of_edges
from retrograph.core.jit import kernel, lean_kernel, outlined, wide
from retrograph.core.precedence import Precedence

_STEADY_SIDES = 0.9
"""How often a cut takes its turn's side. The rest frees an item that would else always be held.
A round number, which affects only how fast a chain mixes."""


class CannotCondition(Exception):
    """A model cannot condition on this evidence. The message is a clause that says why."""


IMPOSSIBLE = "no history that the model can grow keeps to it"


def bounded(bounds: Floats) -> Ints:
    """The items that have a bound on either side."""
    return np.flatnonzero(np.isfinite(bounds).any(axis=1))


class DatedOrder(NamedTuple):
    """The bounded edges or nodes of some parts side by side, with room to work. Levels are by part."""

    item: Ints
    low: Ints
    high: Ints
    start: Ints
    """Part i has the entries from `start[i]` to `start[i + 1]`."""
    time: Floats
    lower: Floats
    upper: Floats
    """By entry: `set_windows` reads the first, and fills in these two."""
    cut: Floats
    holder: Ints

    @classmethod
    def of(cls, bounds: Sequence[Floats | None], sizes: Sequence[int]) -> "DatedOrder":
        """From each part's bounds, and its count of such items."""
        entries, start = [np.empty((0, 3), np.int64)], [0]
        for own, first in zip(bounds, np.cumsum(sizes) - sizes, strict=True):
            own = np.empty((0, 2)) if own is None else own
            items = bounded(own)
            levels = np.unique(own[items], return_inverse=True)[1].reshape(-1, 2)
            entries.append(np.column_stack([items + first, levels]))
            start.append(start[-1] + len(items))
        item, low, high = np.ascontiguousarray(np.concatenate(entries).T, np.int64)
        room = (2, high.max(initial=0) + 1)
        time, lower, upper = np.zeros((3, len(item)))
        return cls(item, low, high, np.array(start), time, lower, upper, np.zeros(room), np.zeros(room, int))


@outlined
def set_windows(order: DatedOrder, part: int, turn: int, rng: np.random.Generator) -> None:
    """Fixed windows, within which any moves of a chain leave the conditioned posterior as it is.

    The cut between two levels is held by the last item that must lie before it, or by the first that must lie
    after it. That item stays where it is. The sides change with each turn, so that all items get to move.
    """
    begin, end, cut, holder, levels = order.start[part], order.start[part + 1], order.cut, order.holder, 0
    for i in range(begin, end):
        levels = max(levels, order.high[i] + 1)
    for k in range(levels):
        cut[0, k], cut[1, k], holder[0, k], holder[1, k] = -np.inf, np.inf, -1, -1
    for i in range(begin, end):
        if order.time[i] > cut[0, order.high[i]]:
            cut[0, order.high[i]], holder[0, order.high[i]] = order.time[i], i
        if order.time[i] < cut[1, order.low[i]]:
            cut[1, order.low[i]], holder[1, order.low[i]] = order.time[i], i
    for k in range(1, levels):  # row 0: the last item up to level k; row 1: the first from level k on
        if cut[0, k - 1] > cut[0, k]:
            cut[0, k], holder[0, k] = cut[0, k - 1], holder[0, k - 1]
        j = levels - 1 - k
        if cut[1, j + 1] < cut[1, j]:
            cut[1, j], holder[1, j] = cut[1, j + 1], holder[1, j + 1]
    upper = np.inf
    for k in range(levels - 1, 0, -1):  # row 0: the least cut above level k; row 1: the cut below it
        if ((k + turn) % 2 == 0) == (rng.random() < _STEADY_SIDES):
            cut[1, k], holder[1, k] = cut[0, k - 1], holder[0, k - 1]
        cut[0, k], upper = upper, min(upper, cut[1, k])
    if levels:
        cut[0, 0], cut[1, 0] = upper, -np.inf
    for k in range(1, levels):
        cut[1, k] = max(cut[1, k], cut[1, k - 1])
    for i in range(begin, end):
        order.lower[i], order.upper[i] = cut[1, order.low[i]], cut[0, order.high[i]]
    for k in range(1, levels):
        if holder[1, k] >= 0:
            order.lower[holder[1, k]] = order.upper[holder[1, k]] = order.time[holder[1, k]]


@lean_kernel
def renew_windows(
    order: DatedOrder, times: Floats, windows: Floats, turn: int, rng: np.random.Generator
) -> None:
    """The same for all parts, where times lie from 0 to 1. `times` and `windows` have a row an item."""
    for i in range(len(order.item)):
        order.time[i] = times[order.item[i]]
    for part in range(len(order.start) - 1):
        set_windows(order, part, turn, rng)
    for i in range(len(order.item)):
        windows[order.item[i], 0] = max(order.lower[i], 0.0)
        windows[order.item[i], 1] = min(order.upper[i], 1.0)


def orders_any(bounds: Floats) -> bool:
    return bool(bounds[:, 0].max() > bounds[:, 1].min())


def latest_required(bounds: Floats, times: Floats) -> Floats:
    """For each item, the latest time of those that must precede it. Times may have a column for each draw."""
    by_high = np.argsort(bounds[:, 1], kind="stable")
    latest = np.maximum.accumulate(np.concatenate([np.full_like(times[:1], -np.inf), times[by_high]]))
    return latest[np.searchsorted(bounds[by_high, 1], bounds[:, 0])]


def in_turn(bounds: Floats, times: np.ndarray) -> Ints:
    """The ranks, once each item that is too early has been put right behind those that must precede it."""
    due = np.maximum(times, latest_required(bounds, times.astype(float)))
    return np.argsort(np.lexsort((times, np.where(due > times, bounds[:, 0], -np.inf), due)))


def keeps_order(part: Component, ranks: Ints) -> Mask:
    """Which rows of ranks keep to the part's bounds. A node arrives with its first edge."""
    times, kept = ranks.T.astype(float), np.ones(len(ranks), bool)
    if part.edge_bounds is not None:
        kept &= (latest_required(part.edge_bounds, times) <= times).all(axis=0)
    if part.node_bounds is not None:
        times = first_of_edges(part.ends, times, part.n_nodes)
        kept &= (latest_required(part.node_bounds, times) <= times).all(axis=0)
    return kept


def fitted(times: Floats, bounds: Floats, precedence: Precedence) -> Floats:
    """Times like these that keep to the bounds, and to the `precedence` as far as the bounds let them.

    Each level of the bounds gets its share of the bounded items' times, and the other items make way.
    """
    items = bounded(bounds)
    level = np.unique(bounds[items], return_inverse=True)[1].reshape(-1, 2)
    traded, spread = np.sort(times[items]), 1e-3 * (np.ptp(times) + 1) / len(times)
    middles = np.sort(level.sum(axis=1))
    cut = np.interp(
        np.searchsorted(middles, 2 * np.arange(level.max() + 2) - 1) - 0.5, np.arange(len(items)), traded
    )
    cut += spread * np.arange(len(cut))
    cut[0], cut[-1] = -np.inf, np.inf
    low, high = np.full((2, len(times)), np.inf) * [[-1], [1]]
    low[items], high[items] = cut[level[:, 0]] + spread / 4, cut[level[:, 1] + 1] - spread / 4
    low, high = precedence.bounds(low, high)
    times = np.clip(precedence.repair(np.clip(times, low, high)), low, high)
    return times + spread / 4 * precedence.generations(len(times)) / len(times)


def possible_roots(part: Component) -> Mask:
    """The nodes from which a connected history may begin, if there is any that keeps to the bounds.

    They are those that can be joined, before anything else is due, to the item that is due first.
    """
    free, start = np.ones(part.n_edges, bool), np.ones(part.n_nodes, bool)
    if (bounds := part.edge_bounds) is not None:
        free &= bounds[:, 0] <= bounds[:, 1].min()
        start = np.bincount(part.ends[bounds[:, 1] == bounds[:, 1].min()].ravel(), None, part.n_nodes) > 0
    if (bounds := part.node_bounds) is not None:
        free &= (bounds[:, 0] <= bounds[:, 1].min())[part.ends].all(axis=1)
        start = bounds[:, 1] == bounds[:, 1].min()
    piece = component_labels(part.ends[free], part.n_nodes)
    return np.isin(piece, piece[start])


def connected_history(part: Component, root: int, times: Floats, refined: bool = True) -> Ints:
    """The edges in an order that grows from the root or the seed, keeps to the bounds, and is like `times`.

    A first order shows by which edges the dated ones can be reached in time, and those are then moved ahead,
    unless the times need not be `refined`.
    """
    order, brought_by = _grown(part, root, times)
    if not (refined and part.is_bounded):
        return order
    rank = np.argsort(order)
    if part.edge_bounds is not None:
        before = brought_by[part.ends]
        before = np.take_along_axis(
            before, np.where(before < 0, -1, rank[before]).argmin(axis=1)[:, None], 1
        )[:, 0]
        edges = np.flatnonzero(before >= 0)
        return _grown(
            part, root, fitted(times, part.edge_bounds, Precedence.along(before[edges], edges, rank))
        )[0]
    assert part.node_bounds is not None
    nodes = np.flatnonzero(brought_by >= 0)
    arrival = np.where(brought_by < 0, -1, rank[brought_by])
    descent = Precedence.along(part.ends[brought_by[nodes]].sum(axis=1) - nodes, nodes, arrival)
    first = np.minimum(first_of_edges(part.ends, times, part.n_nodes), times.max())
    after = fitted(first, part.node_bounds, descent)
    times = times + after[part.ends].max(axis=1) - first[part.ends].max(axis=1)
    times[brought_by[nodes]] = after[nodes]
    return _grown(part, root, times)[0]


def _grown(part: Component, root: int, times: Floats) -> tuple[Ints, Ints]:
    """Take the earliest edge that is in reach and in turn, which never rules out another.

    Returns the order, and the edge that brought each node.
    """
    by_time = np.argsort(times, kind="stable").astype(np.int32)
    ends, bounds = part.ends[by_time], None if part.edge_bounds is None else part.edge_bounds[by_time]
    edges, nodes = _Turns.of(bounds, part.n_edges), _Turns.of(part.node_bounds, part.n_nodes)
    if part.seed_degree is not None:
        nodes.done[:] = part.seed_degree > 0
    elif part.node_bounds is None or part.node_bounds[root, 0] <= part.node_bounds[:, 1].min():
        nodes.done[root] = True
    order, brought_by = np.empty(part.n_edges, np.int32), np.full(part.n_nodes, -1)
    seeded = part.seed_degree is not None
    if _grow(ends, adjacency(ends, part.n_nodes), edges, nodes, seeded, order, brought_by) < part.n_edges:
        raise CannotCondition(IMPOSSIBLE)
    return by_time[order], np.where(brought_by < 0, -1, by_time[brought_by])


class _Turns(NamedTuple):
    """Which edges, or which nodes, are there and which are held, because another must come before them."""

    done: Mask
    held: Mask
    by_low: Ints
    by_high: Ints
    """The bounded ones."""
    after: Ints
    """Beside `by_low`: how many of `by_high` must come before each."""
    passed: Ints
    """How many of `by_low` have been let go, and how many of `by_high` are there."""

    @classmethod
    def of(cls, bounds: Floats | None, count: int) -> "_Turns":
        bounds = np.empty((0, 2)) if bounds is None else bounds
        items, held = bounded(bounds), np.zeros(count, bool)
        by_low, by_high = (items[np.argsort(own)] for own in bounds[items].T)
        after, held[items] = np.searchsorted(bounds[by_high, 1], bounds[by_low, 0]), True
        return cls(np.zeros(count, bool), held, by_low, by_high, after, np.zeros(2, np.int64))


@outlined
def _let_go(turns: _Turns) -> int:
    """An item that need no longer be held, or -1."""
    while turns.passed[1] < len(turns.after) and turns.done[turns.by_high[turns.passed[1]]]:
        turns.passed[1] += 1
    if turns.passed[0] == len(turns.after) or turns.after[turns.passed[0]] > turns.passed[1]:
        return -1
    item = turns.by_low[turns.passed[0]]
    turns.held[item] = False
    turns.passed[0] += 1
    return int(item)


@kernel
def _grow(
    ends: Ints, lists: Adjacency, edges: _Turns, nodes: _Turns, seeded: bool, order: Ints, brought_by: Ints
) -> int:
    """Edges are tried by their numbers. One that was passed over is tried again when something changes."""
    tried = placed = 0
    again, changed = [wide(x) for x in range(0)], -1
    while True:
        changed = _let_go(nodes) if changed < 0 else changed
        if changed >= 0:
            for i in range(lists.start[changed], lists.start[changed + 1]):
                if lists.edge[i] < tried:
                    heapq.heappush(again, wide(lists.edge[i]))
            changed = -1
            continue
        e = _let_go(edges)
        if e >= 0:
            if e < tried:
                heapq.heappush(again, e)
            continue
        if len(again):
            e = heapq.heappop(again)
        elif tried < len(ends):
            e, tried = tried, tried + 1
        else:
            return placed
        u, v = (ends[e, 0], ends[e, 1]) if nodes.done[ends[e, 0]] else (ends[e, 1], ends[e, 0])
        opening = not (placed or seeded)
        if edges.done[e] or edges.held[e] or nodes.held[v] or not nodes.done[u] or (opening and u == v):
            continue
        order[placed], edges.done[e], placed = e, True, placed + 1
        if not nodes.done[v]:
            nodes.done[v], brought_by[v], changed = True, e, v
        if opening:  # for the root's self-loops, none of which may be first
            tried = 0
