import io

import pandas as pd
import pytest
from samples import PATH, pairs, read, said, workbook

import retrograph as rg
from retrograph import InputError
from retrograph.io.tabular.opening import is_table, read_table

ROWS = "a,b\nb,c\nc,d\n"


@pytest.mark.parametrize(
    "header",
    [
        *("", "from,to", "FROM,To", "infector,case", "node1,node2", "#node1,node2", "# source, target"),
        *("V1,V2", "Column1,Column2", "u,v", "start,end", "Quelle,Ziel", "gene_a,gene_b", "0,1"),
        *("My network\n\nsource,target", "Exported:,today\nBy:,me\nsource,target", "My network"),
    ],
)
@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|", " , "])
def test_a_header_or_a_title_is_no_edge(header, delimiter):
    assert pairs(read(f"{header}\n{ROWS}".replace(",", delimiter))) == PATH


@pytest.mark.parametrize(
    "text",
    [
        "Source,Target,Type,Id,Weight\na,b,Undirected,0,1\nb,c,Undirected,1,1\nc,d,Undirected,2,1\n",
        "#node1 node2 score\na b 0.9\nb c 0.4\nc d 0.7\n",
        "# Directed graph\n# Nodes: 4 Edges: 3\n# FromNodeId\tToNodeId\na\tb\nb\tc\nc\td\n",
        "% sym unweighted\n% 3 4 4\na b 1 1000 \nb  c 1 1001\nc\td 1 1002\n",
        ",source,target\n0,a,b\n1,b,c\n2,c,d\n",
        ",0,1\n0,a,b\n1,b,c\n2,c,d\n",
        ",Unnamed: 0,from,to\n0,0,a,b\n1,1,b,c\n2,2,c,d\n",
        '"","V1","V2"\n"1","a","b"\n"2","b","c"\n"3","c","d"\n',
        '"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n"3" "c" "d"\n',
        "time,target,source\n1,b,a\n2,c,b\n3,d,c\n",
        "id,age,infected_by\na,30,\nb,31,a\nc,2,b\nd,9,c\n",
        "2020-01-01,a,b\n2020-01-02,b,c\n2020-01-03,c,d\n",
        "sep=;\nfrom;to;weight\na;b;0,5\n;;\nb;c;1,5\nc;d;2\n",
        "a b 0,5\nb c 1,5\nc d 2,5\n",
        "a b {}\nb c {'weight': 1, 't': 4}\nc d {}\n",
        "a b # first\nb c\nc d\n",
        "a,b,\nb,c,\nc,d,\n",
        '"source,target"\n"a,b"\n"b,c"\n"c,d"\n',
        "| source | target |\n|---|---|\n| a | b |\n| b | c |\n| c | d |\n",
        "from,to\na,b\nfrom,to\nb,c\nc,d\n",
        "4\na b\nb c\nc d\n",
        "// remark\na b\nb c\nc d\n",
    ],
)
def test_the_ends_are_found_in_what_programs_write(text):
    assert pairs(read(text)) == PATH


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("007,7\n7,8\n", [("007", "7"), ("7", "8")]),
        ("1 5\n5 11\n", [("1", "5"), ("5", "11")]),
        ("a#1 b\nb c#2\n", [("a#1", "b"), ("b", "c#2")]),
        ("a %b\nc %b\n", [("a", "%b"), ("c", "%b")]),
        ("0,1\n1,2\n", [("0", "1"), ("1", "2")]),
        ("u,v\nv,w\n", [("u", "v"), ("v", "w")]),
        ("node1,node2\nnode3,node4\n", [("node1", "node2"), ("node3", "node4")]),
        ("node2,node3\nnode0,node1\n", [("node2", "node3"), ("node0", "node1")]),
        ("Al Day\tJo Case\nJo Case\tBo\n", [("Al Day", "Jo Case"), ("Jo Case", "Bo")]),
        ("A,B\nann,bob\nbob,cy\n", [("ann", "bob"), ("bob", "cy")]),
        (",源,目标\n0,hub,x\n1,hub,y\n", [("hub", "x"), ("hub", "y")]),
        ("hub a 1 1\nhub b 2 3\nhub c 3 2\n", [("hub", "a"), ("hub", "b"), ("hub", "c")]),
        ("parent1,child1\nparent2,child1\n", [("parent1", "child1"), ("parent2", "child1")]),
        ("New York,Rio\nRio,San José\n", [("New York", "Rio"), ("Rio", "San José")]),
        ("Doe, J.\tRoe, B.\nRoe, B.\tX\n", [("Doe, J.", "Roe, B."), ("Roe, B.", "X")]),
        ('"Doe, J." "Roe, B."\n"Poe, E." "Doe, A."\n', [("Doe, J.", "Roe, B."), ("Poe, E.", "Doe, A.")]),
        ("gi|1 gi|2\ngi|2 gi|3\n", [("gi|1", "gi|2"), ("gi|2", "gi|3")]),
        ('"a ""x""",5" disk\n5" disk,b\n', [('a "x"', '5" disk'), ('5" disk', "b")]),
        ("(S)-malate,NAD\nNAD,ATP\n", [("(S)-malate", "NAD"), ("NAD", "ATP")]),
        ("case,infector\n1,\n2,1.0\n3,2.0\n", [("1", "2"), ("2", "3")]),
    ],
)
def test_labels_are_text_as_written(text, expected):
    graph = read(text)
    assert pairs(graph) == expected
    assert graph.n_nodes == len({label for pair in expected for label in pair})


def test_a_first_row_that_may_be_either_is_never_decided_in_silence():
    chain = "".join(f"{a} {b}\n" for a, b in zip("abcdefghijkl", "bcdefghijklm", strict=True))
    guessed = read("wer wen\n" + chain)
    assert guessed.n_edges == 12 and "--no-header" in guessed.warnings[0]
    assert read("wer wen\n" + chain, header=False).n_edges == 13
    kept = read("y z\n" + chain)
    assert kept.n_edges == 13 and "--header" in kept.warnings[0]
    assert read("y z\n" + chain, header=True).n_edges == 12
    assert "--no-header" in read("source sink\nsource a\na sink\n").warnings[0]


@pytest.mark.parametrize("columns", ["P,q", "2,3", ["p", "q"]])
def test_columns_by_name_or_number(columns):
    graph = read("source,p,q,target\n1,a,b,2\n2,b,c,3\n3,c,d,4\n", columns=columns)
    assert pairs(graph) == PATH and list(graph.edge_data) == ["source", "target"]


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("a,b\n#c,b\nb,d\n", "--no-comments"),
        ("a,b\nb,c\nTotal,2\n", "if it is a sum"),
        ("from,to\na,b\nb;c\nb,d\n", "Line 3"),
        ("4 3\n1 2\n2 3\n3 4\n", "counts the nodes and edges"),
        (
            "who,film,town\n" + "".join(f"p{i % 20},f{i % 17},Rio\n" for i in range(40)),
            "no name occurs in both",
        ),
    ],
)
def test_a_doubtful_reading_has_a_warning(text, remark):
    assert remark in " ".join(read(text).warnings)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("source,target\n", "only a header"),
        ("source,target\na,b\nDoe, J.,b\n", "line 3: this row has 3 cells"),
        ("a b\nb c\nNew York c\n", "line 3: this row has 3 cells"),
        ('a,b\nb,"c\nc,d\n', "line 2: a quote opens here"),
        ("(1, 2)\n(2, 3)\n", "unmatched brackets"),
        ("id,sex,town\n" + "".join(f"p{i},{'mf'[i % 2]},Rio\n" for i in range(9)), "--columns id,sex"),
        ("strain,date\na,2020-01-01\n", "--known"),
    ],
)
def test_rows_whose_ends_cannot_be_told_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_konect_bipartite_file_numbers_each_side_apart():
    graph = read("% bip unweighted\n1 1\n1 2\n2 1\n")
    assert (graph.n_nodes, graph.n_edges) == (4, 3) and "bipartite" in said(graph)


def test_further_columns_are_kept_but_do_not_change_the_inference():
    def infer(text):
        return rg.infer(io.StringIO(text), method="degree").edges

    text = "from,to,weight,time\na,b,9,3\nb,c,1,1\nc,d,5,2\nx,y,1,0\n"
    assert read(text).edge_data["time"].tolist() == ["3", "1", "2", "0"]
    pd.testing.assert_frame_equal(infer(text), infer(f"{ROWS}x,y\n"))
    assert infer(text)["component"].tolist() == [0, 0, 0, 1]


def test_a_workbook_is_read_from_the_sheet_with_the_edges():
    edges = [["Contacts"], [], [None, "From", "To"], [None, 1, 2.0], [None, "2", "007"]]
    data = workbook(about=[["Read me"]], edges=edges, lines=[[row] for row in ROWS.split()])
    graph = read(data)
    assert pairs(graph) == [("1", "2"), ("2", "007")] and "3 sheets" in said(graph)
    assert pairs(read(data, sheet="lines")) == pairs(read(data, sheet=3)) == PATH
    with pytest.raises(InputError, match="no sheet 'x'"):
        read(data, sheet="x")


def test_parquet_cells_become_text_and_nulls_empty_ends():
    big = 2**60 + 1
    frame = pd.DataFrame({"src": pd.array([1, None, big], "Int64"), "dst": ["2", "1", "2"]})
    assert pairs(read(frame.to_parquet())) == [("1", "2"), (str(big), "2")]
    with pytest.raises(InputError, match="cut short"):
        read(frame.to_parquet()[:-20])


def test_parquet_with_broken_text_is_refused():
    data = pd.DataFrame({"src": ["Eve"], "dst": ["Ann"]}).to_parquet(compression=None)
    with pytest.raises(InputError, match="damaged"):
        read(data.replace(b"Eve", b"E\xffe"))


def test_a_table_of_dates_gets_the_same_care(tmp_path):
    path = tmp_path / "dates"
    path.write_bytes("Dates\r\n\r\n;NODE;Time\r\n0;007;2020-01-31\r\n;;\r\n1;Zoë;\r\n".encode("utf-16"))
    table = read_table(path)
    assert is_table(path) and not is_table(io.StringIO("(a,b);"))
    assert table.header == ("NODE", "Time")
    assert [table.column(i).tolist() for i in (0, 1)] == [["007", "Zoë"], ["2020-01-31", ""]]
    assert table.where(1).endswith("line 6")
