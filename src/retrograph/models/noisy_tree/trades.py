"""The move that trades one origin for another: a node leaves its parent, and an origin takes one.

An origin can so pass to another tree or component, or go round a cycle without turning an arc.
"""

import math

import numpy as np

from retrograph.core.graph import Ints
from retrograph.core.jit import inner, outlined, wide
from retrograph.models.noisy_tree.forest import (
    DEGREE,
    EDGE,
    PARENT,
    SIZE,
    ForestGraph,
    Weights,
    errs,
    other_end,
)

_FAR = 0.8
"""The share of proposals that look beyond the cycle, where there are several origins. Few of them pass."""


@outlined
def trade_origins(
    net: ForestGraph, forest: Ints, w: Weights, origins: Ints, tries: int, rng: np.random.Generator
) -> None:
    """Metropolis steps. An origin picks one of its edges of noise, which leads to its would-be parent.

    Its successor is a node of the cycle that this edge closes, or else any node, by squared degree.
    The odds of the reverse proposal are then the ratio of the two degrees, or its cube.
    """
    for _ in range(tries):
        k = wide(rng.random() * len(origins))
        old = wide(origins[k])
        edge = wide(net.edge[net.start[old] + wide(rng.random() * _degree(net, old))])
        host = other_end(net.ends, edge, old)
        if old in (wide(net.root), host) or forest[host, EDGE] == edge:
            continue
        if net.head_start and rng.random() < _FAR:
            new, power = _by_appeal(net, rng.random()), 3
        else:
            new, power, steps = host, 1, wide(rng.random() * _ascend(forest, host)[1])
            for _ in range(steps):
                new = wide(forest[new, PARENT])
        parent, lost = wide(forest[new, PARENT]), wide(forest[new, EDGE])
        if parent < 0 or (power == 1 and _ascend(forest, host)[0] != old):
            continue
        odds = power * math.log(_degree(net, old) / _degree(net, new))
        odds += _link(net, forest, w, new, parent, lost, -1)
        if _ascend(forest, host)[0] != old:
            odds += _link(net, forest, w, old, host, edge, 1)
            if rng.random() < math.exp(odds):
                origins[k] = new
                continue
            _link(net, forest, w, old, host, edge, -1)
        _link(net, forest, w, new, parent, lost, 1)


@inner
def _degree(net: ForestGraph, node: int) -> int:
    return wide(net.start[node + 1] - net.start[node])


@inner
def _by_appeal(net: ForestGraph, share: float) -> int:
    low, high = 0, len(net.appeal) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if net.appeal[middle] <= share * net.appeal[-1] else (low, middle)
    return low


@inner
def _ascend(forest: Ints, node: int) -> tuple[int, int]:
    """A node's origin and depth."""
    depth = 0
    while forest[node, PARENT] >= 0:
        node, depth = wide(forest[node, PARENT]), depth + 1
    return node, depth


@outlined
def _link(net: ForestGraph, forest: Ints, w: Weights, node: int, parent: int, edge: int, sign: int) -> float:
    """Hang an origin from a parent, or with a `sign` of -1 undo that. Returns the change in log weight."""
    size = wide(forest[node, SIZE])
    change = sign * (w.against * errs(net.ends, edge, parent) - math.log(size))
    for end, step in ((node, sign * (1 - net.head_start)), (parent, sign)):
        change += w.log_psi[forest[end, DEGREE] + step] - w.log_psi[forest[end, DEGREE]]
        forest[end, DEGREE] += step
    forest[node, PARENT], forest[node, EDGE] = (parent, edge) if sign > 0 else (-1, -1)
    while parent >= 0:
        if forest[parent, PARENT] >= 0:
            change -= math.log1p(sign * size / forest[parent, SIZE])
        forest[parent, SIZE] += sign * size
        parent = wide(forest[parent, PARENT])
    return change
