"""Tables as people export them, and the objects that they hold in Python."""

from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import retrograph as rg

CASES = Path(__file__).parents[1] / "cases"
SEVEN = [f"c{i}" for i in range(1, 8)]


def read(source, **options):
    return rg.infer(CASES / source if isinstance(source, str) else source, method="onion", **options)


def remarks(result):
    return " ".join(result.summary["notes"] + result.summary["warnings"])


def pairs(result):
    return {frozenset(ends) for ends in result.edges[["source", "target"]].to_numpy()}


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("zero", ["0"]),
        ("minus_one", ["-1"]),
        ("imported", ["Imported"]),
        ("na", ["NA"]),
        ("unknown", ["unknown", "?"]),
    ],
)
def test_no_infector_is_no_node(name, spellings):
    result = read(f"no_infector_{name}.csv")
    assert [result.summary[key] for key in ("nodes", "edges", "components")] == [8, 5, 3]
    assert all(word in remarks(result) and word not in set(result.nodes["node"]) for word in spellings)


def test_a_case_named_zero_stays_a_case():
    table = pd.DataFrame({"case": list("01234"), "infector": [None, "0", "0", "0", "1"]})
    assert read(table).summary["edges"] == 4


@pytest.mark.parametrize(
    ("name", "nodes", "joined"),
    [("comma", 7, ["16 12", "16 15"]), ("semicolon", 6, ["c4 c2", "c4 c3", "c6 c4", "c6 c5"])],
)
def test_several_ids_in_a_cell(name, nodes, joined):
    result = read(f"several_ids_{name}.csv")
    assert [result.summary[key] for key in ("nodes", "edges", "components")] == [nodes, 7, 1]
    assert {frozenset(pair.split()) for pair in joined} <= pairs(result)
    assert "--split" in remarks(result)
    assert read(f"several_ids_{name}.csv", split="none").summary["edges"] < 7


@pytest.mark.parametrize(
    "name",
    [
        "wide_source_is_setting.csv",
        "wide_row_id.csv",
        "wide_from_to_dates.csv",
        "nodexl.xlsx",
        "netzschleuder.csv.zip",
        "cytoscape_edge_table.csv",
    ],
)
def test_the_ends_are_found(name):
    result = read(name)
    assert sorted(result.nodes["node"]) == SEVEN
    assert result.summary["edges"] == 6


def test_string_lists_each_pair_twice():
    result = read("string_export.tsv")
    assert sorted(result.nodes["node"]) == [f"G{i}" for i in range(1, 7)]
    assert result.summary["edges"] == 6


def test_an_adjacency_list_with_semicolons():
    result = read("adjacency_semicolon.csv", format="adjlist")
    assert (sorted(result.nodes["node"]), result.summary["edges"]) == ([*SEVEN, "c8"], 7)


@pytest.mark.parametrize(
    ("name", "repeats", "count"),
    [
        ("repeated_pairs.csv", "merge", 5),
        ("repeated_first_undated.csv", "merge", 5),
        ("mirrored_pairs.csv", "auto", 4),
    ],
)
def test_merged_rows_take_their_earliest_date(name, repeats, count):
    edges = rg.infer(CASES / name, repeats=repeats, known="year", seed=1).edges
    first = edges.loc[edges["time"].idxmin()]
    assert (len(edges), {first["source"], first["target"]}, first["date"]) == (count, {"c1", "c2"}, 2001)


@pytest.mark.parametrize(
    "view",
    [
        lambda graph: graph.edges,
        lambda graph: graph.edges(),
        lambda graph: graph.edges(data=True),
        lambda graph: graph.edges.data("weight"),
        lambda graph: graph.adj,
        lambda graph: graph.subgraph(graph),
        lambda graph: nx.MultiGraph(graph).edges(keys=True, data=True),
        lambda graph: nx.DiGraph(graph.edges).in_edges,
        lambda graph: nx.to_pandas_edgelist(graph).to_dict("list"),
    ],
)
def test_every_view_of_a_graph_is_that_graph(view):
    graph = nx.karate_club_graph()
    assert pairs(read(view(graph))) == set(map(frozenset, graph.edges))


@pytest.mark.parametrize(
    ("header", "direction"),
    [
        ("citing,cited", "new-to-old"),
        ("infector,infectee", "old-to-new"),
        ("parent,child", "old-to-new"),
        ("source,target", "none"),
    ],
)
def test_only_a_header_with_a_meaning_gives_a_direction(header, direction):
    table = pd.DataFrame([(0, 1), (0, 2), (1, 3)], columns=header.split(","))
    assert rg.infer(table, seed=1).summary["direction"] == direction
    assert rg.infer(table, direction="none", seed=1).summary["evidence"] == []


@pytest.mark.parametrize("bad", [-1, "many"])
def test_a_weight_that_is_no_count_is_refused(bad):
    table = pd.DataFrame({"source": [0, 0, 1], "target": [1, 2, 2], "calls": [3, bad, 1]})
    with pytest.raises(rg.InputError, match="calls"):
        rg.infer(table, weight="calls")


def test_spaces_in_the_header_of_cytoscapes_table_change_nothing(tmp_path):
    header, rows = (CASES / "cytoscape_edge_table.csv").read_text().split("\n", 1)
    (tmp_path / "t.csv").write_text(header.replace('",', ' ",') + "\n" + rows)
    assert pairs(read(tmp_path / "t.csv")) == pairs(read("cytoscape_edge_table.csv"))


def test_a_tab_after_each_row_of_string_changes_nothing(tmp_path):
    (tmp_path / "t.tsv").write_text((CASES / "string_export.tsv").read_text().replace("\n", "\t\n"))
    assert pairs(read(tmp_path / "t.tsv")) == pairs(read("string_export.tsv"))


def test_a_padded_adjacency_list_is_not_cut_short_in_silence(tmp_path):
    (tmp_path / "t.csv").write_text("c1,c2,c3\nc2,c4,c5\nc3,c6,\nc5,c7,\n")
    assert "--format adjlist" in remarks(read(tmp_path / "t.csv"))
    (tmp_path / "t.csv").write_text("c1,c2,home\nc2,c4,work\nc3,c6,\nc4,c7,\n")
    assert "--format adjlist" not in remarks(read(tmp_path / "t.csv"))


def test_from_and_to_that_may_be_day_numbers_are_doubted():
    days = pd.Series([44256, 44258, 44260, 44261, 44263, 44264])
    table = pd.DataFrame({"host": SEVEN[:6], "guest": SEVEN[1:], "from": days, "to": days + 2})
    assert "--columns host,guest" in remarks(read(table))
    assert "--columns" not in remarks(read(table.drop(columns="guest")))


def test_a_case_and_its_related_cases_are_the_ends():
    result = read("linelist_related_cases.csv", missing="NA")
    assert (result.summary["nodes"], result.summary["edges"], len(pairs(result))) == (11, 12, 8)
    assert "'Cluster links' were left out" in remarks(result)


def test_none_is_no_infector_without_a_header():
    result = read("no_infector_none_headerless.tsv")
    assert sorted(result.nodes["node"]) == [f"k{i}" for i in (1, 2, 4, 5, 6, 7, 8)]
    assert result.summary["edges"] == 5 and "'None' has no row of its own" in remarks(result)


@pytest.mark.parametrize("between", [" ", ","])
def test_tuples_are_names(between, tmp_path):
    text = (CASES / "nx_tuples.edgelist").read_text().replace(") ", f"){between}")
    (tmp_path / "t").write_text(text)
    result = read(tmp_path / "t")
    assert (result.summary["nodes"], result.summary["edges"]) == (7, 7)
    assert frozenset(["(0, 1)", "(0, 2)"]) in pairs(result)
