"""The sampler's state: a spanning forest of the network, with one tree for each origin.

With the order of arrival summed out, a forest has the posterior weight

    Π_v ψ(D_v)  ·  Π_(v no origin) 1 / n_v  ·  (ε / (1 - ε)) ** (arcs that point to a parent)

where n_v counts the nodes of v's subtree, ψ(D) = f(1) f(2) ... f(D - 1) with f(k) = 1 + β (k - 1), and
ε is the share of arcs that err. The noise is the same number of edges for every forest, and cancels.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from retrograph.core.components import Component, adjacency, component_labels, side_by_side
from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, wide
from retrograph.core.spanning import span

PARENT, EDGE, SIZE, DEGREE = range(4)
"""The columns of a forest, which has a row for each node. An origin has -1 for its parent and edge."""

HEAD_START = 2
"""Where there are several origins, each counts this many more edges: at β = 1 it could else gain none."""


class ForestGraph(NamedTuple):
    """Some components side by side, as the kernels see them."""

    ends: Ints
    start: Ints
    edge: Ints
    """Node v's edges are `edge[start[v]:start[v + 1]]`."""
    component: Ints
    """Of each node."""
    appeal: Floats
    """The running sum of the nodes' squared degrees, by which origins are proposed."""
    root: int
    """A node that is known to be an origin, or -1."""
    head_start: int
    directed: bool
    """Whether the first end of each edge is said to be the older."""


class Weights(NamedTuple):
    """The parameters, in the form in which the moves use them."""

    beta: float
    log_psi: Floats
    against: float
    """log(ε / (1 - ε)), or 0 without direction."""


def lay_out(parts: Sequence[Component], origins: int) -> ForestGraph:
    """`origins` is the number in each part."""
    joined, first = side_by_side(parts), np.cumsum([0, *(part.n_nodes for part in parts)])
    root = max((at + part.root for part, at in zip(parts, first, strict=False) if part.root >= 0), default=-1)
    lists = adjacency(joined.ends, joined.n_nodes)
    appeal = np.cumsum(np.diff(lists.start).astype(float) ** 2)
    head_start, directed = HEAD_START * (origins > 1), joined.arcs == "ordered"
    component = component_labels(joined.ends, joined.n_nodes)
    return ForestGraph(
        joined.ends, lists.start, lists.edge, component, appeal, int(root), head_start, directed
    )


def first_forest(net: ForestGraph, n_trees: int, rng: np.random.Generator) -> Ints:
    """A breadth-first forest from origins drawn by squared degree, so that chains start apart."""
    n_nodes = len(net.start) - 1
    wait = rng.standard_exponential(n_nodes) / np.diff(net.appeal, prepend=0)
    if net.root >= 0:
        wait[net.root] = -1
    queue = np.argsort(wait)
    leads = np.unique(net.component[queue], return_index=True)[1]
    origins = np.concatenate([queue[leads], np.delete(queue, leads)])[:n_trees]
    search = span(adjacency(net.ends, n_nodes), origins)
    forest = np.empty((n_nodes, 4), np.int32)
    forest[search.node, PARENT] = np.where(search.parent < 0, -1, search.node[search.parent])
    forest[search.node, EDGE], forest[search.node, SIZE] = search.edge, search.size
    forest[:, DEGREE] = np.bincount(net.ends[search.edge[n_trees:]].ravel(), minlength=n_nodes)
    forest[origins, DEGREE] += net.head_start
    return forest


@inner
def other_end(ends: Ints, edge: int, node: int) -> int:
    return wide(ends[edge, 0]) + ends[edge, 1] - node


@inner
def errs(ends: Ints, edge: int, parent: int) -> int:
    """1 if the arc would point to the parent, and else 0."""
    return wide(ends[edge, 0] != parent)
