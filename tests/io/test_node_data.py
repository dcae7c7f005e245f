"""A table of nodes comes in, and the input's own columns come back in networks."""

import igraph
import networkx as nx
import pandas as pd
import pytest

import retrograph as rg
from retrograph.io.dates.known import known_times
from retrograph.io.readers.graph import read_graph

PAIRS = [(1, 2), (2, 3), (3, 4)]
AGES = {3: 30, 1: 2, 9: 90}
TABLE = pd.DataFrame({"age": AGES.values(), "node": AGES.keys()})


def ages(graph, name="age"):
    cells = pd.to_numeric(pd.Series(graph.node_data[name]), errors="coerce")
    return {node: cell for node, cell in enumerate(cells) if cell == cell}


@pytest.mark.parametrize(
    "source",
    [
        TABLE,
        TABLE.set_index("node"),
        TABLE.set_index("node")["age"].rename_axis(None),
        TABLE.to_dict("list"),
        TABLE[["node", "age"]].rename(columns={"node": "who"}),
        {"age": AGES},
        {node: {"age": age} for node, age in AGES.items()},
        "Patients\n\nwho;age\n3;30\n1;2\n9;90\n",
    ],
)
def test_rows_are_matched_by_label_and_the_rest_counted(source, tmp_path):
    if isinstance(source, str):
        (tmp_path / "nodes.csv").write_text(source)
        source = tmp_path / "nodes.csv"
    graph = read_graph(PAIRS, node_data=source)
    assert list(graph.node_data) == ["age"] and ages(graph) == {0: 2, 2: 30}
    notes = " ".join(graph.notes)
    assert "1 row whose node is not in the network ('9')" in notes and "2 nodes have no row" in notes


def test_a_column_dates_the_nodes_and_those_without_an_edge():
    graph, times = known_times(read_graph([*PAIRS, (9, None)], node_data=TABLE), "age")
    assert graph.unlinked.labels.tolist() == [9] and times.nodes[[0, 2, 4]].tolist() == [2, 30, 90]


def test_conflicts_are_refused_and_a_taken_name_is_changed():
    assert ages(read_graph(PAIRS, node_data=pd.concat([TABLE, TABLE]))) == {0: 2, 2: 30}
    for source, message in (
        (pd.concat([TABLE, TABLE.assign(age=[30, 5, 90])]), "row 5: the node '1' has another 'age'"),
        ({"x": {"age": 1}}, "no column names nodes"),
        (TABLE[["node"]], "no column beside"),
        (7, "give a path"),
    ):
        with pytest.raises(rg.InputError, match=message):
            read_graph(PAIRS, node_data=source)
    again = read_graph(read_graph(PAIRS, node_data={"age": {4: 1}}), node_data=TABLE)
    assert (ages(again), ages(again, "age_2")) == ({3: 1}, {0: 2, 2: 30})
    assert "'age' is called 'age_2'" in again.notes[-1]


def test_rows_describe_groups_unless_they_say_otherwise():
    def found(table):
        graph = read_graph(pd.DataFrame(PAIRS, columns=["film", "star"]), two_mode=True, node_data=table)
        return {(graph.labels[node], graph.is_member[node]): age for node, age in ages(graph).items()}

    assert found(TABLE) == {(1, False): 2, (3, False): 30}
    assert found(TABLE.rename(columns={"node": "star_id"})) == {(3, True): 30}
    assert found(TABLE.assign(kind=["member", "group", "group"])) == {(1, False): 2, (3, True): 30}


def test_the_inputs_columns_come_back_typed_in_every_network(tmp_path):
    (tmp_path / "e.csv").write_text(
        "source,target,time,line,km\na,b,1990,x & y,0.1234567890123456\nb,c,1995,,NA\n"
    )
    (tmp_path / "n.csv").write_text("node,zip,age,alive\na,007,41,true\nb,120,,false\n")
    rg.infer(tmp_path / "e.csv", node_data=tmp_path / "n.csv", method="onion", save=tmp_path / "r.zip")
    result = rg.load(tmp_path / "r.zip")
    with pytest.warns(UserWarning, match="'time' of the edges is called 'input_time'"):
        for name in ("a.graphml", "a.gexf", "a.nwk"):
            result.write(tmp_path / name)
        graphs = [nx.read_graphml(tmp_path / "a.graphml"), nx.read_gexf(tmp_path / "a.gexf")]
        graphs += [nx.Graph(result.snapshot(1))]
        others = [igraph.Graph.Read_GraphML(str(tmp_path / "a.graphml")), result.snapshot_igraph(1)]
    for graph in graphs:
        node, edge = graph.nodes["a"], graph.edges["a", "b"]
        assert repr([node["zip"], node["age"], node["alive"]]) == "['007', 41, True]"
        assert repr([edge["input_time"], edge["line"], edge["km"]]) == "[1990, 'x & y', 0.1234567890123456]"
        assert edge["time"] == result.edges["time"][0]
        assert "age" not in graph.nodes["b"] and "km" not in graph.edges["b", "c"]
    for graph in others:
        assert graph.vs[0]["zip"] == "007" and sorted(graph.es["input_time"]) == [1990, 1995]
    assert "zip=007:age=41:alive=true" in (tmp_path / "a.nwk").read_text()
    assert read_graph(tmp_path / "a.graphml").node_data["zip"][0] == "007"
