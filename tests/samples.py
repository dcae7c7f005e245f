"""The path a - b - c - d in every text format, the means to read text as a file, and results to write."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
from openpyxl import Workbook

from retrograph import InputError
from retrograph.core.estimate import Estimate, Marginals
from retrograph.io.readers.graph import read_graph
from retrograph.results.result import Result
from retrograph.results.tables import tables

CASES = Path(__file__).parent / "io/cases"
PATH = [("a", "b"), ("b", "c"), ("c", "d")]

SAMPLES = {
    "table": 'source,target,time\na,b,1\nb,"c",2\n# remark\nc,d,3\n',
    "sif": "a\tpp\tb\nc\tpd\tb\td\n",
    "matrix": ",a,b,c,d\na,0,1,0,0\nb,1,0,1,0\nc,0,1,0,1\nd,0,0,1,0\n",
    "mtx": "%%MatrixMarket matrix coordinate real symmetric\n% remark\n4 4 3\n2 1 1\n3 2 0.5\n4 3 1\n",
    "graphml": """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d0" for="edge" attr.name="time" attr.type="int"/>
<graph edgedefault="undirected"><node id="a"/><node id="b"/><node id="c"/><node id="d"/>
<edge source="a" target="b"><data key="d0">1</data></edge>
<edge source="b" target="c"/><edge source="c" target="d"/></graph></graphml>
""",
    "gexf": """<gexf xmlns="http://gexf.net/1.3" version="1.3"><graph>
<attributes class="edge"><attribute id="0" title="time" type="long"/></attributes>
<nodes><node id="0" label="a"/><node id="1" label="b"/><node id="2" label="c"/><node id="3" label="d"/>
</nodes><edges><edge source="0" target="1"><attvalues><attvalue for="0" value="1"/></attvalues></edge>
<edge source="1" target="2"/><edge source="2" target="3"/></edges></graph></gexf>
""",
    "gml": """Creator "test"
graph [ node [ id 0 label "a" ] node [ id 1 label "b" ] node [ id 2 label "c" ] node [ id 3 label "d" ]
edge [ source 0 target 1 time 1 ] edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]
""",
    "xgmml": """<?xml version="1.0"?><!-- not <graphml> -->
<graph label="x" directed="1" xmlns:cy="http://www.cytoscape.org" xmlns="http://www.cs.rpi.edu/XGMML">
<att name="name" value="x"/><node id="1" label="a"/><node id="2" label="b"><att><graph>
<node id="3" label="c"/><node xlink:href="#1"/></graph></att></node><node id="4" label="d"/>
<edge source="1" target="2" cy:directed="0"><att name="year" value="2001" type="integer"/>
<att name="tags" type="list"><att name="tags" value="x"/></att>
<graphics><att name="W" value="1"/></graphics></edge>
<edge source="2" target="3" cy:directed="0"/><edge source="3" target="4" cy:directed="0"/></graph>
""",
    "dot": '/* remark */\ndigraph g {\nnode [shape=box];\na -> "b" [weight=2];\nb:n -> {c} -> <d>\n}\n',
    "pajek": '*Vertices 4\n1 "a"\n2 "b"\n3 "c"\n4 "d"\n*Arcs\n1 2 1.0\n*Edgeslist\n3 2 4\n',
    "newick": "(a:0.1[&&NHX:S=x],('d':1e-3)c:2[66])b;\n",
    "nexus": "#NEXUS\nbegin trees;\ntranslate 1 a, 2 'd';\ntree t = [&R] (1[&h={1,2}]:1,(2:1)c:2)b;\nend;\n",
    "auspice": """{"version": "v2", "tree": {"name": "b", "node_attrs": {"num_date": {"value": 2014.5}},
"children": [{"name": "a"}, {"name": "c", "children": [{"name": "d"}]}]}}
""",
    "json": """{"nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}, {"id": "d"}], "links": [
{"source": "a", "target": "b"}, {"source": "b", "target": "c"}, {"source": "c", "target": "d"}]}
""",
    "cx2": """[{"CXVersion": "2.0", "hasFragments": true},
{"attributeDeclarations": [{"nodes": {"name": {"a": "n"}}, "edges": {"year": {"a": "y", "v": 2001}}}]},
{"nodes": [{"id": 0, "v": {"n": "a"}}, {"id": 1, "v": {"n": "b"}}]}, {"edges": [{"id": 0, "s": 0, "t": 1}]},
{"nodes": [{"id": 2, "v": {"n": "c"}}, {"id": 3, "v": {"n": "d"}}]},
{"edges": [{"id": 1, "s": 1, "t": 2, "v": {"y": 2002}}, {"id": 2, "s": 2, "t": 3}]},
{"status": [{"success": true}]}]
""",
    "vosviewer": """{"network": {"items": [{"id": 1, "label": "a", "scores": {"Avg. pub. year": 2001.5}},
{"id": 2, "label": "b"}, {"id": 3, "label": "c"}, {"id": 4, "label": "d"}], "links": [
{"source_id": 1, "target_id": 2, "strength": 4}, {"source_id": 2, "target_id": 3},
{"source_id": 3, "target_id": 4}]}}
""",
    "microbetrace": """{"data": {"nodes": [{"_id": "a"}, {"_id": "b"}, {"_id": "c"}, {"_id": "d"}], "links": [
{"source": "a", "target": "b", "visible": true}, {"source": "b", "target": "c"},
{"source": "c", "target": "d"}]}, "files": []}
""",
    "records": '[{"from": "a", "to": "b"}, {"from": "b", "to": "c"}, {"from": "c", "to": "d"}]\n',
}


def read(content, name="input", **options):
    """The graph of a file with this content. The name gives no hint unless a test wants it to."""
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    file.name = name
    return read_graph(file, **options)


def workbook(**sheets):
    book, file = Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def read_or_refuse(data, **options):
    try:
        graph = read(data, **options)
    except InputError as error:
        assert "\n" not in str(error)
        return
    assert sorted(set(graph.ends.ravel())) == list(range(graph.n_nodes))
    assert all(len(column) == graph.n_edges for column in graph.edge_data.values())
    assert all(len(column) == graph.n_nodes for column in graph.node_data.values())


def made_up_result(graph):
    """Random figures for a connected graph, the same at every call."""
    rng = np.random.default_rng(0)
    edges, nodes = (Marginals(*rng.random((5, size)) * size) for size in (graph.n_edges, graph.n_nodes))
    found = tables(graph, np.zeros(graph.n_nodes, np.int64), Estimate(edges, nodes))
    return Result(*found, {"seed": 1}, graph, None, {})


def with_columns(result, edges=(), nodes=()):
    return replace(result, edges=result.edges.assign(**dict(edges)), nodes=result.nodes.assign(**dict(nodes)))


def pairs(graph):
    """The labels of each edge's ends, in the input's order."""
    return [tuple(row) for row in graph.labels[graph.ends].tolist()]


def undirected(graph):
    return sorted(tuple(sorted(pair)) for pair in pairs(graph))


def said(graph):
    return " ".join([*graph.notes, *graph.warnings])
