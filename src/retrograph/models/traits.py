"""A few numbers that tell networks of different kinds apart. None depends on labels or the order of rows."""

import numpy as np

from retrograph.core.components import adjacency, component_labels
from retrograph.core.graph import Floats, Ints, degrees, group_max, simple_pairs
from retrograph.core.spanning import span
from retrograph.evidence.onion import onion_layers
from retrograph.evidence.skeleton import Skeleton, core_numbers

TRAITS = {
    "leaves": "share of leaves",
    "degrees": "typical degree",
    "spread": "spread of degrees",
    "triangles": "share of linked pairs in a triangle",
    "overlap": "share of neighbours in triangles",
    "correlation": "degree correlation",
    "cores": "typical core number",
    "layers": "depth of the onion",
    "depth": "depth",
}
"""Each trait's name, and what messages call it. Sizes are logarithms, so all vary on a scale of about 1."""


def traits(ends: Ints, forest: bool = False) -> Floats:
    """The `TRAITS` of a multigraph whose nodes all have an edge. A `forest` has its own measure of depth."""
    ends = np.ascontiguousarray(ends, np.int32)
    degree = degrees(ends, 0)
    log_degree, layer = np.log(degree), onion_layers(ends, len(degree))
    at_ends = log_degree[ends] - log_degree[ends].mean()
    correlation = (at_ends[:, 0] * at_ends[:, 1]).mean() / max((at_ends**2).mean(), 1e-9)
    closed = (0.0, 0.0) if forest else closure(ends)
    of_degrees = ((degree == 1).mean(), log_degree.mean(), log_degree.std())
    of_onion = (np.log(core_numbers(ends, layer)).mean(), np.log(layer).mean())
    return np.array([*of_degrees, *closed, correlation, *of_onion, depth(ends, forest)])


def even_cycles(ends: Ints) -> int:
    """The independent cycles among the linked pairs of a bipartite graph, and 0 for any other graph."""
    n = int(ends.max()) + 1
    sides = component_labels(np.r_[np.add(ends, (0, n)), np.add(ends, (n, 0))].astype(np.int32), 2 * n)
    if (sides[:n] == sides[n:]).any():  # an odd cycle joins a node's two copies
        return 0
    return len(simple_pairs(ends, n)) - n + len(np.unique(sides)) // 2


def closure(ends: Ints) -> tuple[float, float]:
    """Over the linked pairs: the share with a common neighbour, and the mean share of such neighbours."""
    pairs = ends[ends[:, 0] != ends[:, 1]]
    if not len(pairs):
        return 0.0, 0.0
    skeleton = Skeleton.of(pairs, int(ends.max()) + 1)
    return float((skeleton.common > 0).mean()), float(skeleton.overlap.mean())


def depth(ends: Ints, forest: bool) -> float:
    """The distance from each component's top hubs; in a forest, the size of an edge's lighter side.

    Under attachment, old nodes gather both the children and the large subtrees. In an outbreak a case's
    offspring does not depend on its age, so the same degrees make a deeper tree.
    """
    degree = degrees(ends, 0)
    component, lists = component_labels(ends, len(degree)), adjacency(ends, len(degree))
    if forest:
        trees = span(lists, np.unique(component, return_index=True)[1])
        below, whole = trees.size[trees.parent >= 0], np.bincount(component)[component[trees.node]]
        return float(np.log(np.minimum(below, whole[trees.parent >= 0] - below)).mean())
    top = group_max(component, degree, component.max() + 1)
    return float(np.log1p(span(lists, np.flatnonzero(degree == top[component])).depth).mean())
