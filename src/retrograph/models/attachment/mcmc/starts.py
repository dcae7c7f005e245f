"""Histories for chains to start from: plausible, so that warm-up is short, and far apart."""

from collections.abc import Sequence

import numpy as np

from retrograph.core.components import Adjacency, Component, adjacency
from retrograph.core.graph import Floats, Ints
from retrograph.core.precedence import Precedence
from retrograph.core.spanning import Forest, root_log_odds, span
from retrograph.evidence.dated_order import connected_history, possible_roots
from retrograph.models.attachment.mcmc.layout import FIRST_NODE, FIRST_SLOT, ROOT, SEEDED, Layout

_TREE_FLATTENING = 0.5
_CLOSURE_DELAY = 0.25
"""Of the mean delay of a leaf. Closures that start too late are what warm-up takes longest to undo."""


def starts(net: Layout, parts: Sequence[Component], streams: list[np.random.Generator]) -> list[Ints]:
    """For each stream, the edge in each slot.

    A tree's root is drawn from a flattened exact posterior. With loops there may be several dense
    cores, so each root is a well-connected node far from the roots before it.
    """
    n_nodes, first_node = len(net.seed), net.parts[:-1, FIRST_NODE]
    lists = adjacency(net.ends, n_nodes)
    sizes, n_edges = np.diff(net.parts[:, FIRST_NODE]), np.diff(net.parts[:, FIRST_SLOT])
    owner = np.repeat(np.arange(len(sizes)), sizes)
    in_tree = (n_edges == sizes - 1)[owner]
    log_degree = np.log(np.maximum(np.diff(lists.start), 1))
    tree_score = _tree_score(net, lists, first_node, sizes[owner]) if in_tree.any() else log_degree
    distance = np.full(n_nodes, n_nodes)
    ruled_out = ~np.concatenate(
        [possible_roots(part) if part.is_bounded else np.ones(part.n_nodes, bool) for part in parts]
    )
    found: list[Ints] = []
    for rng in streams:
        score = np.where(in_tree, tree_score, 2 * log_degree + 4 * np.log(distance + 1.0))
        score += rng.gumbel(size=n_nodes) - 1e9 * ruled_out
        best = np.flatnonzero(score == np.maximum.reduceat(score, first_node)[owner])
        roots = best[np.searchsorted(best, first_node)]
        forest = span(lists, _sources(net, roots))
        distance[forest.node] = np.minimum(distance[forest.node], forest.depth)
        edge_at = np.lexsort((_times(net, forest, rng), owner[net.ends[:, 0]])).astype(np.int32)
        for part, root, first in zip(parts, roots - first_node, net.parts[:, FIRST_SLOT], strict=False):
            if part.is_bounded:
                own = edge_at[first : first + part.n_edges]
                own[:] = first + connected_history(
                    part, int(root) if part.root < 0 else part.root, np.argsort(own).astype(float)
                )
        found.append(edge_at)
    return found


def _tree_score(net: Layout, lists: Adjacency, first_node: Ints, tree_size: Ints) -> Floats:
    forest = span(lists, _sources(net, first_node))
    score = np.empty(len(tree_size))
    score[forest.node] = _TREE_FLATTENING * root_log_odds(forest, tree_size[forest.node])
    return score


def _sources(net: Layout, proposed: Ints) -> Ints:
    """A given root or a seed overrules the root proposed for its component."""
    parts = net.parts[:-1]
    roots = np.where(parts[:, ROOT] >= 0, parts[:, ROOT], proposed)
    return np.concatenate([roots[parts[:, SEEDED] == 0], np.flatnonzero(net.seed)])


def _times(net: Layout, forest: Forest, rng: np.random.Generator) -> Floats:
    """The spanning forest grows in a uniformly random order; every other edge follows both its ends."""
    arrival = forest.sum_from_source(
        rng.standard_exponential(len(forest.node)) / forest.size * (forest.parent >= 0)
    )
    of_node = np.empty_like(arrival)
    first_child = np.full(len(arrival), np.inf)
    joined = forest.parent >= 0
    np.minimum.at(first_child, forest.parent[joined], arrival[joined])
    # A root is there only once its first edge is.
    of_node[forest.node] = np.where(joined | (net.seed[forest.node] > 0), arrival, first_child)
    times = np.maximum(of_node[net.ends[:, 0]], of_node[net.ends[:, 1]])
    times += rng.exponential(_CLOSURE_DELAY, len(net.ends))
    times[forest.edge[joined]] = arrival[joined]
    if net.penalty.any():
        of_node[forest.node] = arrival
        _follow_arcs(net, times, of_node, rng)
    return times


def _follow_arcs(net: Layout, times: Floats, arrival: Floats, rng: np.random.Generator) -> None:
    """In each component whose arcs allow it, set times that contradict none."""
    owner = np.repeat(np.arange(len(net.penalty)), np.diff(net.parts[:, FIRST_NODE]))
    older, younger = net.ends.T
    binding = rng.permutation(np.flatnonzero((older != younger) & (arrival[younger] > 0)))
    brought, first = np.unique(younger[binding], return_index=True)
    stray = arrival > 0
    stray[brought] = False
    descent = Precedence.outside_cycles(older[binding], younger[binding], len(arrival))
    arrival = descent.latest_before(arrival, (1 + rng.random(len(arrival)))[descent.later] * 1e-9)
    on_cycles = np.bincount(younger[binding], None, len(arrival)) - np.bincount(
        descent.later, None, len(arrival)
    )
    possible = (np.bincount(owner, stray + on_cycles) == 0) & (net.penalty > 0)
    own = np.maximum(arrival[older], arrival[younger]) + rng.exponential(_CLOSURE_DELAY, len(times))
    own[older == younger] += arrival.max()
    own[binding[first]] = arrival[brought]
    np.copyto(times, own, where=possible[owner[older]])
