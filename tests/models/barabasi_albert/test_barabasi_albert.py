"""Through the public functions, on NetworkX's graphs and our own."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import retrograph as rg
from retrograph.cli.main import main
from retrograph.models.barabasi_albert import assessment
from retrograph.scoring import pair_accuracy, rank_coverage

MODEL = "barabasi-albert"
ENDS = ["source", "target"]


def hidden(graph, seed=0, arcs=False):
    rng = np.random.default_rng(seed)
    ends = rng.permutation(np.sort(np.array(graph.edges()), axis=1)[:, ::-1])
    shown = rng.permutation(ends.max() + 1)[ends if arcs else rng.permuted(ends, axis=1)]
    return pd.DataFrame(shown, columns=ENDS), ends[:, 0].astype(float)


def accuracy(result, time):
    return pair_accuracy(result.edges["time"].to_numpy(), time)


@pytest.mark.parametrize(
    ("graph", "arcs"),
    [
        (nx.barabasi_albert_graph(300, 3, seed=1), False),
        (nx.barabasi_albert_graph(300, 3, seed=1), True),
        (nx.powerlaw_cluster_graph(300, 3, 0.5, seed=1), False),
        (nx.dual_barabasi_albert_graph(300, 1, 4, 0.5, seed=1), False),
    ],
)
def test_auto_takes_it_and_beats_onion(graph, arcs):
    table, time = hidden(graph, arcs=arcs)
    result = rg.infer(table, direction="new-to-old" if arcs else "auto", seed=1, jobs=1, samples=400)
    assert result.summary["model"] == MODEL
    assert accuracy(result, time) > accuracy(rg.infer(table, method="onion"), time) + 0.01
    assert result.summary["expected_accuracy"] == pytest.approx(accuracy(result, time), abs=0.04)
    low, high = result.edges[["low", "high"]].to_numpy(float).T
    assert rank_coverage(low, high, time).mean() == pytest.approx(0.9, abs=3 * np.sqrt(0.09 / 300))


def rewired(graph):
    return nx.double_edge_swap(graph, 3 * graph.number_of_edges(), 10**6, seed=1)


@pytest.mark.parametrize(
    "graph",
    [
        rewired(nx.barabasi_albert_graph(200, 3, seed=1)),
        rewired(nx.dual_barabasi_albert_graph(600, 1, 4, 0.5, seed=1)),
        nx.expected_degree_graph(50 / np.sqrt(np.arange(1, 401)), seed=1, selfloops=False),
        nx.gnm_random_graph(200, 600, seed=1),
        nx.watts_strogatz_graph(200, 4, 0.1, seed=1),
        nx.random_geometric_graph(200, 0.12, seed=1),
        nx.grid_2d_graph(12, 12),
        nx.karate_club_graph(),
        nx.les_miserables_graph(),
    ],
)
def test_other_graphs_are_turned_away_without_simulation(graph, monkeypatch):
    monkeypatch.setattr(assessment, "grow", None)
    assert rg.fit(nx.Graph(graph.edges()), model=MODEL)["assessment"] in ("rejected", "untested")


def test_arcs_that_are_stated_the_wrong_way_round_do_not_fit():
    table, _ = hidden(nx.barabasi_albert_graph(200, 3, seed=1), arcs=True)
    assert "arcs to older" in rg.fit(table, model=MODEL, direction="old-to-new")["reason"]


def test_the_fit_ignores_labels_and_rows():
    graph = nx.powerlaw_cluster_graph(150, 2, 0.5, seed=1)
    one, other = (rg.fit(hidden(graph, seed)[0], model=MODEL, seed=seed) for seed in (1, 2))
    assert (one["reason"], one["parameters"]) == (other["reason"], other["parameters"])


@pytest.mark.parametrize("given", [{"m": 4, "triads": 0.5}, {"m": 2.5}, {"m": 3, "appeal": 0.33}])
def test_fit_finds_what_simulate_was_given(given):
    found = rg.fit(rg.simulate(4000, model=MODEL, seed=1, **given), model=MODEL)
    assert found["assessment"] == "fits"
    for name, value in ({"triads": 0, "appeal": 1} | given).items():
        assert found["parameters"][name] == pytest.approx(value, abs=0.1)


def test_simulated_degrees_follow_the_closed_form():
    table = rg.simulate(30_000, model=MODEL, m=3, seed=1)
    assert not table[ENDS].apply(frozenset, axis=1).duplicated().any()
    degree, d = np.bincount(table[ENDS].to_numpy().ravel()), np.arange(3, 9)
    expected = len(degree) * 2 * 3 * 4 / (d * (d + 1) * (d + 2))
    assert (np.abs(np.bincount(degree)[d] - expected) < 4 * np.sqrt(expected)).all()


def test_like_components_are_assessed_together():
    graphs = [nx.barabasi_albert_graph(80, 3, seed=seed) for seed in range(3)]
    assert rg.fit(nx.disjoint_union_all(graphs), model=MODEL)["assessment"] == "fits"
    unlike = nx.disjoint_union_all([graphs[0], nx.path_graph(60)])
    assert "other components" in rg.fit(unlike, model=MODEL)["reason"]


def test_the_set_of_roots_is_small_and_holds_the_first_node():
    held = []
    for seed in range(10):
        table = rg.simulate(200, model=MODEL, m=2, seed=seed).sort_values("time")
        p_root = rg.infer(table[ENDS], model=MODEL, seed=1, jobs=1, samples=200).nodes.set_index("node")[
            "p_root"
        ]
        held.append(p_root[table[ENDS].iloc[0]].sum())
    assert np.mean(held) > 0.3  # a guess among the 100 nodes gives 0.02


def test_the_commands_speak_of_the_counts(tmp_path, capsys):
    path = str(tmp_path / "edges.csv")
    assert (
        main(["simulate", "--edges", "1000", "--model", MODEL, "--m", "2.5", "--seed", "1", "-o", path]) == 0
    )
    assert main(["fit", path, "--model", MODEL]) == 0
    assert "%) or 3 (" in capsys.readouterr().out
    assert main(["infer", path, "--samples", "40", "-o", str(tmp_path / "order.csv")]) == 0
    assert f"{MODEL}, m = 2 (" in capsys.readouterr().err
