"""Trees whose histories are all equally likely under attachment, and their evidence."""

from collections.abc import Sequence
from math import lgamma

import numpy as np

from retrograph.core.components import Component, adjacency
from retrograph.core.graph import Floats
from retrograph.core.spanning import root_log_odds, span
from retrograph.models.attachment.growth import Kernel, log_probability


def is_uniform(part: Component, f: Kernel | None) -> bool:
    """Whether this is a tree with equally likely histories. Paths and stars are, for any kernel."""
    if not part.is_tree or part.arcs == "ordered" or part.is_bounded:
        return False
    return f in (0, 1) or int(part.degrees().max()) in (2, part.n_edges)


def tree_log_evidence(part: Component, kernels: Sequence[Kernel]) -> Floats:
    """The number of histories times the probability of one, for each kernel under which all are alike."""
    forest = span(adjacency(part.ends, part.n_nodes), np.array([max(part.root, 0)]))
    log_count = lgamma(part.n_nodes + 1) - np.log(forest.size).sum()
    if part.root < 0:  # either end of the first edge may be called the root
        log_odds = root_log_odds(forest, part.n_nodes)
        log_count += log_odds.max() + np.log(np.exp(log_odds - log_odds.max()).sum() / 2)
    one_history = np.column_stack([forest.parent[1:], np.arange(1, part.n_nodes, dtype=np.int32)])
    return log_count + np.array([log_probability(one_history, f, 1.0) for f in kernels])
