import numpy as np
import pytest
from scipy import stats

from retrograph.models.attachment.fitting.meanfield import degree_distribution, degree_grid, expected_shares
from retrograph.models.attachment.fitting.replicas import Sizes, replica_counts
from retrograph.models.attachment.growth import grow


@pytest.mark.parametrize(
    ("gamma", "law"), [(0, lambda k: 0.5**k), (1, lambda k: 4 / (k * (k + 1) * (k + 2)))]
)
def test_mean_field_has_the_known_limits_on_trees(gamma, law):
    degrees = np.arange(1, 12)
    np.testing.assert_allclose(degree_distribution(gamma, 1, 10**6)[degrees], law(degrees), rtol=0.005)


@pytest.mark.parametrize("b", [0.25, 0.75, 1])
@pytest.mark.parametrize("gamma", [-10, -1, 0.5, 1, 1.5, 10])
def test_mean_field_follows_the_simulator(gamma, b):
    """Above γ = 1 a hub's luck at the start decides the rest, so graphs differ more."""
    rng = np.random.default_rng(0)
    degrees = [np.bincount(grow(3000, gamma, b, rng).ravel()) for _ in range(20)]
    expected = np.cumsum(degree_distribution(gamma, b, 3000))[:40]
    seen = np.array([(d[:, None] <= np.arange(len(expected))).mean(axis=0) for d in degrees])
    assert np.abs(seen.mean(axis=0) - expected).max() < 0.003 + 4 * seen.std(axis=0).max() / np.sqrt(20)


@pytest.mark.parametrize(("n_nodes", "n_edges"), [(2, 30_000), (10, 100_000)])
def test_mean_field_stays_on_its_grid_with_few_nodes_and_many_edges(n_nodes, n_edges):
    b = (n_nodes - 2) / (n_edges - 1)
    shares = expected_shares(np.array([1.0, 1.5, 3, 10]), b, np.array([n_edges]), degree_grid(b, n_edges))
    np.testing.assert_allclose(shares.sum(axis=1), 1)


def test_replicas_have_the_law_of_model_graphs_with_as_many_nodes():
    rng = np.random.default_rng(0)
    graphs = (np.bincount(grow(8, 1.0, 0.5, rng).ravel()) for _ in range(8000))
    grown = np.bincount([d.max() for d in graphs if len(d) == 5], minlength=16).astype(float)

    def p_value(gamma):
        counts = replica_counts(gamma, Sizes(np.array([8]), np.array([5])), 2000, rng)
        table = np.array([grown, np.bincount([np.flatnonzero(c)[-1] for c in counts], minlength=16)])
        return stats.chi2_contingency(table[:, table.sum(axis=0) >= 20]).pvalue

    assert p_value(1.0) > 0.001 > p_value(0.7)


def test_replicas_keep_the_counts_of_every_component():
    sizes = Sizes(np.array([900, 30, 2]), np.array([500, 31, 2]))
    for counts in replica_counts(3.0, sizes, 5, np.random.default_rng(0)):
        assert (counts.sum(), counts @ np.arange(len(counts))) == (533, 2 * 932)
