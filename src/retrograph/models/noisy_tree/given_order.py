"""The tree and its origins in histories that a field drew, where the chains did not keep to the evidence."""

from dataclasses import replace

import numpy as np

from retrograph.core.estimate import Draws, Outcome, Parents
from retrograph.core.graph import Floats, Ints, Mask, first_of_edges, group_min, sums
from retrograph.core.precedence import Precedence
from retrograph.core.run import Run
from retrograph.models.noisy_tree.inference import descent_columns
from retrograph.models.problem import Problem

_PAIRS_IN_ALL, _FEWEST_DRAWS = 2_000_000, 8
"""Limits on time."""
_ROUNDS = 4
_AGAINST = 0.02
"""The odds of an arc that points to the parent. A round number."""


def follow(outcome: Outcome, problem: Problem, drawn: Draws, run: Run) -> Outcome:
    """Each edge is a pair each way, of a possible parent and its child."""
    ends, size, (rng,) = problem.whole.ends, problem.graph.n_nodes, run.streams(1)
    parent, child = np.vstack([ends, ends[:, ::-1]]).T
    drawn = drawn.thinned(max(_PAIRS_IN_ALL // len(child), _FEWEST_DRAWS))
    by_nodes = problem.dates is not None and not problem.dates.on_edges and drawn.places is not None
    prior = np.repeat([1, _AGAINST if problem.arcs_tell_age else 1], len(ends))
    origins, beta = problem.options.get("origins", 1), outcome.parameters.get("beta", 1.0)
    chance, p_root, partitions = np.zeros(len(child)), np.zeros(size), []
    for i, ranks in enumerate(drawn.ranks):
        first = first_of_edges(ends, ranks, size)
        place = drawn.places[i] if by_nodes and drawn.places is not None else first + rng.random(size)
        allowed = (place[parent] < place[child]) & (by_nodes or np.tile(ranks, 2) == first[child])
        if origins > 1:  # those that can follow no other, and then the earliest
            begun = np.lexsort((place, np.bincount(child, allowed, size) > 0))[:origins]
            allowed &= ~np.isin(child, begun)
        own = _chances(parent, child, prior * allowed, beta, size)
        chance += own / len(drawn.ranks)
        if origins > 1:
            p_root[begun] += 1 / len(drawn.ranks)
            partitions.append(_trees(parent, child, own, place, begun, rng))
    columns = {**outcome.edge_columns, "p_tree": np.minimum(chance.reshape(2, -1).sum(axis=0), 1)}
    outcome = replace(outcome, edge_columns=columns, parents=Parents(child, parent, chance))
    if origins == 1 or problem.graph.groups is not None:
        return outcome
    of_nodes = descent_columns(partitions, origins, np.minimum(p_root, 1), problem)[0]
    return replace(outcome, node_columns=of_nodes | {"p_root": np.minimum(p_root, 1)})


def _chances(parent: Ints, child: Ints, prior: Floats, beta: float, size: int) -> Floats:
    """A parent attracts as 1 + β (degree - 1), by its expected degree without this child."""
    chance, has_parent = np.zeros(len(child)), np.bincount(child, prior, size) > 0
    for _ in range(_ROUNDS):
        others = (sums(parent, chance, size) + has_parent)[parent] - chance
        odds = prior * (1 + beta * np.maximum(others - 1, 0))
        chance = odds / np.maximum(sums(child, odds, size), 1e-300)[child]
    return chance


def _trees(
    parent: Ints, child: Ints, chance: Floats, place: Floats, begun: Ints, rng: np.random.Generator
) -> Ints:
    """Each node's origin in one draw of the parents. One that descends from none joins any."""
    wait = rng.standard_exponential(len(child)) / np.maximum(chance, 1e-300)
    chosen: Mask = (chance > 0) & (wait == group_min(child, wait, len(place))[child])
    tree = rng.integers(len(begun), size=len(place))
    tree[begun], tree[child[chosen]] = np.arange(len(begun)), 0
    return Precedence.along(parent[chosen], child[chosen], place).sum_before(1.0 * tree).astype(np.int32)
