"""A network split by one of its columns, as separate networks side by side."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from retrograph.core.errors import InputError
from retrograph.core.graph import Graph, Ints
from retrograph.io.context import quoted
from retrograph.io.writers.input_columns import typed

if TYPE_CHECKING:
    from retrograph import Result

_OWN = ("component", "origin", "kind", "given")
"""The columns of a result that have few values."""


@dataclass(frozen=True, eq=False)
class Parts:
    """A column of nodes gives each part the edges among its nodes, and one of edges their ends."""

    graph: Graph
    """The whole, with its unlinked nodes, and with a root that a clock found."""
    table_rows: Ints
    """Of its edges."""
    names: pd.Series
    of_edges: bool
    nodes: Ints
    edges: Ints
    """Of the whole."""
    ends: Ints
    """Positions in `nodes`."""
    of_node: Ints

    @classmethod
    def of(cls, result: "Result", column: Any, edges_first: bool) -> "Parts":
        """With `edges_first`, a column that both kinds have is the edges'."""
        graph, rows = result._graph.with_root_place()
        graph = graph.with_unlinked()
        of_edges, values = False, pd.Series(np.zeros(graph.n_nodes))
        if column is not None:
            of_edges, values = _column(result, column, edges_first)
        part, distinct = pd.factorize(values, sort=values.dtype != object, use_na_sentinel=False)
        if values.dtype == object:
            order = np.lexsort((list(map(str, distinct)), pd.isna(distinct)))
            part, distinct = np.argsort(order)[part], distinct[order]
        ends: Ints
        if of_edges:
            cells = part[rows, None] * np.int64(graph.n_nodes) + graph.ends
            cells, ends = np.unique(cells, return_inverse=True)
            (part, nodes), edges = np.divmod(cells, graph.n_nodes), np.arange(graph.n_edges)
        else:
            nodes, edges = np.arange(graph.n_nodes), np.flatnonzero(np.equal(*part[graph.ends.T]))
            ends = graph.ends[edges]
        ends = np.ascontiguousarray(ends.reshape(-1, 2), np.int32)
        return cls(graph, rows, pd.Series(distinct), of_edges, nodes, edges, ends, part.astype(np.int32))


def _column(result: "Result", name: Any, edges_first: bool) -> tuple[bool, pd.Series]:
    """Whether it is of the edges, and its values. The user's own columns go before ours."""
    graph = result._graph
    groups = [graph.groups.column] if graph.groups else []
    own: list[tuple[bool, Mapping[str, Any]]] = [
        (False, graph.with_unlinked().node_data),
        (False, graph.beside),
    ]
    own.insert(0 if edges_first else 2, (True, graph.edge_data))
    ours = {key: result.nodes[key] for key in (*groups, *_OWN) if key in result.nodes}
    sources = [(False, {key: ours[key] for key in groups}), *own, (False, ours)]
    for of_edges, columns in sources:
        if str(name) in columns:
            values = columns[str(name)]
            values = values if isinstance(values, pd.Series) else typed(np.asarray(values))
            return of_edges, values.reindex(range(len(result.edges if of_edges else result.nodes)))
    offered = list(dict.fromkeys(key for _, columns in sources for key in columns))
    raise InputError(
        f"This result has no column {name!r} to split by. Give one of {quoted(offered, 12)}, or run infer "
        "with a table of nodes that has it (--node-data)."
    )
