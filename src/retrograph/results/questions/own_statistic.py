"""A user's function of a NetworkX graph, as a statistic."""

import numbers
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from retrograph.core.errors import InputError, optional_module
from retrograph.core.graph import Floats, Ints, distinct_pairs
from retrograph.io.writers.input_columns import typed
from retrograph.results.questions.parts import Parts
from retrograph.results.questions.snapshots import distinct_labels
from retrograph.results.questions.statistics import Growth

if TYPE_CHECKING:
    from retrograph import Result


class OwnStatistic:
    """The function gets a frozen, undirected graph with the input's columns as attributes."""

    def __init__(self, function: Callable[[Any], Any], result: "Result", parts: Parts) -> None:
        self._networkx = optional_module("networkx", "networkx", "A statistic of your own")
        self._function, self._parts, graph = function, parts, result._graph
        labels = distinct_labels(parts.graph.labels.tolist())
        of_nodes = _attributes({**graph.beside, **parts.graph.node_data}, parts.nodes)
        weights = {} if graph.weights is None else {"weight": graph.weights}
        of_edges = _attributes({**graph.edge_data, **weights}, parts.table_rows[parts.edges])
        names = [labels[v] for v in parts.nodes]
        self._nodes = list(zip(names, of_nodes, strict=True))
        self._edges = [(names[u], names[v], own) for (u, v), own in zip(parts.ends, of_edges, strict=True)]
        low, high = np.sort(parts.ends).T
        self._parallel = len(distinct_pairs(low, high, len(names))) < len(low)

    def __call__(self, growth: Growth) -> Floats:
        try:
            return self._along(growth)
        except InputError as error:
            if not (self._parallel and isinstance(error.__cause__, self._networkx.NetworkXNotImplemented)):
                raise
            self._parallel = False  # as for clustering, which NetworkX has only for simple graphs
            return self._along(growth)

    def _along(self, growth: Growth) -> Floats:
        parts, new = self._parts, self._networkx.MultiGraph if self._parallel else self._networkx.Graph
        found = np.full((len(parts.names), growth.size + 1), self._value(new()))
        part = np.r_[parts.of_node, parts.of_node[parts.ends[:, 0]]]
        cell = part * np.int64(growth.size + 1) + np.r_[growth.nodes, growth.edges]
        order, graph, current = np.argsort(cell, kind="stable"), new(), -1
        for items in np.split(order, np.flatnonzero(np.diff(cell[order])) + 1):
            row, step = divmod(int(cell[items[0]]), growth.size + 1)
            graph, current = graph if row == current else new(), row
            if step < growth.size:
                edges = items[items >= len(self._nodes)] - len(self._nodes)
                graph.add_nodes_from(self._nodes[v] for v in items[: len(items) - len(edges)].tolist())
                graph.add_edges_from(self._edges[e] for e in edges.tolist())
                found[row, step:] = self._value(graph)
        return found[:, :-1]

    def _value(self, graph: Any) -> float:
        """NaN where the function has no value, as many have none for an empty graph."""
        try:
            value = self._function(graph.copy(as_view=True))
        except Exception as error:
            if not len(graph):
                return np.nan
            raise InputError(
                f"The statistic failed on a network of {len(graph):,} nodes and {graph.size():,} edges "
                f"({type(error).__name__}: {error}). It must work on every earlier state, which may be small "
                "or in pieces, and leave it unchanged: return NaN where it has no value."
            ) from error
        if value is not None and not isinstance(value, numbers.Real | np.bool_):
            raise InputError(f"The statistic returned a {type(value).__name__}: it must return one number.")
        return float(value) if value is not None and np.isfinite(float(value)) else np.nan


def _attributes(columns: Mapping[str, np.ndarray], rows: Ints) -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = [{} for _ in rows]
    for name in columns:
        cells = typed(np.asarray(columns[name])).reindex(rows).reset_index(drop=True).dropna()
        for i, cell in zip(cells.index, cells.tolist(), strict=True):
            found[i][name] = cell
    return found
