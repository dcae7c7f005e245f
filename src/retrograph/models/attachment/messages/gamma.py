"""γ and its interval from the degrees, by way of simulated graphs of the same size (indirect inference).

The bins would bias an estimate from the beliefs by more than the width of its interval on a large graph.
The degrees are exact, and hold most of what the whole graph says of γ.
"""

from collections.abc import Sequence
from functools import partial
from statistics import NormalDist

import numpy as np

from retrograph.core.components import Component
from retrograph.core.estimate import TAIL
from retrograph.core.graph import Floats, Ints
from retrograph.core.run import Run
from retrograph.models.attachment.fitting.goodness import fit_degrees, growth_steps, sizes_and_degrees
from retrograph.models.attachment.fitting.replicas import Sizes, replica_counts
from retrograph.models.attachment.growth import GAMMA_PRIOR_LIMIT, GAMMA_PRIOR_SD

_REPLICAS, _STEPS = (24, 200), 12_000_000
_REACH = 8.0
"""Over the root of the edges: the first half range of γ. That is 3 to 7 standard errors from γ = -1 to 1."""
_TRIES = 4


def gamma_by_degrees(
    parts: Sequence[Component], near: float | None, run: Run
) -> tuple[float, tuple[float, float]]:
    """The posterior mean and its central interval. The range of the replicas follows them from `near`."""
    if not growth_steps(parts):
        return _posterior(0.0, 0.0, _REPLICAS[1])
    near = fit_degrees(parts, run, replicas=0).gamma if near is None else near
    sizes, counts = sizes_and_degrees(parts)
    n_edges, with_hub = int(sizes.edges.sum()), near > 1
    count = int(np.clip(_STEPS // n_edges, *_REPLICAS))
    seen = _statistics(counts, with_hub)
    reach = _REACH / np.sqrt(n_edges)
    for _ in range(_TRIES):
        run.report("Estimating γ")
        offsets = np.linspace(-reach, reach, count)
        tasks = zip((near + offsets).tolist(), run.streams(count), strict=True)
        shift, information = _calibrated(
            offsets, np.array(run.map_here(partial(_replica, sizes, with_hub), tasks)), seen
        )
        mean, (low, high) = _posterior(near + shift, information, count)
        if run.must_stop or (abs(mean - near) < reach and high - low < 1.5 * reach):
            break
        near += float(np.clip(mean - near, -3 * reach, 3 * reach))
        reach = min(float(np.clip(high - low, reach, 4 * reach)), GAMMA_PRIOR_LIMIT)
    return mean, (low, high)


def _posterior(estimate: float, information: float, count: int) -> tuple[float, tuple[float, float]]:
    variance, z = 1 / (information + GAMMA_PRIOR_SD**-2), NormalDist().inv_cdf(1 - TAIL)
    margin = z * (1 + (z * z + 1) / (4 * count)) * np.sqrt(variance)  # Student's t
    mean = np.clip(estimate * information * variance, -GAMMA_PRIOR_LIMIT, GAMMA_PRIOR_LIMIT)
    low, high = np.clip([mean - margin, mean + margin], -GAMMA_PRIOR_LIMIT, GAMMA_PRIOR_LIMIT).tolist()
    return float(mean), (low, high)


def _replica(sizes: Sizes, with_hub: bool, task: tuple[float, np.random.Generator]) -> Floats:
    return _statistics(replica_counts(task[0], sizes, 1, task[1])[0], with_hub)


def _statistics(counts: Ints, with_hub: bool) -> Floats:
    """Up to γ = 1, the sum of the degrees' roots is within 4% of the best of six such sums combined.

    Beyond, it takes a second one to tell a high γ from a hub that had the luck to take over early.
    """
    degree = np.flatnonzero(counts)
    return np.array([np.sqrt(degree), degree * np.log(degree)][: 1 + with_hub]) @ counts[degree]


def _calibrated(offsets: Floats, replicas: Floats, seen: Floats) -> tuple[float, float]:
    """The offset at which a line through the replicas meets what is seen, and its inverse variance."""
    count, centred = len(offsets), replicas - replicas.mean(axis=0)
    slope = offsets @ centred / (offsets @ offsets)
    residuals = centred - np.outer(offsets, slope)
    noise = residuals.T @ residuals / (count - 2 * len(seen)) + 1e-6 * np.eye(len(seen))
    weights = np.linalg.solve(noise, slope)
    information = float(weights @ slope) + 1e-12
    shift = float(weights @ (seen - replicas.mean(axis=0))) / information
    return shift, information / (1 + 1 / count + min(shift**2 / float(offsets @ offsets), 1e6))
