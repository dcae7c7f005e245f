import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from retrograph import scoring

tied_pairs = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=2, max_size=150)


def signs(values):
    return np.sign(values[:, None] - values[None, :])


def by_brute_force(separated, values):
    return tuple(int((separated & (signs(values) == sign)).sum()) for sign in (1, 0, -1))


@given(tied_pairs, st.sampled_from([1, 2.5, 20]))
def test_pairs_by_separation_match_a_count_of_all_pairs(rows, t_min):
    estimate, truth = np.array(rows, float).T
    rank = stats.rankdata(truth) - 1
    assert scoring.mid_ranks(truth).tolist() == rank.tolist()
    (pairs,) = scoring.pairs_by_separation(estimate, truth, [t_min])
    assert pairs == by_brute_force(rank[:, None] - rank[None, :] >= t_min, estimate)


@given(tied_pairs, st.sampled_from([0, 0.5, 2]))
def test_pairs_by_width_match_a_count_of_all_pairs(rows, z):
    estimate, truth = np.array(rows, float).T
    sd = np.arange(len(rows)) % 3.0
    (pairs,) = scoring.pairs_by_width(estimate, sd, truth, [z])
    assert pairs == by_brute_force((estimate - z * sd)[:, None] > (estimate + z * sd)[None, :], truth)


def test_pair_accuracy_is_somers_d_across_batches(monkeypatch):
    monkeypatch.setattr(scoring, "_QUERIES_A_CALL", 777)
    rng = np.random.default_rng(0)
    truth = rng.integers(0, 30, 5000)
    estimate = truth // 2 + rng.integers(0, 20, 5000)
    expected = (1 + stats.somersd(truth, estimate).statistic) / 2
    assert scoring.pair_accuracy(estimate, truth) == pytest.approx(expected)


def test_counts_pass_32_bits():
    order = np.arange(100_000.0)
    assert scoring.pairs_by_separation(order, order, [1]) == [(100_000 * 99_999 // 2, 0, 0)]


def test_correlation_is_pearsons_at_any_scale_and_0_without_spread():
    x, y = np.random.default_rng(0).random((2, 50))
    assert scoring.correlation(x * 1e200, y + 1.7e9) == pytest.approx(np.corrcoef(x, y)[0, 1], abs=1e-5)
    assert scoring.correlation(24.5 + x * 1e-14, y) == 0


def test_coverage_breaks_ties_at_random():
    truth = np.array([5.0, 7, 7, 7, 7])
    low, high = np.array([0, 0, 1.5, 0, 0]), np.array([0, 4, 3.5, 1, 0.9])
    assert scoring.rank_coverage(low, high, truth).tolist() == [1, 1, 0.5, 0.25, 0]
