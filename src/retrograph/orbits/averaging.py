"""Edges or nodes of one orbit have one posterior, so pooling their estimates removes noise for free."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from retrograph.core.components import Component, side_by_side
from retrograph.core.estimate import TAIL, Estimate, Marginals
from retrograph.core.graph import Floats, Ints
from retrograph.orbits.coloured import mix, tag
from retrograph.orbits.finding import orbits_of

SEARCH_LIMIT = 600
"""Nodes and edges of the largest irreducible piece whose symmetries are searched for.

The search can take exponential time, and a rule by size keeps the result the same on every machine.
"""


def average_orbits(
    parts: Sequence[Component], estimates: Sequence[Estimate], network: Ints | None = None
) -> list[Estimate]:
    """Pool the estimates within each orbit, across isomorphic components too. Histories stay as drawn.

    With each node's `network`, no orbit spans two of those.
    """
    if not parts:
        return []
    node_start = np.cumsum([0, *(part.n_nodes for part in parts)])
    edge_start = np.cumsum([0, *(part.n_edges for part in parts)])
    marks, kinds = _marks(parts)
    if network is not None:
        marks = mix(marks, tag(network[np.concatenate([part.nodes for part in parts])], "network"))
    orbits = orbits_of(side_by_side(parts), marks, SEARCH_LIMIT, kinds)
    edges = _pooled([estimate.edges for estimate in estimates], orbits.edges)
    nodes = _pooled([estimate.nodes for estimate in estimates], orbits.nodes)
    return [
        replace(
            estimate,
            edges=Marginals(*edges[:, edge_start[i] : edge_start[i + 1]]),
            nodes=Marginals(*nodes[:, node_start[i] : node_start[i + 1]]),
        )
        for i, estimate in enumerate(estimates)
    ]


def _marks(parts: Sequence[Component]) -> tuple[Ints, Ints]:
    """What a symmetry must keep, by node and by edge: the root, the degrees in a snapshot, and the bounds.

    The pieces that grew from one snapshot share a clock, so they may not be swapped with others.
    """
    of_nodes, of_edges = [], []
    for i, part in enumerate(parts):
        marks = np.zeros(part.n_nodes, np.int64)
        if part.seed_degree is not None:
            marks += 2 * part.seed_degree.astype(np.int64) + (i + 1 << 40)
        if part.root >= 0:
            marks[part.root] += 1
        of_nodes.append(_with_bounds(marks, part.node_bounds))
        of_edges.append(_with_bounds(np.zeros(part.n_edges, np.int64), part.edge_bounds))
    return np.concatenate(of_nodes), np.concatenate(of_edges)


def _with_bounds(marks: Ints, bounds: Floats | None) -> Ints:
    marks = marks.view(np.uint64)
    if bounds is None:
        return marks
    low, high = np.ascontiguousarray(bounds.T).view(np.uint64)
    return mix(mix(tag(marks, "bounded"), tag(low, "low")), tag(high, "high"))


def _pooled(marginals: Sequence[Marginals], orbit: Ints) -> Floats:
    """The mixture's moments are exact. Its interval is the members' own, widened by their disagreement."""
    size = np.bincount(orbit)

    def average(values: Floats) -> Floats:
        return np.bincount(orbit, values) / size

    def extreme(choose: np.ufunc, values: Floats) -> Floats:
        found = np.full(len(size), np.nan)
        choose.at(found, orbit, values)
        return found

    own = Marginals(*np.concatenate(marginals, axis=1))
    mean = average(own.mean)
    between = average((own.mean - mean[orbit]) ** 2)
    margin = NormalDist().inv_cdf(1 - TAIL) * np.sqrt(between)

    def bound(values: Floats, side: int) -> Floats:
        reach = side * (average(values) - mean)
        widened = mean + side * (reach + np.hypot(reach, margin) - np.abs(reach))
        return np.clip(np.round(widened), extreme(np.fmin, values), extreme(np.fmax, values))

    sd = np.sqrt(average(own.sd**2) + between)
    return np.take([mean, sd, bound(own.low, -1), bound(own.high, 1), average(own.first)], orbit, axis=1)
