"""Tables that are Python objects give what their files give."""

import io

import pandas as pd
import pyarrow as pa
import pytest
from samples import pairs, read, said, undirected

import retrograph as rg
from retrograph.io.dates.known import known_times
from retrograph.io.readers.graph import read_graph

A, B, C, D = (2**60 + k for k in (1, 2, 3, 4))
LINKS = [(A, B), (A, C), (B, D)]
MATRIX = [[0, 1, 0, 0, 0], [1, 0, 1, 1, 0], [0, 1, 0, 0, 0], [0, 1, 0, 0, 1], [0, 0, 0, 1, 0]]
NAMES = list("abcde")


def polars(columns):
    return pytest.importorskip("polars").DataFrame(columns)


def records(columns):
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def nullable(columns):
    return pd.DataFrame({name: pd.array(cells, "Int64") for name, cells in columns.items()})


TABLES = [dict, records, nullable, pa.table, pa.record_batch, polars, lambda own: polars(own).lazy()]


@pytest.mark.parametrize("make", TABLES)
def test_long_ids_beside_a_null_stay_exact(make):
    table = make({"node": [None, D, B, A], "year": [1990, 2004, 2002, 2001]})
    graph = read_graph(make({"source": [None, A, A, B], "target": [A, B, C, D]}), node_data=table)
    assert pairs(graph) == LINKS
    for known in (table, "year"):
        nodes = known_times(graph, known)[1].nodes
        assert pd.Series(nodes, graph.labels).dropna().to_dict() == {A: 2001, B: 2002, D: 2004}
    edges = make({"source": [None, B, A], "target": [A, D, C], "time": [1, 3, 2]})
    assert known_times(graph, edges)[1].edges[1:].tolist() == [2, 3]


def test_ids_that_pandas_has_rounded_are_pointed_out():
    frame = pd.DataFrame({"source": [None, A, A, B], "target": [A, B, C, D]})
    assert "may have merged nodes" in said(read_graph(frame))
    assert "merged" not in said(read_graph(frame.iloc[1:].assign(source=[A, A, B], size=1e20)))


@pytest.mark.parametrize("make", [pa.table, polars])
def test_score_takes_other_tables(make):
    edges = make({"source": [A, A, B], "target": [B, C, D], "time": [0, 1, 2]})
    truth = make({"node": [None, A, B, C, D], "time": [9, 1, 2, 3, 4]})
    assert rg.score(edges, truth, t_min=(), widths=())["pair_accuracy"] == 1


@pytest.mark.parametrize("make", [lambda own: own, pa.table, lambda own: own.to_dict("list")])
def test_a_matrix_with_names_on_one_margin_or_in_a_column(make):
    frame = pd.DataFrame(MATRIX, columns=NAMES)
    written = pd.read_csv(io.StringIO(frame.set_axis(NAMES).to_csv()))
    for source in (frame, frame.astype(bool), written, written.rename(columns={"Unnamed: 0": "id"})):
        assert undirected(read_graph(make(source))) == [("a", "b"), ("b", "c"), ("b", "d"), ("d", "e")]


@pytest.mark.parametrize("first", [0, 1])
def test_a_matrix_with_numbers_down_and_their_text_across(first):
    index = range(first, first + 5)
    graph = read_graph(pd.DataFrame(MATRIX, index, list(map(str, index))))
    assert undirected(graph) == [(a + first, b + first) for a, b in [(0, 1), (1, 2), (1, 3), (3, 4)]]


@pytest.mark.parametrize("options", [{}, {"format": "matrix"}, {"two_mode": True}])
def test_an_oblong_matrix_gives_what_its_file_gives(options):
    def outcome(reader, source):
        try:
            return pairs(reader(source, **options))
        except rg.InputError as error:
            return str(error).partition(": ")[2]

    frame = pd.DataFrame(MATRIX[:4], list("pqrs"), NAMES)
    for source in (frame, pd.read_csv(io.StringIO(frame.to_csv())), frame.reset_index(names="paper")):
        assert outcome(read_graph, source) == outcome(read, frame.to_csv())


def test_a_square_table_of_edges_is_no_matrix():
    frame = pd.DataFrame({"source": [0, 1, 0], "target": [1, 2, 3], "weight": [1, 1, 0]}, [7, 3, 5])
    assert pairs(read_graph(frame)) == [(0, 1), (1, 2), (0, 3)]


def test_tuples_of_mixed_length_bring_a_remedy_that_reads_them_whole():
    rows = [("a", "b"), ("b", "c", "d"), ("c", "e", "f", "g")]
    assert "Of 2 rows" in (warning := read_graph(rows).warnings[0]) and "dict(enumerate(rows))" in warning
    graph = read_graph(dict(enumerate(rows)), two_mode=True)
    assert sorted(graph.labels[graph.is_member]) == list("abcdefg")
    dated = read_graph([("a", "b"), ("b", "c", 2001), ("c", "d", {"year": 2002})])
    assert not dated.warnings and "Of 1 row" in said(dated)
