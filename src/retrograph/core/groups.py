"""The networks of a table that holds many, cut out of its graph."""

from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Graph, Groups, Ints, members


class Batch(NamedTuple):
    graph: Graph
    edges: Ints
    """Each edge's row in the graph that was cut."""
    nodes: Ints

    def rows(self, of_edges: bool) -> Ints:
        return self.edges if of_edges else self.nodes


def cut(graph: Graph, batch_of: Ints) -> list[Batch]:
    """The graphs of the groups that share a number in `batch_of`, with their evidence."""
    groups = graph.groups
    assert groups is not None
    of_node = batch_of[groups.of_node]
    new_node, new_group = np.empty(graph.n_nodes, np.int32), np.empty(len(batch_of), np.int32)
    batches = []
    for own, nodes, edges in zip(*map(members, (batch_of, of_node, of_node[graph.ends[:, 0]])), strict=True):
        new_node[nodes], new_group[own] = np.arange(len(nodes)), np.arange(len(own))
        part = Graph(
            new_node[graph.ends[edges]],
            graph.labels[nodes],
            phylogeny=graph.phylogeny,
            direction=graph.direction,
            several_parents=graph.several_parents,
            two_mode=graph.two_mode,
            weights=None if graph.weights is None else graph.weights[edges],
            groups=Groups(groups.column, groups.names[own], new_group[groups.of_node[nodes]]),
        )
        batches.append(Batch(part, edges, nodes))
    return batches
