"""The pieces of dating, each against an independent calculation."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from retrograph.core.estimate import Draws
from retrograph.core.graph import Graph
from retrograph.core.linear import solve
from retrograph.core.precedence import Precedence
from retrograph.dating.calendar import Calendar
from retrograph.dating.drawing import FieldSampler
from retrograph.dating.field import Field
from retrograph.dating.noise import Inherited, Shaken
from retrograph.dating.normal import Normal, Shares, scores
from retrograph.dating.regression.gaussian_process import _woodbury
from retrograph.dating.tables import interval_with_ties
from retrograph.dating.time_scale import TimeScale
from retrograph.dating.tips.ancestors import _Chain, _draw_times
from retrograph.evidence.dates import Dates
from retrograph.evidence.skeleton import Skeleton


def test_latent_laws_give_the_shares_asked_for():
    mean, variance = np.array([0.5, 0.1, 0.93]), np.array([1 / 12, 0.004, 0.0005])
    shares = stats.norm.cdf(Shares(mean, variance).latent().at(scores(20_000)))
    assert shares.mean(axis=1) == pytest.approx(mean, abs=1e-3)
    assert shares.var(axis=1) == pytest.approx(variance, rel=0.02)


@pytest.mark.parametrize(("low", "high"), [(-1.3, 0.3), (2.3, 3.1)])
def test_bounded_laws_are_truncated_normals(low, high):
    found = Normal(np.array([-1.0]), np.array([0.3])).at(scores(5), np.array([[low]]), np.array([[high]]))
    law = stats.truncnorm((low + 1) / 0.3, (high + 1) / 0.3, loc=-1, scale=0.3)
    assert found == pytest.approx(law.ppf(stats.norm.cdf(scores(5))))


def test_the_time_scale_steps_at_ties_and_runs_between():
    known, asked = np.array([10.0, 20, 20, 40]), np.array([15.0, 20, 30])
    places = TimeScale(Dates.between(True, known, known)).places(asked, asked, np.zeros(3, int))
    first, last = (own.among(np.array([[0.2], [0.4], [0.6], [0.8]]))[:, 0] for own in places)
    assert first == pytest.approx([0.3, 0.4, 0.7], abs=1e-4)
    assert last == pytest.approx([0.3, 0.6, 0.7], abs=1e-4)


def test_dates_rise_through_the_known_ones_and_are_even_between_them_on_average():
    low, high = np.full((2, 9), np.inf) * [[-1], [1]]
    low[[2, 6]] = high[[2, 6]] = 100, 200
    path = Graph(np.c_[:9, 1:10].astype(np.int32), np.arange(10).astype(object))
    ranks = Draws(np.tile(np.arange(9, dtype=np.int32), (2000, 1)))
    dates = Calendar(path, Dates.between(True, low, high)).date(ranks, np.random.default_rng(0)).edges
    assert (np.diff(dates) > 0).all() and (dates[:, [2, 6]] == [100, 200]).all()
    assert abs(dates[:, 4].mean() - 150) < 4 * stats.sem(dates[:, 4]) and dates[:, 4].std() > 10


@pytest.mark.parametrize("spread", [0.5, 2.0])
def test_a_fair_sample_of_dates_lies_evenly_in_the_history_however_wide_the_noise(spread):
    """The k-th of n items picked from T has the expected rank k (T + 1) / (n + 1) - 1."""
    size, count, draws = 2000, 200, 400
    graph = Graph(np.arange(2 * size, dtype=np.int32).reshape(-1, 2), np.arange(2 * size).astype(object))
    low, high = np.full(size, -np.inf), np.full(size, np.inf)
    low[:count] = high[:count] = np.arange(count)
    noise, none = Inherited(Precedence.none(), np.empty(0), np.ones(size)), Precedence.none()
    field = Field(
        True, Normal(np.zeros(size), np.ones(size)), noise, none, np.ones(size, bool), spread=spread
    )
    sampler = FieldSampler(field, graph, Dates.between(True, low, high))
    ranks = sampler.draw(draws, np.random.default_rng(0)).ranks[:, :count]
    expected = np.arange(1, count + 1) * (size + 1) / (count + 1) - 1
    assert (np.abs(ranks.mean(axis=0) - expected) < 4.5 * ranks.std(axis=0) / draws**0.5).all()


def test_an_interval_of_tied_dates_gives_one_tail_what_the_other_cannot_use():
    tied = np.repeat([2000.0, 2001, 2002, 2003], [40, 45, 7, 8])
    found = interval_with_ties(np.array([np.arange(100.0), tied, -tied[::-1]]), 5)
    assert np.transpose(found).tolist() == [[5, 94], [2000, 2002], [-2002, -2000]]


@pytest.fixture
def dag():
    pairs = np.sort(np.random.default_rng(0).integers(40, size=(70, 2)))
    pairs = np.random.default_rng(1).permutation(40)[np.unique(pairs[pairs[:, 0] < pairs[:, 1]], axis=0)]
    graph = nx.DiGraph(pairs.tolist())
    graph.add_nodes_from(range(40))
    return Precedence.outside_cycles(*pairs.T, 40), graph


def test_sweeps_match_networkx(dag):
    (order, graph), values = dag, np.random.default_rng(0).random(40)
    assert order.earliest_after(values).tolist() == [
        values[[v, *nx.descendants(graph, v)]].min() for v in range(40)
    ]
    assert order.latest_before(values).tolist() == [
        values[[v, *nx.ancestors(graph, v)]].max() for v in range(40)
    ]
    paths = np.linalg.inv(np.eye(40) - nx.to_numpy_array(graph, range(40)))
    assert order.sum_before(values) == pytest.approx(values @ paths)
    assert order.sum_after(values) == pytest.approx(paths @ values)


def test_pooling_keeps_the_weighted_mean_and_a_repair_then_keeps_the_order(dag):
    order, (values, weight) = dag[0], np.random.default_rng(0).random((2, 40))
    pooled = order.pooled(values[:, None], weight)[:, 0]
    assert pooled @ weight == pytest.approx(values @ weight)
    broken = [
        np.maximum(own[order.earlier] - own[order.later], 0).sum()
        for own in (values, pooled, order.repair(pooled))
    ]
    assert broken[0] / 5 > broken[1] and broken[2] == 0


def test_shaken_springs_have_the_inverse_of_their_matrix_as_covariance():
    ends, stiffness = np.array([[0, 1], [1, 2], [0, 2], [2, 3]]), np.array([1.0, 2, 0.5, 3])
    incidence = np.eye(4)[ends[:, 1]] - np.eye(4)[ends[:, 0]]
    wanted = np.linalg.inv(incidence.T * stiffness @ incidence + 0.5 * np.eye(4))
    found = np.cov(Shaken(ends, stiffness, 0.5, np.ones(4)).draw(4, 20_000, np.random.default_rng(0)))
    assert found == pytest.approx(wanted, abs=4 * wanted.max() * (2 / 20_000) ** 0.5)


def test_the_edges_of_a_small_clique_share_their_noise():
    ends = np.array(nx.disjoint_union_all([nx.complete_graph(4)] * 40).edges, np.int32)
    noise = Inherited.of_cliques(Skeleton.of(ends, 160), 0.2).draw(len(ends), 4000, np.random.default_rng(0))
    correlation = np.corrcoef(noise[:12])
    assert noise.var() == pytest.approx(1, abs=0.02)
    assert correlation[:6, :6].min() > 0.85 and np.abs(correlation[:6, 6:]).max() < 4 / 4000**0.5


@pytest.mark.parametrize("preconditioned", [False, True])
def test_conjugate_gradients_match_a_direct_solve_on_each_fold(preconditioned):
    rng = np.random.default_rng(0)
    factor, target, seen = rng.normal(size=(30, 8)), rng.normal(size=30), rng.random((30, 3)) < 0.8
    matrix = factor @ factor.T + 0.5 * np.eye(30)
    precondition = _woodbury(factor, 0.5, seen) if preconditioned else np.copy
    solved = solve(lambda values: matrix @ values * seen, target[:, None] * seen, precondition, 100, 1e-9)
    for column, rows in zip(solved.T, seen.T, strict=True):
        assert column[rows] == pytest.approx(np.linalg.solve(matrix[np.ix_(rows, rows)], target[rows]))
        assert not column[~rows].any()


def test_gibbs_times_match_importance_sampling():
    """The tree ((2, 3)1, 4)0 with tips at 1, 2 and 3, and rates of 0.5 at the root and 1.5 below it."""
    rng, tips = np.random.default_rng(0), np.array([1.0, 2, 3])
    time, rate = np.r_[0, 0.5, tips], np.array([0.5, 1.5, 1, 1, 1])
    above, children = np.array([-1, 0, 1, 1, 0], np.int32), np.array([2.0, 2, 0, 0, 0])
    chain = _Chain(
        np.arange(5, dtype=np.int32),
        above,
        children > 0,
        children,
        time,
        rate,
        time.copy(),
        *np.outer([-1, 1], [np.inf] * 5),
    )
    draws = []
    for uniform in rng.random((20_000, 5)):
        _draw_times(chain, uniform)
        draws.append(time[:2].copy())
    root, inner = rng.uniform(-12, 1, (2, 2_000_000))
    weight = (root < inner) * np.exp(-0.5 * (inner + 3 - 2 * root) - 1.5 * (3 - 2 * inner))
    expected = [np.average(values, weights=weight) for values in (root, inner)]
    assert np.mean(draws, axis=0) == pytest.approx(expected, abs=0.05)  # 4 standard errors
