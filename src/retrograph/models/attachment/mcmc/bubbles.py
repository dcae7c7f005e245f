"""Swaps of adjacent slots. They change one Z and need no waiting times, which a steep kernel pins down."""

import math

import numpy as np

from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, outlined
from retrograph.core.memory import pointer
from retrograph.models.attachment.mcmc.layout import FIRST_NODE, FIRST_SLOT, ROOT, Layout
from retrograph.models.attachment.mcmc.weights import Profile, exact_sum

_STAYS = 0.1
"""Without a chance to stay, sweeps over histories of equal weight would go round in a circle."""


@inner
def start_growth(net: Layout, part: int, degree: Ints, f: Floats) -> tuple[float, float]:
    """Set a component's degrees to its seed's. Returns Z, in twice the precision."""
    z = low = 0.0
    for v in range(net.parts[part, FIRST_NODE], net.parts[part + 1, FIRST_NODE]):
        degree[v] = net.seed[v]
        z, low = exact_sum(z, low, f[degree[v]])
    return z, low


@inner
def add_edge(ends: Ints, degree: Ints, f: Floats, edge: int, z: float, low: float) -> tuple[float, float]:
    """Raise the degrees of its ends. Returns the new Z."""
    for side in range(2):
        v = ends[2 * edge + side]
        z, low = exact_sum(z, low, f[degree[v] + 1])
        z, low = exact_sum(z, low, -f[degree[v]])
        degree[v] += 1
    return z, low


@inner
def chance(ends: Ints, degree: Ints, f: Floats, edge: int, share: float, root: int) -> float:
    """That this edge comes next, b apart. `share` is 1 / Z, which is infinite before the first edge."""
    u, v = ends[2 * edge], ends[2 * edge + 1]
    if share == math.inf:
        return 1.0 * ((u != v) & ((root < 0) | (root == u) | (root == v)))
    k, j = degree[u], degree[v]
    return (f[k] * share if k else 1.0) * (f[j] * share if j else 1.0) if k + j else 0.0


@inner
def _in_order(
    ends: Ints, degree: Ints, f: Floats, z: float, low: float, first: int, second: int, root: int
) -> tuple[float, float, float]:
    """The chance of two edges in this order, and Z between them."""
    weight = chance(ends, degree, f, first, 1 / (z + low), root)
    z, low = add_edge(ends, degree, f, first, z, low)
    weight *= chance(ends, degree, f, second, 1 / (z + low), root)
    degree[ends[2 * first]] -= 1
    degree[ends[2 * first + 1]] -= 1
    return weight, z, low


@outlined
def bubble(net: Layout, part: int, edge_at: Ints, p: Profile, power: float, rng: np.random.Generator) -> None:
    """Try each slot with the next, under P ** power. The order rises, so an edge can go far in one sweep."""
    ends, degree, f, root = pointer(net.ends), pointer(p.degree), pointer(p.f), net.parts[part, ROOT]
    z, low = start_growth(net, part, degree, f)
    for t in range(net.parts[part, FIRST_SLOT], net.parts[part + 1, FIRST_SLOT] - 1):
        first, second = edge_at[t], edge_at[t + 1]
        new, new_z, new_low = _in_order(ends, degree, f, z, low, second, first, root)
        old, z, low = _in_order(ends, degree, f, z, low, first, second, root)
        uniform = rng.random() / (1 - _STAYS)
        if new > 0 and uniform < 1 and (new >= old or uniform < (new / old) ** power):
            edge_at[t], edge_at[t + 1], z, low = second, first, new_z, new_low
        degree[ends[2 * edge_at[t]]] += 1
        degree[ends[2 * edge_at[t] + 1]] += 1
