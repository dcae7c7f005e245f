"""What a node does with its messages.

In a time in which the network gains edges at the rate Z, a history has the weight exp(-∫ Z) Π 1/Z, with the
product over the closures. With Z replaced by its mean in that product, to first order, the weight is a
product over nodes and edges. A node with n ≥ 1 edges pays the `EXPOSURE` times f(n), for which it takes the
line that fits best where its n is likely to be. Only its first edge then differs from the others.

A message is two curves over the bins of time, oldest first: the weight of all that lies behind the sender if
the edge arrives then and is the sender's *first*, and if it is *later*. Of two events in one bin, either is
the earlier by half.
"""

import math
from typing import NamedTuple

from retrograph.core.components import Adjacency
from retrograph.core.estimate import TAIL
from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, lean_kernel, outlined, wide
from retrograph.core.lanes import (
    LANES,
    Lanes,
    after,
    at_least,
    at_most,
    before,
    exp,
    filled,
    interpolated,
    load,
    peak,
    store,
    total,
)
from retrograph.core.memory import pointer, pointers, prefetch

INWARD, OUTWARD, LAST = range(3)
"""The sweeps. The last is outward too, and leaves the intervals and what the draws need."""
DURATION, EXPOSURE, CLOSING, OPENING, UNOPENED, MIDDLE, WIDTH = range(7)
"""Rows of `State.bins`. The weights of a closure and of a first edge include the duration. With cycles there
may seem to be several first edges, and `UNOPENED` discounts the late ones. The last two rows are in ranks."""
EDGES, CLOSURES, OPENINGS, Z = range(4)
"""Rows of the sums that an outward sweep adds up."""
MEAN, VARIANCE, LOW, HIGH, FIRST = range(5)
"""Rows of `State.of_edges` and `State.of_nodes`."""

_NOTHING = 1e-130
"""The least weight. Its square and that square's inverse are within range."""
_MOST_EXPONENT = 280.0
_TILT = 2.0
"""A small node's line leans this far toward its chord. Its edges are less certain than the line supposes, and
below a falling kernel a tangent lets them run away. Twice as much makes intervals too narrow at γ = -1."""
_AHEAD = 6
"""Messages are asked for this many edges before they are needed."""


class State(NamedTuple):
    lists: Adjacency
    seed: Ints
    root: int
    f: Floats
    bins: Floats
    line: Ints
    """By node: where its two rows of `lines` begin. Nodes of one or two edges share those at 0."""
    lines: Floats
    """What a node's first edge, and each later one, adds to its attraction."""
    damping: float
    messages: Ints
    """Two rows an edge. Its ends take turns, so it holds only the message that was sent last."""
    chances: Floats
    """The same memory: what the last sweep leaves there for the draws. Two rows an edge, and then a third."""
    edge_date: Ints
    node_date: Ints
    """The row of `factors` and of `dated` that each has, or else 0."""
    factors: Floats
    dated: Floats
    """The dates' factors on the times, and the beliefs of what has one."""
    of_edges: Floats
    of_nodes: Floats


@outlined
def _paid(lines: Floats, row: int, bins: Floats) -> Lanes:
    """What an edge is spared by coming only at each time."""
    spared = before(load(lines, row) * load(bins, EXPOSURE))
    return exp(at_most(at_least(spared, -_MOST_EXPONENT), _MOST_EXPONENT))


@outlined
def _summarise(bins: Floats, belief: Lanes, last: bool, table: Floats, i: int) -> None:
    middle, width = load(bins, MIDDLE), load(bins, WIDTH)
    mean = total(belief * middle)
    table[MEAN, i] = mean
    between, within = total(belief * (middle - mean) * (middle - mean)), total(belief * width * width) / 12
    table[VARIANCE, i] = variance = between + within * within / (within + between + _NOTHING)
    if last:
        below = before(belief)
        for side in range(2):
            share = (TAIL + side * (1 - 2 * TAIL) - below) / at_least(belief, _NOTHING) + 0.5
            reach = total(width * at_most(at_least(share, 0.0), 1.0)) - mean
            table[LOW + side, i] = mean + reach * math.sqrt(variance / (between + within + _NOTHING))


@inner
def _received(s: State, v: int, w: int, e: int, phi: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """An edge's weight at each time as a closure, as its other end's first, as v's, and as both ends'."""
    first, later = load(s.messages, 2 * e), load(s.messages, 2 * e + 1)
    if w == v:
        first, later = filled(0.0), phi
    if s.edge_date[e]:
        first, later = first * load(s.factors, s.edge_date[e]), later * load(s.factors, s.edge_date[e])
    duration = load(s.bins, DURATION)
    return (
        later * load(s.bins, CLOSING),
        first * duration * (w != s.root),
        later * duration * ((v != s.root) & (w != v)),
        first * load(s.bins, OPENING) * ((s.root < 0) | (v == s.root) | (w == s.root)),
    )


@lean_kernel
def visit(s: State, begin: int, end: int, sweep: int, sums: Floats) -> None:
    """Each node sends to its inner neighbours, or to the outer ones."""
    (start, neighbour, edge), n_ends, messages = pointers(s.lists), len(s.lists.edge), pointer(s.messages)
    plain_first, plain_later = _paid(s.lines, wide(0), s.bins), _paid(s.lines, wide(1), s.bins)
    for step in range(end - begin):
        v = end - 1 - step if sweep == INWARD else begin + step
        low, high, seeded = start[v], start[v + 1], s.seed[v] > 0
        line, waiting, phi = wide(s.line[v]), plain_first, plain_later
        if line:
            waiting, phi = _paid(s.lines, line, s.bins), _paid(s.lines, line + 1, s.bins)
        if s.node_date[v]:
            waiting = waiting * load(s.factors, s.node_date[v])
        # Each edge's odds of being the first. The greatest are kept apart, so that they can be left out.
        best = others = filled(0.0)
        for i in range(low, high):
            ahead = i - _AHEAD if sweep == INWARD else i + _AHEAD
            if 0 <= ahead < n_ends:
                for word in range(0, 2 * LANES, 16):
                    prefetch(messages, 2 * LANES * edge[ahead] + word)
            if i > low and edge[i] == edge[i - 1]:
                continue
            closes, brings, arrives, opens = _received(s, v, neighbour[i], edge[i], phi)
            to_come = at_least(after(phi * (closes + brings)), _NOTHING)
            odds = (arrives + opens) / to_come
            best, others = at_least(best, odds), others + at_most(best, odds)
            waiting = waiting * to_come
            waiting = at_least(waiting * (1 / peak(waiting)), _NOTHING**2)
        if seeded:
            waiting = filled(0.0)
        birth, grown = waiting * (best + others), filled(0.0)
        birth = birth * (1 / (total(birth) + _NOTHING**2))
        for i in range(low, high):
            w, e = neighbour[i], edge[i]
            if sweep == INWARD and w >= v:
                break
            closes, brings, arrives, opens = _received(s, v, w, e, phi)
            to_come = at_least(after(phi * (closes + brings)), _NOTHING)
            first = waiting / to_come
            by_others = first * (others + (best - (arrives + opens) / to_come))
            later = phi if seeded else phi * before(by_others)
            scale = 1 / (peak(at_least(first, later)) + _NOTHING**2)
            first, later = first * scale, later * scale
            if (sweep == INWARD) == (w < v):
                store(s.messages, 2 * e, first)
                store(s.messages, 2 * e + 1, later)
            if sweep == INWARD:
                continue
            belief = later * (closes + brings) + first * (arrives + opens)
            share = 1 / (total(belief) + _NOTHING**2)
            grown = grown + later * (closes + brings) * share
            if w < v or (w == v and i > low and e == edge[i - 1]):
                store(sums, EDGES, load(sums, EDGES) + belief * share)
                store(sums, CLOSURES, load(sums, CLOSURES) + later * closes * share)
                opening = first * opens * load(s.bins, UNOPENED) * share
                store(sums, OPENINGS, load(sums, OPENINGS) + opening)
                if s.edge_date[e]:
                    store(s.dated, s.edge_date[e], belief * share)
                s.of_edges[FIRST, e] = total(opening)
                _summarise(s.bins, belief * share, sweep == LAST, s.of_edges, e)
            if sweep == LAST:
                theirs = _paid(s.lines, s.line[w] + 1, s.bins) if s.line[w] else plain_later
                theirs = theirs * load(s.factors, s.edge_date[e])
                closing = phi * theirs * load(s.bins, CLOSING)
                brought = first * theirs * load(s.bins, DURATION) * (v != s.root)
                still = brought + by_others * scale * after(closing)
                chance = at_most(brought / (after(still) + 0.5 * brought + _NOTHING**2), 1.0)
                store(s.chances, 2 * e if w < v else n_ends + e, chance)
                if w <= v:
                    store(s.chances, 2 * e + 1, closing / (after(closing) + 0.5 * closing + _NOTHING**2))
        if sweep == INWARD:
            continue
        if sweep == LAST:
            _summarise(s.bins, birth, sweep == LAST, s.of_nodes, v)
            continue
        if s.node_date[v]:
            store(s.dated, s.node_date[v], birth)
        there = filled(1.0) if seeded else before(birth)
        count = high - low - (not seeded)
        gained = at_most(before(grown) / (there + _NOTHING), count)
        own, slope = load(s.lines, 0), load(s.lines, 1)
        if line:
            apart = gained * (max(count - 1, 0) / max(count, 1))
            degree = apart + max(s.seed[v], 1)
            level = interpolated(s.f, degree)
            slope = interpolated(s.f, degree + 1.0) - level
            own = level - slope * apart
            if not seeded:
                tilt = ((s.f[count + 1] - s.f[1]) / count - slope) * (_TILT / (4 + count))
                own, slope = own - tilt * gained, slope + tilt
            store(s.lines, line, own + s.damping * (load(s.lines, line) - own))
            store(s.lines, line + 1, slope + s.damping * (load(s.lines, line + 1) - slope))
        store(sums, Z, load(sums, Z) + there * (own + slope * gained))
