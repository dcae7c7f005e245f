"""What holds for every format: recognition, packing, encodings, and the rules that make a graph."""

import bz2
import gzip
import hashlib
import io
import lzma
import zipfile

import pytest
from samples import PATH, SAMPLES, pairs, read, said, undirected

from retrograph import InputError
from retrograph.cli.main import main
from retrograph.io.readers.graph import find_node, read_graph


def zipped(*contents):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for number, content in enumerate(contents):
            archive.writestr(f"member{number}", content)
    return packed.getvalue()


SAVED_AS = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "code fence": lambda text: f"```\n{text}```\n".encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zip": zipped,
}


@pytest.mark.parametrize("saved", SAVED_AS)
@pytest.mark.parametrize("format", SAMPLES)
def test_a_format_is_known_by_its_content_however_it_was_saved(format, saved):
    graph = read(SAVED_AS[saved](SAMPLES[format]))
    assert graph.format == format
    assert undirected(graph) == ([("1", "2"), ("2", "3"), ("3", "4")] if format == "mtx" else PATH)
    assert not graph.warnings


@pytest.mark.parametrize("name", ["x.csv", "x.json", "x.nwk", "x.gml"])
@pytest.mark.parametrize("format", ["table", "graphml", "newick", "pajek", "auspice"])
def test_a_wrong_extension_does_not_mislead(format, name):
    assert read(SAMPLES[format], name).format == format


@pytest.mark.parametrize("format", ["table", "pajek", "gml"])
def test_a_long_preface_of_comments(format):
    assert undirected(read("# a line of the licence\n" * 999 + SAMPLES[format])) == PATH


def test_the_name_breaks_a_tie_and_the_option_overrides_both():
    text = "a binds b c\n"
    assert pairs(read(text, "x.SIF")) == [("a", "b"), ("a", "c")]
    assert pairs(read(gzip.compress(text.encode()), "x.sif.gz")) == [("a", "b"), ("a", "c")]
    assert pairs(read(text, "x.sif", format="table")) == [("a", "binds")]
    assert read(text, format="adjlist").n_edges == 3


def test_a_legacy_code_page_is_read_with_a_warning_or_as_named():
    graph = read("José,Zoë\nZoë,Ann\n".encode("cp1252"))
    assert pairs(graph) == [("José", "Zoë"), ("Zoë", "Ann")]
    assert "--encoding" in graph.warnings[0]
    named = read("Иван,Оля\nОля,Ян\n".encode("cp1251"), encoding="cp1251")
    assert pairs(named)[0] == ("Иван", "Оля") and not named.warnings


def test_xml_is_read_in_the_encoding_that_it_declares():
    text = SAMPLES["graphml"].replace("UTF-8", "ISO-8859-2").replace('"a"', '"Łódź"')
    assert pairs(read(text.encode("iso-8859-2")))[0] == ("Łódź", "b")


def test_an_accent_stored_in_two_ways_is_one_name():
    graph = read("a,Jose\u0301\nJos\xe9,Zoe\u0308\n")
    assert pairs(graph) == [("a", "Jos\xe9"), ("Jos\xe9", "Zoe\u0308")]
    assert "1 name is stored in two ways" in said(graph)


def test_standard_input_and_the_hash(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"a b\nb c\nc d\n")))
    graph = read_graph("-")
    assert pairs(graph) == PATH
    assert graph.sha256 == hashlib.sha256(b"a b\nb c\nc d\n").hexdigest()


def test_pairs_listed_in_both_directions_are_one_edge_each():
    text = "a b\nb a\nb c\nc c\nc b\n"
    graph = read(text)
    assert pairs(graph) == [("a", "b"), ("b", "c"), ("c", "c")]
    assert "2 mirrored rows were dropped" in said(graph)
    assert read(text, repeats="keep").n_edges == 5


def test_other_repeats_are_parallel_edges_and_loops():
    text = "a b 1\nb a 2\nb c 3\nc c 4\nc c 5\n"
    graph = read(text)
    assert graph.n_edges == 5
    assert "2 rows repeat a pair" in said(graph) and "2 self-loops" in said(graph)
    merged = read(text, repeats="merge")
    assert pairs(merged) == [("a", "b"), ("b", "c"), ("c", "c")]
    assert merged.edge_data["3"].tolist() == ["1", "3", "4"]


def test_a_mirrored_list_with_a_gap_is_kept_with_a_warning():
    graph = read("".join(f"n{i} n{i + 1}\nn{i + 1} n{i}\n" for i in range(30)) + "n0 n9\n")
    assert graph.n_edges == 61
    assert "--repeats merge" in graph.warnings[0]


@pytest.mark.parametrize("word", ["NA", "Nan", "null"])
def test_na_is_a_name_unless_declared_missing(word):
    text = f"source,target\n{word},a\na,b\n{word},c\nc,d\n"
    graph = read(text)
    assert graph.n_edges == 4 and f"--missing {word}" in graph.warnings[0]
    without = read(text, missing=word)
    assert pairs(without) == [("a", "b"), ("c", "d")] and not without.warnings


def test_a_row_with_an_empty_end_is_no_edge_and_lone_nodes_are_counted():
    graph = read("source,target\na,b\n,a\nz,\nc,d\nd,e\n")
    assert pairs(graph) == [("a", "b"), ("c", "d"), ("d", "e")]
    assert "2 rows have an empty end and are no edge (first at line 3)" in said(graph)
    assert "1 node has no edge" in said(graph)


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("a,b\nb\xa0,c\n", "only in spacing"),
        ("a,1\n1.0,b\nb,a\n", "spelling of a number"),
        ("Ann,b\nann,b\n", "letter case"),
        ("TP53,2-Sep\nTP53,MYC\n", "spreadsheet"),
        ('a,"b\nc,d"\na,e\n', "stray quote"),
        ("1,ann\n2,bob\n3,cy\n", "No two edges share a node"),
    ],
)
def test_names_that_look_damaged_are_pointed_out(text, remark):
    assert remark in said(read(text))


def test_find_node():
    graph = read("((x,x),(Ann,7));")
    assert graph.labels[find_node(graph, 7)] == "7"
    with pytest.raises(InputError, match="2 nodes are named 'x'"):
        find_node(graph, "x")
    with pytest.raises(InputError, match="Did you mean 'Ann'"):
        find_node(graph, "ann")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"<!DOCTYPE html><html></html>", "web page"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (b"dl n=3\nformat = edgelist1\n", "UCINET"),
        (b"<phyloxml></phyloxml>", "neither GraphML nor GEXF"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "Excel"),
        (b'{"title": "meta"}', "_tree.json"),
        (b'{"from": 1, "to": 2}\n{"from": 2 "to": 3}\n', "line 2, character 12: the JSON is broken"),
        (b"TY  - JOUR\nAU  - Arvo, A\nER  -\n", "Export it as CSV"),
        (b"@article{moss,\n author = {Arvo, A},\n}\n", "Export it as CSV"),
        (gzip.compress(b"a b\n" * 99)[:-9], "cut short"),
        (zipped("a b", "b c"), "holds 2 files"),
        (b"a b\n" * 2000 + b"c\0 d\n", "line 2001: there is a NUL"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    "options",
    [
        {"format": "png"},
        {"colums": "a,b"},
        {"header": 0},
        {"tree": 0},
        {"delimiter": "::"},
        {"encoding": "x"},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        read("a b\n", **options)


def test_an_option_that_does_not_apply_is_pointed_out():
    assert "--columns does not apply" in read(SAMPLES["gml"], columns="1,2").warnings[0]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (b"", [], "empty"),
        (b"a\nb\n", [], "line 1: there is only one column"),
        (b"((a,b),\n(c,", [], "line 2, character 4: the tree ends"),
        (bytes(range(256)), [], "binary"),
        (b"a a\nb b\n", [], "self-loop"),
        (b"a b\nb c\n", ["--gamma", "nan"], "finite"),
        (b"a b\nb c\nc a\n", ["--b", "1"], "b"),
        (b"a b\nb c\n", ["--root", "z"], "named 'z'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_exits_2_with_one_message_and_touches_no_output(tmp_path, capsys, content, options, cause):
    source, output = tmp_path / "input", tmp_path / "edges.csv"
    source.write_bytes(content)
    output.write_text("precious")
    assert main(["infer", str(source), "-o", str(output), *options]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message
    assert output.read_text() == "precious" and len(list(tmp_path.iterdir())) == 2
