import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import retrograph as rg
from retrograph.cli.main import main

TAILED = [("a", "b"), ("a", "c"), ("b", "c"), ("a", "d")]


def test_information_content_is_the_entropy_of_the_orbits():
    found = rg.symmetry(TAILED)
    assert (found["orbits"], found["node_orbits"], found["symmetry_bound"]) == (3, 3, None)
    assert found["information_content"] == pytest.approx(stats.entropy([2, 1, 1]))


def test_degree_classes_see_less_than_orbits():
    found = rg.symmetry(nx.path_graph(7))
    assert found["information_content"] == pytest.approx(np.log(3))
    assert found["degree_information_content"] == pytest.approx(stats.entropy([2, 4]))


def test_the_bound_is_the_correlation_of_the_orbits_mean_times():
    graph = rg.simulate(300, gamma=1.2, b=0.8, seed=1)
    found = rg.symmetry(graph, truth=graph)
    best = graph["time"].groupby(found["table"]["orbit"]).transform("mean")
    assert found["symmetry_bound"] == pytest.approx(best.corr(graph["time"]))
    assert rg.score(rg.infer(graph, method="onion"), graph)["correlation"] < found["symmetry_bound"] < 1


def test_a_star_hides_everything():
    graph = rg.simulate(50, gamma=20, seed=1)
    found = rg.symmetry(graph, truth=graph)
    assert (found["orbits"], found["information_content"], found["symmetry_bound"]) == (1, 0, 0)


def test_the_command(tmp_path, capsys):
    graph, orbits = str(tmp_path / "graph.csv"), str(tmp_path / "orbits.csv")
    pd.DataFrame(TAILED, columns=["source", "target"]).to_csv(graph, index=False)
    assert main(["symmetry", graph, "-o", orbits, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["orbits"] == 3
    assert pd.read_csv(orbits)["orbit_size"].tolist() == [2, 2, 1, 1]
    assert main(["symmetry", graph]) == 0
    assert "information content  1.040" in capsys.readouterr().out
    assert main(["symmetry", graph, "-o", graph]) == main(["symmetry", graph, "-o", "-", "--json"]) == 2
