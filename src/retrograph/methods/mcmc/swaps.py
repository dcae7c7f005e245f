"""One Metropolis swap of two slots' edges, given the waiting times.

With s_t ~ Gamma(m_t, rate Z_t), the weight of a history is a product over nodes:

    exp(-Σ_t s_t f(degree before slot t)) / s[first slot] * Π_self-loops f(k) / f(k + 1)

So a swap concerns at most four nodes, and of each only the edge ends between the two slots.
"""

import math
from typing import NamedTuple

import numpy as np

from retrograph.graph import Floats, Ints
from retrograph.jit import inner
from retrograph.methods.mcmc.memory import move_within

_EXACT = 31
_LONG_CROSSING = 2048
"""Swaps that shift more of a hub's record than this are tried the more rarely, which bounds their cost."""


class Slots(NamedTuple):
    """A chain's history, and the waiting times drawn for it. Nodes go by where their records begin."""

    records: Ints
    edge_at: Ints
    slot_of: Ints
    book: Ints
    clock: Floats
    """The sum of the waiting times from each slot to the end."""
    clock_low: Floats
    """What rounding took from `clock`; kept only for a steep kernel."""
    f: Floats
    shape: Floats
    changes: Ints
    """For each node of a swap: its record, its ends up to a and before b, and the change in between."""


class Rules(NamedTuple):
    """What holds for all swaps of one sweep of one component."""

    opening: int
    """The slot of the first edge, or -1 where growth starts from a seed."""
    root: int
    gamma: float
    steep: bool
    monotone: bool
    loops: bool


@inner
def _waited(s: Slots, steep: bool, a: int, b: int) -> float:
    """The time from just after slot a to just after slot b."""
    gap = s.clock[a + 1] - s.clock[b + 1]
    return gap + (s.clock_low[a + 1] - s.clock_low[b + 1]) if steep else gap


@inner
def _first_but(book: Ints, node: int, slot: int) -> int:
    return book[node + 1 + (book[node + 1] == slot)]


@inner
def _ends_before(book: Ints, node: int, slot: int) -> int:
    base, left = node + 1, book[node] + 1
    while left > 1:
        half = left >> 1
        base += half * (book[base + half - 1] < slot)
        left -= half
    return base - node - 1


@inner
def _arrival_odds(s: Slots, r: Rules, a: int, b: int, u: int, v: int, x: int, y: int) -> float:
    """The factor from nodes whose first slot changes; 0 if the swap would leave an edge unattached."""
    book = s.book
    if a == r.opening:
        if x == y or (r.root >= 0 and x != r.root and y != r.root):
            return 0.0
        if u != x and u != y and v != x and v != y and min(book[u + 2], book[v + 2]) >= b:
            return 0.0
    elif min(book[x + 1], book[y + 1]) >= a:
        return 0.0
    old = new = 1.0
    for w in (u, v):
        if book[w + 1] == a and w != x and w != y:
            first = min(book[w + 2], b)
            if first < b:  # w now arrives by that edge, whose other end must be there
                other = s.records[s.edge_at[first], 0] - w + s.records[s.edge_at[first], 1]
                if other != x and other != y and _first_but(book, other, a) >= first:
                    return 0.0
            old *= _waited(s, r.steep, a - 1, a)
            new *= _waited(s, r.steep, first - 1, first)
    for w in (x, y):
        if book[w + 1] > a:
            old *= _waited(s, r.steep, book[w + 1] - 1, book[w + 1])
            new *= _waited(s, r.steep, a - 1, a)
    return old / new


@inner
def _loop_term(shape: Floats, k: int) -> float:
    return shape[k] - shape[k + 1]


@inner
def _node_cost(s: Slots, r: Rules, row: int, a: int, b: int, detail: int) -> tuple[float, float]:
    """What a node's log weight loses, and a bound on the error of that.

    Degrees are taken in blocks of a share 2 ** -detail of their size. Within a block the kernel's
    differences lie between those at its two ends, so a hub costs a few terms and not thousands.
    """
    node, k, last, change = s.changes[row, 0], s.changes[row, 1], s.changes[row, 2], s.changes[row, 3]
    cost = error = 0.0
    since = a
    while k <= last:
        top = min(k + (max(k - 4, 0) >> detail), last)
        until = min(s.book[node + 1 + top], b)
        half = 0.5 * _waited(s, r.steep, since, until)
        near, far = s.f[k + change] - s.f[k], s.f[top + change] - s.f[top]
        cost += (near + far) * half
        error += abs(near - far) * half
        if r.loops:
            if top > k:
                error += 2 * abs(r.gamma * (_loop_term(s.shape, k - 2) - _loop_term(s.shape, top + 2)))
            elif k + 1 < last and until == s.book[node + 2 + k]:
                cost += r.gamma * (_loop_term(s.shape, k) - _loop_term(s.shape, k + change))
        since, k = until, top + 1
    return cost, error


@inner
def _list_changes(
    s: Slots, r: Rules, a: int, b: int, u: int, v: int, x: int, y: int
) -> tuple[int, int, float]:
    """Returns the nodes listed, the ends that they cross, and the log gain of self-loops that move."""
    count = crossed = 0
    gain = 0.0
    nodes = (u, v, x, y)
    for i in range(4):
        w = nodes[i]
        change = (w == x) + (w == y) - (w == u) - (w == v)
        if change == 0 or (i == 1 and w == u) or (i >= 2 and (w in (u, v))) or (i == 3 and w == x):
            continue
        k, last = _ends_before(s.book, w, a + 1), _ends_before(s.book, w, b)
        if u == v == w:
            gain += _loop_term(s.shape, last + change) - _loop_term(s.shape, k - 2)
        if x == y == w:
            gain += _loop_term(s.shape, k + change - 2) - _loop_term(s.shape, last)
        s.changes[count, 0], s.changes[count, 1], s.changes[count, 2], s.changes[count, 3] = (
            w,
            k,
            last,
            change,
        )
        count += 1
        crossed += last - k
    return count, crossed, r.gamma * gain


@inner
def _apply(s: Slots, count: int, a: int, b: int) -> None:
    for row in range(count):
        base, change = s.changes[row, 0] + 1, s.changes[row, 3]
        k, last = base + s.changes[row, 1], base + s.changes[row, 2]
        if last > k:
            move_within(s.book, k + change, k, last - k)
        if change < 0:
            s.book[last + change] = s.book[last - 1] = b
        else:
            s.book[k] = s.book[k + change - 1] = a
    early, late = s.edge_at[a], s.edge_at[b]
    s.edge_at[a], s.edge_at[b] = late, early
    s.slot_of[early], s.slot_of[late] = b, a


@inner
def try_swap(s: Slots, r: Rules, a: int, b: int, early: int, late: int, rng: np.random.Generator) -> None:
    """Slots a < b hold these edges. The pair must have been chosen without regard to the history."""
    u, v, x, y = s.records[early, 0], s.records[early, 1], s.records[late, 0], s.records[late, 1]
    odds = _arrival_odds(s, r, a, b, u, v, x, y)
    if not odds > 0:
        return
    count, crossed, gain = _list_changes(s, r, a, b, u, v, x, y)
    if crossed > _LONG_CROSSING and rng.random() * crossed > _LONG_CROSSING:
        return
    allowance = gain + math.log(odds / (1 - rng.random()))
    detail = 1 if r.monotone else _EXACT
    while True:
        cost = error = 0.0
        for row in range(count):
            own_cost, own_error = _node_cost(s, r, row, a, b, detail)
            cost, error = cost + own_cost, error + own_error
        if cost + error < allowance:
            _apply(s, count, a, b)
            return
        if not cost - error < allowance:
            return
        detail += 2
