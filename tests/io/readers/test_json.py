"""Each dialect of JSON is read as its own program means it."""

import json

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import CASES, PATH, SAMPLES, pairs, read, read_or_refuse, said, undirected

from retrograph import InputError
from retrograph.io.readers.graph import read_graph

SEVEN = [(f"c{a}", f"c{b}") for a, b in ("12", "13", "24", "25", "36", "47")]
LINKS = [{"source": a, "target": b} for a, b in PATH]
NODES = [{"id": name} for name in "abcd"]


def read_value(value, **options):
    return read(json.dumps(value), **options)


@pytest.mark.parametrize(
    ("file", "format", "edges"),
    [
        ("vosviewer.json", "vosviewer", SEVEN),
        ("network.microbetrace", "microbetrace", SEVEN),
        ("cytoscape.cx2", "cx2", SEVEN),
        ("cytoscape_flat.json", "json", PATH[:2]),
        ("node_link_names.json", "json", [("10", "20"), ("20", "30")]),
        ("tree_data.json", "json", [("a", "b"), ("a", "c"), ("c", "d")]),
    ],
)
def test_files_whatever_their_name(file, format, edges):
    graph = read((CASES / file).read_bytes())
    assert (graph.format, pairs(graph), graph.warnings, graph.phylogeny) == (format, edges, (), False)


def test_a_number_and_its_text_are_two_nodes_only_if_both_are_declared():
    graph = read_graph(CASES / "node_link_mixed_ids.json")
    assert graph.ends.tolist() == [[0, 1], [1, 2]] and not graph.warnings
    loose = read_value({"nodes": [{"id": 1}, {"id": "2"}], "links": [{"source": "1", "target": 2}]})
    assert pairs(loose) == [("1", "2")] and not loose.warnings


@pytest.mark.parametrize(
    "write", [nx.adjacency_data, nx.cytoscape_data, lambda g: nx.node_link_data(g, edges="edges")]
)
@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_what_networkx_writes(write, kind):
    edges = [*PATH, ("a", "b"), ("d", "d")]
    graph = read_value(write(kind([(*edge, {"year": 2001}) for edge in edges])))
    assert undirected(graph) == sorted(edges) and set(graph.edge_data["year"]) == {2001}
    assert graph.direction == ("unordered" if kind is nx.MultiDiGraph else "none")


def test_tree_data_is_rooted():
    graph = read_value(nx.tree_data(nx.DiGraph(PATH), "a"))
    assert (pairs(graph), graph.root, graph.direction) == (PATH, 0, "old-to-new")


@pytest.mark.parametrize(
    "value",
    [
        {"nodes": NODES, "links": LINKS, "tree": True},
        {"nodes": NODES, "links": LINKS, "children": []},
        {"nodes": NODES, "links": [{"source": i, "target": i + 1} for i in range(3)]},
        {"nodes": NODES, "links": [{"source": {"id": a}, "target": {"id": b}} for a, b in PATH]},
        {"graph": {"nodes": {name: {} for name in "abcd"}, "edges": LINKS}},
        {"graphs": [{"edges": LINKS}, {"edges": LINKS[:1]}]},
        {"data": {"nodes": NODES, "links": LINKS}},
        [{"data": node | {"source": "UniProt"}} for node in NODES] + [{"data": link} for link in LINKS],
        [link | {"children": 2} for link in LINKS],
        [link | {"data": {"id": 1}} for link in LINKS],
    ],
)
def test_lookalikes(value):
    graph = read_value(value)
    assert pairs(graph) == PATH and not graph.warnings


def test_names_that_replace_numbers_are_said():
    nodes = [{"data": {"id": str(70 + i), "name": name}} for i, name in enumerate("ab")]
    graph = read_value({"elements": {"nodes": nodes, "edges": [{"data": {"source": "70", "target": "71"}}]}})
    assert pairs(graph) == PATH[:1] and "not by their ids" in said(graph)


def test_vosviewer_brings_strengths_and_scores():
    graph = read(SAMPLES["vosviewer"])
    assert graph.edge_data["strength"].tolist() == [4, 1, 1] and graph.direction == "none"
    assert graph.node_data["Avg. pub. year"][0] == 2001.5


@pytest.mark.parametrize("wrap", [lambda session: session, lambda session: {"session": session, "tabs": []}])
def test_microbetrace_leaves_out_hidden_links(wrap):
    nodes = [{"_id": name, "id": 0, "seq": "acgt", "onset": "2021-03-01"} for name in "abcd"]
    links = [link | {"visible": True, "directed": True} for link in LINKS]
    links.append({"source": {"_id": "a"}, "target": "d", "visible": False, "distance": 40})
    session = {"data": {"nodes": nodes, "links": links, "tree": {}}, "files": [], "network": {"nodes": nodes}}
    graph = read_value(wrap(session))
    assert (pairs(graph), graph.direction, list(graph.node_data)) == (PATH, "unordered", ["onset"])
    assert "1 link that the session hides" in said(graph)
    links[0]["bidirectional"] = True
    assert read_value(wrap(session)).direction == "none"


def test_cx2_has_aliases_defaults_and_fragments():
    graph = read(SAMPLES["cx2"])
    assert graph.edge_data["year"].tolist() == [2001, 2002, 2001] and graph.direction == "none"
    assert (
        read(SAMPLES["cx2"].replace('"year":', '"directed": {"v": true}, "year":')).direction == "unordered"
    )
    with pytest.raises(InputError, match="reports a failure"):
        read(SAMPLES["cx2"].replace('"success": true', '"success": false'))


def test_the_first_version_of_cx():
    graph = read_value(
        [
            {"numberVerification": [{"longNumber": 281474976710655}]},
            {"edges": [{"@id": 0, "s": 0, "t": 1, "i": "binds"}]},
            {"nodes": [{"@id": 0, "n": "a"}, {"@id": 1, "n": "b"}]},
            {"edgeAttributes": [{"po": 0, "n": "weight", "v": "2.5", "d": "double"}]},
        ]
    )
    assert pairs(graph) == PATH[:1] and graph.edge_data["weight"].tolist() == [2.5]


KEYS = (
    "id _id @id name nodes links edges items data tree children source target s t v a po graphs adjacency div"
)
VALUES = st.recursive(
    st.sampled_from([None, True, 0, -1, 1.5, float("nan"), 10**400, "", "a", "\ud800"]),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(KEYS.split()), inner, max_size=2)
    ),
    max_leaves=4,
)


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


@pytest.mark.parametrize("format", ["json", "auspice", "cx2", "vosviewer", "microbetrace"])
@settings(max_examples=40)
@given(data=st.data())
def test_any_value_in_any_place_is_read_or_refused(format, data):
    value = json.loads(SAMPLES[format])
    holder, key = data.draw(st.sampled_from(list(places(value))))
    if isinstance(holder, dict) and data.draw(st.booleans()):
        key = data.draw(st.sampled_from(KEYS.split()))
    holder[key] = data.draw(VALUES)
    read_or_refuse(json.dumps(value))


def test_a_cx_collection_gives_one_of_its_networks():
    ends = {11: (1, 2), 12: (2, 3), 13: (1, 3), 14: (3, 4)}
    parts = [{"@id": 101, "nodes": [1, 2, 3], "edges": [11, 12]}, {"@id": 102, "nodes": [1, 3, 4]}]
    years = [{"po": 3, "n": "year", "v": 2000 + s % 100, "s": s} for s in (101, 102)]
    aspects = {
        "nodes": [{"@id": i, "n": name} for i, name in enumerate("abcd", 1)],
        "edges": [{"@id": i, "s": s, "t": t} for i, (s, t) in ends.items()],
        "cySubNetworks": [{"@id": 7}, *parts, {"@id": 103, "nodes": "all", "edges": "all"}],
        "cyNetworkRelations": [{"c": 101, "name": "liver"}, {"p": 101, "c": 7, "r": "view"}],
        "networkAttributes": [{"n": "name", "v": "kidney", "s": 102}],
        "nodeAttributes": [*years, {"po": [1, 3], "n": "year", "v": 1999}],
    }
    text = json.dumps([{"metaData": []}, *({name: own} for name, own in aspects.items())])
    for tree, edges, year in ((None, "ab bc", 2001), ("kidney", "ac cd", 2002), (3, "ab bc ac cd", 1999)):
        graph = read(text, tree=tree)
        assert " ".join(map("".join, pairs(graph))) == edges and not graph.warnings
        assert graph.node_data["year"][graph.labels == "c"] == year and "no edge" not in said(graph)
    assert "3 networks: the first ('liver') was read; --tree" in said(read(text))
