"""The onion decomposition: the layers in which a network is peeled from the outside."""

import numpy as np

from retrograph.core.components import Adjacency, adjacency
from retrograph.core.graph import Ints, members
from retrograph.core.jit import lean_kernel
from retrograph.core.memory import pointer, pointers


def onion_layers(ends: Ints, n_nodes: int, network: Ints | None = None) -> Ints:
    """Each node's layer, from 1 outermost, in O(T) (Hébert-Dufresne, Grochow and Allard, 2016).

    Degrees count parallel edges, and self-loops twice. With each node's `network`, those are peeled apart.
    """
    lists = adjacency(ends, n_nodes)
    layer = np.zeros(n_nodes, np.int32)
    degree, queue = np.diff(lists.start), np.empty_like(layer)
    for nodes in [np.arange(n_nodes, dtype=np.int32)] if network is None else members(network):
        _peel(lists, degree, layer, nodes, queue)
    return layer


@lean_kernel
def _peel(lists: Adjacency, degree: Ints, layer: Ints, alive: Ints, queue: Ints) -> None:
    head = tail = current = 0
    n_alive, n_nodes, n_ends = len(alive), len(alive), len(lists.edge)
    degree, layer, alive, queue = pointer(degree), pointer(layer), pointer(alive), pointer(queue)
    lists = pointers(lists)
    while tail < n_nodes:
        core, kept = n_ends, 0
        for i in range(n_alive):  # a node is looked at no more often than it has edges
            v = alive[i]
            if layer[v] == 0:
                alive[kept] = v
                kept += 1
                core = min(core, degree[v])
        n_alive = kept
        for i in range(n_alive):
            if degree[alive[i]] == core:
                layer[alive[i]], queue[tail] = current + 1, alive[i]
                tail += 1
        while head < tail:
            v = queue[head]
            head += 1
            current = layer[v]
            for i in range(lists.start[v], lists.start[v + 1]):
                w = lists.neighbour[i]
                degree[w] -= 1
                if degree[w] == core and layer[w] == 0:
                    layer[w], queue[tail] = current + 1, w
                    tail += 1
