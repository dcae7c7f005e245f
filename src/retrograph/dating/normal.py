"""Normal laws of latent times. Where one stands for a share of the history, that share is Φ of the time."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri, owens_t

from retrograph.core.graph import Floats, Ints, Mask

_EDGE = 1e-9
"""Keeps a share off 0 and 1."""
_FARTHEST = 30
"""In standard deviations. Φ underflows soon after."""


class Normal(NamedTuple):
    mean: Floats
    sd: Floats

    def take(self, some: Ints | Mask) -> "Normal":
        return Normal(self.mean[some], self.sd[some])

    def at(self, score: Floats, low: Floats | None = None, high: Floats | None = None) -> Floats:
        """The quantiles at Φ(score), given the bounds. All have a row for each law, and a column a draw."""
        mean, sd = self.mean[:, None], self.sd[:, None]
        if low is None or high is None:
            return mean + sd * score
        begin, end = (np.clip((bound - mean) / sd, -_FARTHEST, _FARTHEST) for bound in (low, high))
        sign = np.where(begin > 0, -1.0, 1.0)  # mirrored where Φ would round to 1
        begin, end = ndtr(np.minimum(sign * begin, sign * end)), ndtr(np.maximum(sign * begin, sign * end))
        level = np.minimum(begin + (end - begin) * ndtr(sign * score), 1 - 1e-16)
        return np.clip(mean + sd * sign * ndtri(level), low, high)


class Shares(NamedTuple):
    """The mean and variance of the share of the history that came before each edge or node."""

    mean: Floats
    variance: Floats

    @classmethod
    def uniform(cls, count: int) -> "Shares":
        return cls(np.full(count, 1 / 2), np.full(count, 1 / 12))

    def take(self, some: Ints) -> "Shares":
        return Shares(self.mean[some], self.variance[some])

    def weakened(self, kept: float) -> "Shares":
        """The same order with this share of its lead over chance, as if it held only so often."""
        offset = self.mean - 1 / 2
        return Shares(1 / 2 + kept * offset, kept * self.variance + (1 - kept) * (1 / 12 + kept * offset**2))

    def latent(self) -> Normal:
        """With h = Φ⁻¹(mean), the variance is mean (1 - mean) - 2 T(h, 1 / √(1 + 2σ²)), by Owen's T."""
        mean = np.clip(self.mean, _EDGE, 1 - _EDGE)
        h, log_sd = ndtri(mean), np.full(len(mean), -6.5)
        for halving in range(11):  # over σ from e^-14.5 to e^1.5
            found = mean * (1 - mean) - 2 * owens_t(h, (1 + 2 * np.exp(2 * log_sd)) ** -0.5)
            log_sd += np.where(found < self.variance, 4, -4) / 2**halving
        return Normal(h * np.hypot(1, np.exp(log_sd)), np.exp(log_sd))


def scores(count: int) -> Floats:
    """A row of standard normal values, one from the middle of each of `count` equal strata."""
    return ndtri((np.arange(count)[None] + 0.5) / count)
