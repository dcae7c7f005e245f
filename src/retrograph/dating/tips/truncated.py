"""A normal law between two bounds, with its digits kept far out in either tail."""

from typing import NamedTuple

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtri_exp

from retrograph.core.graph import Floats


class Truncated(NamedTuple):
    """In deviations from the mean, mirrored so that the bounds never both lie above it."""

    mean: Floats
    sd: Floats
    """Negative where mirrored."""
    begin: Floats
    end: Floats

    @classmethod
    def of(cls, mean: Floats, sd: Floats, low: Floats | float, high: Floats | float) -> "Truncated":
        sd = np.where(low > mean, -sd, sd)
        begin, end = np.sort(np.clip([(low - mean) / sd, (high - mean) / sd], -1e4, 1e4), axis=0)
        return cls(mean, sd, np.minimum(begin, end - 1e-4), end)

    def moments(self) -> tuple[Floats, Floats]:
        """The mean and the variance."""
        begin, end = self.begin, self.end
        mass = log_ndtr(end) + np.log(self._kept())
        at_begin, at_end = (np.exp(-(z**2) / 2 - mass) / np.sqrt(2 * np.pi) for z in (begin, end))
        shift = np.clip(at_begin - at_end, begin, end)
        most = np.minimum((end - begin) ** 2 / 12, 1 / np.maximum(-end, 1) ** 2)
        variance = np.clip(1 + begin * at_begin - end * at_end - shift**2, most / 10, most)
        return self.mean + self.sd * shift, self.sd**2 * variance

    def mean_over_peak(self) -> Floats:
        """The mean of the density between the bounds, over its greatest value there."""
        tail = np.where(
            self.end < 0, erfcx(-np.minimum(self.end, 0) / 2**0.5) / 2, np.exp(log_ndtr(self.end))
        )
        return np.sqrt(2 * np.pi) * tail * self._kept() / (self.end - self.begin)

    def drawn(self, item: int, uniform: float) -> float:
        own = Truncated(*(field[item] for field in self))
        return float(own.mean + own.sd * ndtri_exp(log_ndtr(own.end) + np.log1p(-uniform * own._kept())))

    def _kept(self) -> Floats:
        """Of the mass below the end."""
        return -np.expm1(log_ndtr(self.begin) - log_ndtr(self.end))
