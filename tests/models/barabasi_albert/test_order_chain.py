"""The chain against every history of a tiny graph, each weighed edge by edge."""

import itertools
import math

import numpy as np
import pytest

from retrograph.core.components import split
from retrograph.models.barabasi_albert import target as targets
from retrograph.models.barabasi_albert.chain import OrderChain

EDGES = [(0, 1), (0, 2), (1, 2), (0, 3), (2, 3), (1, 3), (0, 4), (3, 4), (2, 5)]
SHARES = np.array([0, 0.3, 0, 0.7])


def histories(edges, root=None):
    """Each order of the nodes, with each node's edges to older ones."""
    for order in itertools.permutations(range(np.max(edges) + 1)):
        if root in (None, order[0]):
            later = [max(order.index(u), order.index(v)) for u, v in edges]
            yield order, [[e for e, own in enumerate(later) if own == i] for i in range(len(order))]


def by_growth(order, brought, power=1):
    counts, top = [len(edges) for edges in brought[1:]], len(SHARES) - 1
    if min(counts) == 0 or max(counts) > top:
        return 0
    degree, weight, t = np.zeros(len(order)), 1.0, 0
    for v, edges in zip(order, brought, strict=True):
        weight *= math.factorial(len(edges))
        for e in edges:
            weight *= degree[sum(EDGES[e]) - v] ** power / (2 * t) if t else 1
            degree[list(EDGES[e])] += 1
            t += 1
    seed = min((top + 1) / len(order), 0.5)
    return weight * sum(
        math.comb(len(counts), size)
        * (seed / top) ** size
        * np.prod((1 - seed) * (SHARES[counts[size:]] + targets.STRAY_SHARE))
        for size in range(len(counts) + 1)
    )


def by_arcs(edges, against):
    return lambda order, _: against ** sum(order.index(u) > order.index(v) for u, v in edges)


def mean_ranks(edges, weigh, root=None):
    total, sums = 0.0, np.zeros(len(edges))
    for order, brought in histories(edges, root):
        weight, t = weigh(order, brought), 0
        total += weight
        for own in brought:
            sums[own] += weight * (t + (len(own) - 1) / 2)
            t += len(own)
    return sums / total


def sampled(edges, shares, root=None):
    """The slots of 30 batches of 100 draws."""
    rng = np.random.default_rng(0)
    parts = split(np.array(edges, np.int32), np.max(edges) + 1, root)
    target, (order,) = targets.target_and_starts(parts, shares, [rng])
    return OrderChain.at(target, order, rng).advance(3100)[1][100:].reshape(30, 100, -1)


def deviations(slots, expected):
    means = slots.mean(axis=1)
    return (np.abs(means.mean(axis=0) - expected) / (means.std(axis=0, ddof=1) / np.sqrt(30) + 1e-9)).max()


@pytest.mark.parametrize("root", [None, 4])
def test_the_chain_samples_the_posterior_of_growth(root):
    slots = sampled(EDGES, SHARES, root)
    assert deviations(slots, mean_ranks(EDGES, by_growth, root)) < 4
    uniform_attachment = mean_ranks(EDGES, lambda *history: by_growth(*history, power=0), root)
    assert deviations(slots, uniform_attachment) > 6


def test_components_side_by_side_do_not_disturb_each_other():
    slots = sampled(EDGES + [(u + 6, v + 6) for u, v in EDGES], SHARES)
    expected = mean_ranks(EDGES, by_growth)
    assert deviations(slots, np.r_[expected, expected + len(EDGES)]) < 4


def test_orders_that_respect_the_arcs_weigh_alike():
    arcs = [*EDGES[:-1], (5, 2)]  # with two sources
    slots = sampled(arcs, None)
    assert deviations(slots, mean_ranks(arcs, by_arcs(arcs, 0))) < 4
    assert deviations(slots, mean_ranks(arcs, by_arcs(arcs, 0.1))) > 6


def test_in_a_cycle_any_arc_may_be_the_wrong_one():
    arcs = [(0, 1), (1, 2), (2, 0), (0, 3), (2, 3), (3, 4)]
    slots = sampled(arcs, None)
    assert deviations(slots, mean_ranks(arcs, by_arcs(arcs, 1 / 5))) < 4
    assert deviations(slots, mean_ranks(arcs, by_arcs(arcs, 1))) > 6


def test_a_stated_root_opens_the_history_beside_other_sources():
    arcs = [(1, 2), (2, 3), (0, 3), (4, 2)]
    slots = sampled(arcs, None, root=0).reshape(-1, 4)
    assert (slots[:, 2] == 0).all() and (np.sort(slots) == np.arange(4)).all()
