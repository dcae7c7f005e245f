"""From a file or a Python object to a Graph."""

import json
import os
from typing import Any, Unpack

import numpy as np
import pandas as pd

from retrograph.errors import InputError
from retrograph.graph import Graph
from retrograph.io.options import ReadOptions, check_options
from retrograph.io.tables import read_table

__all__ = ["ReadOptions", "find_node", "read_graph"]


def read_graph(source: Any, **options: Unpack[ReadOptions]) -> Graph:
    check_options(options)
    if isinstance(source, Graph):
        return source
    if not isinstance(source, str | os.PathLike | pd.DataFrame):
        source = pd.DataFrame(list(source))
    elif not isinstance(source, pd.DataFrame) and os.fspath(source).endswith(".json"):
        return _auspice(source)
    table = read_table(source)
    pairs = np.stack([table.column(0).astype(object), table.column(1).astype(object)], axis=1)
    keep = (pairs != "").all(axis=1)
    codes, labels = pd.factorize(pairs[keep].ravel())
    names = table.header or [str(i + 1) for i in range(table.width)]
    data = {names[i]: table.column(i)[keep] for i in range(2, table.width)}
    return Graph(codes.astype(np.int32).reshape(-1, 2), labels, edge_data=data, format="table")


def _auspice(path: Any) -> Graph:
    with open(path) as file:
        top = json.load(file)
    stack, ends, labels, dates = [(-1, top.get("tree", top))], [], [], []
    while stack:
        parent, node = stack.pop()
        ends.append((parent, len(labels)))
        stack += [(len(labels), child) for child in reversed(node.get("children", []))]
        labels.append(node.get("name", node.get("strain")))
        dates.append(node["attr"]["num_date"] if "attr" in node else node["node_attrs"]["num_date"]["value"])
    data = {"num_date": np.array(dates)}
    return Graph(
        np.array(ends[1:], np.int32), np.array(labels, object), 0, True, node_data=data, format="auspice"
    )


def find_node(graph: Graph, label: Any) -> int:
    found = [i for i, name in enumerate(graph.labels) if str(name) == str(label)]
    if len(found) != 1:
        raise InputError(f"{len(found)} nodes are named {label!r}: name one node of the network.")
    return found[0]
