"""The groups of features, and the score: their weighted sum, which grows with an edge's expected time."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from retrograph.core.graph import Floats
from retrograph.models.learned.evidence import counts, ordered_arcs, root, unordered_arcs
from retrograph.models.learned.feature_graph import FeatureGraph
from retrograph.models.learned.scaling import Features
from retrograph.models.learned.shape import centrality, onion, triangles, walks

Weights = dict[str, dict[str, float]]
"""By regime, then by feature."""


class Group(NamedTuple):
    features: Callable[[FeatureGraph], Features]
    of_shape: bool
    """Features of shape are by link, and have a weight in each regime. The others are by edge."""
    penalty: float
    """Of the ridge, per squared weight. Shape means something else in each field, and is held tightest.
    The values are a first guess: a quarter or four times that for shape moves held-out accuracy by 0.003."""


GROUPS = (
    Group(ordered_arcs, False, 0.05),
    Group(unordered_arcs, False, 0.3),
    Group(triangles, True, 1.0),
    Group(counts, False, 0.3),
    Group(onion, True, 1.0),
    Group(walks, True, 1.0),
    Group(centrality, True, 1.0),
    Group(root, False, 0.3),
    Group(lambda network: network.further(network) if network.further else iter(()), True, 0.1),
)
"""The slowest first, for the threads."""


def scores(network: FeatureGraph, weights: Weights, each: Callable[..., Iterable[Any]] = map) -> Floats:
    """Each edge's expected share of the history, less a half, before calibration. `each` may use threads."""
    regimes = [(share, weights.get(name, {})) for name, share in network.regimes().items()]

    def weighted_sum(group: Group) -> Floats:
        peers = network.links if group.of_shape else network.edges
        total = np.zeros(len(peers.network))
        for name, values in group.features(network):
            total += peers.each(np.sum([share * own.get(name, 0.0) for share, own in regimes], 0)) * values
        return total[network.skeleton.link] if group.of_shape else total

    return network.edges.centred(network.pooled(np.sum(list(each(weighted_sum, GROUPS)), axis=0)))
