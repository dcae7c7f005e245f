"""What the regression starts from: the answer without dates, the dates, and the shares that they fix."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from retrograph.core.graph import Floats, Ints, Mask
from retrograph.core.groups import Batch
from retrograph.core.precedence import Precedence
from retrograph.dating.normal import Normal, Shares, scores
from retrograph.dating.time_scale import TimeScale
from retrograph.evidence.dates import Dates
from retrograph.evidence.evidence import Evidence
from retrograph.evidence.forest import RootedForest

_EXPERIENCE = (20, 100)
"""Between so many dates, held-out ones gain their full say. Round numbers: on the real networks the prior
alone does a little better at 25 dates, and the held-out errors alone at 150."""


@dataclass(frozen=True, eq=False)
class DatingProblem:
    """The items are the edges or the nodes, whichever `dates` is of. Arrays are over them."""

    evidence: Evidence
    dates: Dates
    forest: RootedForest
    order: Precedence
    of_edges: Shares
    of_nodes: Shares
    """The model's answer without dates."""
    trusted: bool
    """Whether that can serve as the prior."""
    among: Mask
    """The items that the dated ones stand for: all, the tips of a tree, or the groups of two-mode data."""
    peers: Ints | None = None
    """Where edges date their nodes, a fair sample favours those with many. These are one such sample."""
    stands_for: Floats | None = None
    """Where the dated items are no fair sample: for how many items each stands, relative to the others."""
    kept: float = 1.0
    """The share of the model's lead over chance that is believed."""

    @property
    def size(self) -> int:
        return len(self.dates.low)

    @property
    def model(self) -> Shares:
        return self.of_edges if self.dates.on_edges else self.of_nodes

    @cached_property
    def prior(self) -> Shares:
        return self.model if self.trusted else Shares.uniform(self.size)

    @cached_property
    def dated(self) -> Ints:
        return self.dates.anchors

    @property
    def known(self) -> Floats:
        return self.dates.middle[self.dated]

    @property
    def can_learn(self) -> bool:
        free = self.among & ~self.dates.exact
        return bool(len(self.dated) and free.any() and np.ptp(self.known))

    @property
    def experience(self) -> float:
        """From 0 to 1: how far held-out errors, and not the prior, weigh the experts and set spreads."""
        return float(np.interp(np.log(max(len(self.dated), 1)), np.log(_EXPERIENCE), [0, 1]))

    @cached_property
    def start(self) -> Shares:
        """The model's answer, as far as it is believed."""
        return self.model.weakened(self.kept)

    @cached_property
    def expected(self) -> Floats:
        """The share that each item's date would fix, by that answer."""
        return 0.5 + self._untied * (self.start.mean - 0.5)

    @cached_property
    def unit(self) -> Floats:
        """How far that share may lie from the prior's, with what the dates leave open of it."""
        mean, variance = self.prior
        return np.sqrt(self._untied * variance + self.trusted * mean * (1 - mean) / (len(self.dated) + 2))

    @cached_property
    def departure(self) -> Floats:
        """Of each date's share from where the model has it, in those units."""
        return (self.share - self.expected[self.dated]) / self.unit[self.dated]

    @cached_property
    def scale(self) -> TimeScale:
        return TimeScale(self.dates)

    @cached_property
    def share(self) -> Floats:
        """Of the history before each date: among ties, or within its range, where the prior expects it."""
        first, last = ndtri(
            np.clip(self.shares_at(self.dates.low[self.dated], self.dates.high[self.dated]), 0, 1)
        )
        return ndtr(self._dated_prior.at(scores(16), first[:, None], last[:, None])).mean(axis=1)

    def shares_at(self, low: Floats, high: Floats) -> Floats:
        """(2, count): the first share at each `low`, and the last at each `high`."""
        places = self.scale.places(low, high, np.zeros(len(low), int))
        return np.array([own.among(self._in_order[:, None])[:, 0] for own in places])

    def within(self, batch: Batch) -> "DatingProblem":
        """The same for one network of a table that holds many."""
        evidence, rows = Evidence(replace(batch.graph, groups=None)), batch.rows(self.dates.on_edges)
        number = np.full(self.size, -1)
        number[rows] = np.arange(len(rows))
        order = Precedence(*(number[own] for own in self.order.only(number[self.order.later] >= 0)))
        dates = self.dates.take(rows)._replace(scale=np.zeros(len(rows), int))
        shares = self.of_edges.take(batch.edges), self.of_nodes.take(batch.nodes)
        return DatingProblem(
            evidence, dates, RootedForest.of(evidence), order, *shares, self.trusted, self.among[rows]
        )

    @cached_property
    def _untied(self) -> float:
        """Tied dates all take their middle share, unless the model places them. So much variance is left."""
        ties = np.unique(self.known, return_counts=True)[1].astype(float)
        if self.trusted or len(ties) < 2:
            return 1.0
        return float(1 - np.sum(ties**3 - ties) / (ties.sum() ** 3 - ties.sum()))

    @cached_property
    def _dated_prior(self) -> Normal:
        return self.prior.take(self.dated).latent()

    @cached_property
    def _in_order(self) -> Floats:
        """The shares that the dates take. For a fair sample they are even, and for one of hubs early."""
        if self.trusted or self.stands_for is None:
            return ndtr(expected_in_order(self._dated_prior))
        weights = self.stands_for[np.lexsort((self.stands_for, self.known))]
        return (np.cumsum(weights) - weights / 2 + 0.5) / (len(weights) + 1)


def expected_in_order(law: Normal) -> Floats:
    """About where the least, the second least and so on of one time from each law will lie."""
    count = len(law.mean)
    pooled = np.sort(law.at(scores(int(np.clip(100_000 // count, 8, 256)))), axis=None)
    return np.interp(np.arange(1, count + 1) / (count + 1), np.linspace(0, 1, len(pooled)), pooled)
