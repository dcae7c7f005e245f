"""From scores to latent times. Each is a position plus noise, and the gain sets how far apart those lie."""

from collections.abc import Sequence

import numpy as np

from retrograph.core.graph import Floats
from retrograph.core.precedence import Precedence
from retrograph.models.learned.feature_graph import FeatureGraph

NOISE = 1.79
"""Its deviation. Gains are on the scale of standard logistic noise, whose 90% interval is as wide."""
_GAP = 1e-5
"""Between the scores of edges that must follow each other: tiny, but more than rounding removes."""
_DIGITS = 7
"""Sums depend on the order of the rows in their last digits. Rounding gives symmetric edges one score."""


def traits(network: FeatureGraph) -> Floats:
    """What the logarithm of the gain is linear in.

    Evidence redeems a featureless network, and arcs fix the order better where nodes have many parents.
    """
    parents = 0.0
    if network.ordered:
        new = network.ends[:, 1]
        parents = np.log(np.bincount(new)[new]).mean() * len(network.descent.later) / len(new)
    bare = (1 - network.counted) * (not network.ordered)
    return np.array([1, network.ordered, network.counted, bare * network.featureless(), min(parents, 3.0)])


def positions(score: Floats, of_network: Floats, gain: Sequence[float]) -> Floats:
    """The scores on the scale of the noise. The limit only keeps a model far from its data finite."""
    return np.clip(score * np.exp(min(float(of_network @ gain), 5.0)), -60, 60)


def in_order(network: FeatureGraph, score: Floats) -> Floats:
    """No node precedes its parents, but on a cycle."""
    if network.ordered:
        score = of_nodes(network, score, network.descent)[network.ends[:, 1]]
    return score.round(_DIGITS)


def of_nodes(network: FeatureGraph, of_arcs: Floats, order: Precedence) -> Floats:
    """Each node has the value of its arcs to older ones, and a source comes before all those."""
    values = np.full(network.n_nodes, of_arcs.min() - _GAP)
    values[network.ends[:, 1]] = of_arcs
    return order.repair(values, _GAP)
