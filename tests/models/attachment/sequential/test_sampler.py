import tracemalloc

import numpy as np
import pandas as pd
import pytest
from helpers import brute_force, component, exact_cases, shared

import retrograph as rg
from retrograph.core.components import Component
from retrograph.core.run import Run
from retrograph.models.attachment.sequential import sampler
from retrograph.models.attachment.sequential.sampler import sequential

LOOPY = [(0, 1), (0, 2), (1, 2), (0, 0), (2, 3), (2, 3)]
SAMPLERS = {
    "sis": {"method": "sis"},
    "sis by kernel": {"method": "sis", "proposal": "kernel"},
    "smc": {"method": "smc"},
    "smc, resampling": {"method": "smc", "resample_below": 0.5},
    "smc, systematic": {
        "method": "smc",
        "resample_below": 0.9,
        "resampling": "systematic",
        "proposal": "kernel",
    },
}


def sample(part, f, b=0.5, samples=20_000, seed=1, **options):
    with Run(seed, 1) as run:
        return sequential([part], run, f=f, b=b, samples=samples, **options)


def errors(outcome, mean, variance, log_evidence):
    """The worst mean's error and the evidence's, in the standard errors that the run's own ESS implies."""
    ess = min(outcome.ess_min, outcome.details["ess_weights"])
    of_means = np.abs(outcome.estimates[0].edges.mean - mean) / np.sqrt((np.array(variance) + 0.01) / ess)
    return of_means.max(), abs(outcome.details["log_evidence"] - log_evidence) * np.sqrt(ess)


def truth(ranks, weights):
    mean = np.average(ranks, 0, weights)
    return mean, np.average((ranks - mean) ** 2, 0, weights), np.log(weights.sum())


@pytest.mark.parametrize("name", SAMPLERS)
@pytest.mark.parametrize("case", exact_cases())
def test_matches_the_reference_or_says_that_it_cannot(case, name):
    outcome = sample(component(case["edges"]), case["gamma"], case["b"], **SAMPLERS[name])
    if abs(case["gamma"]) == 10 and not outcome.converged:
        assert "independent ones that are needed" in str(outcome.findings[0])
        return
    assert max(errors(outcome, case["mean"], case["variance"], case["log_evidence"])) < 5
    p_first, found = np.array(case["p_first"]), outcome.estimates[0].edges.first
    assert (np.abs(found - p_first) < 5 * np.sqrt((p_first + 1e-3) / outcome.ess_min)).all()


@pytest.mark.parametrize("name", SAMPLERS)
def test_any_kernel_with_a_root_or_from_a_snapshot(name):
    def f(k):
        return 1 + 3 * (k % 2)

    rooted = sample(component(LOOPY, root=3), f, **SAMPLERS[name])
    assert max(errors(rooted, *truth(*brute_force(LOOPY, f, root=3)))) < 5
    assert min(errors(rooted, *truth(*brute_force(LOOPY, lambda k: k**2, root=3)))) > 10
    seed = np.array([0, 3, 0, 1])
    grown = Component(np.array(LOOPY, np.int32), 4, np.arange(6), np.arange(4), -1, seed)
    assert (
        max(errors(sample(grown, f, **SAMPLERS[name]), *truth(*brute_force(LOOPY, f, seed_degree=seed)))) < 5
    )


def test_kept_histories_have_equal_weight():
    mean, variance, _ = truth(*brute_force(LOOPY, lambda k: k**2))
    histories = sample(component(LOOPY), 2.0, method="sis", samples=50_000).estimates[0].histories
    assert (np.abs(histories.mean(axis=0) - mean) < 5 * np.sqrt(variance / len(histories))).all()


@pytest.mark.parametrize(("gamma", "b", "resamples"), [(-1, 1, True), (1.5, 1, False), (-1, 0.7, False)])
def test_smc_resamples_by_the_papers_rule(gamma, b, resamples):
    graph = rg.simulate(40, gamma=gamma, b=b, seed=1)
    summary = rg.infer(graph, gamma=gamma, method="smc", samples=500, seed=1, jobs=1).summary
    assert (summary["resamplings"] > 0) == resamples
    assert summary["resampling"] == ("multinomial" if resamples else None)


@pytest.mark.parametrize("method", ["smc", "sis"])
def test_300_particles_collapse_on_500_edges_and_say_so(method):
    table = pd.read_csv(shared("reference/tree_500.csv"))
    result = rg.infer(table[["source", "target"]], gamma=-0.7, method=method, samples=300, seed=1, jobs=1)
    summary = result.summary
    assert summary["converged"] is False
    assert any(f"{method.upper()} collapsed" in warning for warning in summary["warnings"])
    assert summary["ess_min"] < 5
    if method == "smc":
        assert summary["ancestors"] < 5 < 100 < summary["ess_weights"]


def test_smc_refuses_at_once_what_would_not_fit(monkeypatch):
    with pytest.raises(rg.InputError, match=r"MB of memory.*at most [\d,]+ samples"):
        rg.infer(LOOPY, gamma=1, method="smc", samples=10**13)
    monkeypatch.setattr(sampler, "usable_bytes", lambda: 10**6)
    with pytest.raises(rg.InputError, match="memory"):
        sample(component(LOOPY), 1.0, method="smc", samples=10_000)
    assert sample(component(LOOPY), 1.0, method="sis", samples=10_000).converged


def test_the_memory_of_sis_does_not_grow_with_the_samples():
    def peak(samples):
        tracemalloc.start()
        sample(component(LOOPY), 1.0, method="sis", samples=samples)
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    peak(10)
    assert peak(300_000) < 1.5 * peak(30_000)


@pytest.mark.parametrize("method", ["smc", "sis"])
def test_threads_do_not_change_the_result(method):
    graph = rg.simulate(30, gamma=0, seed=1)
    one, two = (rg.infer(graph, gamma=-1, method=method, samples=20_000, seed=1, jobs=n) for n in (1, 2))
    pd.testing.assert_frame_equal(one.edges, two.edges, check_exact=True)


@pytest.mark.parametrize("method", ["smc", "sis"])
def test_a_run_cut_short_is_not_converged(method):
    result = rg.infer(LOOPY, gamma=1, method=method, max_time=0, seed=1)
    assert (result.summary["converged"], result.summary["log_evidence"]) == (False, None)
    assert result.edges["time"].sum() == pytest.approx(15)


def test_the_evidence_of_components_adds_up():
    graph = [*LOOPY, *((u + 10, v + 10) for u, v in LOOPY)]
    summary = rg.infer(graph, gamma=1, b=0.5, method="sis", seed=1, jobs=1).summary
    expected = 2 * np.log(brute_force(LOOPY, lambda k: k)[1].sum())
    assert summary["log_evidence"] == pytest.approx(expected, abs=5 * np.sqrt(2 / summary["ess_min"]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "sis", "resampling": "systematic"}, "never resamples"),
        ({"method": "smc", "proposal": "other"}, "snowball, kernel"),
        ({"method": "smc", "resample_below": 2}, "from 0 to 1"),
    ],
)
def test_bad_settings(options, message):
    with pytest.raises(rg.InputError, match=message):
        rg.infer(LOOPY, gamma=1, **options)
