"""Whole histories from the last messages: the network is grown again, forward in time.

Once a node is there, each of its edges may bring the node at its other end, with the chance in each bin that
the beliefs give if that node is still missing. The first to do so wins, and the others close cycles later.
On a tree this draws from the beliefs exactly. Every history is one that the model can grow.
"""

from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, lean_kernel
from retrograph.core.lanes import LANES
from retrograph.core.memory import pointers

_QUEUES_A_BIN = 16
_NEVER = LANES + 1.0
_INSTANT = 1e-11


class Growth(NamedTuple):
    """The graph and its chances, and one thread's room to work. Times count bins."""

    start: Ints
    neighbour: Ints
    edge: Ints
    chances: Floats
    due: Floats
    """By node: the earliest time at which an edge would bring it; negated once it is there."""
    brought_by: Ints
    heads: Ints
    entries: Ints
    """Linked lists of the nodes that are due in each slice of time: a node, and the next entry."""
    edges: Ints
    times: Floats
    """The edges that have been placed, in no order, and when."""
    degree: Ints
    """All 0, for `reorder`."""

    @classmethod
    def of(cls, start: Ints, neighbour: Ints, edge: Ints, chances: Floats) -> "Growth":
        n_nodes, n_edges = len(start) - 1, len(edge) // 2
        due, heads = np.full(n_nodes, _NEVER), np.full(int(_NEVER) * _QUEUES_A_BIN, -1, np.int32)
        brought_by, entries, edges = (
            np.empty(n, np.int32) for n in (n_nodes, 2 * (n_nodes + n_edges), n_edges)
        )
        return cls(
            start,
            neighbour,
            edge,
            chances,
            due,
            brought_by,
            heads,
            entries,
            edges,
            np.empty(n_edges),
            np.zeros(n_nodes, np.int32),
        )


@inner
def _next_time(chances: Floats, row: int, since: float, uniform: float) -> float:
    """Within a bin all times are alike, and in the last one the event is certain."""
    at = min(int(since), LANES - 1)
    chance = chances[row * LANES + at] if at < LANES - 1 else 1.0
    left, limit = 1.0, (1 - uniform) * (1 - chance * (since - at))
    while left * (1 - chance) >= limit and at < LANES - 1:
        left, at = left * (1 - chance), at + 1
        chance = chances[row * LANES + at] if at < LANES - 1 else 1.0
    time = at + (left - limit) / (left * chance)
    return time if time > since else since + _INSTANT


@lean_kernel
def regrow(
    arrays: Growth, sources: Ints, opening: int, since: float, most: int, rng: np.random.Generator
) -> int:
    """From the `opening` edge's ends, or else a seed's nodes, until `most` nodes are there.

    Returns the count of edges placed.
    """
    g, n_edges = pointers(arrays), len(arrays.edges)
    placed = pushed = 0
    if opening >= 0:
        g.edges[0], g.times[0], placed = opening, since, 1
    queue = int(since * _QUEUES_A_BIN)
    for v in sources:
        g.due[v], g.brought_by[v] = since, opening
        g.entries[pushed], g.entries[pushed + 1], g.heads[queue] = v, g.heads[queue], pushed
        pushed += 2
    while queue < len(arrays.heads):
        entry = g.heads[queue]
        if entry < 0 or most == 0:
            g.heads[queue] = -1
            queue += 1
            continue
        v, g.heads[queue] = g.entries[entry], g.entries[entry + 1]
        now = g.due[v]
        if now < 0:
            continue
        g.due[v], most = -now, most - 1
        for i in range(g.start[v], g.start[v + 1]):
            w, e = g.neighbour[i], g.edge[i]
            theirs = g.due[w]
            if e == opening or (w == v and (i == g.start[v] or g.edge[i - 1] != e)):
                continue
            time = now
            if e != g.brought_by[v]:
                row = 2 * e + 1 if theirs < 0 else 2 * e if w > v else 2 * n_edges + e
                time = _next_time(g.chances, row, now if now > -theirs else -theirs, rng.random())
            if theirs < 0:
                g.edges[placed], g.times[placed] = e, time
                placed += 1
            elif time < theirs:
                g.due[w], g.brought_by[w], later = time, e, int(time * _QUEUES_A_BIN)
                g.entries[pushed], g.entries[pushed + 1], g.heads[later] = w, g.heads[later], pushed
                pushed += 2
    for entry in range(0, pushed, 2):
        g.due[g.entries[entry]] = _NEVER
    return placed
