"""Importance weights, kept as logarithms: their effective size, resampling, and weighted summaries."""

from dataclasses import replace

import numpy as np

from retrograph.core.components import Component
from retrograph.core.estimate import Estimate
from retrograph.core.graph import Floats, Ints
from retrograph.core.run import Run
from retrograph.evidence.dated_order import keeps_order
from retrograph.sampling.tally import Tally

RESAMPLINGS = ("multinomial", "systematic")

_NEGLIGIBLE = 1e-14


def relative(log_weight: Floats) -> Floats:
    """The weights, the greatest being 1; all 0 where every history is impossible."""
    top = log_weight.max()
    return np.exp(log_weight - top) if top > -np.inf else np.zeros(len(log_weight))


def effective_size(weights: Floats) -> float:
    """The paper's ESS: (Σ w)² / Σ w²."""
    total = weights.sum()
    return float(total**2 / np.square(weights).sum()) if total else 0.0


def offspring(weights: Floats, count: int, scheme: str, rng: np.random.Generator) -> Ints:
    """How many of `count` copies each particle gets. Both schemes give count * w / Σ w on average."""
    if scheme == "multinomial":
        alive = np.flatnonzero(weights)
        copies = np.zeros(len(weights), np.int64)
        copies[alive] = rng.multinomial(count, weights[alive] / weights.sum())
        return copies
    cumulative = np.cumsum(weights)
    return np.diff(np.ceil(count * (cumulative / cumulative[-1]) - rng.random()), prepend=0).astype(np.int64)


class WeightedHistories:
    """Sums up weighted histories of a component as they come, and keeps `keep` draws of equal weight.

    One that breaks the component's bounds weighs nothing.
    """

    def __init__(self, part: Component, run: Run, keep: int, rng: np.random.Generator) -> None:
        self._part, self._tally = part, Tally([part], run, keep=0)
        self._kept = np.empty((keep, part.n_edges), np.int32)
        self._rng = rng
        self._top = -np.inf
        self._sum = self._squares = 0.0
        self.count = 0

    def add(self, order: Ints, log_weight: Floats) -> None:
        """Take (histories, T): the edges of each history in order of arrival."""
        self.count += len(order)
        if self._part.is_bounded:
            log_weight = np.where(keeps_order(self._part, np.argsort(order)), log_weight, -np.inf)
        top = max(self._top, float(log_weight.max()))
        if top == -np.inf:
            return
        if top > self._top:
            factor = float(np.exp(self._top - top))
            self._tally.rescale(factor)
            self._top, self._sum, self._squares = top, self._sum * factor, self._squares * factor**2
        weights = np.exp(log_weight - top)
        matters = weights > _NEGLIGIBLE
        if not matters.any():
            return
        order, weights = order[matters], weights[matters]
        ranks = np.empty_like(order)
        np.put_along_axis(ranks, order, np.arange(order.shape[1], dtype=np.int32), axis=1)
        self._tally.add(ranks, weights)
        total = float(weights.sum())
        self._sum += total
        self._squares += float(np.square(weights).sum())
        replaced = self._rng.random(len(self._kept)) * self._sum <= total
        self._kept[replaced] = ranks[self._rng.choice(len(ranks), replaced.sum(), p=weights / total)]

    @property
    def effective_size(self) -> float:
        return self._sum**2 / self._squares if self._sum else 0.0

    @property
    def log_mean_weight(self) -> float:
        """The estimate of the log evidence."""
        return self._top + float(np.log(self._sum / self.count))

    def estimate(self) -> Estimate:
        return replace(self._tally.estimates()[0], histories=self._kept)
