"""A sweep of every move, and an exact draw of the times for the forest that results."""

import math
from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, lean_kernel, wide
from retrograph.models.noisy_tree.cycles import CUTS, recut_cycles
from retrograph.models.noisy_tree.forest import (
    DEGREE,
    EDGE,
    HEAD_START,
    PARENT,
    SIZE,
    ForestGraph,
    Weights,
    errs,
)
from retrograph.models.noisy_tree.origins import list_upwards, redraw_origins, weigh_origins
from retrograph.models.noisy_tree.parameters import log_likelihood, redraw_beta, tabulate_psi
from retrograph.models.noisy_tree.trades import trade_origins


class Work(NamedTuple):
    """Room for a sweep, which leaves each node's `tree` and its `chance` of being that tree's origin."""

    noise: Ints
    arms: Ints
    order: Ints
    tree: Ints
    beyond: Ints
    grown: Ints
    chance: Floats
    log_psi: Floats
    odds: Floats
    sums: Floats

    @classmethod
    def of(cls, net: ForestGraph, n_trees: int) -> "Work":
        n_nodes, degrees = len(net.appeal), int(np.diff(net.start).max()) + HEAD_START + 2
        shapes = (len(net.ends), (2, n_nodes), n_nodes, n_nodes, degrees, n_trees)
        whole = (np.empty(n, np.int32) for n in shapes)
        real = (np.empty(n) for n in (n_nodes, degrees, CUTS, (n_trees, 2)))
        return cls._make([*whole, *real])


class State(NamedTuple):
    forest: Ints
    origins: Ints
    in_tree: Floats
    """(edges, 2): how many sweeps ended with each edge in the forest, and that end as the child."""
    is_first: Floats
    is_origin: Floats
    """The sums over the sweeps of each edge's and each node's exact chance, given the forest's edges."""


@lean_kernel
def sweep(
    net: ForestGraph,
    state: State,
    work: Work,
    growth: Ints,
    beta: float,
    against: float,
    free: bool,
    count: int,
    rng: np.random.Generator,
) -> tuple[float, float, int]:
    """`count` sweeps. Returns β, the forest's log weight, and how many of its arcs point to a parent."""
    forest, origins = state.forest, state.origins
    trades = len(origins) + wide(math.sqrt(len(forest))) * (4 if net.head_start else 1)
    for _ in range(count):
        tabulate_psi(beta, work.log_psi)
        w = Weights(beta, work.log_psi, against)
        noise = work.noise[: _shuffle_noise(net.ends, forest, work.noise, rng)]
        recut_cycles(net.ends, forest, w, noise, work.arms, work.odds, rng)
        trade_origins(net, forest, w, origins, trades, rng)
        list_upwards(forest, work.order, work.tree)
        weigh_origins(net, forest, w, origins, work.order, work.tree, work.chance, work.sums)
        redraw_origins(net, forest, origins, work.tree, work.chance, work.sums, rng)
        _count(net.ends, state, work)
        _weigh_first_edges(net, state, work)
        if free:
            beta = redraw_beta(beta, work.beyond, growth, rng)
    weight, errors = log_likelihood(beta, work.beyond, growth), 0
    for v in range(len(forest)):
        if forest[v, PARENT] >= 0:
            weight -= math.log(forest[v, SIZE])
            errors += errs(net.ends, wide(forest[v, EDGE]), wide(forest[v, PARENT]))
    return beta, weight + against * errors, errors


@inner
def _shuffle_noise(ends: Ints, forest: Ints, noise: Ints, rng: np.random.Generator) -> int:
    """List the edges that could join the forest. In any order that depends on it, they would bias it."""
    count = 0
    for e in range(len(ends)):
        u, v = ends[e, 0], ends[e, 1]
        if u != v and forest[u, EDGE] != e and forest[v, EDGE] != e:
            at = wide(rng.random() * (count + 1))
            noise[count] = noise[at]
            noise[at], count = e, count + 1
    return count


@inner
def _count(ends: Ints, state: State, work: Work) -> None:
    """Add the forest to the sums, and count its nodes above each degree."""
    forest, beyond = state.forest, work.beyond
    for k in range(len(beyond)):
        beyond[k] = 0
    for v in range(len(forest)):
        state.is_origin[v] += work.chance[v]
        beyond[forest[v, DEGREE] - 1] += 1
        if forest[v, PARENT] >= 0:
            state.in_tree[forest[v, EDGE], wide(ends[forest[v, EDGE], 1] == v)] += 1
    for k in range(len(beyond) - 1, 0, -1):
        beyond[k - 1] += beyond[k]


@inner
def _weigh_first_edges(net: ForestGraph, state: State, work: Work) -> None:
    """An origin's edge is its component's first in proportion to the nodes that lie behind it."""
    forest, chance, grown = state.forest, work.chance, work.grown
    for k in range(len(grown)):
        grown[k] = 0
    for origin in state.origins:
        grown[net.component[origin]] += forest[origin, SIZE] - 1
    for v in range(len(forest)):
        if forest[v, PARENT] >= 0:
            size, whole = forest[v, SIZE], forest[state.origins[work.tree[v]], SIZE]
            behind = chance[forest[v, PARENT]] * size + chance[v] * (whole - size)
            state.is_first[forest[v, EDGE]] += behind / grown[net.component[v]]


@lean_kernel
def draw_times(ends: Ints, forest: Ints, work: Work, times: Floats, rng: np.random.Generator) -> None:
    """Times on the scale -log(share of the history that is still to come).

    There a node follows its parent after an exponential delay of mean 1 / n_v, and an edge of noise,
    uniform over what remains, follows its later end after one of mean 1.
    """
    list_upwards(forest, work.order, work.arms[0])
    born = work.chance
    for i in range(len(forest) - 1, -1, -1):
        v = work.order[i]
        parent = forest[v, PARENT]
        born[v] = 0.0 if parent < 0 else born[parent] + rng.standard_exponential() / forest[v, SIZE]
    for e in range(len(ends)):
        u, v = ends[e, 0], ends[e, 1]
        times[e] = max(born[u], born[v])
        if forest[u, EDGE] != e and forest[v, EDGE] != e:
            times[e] += rng.standard_exponential()
