"""Whole histories from the last messages: the network is grown again, forward in time.

Once a node is there, each of its edges may bring the node at its other end, with the chance in each bin that
the beliefs give if that node is still missing. The first to do so wins, and the others close cycles later.
On a tree this draws from the beliefs exactly. Every history is one that the model can grow.
"""

from typing import NamedTuple

import numpy as np

from retrograph.core.components import Adjacency
from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, lean_kernel
from retrograph.core.lanes import LANES
from retrograph.core.memory import pointer, pointers, prefetch

_SLICES_A_BIN = 16
_MISSING, _MISSING_LEAF = LANES + 1.0, LANES + 2.0


class Growth(NamedTuple):
    """One thread's room to work. Times count bins."""

    due: Floats
    """By node: the earliest time at which an edge would bring it; negated once it is there."""
    heads: Ints
    entries: Ints
    """Linked lists of the nodes that are due in each slice of time: a node, its edge, and the next entry."""
    edges: Ints
    times: Floats
    """The edges in the order in which they were placed, which the model could have grown too, and when."""
    degree: Ints
    """All 0, for `reorder`."""

    @classmethod
    def of(cls, lists: Adjacency) -> "Growth":
        due, n_edges = np.where(np.diff(lists.start) == 1, _MISSING_LEAF, _MISSING), len(lists.edge) // 2
        heads, entries = np.full(LANES * _SLICES_A_BIN + 1, -1), np.empty(3 * (len(due) + n_edges), np.int32)
        edges, degree = np.empty(n_edges, np.int32), np.zeros(len(due), np.int32)
        return cls(due, heads, entries, edges, np.empty(n_edges), degree)

    def in_order(self, placed: int) -> Ints:
        """The edges by their times. A time's last bits make way for its place, as sorting beats argsort."""
        low = (1 << placed.bit_length()) - 1
        return self.edges[np.sort(self.times[:placed].view(np.int64) & ~low | np.arange(placed)) & low]


@inner
def _next_time(chances: Floats, row: int, since: float, uniform: float) -> float:
    """Within a bin all times are alike, and in the last one the event is certain."""
    at = int(since) if since < LANES else LANES - 1
    chance = chances[row * LANES + at] if at < LANES - 1 else 1.0
    left, limit = 1.0, (1 - uniform) * (1 - chance * (since - at))
    while left * (1 - chance) >= limit and at < LANES - 1:
        left, at = left * (1 - chance), at + 1
        chance = chances[row * LANES + at] if at < LANES - 1 else 1.0
    time = at + (left - limit) / (left * chance)
    return time if since < time <= LANES else since


@lean_kernel
def regrow(
    lists: Adjacency,
    chances: Floats,
    room: Growth,
    sources: Ints,
    opening: int,
    since: float,
    most: int,
    rng: np.random.Generator,
) -> int:
    """From the ends of the `opening` edge, or else a seed's nodes, until `most` nodes are there or all.

    Returns the count of edges placed. `chances` are those of `State`.
    """
    (start, neighbour, edge), g, chances = pointers(lists), pointers(room), pointer(chances)
    n_edges, whole, placed, pushed = len(room.edges), most >= len(room.due), 0, 0
    if opening >= 0:
        g.edges[0], g.times[0], placed = opening, since, 1
    current = int(since * _SLICES_A_BIN)
    for v in sources:
        g.entries[pushed], g.entries[pushed + 1], g.entries[pushed + 2] = v, opening, g.heads[current]
        g.due[v], g.heads[current], pushed = since, pushed, pushed + 3
    while current < len(room.heads):
        entry = g.heads[current]
        if entry < 0 or most == 0:
            g.heads[current], current = -1, current + 1
            continue
        v, by, g.heads[current] = g.entries[entry], g.entries[entry + 1], g.entries[entry + 2]
        now = g.due[v]
        if g.heads[current] >= 0:
            prefetch(g.due, g.entries[g.heads[current]])
            prefetch(start, g.entries[g.heads[current]])
        if now < 0:
            continue
        g.due[v], most = -now, most - 1
        if by != opening:
            g.edges[placed], g.times[placed], placed = by, now, placed + 1
        for i in range(start[v], start[v + 1]):
            w, e = neighbour[i], edge[i]
            if e == by or (w == v and i > start[v] and edge[i - 1] == e):
                continue
            theirs = g.due[w]
            row = 2 * e + 1 if theirs < 0 else 2 * e if w > v else 2 * n_edges + e
            time = _next_time(chances, row, now if now > -theirs else -theirs, rng.random())
            if theirs < 0 or (whole and theirs == _MISSING_LEAF):
                g.edges[placed], g.times[placed], placed = e, time, placed + 1
            elif time < theirs:
                later = int(time * _SLICES_A_BIN)
                g.entries[pushed], g.entries[pushed + 1], g.entries[pushed + 2] = w, e, g.heads[later]
                g.due[w], g.heads[later], pushed = time, pushed, pushed + 3
    for entry in range(0, pushed, 3):
        v = g.entries[entry]
        g.due[v] = _MISSING_LEAF if start[v + 1] == start[v] + 1 else _MISSING
    return placed
