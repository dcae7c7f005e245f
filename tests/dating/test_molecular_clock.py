import numpy as np
import pytest
from scipy import integrate, stats

import retrograph as rg
from benchmarks.real_data import Dated
from benchmarks.simulated_trees import birth_death, coalescent, sampled_outbreak
from retrograph.core.graph import Graph
from retrograph.dating.tips import fitting, molecular_clock
from retrograph.dating.tips.truncated import Truncated


@pytest.mark.parametrize(
    ("count", "relaxation", "precision", "weighted"),
    [(0, 0.01, 0, 0), (3, 0.25, 0.5, 0), (0.2, 0.1, 3, 4), (40, 0.06, 1, 9)],
)
def test_tilted_moments_match_quadrature(count, relaxation, precision, weighted):
    def density(t, power):
        likelihood = t**count * (1 + relaxation * 2 * t) ** -(count + 1 / relaxation)
        return t**power * likelihood * (1 + t) ** -1.7 * np.exp(weighted * t - precision * t**2 / 2)

    mass, first, second = (
        integrate.quad(density, 0, 50, (k,), epsabs=0, points=[1, 10])[0] for k in range(3)
    )
    factor = (float(count), 2.0, relaxation, 1.0, 1.7)
    mean, variance = molecular_clock.tilted(factor, first / mass, float(precision), float(weighted))
    assert mean == pytest.approx(first / mass, rel=0.02)
    assert variance == pytest.approx(second / mass - (first / mass) ** 2, rel=0.1)


@pytest.mark.parametrize(("low", "high"), [(-1, 2), (3, 4), (-9, -2), (30, 31)])
def test_truncated_moments_match_scipy(low, high):
    found, law = Truncated.of(*np.array([[0], [1], [low], [high]], float)), stats.truncnorm(low, high)
    assert np.ravel(found.moments()) == pytest.approx(law.stats(), rel=0.01)
    assert sorted(found.drawn(0, level) for level in (0.1, 0.9)) == pytest.approx(law.ppf([0.1, 0.9]))
    assert found.mean_over_peak() == pytest.approx(1 / (high - low) / law.pdf(np.clip(0, low, high)))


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
    monkeypatch.setattr(fitting, "_TAIL_POWERS", (5, 5))
    assert errors_of_coverage() < -3
