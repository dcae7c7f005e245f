"""Folds hanging trees into the colours of the nodes that they hang from, in O(T).

A tree is peeled down to its centre: one node, or one edge.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import register_jitable

from retrograph.core.graph import Ints, degrees
from retrograph.core.jit import lean_kernel
from retrograph.orbits.coloured import Coloured, Colours, Lift, mix, restrict, tag

_mix = register_jitable(_nrt=False, forceinline=True)(mix)
_FEW_NODES = 2000
"""Up to here Python runs the two loops about as soon as Numba loads them, which spares compiling them."""


def _run(loop: Callable[..., Any], n_nodes: int, *arguments: Any) -> Any:
    with np.errstate(over="ignore"):
        return (loop if n_nodes > _FEW_NODES else getattr(loop, "py_func", loop))(*arguments)


def peel(graph: Coloured) -> tuple[Coloured, Lift] | None:
    """The graph without its hanging trees, or None if it has none."""
    n = len(graph.nodes)
    degree = degrees(graph.ends, n)
    leaves = np.flatnonzero(degree == 1)
    if not len(leaves):
        return None
    order, layer, link, parent = np.zeros((4, n), np.int32)
    order[: len(leaves)] = leaves
    colours = tag(graph.nodes, "peeled")
    count = _run(_peel, n, graph.ends, graph.edges, colours, degree, order, len(leaves), layer, link, parent)
    if not count:
        return None
    order = order[:count]
    core_nodes, core_edges = np.ones(n, bool), np.ones(len(graph.ends), bool)
    core_nodes[order] = core_edges[link[order]] = False

    def lift(of_nodes: Colours, of_edges: Colours) -> tuple[Colours, Colours]:
        colours[core_nodes] = of_nodes
        _run(_descend, n, order, parent, colours)
        edges = np.empty(len(core_edges), np.uint64)
        edges[core_edges], edges[link[order]] = of_edges, colours[order]
        return colours, edges

    return restrict(graph._replace(nodes=colours), core_nodes, core_edges), lift


@lean_kernel
def _peel(
    ends: Ints,
    edge_colours: Colours,
    colours: Colours,
    degree: Ints,
    order: Ints,
    queued: int,
    layer: Ints,
    link: Ints,
    parent: Ints,
) -> int:
    """Remove leaves layer by layer, and return their number; `order` starts with them, children first.

    `link` is the exclusive or of a node's remaining edges, so at a leaf it is the edge.
    """
    for e in range(len(ends)):
        link[ends[e, 0]] ^= e
        link[ends[e, 1]] ^= e
    head = count = 0
    while head < queued:
        v = order[head]
        head += 1
        if degree[v] == 0:
            continue
        e = link[v]
        above = ends[e, 0] ^ ends[e, 1] ^ v
        if degree[above] == 1 and layer[above] == layer[v]:
            continue  # the central edge of a tree
        colours[v] = _mix(colours[v], edge_colours[e])
        colours[above] += colours[v]
        order[count], parent[v] = v, above
        count += 1
        link[above] ^= e
        degree[above] -= 1
        if degree[above] == 1:
            order[queued], layer[above] = above, layer[v] + 1
            queued += 1
    return count


@lean_kernel
def _descend(order: Ints, parent: Ints, colours: Colours) -> None:
    """Two peeled nodes share an orbit when their parents do and their subtrees are alike."""
    for i in range(len(order) - 1, -1, -1):
        colours[order[i]] = _mix(colours[parent[order[i]]], colours[order[i]])
