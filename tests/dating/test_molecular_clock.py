import numpy as np
import pytest
from scipy import integrate, stats

import retrograph as rg
from benchmarks.real_data import Dated
from benchmarks.simulated_trees import birth_death, coalescent, sampled_outbreak
from retrograph.core.graph import Graph
from retrograph.dating.tips import molecular_clock


@pytest.mark.parametrize(("a", "b", "c"), [(0, 1, 0), (3, 2, 0.5), (0.2, -4, 3), (40, 10, 1)])
def test_tilted_moments_match_quadrature(a, b, c):
    mass, first, second = (
        integrate.quad(lambda t, k: t ** (a + k) * np.exp(-b * t - c * t**2 / 2), 0, 50, (k,))[0]
        for k in range(3)
    )
    mean, variance = molecular_clock.tilted_gamma(*np.array([[a], [b], [c]], float))
    assert mean == pytest.approx(first / mass, rel=0.02)
    assert variance == pytest.approx(second / mass - (first / mass) ** 2, rel=0.1)


@pytest.mark.parametrize(("low", "high"), [(-1, 2), (3, 4), (-9, -2)])
def test_truncated_moments_match_scipy(low, high):
    found = molecular_clock.truncated_normal(*np.array([[0], [1], [low], [high]], float))
    assert np.ravel(found) == pytest.approx(stats.truncnorm(low, high).stats())


def errors_of_coverage():
    """By how many standard errors the intervals of twelve trees' ancestors cover more than 90%."""
    rng, covered = np.random.default_rng(11), []
    for grow in (birth_death, coalescent, sampled_outbreak) * 4:
        tree = Dated.of_tree(grow(300, rng))
        dates, inner = 2000 + 5 * tree.node_dates / np.ptp(tree.node_dates), np.unique(tree.ends[:, 0])
        mutations = rng.poisson(rng.gamma(10, 1, len(tree.ends)) * np.diff(dates[tree.ends])[:, 0])
        labels = np.arange(len(dates)).astype(object)
        graph = Graph(tree.ends.astype(np.int32), labels, root=0, lengths=mutations / 1e4, phylogeny=True)
        known = {tip: dates[tip] for tip in np.setdiff1d(tree.ends[:, 1], inner).tolist()}
        nodes = rg.infer(graph, known=known, samples=16, seed=1).nodes.set_index("node").loc[inner]
        covered.append(((nodes["date_low"] <= dates[inner]) & (dates[inner] <= nodes["date_high"])).mean())
    return (np.mean(covered) - 0.9) / stats.sem(covered)


def test_the_intervals_of_ancestors_cover():
    assert abs(errors_of_coverage()) < 3


def test_a_prior_of_short_branches_is_caught(monkeypatch):
    monkeypatch.setattr(molecular_clock, "_TAIL_POWER", 5)
    assert errors_of_coverage() < -3
