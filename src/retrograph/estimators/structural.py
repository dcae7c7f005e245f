"""The paper's two estimators from structure alone. They have no model, and so no uncertainty."""

from collections.abc import Sequence

import numpy as np

from retrograph.core.components import Component
from retrograph.core.estimate import Estimate, Marginals, Outcome
from retrograph.core.graph import Floats, Ints, degrees, first_of_edges
from retrograph.evidence.onion import onion_layers


def onion(ends: Ints, n_nodes: int) -> Floats:
    """Each edge's rank: an edge goes with the first of its ends to be peeled, and the outermost are last."""
    layer = onion_layers(ends, n_nodes)
    return _falling_ranks(np.minimum(layer[ends[:, 0]], layer[ends[:, 1]]))


def degree(ends: Ints, n_nodes: int) -> Floats:
    """Each edge's rank, by the higher degree of its ends and then by the lower."""
    distinct, level = np.unique(degrees(ends, n_nodes), return_inverse=True)
    first, second = level[ends[:, 0]], level[ends[:, 1]]
    return _falling_ranks(np.maximum(first, second) * len(distinct) + np.minimum(first, second))


def _falling_ranks(score: Ints) -> Floats:
    """m tied edges whose first free rank is t get t + (m - 1) / 2."""
    count = np.bincount(score)
    return (len(score) - np.cumsum(count) + (count - 1) / 2)[score]


def structural(part: Component, method: str) -> Estimate:
    """The estimate of "onion" or "degree". A node arrives with its earliest edge."""
    time = (onion if method == "onion" else degree)(part.ends, part.n_nodes)
    arrival = np.minimum(first_of_edges(part.ends, time, part.n_nodes), part.n_edges - 1)
    return Estimate(Marginals.of_point(time), Marginals.of_point(arrival))


def structural_outcome(parts: Sequence[Component], method: str) -> Outcome:
    return Outcome([structural(part, method) for part in parts], method, converged=None, symmetric=True)
