"""How predictions fare on dates that were held out: the one place where their spreads are calibrated."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from retrograph.core.estimate import TAIL
from retrograph.core.graph import Floats, Ints
from retrograph.dating.normal import Normal, Shares, scores
from retrograph.dating.regression.problem import DatingProblem, expected_in_order
from retrograph.dating.report import FEWEST_TO_MEASURE, Validation
from retrograph.dating.time_scale import TimeScale

FOLDS = 10
_LARGEST_FACTOR, _HALVINGS = 2.0, 6
"""The noise is at most halved or doubled, a round limit, and the factor is found to 1%."""
_ENDS = ndtri(np.array([[TAIL, 1 - TAIL]]))


def can_validate(problem: DatingProblem) -> bool:
    return np.isfinite(problem.dates.high - problem.dates.low)[problem.dated].sum() >= FEWEST_TO_MEASURE


class HeldOut:
    """The dated items in folds. The dates of the other folds give each its bounds, and its time scale.

    The truth is taken to lie anywhere in a range. An open one holds no date to be right or wrong about.
    """

    def __init__(self, problem: DatingProblem, fold: Ints, rng: np.random.Generator) -> None:
        self._problem, dates, dated = problem, problem.dates, problem.dated
        self.fold, width = fold, (dates.high - dates.low)[dated]
        self._tested = np.isfinite(width)
        self._truth = problem.known + np.where(self._tested, width, 0) * rng.uniform(-0.5, 0.5, len(dated))
        truth = np.full(problem.size, np.nan)
        truth[dated] = self._truth
        self._folds = []
        for own in (dated[self.fold == number] for number in range(FOLDS)):
            others = dates.only(np.bincount(own, None, problem.size) == 0)
            scale, one = TimeScale(others), np.zeros(len(own), int)
            bounds = problem.order.bounds(others.low, others.high), (truth, truth)
            places = [end for low, high in bounds for end in scale.places(low[own], high[own], one)]
            self._folds.append((places, others.anchor_dates()[1]))

    def calibrate(self, shares: Shares) -> tuple[float, Validation, Floats]:
        """The factor on the noise with which the intervals hold nine in ten, and how they then fare.

        An interval that touches tied dates holds that date, and only a part of their ranks: both count.
        To hold nine in ten of other dates, they must hold (n + 1) / n times that share of these n.
        Last comes the date that each item got, with NaN for the undated.
        """
        placed, log_factor = self._placed(shares), 0.0
        wanted = (1 - 2 * TAIL) * (1 + 1 / self._tested.sum())
        for halving in range(1, _HALVINGS + 1):
            covered = np.mean(placed.coverage(_LARGEST_FACTOR**log_factor))
            log_factor += (1 if covered < wanted else -1) / 2**halving
        factor = _LARGEST_FACTOR ** (log_factor * self._problem.experience)
        dates = np.full(self._problem.size, np.nan)
        dates[self._problem.dated[self._tested]] = placed.date
        return factor, self._validation(placed, factor), dates

    def validate(self, shares: Shares) -> Validation:
        return self._validation(self._placed(shares), 1.0)

    def _validation(self, placed: "_Placed", spread: float) -> Validation:
        problem, known = self._problem, self._truth[self._tested]
        order = ndtr(placed.law.at(spread * scores(16), *placed.allowed)).mean(axis=1)
        bare = problem.model.mean[problem.dated[self._tested]]
        return Validation.of(placed.date, known, order, bare, placed.coverage(spread)[0])

    def _placed(self, shares: Shares) -> "_Placed":
        law = shares.take(self._problem.dated).latent()
        bounds, guess = np.empty((4, len(self.fold), 1)), np.empty(len(self.fold))
        for number, (places, dates) in enumerate(self._folds):
            own = self.fold == number
            anchors = expected_in_order(law.take(~own))
            bounds[:, own] = [end.among(anchors[:, None]) for end in places]
            guess[own] = np.interp(law.take(own).at(scores(1), *bounds[:2, own])[:, 0], anchors, dates)
        tested = self._tested
        return _Placed(law.take(tested), bounds[:2, tested], ndtr(bounds[2:, tested, 0]), guess[tested])


class _Placed(NamedTuple):
    """The dated items as a field would have them without their dates."""

    law: Normal
    allowed: Floats
    """The bounds of each one's latent time."""
    true: Floats
    """The first and the last share of the history that has its date."""
    date: Floats
    """Its median."""

    def coverage(self, spread: float) -> tuple[float, float]:
        """Of the dates, and of the ranks, each of which is anywhere among its ties."""
        (low, high), (first, last) = ndtr(self.law.at(spread * _ENDS, *self.allowed).T), self.true
        inside = np.minimum(high, last) - np.maximum(low, first)
        ranks = np.where(last > first, np.maximum(inside, 0) / np.maximum(last - first, 1e-300), inside >= 0)
        return float(np.mean(inside >= 0)), float(ranks.mean())
