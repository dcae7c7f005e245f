"""The statistics of a growing network. Each gives a row for each part and a column for each step."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Ints, simple_pairs
from retrograph.core.jit import inner, lean_kernel
from retrograph.evidence.skeleton import Skeleton
from retrograph.results.questions.parts import Parts
from retrograph.results.questions.past import Drawn


class Growth(NamedTuple):
    """In one history, the step of each of the parts' nodes and edges. What has no time comes in `size`."""

    nodes: Ints
    edges: Ints
    size: int
    drawn: Drawn


Measure = Callable[[Growth], Floats]


class Measures:
    def __init__(self, parts: Parts) -> None:
        self._ends, self._of_node, self._count = parts.ends, parts.of_node, len(parts.names)
        self._of_edge = parts.of_node[parts.ends[:, 0]]

    def new_nodes(self, growth: Growth, weights: Floats | Ints | None = None) -> Floats:
        return self._tally(self._of_node, growth.nodes, growth.size, weights)

    def new_edges(self, growth: Growth) -> Floats:
        return self._tally(self._of_edge, growth.edges, growth.size)

    def nodes(self, growth: Growth) -> Floats:
        return self.new_nodes(growth).cumsum(axis=1)

    def edges(self, growth: Growth) -> Floats:
        return self.new_edges(growth).cumsum(axis=1)

    def mean_degree(self, growth: Growth) -> Floats:
        return ratio(2 * self.edges(growth), self.nodes(growth))

    def components(self, growth: Growth) -> Floats:
        return self.nodes(growth) - self._joined(growth)[0].cumsum(axis=1)

    def largest_component(self, growth: Growth) -> Floats:
        return np.maximum(np.maximum.accumulate(self._joined(growth)[1], axis=1), self.nodes(growth) > 0)

    def clustering(self, growth: Growth) -> Floats:
        """The mean of the nodes' own, in the simple graph."""
        pairs, rows, link, sides, corners = self._triangles
        of_links = np.full(len(pairs), growth.size, growth.edges.dtype)
        np.minimum.at(of_links, link, growth.edges[rows])
        of_triangles = np.maximum(np.maximum(of_links[sides[0]], of_links[sides[1]]), of_links[sides[2]])
        step, change = np.r_[of_links, of_triangles], np.zeros((self._count, growth.size + 1))
        order, state = np.argsort(step, kind="stable"), np.zeros((len(self._of_node), 3))
        _close(order, step.astype(np.int32), pairs, corners, self._of_node, state, change)
        return ratio(change[:, :-1].cumsum(axis=1).round(9), self.nodes(growth))

    def _tally(self, part: Ints, step: Ints, size: int, weights: Floats | Ints | None = None) -> Floats:
        cell = step if self._count == 1 else part * np.int64(size + 1) + step
        return (
            np.bincount(cell, weights, self._count * (size + 1)).reshape(-1, size + 1)[:, :-1].astype(float)
        )

    def _joined(self, growth: Growth) -> Floats:
        """How often two components merged, and the largest that they made."""
        found, order = np.zeros((2, self._count, growth.size + 1)), np.argsort(growth.edges, kind="stable")
        leader = np.full(len(self._of_node), -1, np.int32)
        _merge(order, growth.edges.astype(np.int32), self._ends, self._of_node, leader, found)
        return found[:, :, :-1]

    @cached_property
    def _triangles(self) -> tuple[Ints, Ints, Ints, Ints, Ints]:
        """The pairs; the edges that are no loops, and the pair of each; each triangle's pairs and nodes."""
        size, rows = len(self._of_node), np.flatnonzero(self._ends[:, 0] != self._ends[:, 1])
        pairs = simple_pairs(self._ends, size)
        keys = pairs[:, 0] * np.int64(size) + pairs[:, 1]

        def link(one: Ints, other: Ints) -> Ints:
            return np.searchsorted(keys, np.minimum(one, other) * np.int64(size) + np.maximum(one, other))

        base, apex = Skeleton.of(pairs, size).neighbourhoods(pairs).nonzero() if len(pairs) else pairs.T
        base, apex = (own[apex > pairs[base, 1]] for own in (base, apex))
        sides = np.array([base, link(pairs[base, 0], apex), link(pairs[base, 1], apex)], np.int32)
        corners = np.ascontiguousarray(np.column_stack([pairs[base], apex]), np.int32)
        return pairs, rows, link(*self._ends[rows].T), sides, corners


def ratio(total: Floats, count: Floats) -> Floats:
    """NaN where the count is 0."""
    return total / np.where(count > 0, count, np.nan)


@lean_kernel
def _merge(order: Ints, step: Ints, ends: Ints, part: Ints, leader: Ints, found: Floats) -> None:
    """Union by size. A node that leads its component holds minus that size."""
    for e in order:
        u, v = ends[e, 0], ends[e, 1]
        while leader[u] >= 0:
            u = leader[u]
        while leader[v] >= 0:
            v = leader[v]
        if u != v:
            if leader[u] > leader[v]:
                u, v = v, u
            leader[u] += leader[v]
            leader[v] = u
            found[0, part[u], step[e]] += 1
            found[1, part[u], step[e]] = max(found[1, part[u], step[e]], -leader[u])


@lean_kernel
def _close(
    order: Ints, step: Ints, pairs: Ints, corners: Ints, part: Ints, state: Floats, change: Floats
) -> None:
    """The items are the pairs and then the triangles. A node's state is its count of each, and its value."""
    for item in order:
        if item < len(pairs):
            own = _count(state, pairs[item, 0], 0) + _count(state, pairs[item, 1], 0)
            change[part[pairs[item, 0]], step[item]] += own
        else:
            for side in range(3):
                v = corners[item - len(pairs), side]
                change[part[v], step[item]] += _count(state, v, 1)


@inner
def _count(state: Floats, v: int, kind: int) -> float:
    state[v, kind] += 1
    before = state[v, 2]
    state[v, 2] = 2 * state[v, 1] / max(state[v, 0] * (state[v, 0] - 1), 1.0)
    return state[v, 2] - before
