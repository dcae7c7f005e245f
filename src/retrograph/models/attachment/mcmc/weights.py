"""The probability of a history as a function of γ, and the step that redraws γ.

Up to a constant, log P = Σ log f(k) over the nodes picked - Σ m_t log Z_t, where m_t counts the ends
of edge t that were already there.
"""

import math
from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, outlined
from retrograph.models.attachment.growth import GAMMA_PRIOR_LIMIT, GAMMA_PRIOR_SD
from retrograph.models.attachment.mcmc.layout import FIRST_NODE, FIRST_SLOT, SEEDED, Layout


class Profile(NamedTuple):
    """What follows from a history and a kernel."""

    f: Floats
    degree: Ints
    before: Ints
    """(T, 2): the degree that each end of a slot's edge finds. A self-loop's second end finds its first."""
    z: Floats
    """Z just before each slot."""


def new_profile(net: Layout) -> Profile:
    n_edges = len(net.ends)
    return Profile(
        np.zeros(len(net.shape)), net.seed.copy(), np.empty((n_edges, 2), np.int32), np.empty(n_edges)
    )


@outlined
def set_kernel(shape: Floats, gamma: float, f: Floats) -> bool:
    """Fill in f. Returns whether it falls so steeply that plain sums of it would lose their digits."""
    peak, steep = 0.0, False
    for k in range(1, len(shape)):
        f[k] = math.exp(gamma * shape[k])
        peak = max(peak, f[k])
        steep |= f[k] < 1e-5 * peak
    return steep


@inner
def exact_sum(high: float, low: float, term: float) -> tuple[float, float]:
    """Add to a number that is held as high + low, in twice the precision (Knuth's two-sum)."""
    total = high + term
    part = total - high
    return total, low + ((high - (total - part)) + (term - part))


@outlined
def _count_degrees(
    ends: Ints, edge_at: Ints, degree: Ints, before: Ints, shape: Floats, begin: int, end: int
) -> float:
    """Fill in `before` for some slots, adding to `degree`. Returns the self-loops' share of the picks."""
    loops = 0.0
    for t in range(begin, end):
        u, v = ends[edge_at[t], 0], ends[edge_at[t], 1]
        k = degree[u]
        before[t, 0], degree[u] = k, k + 1
        before[t, 1] = degree[v]
        degree[v] += 1
        if u == v:
            loops += shape[k] - shape[k + 1]
    return loops


@inner
def count_all(net: Layout, edge_at: Ints, p: Profile) -> float:
    """Fill in `before` for every slot. Returns the sum of `shape` over all picks."""
    for v in range(len(p.degree)):
        p.degree[v] = net.seed[v]
    return net.picks + _count_degrees(net.ends, edge_at, p.degree, p.before, net.shape, 0, len(edge_at))


@inner
def count_prefix(net: Layout, edge_at: Ints, p: Profile, begin: int, end: int) -> None:
    """Fill in `before` for the first slots of a component."""
    for t in range(begin, end):
        for side in range(2):
            v = net.ends[edge_at[t], side]
            p.degree[v] = net.seed[v]
    _count_degrees(net.ends, edge_at, p.degree, p.before, net.shape, begin, end)


@outlined
def fill_z(parts: Ints, seed: Ints, p: Profile, part: int, end: int, steep: bool) -> None:
    """Z for a component's slots before `end`."""
    z = low = 0.0
    if parts[part, SEEDED]:
        for v in range(parts[part, FIRST_NODE], parts[part + 1, FIRST_NODE]):
            z, low = exact_sum(z, low, p.f[seed[v]])
    for t in range(parts[part, FIRST_SLOT], end):
        p.z[t] = z + low
        if steep:
            for side in range(2):
                z, low = exact_sum(z, low, p.f[p.before[t, side] + 1])
                z, low = exact_sum(z, low, -p.f[p.before[t, side]])
        else:
            k, j = p.before[t, 0], p.before[t, 1]
            z += (p.f[k + 1] - p.f[k]) + (p.f[j + 1] - p.f[j])


@outlined
def log_weight(net: Layout, p: Profile, picks: float, gamma: float) -> float:
    """log P of the history in `before`. Leaves f and Z at this γ."""
    steep = set_kernel(net.shape, gamma, p.f)
    total, product = gamma * picks, 1.0
    for part in range(len(net.parts) - 1):
        end = net.parts[part + 1, FIRST_SLOT]
        fill_z(net.parts, net.seed, p, part, end, steep)
        for t in range(net.parts[part, FIRST_SLOT], end):
            for side in range(2):
                product *= p.z[t] if p.before[t, side] else 1.0
                if not 1e-100 < product < 1e100:
                    total, product = total - math.log(product), 1.0
    return total - math.log(product)


@outlined
def redraw_gamma(
    net: Layout, p: Profile, picks: float, gamma: float, power: float, free: bool, rng: np.random.Generator
) -> tuple[float, float]:
    """A slice step (Neal, 2003) on P ** power times the prior, if γ is `free`. Returns γ and log P.

    The bracket's width is random, from the narrowest posterior to be expected to the whole prior, so
    nothing needs tuning. Leaves f and Z at the new γ.
    """
    weight = log_weight(net, p, picks, gamma)
    if not free:
        return gamma, weight
    level = power * weight - 0.5 * (gamma / GAMMA_PRIOR_SD) ** 2 + math.log(1 - rng.random())
    width = 2 * GAMMA_PRIOR_LIMIT * float(len(p.z)) ** (-0.5 * math.sqrt(rng.random()))
    left = gamma - width * rng.random()
    left, right = max(left, -GAMMA_PRIOR_LIMIT), min(left + width, GAMMA_PRIOR_LIMIT)
    while True:
        proposal = left + (right - left) * rng.random()
        weight = log_weight(net, p, picks, proposal)
        if not power * weight - 0.5 * (proposal / GAMMA_PRIOR_SD) ** 2 < level:
            return proposal, weight
        left, right = (proposal, right) if proposal < gamma else (left, proposal)
