"""Grows a finished outbreak: a branching process that died out after so many infections."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.random import Generator

from retrograph.core.graph import Floats, Ints
from retrograph.core.precedence import Precedence


def simulate(n_edges: int, options: Mapping[str, Any], rng: Generator) -> Ints:
    """Offspring are negative binomial, and delays exponential. Given the size, R does not matter."""
    return outbreak(n_edges, options.get("dispersion", 1.0), rng.standard_exponential, rng)[0]


def outbreak(
    n_edges: int, dispersion: float, delays: Callable[[int], Floats], rng: Generator
) -> tuple[Ints, Floats]:
    """The arcs in order of arrival, and their times. After a negative delay an arc waits for its parent."""
    infectiousness = rng.gamma(dispersion, size=n_edges + 1) + 1e-300
    ends = random_tree(rng.multinomial(n_edges, infectiousness / infectiousness.sum()), rng)
    descent = Precedence(*ends.T)
    time = descent.latest_before(descent.sum_before(np.r_[0, delays(n_edges)]))
    order = np.argsort(time, kind="stable")
    return np.argsort(order)[ends[order[1:] - 1]].astype(np.int32), time[order[1:]]


def random_tree(offspring: Ints, rng: Generator) -> Ints:
    """A uniform tree with these counts of children, as (parent, child) in breadth-first order.

    Just one rotation of a sequence of counts never runs out of cases before its end (the cycle lemma).
    """
    counts = rng.permutation(offspring)
    counts = np.roll(counts, -1 - np.argmin(np.cumsum(counts - 1)))
    return np.c_[np.repeat(np.arange(len(counts)), counts), np.arange(1, len(counts))].astype(np.int32)
