import json

import networkx as nx
import pandas as pd
import pytest
from helpers import shared
from scipy import stats

import retrograph as rg
from retrograph.cli.main import main

DEGREES_ONLY = {"posterior": False, "seed": 1, "jobs": 1}


@pytest.mark.parametrize("b", [0.25, 0.5, 0.75, 1])
@pytest.mark.parametrize("gamma", [-1, -0.5, 0, 0.5, 1])
def test_gamma_and_b_are_recovered(gamma, b):
    found = rg.fit(rg.simulate(5000, gamma=gamma, b=b, seed=1), bootstrap=0, **DEGREES_ONLY)
    assert found["gamma"] == pytest.approx(gamma, abs=0.15)
    assert found["b"] == (found["nodes"] - 2) / 4999
    assert (found["p_value"], found["rejected"]) == (None, None)


@pytest.mark.parametrize(("gamma", "b"), [(-0.5, 1), (0.8, 0.6)])
def test_p_values_are_uniform_on_the_models_own_graphs(gamma, b):
    graphs = (rg.simulate(300, gamma=gamma, b=b, seed=seed) for seed in range(60))
    p_values = [
        rg.fit(g, bootstrap=59, posterior=False, seed=i, jobs=1)["p_value"] for i, g in enumerate(graphs)
    ]
    assert stats.kstest(p_values, "uniform").pvalue > 0.005


def test_other_models_are_rejected_and_infer_warns():
    graph = nx.random_regular_graph(3, 200, seed=1)
    found = rg.fit(graph, bootstrap=199, **DEGREES_ONLY)
    assert (found["rejected"], found["p_value"]) == (True, 0.005)
    assert "rejected" in found["warnings"][0]
    assert "cannot make these degrees" in rg.infer(graph, gamma=0, samples=8, seed=1).summary["warnings"][0]


def test_too_few_replicas_cannot_reject():
    assert rg.fit(nx.random_regular_graph(3, 200, seed=1), bootstrap=20, **DEGREES_ONLY)["rejected"] is None


def test_the_ebola_tree_is_rejected():
    found = rg.fit(shared("data/trees/ebola_2017-05_tree.json"), **DEGREES_ONLY)
    assert found["rejected"]
    assert found["ks_distance"] == pytest.approx(0.174, abs=0.005)


def test_many_small_components_are_pooled():
    parts = [rg.simulate(12, gamma=1, seed=seed)[["source", "target"]] + 20 * seed for seed in range(400)]
    found = rg.fit(pd.concat(parts), bootstrap=199, **DEGREES_ONLY)
    assert found["gamma"] == pytest.approx(1, abs=0.15)
    assert found["rejected"] is False


def test_the_joint_posterior_stands_beside_the_estimate():
    found = rg.fit(rg.simulate(300, gamma=0.5, b=0.75, seed=1), bootstrap=0, seed=1, jobs=1)
    joint = found["posterior"]
    assert joint["converged"]
    assert joint["gamma"] == pytest.approx(0.5, abs=joint["high"] - joint["low"])
    assert 0.05 < joint["high"] - joint["low"] < 0.5


def test_threads_do_not_change_the_p_value():
    graph = rg.simulate(500, gamma=0, seed=1)
    assert rg.fit(graph, **DEGREES_ONLY) == rg.fit(graph, **DEGREES_ONLY | {"jobs": 2})


def test_graphs_that_say_little_or_nothing():
    assert "so small" in rg.fit([(0, 1), (1, 2), (1, 3), (3, 4)], **DEGREES_ONLY)["warnings"][0]
    assert "One hub" in rg.fit(nx.star_graph(100), **DEGREES_ONLY)["warnings"][0]
    with pytest.raises(rg.InputError, match="larger graph"):
        rg.fit([(0, 1), (1, 2)])


def test_the_command(tmp_path, capsys):
    path = str(tmp_path / "graph.csv")
    expected = rg.fit(rg.simulate(300, gamma=0, seed=1, output=path), **DEGREES_ONLY)
    assert main(["fit", path, "--no-posterior", "--seed", "1", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert all(found[name] == expected[name] for name in ("gamma", "b", "ks_distance", "p_value"))
    assert main(["fit", path, "--no-posterior", "--seed", "1"]) == 0
    assert f"p-value      {expected['p_value']:.3f}" in capsys.readouterr().out
    assert main(["fit", path, "--bootstrap", "-1"]) == 2
