"""Breadth-first spanning forests, and what a uniformly random growth order of one looks like."""

from typing import NamedTuple

import numpy as np

from retrograph.core.components import Adjacency
from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import lean_kernel
from retrograph.core.memory import pointers
from retrograph.core.precedence import Precedence


class Forest(NamedTuple):
    """Nodes are numbered by their place in the search, so a parent precedes its children."""

    node: Ints
    """The graph's own number of each."""
    parent: Ints
    """-1 for a source."""
    edge: Ints
    """The edge to the parent."""
    size: Ints
    """Nodes in the subtree."""
    depth: Ints

    def sum_from_source(self, steps: Floats) -> Floats:
        """For each node, the sum of the steps on its way from the source."""
        children = np.flatnonzero(self.parent >= 0)
        return Precedence(self.parent[children], children).sum_before(steps)


def span(lists: Adjacency, sources: Ints) -> Forest:
    """The forest from some distinct nodes, among them at least one of each component."""
    n_nodes = len(lists.start) - 1
    forest = Forest(*(np.full(n_nodes, fill, np.int32) for fill in (0, -1, -1, 1, 0)))
    forest.node[: len(sources)] = sources
    seen = np.zeros(n_nodes, np.bool_)
    seen[sources] = True
    _search(lists, forest, seen, len(sources))
    return forest


@lean_kernel
def _search(lists: Adjacency, forest: Forest, seen: np.ndarray, found: int) -> None:
    lists, forest = pointers(lists), pointers(forest)
    for head in range(len(seen)):
        v = forest.node[head]
        for i in range(lists.start[v], lists.start[v + 1]):
            w = lists.neighbour[i]
            if not seen[w]:
                seen[w] = True
                forest.node[found], forest.parent[found], forest.edge[found] = w, head, lists.edge[i]
                forest.depth[found] = forest.depth[head] + 1
                found += 1
    for v in range(len(seen) - 1, -1, -1):
        if forest.parent[v] >= 0:
            forest.size[forest.parent[v]] += forest.size[v]


def root_log_odds(forest: Forest, tree_size: Ints | int) -> Floats:
    """log P(root = v) / P(root = source): each step down brings n_v / (n - n_v) (Shah and Zaman, 2011)."""
    return forest.sum_from_source(
        np.log(forest.size / np.maximum(tree_size - forest.size, 1)) * (forest.parent >= 0)
    )


def ranks_of(keys: Floats | Ints) -> Ints:
    """The rank of each key along the last axis, as int32."""
    ranks = np.empty(keys.shape, np.int32)
    np.put_along_axis(ranks, np.argsort(keys), np.arange(keys.shape[-1], dtype=np.int32), -1)
    return ranks


def ranks_within(ranks: Ints, group: Ints) -> Ints:
    """From ranks among all, along the last axis, to ranks within each one's group."""
    sizes = np.bincount(group)
    return (
        ranks_of(ranks + group.astype(np.int64) * len(group))
        - (np.cumsum(sizes) - sizes).astype(np.int32)[group]
    )
