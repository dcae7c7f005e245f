"""Newick, NEXUS and Auspice."""

import json

import dendropy
import numpy as np
import pytest
from samples import PATH, SAMPLES, pairs, read, said, undirected

import retrograph as rg
from retrograph import InputError


def named(graph):
    return [label for label in graph.labels if not label.startswith("unnamed_")]


def test_newick_nested_100000_deep():
    depth = 100_000
    graph = read("(" * depth + "a" + ",b)" * depth + ";")
    assert (graph.n_nodes, graph.n_edges) == (2 * depth + 1, 2 * depth)


def test_auspice_nested_deeper_than_python_recurses():
    graph = read('{"name": "[n", "children": [' * 5000 + '{"name": "tip"}' + "]}" * 5000)
    assert graph.n_edges == 5000 and pairs(graph)[-1] == ("[n", "tip")


def test_equal_labels_stay_apart():
    graph = read("((x,x),(y,z));")
    assert (graph.n_nodes, graph.n_edges) == (7, 6) and named(graph) == ["x", "x", "y", "z"]


@pytest.mark.parametrize(
    "text", ["((a,b)95:0.1,(c,d)95:0.2);", "((a,b)80.1/97:0.1,(c,d)0.9);", "((a,b):0.3[66],(c,d):0.1[7]);"]
)
def test_supports_are_no_names(text):
    graph = read(text)
    assert graph.n_nodes == 7 and named(graph) == list("abcd") and "support" in graph.node_data


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("(x_1,'p: q;(r)',d'Urville);", ["x_1", "p: q;(r)", "d'Urville"]),
        ("('a''b',\"c d\", e f ,d'A,d'B);", ["a'b", "c d", "e f", "d'A", "d'B"]),
        ("((1,2)5,(3,4)6)7;", ["7", "5", "1", "2", "6", "3", "4"]),
        ("(a[it's; [so]]:1,\nb:[&r=1]-2e-3);", ["a", "b"]),
        ("(a:nan,b:0.1{3},c:);", ["a", "b", "c"]),
        ("A title\n(a,b);\nLikelihood = -12.3\n", ["a", "b"]),
        ("2 1\ntree_1 = (a,b);", ["a", "b"]),
    ],
)
def test_labels_as_written(text, names):
    assert named(read(text)) == names


def test_a_random_tree_that_dendropy_wrote_has_its_edges_and_lengths():
    rng, tree = np.random.default_rng(0), dendropy.Tree()
    nodes = [tree.seed_node]
    for _ in range(200):
        nodes.append(nodes[rng.integers(len(nodes))].new_child(edge_length=float(rng.random())))
    for number, node in enumerate(nodes):
        node.label = f"n {number}'s"
        if node.is_leaf():
            node.taxon = tree.taxon_namespace.new_taxon(node.label)
    expected = {(node.parent_node.label, node.label): node.edge_length for node in nodes[1:]}
    for options in ({"schema": "newick"}, {"schema": "nexus", "translate_tree_taxa": True}):
        graph = read(tree.as_string(**options))
        assert dict(zip(pairs(graph), graph.edge_data["length"], strict=True)) == expected


@pytest.mark.parametrize("table", ["1 a, 2 'b c', 3 d", "1 a,\n2 'b c',\n3 d,\n", "1 a 2 'b c' 3 d"])
def test_nexus_translates_labels_and_keeps_annotations_apart(table):
    graph = read(
        f"[made by hand]\n#NEXUS\nBegin trees;\nTranslate {table};\n"
        'tree * t [&lnP=-1] = [&R] ((1[&height=1,hpd={0,2},at="x,y"]:1,2:1)[&height=2],3);\nEnd;'
    )
    assert named(graph) == ["a", "b c", "d"]
    assert np.array_equal(graph.node_data["height"], [np.nan, 2, 1, np.nan, np.nan], equal_nan=True)
    assert (graph.node_data["hpd"][2], graph.node_data["at"][2]) == ("{0,2}", "x,y")


def top(name, *children):
    return {"name": name, "children": [{"name": child} for child in children]}


@pytest.mark.parametrize(
    "text",
    [
        "(a,b)r;\n(c,d,e)s;\n",
        "#NEXUS\nbegin trees; tree one = (a,b)r; tree two = (c,d,e)s; end;",
        json.dumps({"version": "v2", "tree": [top("r", *"ab"), top("s", *"cde")]}),
    ],
)
def test_of_several_trees_the_first_unless_another_is_picked(text):
    first = read(text)
    assert named(first) == list("rab") and "2 trees: the first" in said(first)
    assert named(read(text, tree=2)) == list("scde")
    with pytest.raises(InputError, match="from 1 to 2"):
        read(text, tree=3)


@pytest.mark.parametrize(
    ("text", "rooted"),
    [
        ("(a,b)r;", True),
        ("((a,b,c))r;", True),
        ("(a,b,c)r;", False),
        ("[&R] (a,b,c)r;", True),
        ("[&U] (a,b)r;", False),
        (json.dumps(top("r", *"abc")), True),
    ],
)
def test_which_trees_are_rooted(text, rooted):
    graph = read(text)
    assert (graph.root is not None) == rooted and graph.labels[graph.root or 0] == "r"


def test_the_root_is_used_and_said_unless_ignored(tmp_path):
    path = tmp_path / "tree"
    path.write_text("(((d)c)b)a;")
    used, ignored = (rg.infer(path, gamma=0, ignore_root=ignore) for ignore in (False, True))
    assert used.edges["p_first"].tolist() == pytest.approx([1, 0, 0])
    assert any("root" in note for note in used.summary["notes"])
    assert ignored.edges["p_first"].tolist() == pytest.approx([0.25, 0.5, 0.25])


def test_auspice_dates_are_kept_in_both_versions():
    old = {"strain": "b", "attr": {"num_date": 2014.5}, "children": [{"strain": "a"}, top("c", "d")]}
    for graph in (read(json.dumps(old)), read(SAMPLES["auspice"])):
        assert undirected(graph) == PATH and graph.node_data["num_date"][0] == 2014.5


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(a,b));", "character 6"),
        ("(a,'b);", "quote opens"),
        ("(a:x,b);", "branch length"),
        ("(a:0,1,b:0,2);", "decimal commas"),
        ("#NEXUS\nbegin data; end;", "no tree"),
    ],
)
def test_broken_trees_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize("format", ["newick", "nexus", "auspice"])
def test_no_truncated_tree_is_read_in_silence(format):
    text = SAMPLES[format].removesuffix("\nend;\n").rstrip()
    for length in range(len(text)):
        try:
            graph = read(text[:length])
        except InputError:
            continue
        assert graph.n_edges == 3 and "semicolon" in graph.warnings[0], text[:length]
