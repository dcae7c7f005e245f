"""The lattice of a small component's connected edge subsets. Its paths are the component's histories."""

from typing import NamedTuple

import numpy as np

from retrograph.core.components import Component
from retrograph.core.graph import Floats, Ints, Mask
from retrograph.models.attachment.arcs import arc_penalty

MOST_EDGES = 64
"""A subset is one machine word."""
_BREAKS_THE_DATES = 1e6
"""A step that loses so much of its log probability has probability 0, to the last digit."""


class Level(NamedTuple):
    """The subsets of one size, and every step from them to the next size, sorted by subset."""

    degree: Ints
    """(subsets, nodes)."""
    first_step: Ints
    """Where each subset's steps begin."""
    source: Ints
    target: Ints
    edge: Ints
    penalty: Floats
    """What each step's log probability loses, by bringing a node after one that its arcs call younger,
    or by coming out of the turn that the dates give it."""


class Lattice(NamedTuple):
    levels: list[Level]
    ends: Ints
    """Over the columns of `degree`."""
    nodes: Ints
    """The component's node in each column."""
    idle_degree: Ints
    """The degrees of a seed's nodes that get no further edge."""

    @property
    def n_subsets(self) -> int:
        return sum(len(level.degree) for level in self.levels)

    @property
    def n_steps(self) -> int:
        return sum(len(level.edge) for level in self.levels)


def build_lattice(part: Component, most_subsets: int) -> Lattice | None:
    """None where there are more subsets than that."""
    if part.n_edges > MOST_EDGES or _subtrees(part) > most_subsets:
        return None
    nodes, columns = np.unique(part.ends.ravel(), return_inverse=True)
    u, v = columns.reshape(-1, 2).T
    seed = np.zeros(part.n_nodes, np.int16) if part.seed_degree is None else part.seed_degree
    bit = np.uint64(1) << np.arange(part.n_edges, dtype=np.uint64)
    subsets, degree = np.zeros(1, np.uint64), seed[None, nodes]
    levels: list[Level] = []
    to_elder = np.zeros((len(nodes), len(nodes)))
    np.add.at(to_elder, (v, u), arc_penalty(part))
    for t in range(part.n_edges):
        if t == 0 and part.seed_degree is None:
            allowed = ((u != v) & ((part.root < 0) | (part.ends == part.root).any(axis=1)))[None]
        else:
            present = degree > 0
            allowed = (present[:, u] | present[:, v]) & (subsets[:, None] & bit == 0)
        (source, edge), before = np.nonzero(allowed), subsets
        subsets, example, target = np.unique(subsets[source] | bit[edge], True, True)
        first_step = np.searchsorted(source, np.arange(len(degree)))
        penalty = np.zeros(len(edge))
        if part.arcs == "ordered":
            late = (degree > 0) @ to_elder * (degree == 0)
            penalty = late[source, u[edge]] + late[source, v[edge]]
        if part.is_bounded:
            penalty += _BREAKS_THE_DATES * _out_of_turn(
                part, nodes, before[source], degree[source] > 0, edge, u, v
            )
        levels.append(
            Level(degree, first_step, source.astype(np.int32), target.astype(np.int32), edge, penalty)
        )
        most_subsets -= len(degree)
        if len(subsets) > most_subsets:
            return None
        degree = degree[source[example]]
        for end in (u, v):
            degree[np.arange(len(degree)), end[edge[example]]] += 1
    return Lattice(levels, np.column_stack([u, v]), nodes, np.delete(seed, nodes))


def _out_of_turn(
    part: Component, nodes: Ints, placed: Ints, present: Mask, edge: Ints, u: Ints, v: Ints
) -> Mask:
    """Which steps bring an edge, or a node, while one that the bounds put before it is still to come."""
    if (bounds := part.edge_bounds) is not None:
        bits = np.uint64(1) << np.arange(part.n_edges, dtype=np.uint64)
        required = ((bounds[:, 1] < bounds[:, :1]) * bits).sum(axis=1, dtype=np.uint64)
        return (required[edge] & ~placed) != 0
    assert part.node_bounds is not None
    (low, high), steps = part.node_bounds[nodes].T, np.arange(len(edge))
    present[steps, u[edge]] = present[steps, v[edge]] = True
    return np.maximum(low[u], low[v])[edge] > np.where(present, np.inf, high).min(axis=1)


def _subtrees(part: Component) -> int:
    """A quick lower bound on the subsets: those that keep to one spanning tree and hang from its top."""
    ends = part.ends.tolist()
    if part.seed_degree is not None:
        ends = np.where(part.seed_degree[part.ends] > 0, -1, part.ends).tolist()
        top = -1
    else:
        top = part.root if part.root >= 0 else int(part.degrees().argmax())
    seen, unused = {top}, set(range(len(ends)))

    def count(v: int) -> int:
        others = [sum(ends[e]) - v for e in unused if v in ends[e]]
        unused.difference_update([e for e in unused if v in ends[e]])
        children = set(others) - seen
        seen.update(children)
        total = 2 ** (len(others) - len(children))
        for child in children:
            total *= 1 + count(child)
        return total

    return count(top) // 2  # a self-loop may not come first
