"""The network as GraphML or GEXF, with the results as attributes of its nodes and edges."""

from collections.abc import Iterator
from html import escape

import numpy as np
import pandas as pd

from retrograph.core.graph import Graph
from retrograph.io.labels import telling_labels
from retrograph.io.writers.input_columns import with_edge_columns, with_node_columns
from retrograph.io.writers.values import NOT_XML, attributes, is_numeric, node_names, rows, text, texts

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_BLANKS = {ord(c): f"&#{ord(c)};" for c in "\t\n\r"}


def _xml(value: str) -> str:
    return escape(NOT_XML.sub("\ufffd", value)).translate(_BLANKS)


def _type(column: pd.Series) -> str:
    return {"f": "double", "i": "long", "u": "long", "b": "boolean"}.get(column.dtype.kind, "string")


def _values(table: pd.DataFrame, template: str) -> Iterator[str]:
    """For each row, an element for every value that it has."""

    def spell(column: pd.Series) -> list[str]:
        clean = str.lower if is_numeric(column) or column.dtype.kind == "b" else _xml
        return [cell and template % (column.name, clean(cell)) for cell in texts(column)]

    return map("".join, rows(table, spell))


def _attributes(graph: Graph, edges: pd.DataFrame, nodes: pd.DataFrame) -> list[pd.DataFrame]:
    """Of the nodes and of the edges, which keep the input's own columns."""
    tables = with_node_columns(graph, nodes), with_edge_columns(graph, edges)
    return [attributes(table).rename(columns=_xml) for table in tables]


def _edge_kind(graph: Graph) -> str:
    return "undirected" if graph.direction == "none" else "directed"


def _ids_and_labels(graph: Graph) -> tuple[list[str], list[str]]:
    ids = node_names(telling_labels(graph))
    return list(map(_xml, ids)), [_xml(text(label)) for label in graph.labels]


def graphml(graph: Graph, edges: pd.DataFrame, nodes: pd.DataFrame) -> Iterator[str]:
    nodes, edges = _attributes(graph, edges, nodes)
    ids, labels = _ids_and_labels(graph)
    yield _DECLARATION + '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    yield '<key id="label" for="node" attr.name="label" attr.type="string"/>\n'
    for kind, table in (("node", nodes), ("edge", edges)):
        for name, column in table.items():
            yield f'<key id="{kind}_{name}" for="{kind}" attr.name="{name}" attr.type="{_type(column)}"/>\n'
    yield f'<graph edgedefault="{_edge_kind(graph)}">\n'
    for id, label, values in zip(ids, labels, _values(nodes, '<data key="node_%s">%s</data>'), strict=True):
        yield f'<node id="{id}"><data key="label">{label}</data>{values}</node>\n'
    for e, values in enumerate(_values(edges, '<data key="edge_%s">%s</data>')):
        u, v = graph.ends[e]
        yield f'<edge id="e{e}" source="{ids[u]}" target="{ids[v]}">{values}</edge>\n'
    yield "</graph>\n</graphml>\n"


def gexf(graph: Graph, edges: pd.DataFrame, nodes: pd.DataFrame) -> Iterator[str]:
    """A dynamic graph: each edge starts at its time, and each node no later than its edges."""
    nodes, edges = _attributes(graph, edges, nodes)
    ids, labels = _ids_and_labels(graph)
    ends, node_start = graph.ends, nodes["time"].to_numpy(float, copy=True)
    np.fmin.at(node_start, ends, edges["time"].to_numpy(float)[:, None])
    own = {"start": edges["time"]} | ({} if graph.weights is None else {"weight": edges.pop("weight")})
    value = '<attvalue for="%s" value="%s"/>'
    yield _DECLARATION + '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
    yield f'<graph defaultedgetype="{_edge_kind(graph)}" mode="dynamic" timeformat="double">\n'
    for kind, table in (("node", nodes), ("edge", edges)):
        yield f'<attributes class="{kind}" mode="static">\n'
        for name, column in table.items():
            yield f'<attribute id="{name}" title="{name}" type="{_type(column)}"/>\n'
        yield "</attributes>\n"
    yield "<nodes>\n"
    for id, label, start, values in zip(
        ids, labels, texts(pd.Series(node_start)), _values(nodes, value), strict=True
    ):
        yield f'<node id="{id}" label="{label}" start="{start}"><attvalues>{values}</attvalues></node>\n'
    yield "</nodes>\n<edges>\n"
    for e, (head, values) in enumerate(
        zip(_values(pd.DataFrame(own), ' %s="%s"'), _values(edges, value), strict=True)
    ):
        yield f'<edge id="{e}" source="{ids[ends[e, 0]]}" target="{ids[ends[e, 1]]}"{head}>'
        yield f"<attvalues>{values}</attvalues></edge>\n"
    yield "</edges>\n</graph>\n</gexf>\n"
