"""Each tree's origin, given its edges: exact probabilities, and a draw from them."""

import math

import numpy as np

from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, outlined, wide
from retrograph.models.noisy_tree.forest import DEGREE, EDGE, PARENT, SIZE, ForestGraph, Weights, errs


@outlined
def list_upwards(forest: Ints, order: Ints, waiting: Ints) -> None:
    """Fill `order` with the nodes, each before its parent."""
    for v in range(len(forest)):
        waiting[v] = forest[v, SIZE] - 1
    listed = 0
    for v in range(len(forest)):
        if waiting[v] == 0:
            order[listed], listed = v, listed + 1
    for head in range(len(forest)):
        v = order[head]
        parent = forest[v, PARENT]
        if parent >= 0:
            waiting[parent] -= forest[v, SIZE]
            if waiting[parent] == 0:
                order[listed], listed = parent, listed + 1


@outlined
def weigh_origins(
    net: ForestGraph,
    forest: Ints,
    w: Weights,
    origins: Ints,
    order: Ints,
    tree: Ints,
    chance: Floats,
    sums: Floats,
) -> None:
    """Each node's `tree`, and its exact `chance` of being that tree's origin, given the forest's edges.

    A step down multiplies the number of orders by n_v / (n - n_v) (Shah and Zaman, 2011), and turns an arc.
    """
    for k in range(len(origins)):
        tree[origins[k]], sums[k, 0], sums[k, 1] = k, -np.inf, 0.0
    for i in range(len(order) - 1, -1, -1):
        v = order[i]
        parent, size, chance[v] = wide(forest[v, PARENT]), forest[v, SIZE], 0.0
        if parent >= 0:
            tree[v] = tree[parent]
            chance[v] = chance[parent] + math.log(size / (forest[origins[tree[v]], SIZE] - size))
            if net.directed:
                chance[v] += w.against * (1 - 2 * errs(net.ends, wide(forest[v, EDGE]), parent))
    for v in range(len(forest)):
        degree = forest[v, DEGREE] - net.head_start * (forest[v, PARENT] < 0)
        chance[v] += w.log_psi[degree + net.head_start] - w.log_psi[degree]
        if origins[tree[v]] == net.root and v != net.root:
            chance[v] = -np.inf
        sums[tree[v], 0] = max(sums[tree[v], 0], chance[v])
    for v in range(len(forest)):
        chance[v] = math.exp(chance[v] - sums[tree[v], 0])
        sums[tree[v], 1] += chance[v]
    for v in range(len(forest)):
        chance[v] /= sums[tree[v], 1]


@outlined
def redraw_origins(
    net: ForestGraph,
    forest: Ints,
    origins: Ints,
    tree: Ints,
    chance: Floats,
    sums: Floats,
    rng: np.random.Generator,
) -> None:
    """Draw each tree's origin by `chance`, and hang the tree from it."""
    for k in range(len(origins)):
        sums[k, 0] = rng.random()
    for v in range(len(forest)):
        k = tree[v]
        if sums[k, 0] >= 0:
            sums[k, 0] -= chance[v]
            if sums[k, 0] < 0:
                forest[origins[k], DEGREE] -= net.head_start
                forest[v, DEGREE] += net.head_start
                _hang_from(forest, v, wide(forest[origins[k], SIZE]))
                origins[k] = v


@inner
def _hang_from(forest: Ints, node: int, whole: int) -> None:
    parent, edge, below = -1, -1, 0
    while node >= 0:
        above, old, size = wide(forest[node, PARENT]), wide(forest[node, EDGE]), wide(forest[node, SIZE])
        forest[node, PARENT], forest[node, EDGE], forest[node, SIZE] = parent, edge, whole - below
        parent, edge, below, node = node, old, size, above
