"""The network as it stood partway through its history, for NetworkX and igraph."""

from collections import Counter
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from retrograph.core.errors import InputError, check_number, optional_module
from retrograph.core.graph import Floats, Graph, Ints
from retrograph.io.writers.input_columns import with_edge_columns, with_node_columns

if TYPE_CHECKING:
    from retrograph import Result


class Subgraph(NamedTuple):
    edges: Ints
    """Rows of the edge table, oldest first."""
    nodes: Ints
    """Rows of the node table."""
    ends: Ints
    """The ends of `edges`, as positions in `nodes`."""


def oldest(result: "Result", n_edges: int) -> Subgraph:
    """The edges of least expected time. Groups are ranked apart, so each gives a like share of its own."""
    graph, time = result._graph, result.edges["time"].to_numpy(float)
    if graph.groups is not None:
        group = graph.groups.of_node[graph.ends[:, 0]]
        time = graph.n_edges * (time + 0.5) / np.bincount(group)[group]
    return oldest_of(graph, np.arange(graph.n_edges), time, n_edges, result.summary["seed"])


def oldest_of(graph: Graph, rows: Ints, time: Floats, most: int, seed: int | None) -> Subgraph:
    """The same among some rows with these times. Ties fall at random: row order often betrays the truth."""
    time, last = time.round(6), min(most, len(rows)) - 1
    early = np.random.default_rng(seed or 0).permutation(
        np.flatnonzero(time <= np.partition(time, last)[last])
    )
    edges = rows[early[np.argsort(time[early], kind="stable")[:most]]]
    nodes, ends = np.unique(graph.ends[edges], return_inverse=True)
    return Subgraph(edges, nodes, ends.reshape(-1, 2).astype(np.int32))


def to_networkx(result: "Result", share: float) -> Any:
    networkx = optional_module("networkx", "networkx", "A NetworkX snapshot")
    part = _share(result, share)
    keys = distinct_labels(result._graph.labels.tolist())
    names = [keys[v] for v in part.nodes]
    graph, (edge_table, node_table) = networkx.MultiGraph(), _tables(result)
    graph.add_nodes_from(zip(names, _records(node_table, part.nodes), strict=True))
    edges = zip(part.ends.tolist(), part.edges.tolist(), _records(edge_table, part.edges), strict=True)
    graph.add_edges_from((names[u], names[v], row, data) for (u, v), row, data in edges)
    return graph


def to_igraph(result: "Result", share: float) -> Any:
    import igraph

    part = _share(result, share)
    edge_table, node_table = _tables(result)
    return igraph.Graph(
        len(part.nodes),
        part.ends.tolist(),
        vertex_attrs={
            "name": result._graph.labels[part.nodes].tolist(),
            **_columns(node_table, part.nodes),
        },
        edge_attrs={"row": part.edges.tolist(), **_columns(edge_table, part.edges)},
    )


def _tables(result: "Result") -> tuple[pd.DataFrame, pd.DataFrame]:
    graph = result._graph
    return with_edge_columns(graph, result.edges), with_node_columns(graph.with_unlinked(), result.nodes)


def _share(result: "Result", share: float) -> Subgraph:
    if share is None:
        raise InputError("share is None: give a number from 0 to 1.")
    check_number("share", share, 0, 1)
    return oldest(result, round(share * result._graph.n_edges))


def distinct_labels(labels: list[Hashable]) -> list[Hashable]:
    """NetworkX would merge nodes that share a label, so each of those becomes (label, row)."""
    times = Counter(labels)
    return [label if times[label] == 1 else (label, row) for row, label in enumerate(labels)]


def _columns(table: pd.DataFrame, rows: Ints) -> dict[str, list[Any]]:
    """The columns that hold an answer, as plain Python values. None is a gap in the input's own."""
    kept = [name for name in table if name not in ("source", "target", "node") and table[name].notna().any()]
    return {
        name: [None if cell is pd.NA else cell for cell in table[name].iloc[rows].tolist()] for name in kept
    }


def _records(table: pd.DataFrame, rows: Ints) -> list[dict[str, Any]]:
    columns = _columns(table, rows)
    return [
        {name: value for name, value in zip(columns, values, strict=True) if value is not None}
        for values in zip(*columns.values(), strict=True)
    ]
