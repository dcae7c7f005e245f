"""How predictions fare on dates that were held out: the one place where their spreads are calibrated."""

import numpy as np
from scipy.special import ndtr, ndtri

from retrograph.core.estimate import TAIL
from retrograph.core.graph import Floats
from retrograph.dating.normal import Normal, Shares, scores
from retrograph.dating.regression.problem import DatingProblem, expected_in_order
from retrograph.dating.report import Validation
from retrograph.dating.time_scale import TimeScale
from retrograph.scoring import correlation, pair_accuracy

FOLDS = 10
_LARGEST_FACTOR, _HALVINGS = 2.0, 6
_ENDS = ndtri(np.array([[TAIL, 1 - TAIL]]))


class HeldOut:
    """The dated items in folds. The dates of the other folds give each its bounds, and its time scale."""

    def __init__(self, problem: DatingProblem, rng: np.random.Generator) -> None:
        self._problem, dates, dated = problem, problem.dates, problem.dated
        self.fold = rng.permutation(len(dated)) % FOLDS
        self._places = []
        for own in (dated[self.fold == number] for number in range(FOLDS)):
            others = dates.only(np.bincount(own, None, problem.size) == 0)
            scale, one = TimeScale(others), np.zeros(len(own), int)
            low, high = problem.order.bounds(others.low, others.high)
            self._places.append(
                scale.places(low[own], high[own], one) + scale.places(dates.low[own], dates.high[own], one)
            )

    def spread(self, shares: Shares) -> float:
        """The factor on the noise with which the intervals hold nine true ranks in ten. Medians stay put."""
        law, allowed, (first, last) = self._placed(shares)
        log_factor = 0.0
        for halving in range(1, _HALVINGS + 1):
            low, high = ndtr(law.at(_ENDS * _LARGEST_FACTOR**log_factor, *allowed).T)
            inside = np.minimum(high, last) - np.maximum(low, first)  # a rank is anywhere among its ties
            covered = np.where(
                last > first, np.maximum(inside, 0) / np.maximum(last - first, 1e-300), inside >= 0
            )
            log_factor += (1 if covered.mean() < 1 - 2 * TAIL else -1) / 2**halving
        return _LARGEST_FACTOR**log_factor

    def validate(self, shares: Shares, spread: float = 1.0) -> Validation:
        problem, (law, allowed, (first, last)) = self._problem, self._placed(shares)
        mean = ndtr(law.at(spread * scores(16), *allowed)).mean(axis=1)
        low, high = ndtr(law.at(spread * _ENDS, *allowed).T)
        guess, known = problem.date_at(mean), problem.known
        return Validation(
            pair_accuracy(mean, known),
            pair_accuracy(problem.model.mean[problem.dated], known),
            correlation(guess, known),
            float(np.median(np.abs(guess - known))),
            float(np.mean(np.abs(guess - known))),
            float(np.mean((low <= last) & (first <= high))),
        )

    def _placed(self, shares: Shares) -> tuple[Normal, Floats, Floats]:
        """As a field has them: each one's law, the bounds of its latent time, and the ends of its true share."""
        law = shares.take(self._problem.dated).latent()
        found = np.empty((4, len(self.fold), 1))
        for number, places in enumerate(self._places):
            anchors = expected_in_order(law.take(self.fold != number))[:, None]
            found[:, self.fold == number] = [own.among(anchors) for own in places]
        return law, found[:2], ndtr(found[2:, :, 0])
