"""A spread along arcs from old to new, such as who infected whom.

A node is reached a delay after the last of its parents, and its arcs arrive with it. A cycle cannot be
obeyed: there a node follows the first of its parents in the cycle, and the other arcs arrive later.
Several sources of one component start about where springs along the arcs put them.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from retrograph.core.components import Component, side_by_side
from retrograph.core.estimate import Outcome
from retrograph.core.graph import Floats, Ints, Mask
from retrograph.core.jit import inner, lean_kernel, wide
from retrograph.core.precedence import sources as find_sources
from retrograph.core.run import Run
from retrograph.core.spanning import ranks_of
from retrograph.evidence.springs import Springs
from retrograph.models.spread.delays import DelayLaw
from retrograph.models.spread.percolation import Front, drop_first, push
from retrograph.sampling.independent import Task, draw_independently

_START_SPREAD = 1.5
"""The mean wait of a source, in delays: with it, 90% intervals cover on simulated pedigrees."""
_INSTANT = 1e-8
"""Added to every delay, which leaves room to order the arcs into one node."""


class _Arcs(NamedTuple):
    """Those that can pass the spread on. Node v's lie at `edge[start[v]:start[v + 1]]`."""

    start: Ints
    edge: Ints
    child: Ints
    """By edge."""
    awaited: Mask
    """By edge: whether it lies on no cycle, so that its child must wait for it."""


class _Transmissions(NamedTuple):
    """The components side by side."""

    ends: Ints
    arcs: _Arcs
    waits: Ints
    """By node: the arcs that it must wait for."""
    sources: Ints
    """The nodes that may start. Those of one cycle stand together, and just one of them starts."""
    source_start: Ints
    offset: Floats
    """By node: the earliest time at which it may start; NaN for a root or a seed, which start at 0."""
    part: Ints
    """By edge."""
    at_root: list[Ints]
    """For each root that is given, the edges that may be first."""


def follow_arcs(
    parts: Sequence[Component], delays: DelayLaw, run: Run, samples: int | None, name: str, one: bool
) -> Outcome:
    """If just `one` of a node's parents is true, it follows the first to reach it."""
    return draw_independently(partial(_histories, _network(parts, one), delays), parts, name, run, samples)


def _network(parts: Sequence[Component], one: bool) -> _Transmissions:
    whole, sizes = side_by_side(parts), [part.n_nodes for part in parts]
    old, new = whole.ends.T
    part, first_node = np.repeat(np.arange(len(parts)), sizes), np.cumsum(sizes) - sizes
    given = np.concatenate(
        [np.arange(p.n_nodes) == p.root if p.seed_degree is None else p.seed_degree > 0 for p in parts]
    )
    passes = np.flatnonzero((old != new) & ~given[new]).astype(np.int32)
    group, is_source = find_sources(old[passes], new[passes], whole.n_nodes)
    awaited = (group[old] != group[new]) & (not one)
    start = np.r_[0, np.cumsum(np.bincount(old[passes], minlength=whole.n_nodes))]
    arcs = _Arcs(start, passes[np.argsort(old[passes], kind="stable")], new.copy(), awaited)
    sources = np.flatnonzero(is_source)
    sources = sources[np.argsort(group[sources], kind="stable")]
    source_start = np.flatnonzero(np.diff(group[sources], prepend=-1, append=-1))
    offset: Floats = np.zeros(whole.n_nodes)
    if (~given[sources]).any() and len(source_start) - 1 > len(parts):
        offset = Springs(whole.ends, whole.n_nodes).at_rest()
        offset -= np.minimum.reduceat(offset, first_node)[part]
    offset[given] = np.nan
    at_root: list[Ints] = [
        np.flatnonzero((whole.ends == first + p.root).any(axis=1) & (old != new))
        for p, first in zip(parts, first_node, strict=True)
        if p.root >= 0 and p.seed_degree is None
    ]
    waits = np.bincount(new[passes], awaited[passes], whole.n_nodes).astype(np.int32)
    return _Transmissions(whole.ends, arcs, waits, sources, source_start, offset, part[old], at_root)


def _histories(network: _Transmissions, delays: DelayLaw, task: Task) -> Ints:
    """Each edge's rank within its component, in some draws."""
    count, rng = task
    drawn = delays.draw(count, rng) + _INSTANT
    keys = _arrivals(network, _node_times(network, drawn, rng), drawn, rng)
    for edges in network.at_root:
        keys[np.arange(count), edges[np.argmin(keys[:, edges], axis=1)]] = -np.inf
    if not network.part[-1]:
        return ranks_of(keys)
    ranks = ranks_of(ranks_of(keys) + network.part * keys.shape[1])
    return (ranks - np.searchsorted(network.part, network.part)).astype(np.int32)


def _node_times(network: _Transmissions, delays: Floats, rng: Generator) -> Floats:
    bounds, n_nodes = network.source_start, len(network.waits)
    starters = network.sources[rng.integers(bounds[:-1], bounds[1:], (len(delays), len(bounds) - 1))]
    starts = np.nan_to_num(network.offset[starters] + rng.exponential(_START_SPREAD, starters.shape))
    times, room = np.empty((len(delays), n_nodes)), n_nodes + 1
    for draw, time in enumerate(times):
        front = Front(np.empty(room), np.empty(room, np.int32), np.zeros(room, bool), np.zeros(0, bool))
        _reach(network.arcs, front, network.waits.copy(), starters[draw], starts[draw], delays[draw], time)
    return times


def _arrivals(network: _Transmissions, times: Floats, delays: Floats, rng: Generator) -> Floats:
    """An arc against the order comes a delay after its later end; a self-loop, after its node's first arc."""
    old, new = network.ends.T
    with_child = times[:, new] - _INSTANT / 2 * rng.random(delays.shape)
    keys = np.where(times[:, old] < times[:, new], with_child, times[:, old] + delays)
    if (loop := old == new).any():
        first = np.full(times.shape, np.inf)
        for end in (old, new):
            np.minimum.at(first.T, end[~loop], keys[:, ~loop].T)
        first = np.where(np.isinf(first), times, first)
        keys[:, loop] = first[:, old[loop]] + delays[:, loop]
    return keys


@inner
def _schedule(front: Front, size: int, v: int, time: float) -> int:
    front.queued[v] = True
    push(front, size, time, v)
    return size + 1


@lean_kernel
def _reach(
    arcs: _Arcs, front: Front, waits: Ints, starters: Ints, starts: Floats, delay: Floats, time: Floats
) -> None:
    """The heap holds nodes here. Each is scheduled by the arc that leaves it nothing to wait for."""
    size = wide(0)
    for i in range(len(starters)):
        size = _schedule(front, size, wide(starters[i]), starts[i])
    while size:
        now, v = front.time[0], front.edge[0]
        time[v] = now
        size -= 1
        drop_first(front, size)
        for j in range(arcs.start[v], arcs.start[v + 1]):
            e = arcs.edge[j]
            child = wide(arcs.child[e])
            waits[child] -= arcs.awaited[e]
            if waits[child] == 0 and not front.queued[child]:
                size = _schedule(front, size, child, now + delay[e])
