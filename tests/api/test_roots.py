import json
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import brute_force, history_weight
from scipy import stats

import retrograph as rg
from retrograph.cli.main import main

LOOPY = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (0, 5), (0, 0)]


def test_top_and_confidence_follow_the_exact_probabilities():
    ranks, weights = brute_force(LOOPY, lambda k: k**0.5)
    p_first = np.average(ranks == 0, 0, weights)
    best = np.argsort(-p_first)
    found = rg.roots(LOOPY, gamma=0.5, top=3)
    assert found["first_edges"].index.tolist() == best[:3].tolist()
    assert found["edge_probability"] == pytest.approx(p_first[best[:3]].sum())
    assert found["first_nodes"]["node"].iloc[0] == 0
    for confidence in (0.1, 0.5, 0.9):
        size = len(rg.roots(LOOPY, gamma=0.5, confidence=confidence)["first_edges"])
        assert p_first[best[: size - 1]].sum() < confidence <= p_first[best[:size]].sum()
    assert len(rg.roots(LOOPY, gamma=0.5, top=99)["first_edges"]) == 7


def assert_calibrated(held, stated):
    """Sets hold the truth as often as they say, within the binomial error."""
    assert stats.binomtest(int(np.sum(held)), len(held), np.mean(stated)).pvalue > 0.002


@pytest.mark.parametrize(("gamma", "b"), [(-0.5, 1), (0.5, 0.7)])
def test_sets_hold_the_origin_as_often_as_they_say(gamma, b):
    """A confidence of one half is tried too, since 60 graphs test that more sharply."""
    rows = []
    for seed in range(60):
        graph = rg.simulate(40, gamma=gamma, b=b, seed=seed)
        result = rg.infer(graph, kernel=lambda k: k**gamma, samples=600, seed=seed, jobs=1)
        root = graph.loc[graph["time"].idxmin(), "source"]
        for confidence in (0.5, 0.95):
            found = rg.roots(result, confidence=confidence, jobs=1)
            seeded = rg.roots(result, confidence=confidence, subgraph=3, jobs=1)
            for name, held, stated in (
                ("edge", graph["time"].idxmin() in found["first_edges"].index, found["edge_probability"]),
                ("node", root in found["first_nodes"]["node"].tolist(), found["node_probability"]),
                (
                    "seed",
                    (graph["time"][seeded["first_edges"].index] < 3).sum() == 3,
                    seeded["edge_probability"],
                ),
            ):
                rows.append((name, confidence, held, stated))
    for (_, confidence), group in pd.DataFrame(rows).groupby([0, 1]):
        assert group[3].min() >= confidence - 1e-9
        assert_calibrated(group[2], group[3])


def test_onion_sets_are_sized_on_model_graphs():
    graphs = [rg.simulate(200, gamma=0, b=0.8, seed=seed) for seed in range(150)]
    sized = rg.roots(graphs[0], method="onion", confidence=0.7, seed=1, jobs=1)
    size, places = len(sized["first_edges"]), []
    for seed, graph in enumerate(graphs):
        order = rg.roots(graph, method="onion", top=200, seed=seed, jobs=1)["first_edges"].index
        places.append(order.get_loc(graph["time"].idxmin()))
    assert_calibrated(np.less(places, size), sized["edge_probability"])
    assert np.mean(np.less(places, size // 3)) < 0.55
    assert sized["first_edges"]["probability"].isna().all()


def test_onion_has_no_probability_for_top_and_passes_over_self_loops():
    found = rg.roots(LOOPY, method="onion", top=6)
    assert found["edge_probability"] is None
    assert sorted(found["first_edges"].index) == [0, 1, 2, 3, 4, 5]


def test_onion_warns_where_the_model_that_sizes_its_sets_does_not_fit():
    found = rg.roots(nx.random_regular_graph(3, 100, seed=1), method="onion", seed=1, jobs=1)
    assert "does not fit" in found["warnings"][0]


@pytest.mark.parametrize("method", ["auto", "onion"])
def test_ties_fall_by_lot_and_not_by_row(method):
    found = [rg.roots(nx.star_graph(4), top=1, gamma=1, method=method, seed=seed) for seed in range(40)]
    assert len({one["first_edges"].index[0] for one in found}) == 4
    assert "ties with 3 left out" in " ".join(found[0]["notes"])


def assert_seeds_match(found, expected, draws):
    total = sum(expected.values())
    assert len(found) == min(10, len(expected))
    for pairs, share in found.itertuples(index=False):
        p = expected[frozenset(tuple(sorted(pair)) for pair in pairs)] / total
        assert abs(share - p) < 4 * np.sqrt(p / draws)


def test_seeds_match_enumeration():
    expected = Counter()
    for ranks, weight in zip(*brute_force(LOOPY, lambda k: k), strict=True):
        expected[frozenset(LOOPY[e] for e in np.flatnonzero(ranks < 3))] += weight
    found = rg.roots(LOOPY, gamma=1, subgraph=3, top=7, seed=1)
    assert_seeds_match(found["subgraphs"], expected, 1000)
    assert found["first_edges"]["probability"].sum() == pytest.approx(3)


@pytest.mark.parametrize(("shape", "like"), [("path", nx.path_graph(4)), ("star", nx.star_graph(3))])
def test_a_seed_of_known_shape_is_where_the_growth_starts(shape, like):
    """The oracle starts from each copy of the shape with equal probability, and weighs only what follows."""
    expected = Counter()
    for ranks in brute_force(LOOPY, lambda k: k)[0]:
        edges = [LOOPY[e] for e in np.argsort(ranks)]
        if nx.is_isomorphic(nx.MultiGraph(edges[:3]), nx.MultiGraph(like)):
            expected[frozenset(edges[:3]), tuple(edges[3:])] = history_weight(
                edges[3:], lambda k: k, seed_degree=np.bincount(np.ravel(edges[:3]))
            )
    by_seed = Counter()
    for (seed, _), weight in expected.items():
        by_seed[seed] += weight
    found = rg.roots(LOOPY, gamma=1, subgraph=3, shape=shape, seed=1)
    assert_seeds_match(found["subgraphs"], by_seed, 200)


def test_each_component_has_its_own_origin():
    graph = [("x", "y"), ("y", "z"), *LOOPY]
    assert rg.roots(graph, gamma=1, top=1)["first_nodes"]["node"].tolist() == [0]
    found = rg.roots(graph, gamma=1, top=1, component=1)
    assert (found["first_nodes"]["node"].tolist(), found["node_probability"]) == (["y"], pytest.approx(0.5))


def test_a_trees_own_root_is_not_given_away(tmp_path):
    (tmp_path / "tree.nwk").write_text("[&R] ((((a)b)c)d)e;")
    assert rg.roots(tmp_path / "tree.nwk", gamma=0, top=1)["first_nodes"]["node"].tolist() == ["c"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"top": 2, "confidence": 0.9}, "only one"),
        ({"top": 0}, "at least 1"),
        ({"confidence": 95}, "from 0 to 1"),
        ({"confidence": 1}, "between 0 and 1"),
        ({"component": 1}, "no component 1"),
        ({"subgraph": 8}, "smaller seed"),
        ({"shape": "star"}, "give subgraph"),
        ({"subgraph": 4, "shape": "cycle"}, "leave the shape out"),
        ({"subgraph": 2, "shape": "path", "method": "onion"}, "sampled histories"),
        ({"subgraph": 2, "method": "mcmc", "samples": 8}, "more samples"),
        ({"method": "onion", "confidence": 0.999999}, "lower one"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(rg.InputError, match=message):
        rg.roots(LOOPY, **options)


def test_a_result_is_not_inferred_again():
    with pytest.raises(rg.InputError, match="leave out gamma"):
        rg.roots(rg.infer(LOOPY, gamma=1), gamma=2)


def test_the_command(tmp_path, capsys):
    graph, nodes = str(tmp_path / "graph.csv"), str(tmp_path / "nodes.csv")
    pd.DataFrame(LOOPY, columns=["source", "target"]).to_csv(graph, index=False)
    expected = rg.roots(graph, gamma=1, top=2)
    assert main(["roots", graph, "--gamma", "1", "--top", "2", "--nodes", nodes]) == 0
    assert (
        f"The first edge is one of these 2, with probability {expected['edge_probability']:.0%}"
        in capsys.readouterr().out
    )
    np.testing.assert_allclose(
        pd.read_csv(nodes)["probability"], expected["first_nodes"]["probability"], rtol=1e-5
    )
    assert main(["roots", graph, "--method", "onion", "--top", "2", "--json"]) == 0
    assert [row["probability"] for row in json.loads(capsys.readouterr().out)["first_edges"]] == [None, None]
    assert main(["roots", graph, "--subgraph", "2", "--json"]) == 0
    assert len(json.loads(capsys.readouterr().out)["subgraphs"][0]["edges"]) == 2
    assert main(["roots", graph, "-o", graph]) == main(["roots", graph, "-o", "-", "--json"]) == 2
