"""The line through the dated nodes' dates and their distances from the root, for every root at once.

It is fitted by generalised least squares: two nodes share the errors of the branches above them both, and no
prior on the tree enters. Running sums go up the tree and down again, so that each branch knows both of its
sides in O(T) (Felsenstein's contrasts; Neher, 2018, for the search of the root).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr

from retrograph.core.graph import Floats, Ints, Mask, RootPlace
from retrograph.core.jit import inner, lean_kernel
from retrograph.dating.tips.branches import Branches
from retrograph.dating.tips.truncated import Truncated
from retrograph.evidence.lengths import LengthLaw, Lengths

_PRIOR_SD = 1.5
"""Of the logarithm of each variance, which decides on small trees. A round number."""
_LEAST = 1e-9
_FLAT = 1e3
"""A law with a deviation of so many branches is as good as even along one."""
_STEPS = (np.arange(16)[:, None] + 0.5) / 16


class Sums(NamedTuple):
    """Over the dated nodes of a piece of the tree, as seen from one of its nodes."""

    weight: Floats
    date: Floats
    distance: Floats
    """Weighted means."""
    tt: Floats
    td: Floats
    dd: Floats
    """Sums of products of the dates t and the distances d, about those means."""

    def misfit(self, rate: Floats) -> Floats:
        return self.dd - 2 * rate * self.td + rate**2 * self.tt


@dataclass(frozen=True, eq=False)
class Line:
    """All that the fit rests on. Dates are by node and NaN where there is none; the rest is by edge."""

    branches: Branches
    lengths: Floats
    """NaN where missing."""
    expected: Floats
    """What each length would be on average, which sets its variance."""
    dates: Floats
    vagueness: Floats
    """By node: the variance that a date adds to the distance, where it is a range's middle."""
    law: LengthLaw
    fixed: float | None
    """The rate, if the user gave it."""

    @property
    def rate(self) -> float:
        return float(self._rate_of(self._whole))

    @property
    def rate_error(self) -> float:
        return 0.0 if self.fixed else float(np.sqrt(self._overdispersion / (self._whole.tt + _LEAST)))

    def with_fitted_law(self, read: Lengths) -> "Line":
        """By restricted maximum likelihood."""

        def cost(logs: Floats) -> float:
            variance, sums = self._variances(LengthLaw(*np.exp(logs)))
            determinant = _gather(self.branches.descent.later, self.branches.parent, self._steps, variance, sums)
            whole = Sums(*sums[self.branches.root])
            determinant += 0 if self.fixed else np.log(whole.tt + _LEAST)
            return float(whole.misfit(self._rate_of(whole)) + determinant + np.sum((logs - centre) ** 2) / _PRIOR_SD**2)

        centre, bounds = np.log(read.law), [(np.log(_LEAST), 5)] * 3
        bounds[0] = (centre[0], 5) if read.counted else bounds[0]
        options = {"ftol": 1e-5, "eps": 1e-4, "maxiter": 30}
        logs = minimize(cost, np.log(self.law), bounds=bounds, options=options).x
        return replace(self, law=LengthLaw(*np.exp(logs)))

    def misfit(self, dates: Floats, any_root: bool) -> float:
        """Of the best line that does not fall, were these the dates."""
        variance, sums = self._variances(self.law)
        sums[:, 1] = np.nan_to_num(dates[: len(sums)])
        if any_root:
            return float(self._roots(variance, sums).least_misfit().min())
        _gather(self.branches.descent.later, self.branches.parent, self._steps, variance, sums)
        whole = Sums(*sums[self.branches.root])
        return float(whole.misfit(np.maximum(self._rate_of(whole), 0)))

    def roots(self) -> "Roots":
        """`branches` may hang from any node."""
        return self._roots(*self._variances(self.law))

    def leverage(self, tips: Mask) -> Floats:
        """How hard each of these dates pulls on the rate, whichever that is and wherever the root lies."""
        rest, variance = self._rest_of(tips), self._variances(self.law)[0][: len(tips)][tips]
        return (self.dates[: len(tips)][tips] - rest.date) ** 2 / (variance + 1 / rest.weight + self.law.rounding)

    def residuals(self, tips: Mask, dates: Floats) -> tuple[Floats, Floats]:
        """How much later these tips' `dates` are than the rest of the tree has them, and in deviations.

        A count of mutations is skewed, so the latter is the root of the quasi-likelihood's deviance.
        """
        rest, length, rate = self._rest_of(tips), self._steps[: len(tips)][tips], self.rate
        excess = rate * (dates - rest.date) + rest.distance - length
        beside = 1 / rest.weight + ((dates - rest.date) * self.rate_error) ** 2 + self.law.rounding
        between = length + _STEPS * excess
        variance = self.law.variance(np.maximum(between, 0)) + beside
        variance += self.law.mutation * np.maximum(-between, 0) / 2  # the parent would stretch two branches
        deviations = excess * np.sqrt(2 * np.mean(_STEPS / variance, axis=0))
        missing = np.isnan(self.lengths[self.branches.edge[: len(tips)][tips]])
        return np.where(missing, np.nan, excess / rate), np.where(missing, 0, deviations)

    def _rest_of(self, tips: Mask) -> Sums:
        """All but each tip, as seen from its parent."""
        variance, sums = self._variances(self.law)
        rest = Sums(*self._sides(variance, sums, -1.0)[: len(tips)][tips].T)
        return rest._replace(weight=np.maximum(rest.weight, _LEAST))

    def _rate_of(self, sums: Sums) -> Floats:
        return sums.td / (sums.tt + _LEAST) if self.fixed is None else self.fixed + 0 * sums.td

    @cached_property
    def _steps(self) -> Floats:
        return self.branches.of_nodes(np.where(np.isnan(self.lengths), self.expected, self.lengths))

    @cached_property
    def _whole(self) -> Sums:
        variance, sums = self._variances(self.law)
        _gather(self.branches.descent.later, self.branches.parent, self._steps, variance, sums)
        return Sums(*sums[self.branches.root])

    @property
    def _overdispersion(self) -> float:
        freedom = np.sum(~np.isnan(self.dates)) - 2
        return max(float(self._whole.misfit(self._rate_of(self._whole)) / max(freedom, 1)), 1)

    @cached_property
    def _parts(self) -> tuple[Floats, Floats]:
        """By node: what each term of the law multiplies, and the node's own sums but for their weight."""
        terms = [self.expected, self.expected**2, np.isnan(self.lengths) * (1 + self.expected**2) * 10 + 1e-18]
        sums, dates = np.zeros((len(self._steps), len(Sums._fields))), self.dates[: len(self._steps)]
        sums[:, 0], sums[:, 1] = ~np.isnan(dates), np.nan_to_num(dates)
        return np.array([self.branches.of_nodes(term) for term in terms]), sums

    def _variances(self, law: LengthLaw) -> tuple[Floats, Floats]:
        """Of each branch; and each node's own sums."""
        terms, sums = self._parts[0], self._parts[1].copy()
        sums[:, 0] /= law.rounding + self.vagueness[: len(sums)]
        return law.mutation * terms[0] + law.relaxation * terms[1] + terms[2], sums

    def _sides(self, variance: Floats, sums: Floats, upward: float) -> Floats:
        """For each node, the sums of all outside its subtree, at its parent. `sums` become the subtrees'."""
        outside, later = np.zeros(sums.shape), np.zeros(sums.shape)
        _part(self.branches.descent.later, self.branches.parent, self._steps, variance, upward, sums, outside, later)
        return outside

    def _roots(self, variance: Floats, sums: Floats) -> "Roots":
        below = self.branches.descent.later
        upper, lower = Sums(*self._sides(variance, sums, 1.0)[below].T), Sums(*sums[below].T)
        both = upper.weight * lower.weight
        weight = both / (both * variance[below] + upper.weight + lower.weight)
        apart = Sums(weight, *(b - a for a, b in zip(upper[1:3], lower[1:3])), *(a + b for a, b in zip(upper[3:], lower[3:])))
        return Roots(self.branches, self._steps[below], apart, self._rate_of(apart), self.fixed is not None, self.law.mutation)


@dataclass(frozen=True, eq=False)
class Roots:
    """The root on each branch, in the order of `descent`. A place is a share of it from its upper end."""

    branches: Branches
    lengths: Floats
    apart: Sums
    """The weight of the contrast between its two sides, that contrast, and the sums within the sides."""
    within: Floats
    """The rate that the sides have, which the root's place on the branch does not change."""
    fixed: bool
    mutation: float

    def rate(self, place: Floats) -> tuple[Floats, Floats]:
        """With its standard error."""
        if self.fixed:
            return self.within, np.zeros(len(self.within))
        apart, pull = self.apart, self.apart.weight * self.apart.date
        tt = apart.tt + pull * apart.date + _LEAST
        return (apart.td + pull * self._contrast(place)) / tt, tt**-0.5

    def least_misfit(self) -> Floats:
        """Of a line that does not fall, at the best place."""
        place, apart = np.clip(self._place[0], 0, 1), self.apart
        rate = np.maximum(self.rate(place)[0], 0)
        return apart.misfit(rate) + apart.weight * (rate * apart.date - self._contrast(place)) ** 2

    @cached_property
    def place(self) -> Truncated:
        return Truncated.of(*self._place, 0, 1)

    @cached_property
    def probability(self) -> Floats:
        """The rate is positive. A priori a branch counts as the square root of its length and one mutation: on
        simulated phylogenies, that dated the root better than the length itself did, or all branches alike."""
        (best, sd), (rate, error) = self._place, self.rate(self.mean_place)
        misfit = self.apart.misfit(self.within) + ((best - np.clip(best, 0, 1)) / sd) ** 2
        logs = np.log(np.sqrt(self.lengths + self.mutation) * self.place.mean_over_peak()) - misfit / 2
        logs += 0 if self.fixed else log_ndtr(rate / error)
        weights = np.exp(logs - logs.max())
        return weights / weights.sum()

    @cached_property
    def mean_place(self) -> Floats:
        return np.clip(self.place.moments()[0], 0, 1)

    def likeliest(self, ends: Ints) -> RootPlace:
        best = int(self.probability.argmax())
        return self._at(best, self.mean_place[best], ends)

    def drawn(self, of_branch: float, of_place: float, ends: Ints) -> tuple[RootPlace, float]:
        """From two uniform levels; with the rate from there."""
        total = np.cumsum(self.probability)
        branch = int(np.searchsorted(total, of_branch * total[-1]))
        place = np.clip(self.place.drawn(branch, of_place), 0, 1)
        return self._at(branch, place, ends), float(self.rate(place)[0][branch])

    def _at(self, branch: int, place: float, ends: Ints) -> RootPlace:
        lower = self.branches.descent.later[branch]
        edge = int(self.branches.edge[lower])
        return RootPlace(edge, float(place if ends[edge, 1] == lower else 1 - place))

    def _contrast(self, place: Floats) -> Floats:
        return self.apart.distance + self.lengths * (1 - 2 * place)

    @cached_property
    def _place(self) -> tuple[Floats, Floats]:
        """The mean and deviation that it would have if the branch had no ends."""
        apart, width = self.apart, 2 * np.maximum(self.lengths, 1e-6)
        kept = 1 if self.fixed else (apart.tt + _LEAST) / (apart.tt + apart.weight * apart.date**2 + _LEAST)
        best = (apart.distance + self.lengths - self.within * apart.date) / width
        sd = np.maximum(apart.weight * kept, _LEAST**2) ** -0.5 / width
        nearer = np.minimum(_FLAT / sd, 1)
        return 0.5 + (best - 0.5) * nearer, sd * nearer


@inner
def _add(to: Floats, v: int, other: Floats, u: int, length: float, variance: float) -> float:
    """To v's sums those of u, across a branch. Returns the factor by which that branch lessens their weight."""
    lessened = 1 + other[u, 0] * variance
    weight, date, distance = other[u, 0] / lessened, other[u, 1] - to[v, 1], other[u, 2] + length - to[v, 2]
    share = weight / (to[v, 0] + weight) if weight > 0 else 0.0
    between = to[v, 0] * share
    to[v, 0] += weight
    to[v, 1] += share * date
    to[v, 2] += share * distance
    to[v, 3] += other[u, 3] + between * date * date
    to[v, 4] += other[u, 4] + between * date * distance
    to[v, 5] += other[u, 5] + between * distance * distance
    return lessened


@lean_kernel
def _gather(order: Ints, parent: Ints, lengths: Floats, variance: Floats, sums: Floats) -> float:
    """Each node's sums become its subtree's. Returns the log determinant of the contrasts' covariance."""
    determinant = 0.0
    for v in range(len(sums)):
        determinant -= np.log(sums[v, 0]) if sums[v, 0] > 0 else 0.0
    for i in range(len(order) - 1, -1, -1):
        v = order[i]
        determinant += np.log(_add(sums, parent[v], sums, v, lengths[v], variance[v]))
    return determinant + np.log(sums[parent[order[0]], 0])


@lean_kernel
def _part(
    order: Ints,
    parent: Ints,
    lengths: Floats,
    variance: Floats,
    upward: float,
    sums: Floats,
    outside: Floats,
    later: Floats,
) -> None:
    """A node's siblings come in two lots, one on each pass, as a difference of sums would lose digits.

    A branch that is crossed `upward` counts 1 where the root is sought below it, and -1 where it is not.
    """
    for i in range(len(order) - 1, -1, -1):
        v = order[i]
        _add(outside, v, sums, parent[v], 0.0, 0.0)
        _add(sums, parent[v], sums, v, lengths[v], variance[v])
    for v in order:
        _add(outside, v, later, parent[v], 0.0, 0.0)
        _add(later, parent[v], sums, v, lengths[v], variance[v])
        _add(later, v, outside, v, upward * lengths[v], variance[v])
