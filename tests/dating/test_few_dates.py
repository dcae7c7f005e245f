"""A handful of dates: what they teach, how far the calendar runs, and what is claimed of ranges."""

from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import retrograph as rg
from retrograph.api.conditions import with_timing
from retrograph.core.run import Run
from retrograph.dating.regression import prior
from retrograph.dating.regression.gaussian_process import Process
from retrograph.dating.regression.regions import _smoothest
from retrograph.dating.regression.structure import describe
from retrograph.io.dates.known import known_times
from retrograph.io.readers.graph import read_graph
from retrograph.models.history import posed
from retrograph.models.problem import Problem
from retrograph.scoring import pair_accuracy

QUICK = {"model": "learned", "seed": 1, "jobs": 1, "samples": 100}


def strip(length=60, seed=0):
    """A lattice that was laid from one end to the other. Its shape cannot tell which."""
    rng = np.random.default_rng(seed)
    ends = np.array([(3 * a + b, 3 * c + d) for (a, b), (c, d) in nx.grid_2d_graph(length, 3).edges])
    time = 1900 + (ends.max(axis=1) // 3 + rng.random(len(ends))) * 100 / length
    ends = rng.permuted(rng.permutation(3 * length)[ends], axis=1)
    table = pd.DataFrame({"source": ends[:, 0], "target": ends[:, 1], "time": time})
    return table.sample(frac=1, random_state=rng, ignore_index=True)


def infer(truth, known=None, **options):
    return rg.infer(truth[["source", "target"]], known=known, **QUICK | options)


def accuracy(result, truth, skipped):
    return pair_accuracy(result.edges["time"].to_numpy()[skipped:], truth["time"].to_numpy()[skipped:])


def test_ten_dates_order_what_shape_cannot_whichever_way_it_ran():
    truth = strip()
    backward = truth.assign(time=4000 - truth["time"])
    assert abs(accuracy(infer(truth), truth, 0) - 0.5) < 0.1
    for own in (truth, backward):
        assert accuracy(infer(own, own[:10]), own, 10) > 0.75
    assert accuracy(infer(truth, backward[:10]), truth, 10) < 0.25


def test_two_dates_count_already():
    truth = strip()
    two = truth.sort_values("time").iloc[[40, -40]]
    assert accuracy(infer(truth, two), truth, 0) > 0.65


def test_the_twentieth_date_changes_no_more_than_its_neighbours_do():
    truth = strip()
    times = [infer(truth, truth[:count], samples=400).edges[["time", "sd"]][25:] for count in range(18, 23)]
    steps = np.array([(after - before).abs().mean() for before, after in pairwise(times)])
    assert (steps[1] < 2 * np.delete(steps, 1, axis=0).max(axis=0)).all()


def test_dates_that_say_nothing_of_the_network_leave_honest_intervals():
    rng, covered, promised = np.random.default_rng(0), [], []
    for seed in range(12):
        truth = strip(30, seed).assign(time=lambda own: rng.uniform(1900, 2000, len(own)))
        result = infer(truth, truth[:10], seed=seed)
        covered.append(truth["time"].between(result.edges["date_low"], result.edges["date_high"])[10:].mean())
        promised.append(result.summary["expected_accuracy"])
        assert (result.edges["date_high"] - result.edges["date_low"]).mean() < 150
    assert np.mean(covered) > 0.8
    assert np.mean(promised) < 0.7


def test_the_process_agrees_with_its_closed_form():
    truth = strip(20)
    graph, times = known_times(read_graph(truth[["source", "target"]]), truth[:12])
    with Run(0, 1) as run:
        problem = posed(with_timing(Problem(graph), times), None, run).problem
        process = Process.fitted(problem, describe(problem), run)
        found = process.predict(problem, np.arange(12), run)
        blocks = process.kernels.blocks(np.arange(len(truth)), run)
    covariance, centre = np.tensordot(process.weights[:-1], blocks, 1) + 1, problem.departure.mean()

    def mean(seen):
        among = covariance[np.ix_(seen, seen)] + process.noise * np.eye(len(seen))
        return centre + covariance[:, seen] @ np.linalg.solve(among, problem.departure[seen] - centre)

    assert found[12:] == pytest.approx(mean(np.arange(12))[12:], abs=0.05)
    assert found[0] == pytest.approx(mean(np.arange(1, 12))[0], abs=0.05)
    assert np.ptp(found) > 1
    assert min(np.linalg.eigvalsh(block).min() for block in blocks) > -1e-3


def test_the_smoothest_vectors_are_those_of_a_dense_solver():
    graph = nx.random_partition_graph([100] * 5, 0.1, 0.002, seed=1)
    scale = sparse.diags_array([(degree + 1.0) ** -0.5 for _, degree in graph.degree])
    matrix = sparse.csr_array(scale @ nx.to_scipy_sparse_array(graph) @ scale)
    found, exact = _smoothest(matrix, np.random.default_rng(0)), np.linalg.eigh(matrix.toarray())[1]
    assert np.linalg.svd(found[:, :5].T @ exact[:, -5:])[1].min() > 0.999


def test_the_shipped_prior_weighs_every_kernel():
    assert set(prior.default()) == {"edges", "nodes", "nodes with arcs"}
    for weights in prior.default().values():
        assert tuple(weights) == prior.NAMES
        assert min(weights.values()) > 0 and 0.5 < sum(weights.values()) <= 1


def test_two_dates_do_not_send_the_calendar_far_off():
    truth = strip()
    two = truth[:2].assign(time=[1914, 1984])
    result = infer(truth, two)
    assert 1914 - 3 * 70 <= result.edges["date_low"].min() < 1900
    assert 2000 < result.edges["date_high"].max() <= 1984 + 3 * 70
    assert any("hardly set a time scale" in text for text in result.summary["warnings"])
    assert any("at most 3 times their span (--start and --end" in text for text in result.summary["notes"])


def test_start_and_end_bound_the_tables_and_every_history(tmp_path):
    truth = strip()
    result = infer(truth, truth[:2].assign(time=[1914, 1984]), start=1900, end=2000, save=tmp_path / "r.zip")
    assert 1900 <= result.edges["date_low"].min() < 1905 and 1995 < result.edges["date_high"].max() <= 2000
    assert result.edges["date"][:2].tolist() == [1914, 1984]
    assert not [text for text in result.summary["notes"] + result.summary["warnings"] if "--start" in text]
    draws = rg.load(tmp_path / "r.zip").draws(20, of="edges")
    assert draws["date"].between(1900, 2000).all()
    assert draws.sort_values(["draw", "time"]).groupby("draw")["date"].is_monotonic_increasing.all()


def test_an_end_bounds_the_dates_that_the_delays_model_draws():
    days = pd.to_datetime(["2020-03-01", "2020-03-06", "2020-03-11"])
    chain, known = [(i, i + 1) for i in range(8)], dict(zip(range(3), days, strict=True))
    options = {"known": known, "direction": "old-to-new", "delay": "gamma:5,2", "seed": 1, "jobs": 1}
    assert rg.infer(chain, **options).nodes["date_high"].max() > pd.Timestamp("2020-04-10")
    nodes = rg.infer(chain, start="2020", end="2020-03", **options).nodes
    assert nodes["date_high"].max() == pd.Timestamp("2020-03-31") and nodes["date"].is_monotonic_increasing


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": 1950}, "is before the start, 1950"),
        ({"end": 1950}, "is after the end, 1950"),
        ({"start": 2000, "end": 1900}, "is not before the end"),
        ({"start": "1900-01-01"}, "give a number"),
        ({"end": "soon"}, "--end"),
        ({"start": 1900, "known": None}, "give --known"),
    ],
)
def test_limits_that_cannot_hold_are_refused(options, message):
    truth = strip(5)
    with pytest.raises(rg.InputError, match=message):
        infer(truth, **{"known": truth[:2].assign(time=[1914, 1984])} | options)


def ranges(truth, of_time):
    return {(a, b): of_time(time) for a, b, time in truth[:60].itertuples(index=False)}


def test_pairs_within_one_range_count_in_the_accuracy():
    """Two ranges that the structure tells apart without fail: half of all pairs lie in one, at chance."""
    truth = strip()
    result = infer(truth, ranges(truth, lambda time: (1900, 1950) if time < 1950 else (1950, 2002)))
    assert result.summary["known"]["cross_validation"]["pair_accuracy"] == pytest.approx(0.75, abs=0.08)
    assert any("wide ranges" in text for text in result.summary["warnings"])
    assert infer(truth, truth[:60]).summary["known"]["cross_validation"]["pair_accuracy"] > 0.9


def test_open_ranges_order_and_claim_no_coverage():
    truth = strip()
    result = infer(truth, ranges(truth, lambda time: (None, 1949) if time < 1950 else (1950, None)))
    assert result.summary["known"]["cross_validation"] is None
    assert any("open at one end" in text for text in result.summary["warnings"])
    assert accuracy(result, truth, 60) > 0.7
