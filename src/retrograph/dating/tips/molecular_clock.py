"""The dates of a rooted tree's nodes, from its branch lengths and the known dates.

A branch of duration t and length l has the quasi-Poisson likelihood (t^l exp(-rate × t))^w, where w is the
ratio of the length's mean to its variance, and a heavy-tailed prior. Expectation propagation (Minka, 2001)
replaces each such factor, and each range of dates, by the normal one that keeps the posterior's mean and
variance. Times are in spans of the known dates, and lengths in their mean.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from retrograph.core.graph import Floats, Ints
from retrograph.dating.tips.gaussian_tree import GaussianTree
from retrograph.dating.tips.substitution import Substitution, regress
from retrograph.evidence.dates import Dates
from retrograph.evidence.evidence import Evidence
from retrograph.evidence.forest import RootedForest
from retrograph.evidence.lengths import Lengths

_SIGNAL = 2.5
"""By how many standard errors the rate must exceed zero. A round number."""
_TAIL_POWER = 1.5
"""The prior of a duration t falls as (mean duration + t) to this power. On simulated phylogenies 3 dated the
ancestors too late and 0 too early; 1.5 left little bias, and the least error."""
_ROUNDS, _SWEEPS, _DAMPING = 3, 12, 0.6
"""Of fitting the rate, and of expectation propagation within each round. Round numbers."""
_EXACT, _TIGHTEST = 1e12, 1e10
"""Precisions that stand for infinity."""
_GRID = np.linspace(-7, 3.5, 15)[:, None]


class _Sites(NamedTuple):
    """By node: the normal factors for its branch and its range, as precision and weighted mean."""

    branch: Floats
    range: Floats


@dataclass(frozen=True, eq=False)
class MolecularClock:
    forest: RootedForest
    lengths: Floats
    """By node, of the branch above it."""
    known: Dates
    substitution: Substitution
    sites: _Sites
    origin: float
    span: float
    mean_length: float

    @property
    def rate(self) -> tuple[float, float]:
        """With its standard error, in the user's units."""
        return (
            self.substitution.rate * self.mean_length / self.span,
            self.substitution.rate_error * self.mean_length / self.span,
        )

    def dates(self, hidden: Ints) -> Floats:
        """Each node's expected date, without the dates of some."""
        seen = np.ones(len(self.lengths), bool)
        seen[hidden] = False
        sites = self.sites._replace(range=self.sites.range * seen)
        without = replace(self, known=self.known.only(seen), sites=sites)
        return self.origin + self.span * without.settled().tree().mean()

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Dates, one draw a column. The rate's error counts, and the law is bent to keep below the tips.

        A node lies before its ceiling by a Gamma distributed gap, in Wilson and Hilferty's approximation.
        """
        tree, by_rate = self.tree(), self._by_rate
        mean, sd = tree.mean()[:, None], np.sqrt(tree.variance() + by_rate**2)[:, None]
        score = (tree.deviations(count, rng) + by_rate[:, None] * rng.standard_normal(count)) / sd
        floor, ceiling = (end[:, None] for end in self.forest.descent.bounds(self.known.low, self.known.high))
        gap = np.clip(ceiling - mean, sd, 30 * sd)
        latest, skew = np.minimum(ceiling, mean + gap), sd / gap / 3
        dates = np.maximum(latest - gap * np.maximum(1 - skew**2 - skew * score, 0) ** 3, floor)
        return self.origin + self.span * self.forest.descent.earliest_after(dates)

    @cached_property
    def _by_rate(self) -> Floats:
        """How far each date moves where the rate is slower by its standard error."""
        slower = self.substitution._replace(rate=self.substitution.rate - self.substitution.rate_error)
        return replace(self, substitution=slower).settled().tree().mean() - self.tree().mean()

    def tree(self) -> GaussianTree:
        exact, (precision, weighted) = self.known.exact, self.sites.branch
        observed = np.where(
            exact, [np.full(len(exact), _EXACT), _EXACT * self.known.middle], self.sites.range
        )
        return GaussianTree.given(self.forest, weighted / precision, 1 / precision, *observed)

    def durations(self) -> Floats:
        mean = self.tree().mean()
        return np.where(self.forest.parent < 0, 0, np.maximum(mean - mean[self.forest.parent], 0))

    def settled(self) -> "MolecularClock":
        for _ in range(_SWEEPS):
            self = replace(self, sites=self._sweep())
        return self

    def _sweep(self) -> _Sites:
        tree = self.tree()
        rate, _, law = self.substitution
        below = self.forest.descent.later
        ranged = self.known.ranged
        mean, sites = tree.mean(), _Sites(*(site.copy() for site in self.sites))
        duration = (mean - mean[self.forest.parent])[below]
        precision, weighted = _cavity(duration, tree.step_variance()[below], sites.branch[:, below])
        lengths, duration = self.lengths[below], np.maximum(duration, 1e-9)
        expected = rate * duration
        weight = ~np.isnan(lengths) * expected / law.variance(expected, self.known.given[below])
        decay = _TAIL_POWER / (duration.mean() + duration)
        tilted = tilted_gamma(weight * np.nan_to_num(lengths), weight * rate + decay - weighted, precision)
        sites.branch[:, below] += _DAMPING * (_site(*tilted, precision, weighted) - sites.branch[:, below])
        if ranged.any():
            precision, weighted = _cavity(mean[ranged], tree.variance()[ranged], sites.range[:, ranged])
            precision = np.maximum(precision, 1e-4)
            tilted = truncated_normal(
                weighted / precision, precision**-0.5, self.known.low[ranged], self.known.high[ranged]
            )
            sites.range[:, ranged] += _DAMPING * (
                _site(*tilted, precision, weighted) - sites.range[:, ranged]
            )
        return sites


def has_lengths(evidence: Evidence, forest: RootedForest) -> bool:
    """Whether the network is one tree with a sure root, whose order holds, and has branch lengths."""
    graph = evidence.graph
    return graph.lengths is not None and forest.sure.sum() == graph.n_edges == graph.n_nodes - 1


def fit_molecular_clock(evidence: Evidence, forest: RootedForest, known: Dates) -> MolecularClock | None:
    """None where the lengths do not grow with the dates."""
    read, is_child = Lengths.of(evidence.parts[0]), forest.parent >= 0
    known = known.take(forest.edge).only(is_child) if known.on_edges else known
    dates = known.middle[known.anchors]
    if read.kind == "uninformative" or len(dates) < 3 or not np.ptp(dates):
        return None
    origin, span = float(dates.min()), float(np.ptp(dates))
    low, high, middle = (np.array([known.low, known.high, known.middle]) - origin) / span
    known = Dates(False, low, high, middle, known.scale)
    lengths = np.where(is_child, read.values[forest.edge], 0)
    expected, law, clock = np.nan_to_num(lengths, nan=1) + read.law.mutation / 2, read.law, None
    assert evidence.graph.lengths is not None
    scales = origin, span, float(np.nanmean(np.maximum(evidence.graph.lengths, 0)))
    for _ in range(_ROUNDS):
        fitted = regress(forest, lengths, expected, known.middle, read.law, law)
        if not fitted.rate > (1 if clock is None else _SIGNAL) * fitted.rate_error:
            return None
        sites = _first_sites(fitted, expected, known) if clock is None else clock.sites
        clock = MolecularClock(forest, lengths, known, fitted, sites, *scales).settled()
        expected, law = fitted.rate * clock.durations(), fitted.law
    return clock


def _first_sites(fitted: Substitution, expected: Floats, known: Dates) -> _Sites:
    precision = np.minimum(fitted.rate**2 / fitted.law.variance(expected, known.given), _TIGHTEST)
    held = known.ranged & ~np.isnan(known.middle)
    width = np.where(held, np.clip(known.high - known.low, 1e-4, 1), np.inf)
    of_ranges = 12 / width**2 * np.array([np.ones(len(held)), np.nan_to_num(known.middle)])
    return _Sites(np.array([precision, precision * expected / fitted.rate]), of_ranges)


def _cavity(mean: Floats, variance: Floats, site: Floats) -> tuple[Floats, Floats]:
    """The precision and weighted mean of all the other factors."""
    precision = np.maximum(1 / variance - site[0], 0)
    return precision, mean * (precision + site[0]) - site[1]


def _site(mean: Floats, variance: Floats, precision: Floats, weighted: Floats) -> Floats:
    """The normal factor that, with the cavity, has this mean, and this variance as far as it can."""
    own = np.clip(1 / variance - precision, np.minimum(1e-3 / variance, 1), _TIGHTEST)
    return np.array([own, mean * (own + precision) - weighted])


def tilted_gamma(a: Floats, b: Floats, c: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of the density ∝ t^a exp(-b t - c t² / 2), by quadrature in log t."""
    root = np.sqrt(b**2 + 4 * c * (a + 1))
    mode = np.where(b > 0, 2 * (a + 1) / (np.abs(b) + root), (root - b) / np.maximum(2 * c, 1e-9))
    curved = c * mode**2
    logs = _GRID / np.sqrt(a + 1 + curved)
    offset = np.expm1(logs)
    weight = np.exp((a + 1) * (logs - offset) - curved * offset**2 / 2)
    weight /= weight.sum(axis=0)
    mean = (weight * offset).sum(axis=0)
    return mode * (1 + mean), mode**2 * (weight * (offset - mean) ** 2).sum(axis=0)


def truncated_normal(mean: Floats, sd: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Its mean and variance, from whichever tail keeps the digits."""
    sign = np.where(low > mean, -1, 1)
    begin, end = np.sort(sign * np.clip((np.array([low, high]) - mean) / sd, -1e4, 1e4), axis=0)
    begin = np.minimum(begin, end - 1e-4)
    mass = log_ndtr(end) + np.log(-np.expm1(log_ndtr(begin) - log_ndtr(end)))
    at_begin, at_end = (np.exp(-(z**2) / 2 - mass) / np.sqrt(2 * np.pi) for z in (begin, end))
    shift = np.clip(at_begin - at_end, begin, end)
    most = np.minimum((end - begin) ** 2 / 12, 1 / np.maximum(-end, 1) ** 2)
    variance = np.clip(1 + begin * at_begin - end * at_end - shift**2, most / 10, most)
    return mean + sign * sd * shift, sd**2 * variance
