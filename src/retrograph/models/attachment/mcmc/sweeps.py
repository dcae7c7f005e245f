"""The slot-swap chain: which swaps are proposed, and the loop around them."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Self

import numpy as np

from retrograph.core.components import Component, adjacency
from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, kernel, lean_kernel, outlined
from retrograph.core.memory import pointer, pointers, prefetch
from retrograph.evidence.dated_order import DatedOrder, set_windows
from retrograph.models.attachment.mcmc.layout import FIRST_SLOT, LOOPS, ROOT, SEEDED, Layout, Start
from retrograph.models.attachment.mcmc.swaps import DATED_EDGES, DATED_NODES, UNDATED, Rules, Slots, try_swap
from retrograph.models.attachment.mcmc.weights import (
    Profile,
    count_all,
    count_prefix,
    exact_sum,
    fill_z,
    new_profile,
    redraw_gamma,
    set_kernel,
)

_SWEEPS_A_DRAW = 2
_WINDOW = 256
"""How far apart in the layout two edges may be to count as alike."""
_PREFIX_SHRINKS = 8
_PLAIN_DEGREE = 48
_DATED_EFFORT = 2
"""Swaps offered to dated items in a sweep, for each edge."""
_BATCH = 64
_NEVER = np.iinfo(np.int32).max


@dataclass
class SwapChain:
    """One chain. Everything in it before the history is shared with the others."""

    net: Layout
    records: Ints
    plain: Ints
    arcs: Ints
    roots: Ints
    free: bool
    dated: int
    order: DatedOrder
    """Of edges, or of the nodes' records. Each chain has its own room to work in it."""
    edge_at: Ints
    book: Ints
    """For each node a record: its degree, the slots of its edge ends in rising order, and _NEVER.

    A self-loop is there twice, and a seed's ends are at slot -1.
    """
    gamma: float
    rng: np.random.Generator

    def advance(self, draws: int) -> tuple[Self, Ints, Floats]:
        n_edges, p = len(self.edge_at), new_profile(self.net)
        slot_of = np.empty(n_edges, np.int32)
        slot_of[self.edge_at] = np.arange(n_edges, dtype=np.int32)
        clock, clock_low = np.empty((2, n_edges + 1))
        state = (self.records, self.plain, self.arcs, self.edge_at, slot_of, self.book, clock, clock_low)
        window = np.full(
            2 * n_edges if self.dated == DATED_EDGES else len(self.book) * bool(self.dated), -np.inf
        )
        window[slice(1, None, 2) if self.dated != DATED_NODES else self.records + 1] = np.inf
        slots = Slots(*state, p.f, self.net.shape, np.empty(16, np.int64), np.empty(_BATCH, np.int64), window)
        drawn, trace = np.empty((draws, n_edges), np.int32), np.empty((draws, 2))
        _advance(
            self.net,
            self.roots,
            slots,
            p,
            self.gamma,
            self.free,
            self.dated,
            self.order,
            self.rng,
            drawn,
            trace,
        )
        self.gamma = float(trace[-1, 1])
        return self, drawn, trace


def swap_chains(net: Layout, parts: Sequence[Component], starts: list[Start], free: bool) -> list[SwapChain]:
    degree = np.bincount(net.ends.ravel(), minlength=len(net.seed)) + net.seed
    first = np.concatenate([[0], np.cumsum(degree + 2)]).astype(np.int32)
    simple = (degree <= _PLAIN_DEGREE).astype(np.uint8)
    simple[net.ends[net.ends[:, 0] == net.ends[:, 1], 0]] = 0
    roots = np.where(net.parts[:-1, ROOT] < 0, -1, first[net.parts[:-1, ROOT]])
    common = (
        net,
        first[net.ends],
        simple[net.ends[:, 0]] & simple[net.ends[:, 1]],
        _arcs(net, first),
        roots,
        free,
    )
    order = DatedOrder.of([part.edge_bounds for part in parts], [part.n_edges for part in parts])
    dated = DATED_EDGES
    if not len(order.item):
        order = DatedOrder.of([part.node_bounds for part in parts], [part.n_nodes for part in parts])
        order = order._replace(item=first[order.item].astype(np.int64))
        dated = DATED_NODES if len(order.item) else UNDATED
    chains = []
    for start in starts:
        book = np.full(first[-1], -1, np.int32)
        book[first[:-1]], book[first[1:] - 1] = degree, _NEVER
        _enter(net.ends, start.edge_at, first[:-1] + 1 + net.seed, book)
        chains.append(SwapChain(*common, dated, deepcopy(order), start.edge_at, book, start.gamma, start.rng))
    return chains


def _arcs(net: Layout, first: Ints) -> Ints:
    """For `Slots.arcs`. The places of a seed's ends name the node itself, which counts for nothing."""
    if not net.penalty.any():
        return first[:1]
    arcs, lists = np.repeat(first[:-1], np.diff(first)), adjacency(net.ends, len(net.seed))
    node = np.repeat(np.arange(len(net.seed)), np.diff(lists.start))
    place = first[node] + 1 + np.arange(len(node)) - lists.start[node]
    arcs[place] = np.where(net.ends[lists.edge, 0] == node, first[lists.neighbour], ~first[lists.neighbour])
    return arcs


@kernel
def _enter(ends: Ints, edge_at: Ints, cursor: Ints, book: Ints) -> None:
    for t in range(len(edge_at)):
        for side in range(2):
            v = ends[edge_at[t], side]
            book[cursor[v]] = t
            cursor[v] += 1


@inner
def _wind_clock(s: Slots, p: Profile, steep: bool, begin: int, end: int, rng: np.random.Generator) -> None:
    """Draw s_t ~ Gamma(m_t, rate Z_t), and sum them from the end. The first edge waits for 1."""
    high = low = 0.0
    s.clock[end] = s.clock_low[end] = 0.0
    z, before = pointer(p.z), pointer(p.before)
    for t in range(end - 1, begin - 1, -1):
        wait = 1.0
        if z[t] > 0:
            closes = min(before[2 * t], before[2 * t + 1]) > 0
            wait = -np.log((1 - rng.random()) * (1 - closes * rng.random())) / z[t]
        if steep:
            high, low = exact_sum(high, low, wait)
            s.clock_low[t] = low
        else:
            high += wait
        s.clock[t] = high


@outlined
def _swap_pairs(s: Slots, r: Rules, count: int, by_edge: bool, rng: np.random.Generator) -> None:
    """Memory is asked for ahead, as on a large graph waiting for it is most of the cost."""
    for i in range(count):
        edge = s.pairs[i] if by_edge else s.edge_at[s.pairs[i]]
        prefetch(s.book, s.records[2 * edge])
        prefetch(s.book, s.records[2 * edge + 1])
        prefetch(s.clock, s.slot_of[edge])
        prefetch(s.edge_at, s.slot_of[edge])
    for i in range(0, count, 2):
        one, other = s.pairs[i], s.pairs[i + 1]
        if not by_edge:
            one, other = s.edge_at[one], s.edge_at[other]
        early = one if s.slot_of[one] < s.slot_of[other] else other
        try_swap(s, r, early, one + other - early, rng.random())


@outlined
def _propose(
    s: Slots, r: Rules, begin: int, end: int, step: int, by_edge: bool, rng: np.random.Generator
) -> None:
    """Pair each edge with a like one, near in the layout; or every step-th slot with an earlier one."""
    count = 0
    for i in range(1 + int(step * rng.random()), end - begin, step):
        uniform = rng.random()
        back = int(uniform * (min(i, _WINDOW) if by_edge else i * uniform))
        s.pairs[count], s.pairs[count + 1] = begin + i - 1 - back, begin + i
        count += 2
        if count == _BATCH or i + step >= end - begin:
            _swap_pairs(s, r, count, by_edge, rng)
            count = 0


@outlined
def _move_dated(
    s: Slots, r: Rules, order: DatedOrder, part: int, begin: int, end: int, rng: np.random.Generator
) -> None:
    """Renew the windows, and offer each dated edge, or each dated node's first, any other slot in its own.

    They can only move between each other, so together they drift slowly, and get many rounds.
    """
    count = order.start[part + 1] - order.start[part]
    parity = int(2 * rng.random())
    for turn in range(min(1 + _DATED_EFFORT * (end - begin) // count, count * count)):
        for i in range(order.start[part], order.start[part + 1]):
            order.time[i] = s.slot_of[order.item[i]] if r.dated == DATED_EDGES else s.book[order.item[i] + 1]
        set_windows(order, part, turn + parity, rng)
        for i in range(order.start[part], order.start[part + 1]):
            at = order.item[i] * (2 if r.dated == DATED_EDGES else 1)
            s.window[at], s.window[at + 1] = order.lower[i], order.upper[i]
        for i in range(order.start[part], order.start[part + 1]):
            low, high = max(order.lower[i], begin), min(order.upper[i], end - 1)
            now = s.slot_of[order.item[i]] if r.dated == DATED_EDGES else s.book[order.item[i] + 1]
            if r.dated == DATED_NODES:  # it stays the node's first edge
                high = min(high, s.book[order.item[i] + 2] - 1)
            slot = int(low + rng.random() * (high + 1 - low))
            if low <= now <= high and slot != now:
                s.pairs[0], s.pairs[1] = now, slot
                _swap_pairs(s, r, 2, False, rng)


@inner
def _sweep(
    net: Layout,
    s: Slots,
    p: Profile,
    r: Rules,
    part: int,
    edge_at: Ints,
    order: DatedOrder,
    rng: np.random.Generator,
) -> None:
    """Sweep all slots once, and then ever shorter prefixes ever more often: early slots mix slowest."""
    begin, end = int(net.parts[part, FIRST_SLOT]), int(net.parts[part + 1, FIRST_SLOT])
    stop, rounds = end, 1
    while stop - begin >= 2:
        whole = stop == end
        for _ in range(rounds):
            if not whole:
                count_prefix(net, edge_at, p, begin, stop)
            fill_z(net.parts, net.seed, p, part, stop, r.steep)
            _wind_clock(s, p, r.steep, begin, stop, rng)
            if whole and r.dated != UNDATED:
                _move_dated(s, r, order, part, begin, end, rng)
            for turn in range(3 if whole else 1):
                _propose(s, r, begin, stop, 2 if whole and turn == 0 else 1, turn > 0, rng)
        stop, rounds = begin + (stop - begin) // _PREFIX_SHRINKS, rounds if whole else 2 * rounds


@lean_kernel
def _advance(
    net: Layout,
    roots: Ints,
    arrays: Slots,
    p: Profile,
    gamma: float,
    free: bool,
    dated: int,
    order: DatedOrder,
    rng: np.random.Generator,
    drawn: Ints,
    trace: Floats,
) -> None:
    s = pointers(arrays)
    picks = count_all(net, arrays.edge_at, p)
    for draw in range(len(drawn)):
        steep = set_kernel(net.shape, gamma, p.f)
        for _ in range(_SWEEPS_A_DRAW):
            for part in range(len(roots)):
                opening = -1 if net.parts[part, SEEDED] else int(net.parts[part, FIRST_SLOT])
                loops = net.parts[part, LOOPS] > 0
                own = dated if order.start[part] < order.start[part + 1] else UNDATED
                r = Rules(
                    opening, int(roots[part]), gamma, steep, net.monotone, loops, net.penalty[part], own
                )
                _sweep(net, s, p, r, part, arrays.edge_at, order, rng)
            picks = count_all(net, arrays.edge_at, p)
        gamma, weight = redraw_gamma(net, p, picks, gamma, 1.0, free, rng)
        trace[draw, 0], trace[draw, 1] = weight, gamma
        for e in range(drawn.shape[1]):
            drawn[draw, e] = s.slot_of[e]
