"""Exact inference for values on a forest whose steps from parent to child are independent and normal."""

from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import lean_kernel
from retrograph.evidence.forest import RootedForest


class GaussianTree(NamedTuple):
    """The posterior, from the roots down: value = `follows` × the parent's + `shift` + normal noise."""

    forest: RootedForest
    follows: Floats
    shift: Floats
    noise: Floats
    """Its variance."""

    @classmethod
    def given(
        cls, forest: RootedForest, step: Floats, variance: Floats, precision: Floats, weighted: Floats
    ) -> "GaussianTree":
        """Steps have mean `step` and this `variance`, and a node is observed at `weighted` / `precision`.

        Roots have a flat prior, so each tree needs an observation.
        """
        precision, weighted = precision.copy(), weighted.copy()
        _gather(forest.descent.later, forest.parent, step, variance, precision, weighted)
        follows = np.where(forest.parent < 0, 0, 1 / (1 + precision * variance))
        noise = np.where(forest.parent < 0, 1 / np.maximum(precision, 1e-300), variance * follows)
        return cls(forest, follows, follows * step + noise * weighted, noise)

    def mean(self) -> Floats:
        return self._descended(self.shift)

    def variance(self) -> Floats:
        return self._descended(self.noise, 2)

    def step_variance(self) -> Floats:
        return (1 - self.follows) ** 2 * self.variance()[self.forest.parent] + self.noise

    def deviations(self, count: int, rng: np.random.Generator) -> Floats:
        """Draws less the mean, one a column."""
        return self._descended(np.sqrt(self.noise)[:, None] * rng.standard_normal((len(self.noise), count)))

    def _descended(self, values: Floats, power: int = 1) -> Floats:
        return self.forest.descent.sum_before(values, self.follows[self.forest.descent.later] ** power)


@lean_kernel
def _gather(
    order: Ints, parent: Ints, step: Floats, variance: Floats, precision: Floats, weighted: Floats
) -> None:
    """Add to each node's observation what its subtree says of it (Felsenstein's pruning)."""
    for i in range(len(order) - 1, -1, -1):
        v = order[i]
        kept = 1 / (1 + precision[v] * variance[v])
        precision[parent[v]] += kept * precision[v]
        weighted[parent[v]] += kept * (weighted[v] - precision[v] * step[v])
