"""The Kolmogorov–Smirnov estimate of γ and its bootstrap test (the paper's Appendix A)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from retrograph.core.components import Component
from retrograph.core.graph import Floats, Ints
from retrograph.core.run import Run
from retrograph.models.attachment.fitting.family import Family
from retrograph.models.attachment.fitting.replicas import Sizes, replica_counts

FEWEST_STEPS = 20
"""Below this many growth steps, the degrees say next to nothing."""

_REJECTION_LEVEL = 0.005
"""Far below the paper's 0.1, which would raise an alarm on one in ten of the model's own graphs."""
_FEWEST_REPLICAS = 199
"""That can give such a p-value."""
_QUICK_EDGES = (20_000, 100_000)
_QUICK_NODES = 2000
_HOPELESS = 3.0
"""The KS distance times √n. Model graphs average under 0.3, so no replica is grown to confirm this much."""
_STEPS_A_TASK = 1 << 18


@dataclass(frozen=True)
class Goodness:
    """The best attachment model for some degrees. With too few replicas to tell, `rejected` is None."""

    gamma: float
    b: float
    ks_distance: float
    p_value: float | None
    rejected: bool | None


def growth_steps(parts: Sequence[Component]) -> int:
    """The steps that say something of γ: a component's first two edges do not."""
    return sum(max(part.n_edges - 2, 0) for part in parts if part.can_grow)


def sizes_and_degrees(parts: Sequence[Component]) -> tuple[Sizes, Ints]:
    """Of the components that have grown: their sizes, and the pooled count of nodes of each degree."""
    parts = [part for part in parts if part.can_grow and part.n_edges > 1]
    sizes = Sizes(*np.array(sorted(((part.n_edges, part.n_nodes) for part in parts), reverse=True)).T.copy())
    return sizes, np.bincount(np.concatenate([part.degrees() for part in parts]))


def default_replicas(n_edges: int) -> int:
    """Fewer on large graphs, to bound the time."""
    return int(np.clip(100_000_000 // n_edges, _FEWEST_REPLICAS, 999))


def fit_degrees(
    parts: Sequence[Component], run: Run, replicas: int = _FEWEST_REPLICAS, quick: bool = False
) -> Goodness:
    """Fit the pooled degrees of the components, and test the fit on `replicas` refitted model graphs.

    With `quick`, a large graph is compared with smaller replicas. Those lie further from their own
    fits, so the p-value errs on the high side, and a misfit too slight to matter passes.
    """
    sizes, counts = sizes_and_degrees(parts)
    family = Family.of(sizes)
    gamma, distance = (float(found[0]) for found in family.fit(counts[None]))
    if not replicas:
        return Goodness(gamma, sizes.b, distance, None, None)
    if quick and counts.sum() > _QUICK_NODES and distance * np.sqrt(_QUICK_NODES) > _HOPELESS:
        return Goodness(gamma, sizes.b, distance, 1 / (1 + replicas), True)
    most = int(np.clip(_QUICK_NODES / max(sizes.b, 1e-9), *_QUICK_EDGES))
    if quick and sizes.edges.sum() > most:
        family = Family.of(sizes.shrunk(most))
    as_far = int((_bootstrap(family, gamma, replicas, run) >= distance - 1e-12).sum())
    p_value = (1 + as_far) / (1 + replicas)
    can_tell = as_far > 0 or replicas >= _FEWEST_REPLICAS
    return Goodness(gamma, sizes.b, distance, p_value, p_value <= _REJECTION_LEVEL if can_tell else None)


def _bootstrap(family: Family, gamma: float, replicas: int, run: Run) -> Floats:
    each = int(np.clip(_STEPS_A_TASK // family.sizes.edges.sum(), 1, 200))
    counts = np.diff([*range(0, replicas, each), replicas]).tolist()
    tasks = list(zip(counts, run.streams(len(counts)), strict=True))
    found: list[Floats] = []
    at_once = 4 * run.jobs
    for begin in range(0, len(tasks), at_once):
        run.report("Testing the fit of the degrees", begin / len(tasks))
        found += run.map(partial(_null_distances, family, gamma), tasks[begin : begin + at_once])
    return np.concatenate(found)


def _null_distances(family: Family, gamma: float, task: tuple[int, np.random.Generator]) -> Floats:
    return family.fit(replica_counts(gamma, family.sizes, *task))[1]
