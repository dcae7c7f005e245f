import networkx as nx
import numpy as np
import pytest

import retrograph as rg
from retrograph.core.graph import Graph
from retrograph.core.run import Run
from retrograph.models import resemblance as module
from retrograph.models.problem import Problem
from retrograph.models.resemblance import _deviations, _most_deviation, resemblance
from retrograph.models.traits import TRAITS, even_cycles, traits


def ends_of(graph):
    graph.remove_nodes_from(list(nx.isolates(graph)))
    return np.array(nx.convert_node_labels_to_integers(graph).edges, np.int32)


def test_traits_are_what_networkx_finds():
    ends = ends_of(nx.gnm_random_graph(60, 150, seed=1))
    graph, found = nx.Graph(ends.tolist()), dict(zip(TRAITS, traits(ends), strict=True))
    common = np.array([len(set(graph[u]) & set(graph[v])) for u, v in graph.edges])
    assert found["triangles"] == pytest.approx((common > 0).mean())
    assert found["cores"] == pytest.approx(np.log(list(nx.core_number(graph).values())).mean())
    assert found["layers"] == pytest.approx(np.log(list(nx.onion_layers(graph).values())).mean())
    nx.set_node_attributes(graph, {v: np.log(k) for v, k in graph.degree}, "k")
    assert found["correlation"] == pytest.approx(nx.numeric_assortativity_coefficient(graph, "k"))
    repeated = dict(zip(TRAITS, traits(np.r_[ends, ends[:20], [[0, 0]]]), strict=True))
    assert repeated["triangles"] == found["triangles"]


@pytest.mark.parametrize("forest", [False, True])
def test_traits_ignore_labels_rows_and_ends(forest):
    rng = np.random.default_rng(0)
    trees = nx.disjoint_union(nx.random_labeled_tree(50, seed=1), nx.random_labeled_tree(50, seed=2))
    ends = ends_of(trees if forest else nx.gnm_random_graph(100, 120, seed=1))
    shuffled = rng.permuted(rng.permutation(ends.max() + 1)[rng.permutation(ends)], axis=1)
    np.testing.assert_allclose(traits(shuffled, forest), traits(ends, forest), atol=1e-12)


def verdict(graph, jobs=1):
    ends = ends_of(graph)
    problem = Problem(Graph(ends, np.arange(ends.max() + 1).astype(object)))
    with Run(0, jobs) as run:
        return resemblance(
            problem, run, lambda rng: ends_of(nx.gnm_random_graph(100, 200, seed=int(rng.integers(10**9))))
        )


def test_a_models_own_graphs_pass_and_others_do_not():
    assert sum(verdict(nx.gnm_random_graph(100, 200, seed=seed)).verdict == "fits" for seed in range(10)) >= 9
    found = verdict(nx.watts_strogatz_graph(100, 4, 0.1, seed=1))
    assert found.verdict == "rejected" and found.deviations["triangles"] > 4
    assert verdict(nx.path_graph(10)).verdict == "untested"


@pytest.mark.parametrize(("done", "count"), [(1, 8), (2, 8), (5, 8), (4, 40), (30, 40)])
def test_the_bound_on_a_deviation_holds_and_is_reached(done, count):
    rng = np.random.default_rng(done)
    observed, first, allowed = rng.normal(size=1), list(rng.normal(size=(done, 1))), np.array([0.5])
    found = [
        abs(_deviations(observed, first + list(rng.normal(mean, sd, (count - done, 1))), allowed)[0])
        for mean in np.linspace(-20, 20, 801)
        for sd in (0, 1)
    ]
    assert 0.99 < max(found) / _most_deviation(observed, first, allowed, count) <= 1 + 1e-12


def test_stopping_early_changes_no_answer(monkeypatch):
    graphs = [nx.gnm_random_graph(100, edges, seed=edges) for edges in range(150, 290, 10)]
    early = [[verdict(graph, jobs) for graph in graphs] for jobs in (1, 3)]
    monkeypatch.setattr(module, "_most_deviation", lambda *_: np.inf)
    assert early == [[verdict(graph) for graph in graphs]] * 2
    assert {found.verdict for found in early[0]} == {"fits", "doubtful", "rejected"}


@pytest.mark.parametrize("seed", range(12))
def test_even_cycles_are_those_of_a_bipartite_graph(seed):
    ends = ends_of(
        nx.gnm_random_graph(30, 22 + seed, seed=seed) if seed % 2 else nx.grid_2d_graph(3, 2 + seed)
    )
    graph = nx.Graph(ends.tolist())
    assert even_cycles(np.r_[ends, ends[:3, ::-1]]) == nx.is_bipartite(graph) * len(nx.cycle_basis(graph))
    assert even_cycles(np.r_[ends, [[0, 0]]]) == 0


def test_a_small_honeycomb_is_not_taken_for_growth():
    summary = rg.infer(ends_of(nx.hexagonal_lattice_graph(7, 4)), seed=1).summary
    assert "bipartite" in summary["models_tested"]["attachment"]["reason"]
    assert summary["model"] == "learned" and summary["expected_accuracy"] < 0.56


def test_attachment_yields_to_a_random_graph_of_the_same_degrees():
    graphs = (ends_of(nx.gnm_random_graph(300, 400, seed=seed)) for seed in range(12))
    found = [rg.infer(ends, seed=1).summary for ends in graphs]
    assert any("same degrees" in one["models_tested"]["attachment"]["reason"] for one in found)
    assert {one["model"] for one in found} == {"learned"}
