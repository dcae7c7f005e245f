"""The sampler against every history of tiny graphs, written out from the model's definition."""

import itertools
from collections import Counter
from functools import cache

import numpy as np
import pytest
from scipy import special

import retrograph as rg
from retrograph.models.noisy_tree.growth import grow

KITE = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (0, 4), (2, 5), (1, 3)]
TANGLED = [(0, 1), (1, 0), (1, 2), (2, 0), (2, 2), (2, 3), (3, 4)]
APART = [(0, 1), (1, 2), (2, 0), (2, 3), (4, 5)]
DRAWS = 4000
SHARES, AREAS = special.roots_sh_legendre(24)


def histories(edges, origins):
    """Each order of the nodes, with each choice of an edge to an earlier node for all but the origins."""
    for order in itertools.permutations(range(np.max(edges) + 1)):
        if list(order[:origins]) == sorted(order[:origins]):
            back = [
                [e for e, ends in enumerate(edges) if v in ends and sum(ends) - v in order[:t]]
                for t, v in enumerate(order)
            ]
            yield from ((order, chosen) for chosen in itertools.product(*back[origins:]))


def chance(order, parents, beta):
    """Step by step. Several origins start with a degree of 2."""
    origins = len(order) - len(parents)
    degree, found = Counter(dict.fromkeys(order[:origins], 2 * (origins > 1))), 1.0
    for v, parent in zip(order[origins:], parents, strict=True):
        if len(degree) > 1:
            found *= (1 - beta + beta * degree[parent]) / (len(degree) * (1 - beta) + beta * degree.total())
        degree.update((v, parent))
    return found


def enumerated(edges, origins=1, beta=None, root=None, direction=None):
    n, rows = np.max(edges) + 1, []
    betas, areas = (SHARES / (1 - SHARES), AREAS) if beta is None else (np.array([beta]), np.ones(1))
    for order, chosen in histories(edges, origins):
        if root is not None and root not in order[:origins]:
            continue
        parents = [sum(edges[e]) - v for e, v in zip(chosen, order[origins:], strict=True)]
        weight = (chance(order, parents, betas) * areas).sum()
        if direction:
            wrong = sum(edges[e][0] != parent for e, parent in zip(chosen, parents, strict=True))
            weight *= special.beta(1 + wrong, 19 + len(chosen) - wrong)
        of_edges = np.arange(len(edges))
        rows.append(
            (weight, np.isin(range(n), order[:origins]), np.isin(of_edges, chosen), of_edges == chosen[0])
        )
    weights, *columns = zip(*rows, strict=True)
    return [np.average(column, axis=0, weights=weights) for column in columns]


def sampled(edges, **options):
    return rg.infer(edges, model="noisy-tree", repeats="keep", samples=DRAWS, seed=1, jobs=1, **options)


def worst_error(result, p_root, p_tree, p_first):
    """In binomial standard errors, with draws counted at a half."""
    found = [result.nodes.sort_values("node")["p_root"], result.edges["p_tree"]]
    exact = [p_root, p_tree]
    if result.summary["components"] == 1:
        found, exact = [*found, result.edges["p_first"]], [*exact, p_first]
    found, exact = np.concatenate(found), np.concatenate(exact)
    return (np.abs(found - exact) / np.sqrt((exact * (1 - exact) + 1e-3) / (DRAWS / 2))).max()


@pytest.mark.parametrize(
    ("edges", "options"),
    [
        (KITE, {"beta": 1}),
        (KITE, {"beta": 0, "root": 4}),
        (KITE, {}),
        (KITE, {"direction": "old-to-new"}),
        (KITE, {"origins": 2}),
        (KITE, {"origins": 3, "beta": 2, "root": 5}),
        (KITE, {"origins": 2, "beta": 1, "direction": "old-to-new"}),
        (TANGLED, {"beta": 1}),
        (APART, {"origins": 3}),
    ],
    ids=str,
)
def test_the_posterior_is_that_of_enumeration(edges, options):
    assert worst_error(sampled(edges, **options), *enumerated(edges, **options)) < 4


@pytest.mark.parametrize("origins", [1, 2])
def test_another_kernel_fails_that_test(origins):
    assert worst_error(sampled(KITE, beta=0, origins=origins), *enumerated(KITE, origins, beta=1)) > 4


@cache
def timed_histories(each=400):
    """Nodes arrive at sorted uniform moments, and noise uniformly between its later end and the end."""
    rng, ends = np.random.default_rng(0), np.array(KITE)
    times, weights = [], []
    for order, chosen in histories(KITE, 1):
        born = np.column_stack([np.zeros(each), np.sort(rng.random((each, 5)))])[:, np.argsort(order)]
        later = born[:, ends].max(axis=2)
        times.append(np.where(np.isin(range(len(ends)), chosen), later, rng.uniform(later, 1)))
        weights.append(chance(order, [sum(KITE[e]) - v for e, v in zip(chosen, order[1:], strict=True)], 1))
    return np.concatenate(times), np.repeat(weights, each)


def test_the_times_are_those_of_enumeration():
    times, weights = timed_histories()
    edges = sampled(KITE, beta=1).edges
    errors = (edges["time"] - np.average(times.argsort().argsort(), axis=0, weights=weights)) / edges["sd"]
    assert errors.abs().max() < 4 / np.sqrt(DRAWS / 2)


@pytest.mark.parametrize(
    ("evidence", "keeps"),
    [
        ({"snapshot": KITE[:3]}, lambda times: times[:, :3].max(axis=1) < times[:, 3:].min(axis=1)),
        (
            {"known": {(1, 3): 1, (0, 2): 2, (3, 4): 3}},
            lambda times: (times[:, 7] < times[:, 1]) & (times[:, 1] < times[:, 4]),
        ),
    ],
    ids=["snapshot", "dates"],
)
def test_under_evidence_the_times_are_those_of_the_histories_that_keep_to_it(evidence, keeps):
    times, weights = timed_histories()
    result, ranks = sampled(KITE, beta=1, **evidence), times.argsort().argsort()

    def error(weights):
        distance = np.abs(result.edges["time"] - np.average(ranks, axis=0, weights=weights))
        return (distance / result.edges["sd"]).max()

    assert "field" not in result.summary["method_reason"]
    assert error(weights * keeps(times)) < 4 / np.sqrt(result.summary["ess_min"] / 2) < error(weights)


@pytest.mark.parametrize(("origins", "beta"), [(1, 1.0), (1, 3.0), (2, 0.5)])
def test_trees_grow_by_the_kernel(origins, beta):
    from scipy.stats import chisquare

    rng = np.random.default_rng(0)
    counts = Counter(tuple(grow(5, 0, beta, origins, rng).ends[:, 0]) for _ in range(1500))
    trees = list(itertools.product(*(range(v) for v in range(origins, 5))))

    def p_value(beta):
        return chisquare([counts[t] for t in trees], [1500 * chance(range(5), t, beta) for t in trees]).pvalue

    assert p_value(0) < 0.001 < p_value(beta)
