"""How predictions fare on dates that were held out: the one place where their spreads are calibrated."""

import numpy as np
from scipy.special import ndtr, ndtri

from retrograph.core.estimate import TAIL
from retrograph.core.graph import Floats
from retrograph.dating.normal import Normal, Shares, scores
from retrograph.dating.regression.problem import DatingProblem, expected_in_order
from retrograph.dating.report import Validation
from retrograph.scoring import correlation, pair_accuracy

FOLDS = 10
_LARGEST_FACTOR, _HALVINGS = 4.0, 6
_ENDS = ndtri(np.array([[TAIL, 1 - TAIL]]))


class HeldOut:
    """The dated items in folds, each with the bounds that the dates of the other folds give it."""

    def __init__(self, problem: DatingProblem, rng: np.random.Generator) -> None:
        self._problem, dates, dated = problem, problem.dates, problem.dated
        self.fold = rng.permutation(len(dated)) % FOLDS
        low, high = np.full((2, len(dated)), np.inf) * [[-1], [1]]
        for own in (self.fold == number for number in range(FOLDS) if len(problem.order.later)):
            others = dates.only(~np.isin(np.arange(problem.size), dated[own]))
            low[own], high[own] = (end[dated[own]] for end in problem.order.bounds(others.low, others.high))
        one_scale = np.zeros(len(dated), int)
        self._allowed = problem.scale.places(low, high, one_scale)
        self._true = problem.scale.places(dates.low[dated], dates.high[dated], one_scale)

    def calibration(self, shares: Shares) -> float:
        """The factor on the variances with which the intervals hold nine true ranks in ten."""
        mean, variance = shares.take(self._problem.dated)
        log_factor = 0.0
        for halving in range(1, _HALVINGS + 1):
            _, (low, high), (first, last) = self._predicted(
                Shares(mean, variance * _LARGEST_FACTOR**log_factor)
            )
            inside = np.minimum(high, last) - np.maximum(low, first)  # a rank is anywhere among its ties
            covered = np.where(
                last > first, np.maximum(inside, 0) / np.maximum(last - first, 1e-300), inside >= 0
            )
            log_factor += (1 if covered.mean() < 1 - 2 * TAIL else -1) / 2**halving
        return _LARGEST_FACTOR**log_factor

    def validate(self, shares: Shares) -> Validation:
        problem = self._problem
        mean, (low, high), (first, last) = self._predicted(shares.take(problem.dated), with_mean=True)
        guess, known = problem.date_at(mean), problem.known
        return Validation(
            pair_accuracy(mean, known),
            pair_accuracy(problem.model.mean[problem.dated], known),
            correlation(guess, known),
            float(np.median(np.abs(guess - known))),
            float(np.mean(np.abs(guess - known))),
            float(np.mean((low <= last) & (first <= high))),
        )

    def _predicted(self, shares: Shares, with_mean: bool = False) -> tuple[Floats, Floats, Floats]:
        """Each one's mean share, and the ends of its interval and of its true place, as the field draws them."""
        law: Normal = shares.latent()
        anchors = expected_in_order(law)[:, None]
        allowed = [own.among(anchors) for own in self._allowed]
        true = np.array([own.among(anchors)[:, 0] for own in self._true])
        mean = ndtr(law.at(scores(16), *allowed)).mean(axis=1) if with_mean else shares.mean
        return mean, ndtr(law.at(_ENDS, *allowed).T), ndtr(true)
