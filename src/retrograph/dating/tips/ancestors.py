"""The inner nodes of trees whose tips alone are dated, by their shape.

Nothing can be learned of inner nodes from tips, so a law must stand in. The children of a node follow it
after exponential delays, at a rate of that node's own; rates are Gamma distributed around a common one.
A Gibbs sampler alternates between times and rates.
"""

from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Ints, Mask
from retrograph.core.jit import inner, lean_kernel
from retrograph.core.precedence import Precedence
from retrograph.evidence.dates import Dates
from retrograph.evidence.evidence import Evidence
from retrograph.evidence.forest import RootedForest

_RATE_SHAPE = 6.0
"""Of the rates' Gamma law. On simulated phylogenies 6 gave less error than 2 or 1."""
_DOUBT = 0.5
"""No date of a tip can test the law, so each draw has the ancestors more or less far back, by a factor with
this deviation of its logarithm. With 0.35, over 5% of simulated ancestors lay before their intervals."""
_WARM_UP, _THINNING = 100, 3
"""Sweeps. Round numbers."""


class _Chain(NamedTuple):
    """The state over nodes, and scratch space."""

    order: Ints
    parent: Ints
    free: Mask
    children: Floats
    time: Floats
    rate: Floats
    limit: Floats
    """The earliest child."""
    floor: Floats
    ceiling: Floats
    """The ends of a node's own range."""


def root_log_odds(evidence: Evidence, forest: RootedForest, known: Floats) -> Floats:
    """Root probabilities given the dates, roughly: by the least total delay that each root needs.

    A root away from the earliest tip takes every node on the way back to that tip's date.
    """
    if evidence.root_chances is not None:  # the dates are in those already
        return np.log(evidence.root_chances + 1e-300)
    descent = RootedForest.hung(evidence, forest.origin, -known).descent
    below = descent.earliest_after(known)
    informed = descent.only(np.isfinite(below[descent.later]))
    steps = below[informed.later] - below[informed.earlier]
    top = -descent.latest_before(-np.where(np.isinf(below), np.finfo(float).max, below))
    moved = np.where(np.isfinite(below) & np.isinf(known), below - top, 0)
    with np.errstate(divide="ignore"):
        return np.log(forest.origin) - descent.sum_before(moved) / (steps.mean() if steps.any() else 1.0)


def draw_ancestors(
    forest: RootedForest, dates: Dates, known: Floats, is_tip: Mask, count: int, rng: np.random.Generator
) -> Floats:
    """Dates on one rooting, one draw a column. `known` has each date that is given, a guess in each range,
    and is infinite elsewhere. A tree without any gets dates that mean nothing."""
    descent, distinct = forest.descent, np.unique(np.r_[dates.anchor_dates()[1], known[dates.given].max()])
    loose = dates.ranged & ~is_tip  # a tip stays at its guess
    grain = np.diff(distinct).min() if len(distinct) > 1 else 1.0
    # A date stands for a whole day or year.
    start = descent.earliest_after(known + grain * rng.random(len(known)))
    latest = descent.earliest_after(np.where(loose, np.minimum(dates.high, distinct[-1]), known))
    informed = np.isfinite(start)
    core, rest = descent.only(informed[descent.later]), descent.only(~informed[descent.later])
    children = np.bincount(core.earlier, minlength=len(known)).astype(np.float64)
    unit = max(np.sum(start[core.later] - start[core.earlier]) / max(len(core.later), 1), grain / 2)
    top_down = np.r_[np.flatnonzero(informed & (forest.parent < 0)), core.later].astype(np.int32)
    time = np.where(informed, start - distinct[0], 0) / unit
    bounds = (np.where(loose, [dates.low, latest], [[-np.inf], [np.inf]]) - distinct[0]) / unit
    free = np.isinf(known) | loose
    chain = _Chain(top_down, forest.parent, free, children, time, np.ones(len(known)), time.copy(), *bounds)
    scale, times = _RATE_SHAPE, np.empty((len(known), count))
    for sweep in range(-_WARM_UP, _THINNING * count):
        _draw_times(chain, rng.random(len(top_down)))
        scale = _draw_rates(chain, core, scale, rng)
        if sweep >= 0 and sweep % _THINNING == 0:
            times[:, sweep // _THINNING] = time
            times[rest.later, sweep // _THINNING] = rng.pareto(_RATE_SHAPE, len(rest.later)) * scale
    latest = np.where(informed, latest, distinct[-1])
    found = np.minimum(rest.sum_before(times) * unit + distinct[0], latest[:, None])
    back = (latest[:, None] - found) * np.where(np.isinf(known)[:, None], rng.lognormal(0, _DOUBT, count), 1)
    return core.earliest_after(np.where(informed[:, None], latest[:, None] - back, found))


def _draw_rates(chain: _Chain, core: Precedence, scale: float, rng: np.random.Generator) -> float:
    """Each parent's rate given its delays, then their common scale, whose prior mean is about the unit."""
    parents, forks = core.earlier, chain.children > 0
    waited = np.bincount(parents, np.maximum(chain.time[core.later] - chain.time[parents], 0), len(forks))
    chain.rate[forks] = rng.gamma(_RATE_SHAPE + chain.children[forks]) / (scale + waited[forks])
    return float(rng.gamma(_RATE_SHAPE * forks.sum() + 2) / (chain.rate[forks].sum() + 1 / _RATE_SHAPE))


@inner
def _truncated_exponential(rate: float, width: float, uniform: float) -> float:
    if rate * width < 1e-9:
        return uniform * width
    return -np.log1p(uniform * np.expm1(-rate * width)) / rate


@lean_kernel
def _draw_times(chain: _Chain, uniform: Floats) -> None:
    """Between its parent and its earliest child, a node's time t has density ∝ exp((c λ - λ_parent) t)."""
    for v in chain.order:
        chain.limit[v] = chain.ceiling[v]
    for i in range(len(chain.order) - 1, -1, -1):
        v = chain.order[i]
        parent, limit, slope = chain.parent[v], chain.limit[v], chain.children[v] * chain.rate[v]
        floor = chain.floor[v]
        if parent >= 0:
            floor, slope = max(floor, chain.time[parent]), slope - chain.rate[parent]
        if chain.free[v] and (parent >= 0 or slope > 0):
            width = max(limit - floor, 0.0)
            step = _truncated_exponential(abs(slope), width, uniform[i])
            chain.time[v] = limit - (step if slope > 0 else width - step)
        if parent >= 0:
            chain.limit[parent] = min(chain.limit[parent], chain.time[v])
