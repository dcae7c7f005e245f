"""The posterior that the chains sample, and where they start.

A node brings m edges with probability π(m), and edge t goes to a node of degree k with probability
k / 2t. Over a whole history the denominators are the same for every order, and a node that ends with
degree d gathers (d - 1)! / (m - 1)!. With the m! orders of its own edges, a history weighs Π m π(m).
The first few nodes are the seed, in which every count is as likely as any other.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from retrograph.core.components import Component
from retrograph.core.graph import Floats, Ints
from retrograph.models.barabasi_albert.bounds import start_within, with_node_bounds
from retrograph.models.barabasi_albert.peeling import peeled_order
from retrograph.models.barabasi_albert.sweeps import Links
from retrograph.sampling.node_orders import NodeGraph, places

STRAY_SHARE = 0.1
"""Added to π below its largest count, so that arcs can turn one at a time. On NetworkX's dual graphs, 0.02
leaves the chains stuck and the intervals short (coverage 0.87), and 0.1 costs no accuracy."""
BEYOND_SHARE = 1e-3
"""Of a count above that, where the graph cannot be peeled without it."""
_ONE_COUNT = 0.9
"""From this share of the largest count, peeling finds nearly all arcs."""
_DATED_SWEEPS = 4
"""Times as many, since each sweep holds half of the dated nodes still."""
_MOST_GAPS = 64
_MOST_EARLY_SWEEPS = 16


class Target(NamedTuple):
    """What all chains share."""

    graph: NodeGraph
    links: Links
    weight: Floats
    gaps: int
    """Among how many of its gaps a node may move; 0 where no arc can turn."""
    early: Ints
    """Nodes in and near the seed, which mix slowest and so are swept more often."""
    early_sweeps: int
    sweeps: int
    directed: bool
    bounds: Sequence[Floats | None] = ()
    """Of each component's nodes, by the dates and the snapshot."""
    edge_bounds: Sequence[tuple[int, Floats]] = ()
    """Of the edges of the components that have any, each with its first slot."""


def target_and_starts(
    parts: Sequence[Component], shares: Floats | None, streams: Sequence[np.random.Generator]
) -> tuple[Target, list[Ints]]:
    """`shares` is π, or None where each edge's first end is the older: then orders weigh alike."""
    graph = NodeGraph.of(parts)
    old_number = _start(graph, shares, streams[0])
    graph = graph.renumbered(old_number)
    orders, bounds = [_start(graph, shares, rng) for rng in streams], []
    if any(part.is_bounded for part in parts):
        for part, first in zip(parts, graph.firsts, strict=True):
            own = slice(first, first + part.n_nodes)
            part = with_node_bounds(part, old_number[own] - first)
            for order in orders if part.is_bounded else ():
                order[own] = first + start_within(part, order[own] - first)
            bounds.append(part.node_bounds)
    target = _by_arcs(graph, orders) if shares is None else _by_counts(graph, shares, orders)
    slots = np.cumsum([0, *(part.n_edges for part in parts)]).tolist()
    of_edges = [
        (first, part.edge_bounds)
        for first, part in zip(slots, parts, strict=False)
        if part.edge_bounds is not None
    ]
    return target._replace(
        bounds=bounds, edge_bounds=of_edges, sweeps=target.sweeps * (_DATED_SWEEPS if bounds else 1)
    ), orders


def _start(graph: NodeGraph, shares: Floats | None, rng: np.random.Generator) -> Ints:
    if shares is None:
        return peeled_order(graph, _stated(graph) > 0, 0, rng)
    usual = len(shares) - 1 if shares[-1] > _ONE_COUNT else -1
    return graph.connected(peeled_order(graph, np.ones(graph.pairs.size, bool), usual, rng), graph.pairs)


def _stated(graph: NodeGraph) -> Ints:
    """By link: 1 where most arcs between the two say that the neighbour is the older, -1 the younger."""
    n, (older, younger) = graph.n_nodes, graph.ends[graph.ends[:, 0] != graph.ends[:, 1]].T.astype(np.int64)
    keys = np.minimum(older, younger) * n + np.maximum(older, younger)
    pair = np.searchsorted(graph.pairs[:, 0].astype(np.int64) * n + graph.pairs[:, 1], keys)
    lower_is_older = np.sign(np.bincount(pair, np.sign(younger - older)))[graph.lists.edge]
    is_lower = graph.lists.neighbour == graph.pairs[graph.lists.edge, 0]
    return np.where(is_lower, lower_is_older, -lower_is_older).astype(np.int8)


def _by_counts(graph: NodeGraph, shares: Floats, orders: list[Ints]) -> Target:
    top = len(shares) - 1
    most = max(top, *(int(graph.older_neighbours(order).max()) for order in orders))
    count = np.arange(most + 1)
    weight = np.zeros((2, most + 2))
    weight[0, :-1] = count / top
    weight[1, :-1] = count * np.r_[shares + STRAY_SHARE, np.full(most - top, BEYOND_SHARE)]
    seed_end = np.minimum((top + 1) / graph.sizes, 0.5)[graph.component]
    lists = graph.lists
    links = Links(lists.start, lists.neighbour, np.zeros(len(lists.edge), np.int8), seed_end, 1.0)
    early = np.flatnonzero(np.arange(graph.n_nodes) - graph.firsts[graph.component] < 4 * top + 10)
    repeats = min(4 * len(lists.edge) // np.diff(lists.start)[early].sum(), 2 * top, _MOST_EARLY_SWEEPS)
    sweeps = 1 if shares[-1] > _ONE_COUNT else 3
    gaps = min(most + 1, _MOST_GAPS)
    return Target(graph, links, weight, gaps, early.astype(np.int32), int(repeats), sweeps, False)


def _by_arcs(graph: NodeGraph, orders: list[Ints]) -> Target:
    """Arcs bind, unless no order satisfies them all: then each errs about as often as they are seen to."""
    lists, stated = graph.lists, _stated(graph)
    degree = np.diff(lists.start)
    place = places(orders[0])
    wrong = np.count_nonzero((stated > 0) & (place[lists.neighbour] > np.repeat(place, degree)))
    against = min(wrong / max(int(np.count_nonzero(stated > 0) - wrong), 1), 1.0)
    links = Links(lists.start, lists.neighbour, stated, np.full(graph.n_nodes, 1e-300), against)
    gaps = _MOST_GAPS if wrong or not stated.all() else 0
    return Target(graph, links, np.ones((2, degree.max() + 2)), gaps, np.empty(0, np.int32), 0, 1, True)
