"""The shape of a law: the rising map from its values to standard normal scores."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri, stdtr

from retrograph.core.graph import Floats

SCORES = np.linspace(-4, 4, 161)
"""Every warp has its knots at these."""
SCORE_STEP = float(SCORES[1] - SCORES[0])
TAIL_POWER = 3.0
"""Beyond the outer knots a density falls by this power, so that a mistyped date pulls but little."""

_POINTS = (np.arange(200) + 0.5) / 200
"""A sample is smoothed by its quantiles at these levels."""
_GRID = np.sinh(np.linspace(-2.8, 2.8, 281))
"""In deviations of the straightened values, to ±8."""
# Round numbers.
_FENCE = 4.0
"""Values further than so many robust deviations from the median do not widen the smoothing."""
_FAR_OUT = 0.004
"""The least weight of the long tails. A small sample gives them half an observation's more."""
_FEWEST_FOR_A_SHAPE = 30
"""Fewer values cannot show a skew. Positive ones are then taken to have that of most delays, to the right."""


class Warp(NamedTuple):
    knots: Floats
    """The law's quantiles at `SCORES`, strictly rising."""

    @classmethod
    def of_quantiles(cls, knots: Floats) -> "Warp":
        least = 1e-9 * (knots[120] - knots[40]) + 4 * np.spacing(np.abs(knots).max())
        return cls(np.maximum.accumulate(knots) + least * (np.arange(len(knots)) - len(knots) // 2))

    @classmethod
    def of_distribution(cls, values: Floats, share_below: Floats) -> "Warp":
        rising = np.maximum.accumulate(share_below) + 1e-12 * np.arange(len(values))
        return cls.of_quantiles(np.interp(ndtr(SCORES), (rising - rising[0]) / np.ptp(rising), values))

    @classmethod
    def learn(cls, values: Floats, weight: Floats, step: float, guess: float, floor: float | None) -> "Warp":
        """A kernel estimate, on the scale where the values look most normal.

        Each value stands for a cell of width `step`. `guess` is a deviation that counts as one observation.
        With few values the estimate is close to a normal law on that scale, with long tails.
        """
        count = max(float(weight.sum()), 1.0)
        points = _quantiles(values, weight, step)
        points = points if floor is None else np.sort(floor + np.abs(points - floor))
        centre, scale = _straightening(points, count, step, guess, floor is not None)
        straight = np.arcsinh((points - centre) / scale)
        low, middle, high = straight[[49, 100, 150]]
        prior = guess / np.hypot(scale, points[100] - centre)
        fence = _FENCE * max((high - low) / 1.35, (straight[180] - straight[19]) / 2.56)
        inner = np.clip(straight, middle - fence, middle + fence)
        mean, sd = inner.mean(), inner.std()
        width = min(sd, (high - low) / 1.35) * min(1.06 * count**-0.2, 0.9)
        straight = straight + (inner - mean) * (np.sqrt(1 - (width / sd) ** 2) - 1)
        width, sd = np.hypot([width, sd], min(prior, 2 * sd + 0.5) / np.sqrt(count))
        grid = np.union1d(mean + sd * _GRID, np.r_[straight[[0, -1]], straight[[0, -1]] + [-sd, sd]])
        far = min(_FAR_OUT + 0.5 / count, 0.1)

        def share_below(at: Floats) -> Floats:
            near = ndtr((at[:, None] - straight) / width).mean(axis=1)
            return (1 - far) * near + far * stdtr(3, (at - mean) / sd)

        if floor is None:
            return cls.of_distribution(centre + scale * np.sinh(grid), share_below(grid))
        mirror = np.arcsinh((floor - centre) / scale)
        grid = np.r_[mirror, grid[grid > mirror]]
        return cls.of_distribution(
            centre + scale * np.sinh(grid), share_below(grid) - share_below(2 * mirror - grid)
        )

    def score(self, values: Floats) -> Floats:
        return np.interp(values, self.knots, SCORES)

    def value(self, scores: Floats) -> Floats:
        return np.interp(scores, SCORES, self.knots)

    @property
    def log_slopes(self) -> Floats:
        return np.log(SCORE_STEP / np.diff(self.knots))

    def log_density(self, values: Floats, mean: Floats | float = 0.0, sd: float = 1.0) -> Floats:
        """Up to a constant, where the scores have this mean and deviation."""
        knots = self.knots
        cell = np.clip(np.searchsorted(knots, values) - 1, 0, len(knots) - 2)
        beyond = np.abs(values - np.clip(values, knots[0], knots[-1])) / np.diff(knots)[cell]
        slope = self.log_slopes[cell] - TAIL_POWER * np.log1p(beyond)
        return slope - ((self.score(values) - mean) / sd) ** 2 / 2 - np.log(sd)


def _quantiles(values: Floats, weight: Floats, step: float) -> Floats:
    distinct, which = np.unique(values, return_inverse=True)
    share = np.r_[0, np.cumsum(np.bincount(which, weight + 1e-9))]
    share /= share[-1]
    own = np.searchsorted(share, _POINTS) - 1
    return np.sort(distinct[own] + step * ((_POINTS - share[own]) / np.diff(share)[own] - 0.5))


def _straightening(
    points: Floats, count: float, step: float, guess: float, positive: bool
) -> tuple[float, float]:
    """The centre and scale of the asinh that makes the quantiles straightest against normal ones.

    That family runs from no change to a logarithm (Johnson, Biometrika 36, 1949).
    """
    low, middle, high = points[[49, 100, 150]]
    if count < _FEWEST_FOR_A_SHAPE:
        return (0.0, max(points[20], step)) if positive else (middle, 8 * max(high - low, guess, step))
    tried = [(centre, (high - low) * 2.0**k) for centre in (points[20], low, middle) for k in (0, 1, 3)]
    tried += [(0.0, middle * 2.0**k) for k in range(-12, 2)] * positive
    centre, scale = np.array(tried).T[:, :, None]
    scale, kept = np.maximum(scale, step), slice(4, -4)
    straight = np.arcsinh((points[kept] - centre) / scale)
    best = np.argmax(straight @ ndtri(_POINTS[kept]) / straight.std(axis=1))
    return float(centre[best, 0]), float(scale[best, 0])
