"""Graphviz DOT. The edges expected here are those that Graphviz's gvpr lists."""

import igraph
import pytest
from samples import CASES, pairs, read, said

from retrograph import InputError
from retrograph.io.files import limits
from retrograph.io.readers.graph import read_graph


def spelt(graph):
    return " ".join(a + b for a, b in pairs(graph))


@pytest.mark.parametrize(
    ("file", "edges", "direction"),
    [
        ("dot_hash_comment.dot", "12 13 14 15 16", "unordered"),
        ("dot_slash_comment.gv", "12 13 24 25 36 47", "unordered"),
        ("dot_plain.dot", "12 24 47 13 36 25 28", "none"),
    ],
)
def test_files_whatever_their_name(file, edges, direction):
    graph = read((CASES / file).read_bytes())
    assert (graph.format, spelt(graph).replace("c", ""), graph.direction) == ("dot", edges, direction)
    assert not graph.warnings and ("1 node has no edge" in said(graph)) == (file == "dot_plain.dot")


GRAMMAR = [
    ('/* a,b\nc,d */ DiGraph /* x */ "a {" // y\n{ graph [rankdir=LR] a->b }', "ab"),
    ("digraph{{a b}->{c d}}", "ac ad bc bd"),
    ("digraph{a,b->c}", "ac bc"),
    ("digraph{a->{b->c}}", "bc ab ac"),
    ("digraph{subgraph s{a} subgraph s{b} c->subgraph s{}}", "ca cb"),
    ('digraph{subgraph cluster_0{label=x; {a}} a:p:n->b:"q"[x=1,y=2;z=3][w=4]}', "ab"),
    ('digraph{"a"+"x"->"b\\\ny"; "\\""->"node"}', 'axby "node'),
    ("digraph{a[label=<<b>-- ]</b>>] <a>->b}", "ab"),
    ('digraph{"//"->"#" /* c->d */\n# e->f\n}', "//#"),
    ("graph{-1--.5--é}", "-1.5 .5é"),
    ("graph{a--b a--b a--a}", "ab ab aa"),
    ("strict graph{a--b b--a b--c}", "ab bc"),
    ("digraph{a->b[key=0] a->b[key=1] a->b[key=0]}", "ab ab"),
]


@pytest.mark.parametrize(("text", "edges"), GRAMMAR)
def test_grammar(text, edges):
    assert spelt(read(text)) == edges


def test_defaults_hold_from_where_they_stand_to_the_end_of_their_subgraph():
    graph = read(
        "graph { a--b; edge[year=2001]; node[born=1990]; {edge[year=2002, weight=3] b--c} "
        "c--d; d--e[year=2004, weight=1e-05]; e[born=1995] }"
    )
    assert graph.edge_data["year"][1:].tolist() == [2002, 2001, 2004]
    assert graph.edge_data["weight"].tolist() == [1, 3, 1, 1e-5]
    assert (
        graph.node_data["born"][2:].tolist() == [1990, 1990, 1995]
        and str(graph.node_data["born"][1]) == "nan"
    )


def test_labels_name_nodes_only_where_ids_are_made_up(tmp_path):
    igraph.Graph.TupleList([("a b", "c"), ("c", "d")]).write_dot(str(tmp_path / "graph"))
    graph = read_graph(tmp_path / "graph")
    assert set(graph.labels) == {"a b", "c", "d"} and "not by their ids" in said(graph)
    assert spelt(read("graph{a[label=x] b[label=y] a--b}")) == "ab"
    assert spelt(read('graph{node[label="\\N"] 1[label="<p>|q"] 1--2}')) == "12"


def test_what_only_serves_the_drawing_is_said():
    assert read("digraph{edge[dir=none] a->b->c}").direction == "none"
    assert "1 invisible edge" in read("digraph{a->b; b->c[style=invis]}").warnings[0]
    assert spelt(read("graph one{a--b} graph two{c--d}", tree="two")) == "cd"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("digraph{\na--b}", "line 2.* a digraph with ->"),
        ("digraph{a->b", "cut short"),
        ('digraph{a->"b}', "quote opens"),
        ("digraph{a->b /* }", "comment opens"),
        ("digraph{a->b[label=<<b>]}", "< opens"),
        ("digraph{a-1/2->b}", "double quotes"),
        ("digraph{node->b}", "keyword"),
        ("A title\ndigraph{a->b}", "expected graph or digraph"),
        ("digraph" + "{" * 5000, "100 deep"),
    ],
    ids=lambda value: value[:20],
)
def test_broken_files_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_groups_and_defaults_cannot_multiply_past_the_limits(monkeypatch):
    names = " ".join(f"a{i}" for i in range(8000))
    with pytest.raises(InputError, match="edges, which is the limit"):
        read(f"digraph{{ {{{names}}} -> {{{names}}} }}")
    monkeypatch.setattr(limits, "MAX_BYTES", 10**6)
    with pytest.raises(InputError, match="bytes when unpacked"):
        read(f"digraph{{ node[{names.replace(' ', '=1 ')}=1] {names} }}")


@pytest.mark.parametrize(
    ("text", "edges", "direction"),
    [
        ("digraph{a->b; c->b[dir=back]; d->c[dir=back]}", "ab bc cd", "unordered"),
        ('digraph{edge[dir="back"] c->b->a; c->d[dir=forward]}', "bc ab cd", "unordered"),
        ("digraph{{edge[dir=back] b->a} b->c}", "ab bc", "unordered"),
        ("graph{a--b[dir=forward] c--b[dir=back]}", "ab bc", "unordered"),
        ("graph{edge[dir=back] b--a}", "ab", "unordered"),
        ("strict graph{a--b; b--a[dir=back]}", "ba", "unordered"),
        ("digraph{edge[dir=both] b->a[arrowhead=none] b->c[arrowtail=none]}", "ab bc", "unordered"),
        ("digraph{a->b[dir=both] b->c}", "ab bc", "none"),
        ("graph{a--b[dir=both]}", "ab", "none"),
    ],
)
def test_arcs_are_read_as_they_are_drawn(text, edges, direction):
    graph = read(text)
    assert (spelt(graph), graph.direction, dict(graph.edge_data)) == (edges, direction, {})
    assert ("from the second node to the first" in said(graph)) == (direction != "none")


@pytest.mark.parametrize("start", ["strict digraph { a->b[year=2001]", "digraph { a->b[year=2001, key=k]"])
def test_an_edge_that_is_stated_again_takes_no_later_default(start):
    graph = read(start + " b->c[year=2005, key=k] edge[year=2010] c->d a->b[key=k] b->c[year=2006, key=k] }")
    assert graph.edge_data["year"].tolist() == [2001, 2006, 2010]
