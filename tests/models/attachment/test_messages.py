"""Message passing, against exact answers, MCMC and the truth; and how it judges itself."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import brute_force, component, grown, history_weight
from models.evidence_checks import assert_kept

import retrograph as rg
from retrograph.core.components import split
from retrograph.core.run import Run
from retrograph.models.attachment import large
from retrograph.models.attachment.mcmc import driver
from retrograph.models.attachment.messages import schedule
from retrograph.models.attachment.messages.driver import pass_messages
from retrograph.models.attachment.messages.gamma import gamma_by_degrees

pytestmark = pytest.mark.filterwarnings("ignore:The run did not converge")


def infer(graph, method="messages", **options):
    return rg.infer(
        graph, **{"model": "attachment", "method": method, "seed": 1, "repeats": "keep"} | options
    )


def off(found, wanted):
    """The means' root mean square distance, in posterior deviations."""
    return np.sqrt(np.mean(((found["time"] - wanted["time"]) / np.maximum(wanted["sd"], 0.1)) ** 2))


def covered(table, truth):
    return ((table["low"] <= truth) & (truth <= table["high"])).mean()


def assert_grown(ends, histories):
    for ranks in histories:
        assert sorted(ranks) == list(range(len(ends)))
        assert history_weight(ends[np.argsort(ranks)][:40].tolist(), lambda k: 1) > 0
        first = np.full(ends.max() + 1, len(ends))
        np.minimum.at(first, ends, ranks[:, None])
        assert ((first[ends] < ranks[:, None]).any(axis=1) | (ranks == 0)).all()


@pytest.mark.parametrize(("gamma", "root"), [(0, None), (1, None), (1, 7)])
def test_a_tree_gets_its_exact_posterior(gamma, root):
    ends = grown(1200, gamma, 1, 0)
    found, exact = (infer(ends, method, gamma=gamma, root=root) for method in ("messages", "exact"))
    for ours, theirs in ((found.edges, exact.edges), (found.nodes, exact.nodes)):
        assert list(ours.columns) == list(theirs.columns)
        assert off(ours, theirs) < 0.03
        for column in ("sd", "low", "high"):
            assert (np.abs(ours[column] - theirs[column]) / (theirs["sd"] + 1)).mean() < 0.03
    assert np.abs(found.nodes["p_root"] - exact.nodes["p_root"]).sum() / 2 < 0.08
    assert off(infer(ends, gamma=-1, root=root, samples=1).edges, exact.edges) > 0.03


@pytest.mark.parametrize(
    ("gamma", "b", "options"),
    [
        (-0.5, 0.75, {"gamma": -0.5}),
        (1.25, 0.6, {"gamma": 1.25}),
        (0.3, 0.6, {"kernel": np.log1p, "root": 1}),
    ],
)
def test_with_cycles_the_tables_and_the_draws_are_those_of_mcmc(gamma, b, options):
    ends = grown(700, gamma, b, 1)
    found, sampled = infer(ends, **options), infer(ends, "mcmc", samples=2400, **options)
    assert found.summary["converged"] and found.summary["method"] == "messages"
    assert max(off(found.edges, sampled.edges), off(found.nodes, sampled.nodes)) < 0.1
    assert off(found.edges.assign(time=found.histories().mean(axis=0)), sampled.edges) < 0.12
    assert (found.edges["sd"] / sampled.edges["sd"]).mean() == pytest.approx(1, abs=0.04)
    assert np.abs(found.nodes["p_root"] - sampled.nodes["p_root"]).sum() / 2 < 0.12
    assert_grown(ends, found.histories(20))


def test_the_first_edges_are_sampled_from_the_model_itself():
    """Here they are all the edges, and the beliefs alone are far off."""
    ends = np.array([(0, 1), (0, 1), (1, 2), (0, 2), (2, 2), (2, 3), (3, 4)])
    ranks, weights = brute_force(ends, lambda k: 1 / k)
    mean = weights @ ranks / weights.sum()
    error = np.sqrt(weights @ (ranks - mean) ** 2 / weights.sum() / 1000)
    assert (np.abs(infer(ends, gamma=-1).edges["time"] - mean) < 4 * error).all()
    assert not (np.abs(infer(ends, gamma=1).edges["time"] - mean) < 4 * error).all()


def test_auto_takes_messages_on_a_large_graph_and_they_cover():
    graph = rg.simulate(20_000, gamma=0.5, b=0.75, seed=2)
    result = rg.infer(graph[["source", "target"]], seed=1)
    summary = result.summary
    assert (summary["method"], summary["converged"], summary["warnings"]) == ("messages", True, [])
    assert "message passing, converged" in str(result) and summary["rounds"] < 15
    assert covered(result.edges, graph["time"]) == pytest.approx(0.9, abs=0.012)
    assert summary["expected_accuracy"] == pytest.approx(rg.score(result, graph)["pair_accuracy"], abs=0.015)
    assert result.edges["p_first"].sum() == pytest.approx(1) == result.nodes["p_root"].sum()
    histories = result.histories()
    assert off(result.edges.assign(time=histories.mean(axis=0)), result.edges) < 1.25 / np.sqrt(
        len(histories)
    )


def test_gammas_interval_covers():
    held, shifted = [], []
    with Run(1, 1) as run:
        for seed, gamma in enumerate([-0.5, 0.5, 1, 1.3] * 10):
            ends = grown(400, gamma, 0.8, seed)
            low, high = gamma_by_degrees(split(ends, ends.max() + 1), None, run)[1]
            held.append(low < gamma < high)
            shifted.append(low < gamma + 0.2 < high)
    least = 0.9 - 3 * np.sqrt(0.9 * 0.1 / len(held))
    assert np.mean(held) > least > np.mean(shifted)


def test_the_answer_does_not_depend_on_the_threads_or_the_labels(monkeypatch):
    monkeypatch.setattr(schedule, "_ENDS_A_TASK", 64)
    ends, rng = grown(1500, 0.5, 0.75, 3), np.random.default_rng(0)
    assert max(map(len, schedule.schedule(component(ends)).stages)) > 3
    one, three = (infer(ends, jobs=jobs, gamma=0.5, samples=50) for jobs in (1, 3))
    pd.testing.assert_frame_equal(one.edges, three.edges, check_exact=True)
    assert (one.histories() == three.histories()).all()
    rows = rng.permutation(len(ends))
    other = infer(rng.permutation(ends.max() + 1)[ends[rows, ::-1]], gamma=0.5, samples=1)
    assert off(other.edges, one.edges.iloc[rows].reset_index()) < 0.01


def test_components_and_a_snapshot():
    graph = rg.simulate(1500, gamma=0.5, b=0.8, seed=4)
    ends = np.concatenate([graph[["source", "target"]], grown(12, 0.5, 1, 0) + 5000, [(9000, 9000)]])
    table = pd.DataFrame(ends, columns=["source", "target"])
    options = {"gamma": 0.5, "snapshot": graph.loc[graph["time"] < 400, ["source", "target"]]}
    found, sampled = infer(table, **options), infer(table, "mcmc", samples=1600, **options)
    assert found.summary["converged"] and "latent" not in found.summary["method_reason"]
    assert max(off(found.edges, sampled.edges), off(found.nodes, sampled.nodes)) < 0.1
    assert found.nodes["p_root"].sum() == pytest.approx(3)
    assert_kept(found, snapshot=options["snapshot"])


@pytest.mark.parametrize("of", ["edges", "nodes"])
def test_dates_are_a_condition_as_in_mcmc(of):
    graph = rg.simulate(800, gamma=0.3, b=0.8, seed=5)
    known = graph[~graph.duplicated(["source", "target"], keep=False)]
    if of == "nodes":
        known = graph.melt("time", value_name="node").groupby("node", as_index=False)["time"].min()
    known = known.sample(120, random_state=0).assign(time=lambda own: own["time"] // 100)
    options = {"gamma": 0.3, "known": known}
    found, sampled = infer(graph, samples=400, **options), infer(graph, "mcmc", samples=2400, **options)
    assert (found.summary["method"], found.summary["method_reason"]) == ("messages", "As asked.")
    assert off(found.edges, sampled.edges) < 0.15 < off(infer(graph, gamma=0.3).edges, sampled.edges) / 2
    assert_kept(found, known)
    assert_grown(graph[["source", "target"]].to_numpy(), found.histories(20))


def test_more_dates_than_mcmc_can_take_stay_calibrated():
    """The dated edges' ranks err together, so each graph counts about once."""
    errors = []
    for seed in range(8):
        dated = np.random.default_rng(seed).choice(1200, 200, replace=False)
        own = np.tile([-np.inf, np.inf], (1200, 1))
        own[dated] = dated[:, None]
        with Run(seed, 1) as run:
            part = replace(component(grown(1200, 0.5, 0.8, seed)), edge_bounds=own)
            edges = pass_messages(part, 0.5, (60, 60), 0.01, run).estimate.edges
        errors.append(np.mean(((edges.mean[dated] - dated) / (edges.sd[dated] + 0.3)) ** 2))
    assert 0.4 < np.mean(errors) < 1.8


LATTICE = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(12, 12)).edges)
DOUBLED = np.concatenate([grown(300, 0.5, 1, 0), grown(300, 0.5, 1, 0)[::8]])


@pytest.mark.parametrize(
    ("ends", "gamma", "why", "converged"),
    [
        (LATTICE, 0, "short cycles", False),
        (DOUBLED, 0.5, "too many short cycles", True),
        (grown(300, -4, 1, 0), -4, "bends too sharply", True),
    ],
)
def test_where_messages_are_off_they_warn_and_auto_hands_over(ends, gamma, why, converged, monkeypatch):
    monkeypatch.setattr(large, "FEWEST_EDGES", 100)
    monkeypatch.setattr(driver, "most_draws", lambda *_: 1200)
    starts, guessed = [], driver._guessed
    monkeypatch.setattr(driver, "_guessed", lambda *given: starts.append(guessed(*given)) or starts[-1])
    named, auto = (infer(ends, method, gamma=gamma) for method in ("messages", "auto"))
    assert off(named.edges, auto.edges) > 0.2
    assert named.summary["converged"] is converged
    assert any(why in warning for warning in named.summary["warnings"])
    assert auto.summary["method"] == "mcmc" and len(starts) == driver.GUESSED
    assert any(why in note and "took over" in note for note in auto.summary["notes"])
    assert_grown(ends, named.histories(20))
    assert_grown(ends, auto.histories(20))


def test_messages_that_overflow_still_leave_numbers():
    ends = np.random.default_rng(1).integers(2, size=(480, 2))
    result = infer(ends, gamma=-20, root=1, samples=8)
    assert result.summary["converged"] is False
    assert all(table.notna().all(axis=None) for table in (result.edges, result.nodes))


def test_two_networks_that_were_joined_are_warned_of_and_one_is_not():
    one = grown(600, 0.4, 0.7, 1)
    joined = np.concatenate([one, grown(150, 0.4, 0.7, 2) + 1000, [(300, 1080), (310, 1090)]])
    warnings = (" ".join(infer(ends, gamma=0.4, samples=50).summary["warnings"]) for ends in (one, joined))
    assert ["two origins" in text for text in warnings] == [False, True]


@pytest.mark.parametrize(("ends", "method"), [(LATTICE, "onion"), (DOUBLED, "messages")])
def test_beyond_the_reach_of_mcmc_auto_names_its_approximation(ends, method, monkeypatch):
    monkeypatch.setattr(large, "FEWEST_EDGES", 100)
    monkeypatch.setattr(large, "MOST_SAMPLED_EDGES", 100)
    summary = infer(ends, "auto", gamma=0.5).summary
    assert (summary["method"], summary.get("approximation", "messages")) == (method, method)
    assert any("The method mcmc" in warning for warning in summary["warnings"])


@pytest.mark.parametrize("seed", range(3))
def test_strongly_repelling_nodes_with_cycles_settle(seed):
    graph = rg.simulate(2000, gamma=-1, b=0.6, seed=seed)
    result = infer(graph, gamma=-1, samples=1)
    assert result.summary["converged"] and not result.summary["warnings"]
    assert covered(result.edges, graph["time"]) == pytest.approx(0.9, abs=0.04)


def test_time_or_ctrl_c_stops_them_with_an_estimate(monkeypatch):
    monkeypatch.setattr(large, "FEWEST_EDGES", 100)
    ends = grown(600, 0, 0.6, 0)
    late = infer(ends, "auto", gamma=0, max_time=0)
    report = Run.report

    def interrupting(run, text, share=None):
        if "round 2" in text:
            run.interrupt()
        report(run, text, share)

    monkeypatch.setattr(Run, "report", interrupting)
    with pytest.raises(KeyboardInterrupt) as stopped:
        infer(ends, "auto", gamma=0)
    for result, why in ((late, "time was up"), (stopped.value.result, "interrupted")):
        assert (result.summary["method"], result.summary["converged"]) == ("messages", False)
        assert any(why in warning for warning in result.summary["warnings"])
        assert np.corrcoef(result.edges["time"], np.arange(600))[0, 1] > 0.6
        assert_grown(ends, result.histories()[:5])


def test_arcs_are_left_to_mcmc_or_warned_of(monkeypatch):
    monkeypatch.setattr(large, "FEWEST_EDGES", 100)
    options = {"graph": np.sort(grown(150, 0.5, 0.8, 0)), "gamma": 0.5, "direction": "old-to-new"}
    assert infer(method="auto", **options).summary["method"] == "mcmc"
    assert any("Of the arcs, messages" in warning for warning in infer(**options).summary["warnings"])
