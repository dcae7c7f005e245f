"""The likeliest times of the nodes, together with the law of the lag from cited to citing.

A lag has its mode at c ** 0.15, for a node cited c times. Above the mode it has Student's tail, so that
a classic may be cited from any distance. Below, it falls off like a Gaussian, which reaches past zero
as far as the network's backward arcs demand. Each round fits that law to the current lags and solves
the springs that touch its log density there (iteratively reweighted least squares).

The law is that of a lag given that there is an arc. Which nodes are joined is left unexplained, since
topics decide that as much as time does: a full likelihood sorts real papers by topic.
"""

from typing import NamedTuple

import numpy as np

from retrograph.core.components import Component
from retrograph.core.graph import Floats
from retrograph.core.run import Run
from retrograph.evidence.springs import Springs
from retrograph.models.problem import Problem

_ROUNDS, _STEPS_A_ROUND = 12, 40
_TIE = 0.02
"""Lags this near to zero count partly as backward, so that rounding decides nothing."""


class Shape(NamedTuple):
    """What no network fits, in modal lags. `benchmarks/citation.py` checks them out of fold."""

    fame: float = 0.15
    """The modal lag grows as this power of the cited node's citations."""
    short: float = 0.2
    """The scale below the mode, where no arc is backward."""
    room: float = 1.5
    """What it gains for each share of backward arcs."""
    long: float = 0.5
    """The least scale above the mode. A forest has no cycle by which to fit it."""
    tail: float = 1.5
    """Student's ν + 1, which is the power by which the tail falls."""
    span: float = 3.0
    """The prior's standard deviation, in those of the heights."""


class Lags(NamedTuple):
    springs: Springs
    heights: Floats
    backward: float
    """The share of arcs that go against the heights."""


def distinct_arcs(network: Component) -> Springs:
    """A self-loop says nothing of age, and a repeated arc nothing new."""
    old, new = network.ends[network.ends[:, 0] != network.ends[:, 1]].astype(np.int64).T
    keys = np.sort(new << 32 | old)
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return Springs(np.c_[keys & 0xFFFFFFFF, keys >> 32].astype(np.int32), network.n_nodes)


def springs_of(problem: Problem) -> Springs:
    return problem.once(distinct_arcs, lambda: distinct_arcs(problem.whole))


def lags_of(problem: Problem, run: Run) -> Lags:
    """Fitted once, for the assessment and the inference."""
    return problem.once(fit_lags, lambda: fit_lags(springs_of(problem), run))


def fit_lags(springs: Springs, run: Run, shape: Shape | None = None) -> Lags:
    """Deterministic, unless time runs out."""
    if not len(springs.old):
        return Lags(springs, np.zeros(springs.n_nodes), 0.0)
    shape = shape or Shape()
    mode, weight = (power / power.mean() for power in (springs.citations**shape.fame, springs.stiffness))
    heights = springs.at_rest(weight, mode)
    for done in range(_ROUNDS):
        if run.must_stop:
            break
        run.report("Fitting the lags", done / _ROUNDS)
        stiffness = weight * _precision(heights[springs.new] - heights[springs.old], mode, weight, shape)
        anchor = 1 / (shape.span**2 * (heights.var() + 1))
        heights = springs.heights(stiffness, mode, anchor, start=heights, steps=_STEPS_A_ROUND)
    return Lags(springs, heights, _backward(heights[springs.new] - heights[springs.old]))


def _precision(lag: Floats, mode: Floats, weight: Floats, shape: Shape) -> Floats:
    """-(d log density / d lag) / (lag - mode), under the law fitted to these lags."""
    late, square = lag > mode, weight * (lag - mode) ** 2
    long = max(shape.long**2, 2 * float(np.mean(square * late)))
    short = (shape.short + shape.room * _backward(lag)) ** 2
    return np.where(late, 1 / (long + square / shape.tail), 1 / short)


def _backward(lag: Floats) -> float:
    return float(np.clip(0.5 - lag / (2 * _TIE), 0, 1).mean())
