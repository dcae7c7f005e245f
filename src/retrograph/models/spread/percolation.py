"""A spread over edges without direction (first-passage percolation).

From a root, each edge arrives an independent delay after the earlier of its ends is reached.
With exponential delays that is the paper's snowball.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from retrograph.core.components import Adjacency, Component, adjacency, side_by_side
from retrograph.core.estimate import Estimate, Outcome
from retrograph.core.graph import Floats, Ints, Mask
from retrograph.core.jit import inner, lean_kernel, wide
from retrograph.core.run import Run
from retrograph.evidence.tree_roots import origin_probabilities
from retrograph.models.spread.delays import DelayLaw
from retrograph.sampling.independent import Task, draw_independently, stratified


class _Contacts(NamedTuple):
    """The components side by side."""

    lists: Adjacency
    ends: Ints
    edge_start: Ints
    node_start: Ints
    seeded: Mask
    """The nodes of an earlier snapshot."""
    origins: Floats
    """Cumulative origin probabilities, in which component c covers c to c + 1."""


class Front(NamedTuple):
    """One draw under way: a binary heap of the edges whose arrival is set, and what has been seen."""

    time: Floats
    edge: Ints
    queued: Mask
    reached: Mask


def percolate(
    parts: Sequence[Component], delays: DelayLaw, run: Run, samples: int | None, name: str
) -> Outcome:
    """Sample the histories of some components. Growth starts from all the nodes of a seed at once."""
    origins = [_origins(part) for part in parts]
    histories = partial(_histories, _side_by_side(parts, origins), delays)
    outcome = draw_independently(histories, parts, name, run, samples)
    exact = [_with_origin(*found) for found in zip(outcome.estimates, parts, origins, strict=True)]
    return replace(outcome, estimates=exact)


def _origins(part: Component) -> Floats:
    if part.seed_degree is None:
        return origin_probabilities(part)
    return np.full(part.n_nodes, 1 / part.n_nodes)  # drawn like any other, and not used


def _with_origin(estimate: Estimate, part: Component, origin: Floats) -> Estimate:
    """Put exact probabilities for the root and the first edge in the place of sampled ones."""
    if part.seed_degree is not None:
        return estimate
    proper = part.ends[:, 0] != part.ends[:, 1]
    each_edge = origin / np.bincount(part.ends[proper].ravel(), minlength=part.n_nodes)
    edges = estimate.edges._replace(first=each_edge[part.ends].sum(axis=1) * proper)
    return replace(estimate, edges=edges, nodes=estimate.nodes._replace(first=origin))


def _side_by_side(parts: Sequence[Component], origins: list[Floats]) -> _Contacts:
    edge_start = np.cumsum([0, *(part.n_edges for part in parts)])
    node_start = np.cumsum([0, *(part.n_nodes for part in parts)])
    ends = side_by_side(parts).ends
    seeded = [np.zeros(p.n_nodes, bool) if p.seed_degree is None else p.seed_degree > 0 for p in parts]
    cumulative = np.concatenate([c + np.minimum(np.cumsum(p), 1) for c, p in enumerate(origins)])
    lists = adjacency(ends, node_start[-1])
    return _Contacts(lists, ends, edge_start, node_start, np.concatenate(seeded), cumulative)


def _histories(network: _Contacts, delays: DelayLaw, task: Task) -> Ints:
    """Each edge's rank within its component, in some draws."""
    count, rng = task
    n_edges, n_parts = len(network.ends), len(network.edge_start) - 1
    roots = np.searchsorted(network.origins, np.arange(n_parts) + stratified(count, n_parts, rng), "right")
    roots = np.minimum(roots, network.node_start[1:] - 1)
    drawn = delays.draw(count, rng)
    ranks = np.empty((count, n_edges), np.int32)
    for draw in range(count):
        front = Front(
            np.empty(n_edges), np.empty(n_edges, np.int32), np.zeros(n_edges, bool), network.seeded.copy()
        )
        _percolate(network, front, roots[draw], drawn[draw], ranks[draw])
    return ranks


@inner
def push(front: Front, i: int, time: float, edge: int) -> None:
    """Fill the hole at place i of the heap, or one above it."""
    while i > 0 and front.time[(i - 1) >> 1] > time:
        front.time[i], front.edge[i] = front.time[(i - 1) >> 1], front.edge[(i - 1) >> 1]
        i = (i - 1) >> 1
    front.time[i], front.edge[i] = time, edge


@inner
def drop_first(front: Front, size: int) -> None:
    """`size` is what remains. The hole sinks to the bottom, where the last entry mostly belongs."""
    i = 0
    while 2 * i + 1 < size:
        child = 2 * i + 1 + (front.time[2 * i + 2] < front.time[2 * i + 1])
        if child == size:
            break
        front.time[i], front.edge[i] = front.time[child], front.edge[child]
        i = child
    push(front, i, front.time[size], front.edge[size])


@inner
def _queue(lists: Adjacency, front: Front, size: int, v: int, now: float, delay: Floats) -> int:
    """Set the arrival of v's edges. Its self-loops wait until it is reached, so none is ever first."""
    for j in range(lists.start[v], lists.start[v + 1]):
        e = lists.edge[j]
        if not front.queued[e] and (front.reached[v] or lists.neighbour[j] != v):
            front.queued[e] = True
            push(front, size, now + delay[e], e)
            size += 1
    return size


@lean_kernel
def _percolate(network: _Contacts, front: Front, roots: Ints, delay: Floats, rank: Ints) -> None:
    """Dijkstra's algorithm over edges, one component after another."""
    for c in range(len(roots)):
        size = wide(0)
        for v in range(network.node_start[c], network.node_start[c + 1]):
            if network.seeded[v]:
                size = _queue(network.lists, front, size, v, 0.0, delay)
        if size == 0:
            size = _queue(network.lists, front, size, roots[c], 0.0, delay)
        for t in range(network.edge_start[c + 1] - network.edge_start[c]):
            now, e = front.time[0], front.edge[0]
            rank[e] = t
            size -= 1
            drop_first(front, size)
            for side in range(2):
                v = wide(network.ends[e, side])
                if not front.reached[v]:
                    front.reached[v] = True
                    size = _queue(network.lists, front, size, v, now, delay)
