"""One Metropolis swap of two slots' edges, given the waiting times.

With s_t ~ Gamma(m_t, rate Z_t), the weight of a history is a product over nodes:

    exp(-Σ_t s_t f(degree before slot t)) / s[first slot] * Π_self-loops f(k) / f(k + 1)

So a swap concerns at most four nodes, and of each only the edge ends between the two slots.
"""

import math
from typing import NamedTuple

from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, outlined
from retrograph.core.memory import move_within

_EXACT = 31
_LONG_CROSSING = 2048
"""Swaps that shift more of a hub's record than this are tried the more rarely, which bounds their cost."""


class Slots(NamedTuple):
    """Pointers to a chain's history and waiting times. Nodes go by where their records begin."""

    records: Ints
    """The two nodes of each edge."""
    plain: Ints
    """Whether both nodes of an edge have few edges, and no self-loop."""
    arcs: Ints
    """Beside `book`: the record of each of a node's neighbours, inverted if that one is the older."""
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
    pairs: Ints
    """Edges, or slots, that are about to be proposed."""
    window: Floats
    """The first and last slot that the dates allow: at twice an edge's number, or at a node's record."""


class Rules(NamedTuple):
    """What holds for all swaps of one sweep of one component."""

    opening: int
    """The slot of the first edge, or -1 where growth starts from a seed."""
    root: int
    gamma: float
    steep: bool
    monotone: bool
    loops: bool
    penalty: float
    """For each arc that goes against the order of the nodes."""
    dated: int
    """Whether nothing has windows, or the edges, or the nodes."""


UNDATED, DATED_EDGES, DATED_NODES = range(3)


@inner
def _waited(s: Slots, steep: bool, a: int, b: int) -> float:
    """The time from just after slot a to just after slot b."""
    gap = s.clock[a + 1] - s.clock[b + 1]
    return gap + (s.clock_low[a + 1] - s.clock_low[b + 1]) if steep else gap


@inner
def _delayed_arrival(s: Slots, w: int, a: int, b: int, x: int, y: int) -> int:
    """Where node w arrives once its edge at a has gone to b; -1 if by an edge with neither end there."""
    first = min(s.book[w + 2], b) if (s.book[w + 1] == a) & (w != x) & (w != y) else a
    if (a < first) & (first < b):
        edge = s.edge_at[first]
        other = s.records[2 * edge] - w + s.records[2 * edge + 1]
        if (other != x) & (other != y) & (s.book[other + 1 + (s.book[other + 1] == a)] >= first):
            return -1
    return first


@inner
def _arrival_odds(s: Slots, r: Rules, a: int, b: int, u: int, v: int, x: int, y: int) -> float:
    """The factor from nodes whose first slot changes; 0 if the swap would leave an edge unattached."""
    if min(s.book[x + 1], s.book[y + 1]) >= a:
        return 0.0
    new = _delayed_arrival(s, u if s.book[u + 1] == a else v, a, b, x, y)
    if new < 0:
        return 0.0
    old = max(s.book[x + 1], s.book[y + 1], a)
    return _waited(s, r.steep, old - 1, old) / _waited(s, r.steep, new - 1, new)


@inner
def _opening_odds(s: Slots, r: Rules, a: int, b: int, u: int, v: int, x: int, y: int) -> float:
    """The same for the first slot, where two nodes arrive."""
    if x == y or (r.root >= 0 and x != r.root and y != r.root):
        return 0.0
    odds, earliest = 1.0, b
    for w, incoming in ((u, x), (v, y)):
        new, old = _delayed_arrival(s, w, a, b, x, y), s.book[incoming + 1]
        if new < 0:
            return 0.0
        odds *= _waited(s, r.steep, old - 1, old) / _waited(s, r.steep, new - 1, new)
        earliest = min(earliest, new)
    return odds if earliest < b else 0.0


@inner
def _exposure(s: Slots, node: int, a: int, b: int, leaves: int) -> float:
    """∫ over the waits from a to b of the difference in f that one edge makes, which `leaves` a or comes.

    It runs through the whole record, without a branch: for few edges that is quicker than a search.
    """
    total, since = 0.0, s.clock[a + 1]
    for k in range(1, s.book[node] + 1):
        until = s.clock[min(max(s.book[node + k + leaves], a), b) + 1]
        total += (s.f[k] - s.f[k - 1]) * (since - until)
        since = until
    return total


@inner
def _postpone(book: Ints, node: int, a: int, b: int) -> None:
    for i in range(node + 1, node + 1 + book[node]):
        book[i] = max(book[i], min(book[i + 1], b if book[i] >= a else -1))


@inner
def _bring_forward(book: Ints, node: int, a: int, b: int) -> None:
    floor = a
    for i in range(node + 1, node + 1 + book[node]):
        slot = book[i]
        book[i] = min(slot, floor if slot <= b else slot)
        floor = max(slot, a)


@inner
def _swap_plain(s: Slots, a: int, b: int, u: int, v: int, x: int, y: int, allowance: float) -> bool:
    """Four distinct nodes of few edges each, as most are."""
    cost = _exposure(s, x, a, b, 0) + _exposure(s, y, a, b, 0)
    if not cost - _exposure(s, u, a, b, 1) - _exposure(s, v, a, b, 1) < allowance:
        return False
    _postpone(s.book, u, a, b)
    _postpone(s.book, v, a, b)
    _bring_forward(s.book, x, a, b)
    _bring_forward(s.book, y, a, b)
    return True


@inner
def _ends_before(book: Ints, node: int, slot: int) -> int:
    base, left = node + 1, book[node] + 1
    while left > 1:
        half = left >> 1
        base += half * (book[base + half - 1] < slot)
        left -= half
    return base - node - 1


@inner
def _loop_term(shape: Floats, k: int) -> float:
    return shape[k] - shape[k + 1]


@inner
def _node_cost(s: Slots, r: Rules, row: int, a: int, b: int, detail: int) -> tuple[float, float]:
    """What a node's log weight loses, and a bound on the error of that.

    Degrees are taken in blocks of a share 2 ** -detail of their size. Within a block the kernel's
    differences lie between those at its two ends, so a hub costs a few terms and not thousands.
    """
    node, k, last, change = s.changes[row], s.changes[row + 1], s.changes[row + 2], s.changes[row + 3]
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
    """Returns the length of the list, the ends that are crossed, and the log gain of self-loops that move."""
    row = crossed = 0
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
        s.changes[row], s.changes[row + 1], s.changes[row + 2], s.changes[row + 3] = w, k, last, change
        row += 4
        crossed += last - k
    return row, crossed, r.gamma * gain


@inner
def _apply(s: Slots, length: int, a: int, b: int) -> None:
    for row in range(0, length, 4):
        base, change = s.changes[row] + 1, s.changes[row + 3]
        k, last = base + s.changes[row + 1], base + s.changes[row + 2]
        if last > k:
            move_within(s.book, k + change, k, last - k)
        if change < 0:
            s.book[last + change] = s.book[last - 1] = b
        else:
            s.book[k] = s.book[k + change - 1] = a


@inner
def _swap_any(
    s: Slots, r: Rules, a: int, b: int, u: int, v: int, x: int, y: int, allowance: float, luck: float
) -> bool:
    length, crossed, gain = _list_changes(s, r, a, b, u, v, x, y)
    if luck * crossed > _LONG_CROSSING:
        return False
    detail = 1 if r.monotone else _EXACT
    while True:
        cost, error = -gain, 0.0
        for row in range(0, length, 4):
            own_cost, own_error = _node_cost(s, r, row, a, b, detail)
            cost, error = cost + own_cost, error + own_error
        if cost + error < allowance:
            _apply(s, length, a, b)
            return True
        if not cost - error < allowance:
            return False
        detail += 2


@inner
def _arrival_after(book: Ints, w: int, a: int, b: int, nodes: tuple[int, int, int, int]) -> int:
    if (w == nodes[2]) | (w == nodes[3]):
        return min(book[w + 1], a)
    return min(book[w + 2], b) if ((w == nodes[0]) | (w == nodes[1])) & (book[w + 1] == a) else book[w + 1]


@outlined
def _more_against(book: Ints, arcs: Ints, a: int, b: int, nodes: tuple[int, int, int, int]) -> float:
    """How many more arcs go against the order of the nodes after a swap. One between movers is met twice."""
    total = 0.0
    for i in range(4):
        w = nodes[i]
        old, new = book[w + 1], _arrival_after(book, w, a, b, nodes)
        if old == new or (i % 2 == 1 and w == nodes[i - 1]):
            continue
        for j in range(w + 1, w + 1 + book[w]):
            other, sign = (arcs[j], 1) if arcs[j] >= 0 else (~arcs[j], -1)
            was, now = book[other + 1], _arrival_after(book, other, a, b, nodes)
            total += (int(sign * (new - now) > 0) - int(sign * (old - was) > 0)) * (
                1.0 if was == now else 0.5
            )
    return total


@outlined
def _nodes_keep_windows(book: Ints, window: Floats, a: int, b: int, nodes: tuple[int, int, int, int]) -> bool:
    kept = True
    for w in nodes:
        kept &= window[w] <= _arrival_after(book, w, a, b, nodes) <= window[w + 1]
    return kept


@inner
def try_swap(s: Slots, r: Rules, early: int, late: int, uniform: float) -> None:
    """The pair of edges, or of their slots, must have been chosen without regard to the history."""
    a, b = s.slot_of[early], s.slot_of[late]
    u, v, x, y = s.records[2 * early], s.records[2 * early + 1], s.records[2 * late], s.records[2 * late + 1]
    if r.dated == DATED_EDGES and (s.window[2 * early + 1] < b or s.window[2 * late] > a):
        return
    if r.dated == DATED_NODES and not _nodes_keep_windows(s.book, s.window, a, b, (u, v, x, y)):
        return
    odds = _opening_odds(s, r, a, b, u, v, x, y) if a == r.opening else _arrival_odds(s, r, a, b, u, v, x, y)
    if not odds > 0:
        return
    allowance = math.log(odds / (1 - uniform))
    if r.penalty > 0:
        allowance -= r.penalty * _more_against(s.book, s.arcs, a, b, (u, v, x, y))
    if s.plain[early] & s.plain[late] & (not r.steep) & (u != x) & (u != y) & (v != x) & (v != y):
        accepted = _swap_plain(s, a, b, u, v, x, y, allowance)
    else:
        luck = (int(uniform * 2.0**53) & 0xFFFF) / 2**16  # its last bits, as a second random number
        accepted = _swap_any(s, r, a, b, u, v, x, y, allowance, luck)
    if accepted:
        s.edge_at[a], s.edge_at[b] = late, early
        s.slot_of[early], s.slot_of[late] = b, a
