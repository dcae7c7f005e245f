"""Files that are two-mode data with no option."""

import pytest
from samples import CASES, pairs, read, said

import retrograph as rg


def test_hif_is_groups_and_members():
    graph = read((CASES / "hypergraph.hif.json").read_text())
    assert (graph.two_mode, graph.n_nodes, graph.n_edges, pairs(graph)[0]) == (True, 10, 10, ("e1", "n1"))


def test_an_edge_and_a_node_of_hif_may_share_an_id():
    graph = read(
        '{"network-type": "directed", "edges": [{"edge": 1, "attrs": {"year": 2001}}],'
        '"nodes": [{"node": 9}],'
        '"incidences": [{"edge": 1, "node": 1, "weight": 3}, {"edge": 1, "node": 2}, {"edge": 2, "node": 1}]}'
    )
    assert pairs(graph) == [("1", "1"), ("1", "2"), ("2", "1")] and graph.n_nodes == 4
    assert graph.node_data["year"][graph.ends[0, 0]] == 2001 and graph.edge_data["weight"][0] == 3
    with pytest.raises(rg.InputError, match=r'incidence 1 .* lacks its "node"'):
        read('{"incidences": [{"edge": 1}]}')


@pytest.mark.parametrize(("corner", "rows"), [("", 6), ("name", 6), ("", 4)])
def test_a_matrix_with_two_kinds_of_names_has_two_modes(corner, rows):
    lines = (CASES / "two_mode_named.csv").read_text().splitlines()[: rows + 1]
    graph = read(corner + "\n".join(lines))
    assert (graph.two_mode, graph.n_nodes, pairs(graph)[0]) == (True, rows + 4, ("Arvo", "choir"))
    assert graph.n_edges == "".join(lines).count("1") and "bipartite" in said(graph)


def test_margins_that_may_be_two_spellings_are_refused():
    with pytest.raises(rg.InputError, match="--format matrix"):
        read(",A,B,C,D\nArvo,0,1,0,0\nBelk,1,0,1,0\nCort,0,1,0,1\nDunn,0,0,1,0\n")
