"""The order in which nodes pass messages, and the component renumbered in that order."""

from typing import NamedTuple

import numpy as np

from retrograph.core.components import Adjacency, Component, adjacency
from retrograph.core.graph import Ints
from retrograph.core.jit import lean_kernel
from retrograph.evidence.onion import onion_layers

_ENDS_A_TASK = 8192


class Schedule(NamedTuple):
    """Nodes run from the centre outward, and edges follow their inner ends.

    So a node's list holds the edges to inner nodes first, and the others lie side by side in memory.
    """

    nodes: Ints
    edges: Ints
    """Each one's number in the component."""
    ends: Ints
    """The inner end first."""
    lists: Adjacency
    stages: list[list[range]]
    """Ranges of nodes, which depend on the graph alone. Those of one stage can be visited at once."""


def schedule(part: Component) -> Schedule:
    """The onion's layers lead from the old to the young, and make one round exact on a tree."""
    order = np.argsort(-onion_layers(part.ends, part.n_nodes), kind="stable").astype(np.int32)
    stage = np.zeros(part.n_nodes, np.int32)
    _separate(adjacency(part.ends, part.n_nodes), order, stage)
    nodes = order[np.argsort(stage[order].astype(np.min_scalar_type(stage.max())), kind="stable")]
    number = np.empty_like(nodes)
    number[nodes] = np.arange(part.n_nodes)
    one, other = number[part.ends].T
    inner, outer = np.minimum(one, other), np.maximum(one, other)
    edges = np.argsort(inner.astype(np.int64) * part.n_nodes + outer).astype(np.int32)
    ends = np.column_stack([inner[edges], outer[edges]])
    lists = adjacency(ends, part.n_nodes)
    return Schedule(nodes, edges, ends, lists, _tasks(np.cumsum(np.bincount(stage)), lists.start))


@lean_kernel
def _separate(lists: Adjacency, order: Ints, stage: Ints) -> None:
    """Put each node one stage behind the last of its neighbours that precede it in the order."""
    for v in order:
        last = 0
        for i in range(lists.start[v], lists.start[v + 1]):
            if stage[lists.neighbour[i]] > last:
                last = stage[lists.neighbour[i]]
        stage[v] = last + 1


def _tasks(bounds: Ints, start: Ints) -> list[list[range]]:
    """Large stages are cut up, and small ones run together as one task."""
    stages: list[list[range]] = []
    begin = 0
    for low, high in zip(bounds[:-1].tolist(), bounds[1:].tolist(), strict=True):
        count = (start[high] - start[low]) // _ENDS_A_TASK
        if count > 1:
            cuts = np.searchsorted(
                start, np.linspace(start[low], start[high], count + 1)[1:-1].astype(start.dtype)
            )
            cuts = np.unique([low, *cuts, high]).tolist()
            stages += [[range(begin, low)], list(map(range, cuts[:-1], cuts[1:]))][begin == low :]
            begin = high
        elif start[high] - start[begin] > _ENDS_A_TASK or high == bounds[-1]:
            stages.append([range(begin, high)])
            begin = high
    return stages
