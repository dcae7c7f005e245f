"""The slot-swap chain: which swaps are proposed, and the loop around them."""

import os
from dataclasses import dataclass
from typing import Self

import numpy as np

from retrograph.graph import Floats, Ints
from retrograph.jit import inner, lean_kernel, outlined
from retrograph.methods.mcmc.layout import FIRST_SLOT, LOOPS, SEEDED, Network
from retrograph.methods.mcmc.memory import prefetch
from retrograph.methods.mcmc.swaps import Rules, Slots, try_swap
from retrograph.methods.mcmc.weights import (
    Profile,
    count_all,
    count_degrees,
    exact_sum,
    fill_z,
    new_profile,
    redraw_gamma,
    set_kernel,
)

SWEEPS_A_DRAW = int(os.environ.get("THIN", 3))
TUNE = np.array([float(x) for x in os.environ.get("TUNE", "1,0.3,256,0.6,2,4,1").split(",")])
_BATCH = 32


@dataclass
class SwapChain:
    """One chain. Everything in it but the history, γ and the stream is shared with the others."""

    net: Network
    records: Ints
    roots: Ints
    edge_at: Ints
    book: Ints
    gamma: float
    free: bool
    rng: np.random.Generator

    def advance(self, draws: int) -> tuple[Self, Ints, Floats]:
        """Returns the chain, each draw's slots, and each draw's log weight and γ."""
        n_edges, p = len(self.edge_at), new_profile(self.net)
        slot_of = np.empty(n_edges, np.int32)
        slot_of[self.edge_at] = np.arange(n_edges, dtype=np.int32)
        clock, clock_low = np.empty((2, n_edges + 1))
        changes, pairs = np.empty((4, 4), np.int64), np.empty((_BATCH, 2), np.int64)
        slots = Slots(
            self.records, self.edge_at, slot_of, self.book, clock, clock_low, p.f, self.net.shape, changes
        )
        drawn, trace = np.empty((draws, n_edges), np.int32), np.empty((draws, 2))
        _advance(
            self.net,
            self.roots,
            slots,
            p,
            pairs,
            self.gamma,
            self.free,
            self.rng,
            drawn,
            trace,
            TUNE,
            SWEEPS_A_DRAW,
        )
        self.gamma = float(trace[-1, 1])
        return self, drawn, trace


@inner
def _wind_clock(s: Slots, p: Profile, steep: bool, begin: int, end: int, rng: np.random.Generator) -> None:
    """Draw s_t ~ Gamma(m_t, rate Z_t), and sum them from the end. The first edge waits for 1."""
    high = low = 0.0
    s.clock[end] = s.clock_low[end] = 0.0
    for t in range(end - 1, begin - 1, -1):
        wait = 1.0
        if p.z[t] > 0:
            closes = min(p.before[t, 0], p.before[t, 1]) > 0
            wait = -np.log((1 - rng.random()) * (1 - closes * rng.random())) / p.z[t]
        if steep:
            high, low = exact_sum(high, low, wait)
            s.clock_low[t] = low
        else:
            high += wait
        s.clock[t] = high


@outlined
def _swap_pairs(s: Slots, r: Rules, pairs: Ints, count: int, by_edge: bool, rng: np.random.Generator) -> None:
    """Pairs of edges, or of slots. Memory is asked for ahead, as waiting for it is most of the cost."""
    for i in range(count):
        for side in range(2):
            edge = pairs[i, side] if by_edge else s.edge_at[pairs[i, side]]
            prefetch(s.book, s.records[edge, 0])
            prefetch(s.book, s.records[edge, 1])
            slot = s.slot_of[edge]
            prefetch(s.clock, slot)
            prefetch(s.edge_at, slot)
    for i in range(count):
        one, other = pairs[i, 0], pairs[i, 1]
        if by_edge:
            early, late = (one, other) if s.slot_of[one] < s.slot_of[other] else (other, one)
            a, b = s.slot_of[early], s.slot_of[late]
        else:
            a, b, early, late = one, other, s.edge_at[one], s.edge_at[other]
        try_swap(s, r, a, b, early, late, rng)


@inner
def _propose(
    s: Slots,
    r: Rules,
    pairs: Ints,
    begin: int,
    end: int,
    share: float,
    by_edge: bool,
    rng: np.random.Generator,
    tune,
) -> None:
    """Pair a share of the edges with an edge nearby in the layout, or of the slots with an earlier one."""
    place, count = 1 + rng.random() / share, 0
    while place < end - begin:
        i = int(place)
        uniform = rng.random()
        reach = min(i, tune[2]) * uniform if by_edge else tune[3] * i * uniform * uniform
        if by_edge or i > 8:
            back = int(reach)
        else:
            back = int(i * uniform * uniform)
        pairs[count, 0], pairs[count, 1] = begin + i - 1 - back, begin + i
        count += 1
        place += (0.5 + rng.random()) / share
        if count == len(pairs) or place >= end - begin:
            _swap_pairs(s, r, pairs, count, by_edge, rng)
            count = 0


@lean_kernel
def _advance(
    net: Network,
    roots: Ints,
    s: Slots,
    p: Profile,
    pairs: Ints,
    gamma: float,
    free: bool,
    rng: np.random.Generator,
    drawn: Ints,
    trace: Floats,
    tune,
    thin,
) -> None:
    picks = count_all(net, s.edge_at, p)
    for draw in range(len(drawn)):
        steep = set_kernel(net.shape, gamma, p.f)
        for _ in range(thin):
            for part in range(len(roots)):
                row = net.parts[part]
                begin, end = int(row[FIRST_SLOT]), int(net.parts[part + 1, FIRST_SLOT])
                r = Rules(
                    -1 if row[SEEDED] else begin, int(roots[part]), gamma, steep, net.monotone, row[LOOPS] > 0
                )
                length, rounds, whole = end - begin, 1.0, True
                while length >= 2:
                    for _ in range(int(rounds)):
                        if not whole:
                            for t in range(begin, begin + length):
                                for side in range(2):
                                    v = net.ends[s.edge_at[t], side]
                                    p.degree[v] = net.seed[v]
                            count_degrees(
                                net.ends, s.edge_at, p.degree, p.before, net.shape, begin, begin + length
                            )
                        fill_z(net.parts, net.seed, p, part, begin + length, steep)
                        _wind_clock(s, p, steep, begin, begin + length, rng)
                        for by_edge in range(1 + whole):
                            share = tune[0] if by_edge else tune[1] if whole else tune[6]
                            if share > 0:
                                _propose(s, r, pairs, begin, begin + length, share, by_edge > 0, rng, tune)
                    length, rounds, whole = int(length / tune[5]), rounds * (1 if whole else tune[4]), False
            picks = count_all(net, s.edge_at, p)
        gamma, weight = redraw_gamma(net, p, picks, gamma, 1.0, free, rng)
        trace[draw, 0], trace[draw, 1] = weight, gamma
        for e in range(len(s.slot_of)):
            drawn[draw, e] = s.slot_of[e]
