"""Edge and node orbits of a multigraph.

Hanging trees, twins and nodes that colour refinement pins down are taken off in turn, each in linear
time. That leaves nothing of a tree or of most real networks; a search settles the rest.
"""

from typing import NamedTuple

import numpy as np

from retrograph.core.components import Component
from retrograph.core.graph import Ints
from retrograph.orbits.coloured import (
    Coloured,
    Colours,
    Lift,
    classes,
    first_of,
    merged,
    mix,
    pair_classes,
    tag,
)
from retrograph.orbits.peeling import peel
from retrograph.orbits.reductions import drop_isolated, fold_twins, refine
from retrograph.orbits.search import search

_MOST_ROUNDS = 40
"""Refinement can take a round for each node, as on a ladder, where the search is quicker."""


class Orbits(NamedTuple):
    """The number of each node's orbit and of each edge's, from 0."""

    nodes: Ints
    edges: Ints


def find_orbits(
    ends: Ints, n_nodes: int, marks: Ints | None = None, limit: int | None = None, kinds: Ints | None = None
) -> Orbits:
    """Orbits under the automorphisms that keep the nodes' `marks` and the edges' `kinds`.

    Isomorphic components are swapped too. With a `limit` on the size of a searched piece, an orbit may come
    out split, but never too large.
    """
    is_loop = ends[:, 0] == ends[:, 1]
    looped, links = ends[is_loop, 0], ends[~is_loop]
    own = tag(np.zeros(len(ends), np.uint64) if kinds is None else kinds, "kind")
    colours = tag(_sums(looped, own[is_loop], n_nodes), "self-loops")
    if marks is not None:
        colours = mix(colours, tag(marks, "mark"))
    bundle = pair_classes(links)
    first = first_of(bundle)
    of_nodes, of_edges = _solve(
        Coloured(links[first], colours, _sums(bundle, own[~is_loop], len(first))), limit
    )
    of_edges = merged(is_loop, tag(of_nodes[looped], "self-loop"), of_edges[bundle])
    return Orbits(classes(of_nodes), classes(mix(of_edges, own)))


def orbits_of(
    part: Component, marks: Ints | None = None, limit: int | None = None, kinds: Ints | None = None
) -> Orbits:
    """Orbits that keep the evidence too: arcs, weights and lengths.

    Where its ends differ in their degrees in and out, an arc is an edge whose kind says which way it runs.
    Any other arc is cut in two, a tail and a head, by a node of its own.
    """
    kinds = np.zeros(part.n_edges, np.uint64) if kinds is None else kinds
    for values in (part.weights, part.lengths):
        if values is not None:
            kinds = mix(kinds, tag(classes(values) + 1, "value"))
    if part.arcs == "none":
        return find_orbits(part.ends, part.n_nodes, marks, limit, kinds)
    n, (tail, head) = part.n_nodes, part.ends.T
    role = mix(tag(np.bincount(tail, minlength=n), "out"), tag(np.bincount(head, minlength=n), "in"))
    role = role if marks is None else mix(role, tag(marks, "mark"))
    cut = (role[tail] == role[head]) & (tail != head)
    middle = np.arange(n, n + cut.sum(), dtype=np.int32)
    ends = np.concatenate([part.ends, np.column_stack([middle, head[cut]])])
    ends[np.flatnonzero(cut), 1] = middle
    way = np.r_[np.where(cut, 2, role[tail] < role[head]), np.full(len(middle), 3)]
    role = np.r_[role, np.zeros(len(middle), np.uint64)]
    found = find_orbits(ends, len(role), role, limit, mix(np.r_[kinds, kinds[cut]], tag(way, "way")))
    return Orbits(classes(found.nodes[:n]), classes(found.edges[: part.n_edges]))


def _sums(owner: Ints, colours: Colours, count: int) -> Colours:
    """A colour for each owner's multiset of colours."""
    sums = np.zeros(count, np.uint64)
    np.add.at(sums, owner, colours)
    return sums


def _solve(graph: Coloured, limit: int | None) -> tuple[Colours, Colours]:
    lifts: list[Lift] = []
    for _ in range(_MOST_ROUNDS):
        before = len(lifts)
        for reduction in (peel, fold_twins, refine):
            for step in (reduction, drop_isolated):
                if len(graph.nodes) and (reduced := step(graph)):
                    graph, lift = reduced
                    lifts.append(lift)
        if len(lifts) == before:
            break
    found = search(graph, limit)
    while lifts:
        found = lifts.pop()(*found)
    return found
