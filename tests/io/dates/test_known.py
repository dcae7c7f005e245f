import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from retrograph import InputError
from retrograph.io.dates.known import read_times
from retrograph.io.readers.graph import read_graph

NAN = np.nan
PAIRS = [("a", "b"), ("b", "c"), ("c", "d"), ("b", "c")]


@pytest.fixture
def file(tmp_path):
    def write(text, name="dates.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "text",
    [
        "source,target,time\nc,b,5\nb,a,1\nb,c,3\n",
        "c b 5\nb a 1\nb c 3\n",
        "Time;Weight;Target;Source\n5;9;c;b\n1;8;b;a\n3;7;b;c\n",
        "case,infector,age,date_of_onset\nc,b,30,5\na,,2,0\nb,a,40,1\nb,c,50,3\n",
        "c b 1 5\nb a 1 1\nb c 1 3\n",
        "source,target,time\nb,c,8\nc,b,5\nb,a,1\nb,c,3\nc,d,\n",
    ],
)
def test_edge_tables_match_either_way_round_and_copies_take_rows_in_turn(file, text):
    times = read_times(file(text), read_graph(PAIRS))
    assert_array_equal(times.edges, [1, 5, NAN, 3])
    assert np.isnan(times.nodes).all()


@pytest.mark.parametrize(
    "text",
    [
        "node,time\nd,2014-03-19\na,2014-01-01\n",
        "d,19 March 2014\na,1 January 2014\n",
        "who,seen\nd,2014-03-19\na,2014-01-01\na,2014-01-01\n",
        "country\tstrain\tdate\tdate_submitted\nGuinea\td\t2014-03-19\t2015-01-01\nMali\ta\t2014-01-01\t2015-01-02\n",
    ],
)
def test_node_tables_come_back_in_their_own_units(file, text):
    times = read_times(file(text), read_graph(PAIRS))
    expected = np.array(["2014-01-01", "NaT", "NaT", "2014-03-19"], "datetime64[s]")
    assert_array_equal(times.to_units(times.nodes + 0.3), expected)


def test_python_objects():
    graph = read_graph([(7, 8), (8, 9)])
    assert_array_equal(read_times({(9, 8): 2}, graph).edges, [NAN, 2])
    assert_array_equal(read_times([(9, 8, 2)], graph).edges, [NAN, 2])
    assert_array_equal(read_times({"7": 1, 9: 2}, graph).nodes, [1, NAN, 2])
    assert_array_equal(read_times(pd.Series({8: 4}), graph).nodes, [NAN, 4, NAN])
    assert_array_equal(
        read_times(pd.DataFrame({"node": [9, None], "time": [2, 3]}), graph).nodes, [NAN, NAN, 2]
    )


def test_labels_are_text(file):
    graph = read_graph(file("007,7\n7,8\n", "graph.csv"))
    assert_array_equal(read_times(file("node,time\n007,1\n"), graph).nodes, [1, NAN, NAN])


def test_a_column_of_the_input(file):
    graph = read_graph(file("source,target,Seen\na,b,4\nb,c,\n"))
    assert_array_equal(read_times("seen", graph).edges, [4, NAN])
    with pytest.raises(InputError, match=r"neither a file nor a column .*Seen"):
        read_times("sean", graph)


def test_an_edge_has_the_time_of_its_later_end_and_a_leaf_is_the_later_end():
    graph = read_graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
    assert_array_equal(read_times({"b": 3, "c": 2, "e": 9}, graph).of_edges(graph), [NAN, 3, NAN, 9])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,target,time\na,b,1\na,d,2\n", "line 3: the edge 'a' – 'd' is not in the network"),
        ("node,time\nA,1\nz,2\n", "line 2: the node 'A' is not in the network, whose names look like 'a'"),
        ("node,time\na,1\na,2\n", "line 3: the node 'a' has another time"),
        ("node,time\na,2014-01-01\nb,01/02/2014\n", "line 3: .* ambiguous"),
        ("source,target\na,b\n", "no column of times"),
        ("node,birth_date,death_date\na,1,2\n", "unclear which column"),
        ("node,time\na,NA\n", "no row has"),
    ],
)
def test_errors(file, text, message):
    with pytest.raises(InputError, match=message):
        read_times(file(text), read_graph(PAIRS))


def test_a_repeated_label_is_never_guessed(file):
    tree = read_graph(file("((x,x)p,(y,z)q)r;", "tree.nwk"))
    with pytest.raises(InputError, match="one of several"):
        read_times({"x": 1, "y": 2}, tree)
    assert np.nansum(read_times({"x": 1, "y": 2}, tree, strict=False).nodes) == 2


def test_branch_lengths_add_up_from_the_root(file):
    tree = read_graph(file("((a:1,b:2)p:10,c:4)r;", "tree.nwk"))
    assert dict(zip(tree.labels, read_times("length", tree).nodes, strict=True)) == {
        "r": 0,
        "p": 10,
        "a": 11,
        "b": 12,
        "c": 4,
    }


def test_an_accent_matches_however_it_is_encoded(file):
    times = read_times(file("node,time\nJose\u0301,3\n"), read_graph([("Jos\u00e9", "b")]))
    assert_array_equal(times.nodes, [3, NAN])


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("node,date\na,43900\nb,43906\n", "43900 is 2020-03-10"),
        ("node,rank\na,43900\nb,43906\n", None),
        ("node,date\na,2014.2\nb,2015\n", None),
        ("node;time\na;2\nb;1.005\nc;1.206\n", "sets off thousands"),
        ("node;time\na;2\nb;1.005\nc;NA\n", "sets off thousands"),
        ("node;time\na;2\nb;1.005\nc;1.5\n", None),
        ("node;time\na;2000\nb;1.005\n", None),
    ],
)
def test_numbers_that_a_spreadsheet_may_have_meant_otherwise_get_a_note(file, text, doubt):
    notes = " ".join(read_times(file(text), read_graph(PAIRS)).notes)
    assert doubt in notes if doubt else "spreadsheet" not in notes and "thousands" not in notes


@pytest.mark.parametrize("column", [None, "missing"])
def test_a_column_name_cannot_break_the_message(file, column):
    for source in ('[{"from": "a", "to": "b", "x\\ny": "p"}]', 'node,"x\ny","z\nw"\na,1,2\nb,2,3\n'):
        with pytest.raises(InputError) as refusal:
            read_times(file(source, "dates"), read_graph(PAIRS), column=column)
        assert "\n" not in str(refusal.value)


def test_a_column_of_classes_is_not_taken_for_the_nodes():
    graph = read_graph([(0, 1), (0, 2), (2, 3)])
    sheet = pd.DataFrame({"name": list("abcd"), "group": [1, 1, 2, 2], "year": [1990, 1992, 1994, 1996]})
    with pytest.raises(InputError, match=r"'a' is not in the network.*as a column `node`"):
        read_times(sheet, graph)
    assert read_times(sheet.assign(node=range(4)), graph).nodes.tolist() == [1990, 1992, 1994, 1996]
