"""Objects that declare groups and their members are two-mode data with no option."""

import io

import igraph
import networkx as nx
import pytest
from samples import pairs, said

import retrograph as rg
from retrograph.io.dates.known import known_times
from retrograph.io.readers.graph import read_graph

GROUPS = {"p": [1, 2, 3], "q": [3, 4], "r": [4, 5]}
PAIRS = [(group, member) for group, members in GROUPS.items() for member in members]


def bipartite(kind=nx.Graph):
    graph = kind()
    graph.add_nodes_from(range(1, 6), bipartite=1)
    graph.add_nodes_from(GROUPS, bipartite=0)
    graph.add_edges_from(PAIRS)
    return graph


def typed():
    graph = igraph.Graph.TupleList(PAIRS)
    graph.vs["type"] = [name not in GROUPS for name in graph.vs["name"]]
    return graph


@pytest.mark.parametrize(
    "make",
    [
        bipartite,
        lambda: bipartite(nx.DiGraph),
        typed,
        lambda: pytest.importorskip("xgi").Hypergraph(GROUPS),
        lambda: pytest.importorskip("xgi").SimplicialComplex(GROUPS),
        lambda: pytest.importorskip("xgi").DiHypergraph({k: (own[:1], own[1:]) for k, own in GROUPS.items()}),
        lambda: pytest.importorskip("hypernetx").Hypergraph(GROUPS),
    ],
)
def test_two_kinds_are_found(make):
    graph = read_graph(make())
    assert graph.two_mode and sorted(pairs(graph)) == PAIRS and "two_mode=False" in said(graph)
    plain = read_graph(make(), two_mode=False)
    assert not plain.two_mode and (plain.n_nodes, plain.n_edges) == (8, 7)


def test_a_hyperedge_and_a_node_of_one_id_stay_apart_with_their_attributes():
    source = pytest.importorskip("xgi").Hypergraph([[0, 1], [1, 2]])
    source.set_edge_attributes({0: 2001, 1: 2005}, "year")
    graph, times = known_times(read_graph(source), "year")
    assert graph.n_nodes == 5 and times.of_edges(graph).tolist() == [2001, 2001, 2005, 2005]


def test_other_graphs_keep_one_mode():
    within, unmarked, both_ways = bipartite(), bipartite(), bipartite(nx.DiGraph)
    within.add_edge(1, 2)
    unmarked.add_edge("p", 6)
    both_ways.add_edge(5, "p")
    worded = bipartite()
    nx.set_node_attributes(
        worded, {node: "top" if node in GROUPS else "bottom" for node in worded}, "bipartite"
    )
    assert not any(read_graph(source).two_mode for source in (within, unmarked, both_ways, worded))
    for options in ({"direction": "old-to-new"}, {"several_parents": "all"}):
        graph = read_graph(bipartite(), **options)
        assert not graph.two_mode and "two_mode=True" in " ".join(graph.hints)


@pytest.mark.parametrize(
    ("known", "two_mode"),
    [
        ({"p": 2001, "r": 2003}, True),
        ({("p", 1): 2001, ("p", 2): 2001, (5, "r"): 2003}, True),
        ({("p", 1): 2001, ("p", 2): 2002}, False),
        ({1: 2001, 5: 2003}, False),
        ({"p": 2001, 5: 2003}, False),
        (io.StringIO("node,time\np,2001\nr,2003\n"), True),
    ],
)
def test_dates_that_are_not_the_groups_keep_one_mode(known, two_mode):
    assert known_times(read_graph(bipartite()), known)[0].two_mode == two_mode


def test_node_data_describes_both_kinds_and_the_result_is_saved(tmp_path):
    ages = {"age": {1: 30, 2: 40}}
    rg.infer(bipartite(), method="onion", node_data=ages, save=tmp_path / "run.zip")
    graph = rg.load(tmp_path / "run.zip")._graph
    assert graph.two_mode and graph.node_data["age"][:2].tolist() == [30, 40]


@pytest.mark.parametrize("options", [{}, {"root": 3}])
def test_what_two_mode_data_refuses_keeps_one_mode(options):
    result = rg.infer(bipartite(), seed=1, jobs=1, gamma=0, **options)
    assert "kind" not in result.nodes and "two_mode=True" in " ".join(result.summary["evidence_left"])
