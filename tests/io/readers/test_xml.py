"""Times, defaults and dialects of GEXF, GraphML and XGMML."""

import igraph
import numpy as np
import pytest
from samples import CASES, PATH, SAMPLES, pairs, read

from retrograph import InputError
from retrograph.io.dates.known import known_times
from retrograph.io.readers.graph import read_graph


@pytest.mark.parametrize(
    ("file", "column"),
    [
        ("timestamps.gexf", "timestamp"),
        ("timestamps.gexf", "start"),
        ("timestamp_lists.gexf", "timestamps"),
        ("spells_unsorted.gexf", "start"),
        ("key_default.graphml", "year"),
    ],
)
def test_dates_of_edges(file, column):
    graph = read_graph(CASES / file)
    assert pairs(graph) == PATH and graph.edge_data[column].tolist() == [2001, 2002, 2003]


@pytest.mark.parametrize(
    ("head", "body", "start"),
    [
        ('intervals="&lt;[10, 12]; (9.0, 9.5]&gt;"', "", 9),
        ('timestamps="&lt;[2021-04-01, 2021-03-01]&gt;"', "", "2021-03-01"),
        ('startopen="3"', "", 3),
        ('start="5"', '<spells><spell start="-4"/></spells>', -4),
        ("", '<slices><slice start="7"/><slice start="6"/></slices>', 6),
        (
            "",
            '<spells><spell start="2021-03-01T09:00Z"/><spell start="2021-03-01T10:00+02:00"/></spells>',
            "2021-03-01T10:00+02:00",
        ),
        ("", '<spells><spell start="5"/><spell end="2"/></spells>', None),
        ('intervals="&lt;[-Infinity, 2]; [5, 6]&gt;"', "", None),
    ],
)
@pytest.mark.parametrize("tag", ["node", "edge"])
def test_what_exists_at_several_times_starts_at_the_earliest(tag, head, body, start):
    element = f'<{tag} id="a" source="a" target="b" {head}>{body}</{tag}>'
    other = '<edge source="a" target="b"/>' * (tag == "node")
    graph = read(f"<gexf><graph><{tag}s>{element}</{tag}s><edges>{other}</edges></graph></gexf>")
    assert getattr(graph, f"{tag}_data").get("start", [None])[0] == start


def test_gexf_defaults_changing_values_and_the_weight_that_gephi_leaves_out():
    text = SAMPLES["gexf"].replace('type="long"/>', "><default>7</default></attribute>")
    text = text.replace('value="1"/>', 'value="2" start="10"/><attvalue for="0" value="1" start="9"/>')
    graph = read(text.replace('target="3"', 'target="3" weight="4"'))
    assert graph.edge_data["time"].tolist() == [1, 7, 7] and graph.edge_data["weight"].tolist() == [1, 1, 4]


def test_graphml_defaults_apply_to_their_own_kind_as_in_igraph(tmp_path):
    keys = "".join(
        f'<key id="{kind}" for="{kind}" attr.name="of_{kind}" attr.type="int"><default> 5 </default></key>'
        for kind in ("node", "edge", "graph")
    )
    (path := tmp_path / "graph").write_text(SAMPLES["graphml"].replace("<key", keys + "<key"))
    ours, theirs = read_graph(path), igraph.Graph.Read_GraphML(str(path))
    np.testing.assert_equal(dict(ours.edge_data), {name: theirs.es[name] for name in theirs.es.attributes()})
    assert list(ours.node_data) == ["of_node"] and ours.node_data["of_node"].tolist() == theirs.vs["of_node"]


def test_a_nested_graph_has_its_own_direction():
    inner = '<node id="a"><graph edgedefault="undirected"><edge source="b" target="c"/></graph></node>'
    graph = read(
        f'<graphml><graph edgedefault="directed">{inner}<edge source="a" target="b"/></graph></graphml>'
    )
    assert graph.direction == "none" and "Only 1 of the 2" in " ".join(graph.hints)


def test_xgmml():
    graph = read_graph(CASES / "cytoscape.xgmml")
    assert (graph.format, graph.direction, graph.n_nodes) == ("xgmml", "unordered", 7)
    assert pairs(graph) == [(f"c{a}", f"c{b}") for a, b in ("12", "13", "24", "25", "36", "47")]


def test_xgmml_with_groups_lists_and_graphics():
    graph = read(SAMPLES["xgmml"])
    assert pairs(graph) == PATH and graph.direction == "none" and not graph.warnings
    assert list(graph.edge_data) == ["year"] and graph.edge_data["year"][0] == 2001


@pytest.mark.parametrize(
    "doctype", ['[<!ENTITY b "x">]', 'PUBLIC "-//John Punin//DTD graph description//EN" "x.dtd"']
)
def test_xgmml_entities_are_refused(doctype):
    text = f'<!DOCTYPE graph {doctype}><graph><edge source="a&b;" target="&lt;"/></graph>'
    with pytest.raises(InputError, match="XML entity 'b'"):
        read(text)
    if "ENTITY" not in doctype:
        assert pairs(read(text.replace("&b;", "") + "<!-- &c; -->")) == [("a", "<")]


@pytest.mark.parametrize(
    ("zone", "written", "utc"),
    [
        ("America/Los_Angeles", 'start="2021-01-15T09:00:00"', "2021-01-15T17:00"),
        ("America/Los_Angeles", 'timestamp="2021-07-15T09:00:00.000"', "2021-07-15T16:00"),
        ("America/Los_Angeles", 'start="2021-01-15T09:00:00.000Z"', "2021-01-15T09:00"),
        ("America/Los_Angeles", 'start="2021-01-15"', "2021-01-15"),
        ("+05:30", 'start="2021-01-15T09:00:00"', "2021-01-15T03:30"),
        (
            "GMT-2",
            'timestamps="&lt;[2021-01-15T09:00:00, 2021-01-15T10:00:00+00:00]&gt;"',
            "2021-01-15T10:00",
        ),
        ("UTC", 'start="2021-01-15T09:00:00"', "2021-01-15T09:00"),
        ("Mars/Olympus", 'start="2021-01-15T09:00:00"', "2021-01-15T09:00"),
    ],
)
def test_the_time_zone_of_a_gexf_graph_holds_for_times_that_state_none(zone, written, utc):
    text = SAMPLES["gexf"].replace("<graph>", f'<graph timezone="{zone}">')
    for edge in (f" {written}/>", f"><spells><spell {written}/></spells></edge>"):
        graph = read(text.replace('target="3"/>', f'target="3"{edge}'))
        times = known_times(graph, "start")[1]
        assert times.to_units(times.edges)[2] == np.datetime64(utc)
        assert any("time zone" in warning for warning in graph.warnings) == zone.startswith("Mars")
