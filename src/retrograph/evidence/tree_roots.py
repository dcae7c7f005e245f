"""What the bare shape of a tree says of where a spread began."""

import numpy as np

from retrograph.core.components import Component, adjacency
from retrograph.core.graph import Floats, degrees
from retrograph.core.spanning import root_log_odds, span
from retrograph.evidence.forks import Forks

_FORK_IS_ROOT = 0.95
_TEMPERS = np.geomspace(0.03, 1, 8)
"""Round guesses. The real trees of docs/models/spread.md were not held out from them."""


def origin_probabilities(part: Component) -> Floats:
    """The probability that a spread over the component began at each node.

    A spread that has covered a graph leaves no trace of its origin, so with loops every edge is as
    likely to be first. A tree that is still growing points to its centre, by the count of its
    histories (Shah and Zaman's rumour centrality). A tree may be at any stage between, so that
    count is raised to powers from 0.03 to 1. A phylogeny with one node of degree 2 is rooted there.
    """
    if part.root >= 0:
        return (np.arange(part.n_nodes) == part.root).astype(np.float64)
    degree = degrees(part.ends[part.ends[:, 0] != part.ends[:, 1]], part.n_nodes)
    if not part.is_tree or part.n_edges == 1:
        return degree / degree.sum()
    tree = span(adjacency(part.ends, part.n_nodes), np.array([0]))
    log_histories = np.empty(part.n_nodes)
    log_histories[tree.node] = root_log_odds(tree, part.n_nodes)
    weights = (np.exp(power * (log_histories - log_histories.max())) for power in _TEMPERS)
    found = sum((weight / weight.sum() for weight in weights), np.zeros(part.n_nodes)) / len(_TEMPERS)
    if shows_its_root(part):
        return (1 - _FORK_IS_ROOT) * found + _FORK_IS_ROOT * (degree == 2)
    return found


def shows_its_root(part: Component) -> bool:
    """Whether this is a phylogeny with just one node of degree 2, which only a root has."""
    if not part.is_tree:
        return False
    forks = Forks.of([part])
    return forks.roots == 1 and not forks.through and forks.mark_a_phylogeny
