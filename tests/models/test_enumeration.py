"""Small graphs with dates and snapshots, against every history that keeps to them, weighed by the law."""

import itertools
from functools import cache

import numpy as np
import pytest

import retrograph as rg

pytestmark = pytest.mark.filterwarnings("ignore:The run did not converge")

ELEVEN = [(0, 1), (1, 2), (2, 3), (0, 4), (4, 5), (0, 6), (6, 7), (2, 8), (8, 9), (1, 4), (9, 10)]
LOOPY = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (1, 5), (4, 6)]
TREE = [(0, 1), (1, 2), (2, 3), (0, 4), (4, 5), (0, 6), (6, 7)]
CASES = {
    "eleven edges, three dates": (ELEVEN, {"known": {(2, 3): 1, (0, 4): 2, (9, 10): 3}}),
    "ties and a range": (LOOPY, {"known": {(2, 3): 1, (1, 5): 1, (0, 1): (2, 4), (4, 6): 3}}),
    "dated nodes": (LOOPY, {"known": {3: 1, 0: 2, 6: 3}}),
    "a snapshot and dates": (LOOPY, {"known": {(3, 4): 1, (1, 5): 2}, "snapshot": [(1, 2), (2, 3)]}),
    "three snapshots": (LOOPY, {"snapshot": [LOOPY[1:4], LOOPY[1:2], LOOPY[:5]]}),
    "two snapshots and dates": (LOOPY, {"known": {4: 1, 5: 2}, "snapshot": [LOOPY[1:2], LOOPY[1:5]]}),
    "a tree's snapshots": (TREE, {"snapshot": [[(0, 4), (0, 6)], [(0, 4), (0, 6), (0, 1), (4, 5)]]}),
    "a tree": (TREE, {"known": {(2, 3): 1, (0, 4): 2, (0, 6): 3}}),
    "a tree's nodes": (TREE, {"known": {2: 1, 4: 2, 6: 3}}),
}


def connected_orders(edges, order=(), reached=frozenset()):
    if len(order) == len(edges):
        yield order
    for e, ends in enumerate(edges):
        if e not in order and (not order or reached.intersection(ends)):
            yield from connected_orders(edges, (*order, e), reached.union(ends))


@cache
def weighed(edges, gamma):
    """The ranks of every history, and its probability by Young et al.'s law, up to a factor."""
    orders, ends = np.array(list(connected_orders(edges))), np.array(edges)
    rows, degree, weight = (
        np.arange(len(orders)),
        np.zeros((len(orders), ends.max() + 1)),
        np.ones(len(orders)),
    )
    for t, (u, v) in enumerate(ends[orders].transpose(1, 2, 0)):
        if t:
            pull = np.where(degree > 0, np.maximum(degree, 1) ** gamma, 0)
            one, other = (pull[rows, end] / pull.sum(axis=1) for end in (u, v))
            weight *= np.where(one * other > 0, 2 * one * other, one + other)
        degree[rows, u] += 1
        degree[rows, v] += 1
    return np.argsort(orders), weight


def allowed(edges, ranks, known=(), snapshot=()):
    kept = np.ones(len(ranks), bool)
    for own in snapshot if snapshot and isinstance(snapshot[0], list) else [snapshot]:
        kept &= (ranks[:, [edges.index(edge) for edge in own]] < len(own)).all(axis=1)
    rank = {
        item: ranks[:, [e for e, ends in enumerate(edges) if item == ends or item in ends]].min(axis=1)
        for item in known
    }
    for one, other in itertools.permutations(known, 2):
        if np.max(known[one]) < np.min(known[other]):
            kept &= rank[one] <= rank[other]
    return kept


def conditioned(result):
    known = result.summary["known"]
    return known["conditioned"] if known else "latent field" not in result.summary["method_reason"]


def errors(result, ranks, weight):
    """The worst of p_first, and of the mean ranks."""
    p_first, time = (np.average(values, 0, weight) for values in (ranks == 0, ranks))
    return np.abs(result.edges["p_first"] - p_first).max(), np.abs(result.edges["time"] - time).max()


@pytest.mark.parametrize("method", ["auto", "exact", "mcmc", "smc"])
@pytest.mark.parametrize("case", CASES)
def test_attachment_is_the_posterior_given_the_evidence(case, method):
    edges, evidence = CASES[case]
    ranks, weight = weighed(tuple(edges), 0.7)
    samples = {"mcmc": 20_000, "smc": 100_000}.get(method)
    result = rg.infer(edges, gamma=0.7, method=method, samples=samples, seed=1, **evidence)
    assert result.summary["method"] == method.replace("auto", "exact") and conditioned(result)
    error = 4 / result.summary["ess_min"] ** 0.5 if samples else 1e-9
    first, time = errors(result, ranks, weight * allowed(edges, ranks, **evidence))
    assert first < error / 2 and time < error * result.edges["sd"].max()
    assert allowed(edges, result.histories(), **evidence).all()
    assert errors(result, ranks, weight)[1] > 0.5  # the control: the posterior without the evidence


@pytest.mark.parametrize("case", ["a tree", "a tree's nodes", "a tree's snapshots"])
@pytest.mark.parametrize(
    ("options", "gamma"),
    [({"model": "barabasi-albert"}, 1), ({"model": "noisy-tree", "beta": 0}, 0)],
)
def test_models_that_grow_a_node_at_a_time_are_attachment_on_a_tree(case, options, gamma):
    edges, evidence = CASES[case]
    ranks, weight = weighed(tuple(edges), gamma)
    result = rg.infer(edges, samples=8000, seed=1, **options, **evidence)
    first, time = errors(result, ranks, weight * allowed(edges, ranks, **evidence))
    error = 4 / result.summary["ess_min"] ** 0.5
    assert conditioned(result) and first < error / 2 and time < error * result.edges["sd"].max()


def test_dates_that_no_history_of_the_model_keeps_are_kept_all_the_same_and_not_called_exact():
    result = rg.infer(TREE, gamma=0, method="exact", known={(2, 3): 1, (4, 5): 2, (0, 1): 3}, seed=1)
    assert (result.summary["method"], result.summary["known"]["conditioned"]) == ("field", False)
    assert allowed(TREE, result.histories(), {(2, 3): 1, (4, 5): 2, (0, 1): 3}).all()
