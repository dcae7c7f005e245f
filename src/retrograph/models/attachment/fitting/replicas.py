"""Degree counts of model graphs, for the bootstrap.

Nodes of one degree are interchangeable, so only their numbers are grown. That is several times
quicker than growing the graph, and takes thousands of small components in one call.
"""

from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Ints, Mask
from retrograph.core.jit import inner, lean_kernel, wide
from retrograph.core.sumtree import pick, set_weight
from retrograph.models.attachment.growth import kernel_table

_UNIFORMS_A_CALL = 1 << 14
_FIRST_ROOM = 32
_LEAST_SHRUNK = 1000
_MOST_A_STEP = 4
"""Uniforms."""
_COMPONENT, _EDGES_DUE, _NODES_DUE, _GREATEST = range(4)


class Sizes(NamedTuple):
    """The numbers of edges and nodes of some components, largest first."""

    edges: Ints
    nodes: Ints

    @property
    def b(self) -> float:
        return float((self.nodes - 2).sum() / (self.edges - 1).sum())

    def take(self, chosen: Ints | Mask) -> "Sizes":
        return Sizes(self.edges[chosen], self.nodes[chosen])

    def thinned(self, n_edges: int) -> "Sizes":
        """Evenly chosen components, with about this many edges at most."""
        return self.take(np.arange(0, len(self.edges), -(-self.edges.sum() // n_edges)))

    def shrunk(self, n_edges: int) -> "Sizes":
        """A likeness with about this many edges: the large components smaller, the small ones fewer."""
        edges = np.maximum(self.edges * n_edges // self.edges.sum(), np.minimum(self.edges, _LEAST_SHRUNK))
        return Sizes(edges, 2 + (self.nodes - 2) * (edges - 1) // (self.edges - 1)).thinned(2 * n_edges)


class _Counts(NamedTuple):
    """All by degree, up to a power of two that doubles when a degree nears it."""

    f: Floats
    own: Ints  # the nodes of the component under way
    finished: Ints  # those of the earlier components, in a row for each graph
    sums: Floats  # a tree of sums of f * own


def replica_counts(gamma: float, sizes: Sizes, count: int, rng: np.random.Generator) -> Ints:
    """(count, degrees): the number of nodes of each degree in `count` model graphs.

    Each has components with exactly these numbers of edges and nodes, which takes b out of the test.
    """
    counts = _with_room(gamma, np.zeros((1 + count, 0), np.int64), _FIRST_ROOM)
    state, due, uniforms = np.zeros(4, np.int64), count * int(sizes.edges.sum()), np.empty(0)
    while due:
        if state[_GREATEST] + 2 >= len(counts.f):
            counts = _with_room(gamma, np.vstack([counts.own, counts.finished]), 2 * len(counts.f))
        if len(uniforms) < _MOST_A_STEP:
            uniforms = np.append(uniforms, rng.random(min(_MOST_A_STEP * due, _UNIFORMS_A_CALL)))
        steps, used = _grow(counts, state, sizes, due, uniforms)
        due, uniforms = due - steps, uniforms[used:]
    counts.finished[-1] += counts.own
    return counts.finished


def _with_room(gamma: float, so_far: Ints, room: int) -> _Counts:
    wider = np.pad(so_far, [(0, 0), (0, room - so_far.shape[1])])
    own, finished = wider[0], wider[1:]
    f = kernel_table(gamma, room - 1)
    levels = [f * own]
    while len(levels[-1]) > 1:
        levels.append(levels[-1][::2] + levels[-1][1::2])
    return _Counts(f, own, finished, np.concatenate([np.zeros(1), *reversed(levels)]))


@inner
def _change(c: _Counts, degree: int, by: int) -> None:
    c.own[degree] += by
    set_weight(c.sums, wide(1), degree, c.f[degree] * c.own[degree])


@lean_kernel
def _grow(c: _Counts, state: Ints, sizes: Sizes, steps: int, uniforms: Floats) -> tuple[int, int]:
    """Add `steps` edges, or fewer if the room or the uniforms run out. Return the steps and uniforms used."""
    used, one = 0, wide(1)
    for step in range(steps):
        if state[_GREATEST] + 2 >= len(c.f) or used + _MOST_A_STEP > len(uniforms):
            return step, used
        if state[_EDGES_DUE] == 0:
            for k in range(1, state[_GREATEST] + 1):
                c.finished[(state[_COMPONENT] - 1) // len(sizes.edges), k] += c.own[k]
                _change(c, k, -c.own[k])
            _change(c, one, 2 * one)
            state[_EDGES_DUE] = sizes.edges[state[_COMPONENT] % len(sizes.edges)] - 1
            state[_NODES_DUE] = sizes.nodes[state[_COMPONENT] % len(sizes.edges)] - 2
            state[_COMPONENT] += 1
            state[_GREATEST] = 1
            continue
        k, other = pick(c.sums, one, uniforms[used]), 0
        used += 2
        if uniforms[used - 1] * state[_EDGES_DUE] < state[_NODES_DUE]:
            state[_NODES_DUE] -= 1
        else:
            other = pick(c.sums, one, uniforms[used])
            used += 1 + (other == k)
            if other == k and uniforms[used - 1] * c.own[k] < 1:
                other = k + 1  # the same node again: a self-loop
        state[_EDGES_DUE] -= 1
        for degree in (k, other):
            if degree:
                _change(c, degree, -one)
            _change(c, degree + 1, one)
            if degree >= state[_GREATEST]:
                state[_GREATEST] = degree + 1
    return steps, used
