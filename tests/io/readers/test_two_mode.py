"""Groups and their members, from reading to writing. Both kinds are numbered from 1 throughout."""

import json
import zipfile

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import retrograph as rg
from retrograph.io.dates.known import known_times
from retrograph.io.dates.matching import Names
from retrograph.io.readers.graph import find_node, read_graph

PAIRS = [(1, 1), (1, 2), (2, 1), (2, 3), (3, 3), (3, 4), (3, 5), (4, 1)]
YEARS = {1: 2001, 2: 2002, 3: 2004, 4: 2008}
ROWS = "".join(f"{group},{member}\n" for group, member in PAIRS)
TICKS = np.array([[(group, member) in PAIRS for member in range(1, 6)] for group in YEARS], int)
FRAME = pd.DataFrame(PAIRS, columns=["paper", "author"])


def written(folder, text, name="in.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def pairs_of(graph, shift=0):
    assert graph.two_mode and graph.direction == "none" and graph.n_nodes == 9 and not graph.warnings
    assert not graph.is_member[graph.ends[:, 0]].any()
    return sorted((int(a) + shift, int(b) + shift) for a, b in graph.labels[graph.ends])


def declared(**attribute):
    """With the members first, so that the order of the ends says nothing."""
    ((name, (group, member)),) = attribute.items()
    graph = nx.Graph()
    graph.add_nodes_from((f"m{i}", {name: member}) for i in range(1, 6))
    graph.add_nodes_from((f"g{i}", {name: group}) for i in YEARS)
    graph.add_edges_from((f"g{a}", f"m{b}") for a, b in PAIRS)
    return graph


def dated(known, source=FRAME):
    graph, times = known_times(read_graph(source, two_mode=True), known)
    assert not times.on_edges and np.isnan(times.nodes[graph.is_member]).all()
    found = {int(a): b for a, b in zip(graph.labels, times.nodes, strict=True) if not np.isnan(b)}
    return found, " ".join(times.notes), " ".join(graph.warnings)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (ROWS, {}),
        ("commit,file\n" + ROWS, {}),
        ("year,paper,venue,author\n" + "".join(f"{YEARS[a]},{a},x,{b}\n" for a, b in PAIRS), {}),
        ("paper,authors\n1,1;2\n2,1; 3\n3,3;4;5\n4,1\n", {"split": ";"}),
        ("1 1 2\n2 1 3\n3 3 4 5\n4 1\n", {"format": "adjlist"}),
        ("% bip unweighted\n" + ROWS.replace(",", " "), {}),
        ("".join(" ".join(map(str, row)) + "\n" for row in TICKS), {}),
        (pd.crosstab(FRAME["paper"], FRAME["author"]).to_csv(), {}),
        ("%%MatrixMarket matrix coordinate pattern general\n4 5 8\n" + ROWS.replace(",", " "), {}),
        (
            "*Vertices 9 4\n"
            + "".join(f'{i} "{label}"\n' for i, label in enumerate("123412345", 1))
            + "*Edges\n"
            + "".join(f"{b + 4} {a}\n" for a, b in PAIRS),
            {},
        ),
    ],
)
def test_every_kind_of_file_gives_the_same_graph(tmp_path, text, options):
    assert pairs_of(read_graph(written(tmp_path, text), two_mode=True, **options)) == PAIRS


def test_python_objects_give_the_same_graph():
    lists = FRAME.groupby("paper")["author"].apply(list).to_dict()
    for source in (PAIRS, FRAME, FRAME.to_dict("list"), lists, pd.crosstab(FRAME["paper"], FRAME["author"])):
        assert pairs_of(read_graph(source, two_mode=True)) == PAIRS
    for source in (TICKS, sparse.csr_array(TICKS)):
        assert pairs_of(read_graph(source, two_mode=True), shift=1) == PAIRS


def test_declared_nodes_get_their_kind_from_an_attribute_or_from_the_arcs():
    named = [(f"g{a}", f"m{b}") for a, b in PAIRS]
    typed = igraph.Graph.from_networkx(declared(type=(False, True)), "name")
    mutual = declared(kind=("film", "star")).to_directed()
    for source in (declared(bipartite=(0, 1)), mutual, typed, nx.DiGraph(named)):
        graph = read_graph(source, two_mode=True)
        assert sorted(map(tuple, graph.labels[graph.ends])) == named and graph.direction == "none"


def test_what_cannot_be_two_mode_is_refused():
    mixed = declared(bipartite=(0, 1))
    mixed.add_edge("m1", "m2")
    for source, options, message in (
        (nx.Graph([("a", "x"), ("b", "x")]), {}, "which nodes are groups"),
        (nx.DiGraph([("a", "b"), ("b", "c")]), {}, "which nodes are groups"),
        (mixed, {}, "'m1', 'm2'.*the same 'bipartite'"),
        (PAIRS, {"direction": "old-to-new"}, "--direction is for arcs"),
    ):
        with pytest.raises(rg.InputError, match=message):
            read_graph(source, two_mode=True, **options)


def test_only_members_are_split_and_only_when_asked():
    rows = [("A; b", "x;y"), ("x;y", "y")]
    graph = read_graph(rows, two_mode=True, split=";")
    assert graph.labels[graph.ends].tolist() == [["A; b", "x"], ["A; b", "y"], ["x;y", "y"]]
    assert "--split ';'" in read_graph(rows, two_mode=True).warnings[0]


@pytest.mark.parametrize("header", ["", "paper,authors\n"])
def test_the_mark_between_members_is_not_taken_for_the_delimiter(tmp_path, header):
    path = written(tmp_path, header + "P1,Ann;Bo\nP2,Ann;Cy\nP3,Cy;Di\nP4,Di;Bo\n")
    graph = read_graph(path, two_mode=True, split=";")
    assert graph.n_edges == 8 and set(graph.labels[graph.is_member]) == {"Ann", "Bo", "Cy", "Di"}


def test_repeats_missing_members_and_many_networks():
    rows = [*PAIRS, (1, 2), (5, "NA")]
    graph = read_graph(rows, two_mode=True, repeats="merge", missing="NA")
    assert pairs_of(graph) == PAIRS and graph.weights.tolist() == [1, 2, 1, 1, 1, 1, 1, 1]
    assert "1 node has no edge and was left out." in graph.notes
    twice = read_graph(pd.concat([FRAME.assign(field=name) for name in "ab"]), two_mode=True, by="field")
    times = known_times(twice, pd.DataFrame({"field": ["b"], "paper": [2], "year": [2000]}))[1]
    (node,) = np.flatnonzero(times.nodes == 2000)
    assert (twice.n_nodes, twice.labels[node], twice.groups.of_node[node]) == (18, 2, 1)
    assert not twice.is_member[node]


def test_a_table_that_looks_two_mode_is_pointed_out_and_read_as_before():
    merged = read_graph(FRAME[["author", "paper"]])
    assert merged.n_nodes == 5 and "--two-mode --columns paper,author" in merged.warnings[0]
    assert "--columns paper,author" in read_graph(FRAME[["author", "paper"]], two_mode=True).warnings[0]
    assert "--two-mode" in " ".join(read_graph([(f"p{i // 2}", f"a{i % 7}") for i in range(30)]).hints)
    assert "--two-mode" not in " ".join(read_graph([(i // 2, i + 1) for i in range(30)]).hints)


def test_dates_belong_to_groups():
    by_edge = FRAME.assign(year=FRAME["paper"].map(YEARS))
    tables = [pd.DataFrame(YEARS.items(), columns=[key, "year"]) for key in ("node", "paper", "group")]
    for known in (YEARS, *tables, by_edge, by_edge[["author", "year", "paper"]]):
        assert dated(known)[::2] == (YEARS, "")
    assert dated("year", by_edge)[0] == YEARS
    assert dated({(2, 1): 1990, (3, 5): 1995})[0] == {2: 1990, 3: 1995}
    found, _, warning = dated({(1, 1): 2003, (1, 2): 2001})
    assert found == {1: 2001} and "1 group disagree on the date ('1')" in warning


def test_dates_of_members_are_left_out_or_refused():
    kinds = pd.DataFrame({"node": [1, 1], "time": [2001, 1950], "kind": ["group", "member"]})
    for known in ({1: 2001, 5: 1950}, kinds):
        found, notes, _ = dated(known)
        assert found == {1: 2001} and "1 row of members" in notes
    with pytest.raises(rg.InputError, match="dates belong to groups"):
        dated(pd.DataFrame({"author": [1, 2], "year": [1950, 1960]}))


def test_nodes_and_edges_are_found_by_their_kind():
    graph = read_graph(PAIRS, two_mode=True)
    assert [find_node(graph, "group:2"), find_node(graph, 1, "member")] == graph.ends[2].tolist()
    assert find_node(graph, 5) == graph.ends[6, 1]
    with pytest.raises(rg.InputError, match="group:1 or member:1"):
        find_node(graph, 1)
    names = Names(graph)
    found = names.find_edges(read_graph([(2, 1), (1, 4), (5, 3)], two_mode=True))
    assert [np.flatnonzero(names.of_edge == key).tolist() for key in found] == [[2], [], []]


@pytest.fixture(scope="module")
def result():
    return rg.infer(FRAME, two_mode=True, known=YEARS, method="onion", seed=1)


def test_outputs_keep_the_kinds_apart(result, tmp_path):
    nodes = result.nodes
    assert nodes.columns[-1] == "kind" and sorted(nodes.query("kind == 'group'")["node"]) == list(YEARS)
    for name, read in (("a.graphml", nx.read_graphml), ("a.gexf", nx.read_gexf)):
        result.write(tmp_path / name)
        graph = read(tmp_path / name)
        assert len(graph) == 9 and graph.has_edge("group:2", "member:1")
        assert graph.nodes["member:1"]["kind"] == "member" and graph.nodes["member:1"]["label"] == "1"
    assert pairs_of(read_graph(tmp_path / "a.gexf", two_mode=True)) == PAIRS
    assert len(result.snapshot(1)) == 9
    result.report(tmp_path / "a.html")
    assert '"member:1"' in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_a_saved_result_is_two_mode_still(result, tmp_path):
    result.save(tmp_path / "a.zip")
    loaded = rg.load(tmp_path / "a.zip")
    pd.testing.assert_frame_equal(loaded.nodes, result.nodes)
    assert pairs_of(loaded._graph) == PAIRS and loaded._graph.headings == ("paper", "author")
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        assert json.loads(archive.read("retrograph.json"))["format_version"] == 3


def test_an_edge_is_scored_by_the_date_of_its_group(result, tmp_path):
    result.write(tmp_path / "edges.csv")
    named = result.edges.assign(target=[f"m{member}" for _, member in PAIRS])
    expected = rg.score(result, FRAME.assign(time=FRAME["paper"].map(YEARS)))["correlation"]
    for edges, options in (
        (result, {}),
        (tmp_path / "edges.csv", {}),
        (result.edges, {"two_mode": True}),
        (named, {}),
    ):
        scores = rg.score(edges, YEARS, **options)
        assert scores["scored_edges"] == 8 and scores["correlation"] == pytest.approx(expected)
    assert rg.score(result, YEARS, exclude={(3, 4): 2004})["scored_edges"] == 5
