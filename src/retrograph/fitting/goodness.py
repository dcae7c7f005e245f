"""The Kolmogorov–Smirnov estimate of γ and its bootstrap test (the paper's Appendix A)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from retrograph.components import Component
from retrograph.fitting.meanfield import degree_grid, expected_shares, upper_degrees
from retrograph.fitting.replicas import replica_counts
from retrograph.graph import Floats, Ints
from retrograph.models.attachment import estimate_b
from retrograph.run import Run

GAMMA_RANGE = 10.0
"""The estimate lies within ± this."""
REJECTION_LEVEL = 0.005
"""Far below the paper's 0.1, which would raise an alarm on one in ten of the model's own graphs."""
FEWEST_STEPS = 20
"""Below this many growth steps, the degrees say next to nothing."""

_GAMMAS = 1 + np.sinh(np.linspace(np.arcsinh(-2 * GAMMA_RANGE - 2), np.arcsinh(2 * GAMMA_RANGE - 2), 75)) / 2
"""Closest together around γ = 1, where the distribution changes fastest."""
_FEWEST_REPLICAS = 19
_CLEAR_MARGIN = 3.0
_STEPS_A_TASK = 1 << 18


@dataclass(frozen=True)
class Goodness:
    """The best attachment model for some degrees. Without a bootstrap the verdict is None."""

    gamma: float
    b: float
    ks_distance: float
    p_value: float | None
    rejected: bool | None


@dataclass(frozen=True, eq=False)
class _Family:
    """The model's cumulative degree distributions over `_GAMMAS`, for components of given sizes."""

    sizes: Ints
    n_nodes: Ints
    degrees: Ints
    cumulative: Floats

    def fit(self, counts: Iterable[Ints]) -> tuple[Floats, Floats]:
        """For each list of counts by degree, the γ of least distance, and that distance."""
        seen = np.array([np.cumsum(c)[np.minimum(self.degrees, len(c) - 1)] / c.sum() for c in counts])
        nearest = np.argmin([np.abs(seen - row).max(axis=1) for row in self.cumulative], axis=0)
        position = nearest.astype(float)
        for halving in range(1, 11):
            tried = np.clip(position + np.array([[0], [-1], [1]]) / 2**halving, 0, len(_GAMMAS) - 1)
            position = np.choose(self._distance(seen, tried).argmin(axis=0), tried)
        return np.interp(position, np.arange(len(_GAMMAS)), _GAMMAS), self._distance(seen, position)

    def _distance(self, seen: Floats, position: Floats) -> Floats:
        below = np.minimum(position.astype(int), len(_GAMMAS) - 2)
        share = (position - below)[..., None]
        expected = (1 - share) * self.cumulative[below] + share * self.cumulative[below + 1]
        return np.abs(seen - expected).max(axis=-1)


def assess(parts: Sequence[Component], run: Run, *, quick: bool) -> Goodness | None:
    """Fit and test the model; None where the graph is too small to say."""
    if growth_steps(parts) < FEWEST_STEPS:
        return None
    return fit_degrees(parts, run, default_replicas(sum(part.n_edges for part in parts), quick))


def growth_steps(parts: Sequence[Component]) -> int:
    """The steps that say something of γ: a component's first two edges do not."""
    return sum(max(part.n_edges - 2, 0) for part in parts if part.can_grow)


def default_replicas(n_edges: int, quick: bool) -> int:
    """Fewer on large graphs, to bound the time."""
    if quick:
        return int(np.clip(10_000_000 // n_edges, _FEWEST_REPLICAS, 199))
    return int(np.clip(100_000_000 // n_edges, 99, 999))


def fit_degrees(parts: Sequence[Component], run: Run, replicas: int) -> Goodness:
    """Fit the pooled degrees of the components, and test the fit on `replicas` refitted model graphs.

    Where the replicas are too few for a p-value as low as `REJECTION_LEVEL`, a distance several
    times the greatest of theirs rejects the model too.
    """
    parts = [part for part in parts if part.can_grow and part.n_edges > 1]
    b = estimate_b(parts)
    assert b is not None
    sizes, n_nodes = np.array([(part.n_edges, part.n_nodes) for part in parts]).T
    grid = degree_grid(b, int(sizes.max()))
    cumulative = expected_shares(_GAMMAS, b, sizes, grid).cumsum(axis=1)
    family = _Family(sizes, n_nodes, upper_degrees(grid), cumulative)
    counts = np.bincount(np.concatenate([part.degrees() for part in parts]))
    gamma, distance = (float(found[0]) for found in family.fit([counts]))
    if not replicas:
        return Goodness(gamma, b, distance, None, None)
    null = _bootstrap(family, gamma, replicas, run)
    p_value = (1 + int((null >= distance - 1e-12).sum())) / (1 + replicas)
    far_off = replicas >= _FEWEST_REPLICAS and distance > _CLEAR_MARGIN * float(null.max()) + 1e-12
    return Goodness(gamma, b, distance, p_value, p_value <= REJECTION_LEVEL or far_off)


def _bootstrap(family: _Family, gamma: float, replicas: int, run: Run) -> Floats:
    each = int(np.clip(_STEPS_A_TASK // family.sizes.sum(), 1, 100))
    counts = np.diff([*range(0, replicas, each), replicas]).tolist()
    tasks = list(zip(counts, run.streams(len(counts)), strict=True))
    found: list[Floats] = []
    at_once = 4 * run.jobs
    for begin in range(0, len(tasks), at_once):
        run.report("testing the fit of the degrees", begin / len(tasks))
        found += run.map(partial(_null_distances, family, gamma), tasks[begin : begin + at_once])
    return np.concatenate(found)


def _null_distances(family: _Family, gamma: float, task: tuple[int, np.random.Generator]) -> Floats:
    return family.fit(replica_counts(gamma, family.sizes, family.n_nodes, *task))[1]
