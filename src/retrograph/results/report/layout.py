"""Where to draw each node: trees as radial tidy trees, the rest by forces, components in rings."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import igraph
import numpy as np

from retrograph.core.components import Component, split
from retrograph.core.graph import Floats, Ints, degrees

_PAIR_FORCES = 4e8
"""The budget of the force layout, in pairs of nodes times iterations: about two seconds."""
_CROWD = 30
"""Below this many nodes, straight lines and plain distances read best."""
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


class Layout(NamedTuple):
    """Points are complex numbers within the unit circle."""

    nodes: np.ndarray
    bends: np.ndarray
    """(T, 2): the inner control points of each edge's cubic Bézier curve."""


def lay_out(ends: Ints, time: Floats, effort: float = 1) -> Layout:
    """Place a graph of some thousands of edges, given each node's arrival time. Trees grow outward.

    `effort` scales the time that forces may take.
    """
    parts = split(ends, len(time))
    lone = np.flatnonzero(degrees(ends, len(time)) == 0)
    radii = np.r_[[part.n_nodes**0.6 for part in parts], np.full(len(lone), 0.5)]
    centres = _pack(radii)
    nodes, bends = np.empty(len(time), complex), np.empty(ends.shape, complex)
    nodes[lone] = centres[len(parts) :]
    with _seeded():
        for part, centre, radius in zip(parts, centres, radii, strict=False):
            own = _component(part, int(np.argmin(time[part.nodes])), effort * len(part.ends) / len(ends))
            nodes[part.nodes], bends[part.edges] = centre + radius * own.nodes, centre + radius * own.bends
    reach = max(np.abs(nodes).max(), np.abs(bends).max())
    return Layout(nodes / reach, bends / reach)


@contextmanager
def _seeded() -> Iterator[None]:
    """igraph draws from the `random` module: make it repeatable, and leave the caller's stream as it was."""
    state = random.getstate()
    random.seed(0)
    try:
        yield
    finally:
        random.setstate(state)


def _component(part: Component, oldest: int, effort: float) -> Layout:
    if part.is_tree:
        radius, angle = _tidy_tree(part.ends, part.n_nodes, oldest)
        nodes = radius * np.exp(1j * angle)
    else:
        nodes = _forces(part.ends, part.n_nodes, oldest, effort)
    if part.is_tree and part.n_nodes >= _CROWD:
        bends = _radial_bends(part.ends, radius, angle)
    else:
        bends = _fanned_bends(part.ends, nodes, loop=min(1.0, 1.5 / np.sqrt(part.n_nodes)))
    centre = nodes.mean()
    reach = max(np.abs(nodes - centre).max(), np.abs(bends - centre).max())
    return Layout((nodes - centre) / reach, (bends - centre) / reach)


def _tidy_tree(ends: Ints, n_nodes: int, root: int) -> tuple[Floats, Floats]:
    """Polar positions for a breadth-first tree: a ring a generation, and a wedge a subtree."""
    order, _, parent = igraph.Graph(n_nodes, ends.tolist()).bfs(root)
    tips = [0] * n_nodes
    for v in order[:0:-1]:
        tips[v] = max(tips[v], 1)
        tips[parent[v]] += tips[v]
    depth, start, taken = [0] * n_nodes, [0] * n_nodes, [0] * n_nodes
    for v in order[1:]:
        depth[v] = depth[parent[v]] + 1
        start[v] = start[parent[v]] + taken[parent[v]]
        taken[parent[v]] += tips[v]
    angle = 2 * np.pi * (np.array(start) + np.array(tips) / 2) / max(tips[root], 1)
    return _spread(np.array(depth, float)), angle


def _spread(radius: Floats, way: float = 0.5) -> Floats:
    """Move radii part of the way to those of an evenly filled unit disc, which opens a crowded middle."""
    closer = np.searchsorted(np.sort(radius), radius)
    return (1 - way) * radius / radius.max() + way * np.sqrt(closer / len(radius))


def _radial_bends(ends: Ints, radius: Floats, angle: Floats) -> np.ndarray:
    """Curves that leave and reach their ends along rays, or, where they turn far, follow the rings."""
    rays = np.where(radius[ends] == 0, angle[ends][:, ::-1], angle[ends])
    turn = rays[:, ::-1] - rays
    along_ring = 4 / 3 * np.tan(turn / 4) * radius[ends] * np.minimum(np.abs(turn), 1)
    return (radius[ends].mean(axis=1, keepdims=True) + 1j * along_ring) * np.exp(1j * rays)


def _forces(ends: Ints, n_nodes: int, oldest: int, effort: float) -> np.ndarray:
    """Fruchterman–Reingold on the nodes that are not leaves; each leaf then sits by its neighbour."""
    pairs = np.unique(np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1), axis=0)
    leaf = degrees(pairs, n_nodes) == 1
    leaf[oldest] = False
    core = np.flatnonzero(~leaf)
    links = np.searchsorted(core, pairs[~leaf[pairs].any(axis=1)])
    nodes = np.zeros(n_nodes, complex)
    if len(core) > 1:
        nodes[core] = _relax(links, len(core), int(np.searchsorted(core, oldest)), effort)
    stems = pairs[leaf[pairs].any(axis=1)]
    stems = np.where(leaf[stems[:, :1]], stems[:, ::-1], stems)
    turn = _place_among_equals(stems[:, 0])
    hubs = nodes[stems[:, 0]]
    spacing = min(0.5, 0.9 / np.sqrt(n_nodes))
    nodes[stems[:, 1]] = hubs + spacing * np.sqrt(turn + 2) * np.exp(
        1j * (np.angle(hubs) + turn * _GOLDEN_ANGLE)
    )
    return nodes


def _relax(links: Ints, n_nodes: int, oldest: int, effort: float) -> np.ndarray:
    radius, angle = _tidy_tree(links, n_nodes, oldest)
    start = np.sqrt(n_nodes) * radius * np.exp(1j * angle)
    degree = degrees(links, n_nodes)
    found = igraph.Graph(n_nodes, links.tolist()).layout_fruchterman_reingold(
        weights=(1 / np.sqrt(degree[links].prod(axis=1))).tolist(),  # lest dense cores collapse
        seed=np.column_stack([start.real, start.imag]).tolist(),
        niter=int(np.clip(effort * _PAIR_FORCES / n_nodes**2, 10, 500)),
        grid=False,
    )
    nodes = np.array(found.coords) @ [1, 1j]
    nodes -= nodes.mean()
    nodes /= np.abs(nodes).max()
    if n_nodes < _CROWD:
        return nodes
    nodes = _rounder(nodes)
    return _spread(np.abs(nodes), 0.75) * np.exp(1j * np.angle(nodes))


def _rounder(points: np.ndarray) -> np.ndarray:
    """Turn centred points to lie along x, and stretch a narrow cloud partway to a round one."""
    points = points * np.exp(-0.5j * np.angle((points**2).sum()))
    return points.real + 1j * points.imag * np.sqrt(points.real.std() / max(points.imag.std(), 0.02))


def _place_among_equals(keys: Ints) -> Ints:
    """0 for the first item with each key, 1 for the second, and so on."""
    order = np.argsort(keys, kind="stable")
    place = np.empty(len(keys), np.int64)
    place[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return place


def _fanned_bends(ends: Ints, nodes: np.ndarray, loop: float) -> np.ndarray:
    """Straight lines, but parallel edges bow to either side and self-loops are petals of size `loop`."""
    low, high = np.sort(ends, axis=1).astype(np.int64).T
    copy = _place_among_equals(low * len(nodes) + high)
    bow = 0.35 * (1 - 0.7 ** ((copy + 1) // 2)) * (-1.0) ** copy * 1j * (nodes[high] - nodes[low])
    bends = nodes[ends] @ np.array([[2, 1], [1, 2]]) / 3 + bow[:, None]
    petals = nodes[ends] + loop * np.exp(1j * (copy[:, None] * _GOLDEN_ANGLE + [0, 1.2]))
    return np.where((low == high)[:, None], petals, bends)


def _pack(radii: Floats) -> np.ndarray:
    """Centres for circles: the largest in the middle, and the rest in rings around it."""
    order = np.argsort(-radii, kind="stable")
    room = radii[order] + 0.45 * np.sqrt(radii[order])
    centres = np.zeros(len(radii), complex)
    inside, first = room[0], 1
    while first < len(radii):
        ring = inside + room[first]
        arcs = 2 * np.arcsin(room[first:] / ring)
        arcs = arcs[np.cumsum(arcs) <= 2 * np.pi]
        angles = (np.cumsum(arcs) - arcs / 2 - arcs[0] / 2) * 2 * np.pi / arcs.sum()
        centres[order[first : first + len(arcs)]] = ring * np.exp(1j * angles)
        inside, first = ring + room[first], first + len(arcs)
    return centres
