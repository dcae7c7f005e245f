"""The chain under dates or a snapshot, which keeps the times that the other sums out. One origin a component.

Nodes are born at uniform times in (0, 1), each after its parent, and an origin at 0. An edge of noise is
uniform over the time after both its ends. A node moves with the times of its noise summed out, so that
each such edge weighs the share of that time which its window leaves.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from retrograph.core.components import Component
from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, lean_kernel, outlined, wide
from retrograph.evidence.dated_order import DatedOrder, connected_history, possible_roots, renew_windows
from retrograph.models.noisy_tree.chain import ForestChain
from retrograph.models.noisy_tree.forest import DEGREE, EDGE, PARENT, ForestGraph, errs, other_end
from retrograph.models.noisy_tree.parameters import redraw_against, redraw_beta

SWEEPS_A_DRAW = 8
_FREE_DRAWS = 3
"""Without the bounds, for a plausible forest to start from."""


class _Times(NamedTuple):
    born: Floats
    time: Floats
    of_nodes: Floats
    of_edges: Floats
    """Their windows, (count, 2)."""


class DatedChain(ForestChain):
    """Its sums count the draws' own origins and first edges."""

    def begin(self, parts: Sequence[Component]) -> Self:
        """At a history that keeps to the bounds, grown from an origin that they allow."""
        net, rng, forest = self.net, self.rng, self.state.forest
        self.edges = DatedOrder.of([part.edge_bounds for part in parts], self.edge_counts)
        self.nodes = DatedOrder.of([part.node_bounds for part in parts], [part.n_nodes for part in parts])
        time, first_node = super().advance(_FREE_DRAWS)[1][-1].astype(float), 0
        for i, (part, own) in enumerate(
            zip(parts, np.split(time, np.cumsum(self.edge_counts)[:-1]), strict=True)
        ):
            odds = possible_roots(part) * part.degrees() ** 2.0 + 1e-300
            root = part.root if part.root >= 0 else int(rng.choice(part.n_nodes, p=odds / odds.sum()))
            own[connected_history(part, root, own.copy())] = np.sort(rng.random(part.n_edges))
            self.state.origins[i], first_node = root + first_node, first_node + part.n_nodes
        by_time = np.argsort(time)
        brought_by = by_time[np.unique(net.ends[by_time].ravel(), return_index=True)[1] // 2]
        forest[:, EDGE] = brought_by
        forest[:, PARENT] = net.ends[brought_by].sum(axis=1) - np.arange(len(forest))
        forest[self.state.origins, PARENT] = forest[self.state.origins, EDGE] = -1
        grown = forest[forest[:, EDGE] >= 0, EDGE]
        forest[:, DEGREE] = np.bincount(net.ends[grown].ravel(), minlength=len(forest))
        born = np.where(forest[:, PARENT] < 0, 0, time[brought_by])
        self.times = _Times(born, time, *(np.tile([0.0, 1.0], (len(own), 1)) for own in (born, time)))
        self.forget()
        return self

    def advance(self, draws: int) -> tuple[Self, Ints, Floats]:
        net, state, times, rng = self.net, self.state, self.times, self.rng
        forest, origins = state.forest, state.origins
        owner = np.repeat(np.arange(len(self.edge_counts)), self.edge_counts)
        slots, trace = np.empty((draws, len(owner)), np.int32), np.empty((draws, 2))
        first_slots, log_degree = np.cumsum(self.edge_counts) - self.edge_counts, np.log(np.diff(net.start))
        for slot_of, row in zip(slots, trace, strict=True):
            _sweeps(net, forest, origins, times, self.edges, self.nodes, self.beta, self.against, rng)
            order = np.argsort(times.time + owner)
            slot_of[order] = np.arange(len(owner))
            self._redraw_gaps(slot_of, first_slots[owner])
            grown = forest[forest[:, PARENT] >= 0]
            beyond = np.cumsum(np.bincount(forest[:, DEGREE])[::-1])[::-1][1:].astype(np.int32)
            errors = int(np.sum(net.ends[grown[:, EDGE], 0] != grown[:, PARENT]))
            self.beta = _redrawn(self.beta, beyond, self.growth, rng) if self.free else self.beta
            self.against = redraw_against(errors, len(grown), rng) if net.directed else 0.0
            state.in_tree[grown[:, EDGE], 1 * (net.ends[grown[:, EDGE], 0] == grown[:, PARENT])] += (
                self.sweeps_a_draw
            )
            state.is_first[order[first_slots]] += self.sweeps_a_draw
            state.is_origin[origins] += self.sweeps_a_draw
            self.draws, self.errors = self.draws + 1, self.errors + errors
            row[:] = log_degree @ times.born, self.beta
        return self, slots, trace

    def _redraw_gaps(self, slot_of: Ints, first_slot: Ints) -> None:
        """All times at once, given their order. Single moves could hardly shift the end of a snapshot.

        On the scale -log(1 - time), each gap is exponential, at a rate of 1 for each edge that is awaited:
        an edge of growth from the start, and one of noise from the birth of its later end.
        """
        brought_by, (born, time, _, _) = self.state.forest[:, EDGE], self.times
        grew = brought_by >= 0
        awaited_from = np.maximum(
            np.where(grew, slot_of[brought_by] + 1, 0)[self.net.ends].max(axis=1), first_slot
        )
        awaited_from[brought_by[grew]] = first_slot[brought_by[grew]]
        rate = np.cumsum(np.bincount(awaited_from, minlength=len(time))) - np.arange(len(time))
        elapsed = np.zeros(len(time) + 1)
        elapsed[1:] = (self.rng.standard_exponential(len(time)) / rate).cumsum()
        time[:] = -np.expm1(elapsed[first_slot] - elapsed[slot_of + 1])
        born[grew] = time[brought_by[grew]]

    def refine(self, draws: int) -> Self:
        return self.advance(draws)[0]


@lean_kernel
def _redrawn(beta: float, beyond: Ints, growth: Ints, rng: np.random.Generator) -> float:
    return redraw_beta(beta, beyond, growth, rng)


@inner
def _as_noise(t: _Times, edge: int, ready: float) -> float:
    """The chance that an edge of noise falls in its window, or its density if that is one point."""
    low, high = t.of_edges[edge, 0], t.of_edges[edge, 1]
    return (1.0 * (ready < low) if low == high else max(high - max(low, ready), 0.0)) / (1 - ready)


@outlined
def _of_noise(net: ForestGraph, forest: Ints, t: _Times, v: int, born: float, skipped: int) -> float:
    """The factor that the noise at v gains if v is born at another time. A self-loop is met twice."""
    factor = 1.0
    for i in range(net.start[v], net.start[v + 1]):
        e = wide(net.edge[i])
        u = other_end(net.ends, e, v)
        if e != skipped and forest[v, EDGE] != e and forest[u, EDGE] != e:
            other = 0.0 if u == v else t.born[u]
            ratio = _as_noise(t, e, max(born, other)) / _as_noise(t, e, max(t.born[v], other))
            factor *= np.sqrt(ratio) if u == v else ratio
    return factor


@inner
def _room(t: _Times, v: int, parent: int, edge: int, latest: float) -> tuple[float, float]:
    low = max(t.born[parent], t.of_nodes[v, 0], t.of_edges[edge, 0])
    return low, min(latest, t.of_nodes[v, 1], t.of_edges[edge, 1])


@inner
def _move(
    net: ForestGraph, forest: Ints, t: _Times, v: int, beta: float, against: float, rng: np.random.Generator
) -> None:
    """A Metropolis step to a new time before v's first child, half of the time by another of its edges."""
    parent, old, latest = wide(forest[v, PARENT]), wide(forest[v, EDGE]), 1.0
    for i in range(net.start[v], net.start[v + 1]):
        u = other_end(net.ends, wide(net.edge[i]), v)
        if forest[u, PARENT] == v:
            latest = min(latest, t.born[u])
    new = old
    if rng.random() < 0.5:
        new = wide(net.edge[net.start[v] + wide(rng.random() * (net.start[v + 1] - net.start[v]))])
    host, held = other_end(net.ends, new, v), t.of_nodes[v, 0] == t.of_nodes[v, 1]
    if host == v or t.of_edges[old, 0] == t.of_edges[old, 1] or t.of_edges[new, 0] == t.of_edges[new, 1]:
        return
    (low, high), (was_low, was_high) = _room(t, v, host, new, latest), _room(t, v, parent, old, latest)
    born = low + (high - low) * rng.random()
    if high < low or not t.born[host] < born < latest or (not held and low == high):
        return
    odds = (1.0 if held else (high - low) / (was_high - was_low)) * _of_noise(net, forest, t, v, born, new)
    if new != old:
        odds *= _as_noise(t, old, max(born, t.born[parent])) / _as_noise(t, new, max(t.born[v], t.born[host]))
        odds *= np.exp(against * (errs(net.ends, new, host) - errs(net.ends, old, parent)))
    if host != parent:
        odds *= (1 + beta * (forest[host, DEGREE] - 1)) / (1 + beta * max(forest[parent, DEGREE] - 2, 0))
    if rng.random() < odds:
        forest[parent, DEGREE] -= 1
        forest[host, DEGREE] += 1
        forest[v, PARENT], forest[v, EDGE], t.born[v], t.time[new] = host, new, born, born


@inner
def _trade(
    net: ForestGraph, forest: Ints, t: _Times, root: int, against: float, rng: np.random.Generator
) -> int:
    """Half of the time, try to let the origin change places with its first child. Returns the origin."""
    child = -1
    for i in range(net.start[root], net.start[root + 1]):
        u = other_end(net.ends, wide(net.edge[i]), root)
        if forest[u, PARENT] == root and (child < 0 or t.born[u] < t.born[child]):
            child = u
    edge, born = wide(forest[child, EDGE]), t.born[child]
    if root == net.root or t.of_nodes[child, 0] > 0 or t.of_nodes[root, 1] < born or rng.random() < 0.5:
        return root
    odds = np.exp(against * (errs(net.ends, edge, child) - errs(net.ends, edge, root)))
    odds *= _of_noise(net, forest, t, root, born, edge)
    t.born[root] = born
    if rng.random() < odds * _of_noise(net, forest, t, child, 0.0, edge):
        forest[root, PARENT], forest[root, EDGE] = child, edge
        forest[child, PARENT] = forest[child, EDGE] = -1
        root = child
    t.born[root] = 0.0
    return root


@lean_kernel
def _sweeps(
    net: ForestGraph,
    forest: Ints,
    origins: Ints,
    t: _Times,
    edges: DatedOrder,
    nodes: DatedOrder,
    beta: float,
    against: float,
    rng: np.random.Generator,
) -> None:
    for turn in range(SWEEPS_A_DRAW):
        renew_windows(edges, t.time, t.of_edges, turn, rng)
        renew_windows(nodes, t.born, t.of_nodes, turn, rng)
        for v in range(len(forest)):
            if forest[v, PARENT] >= 0:
                _move(net, forest, t, v, beta, against, rng)
        for k in range(len(origins)):
            origins[k] = _trade(net, forest, t, wide(origins[k]), against, rng)
        for e in range(len(net.ends)):
            u, v = net.ends[e, 0], net.ends[e, 1]
            if forest[u, EDGE] != e and forest[v, EDGE] != e:
                low = max(t.born[u], t.born[v], t.of_edges[e, 0])
                t.time[e] = low + (t.of_edges[e, 1] - low) * rng.random()
