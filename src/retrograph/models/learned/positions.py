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
    """What the logarithm of the gain is linear in, as a row for each network.

    Evidence redeems a featureless network, and arcs fix the order better where nodes have many parents.
    """
    parents = np.zeros(len(network.edges.size))
    if network.ordered:
        new = network.ends[:, 1]
        parents = network.edges.mean(np.log(np.bincount(new)[new])) * network.share_of_edges(network.descent)
    bare = (1 - network.counted) * (not network.ordered)
    terms = 1, network.ordered, network.counted, bare * network.featureless(), np.minimum(parents, 3.0)
    return np.column_stack(np.broadcast_arrays(*terms))


def positions(network: FeatureGraph, score: Floats, gain: Sequence[float]) -> Floats:
    """The scores on the scale of the noise. The limit only keeps a model far from its data finite."""
    return np.clip(score * network.edges.each(np.exp(np.minimum(traits(network) @ gain, 5.0))), -60, 60)


def in_order(network: FeatureGraph, score: Floats) -> Floats:
    """No node precedes its parents, but on a cycle."""
    if network.ordered:
        score = of_nodes(network, score, network.descent)[network.ends[:, 1]]
    return score.round(_DIGITS)


def of_nodes(network: FeatureGraph, of_arcs: Floats, order: Precedence) -> Floats:
    """Each node has the value of its arcs to older ones, and a source comes before all those."""
    values = (-network.edges.max(-of_arcs) - _GAP)[network.nodes.network]
    values[network.ends[:, 1]] = of_arcs
    return order.repair(values, _GAP)
