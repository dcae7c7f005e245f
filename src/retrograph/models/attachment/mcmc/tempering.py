"""Parallel tempering, for small graphs whose posterior has modes that slot swaps cannot pass between.

Replicas sample P ** power, for powers from 0 (all histories alike) to 1, and neighbours trade places
in alternating pairs. The ladder is tuned to equal rejection rates, after Syed, Bouchard-Côté,
Deligiannidis and Doucet (J. R. Stat. Soc. B 84, 2022).
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, lean_kernel
from retrograph.models.attachment.mcmc.bubbles import bubble
from retrograph.models.attachment.mcmc.layout import Layout, Start
from retrograph.models.attachment.mcmc.riffles import Riffles, new_riffles, riffle, set_scale
from retrograph.models.attachment.mcmc.weights import (
    Profile,
    count_all,
    log_weight,
    new_profile,
    redraw_gamma,
    set_kernel,
)

TUNING_DRAWS = 32
_SCANS_A_DRAW = 8
_RUNGS_A_REJECTION = 2
_EDGES_A_BUBBLE = 12
_EDGES_A_RIFFLE = 4


class _Ladder(NamedTuple):
    powers: Floats
    replica_at: Ints
    rejected: Floats
    """Between each rung and the next, summed over scans."""
    edge_at: Ints
    """A row for each replica."""
    gammas: Floats
    weights: Floats


@dataclass
class TemperedChain:
    net: Layout
    free: bool
    ladder: _Ladder
    rng: np.random.Generator
    riffles: Riffles
    done: int = 0

    def advance(self, draws: int) -> tuple[Self, Ints, Floats]:
        drawn, trace = np.empty((draws, len(self.net.ends)), np.int32), np.empty((draws, 2))
        p, taken = new_profile(self.net), 0
        while taken < draws:
            tuning = self.done < TUNING_DRAWS
            some = slice(taken, taken + 1 if tuning else draws)
            _advance(self.net, self.ladder, self.riffles, p, self.free, self.rng, drawn[some], trace[some])
            self.done, taken = self.done + some.stop - taken, some.stop
            if tuning and self.done.bit_count() == 1:
                self.ladder = _tuned(self.ladder, _SCANS_A_DRAW * max(self.done // 2, 1))
        return self, drawn, trace


def tempered_chains(net: Layout, starts: list[Start], free: bool) -> list[TemperedChain]:
    powers = np.linspace(0, 1, _first_rungs(len(net.ends))) ** 2
    chains = []
    for edge_at, gamma, rng in starts:
        ladder = _ladder(powers, np.tile(edge_at, (len(powers), 1)), np.full(len(powers), gamma))
        chains.append(TemperedChain(net, free, ladder, rng, new_riffles(net, rng)))
    return chains


def draw_cost(n_edges: int) -> float:
    """Roughly, in draws of the slot-swap chain."""
    return _first_rungs(n_edges) * _SCANS_A_DRAW * (3 + n_edges // _EDGES_A_BUBBLE) / 12


def _first_rungs(n_edges: int) -> int:
    return 2 + int(2 * math.sqrt(n_edges))


def _ladder(powers: Floats, edge_at: Ints, gammas: Floats) -> _Ladder:
    rungs = len(powers)
    return _Ladder(powers, np.arange(rungs), np.zeros(rungs - 1), edge_at, gammas, np.empty(rungs))


def _tuned(ladder: _Ladder, scans: int) -> _Ladder:
    barrier = np.concatenate([[0], np.cumsum(ladder.rejected / scans + 1e-3)])
    levels = np.linspace(0, barrier[-1], 3 + int(_RUNGS_A_REJECTION * barrier[-1]))
    nearest = ladder.replica_at[np.rint(np.interp(levels, barrier, np.arange(len(barrier)))).astype(int)]
    return _ladder(np.interp(levels, barrier, ladder.powers), ladder.edge_at[nearest], ladder.gammas[nearest])


@inner
def _exchange(ladder: _Ladder, parity: int, rng: np.random.Generator) -> None:
    for rung in range(len(ladder.rejected)):
        hot, cold = ladder.replica_at[rung], ladder.replica_at[rung + 1]
        gain = (ladder.powers[rung + 1] - ladder.powers[rung]) * (ladder.weights[hot] - ladder.weights[cold])
        chance = math.exp(min(gain, 0.0))
        ladder.rejected[rung] += 1 - chance
        if rung % 2 == parity and rng.random() < chance:
            ladder.replica_at[rung], ladder.replica_at[rung + 1] = cold, hot


@inner
def _move(
    net: Layout,
    riffles: Riffles,
    edge_at: Ints,
    p: Profile,
    gamma: float,
    power: float,
    rng: np.random.Generator,
) -> None:
    """Riffles are spent on the posterior itself, where they gain the most."""
    set_kernel(net.shape, gamma, p.f)
    for part in range(len(net.parts) - 1):
        for _ in range(2 + len(edge_at) // _EDGES_A_BUBBLE):
            bubble(net, part, edge_at, p, power, rng)
    if power == 1:
        log_weight(net, p, count_all(net, edge_at, p), gamma)
        set_scale(riffles, p)
        for _ in range(len(edge_at) // _EDGES_A_RIFFLE):
            riffle(net, riffles, edge_at, p, rng)


@lean_kernel
def _advance(
    net: Layout,
    ladder: _Ladder,
    riffles: Riffles,
    p: Profile,
    free: bool,
    rng: np.random.Generator,
    drawn: Ints,
    trace: Floats,
) -> None:
    for draw in range(len(drawn)):
        for scan in range(_SCANS_A_DRAW):
            for rung in range(len(ladder.powers)):
                i, power = ladder.replica_at[rung], ladder.powers[rung]
                edge_at, gamma = ladder.edge_at[i], ladder.gammas[i]
                _move(net, riffles, edge_at, p, gamma, power, rng)
                picks = count_all(net, edge_at, p)
                ladder.gammas[i], ladder.weights[i] = redraw_gamma(net, p, picks, gamma, power, free, rng)
            _exchange(ladder, scan % 2, rng)
        i = ladder.replica_at[-1]
        trace[draw, 0], trace[draw, 1] = ladder.weights[i], ladder.gammas[i]
        for t in range(drawn.shape[1]):
            drawn[draw, ladder.edge_at[i, t]] = t
