import itertools

import numpy as np
import pandas as pd
import pytest
from helpers import component

import retrograph as rg
from retrograph.core.components import Component, split
from retrograph.core.run import Run
from retrograph.evidence.forks import Forks
from retrograph.evidence.tree_roots import origin_probabilities
from retrograph.models.spread.delays import Delays
from retrograph.models.spread.inference import pass_on

DRAWS = 20_000
LOOPY = [(0, 1), (1, 2), (2, 0), (2, 3), (2, 3), (0, 0)]
TREE = [(0, 1), (1, 2), (1, 3), (3, 4), (4, 5)]


def sampled(parts, draws=DRAWS, jobs=1):
    with Run(1, jobs) as run:
        return pass_on(parts, Delays.of(parts, None), run, draws, False).estimates


def snowball_means(edges, reached, seeded=False):
    """Exponential delays make every edge at the boundary equally likely to be next."""
    means = np.zeros(len(edges))
    for order in itertools.permutations(range(len(edges))):
        chance, seen = 1.0, set(reached)
        for t, e in enumerate(order):
            may_loop = t > 0 or seeded
            boundary = [f for f in order[t:] if seen & set(edges[f]) and (may_loop or len(set(edges[f])) > 1)]
            chance *= (e in boundary) / len(boundary)
            seen |= set(edges[e])
        means += chance * np.argsort(order)
    return means


def within_error(found, expected):
    return (np.abs(found.mean - expected) <= 4 * found.sd / np.sqrt(DRAWS) + 1e-9).all()


@pytest.mark.parametrize("edges", [LOOPY, TREE])
def test_a_given_root_matches_enumeration(edges):
    (found,) = sampled([component(edges, root=0)])
    assert within_error(found.edges, snowball_means(edges, [0]))
    assert not within_error(found.edges, snowball_means(edges, [1]))


@pytest.mark.parametrize("edges", [LOOPY, TREE])
def test_an_open_root_is_averaged_over(edges):
    part = component(edges)
    (found,) = sampled([part])
    origin = origin_probabilities(part)
    assert within_error(found.edges, sum(p * snowball_means(edges, [v]) for v, p in enumerate(origin)))
    assert found.edges.first == pytest.approx((found.histories == 0).mean(axis=0), abs=0.06)
    assert found.nodes.first.sum() == pytest.approx(1)


def test_growth_from_a_snapshot_matches_enumeration():
    later = [(1, 2), (0, 3), (2, 3), (3, 4), (0, 0)]
    part = Component(np.array(later, np.int32), 5, np.arange(5), np.arange(5), -1, np.array([1, 1, 0, 0, 0]))
    (found,) = sampled([part])
    assert within_error(found.edges, snowball_means(later, [0, 1], seeded=True))


def test_a_phylogeny_has_longer_tailed_delays():
    edges = [(0, 1), (0, 2), (1, 3), (1, 4), (3, 5), (3, 6)]
    (found,) = sampled([component(edges, root=0)])
    time, rng = np.zeros((400_000, 7)), np.random.default_rng(0)
    for parent, child in edges:
        time[:, child] = time[:, parent] + rng.exponential(rng.exponential(size=len(time)))
    assert within_error(found.edges, time[:, 1:].argsort().argsort().mean(axis=0))
    assert not within_error(found.edges, snowball_means(edges, [0]))


def test_components_side_by_side_are_as_each_alone():
    ends = np.array(LOOPY + [(u + 4, v + 4) for u, v in TREE], np.int32)
    _, found = sampled(split(ends, 10, root=4))
    assert within_error(found.edges, snowball_means(TREE, [0]))


def test_threads_change_nothing():
    ends = np.column_stack([np.random.default_rng(0).integers(np.arange(1, 2000)), np.arange(1, 2000)])
    one, two = (sampled([component(ends)], 300, jobs)[0] for jobs in (1, 2))
    assert all(
        np.array_equal(a, b) for a, b in zip(one.edges + one.nodes, two.edges + two.nodes, strict=True)
    )


def test_the_only_fork_of_degree_two_is_the_likely_root():
    comb = [(0, 1), (0, 2), *((2 * i, 2 * i + k) for i in range(1, 20) for k in (1, 2))]
    assert Forks.of([component(comb)]).mark_a_phylogeny
    assert origin_probabilities(component(comb))[0] > 0.9
    assert origin_probabilities(component([*comb, (0, 41)]))[0] < 0.1


def test_outputs_are_those_of_any_model():
    pairs = [*LOOPY, ("a", "b"), ("z", "z")]
    ours, theirs = (rg.infer(pairs, model=model, seed=1) for model in ("spread", "attachment"))
    for table in ("edges", "nodes"):
        pd.testing.assert_series_equal(getattr(ours, table).dtypes, getattr(theirs, table).dtypes)
        assert getattr(ours, table).notna().all(axis=None)
    assert ours.edges["time"].sum() == pytest.approx(28)
    assert (ours.summary["model"], ours.summary["gamma"], ours.summary["converged"]) == ("spread", None, True)


def test_too_few_draws_are_not_called_converged():
    summary = rg.infer(TREE, model="spread", samples=5).summary
    assert summary["converged"] is False
    assert sum("only 5 draws" in warning for warning in summary["warnings"]) == 1


@pytest.mark.parametrize("model", ["spread", "attachment"])
@pytest.mark.parametrize("early", [[0, 1], [0, 4], [1, 4, 5]])
def test_a_snapshot_comes_first_in_every_history(model, early):
    pairs = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (7, 8)]
    result = rg.infer(pairs, model=model, snapshot=[pairs[e] for e in early], seed=1)
    assert result.histories()[:, early].max() == len(early) - 1
    assert result.edges["low"].drop(early).min() >= len(early)
