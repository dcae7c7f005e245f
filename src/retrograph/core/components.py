"""Connected components, the unit that models grow and methods infer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Graph, Ints, degrees, members
from retrograph.core.jit import lean_kernel


@dataclass(frozen=True, eq=False)
class Component:
    """Edges to be put in order, over nodes numbered from 0."""

    ends: Ints
    """C-contiguous int32, (T, 2)."""
    n_nodes: int
    edges: Ints
    """Each edge's index in the whole graph."""
    nodes: Ints
    """Each node's index in the whole graph."""
    root: int = -1
    """A node that the first edge must touch, or -1."""
    seed_degree: Ints | None = None
    """Where growth starts from an earlier snapshot: each node's degree in it. `ends` came later."""
    arcs: str = "none"
    """Is "ordered" if each edge's first end is said to be the older; else "unordered" or "none"."""
    weights: Floats | None = None
    lengths: Floats | None = None
    edge_bounds: Floats | None = None
    node_bounds: Floats | None = None
    """(count, 2), by dates or a snapshot. They order two items where they do not overlap."""

    @classmethod
    def of(cls, graph: Graph) -> "Component":
        """A whole graph, connected or not."""
        ends = graph.ends[:, ::-1] if graph.direction == "new-to-old" else graph.ends
        edges, nodes = (np.arange(count, dtype=np.int32) for count in (graph.n_edges, graph.n_nodes))
        root = -1 if graph.root is None else int(graph.root)
        arcs = graph.direction if graph.direction in ("none", "unordered") else "ordered"
        ends = np.ascontiguousarray(ends, np.int32)
        return cls(ends, graph.n_nodes, edges, nodes, root, None, arcs, graph.weights, graph.lengths)

    def with_evidence_of(self, whole: "Component") -> "Component":
        """For a part that was cut from the ends of `whole`."""
        weights, lengths = (
            None if own is None else own[self.edges] for own in (whole.weights, whole.lengths)
        )
        return replace(self, arcs=whole.arcs, weights=weights, lengths=lengths)

    @property
    def n_edges(self) -> int:
        return len(self.ends)

    @property
    def is_tree(self) -> bool:
        return self.seed_degree is None and self.n_edges == self.n_nodes - 1

    @property
    def is_bounded(self) -> bool:
        return self.edge_bounds is not None or self.node_bounds is not None

    @property
    def can_grow(self) -> bool:
        """False for a lone node with self-loops: no model starts with a self-loop."""
        return self.n_nodes > 1 or self.seed_degree is not None

    def degrees(self) -> Ints:
        """Final degrees, the seed's edges included."""
        own = degrees(self.ends, self.n_nodes)
        return own if self.seed_degree is None else own + self.seed_degree


class Adjacency(NamedTuple):
    """Node v's edge ends lie at `start[v]:start[v + 1]`; a self-loop is there twice."""

    start: Ints
    neighbour: Ints
    edge: Ints


def adjacency(ends: Ints, n_nodes: int) -> Adjacency:
    """Adjacency lists, as int32, in O(T)."""
    start = np.zeros(n_nodes + 1, np.int32)
    np.cumsum(degrees(ends, n_nodes), out=start[1:])
    lists = Adjacency(start, np.empty(ends.size, np.int32), np.empty(ends.size, np.int32))
    _fill_adjacency(ends, start[:-1].copy(), lists.neighbour, lists.edge)
    return lists


@lean_kernel
def _fill_adjacency(ends: Ints, cursor: Ints, neighbour: Ints, edge: Ints) -> None:
    for e in range(len(ends)):
        for side in range(2):
            v = ends[e, side]
            neighbour[cursor[v]] = ends[e, 1 - side]
            edge[cursor[v]] = e
            cursor[v] += 1


@lean_kernel
def _merge_sets(ends: Ints, leader: Ints) -> None:
    """Union-find with path halving; leaves each node pointing at the least node of its component.

    SciPy's `connected_components` took 5 times as long at 10^6 edges, and 78 times at 100.
    """
    for e in range(len(ends)):
        u, v = ends[e, 0], ends[e, 1]
        while leader[u] != u:
            leader[u] = leader[leader[u]]
            u = leader[u]
        while leader[v] != v:
            leader[v] = leader[leader[v]]
            v = leader[v]
        leader[max(u, v)] = min(u, v)
    for v in range(len(leader)):
        leader[v] = leader[leader[v]]


def component_labels(ends: Ints, n_nodes: int) -> Ints:
    """Each node's component, numbered by falling count of edges, then of nodes."""
    leader = np.arange(n_nodes, dtype=np.int32)
    _merge_sets(ends, leader)
    leaders = np.flatnonzero(leader == np.arange(n_nodes))
    edge_count = np.bincount(leader[ends[:, 0]], minlength=n_nodes)[leaders]
    node_count = np.bincount(leader, minlength=n_nodes)[leaders]
    number = np.empty(n_nodes, np.int32)
    number[leaders[np.lexsort((-node_count, -edge_count))]] = np.arange(len(leaders))
    return number[leader]


def split(ends: Ints, n_nodes: int, root: int | None = None) -> list[Component]:
    """The components that have an edge, largest first. `root` conditions its own component."""
    of_node = component_labels(ends, n_nodes)
    if not of_node.any():
        all_edges, all_nodes = (np.arange(count, dtype=np.int32) for count in (len(ends), n_nodes))
        own = np.ascontiguousarray(ends, np.int32)
        return [Component(own, n_nodes, all_edges, all_nodes, -1 if root is None else int(root))]
    of_edge = of_node[ends[:, 0]]
    edge_groups = members(of_edge)
    local = np.empty(n_nodes, np.int32)
    parts = []
    for number, (edges, nodes) in enumerate(zip(edge_groups, members(of_node), strict=False)):
        local[nodes] = np.arange(len(nodes))
        own_root = int(local[root]) if root is not None and of_node[root] == number else -1
        parts.append(Component(local[ends[edges]], len(nodes), edges, nodes, own_root))
    return parts


def side_by_side(parts: Sequence[Component]) -> Component:
    """Some parts as one, with their evidence but no root. Edges and nodes follow each other in order."""
    start = np.cumsum([0, *(part.n_nodes for part in parts)])
    ends = np.concatenate(
        [part.ends + first for part, first in zip(parts, start, strict=False)], dtype=np.int32
    )
    edges, nodes, weights, lengths = (
        None if getattr(parts[0], name) is None else np.concatenate([getattr(part, name) for part in parts])
        for name in ("edges", "nodes", "weights", "lengths")
    )
    assert edges is not None and nodes is not None
    return Component(ends, int(start[-1]), edges, nodes, -1, None, parts[0].arcs, weights, lengths)
