"""Exact inference for values on a tree whose steps from parent to child are independent and normal."""

from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import lean_kernel
from retrograph.dating.tips.branches import Branches


class GaussianTree(NamedTuple):
    """The posterior, from the root down: value = `follows` × the parent's + a constant + normal noise."""

    branches: Branches
    follows: Floats
    noise: Floats
    """Its variance."""
    mean: Floats
    variance: Floats

    @classmethod
    def given(cls, branches: Branches, steps: Floats, observed: Floats) -> "GaussianTree":
        """Each node's step and observation are a precision and a weighted mean. The root has a flat prior."""
        found = np.empty((4, len(branches.parent)))
        _solve(branches.descent.later, branches.parent, steps, np.array(observed, order="C"), found)
        return cls(branches, *found)

    def deviations(self, count: int, rng: np.random.Generator) -> Floats:
        """Draws less the mean, one a column."""
        descent, own = self.branches.descent, rng.standard_normal((len(self.noise), count))
        return descent.sum_before(np.sqrt(self.noise)[:, None] * own, self.follows[descent.later])


@lean_kernel
def _solve(order: Ints, parent: Ints, steps: Floats, observed: Floats, found: Floats) -> None:
    """Add to each node's observation what its subtree says of it (Felsenstein's pruning)."""
    follows, noise, mean, variance = found[0], found[1], found[2], found[3]
    for i in range(len(order) - 1, -1, -1):
        v = order[i]
        noise[v] = 1 / (steps[0, v] + observed[0, v])
        follows[v] = steps[0, v] * noise[v]
        observed[0, parent[v]] += follows[v] * observed[0, v]
        observed[1, parent[v]] += follows[v] * (observed[1, v] - observed[0, v] * steps[1, v] / steps[0, v])
    root = parent[order[0]]
    follows[root], noise[root] = 0.0, 1 / max(observed[0, root], 1e-300)
    mean[root], variance[root] = observed[1, root] * noise[root], noise[root]
    for v in order:
        mean[v] = follows[v] * mean[parent[v]] + noise[v] * (steps[1, v] + observed[1, v])
        variance[v] = follows[v] ** 2 * variance[parent[v]] + noise[v]
