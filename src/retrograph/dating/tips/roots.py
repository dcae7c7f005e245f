"""Where on which branch the root lies. The misfit is a parabola along each, so all is in closed form."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr

from retrograph.core.graph import Floats, Ints, RootPlace, degrees, sums
from retrograph.dating.tips.branches import Branches
from retrograph.dating.tips.sums import LEAST, Sums
from retrograph.dating.tips.truncated import Truncated

_FLAT = 1e3
"""A law with a deviation of so many branches is as good as even along one."""


@dataclass(frozen=True, eq=False)
class Roots:
    """The root on each branch, in the order of `descent`. A place is a share of it from its upper end."""

    ends: Ints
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
        tt = apart.tt + pull * apart.date + LEAST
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
        """The rate is positive. A priori a branch counts as the square root of its length and one mutation.

        On simulated phylogenies that dated the root better than the length did, or all branches alike.
        """
        (best, sd), (rate, error) = self._place, self.rate(self.mean_place)
        misfit = self.apart.misfit(self.within) + ((best - np.clip(best, 0, 1)) / sd) ** 2
        logs = np.log(np.sqrt(self.lengths + self.mutation) * self.place.mean_over_peak()) - misfit / 2
        logs += 0 if self.fixed else log_ndtr(rate / error)
        weights = np.exp(logs - logs.max())
        return weights / weights.sum()

    @cached_property
    def mean_place(self) -> Floats:
        return np.clip(self.place.moments()[0], 0, 1)

    def of_forks(self) -> Floats:
        """By node: each branch's probability goes to the fork at its nearer end."""
        return sums(self._fork, self.probability, len(self.ends) + 1)

    def of_nodes(self) -> Floats:
        """The same, but the likeliest branch's comes last. A node with two edges ends no branch."""
        (upper, lower), p = self.branches.descent, self.probability
        degree, branch = degrees(self.ends, len(p) + 1), np.zeros(len(p) + 1)
        within = degree[upper] == 2
        branch[lower] = np.where(within & (upper != upper[0]), 0, np.where(within, upper, lower))
        name = self.branches.descent.only(within).sum_before(branch)[lower]
        holder = np.where(name == name[p.argmax()], len(degree), self._fork)
        return sums(holder, p, len(degree) + 1)

    def likeliest(self) -> RootPlace:
        best = int(self.probability.argmax())
        return self._at(best, self.mean_place[best])

    def drawn(self, of_branch: float, of_place: float) -> tuple[RootPlace, float]:
        """From two uniform levels; with the rate from there."""
        total = np.cumsum(self.probability)
        branch = int(np.searchsorted(total, of_branch * total[-1]))
        place = np.clip(self.place.drawn(branch, of_place), 0, 1)
        return self._at(branch, place), float(self.rate(place)[0][branch])

    @property
    def likeliest_fork(self) -> int:
        return int(self._fork[self.probability.argmax()])

    @cached_property
    def _fork(self) -> Ints:
        (upper, lower), inner = self.branches.descent, degrees(self.ends, len(self.ends) + 1) > 1
        return np.where(~inner[upper] | ((self.mean_place > 0.5) & inner[lower]), lower, upper)

    def _at(self, branch: int, place: float) -> RootPlace:
        lower = self.branches.descent.later[branch]
        edge = int(self.branches.edge[lower])
        return RootPlace(edge, float(place if self.ends[edge, 1] == lower else 1 - place))

    def _contrast(self, place: Floats) -> Floats:
        return self.apart.distance + self.lengths * (1 - 2 * place)

    @cached_property
    def _place(self) -> tuple[Floats, Floats]:
        """The mean and deviation that it would have if the branch had no ends."""
        apart, width = self.apart, 2 * np.maximum(self.lengths, 1e-6)
        kept = 1 if self.fixed else (apart.tt + LEAST) / (apart.tt + apart.weight * apart.date**2 + LEAST)
        best = (apart.distance + self.lengths - self.within * apart.date) / width
        sd = np.maximum(apart.weight * kept, LEAST**2) ** -0.5 / width
        nearer = np.minimum(_FLAT / sd, 1)
        return 0.5 + (best - 0.5) * nearer, sd * nearer
