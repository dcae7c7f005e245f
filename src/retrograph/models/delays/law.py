"""A law of delays, with its own uncertainty.

A delay's normal score is the sum of a trend along the calendar, effects of the network's shape, a part that
siblings share, and noise. That is a linear model with a conjugate prior. How much each part matters is summed
over a grid, by the marginal likelihood, so that few pairs give a plain law and many a detailed one.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from retrograph.core.graph import Floats, Ints
from retrograph.models.delays.warp import Warp

# The grids are round numbers that span from no effect to one as large as the delays' own spread.
_SHARED = np.array([1e-6, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.96, 0.99, 0.998])
_SHARED_PRIOR = np.r_[3, 1 - _SHARED[1:]]
_SHARED_IF_GIVEN = 20.0
"""The factor on the first of those where the user gave the law, and so spoke of independent delays."""
_SIZES = np.array(list(product([1e-9, 0.1, 0.5, 2.5], [1e-9, 0.01, 0.1])))
"""The prior variance of the whole trend, and that of each feature's effect."""
_LEVEL, _FREEDOM = 100.0, 4.0
"""The prior variance of the mean score, and how many pairs the prior on the variance is worth."""
_MOST_ERAS = 30


class Sample(NamedTuple):
    """Delays that were seen, or the links whose delays are to be told."""

    features: Floats
    """(count, features)."""
    family: Ints
    """Those with one number share a part of their noise."""
    date: Floats
    """At which the trend is read."""

    def take(self, rows: np.ndarray) -> "Sample":
        return Sample(self.features[rows], self.family[rows], self.date[rows])


class Parameters(NamedTuple):
    """One draw, in normal scores."""

    level: float
    effects: Floats
    trend: Floats
    """At the law's `eras`."""
    sd: float
    shared: float
    """The share of the variance that a family has in common."""


class Law(NamedTuple):
    warp: Warp
    pairs: float
    eras: Floats
    limits: Floats
    """(2, features): the range that was seen, beyond which no effect goes on growing."""
    centre: Floats
    scale: Floats
    """Of the columns of the design."""
    chance: Floats
    """By point of the grid, like the posterior's `mean`, the `root` of its covariance, and the `squares`."""
    mean: Floats
    root: Floats
    squares: Floats
    exact: bool
    """Whether the user gave it. Only what siblings share is then learned."""

    @classmethod
    def fit(
        cls, warp: Warp, scores: Floats, weight: Floats, seen: Sample, trend: bool = True, exact: bool = False
    ) -> "Law":
        pairs, features = float(weight.sum()), seen.features
        count = int(min(np.sqrt(pairs) / 1.5, _MOST_ERAS)) * trend
        levels = (1 - np.cos(np.linspace(0, np.pi, count + 1))) / 4 + np.linspace(0, 0.5, count + 1)
        eras = np.unique(np.quantile(seen.date, levels)) if count else np.zeros(1)
        columns = np.hstack([features, _ramps(eras, seen.date)])
        centre = weight @ columns / max(pairs, 1e-9)
        scale = np.ones(len(centre))
        scale[: features.shape[1]] = np.maximum(features.std(axis=0), 0.2) if len(scores) else 1
        design = np.column_stack([np.ones(len(scores)), (columns - centre) / scale, scores])
        gram, log_volume = _whitened(design, weight, seen.family)
        variance = np.repeat(
            np.column_stack([np.full(len(_SIZES), _LEVEL), _SIZES[:, 1], _SIZES[:, 0] / len(eras)]),
            [1, features.shape[1], len(eras) - 1],
            axis=1,
        )
        precision = gram[:, None, :-1, :-1] + np.eye(variance.shape[1]) / variance[:, None]
        lower = np.linalg.cholesky(precision)
        root = np.linalg.inv(lower).swapaxes(-1, -2)
        half = np.einsum("rsij,ri->rsj", root, gram[:, :-1, -1])
        squares = _FREEDOM + np.maximum(gram[:, None, -1, -1] - (half**2).sum(axis=-1), 0)
        log_chance = (
            np.log(_SHARED_PRIOR)[:, None]
            - (log_volume[:, None] + np.log(variance).sum(axis=1)) / 2
            - np.log(np.einsum("rsii->rsi", lower)).sum(axis=-1)
            - (_FREEDOM + pairs) / 2 * np.log(squares)
        )
        log_chance[0] += np.log(_SHARED_IF_GIVEN) * exact
        chance = np.exp(log_chance - log_chance.max()).ravel()
        limits = np.array([features.min(axis=0, initial=np.inf), features.max(axis=0, initial=-np.inf)])
        mean, size = np.einsum("rsij,rsj->rsi", root, half), variance.shape[1]
        return cls(
            warp,
            pairs,
            eras,
            limits if len(scores) else np.zeros_like(limits),
            centre,
            scale,
            chance / chance.sum(),
            mean.reshape(-1, size),
            root.reshape(-1, size, size),
            squares.ravel(),
            exact,
        )

    def draw(self, rng: Generator) -> Parameters:
        point = int(rng.choice(len(self.chance), p=self.chance))
        sd = np.sqrt(self.squares[point] / rng.chisquare(self._freedom))
        noise = self.root[point] @ rng.standard_normal(self.mean.shape[1])
        return self._parameters(
            self.mean[point] + sd * noise, float(sd), float(_SHARED[point // len(_SIZES)])
        )

    @property
    def expected(self) -> Parameters:
        sd = float(np.sqrt(self.chance @ self.squares / self._freedom))
        return self._parameters(self.chance @ self.mean, sd, self.chance @ np.repeat(_SHARED, len(_SIZES)))

    @property
    def _freedom(self) -> float:
        """The warp was centred and scaled on the same pairs, which takes two of them."""
        return _FREEDOM + max(self.pairs - 2, 0)

    def offsets(self, drawn: Parameters, features: Floats) -> Floats:
        """The mean score of some links, less the trend."""
        return drawn.level + np.clip(features, *self.limits) @ drawn.effects

    def means(self, drawn: Parameters, links: Sample) -> Floats:
        return self.offsets(drawn, links.features) + np.interp(links.date, self.eras, drawn.trend)

    def _parameters(self, weights: Floats, sd: float, shared: float) -> Parameters:
        if self.exact:
            weights, sd = np.zeros(len(weights)), 1.0
        slopes, count = weights[1:] / self.scale, self.limits.shape[1]
        level = float(weights[0] - slopes @ self.centre)
        return Parameters(
            level, slopes[:count], np.r_[0, np.cumsum(slopes[count:])], float(sd), float(shared)
        )


def _ramps(eras: Floats, date: Floats) -> Floats:
    """Each rises from 0 to 1 between two eras, so that equal priors on them make the trend a random walk."""
    return np.clip((date[:, None] - eras[:-1]) / np.diff(eras), 0, 1)


def _whitened(design: Floats, weight: Floats, family: Ints) -> tuple[Floats, Floats]:
    """Dᵀ V⁻¹ D and log det V for each share ρ, where V = (1 - ρ) I + ρ within a family."""
    names, family = np.unique(family, return_inverse=True)
    member = csr_array((weight, (family, np.arange(len(family)))), shape=(len(names), len(family)))
    size, sums, own = member.sum(axis=1), member @ design, 1 - _SHARED
    whole = own[:, None] + _SHARED[:, None] * size
    gram = (design.T * weight) @ design - np.array(
        [(sums.T * pull) @ sums for pull in _SHARED[:, None] / whole]
    )
    return gram / own[:, None, None], np.log(whole).sum(axis=1) + (size - 1).sum() * np.log(own)
