"""The dates of a tree's nodes at one root and one rate, from its branch lengths and the known dates.

A branch counts mutations at a rate of its own, which is Gamma distributed, so the likelihood of its duration
is negative binomial. The prior has a heavy tail. Expectation propagation (Minka, 2001) replaces each such
factor, and each range of dates, by the normal one that keeps the posterior's mean and variance.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from retrograph.core.graph import Floats, Ints, Mask
from retrograph.core.jit import kernel, lean_kernel
from retrograph.dating.tips.branches import Branches
from retrograph.dating.tips.gaussian_tree import GaussianTree
from retrograph.dating.tips.truncated import Truncated
from retrograph.evidence.dates import Dates
from retrograph.evidence.lengths import LengthLaw

_SWEEPS, _DAMPING = 8, 0.6
"""Of expectation propagation. Round numbers."""
_FIRM = 0.25
"""The least precision of a branch's factor, over its squared duration. Without it, the factors around a node
can all go slack, and the node runs off. A round number."""
_EXACT, _TIGHTEST = 1e12, 1e10
"""Precisions that stand for infinity."""
_GRID = np.linspace(-7, 3.5, 15)


@dataclass(frozen=True, eq=False)
class MolecularClock:
    """Times are in spans of the known dates, and lengths in their mean."""

    branches: Branches
    lengths: Floats
    """By edge, NaN where missing."""
    known: Dates
    """By node of the `branches`."""
    rate: float
    law: LengthLaw
    power: float
    """By which the prior of a duration falls."""
    of_branches: Floats
    of_ranges: Floats
    """By node: the normal factors for its branch and its range, as precision and weighted mean."""

    @classmethod
    def first(
        cls,
        branches: Branches,
        lengths: Floats,
        expected: Floats,
        known: Dates,
        rate: float,
        law: LengthLaw,
        power: float,
    ) -> "MolecularClock":
        """From a guess of what each edge's length would be on average."""
        size = len(branches.parent)
        known, own = known.take(np.arange(size)), branches.of_nodes(expected) + 1e-3 * law.mutation
        precision = np.minimum(rate**2 / (law.variance(own) + law.rounding * known.given), _TIGHTEST)
        held = known.ranged & ~np.isnan(known.middle)
        width = np.where(held, np.clip(known.high - known.low, 1e-4, 1), np.inf)
        of_ranges = 12 / width**2 * np.array([np.ones(size), np.nan_to_num(known.middle)])
        of_branches = np.array([precision, precision * own / rate])
        return cls(branches, lengths, known, rate, law, power, of_branches, of_ranges)._settled()

    def without(self, hidden: Ints) -> "MolecularClock":
        """The dates of some nodes."""
        seen = np.ones(len(self.known.low), bool)
        seen[hidden] = False
        return replace(self, known=self.known.only(seen), of_ranges=self.of_ranges * seen)._settled()

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Dates, one draw a column. The law is bent to keep below the tips.

        A node lies before its ceiling by a Gamma distributed gap, in Wilson and Hilferty's approximation.
        """
        descent, mean, sd = (
            self.branches.descent,
            self.tree.mean[:, None],
            np.sqrt(self.tree.variance)[:, None],
        )
        score = self.tree.deviations(count, rng) / sd
        floor, ceiling = (end[:, None] for end in descent.bounds(self.known.low, self.known.high))
        gap = np.clip(ceiling - mean, sd, 30 * sd)
        latest, skew = np.minimum(ceiling, mean + gap), sd / gap / 3
        root = np.maximum(1 - skew**2 - skew * score, 0)
        return descent.earliest_after(np.maximum(latest - gap * root * root * root, floor))

    @cached_property
    def tree(self) -> GaussianTree:
        return GaussianTree.given(self.branches, self.of_branches, self._pinned + self.of_ranges)

    def expected_lengths(self) -> Floats:
        """By edge."""
        mean = self.tree.mean
        return self.rate * self.branches.of_edges(np.maximum(mean - mean[self.branches.parent], 0))

    @property
    def _pinned(self) -> Floats:
        exact = self.known.exact
        return _EXACT * np.array([exact, np.where(exact, self.known.low, 0)])

    def _settled(self) -> "MolecularClock":
        branches, known, pinned, ranged = self.branches, self.known, self._pinned, self.known.ranged
        of_branches, of_ranges = self.of_branches.copy(), self.of_ranges.copy()
        lengths, given, law = (
            branches.of_nodes(self.lengths),
            known.given,
            np.array([*self.law, self.rate, self.power]),
        )
        for _ in range(_SWEEPS):
            tree = GaussianTree.given(branches, of_branches, pinned + of_ranges)
            _refit_branches(
                branches.descent.later, branches.parent, lengths, given, law, *tree[1:], of_branches
            )
            if ranged.any():
                of_ranges[:, ranged] = _refitted_ranges(tree, known, ranged, of_ranges[:, ranged])
        return replace(self, of_branches=of_branches, of_ranges=of_ranges)


def _refitted_ranges(tree: GaussianTree, known: Dates, ranged: Mask, sites: Floats) -> Floats:
    precision, weighted = _cavity(tree.mean[ranged], tree.variance[ranged], *sites)
    precision = np.maximum(precision, 1e-4)
    tilted = Truncated.of(weighted / precision, precision**-0.5, known.low[ranged], known.high[ranged])
    return sites + _DAMPING * (np.array(_site(*tilted.moments(), precision, weighted)) - sites)


@lean_kernel
def _refit_branches(
    order: Ints,
    parent: Ints,
    lengths: Floats,
    given: Mask,
    law: Floats,
    follows: Floats,
    noise: Floats,
    mean: Floats,
    variance: Floats,
    sites: Floats,
) -> None:
    mutation, relaxation, rounding, rate, power, usual = law[0], law[1], law[2], law[3], law[4], 0.0
    for v in order:
        usual += max(mean[v] - mean[parent[v]], 1e-9) / len(order)
    for v in order:
        duration, spread = mean[v] - mean[parent[v]], (1 - follows[v]) ** 2 * variance[parent[v]] + noise[v]
        precision, weighted = _cavity(duration, spread, sites[0, v], sites[1, v])
        duration = max(duration, 1e-9)
        one = mutation + rounding * given[v] / (rate * duration)
        count, pace = (0.0, 0.0) if np.isnan(lengths[v]) else (lengths[v] / one, rate / one)
        factor = count, pace, relaxation, usual, power
        duration, spread = tilted(factor, duration, precision, weighted)
        spread = min(spread, 1 / (precision + _FIRM / duration**2))
        precision, weighted = _site(duration, spread, precision, weighted)
        sites[0, v] += _DAMPING * (precision - sites[0, v])
        sites[1, v] += _DAMPING * (weighted - sites[1, v])


@kernel
def _cavity(mean: Any, variance: Any, own: Any, own_weighted: Any) -> tuple[Any, Any]:
    """The precision and weighted mean of all the other factors. This and `_site` take numbers or arrays."""
    precision = np.maximum(1 / variance - own, 0)
    return precision, mean * (precision + own) - own_weighted


@kernel
def _site(mean: Any, variance: Any, precision: Any, weighted: Any) -> tuple[Any, Any]:
    """The normal factor that, with the cavity, has this mean, and this variance as far as it can."""
    own = np.minimum(np.maximum(1 / variance - precision, np.minimum(1e-3 / variance, 1)), _TIGHTEST)
    return own, mean * (own + precision) - weighted


@lean_kernel
def tilted(
    factor: tuple[float, float, float, float, float], near: float, precision: float, weighted: float
) -> tuple[float, float]:
    """The mean and variance of a duration under its branch's factor and a normal law, by quadrature in log t.

    The grid is that of a Gamma law which is like the factor `near` a guess.
    """
    count, pace, relaxation, usual, power = factor
    poisson = 1 / (1 + relaxation * pace * near)
    a, b = poisson * count + 1, poisson * pace + power / (usual + near) - weighted
    root = np.sqrt(b**2 + 4 * precision * a)
    mode = 2 * a / (b + root) if b > 0 else (root - b) / max(2 * precision, 1e-9)
    curved, mass, first, second = precision * mode**2, 0.0, 0.0, 0.0
    scale, slope = 1 / np.sqrt(a + curved), weighted * mode - curved
    of_rate, of_prior = pace * mode * relaxation / (1 + pace * mode * relaxation), mode / (usual + mode)
    for point in _GRID:
        offset = np.expm1(point * scale)
        own = (count + 1) * point * scale - (count + 1 / relaxation) * np.log1p(of_rate * offset)
        weight = np.exp(
            min(own - power * np.log1p(of_prior * offset) + offset * (slope - curved * offset / 2), 300)
        )
        mass, first, second = mass + weight, first + weight * offset, second + weight * offset**2
    return mode * (1 + first / mass), mode**2 * max(second / mass - (first / mass) ** 2, 0.01 * scale**2)
