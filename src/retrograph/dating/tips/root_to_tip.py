"""The line through the dated nodes' dates and their distances from the root, for every root at once.

It is fitted by generalised least squares: two nodes share the errors of the branches above them both, and no
prior on the tree enters. Each branch learns the sums of both its sides in O(T), as in TreeTime's
search for the root (Sagulenko, Puller and Neher, 2018).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from retrograph.core.graph import Floats, Ints, Mask
from retrograph.dating.tips.branches import Branches
from retrograph.dating.tips.roots import Roots
from retrograph.dating.tips.sums import LEAST, Sums, gather, part
from retrograph.evidence.dates import Dates
from retrograph.evidence.lengths import LengthLaw, Lengths

_PRIOR_SD = 1.5
"""Of the logarithm of each variance, which decides on small trees. A round number."""
_BIAS = 0.02
"""The weights come from the lengths, which lowers the rate by up to this share on simulated trees whose mean
branch is as uncertain as it is long. No number of tips removes that, so it counts in the rate's error."""
_STEPS = (np.arange(16)[:, None] + 0.5) / 16


@dataclass(frozen=True, eq=False)
class Line:
    """All that the fit rests on. Dates are by node and NaN where there is none; the rest is by edge."""

    ends: Ints
    open: bool
    """Whether the root is sought."""
    branches: Branches
    lengths: Floats
    """NaN where missing."""
    expected: Floats
    """What each length would be on average, which sets its variance."""
    dates: Floats
    vagueness: Floats
    """By node: the variance that a date adds to the distance, where it is a range's middle or in doubt."""
    law: LengthLaw
    fixed: float | None
    """The rate, if the user gave it."""
    roots: Roots | None = None
    """Where it was sought. The `branches` hang from the likeliest."""

    @property
    def rate(self) -> float:
        return float(self._rate_of(self._whole))

    @property
    def rate_error(self) -> float:
        bias = _BIAS * self.rate * min(np.sqrt(self.law.mutation + self.law.relaxation), 1)
        return (
            0.0 if self.fixed else float(np.sqrt(self._overdispersion / (self._whole.tt + LEAST) + bias**2))
        )

    def with_fitted_law(self, read: Lengths) -> "Line":
        """By restricted maximum likelihood."""

        def cost(logs: Floats) -> float:
            whole, determinant = self._gathered(*self._variances(LengthLaw(*np.exp(logs))))
            determinant += 0 if self.fixed else np.log(whole.tt + LEAST)
            return float(
                whole.misfit(self._rate_of(whole)) + determinant + np.sum((logs - centre) ** 2) / _PRIOR_SD**2
            )

        centre, bounds = np.log(read.law), [(np.log(LEAST), 5)] * 3
        bounds[0] = (centre[0], 5) if read.counted else bounds[0]
        options = {"ftol": 1e-5, "eps": 1e-4, "maxiter": 30}
        logs = minimize(cost, np.log(self.law), bounds=bounds, options=options).x
        return replace(self, law=LengthLaw(*np.exp(logs)))

    def through(self, known: Dates) -> "Line":
        """With these dates, and from their likeliest root."""
        if not self.open:
            return replace(self, dates=known.middle)
        uncut = replace(
            self, dates=known.middle, branches=self.roots.branches if self.roots else self.branches
        )
        roots = uncut._roots(*uncut._variances(self.law))
        return replace(uncut, branches=Branches.hung(self.ends, roots.likeliest()), roots=roots)

    def misfit(self) -> float:
        return float(self._whole.misfit(self._rate_of(self._whole)))

    def least_misfit(self, dates: Floats) -> float:
        """Of the best line that does not fall, from any root that is open, were these the dates."""
        variance, sums = self._variances(self.law)
        sums[:, 1] = np.nan_to_num(dates[: len(sums)])
        if self.open:
            return float(self._roots(variance, sums).least_misfit().min())
        whole = self._gathered(variance, sums)[0]
        return float(whole.misfit(np.maximum(self._rate_of(whole), 0)))

    def left_out(self, tips: Mask) -> "LeftOut":
        variance, sums = self._variances(self.law)
        rows = np.flatnonzero(tips)
        rest = Sums(*self._sides(variance, sums, -1.0)[rows].T)
        error = np.zeros(len(rest.tt)) if self.fixed else (rest.tt + LEAST) ** -0.5
        rest = rest._replace(weight=np.maximum(rest.weight, LEAST))
        return LeftOut(rest, self._rate_of(rest), error, self.branches.of_nodes(self.lengths)[rows], self.law)

    def _rate_of(self, sums: Sums) -> Floats:
        return sums.td / (sums.tt + LEAST) if self.fixed is None else self.fixed + 0 * sums.td

    @cached_property
    def _steps(self) -> Floats:
        return self.branches.of_nodes(np.where(np.isnan(self.lengths), self.expected, self.lengths))

    @cached_property
    def _whole(self) -> Sums:
        return self._gathered(*self._variances(self.law))[0]

    @property
    def _overdispersion(self) -> float:
        freedom = np.sum(~np.isnan(self.dates)) - 2
        return max(self.misfit() / max(float(freedom), 1), 1)

    @cached_property
    def _parts(self) -> tuple[Floats, Floats]:
        """By node: what each term of the law multiplies, and the node's own sums but for their weight."""
        terms = [
            self.expected,
            self.expected**2,
            np.isnan(self.lengths) * (1 + self.expected**2) * 10 + 1e-18,
        ]
        sums, dates = np.zeros((len(self._steps), len(Sums._fields))), self.dates[: len(self._steps)]
        sums[:, 0], sums[:, 1] = ~np.isnan(dates), np.nan_to_num(dates)
        return np.array([self.branches.of_nodes(term) for term in terms]), sums

    def _variances(self, law: LengthLaw) -> tuple[Floats, Floats]:
        """Of each branch; and each node's own sums."""
        terms, sums = self._parts[0], self._parts[1].copy()
        sums[:, 0] /= law.rounding + self.vagueness[: len(sums)]
        return law.mutation * terms[0] + law.relaxation * terms[1] + terms[2], sums

    def _gathered(self, variance: Floats, sums: Floats) -> tuple[Sums, float]:
        """The whole tree's sums at its root, and the log determinant."""
        determinant = gather(self.branches.descent.later, self.branches.parent, self._steps, variance, sums)
        return Sums(*sums[self.branches.root]), determinant

    def _sides(self, variance: Floats, sums: Floats, upward: float) -> Floats:
        """For each node, the sums of all outside its subtree, at its parent. `sums` become the subtrees'."""
        outside, later = np.zeros(sums.shape), np.zeros(sums.shape)
        part(
            self.branches.descent.later,
            self.branches.parent,
            self._steps,
            variance,
            upward,
            sums,
            outside,
            later,
        )
        return outside

    def _roots(self, variance: Floats, sums: Floats) -> "Roots":
        below = self.branches.descent.later
        upper, lower = Sums(*self._sides(variance, sums, 1.0)[below].T), Sums(*sums[below].T)
        both = upper.weight * lower.weight
        weight = both / (both * variance[below] + upper.weight + lower.weight)
        apart = Sums(
            weight,
            *(b - a for a, b in zip(upper[1:3], lower[1:3], strict=True)),
            *(a + b for a, b in zip(upper[3:], lower[3:], strict=True)),
        )
        return Roots(
            self.ends,
            self.branches,
            self._steps[below],
            apart,
            self._rate_of(apart),
            self.fixed is not None,
            self.law.mutation,
        )


class LeftOut(NamedTuple):
    """Each tip beside all the rest of the tree, whose sums are as seen from its parent."""

    rest: Sums
    rate: Floats
    rate_error: Floats
    length: Floats
    law: LengthLaw

    def variance(self) -> Floats:
        """Of its distance, by its own length. Without one it is as good as infinite."""
        own = self.law.variance(self.length + self.law.mutation / 2)
        return np.nan_to_num(own, nan=1 / LEAST) + 1 / self.rest.weight + self.law.rounding

    def leverage(self, dates: Floats) -> Floats:
        """Its share of what all say of the rate, whichever that is and wherever the root lies."""
        own = (dates - self.rest.date) ** 2 / self.variance()
        return own / (own + self.rest.tt + LEAST)

    def dates(self) -> Floats:
        """As the rest and its own length have it. NaN where they cannot tell."""
        return self.rest.date + (self.length - self.rest.distance) / np.where(
            self.rate > 0, self.rate, np.nan
        )

    def deviations(self, dates: Floats) -> Floats:
        """By how many it is too late. A count is skewed, so this is the root of a quasi-deviance."""
        excess = np.nan_to_num(self.rate * (dates - self.dates()))
        between = np.nan_to_num(self.length) + _STEPS * excess
        variance = self.law.variance(np.maximum(between, 0)) + self.law.rounding + 1 / self.rest.weight
        variance += (
            self.law.mutation * np.maximum(-between, 0) / 2
        )  # an earlier parent stretches two branches
        variance += ((dates - self.rest.date) * self.rate_error) ** 2
        return excess * np.sqrt(2 * np.mean(_STEPS / variance, axis=0))
