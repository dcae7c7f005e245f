"""The chain for forests without hubs. It mixes a deep tree some ten times faster than slot swaps do."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from retrograph.core.components import Adjacency, Component, adjacency
from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, lean_kernel, wide
from retrograph.core.memory import pointers
from retrograph.models.attachment.mcmc.branches import Branches, cross_first_edge, redraw_children, sum_up
from retrograph.models.attachment.mcmc.layout import FIRST_NODE, FIRST_SLOT, ROOT, Layout, Start
from retrograph.models.attachment.mcmc.weights import Profile, count_all, new_profile, redraw_gamma

_MOST_MEAN_SQUARED_DEGREE = 25
"""A sweep costs the sum of the squared degrees. Trees past this are shallow, and swaps mix them well."""


def suits_tree_chain(parts: list[Component]) -> bool:
    if not all(part.is_tree and part.arcs != "ordered" for part in parts):
        return False
    degree = np.concatenate([part.degrees() for part in parts]).astype(float)
    return bool(np.mean(degree**2) <= _MOST_MEAN_SQUARED_DEGREE)


@dataclass
class TreeChain:
    net: Layout
    lists: Adjacency
    free: bool
    edge_at: Ints
    gamma: float
    rng: np.random.Generator

    def advance(self, draws: int) -> tuple[Self, Ints, Floats]:
        net, p, n_nodes = self.net, new_profile(self.net), len(self.net.seed)
        parent, edge, size, queue = np.empty((4, n_nodes + 1), np.int32)
        rate, x, drawn_at = np.empty((3, n_nodes))
        state = (parent, edge, size, rate, x, drawn_at, queue, p.f, np.empty(len(p.f)))
        branches, times = Branches(self.lists.start, self.lists.neighbour, *state), np.empty(len(net.ends))
        drawn, trace = np.empty((draws, len(times)), np.int32), np.empty((draws, 2))
        owner = np.repeat(np.arange(len(net.parts) - 1, dtype=np.int32), np.diff(net.parts[:, FIRST_SLOT]))
        _weigh(net, self.edge_at, p, self.gamma, False, self.rng)
        for slot_of, row in zip(drawn, trace, strict=True):
            _move(net, branches, self.edge_at, p, self.rng, times)
            _fill_slots(np.argsort(times), owner, net.parts[:, FIRST_SLOT].copy(), self.edge_at, slot_of)
            self.gamma, weight = _weigh(net, self.edge_at, p, self.gamma, self.free, self.rng)
            row[:] = weight, self.gamma
        return self, drawn, trace


def tree_chains(net: Layout, starts: list[Start], free: bool) -> list[TreeChain]:
    lists = adjacency(net.ends, len(net.seed))
    return [TreeChain(net, lists, free, *start) for start in starts]


@lean_kernel
def _weigh(
    net: Layout, edge_at: Ints, p: Profile, gamma: float, free: bool, rng: np.random.Generator
) -> tuple[float, float]:
    return redraw_gamma(net, p, count_all(net, edge_at, p), gamma, 1.0, free, rng)


@lean_kernel
def _fill_slots(order: Ints, owner: Ints, cursor: Ints, edge_at: Ints, slot_of: Ints) -> None:
    for e in order:
        edge_at[cursor[owner[e]]], slot_of[e] = e, cursor[owner[e]]
        cursor[owner[e]] += 1


@inner
def _unfold(net: Layout, b: Branches, part: int, edge_at: Ints, p: Profile, rng: np.random.Generator) -> int:
    """Draw times for a component's history, and queue its nodes. Returns the root."""
    begin, end = net.parts[part, FIRST_SLOT], net.parts[part + 1, FIRST_SLOT]
    root = net.parts[part, ROOT]
    if root < 0:
        root = net.ends[edge_at[begin], int(2 * rng.random())]
    x = z = 0.0
    for v in range(net.parts[part, FIRST_NODE], net.parts[part + 1, FIRST_NODE]):
        z += p.f[p.degree[v]]
    for t in range(end - 1, begin - 1, -1):
        x, z, e = x - math.log(1 - rng.random()) / z, p.z[t], edge_at[t]
        side = int(p.before[t, 0] > 0 or net.ends[e, 0] == root)
        v = b.queue[t - begin + 1] = net.ends[e, side]
        b.parent[v], b.edge[v], b.x[v], b.drawn_at[v] = net.ends[e, 1 - side], e, x, x
        b.size[v], b.rate[v] = 1, p.f[1]
    b.parent[root] = -1
    return root


@lean_kernel
def _move(
    net: Layout, arrays: Branches, edge_at: Ints, p: Profile, rng: np.random.Generator, times: Floats
) -> None:
    """From a history and its profile to new times for all edges."""
    b = pointers(arrays)
    for part in range(len(net.parts) - 1):
        root = wide(_unfold(net, b, part, edge_at, p, rng))
        n_nodes = net.parts[part + 1, FIRST_NODE] - net.parts[part, FIRST_NODE]
        for i in range(n_nodes - 1, 0, -1):
            v = wide(b.queue[i])
            if b.start[v + 1] - b.start[v] > 1:
                sum_up(b, v)
        for _ in range(0 if net.parts[part, ROOT] >= 0 else 1 + int(math.sqrt(n_nodes))):
            redraw_children(b, root, rng)
            if rng.random() < 0.5:
                root = cross_first_edge(b, root)
        b.queue[0], head, queued = root, 0, 1
        while head < queued:
            v, head = wide(b.queue[head]), head + 1
            redraw_children(b, v, rng)
            for i in range(b.start[v], b.start[v + 1]):
                child = b.neighbour[i]
                if child != b.parent[v]:
                    times[b.edge[child]], b.queue[queued] = -b.x[child], child
                    queued += b.start[child + 1] - b.start[child] > 1
