"""A workbook's further sheet may be its table of nodes."""

import datetime as dt
import io

import pytest
from samples import pairs, read, said, workbook

from retrograph.io.dates.known import known_times

EDGES = [["Source", "Target"], [1, 2], [1, 3], [3, 4]]
NODES = [["Id", "Label", "Year"], [4, "Dunn", 1998], [1, "Arvo", 1992], [2, "Belk", 1994], [3, "Cort", 1996]]
YEARS = [1992, 1994, 1996, 1998]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Nodes": NODES, "Edges": EDGES},
        {"Edges": EDGES, "Nodes": NODES},
        {"About": [["Read me"]], "People": [["Staff"], [], *NODES], "Ties": [["Wer", "Wen"], *EDGES[1:]]},
    ],
)
def test_the_sheet_of_nodes_dates_them(sheets):
    data = workbook(**sheets)
    graph = read(data)
    assert pairs(graph) == [("1", "2"), ("1", "3"), ("3", "4")] and "as a table of nodes" in said(graph)
    for known, column in (("Year", None), (io.BytesIO(data), None), (io.BytesIO(data), "Year")):
        assert known_times(graph, known, column)[1].nodes.tolist() == YEARS
    assert list(read(data, node_data=io.BytesIO(data)).node_data) == ["Label", "Year"]


def test_dated_edges_go_before_dated_nodes():
    edges = [[*row, year] for row, year in zip(EDGES, ["Year", 2001, 2002, 2003], strict=True)]
    data = workbook(Nodes=NODES, Edges=edges)
    for known in ("Year", io.BytesIO(data)):
        assert known_times(read(data), known)[1].edges.tolist() == [2001, 2002, 2003]
    assert known_times(read(data), "Year_2")[1].nodes.tolist() == YEARS


def test_a_sheet_that_does_not_fit_is_passed_over():
    graph = read(workbook(Edges=EDGES, Nodes=[["name", "age"], ["x", 1], ["y", 2]], More=EDGES))
    assert graph.n_edges == 3 and not graph.node_data and "sheet was not used" in said(graph)


@pytest.mark.parametrize("skip", ["Skip", "Skip (0)", 0])
def test_nodexl_leaves_out_what_is_skipped_and_keeps_what_is_hidden(skip):
    title = [None, "Visual Properties", None, "Do Not Edit"]
    edges = [["Vertex 1", "Vertex 2", "Visibility"], [3, 4, "Hide"], [4, 5], [9, 3], [5, 9], [3, 5, skip]]
    vertices = [["Vertex", "Color", "Visibility", "ID", "Year"], [4, None, "Hide", 3, 2002]]
    vertices += [[3, None, None, 4, 2001], [5, None, "Show", 5, 2003], [9, None, skip, 6, 2004]]
    graph = read(workbook(Edges=edges, Vertices=[title, *vertices]))
    assert pairs(graph) == [("3", "4"), ("4", "5")] and "leaves out 2 edges" in said(graph)
    assert known_times(graph, "Year")[1].nodes[:3].tolist() == [2001, 2002, 2003]


def test_durations_may_exceed_a_day():
    rows = [[*row, dt.timedelta(hours=hours)] for row, hours in zip(EDGES[1:], (2, 20, 26), strict=True)]
    graph = read(workbook(Sheet=[[*EDGES[0], "elapsed"], *rows]))
    assert known_times(graph, "elapsed")[1].edges.tolist() == [7200, 72000, 93600]
