"""MCMC as users run it: it stops by itself, is right when it says so, and says when it is not."""

import numpy as np
import pandas as pd
import pytest
from helpers import grown, shared, two_cores

import retrograph as rg


def standardised(result, expected, sd, own_error=0.0):
    """Errors of the means, over a bound on their standard errors."""
    return (result.edges["time"] - expected) / np.sqrt(sd**2 / result.summary["ess_min"] + own_error**2)


@pytest.mark.parametrize(("name", "gamma"), [("tree_500", -0.7), ("loopy_500", 0.5)])
def test_matches_the_long_runs(name, gamma):
    reference = pd.read_csv(shared(f"reference/{name}.csv"))
    graph, mean, sd = reference[["source", "target"]], reference["posterior_mean"], reference["posterior_sd"]
    result = rg.infer(graph, gamma=gamma, seed=1, repeats="keep")
    assert result.summary["converged"] and result.summary["ess_median"] >= 400
    assert standardised(result, mean, sd, 1.0).abs().max() < 4.5
    typical = np.sqrt(
        np.mean((result.edges["time"] - mean) ** 2 / (sd**2 / result.summary["ess_median"] + 1))
    )
    assert typical < 1.5
    assert np.median(result.edges["sd"] / sd) == pytest.approx(1, abs=0.02)
    wrong = rg.infer(graph, gamma=gamma + 1.5, samples=2000, seed=1, repeats="keep")
    assert (
        np.sqrt(np.mean((wrong.edges["time"] - mean) ** 2 / (sd**2 / wrong.summary["ess_median"] + 1))) > 1.5
    )


@pytest.mark.parametrize("method", ["mcmc", "messages"])
def test_ebola_under_the_attachment_model(method):
    path = shared("data/trees/ebola_2017-05_tree.json")
    result = rg.infer(path, method=method, gamma=-0.71, ignore_root=True, seed=1)
    assert result.summary["converged"]
    assert result.summary["uncertainty"] == pytest.approx(0.38, abs=0.015)
    assert rg.score(result, path)["correlation"] == pytest.approx(0.20, abs=0.02)


@pytest.mark.parametrize(("gamma", "b"), [(-1, 1), (-0.3, 0.8), (0.6, 0.6)])
def test_with_no_options_intervals_cover_and_onion_is_beaten(gamma, b):
    graph = rg.simulate(2000, gamma=gamma, b=b, seed=3)
    result, onion = rg.infer(graph, seed=1), rg.infer(graph, method="onion")
    assert result.summary["converged"] and result.summary["model"] == "attachment"
    assert 0.87 <= graph["time"].between(result.edges["low"], result.edges["high"]).mean() <= 0.93
    assert result.edges["time"].corr(graph["time"]) > onion.edges["time"].corr(graph["time"]) + 0.04
    low, high = result.summary["gamma_interval"]
    assert abs(result.summary["gamma"] - gamma) < high - low < 0.4  # 3.3 standard deviations


def hub_with_loops(loops, leaves, tails):
    return [(0, 0)] * loops + [(0, v + 1) for v in range(leaves)] + [(v + 1, -v - 1) for v in range(tails)]


HARD = {  # a graph of about 14 edges, one of 50, and γ
    "ears": (grown(14, -10, 0.7, 1), grown(50, -10, 0.75, 1), -10),
    "long paths": (grown(14, -2, 1, 1), grown(50, -4, 1, 0), -10),
    "one hub": (grown(14, 1, 0.7, 1), grown(50, 10, 0.75, 0), 10),
    "loops on a hub": (hub_with_loops(8, 4, 2), hub_with_loops(30, 14, 6), 1.5),
    "two cores": (two_cores(4, 4), two_cores(6, 20), 0.5),
}


@pytest.mark.parametrize("name", HARD)
def test_hard_regimes_match_enumeration(name):
    edges, _, gamma = HARD[name]
    exact, sampled = (
        rg.infer(edges, gamma=gamma, method=m, seed=1, repeats="keep") for m in ("exact", "mcmc")
    )
    assert sampled.summary["converged"]
    assert standardised(sampled, exact.edges["time"], exact.edges["sd"], 1e-3).abs().max() < 4


@pytest.mark.parametrize("name", HARD)
def test_two_seeds_agree_in_hard_regimes(name):
    _, edges, gamma = HARD[name]
    one, other = (rg.infer(edges, gamma=gamma, seed=seed, repeats="keep") for seed in (1, 2))
    assert one.summary["converged"] and other.summary["converged"]
    assert one.edges["time"].corr(other.edges["time"]) > 0.99


@pytest.mark.parametrize(("edges", "gamma"), [(grown(600, -10, 0.75, 0), -10), (two_cores(20, 60), 0.5)])
def test_large_stuck_runs_say_so(edges, gamma):
    result = rg.infer(edges, gamma=gamma, samples=2000, seed=1, repeats="keep")
    assert result.summary["converged"] is False and result.summary["rhat_max"] > 2
    assert any("did not converge" in warning for warning in result.summary["warnings"])


def test_the_time_limit_stops_a_run_unconverged():
    result = rg.infer(grown(3000, -1, 0.6, 0), method="mcmc", gamma=-1, max_time=0, seed=1, repeats="keep")
    assert result.summary["converged"] is False and result.summary["draws"] == 4
    assert any("its time was up" in warning for warning in result.summary["warnings"])
    assert np.corrcoef(result.edges["time"], np.arange(3000))[0, 1] > 4 / 3000**0.5


@pytest.mark.parametrize("b", [0.7, 1])
def test_jobs_change_nothing_and_labels_only_the_noise(b):
    graph = rg.simulate(300, gamma=0.3, b=b, seed=2)
    one, two = (rg.infer(graph, model="attachment", seed=5, jobs=jobs) for jobs in (1, 2))
    pd.testing.assert_frame_equal(one.edges, two.edges, check_exact=True)
    order = np.argsort(graph["time"])
    telling = rg.infer(1000 - graph.iloc[order][["target", "source"]].to_numpy(), model="attachment", seed=6)
    expected = one.edges.iloc[order].reset_index()
    errors = standardised(telling, expected["time"], np.sqrt(2) * expected["sd"], 1e-3)
    assert errors.abs().max() < 4.5
