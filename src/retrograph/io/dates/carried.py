"""Times that a graph carries itself: in a column, in its annotations, or in its branch lengths."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from retrograph.core.errors import InputError
from retrograph.core.graph import Floats, Graph
from retrograph.io.context import quoted
from retrograph.io.dates.column import doubt_day_numbers, parse_times, tell_ranges
from retrograph.io.dates.headings import named_column, time_by_name, time_cells
from retrograph.io.dates.times import Times

TABLES = ("table", "xlsx", "records", "parquet", "dataframe")
_BACKWARDS = re.compile(r"(?i)height|(?<![a-z])age(?![a-z])|^95%_?(hpd)?$")
"""Times before the present: BEAST's CAheight, LSD2's CI_height, RevBayes's age, MCMCtree's 95%HPD."""


def own_times(graph: Graph, name: str, column: str | None = None) -> Times:
    """From the column of this name, or else the one whose name says that it holds times."""
    column, on_edges = _find(graph, name, column)
    data = graph.edge_data if on_edges else graph.node_data
    columns = list(data)

    def where(i: int) -> str:
        return f"{name}, {column} of the {describe(graph.labels[graph.ends[i] if on_edges else [i]])}"

    cells, origin = time_cells(columns, lambda i: data[columns[i]], columns.index(column))
    axis = parse_times(cells, where)
    if not axis.is_dated.any():
        raise InputError(f"{name} has no time in {column!r}: name another column, or give a table of times.")
    low, high, note = axis.low, axis.high, f"Took the times from {origin}."
    if graph.phylogeny and on_edges and column == "length":
        low = high = _depths(graph, axis.values)
        on_edges = False
        note = "Took the distance from the root along the branches as the time, which suits only a time tree."
    elif graph.phylogeny and _BACKWARDS.search(column):
        low, high, note = -high, -low, f"Took the times from {origin}, negated, since heights run backwards."
    notes = [note, *axis.notes, *doubt_day_numbers(axis, column), *tell_ranges(low, high)]
    return Times.between(low, high, graph, on_edges, axis.unit, notes)


def _find(graph: Graph, name: str, column: str | None) -> tuple[str, bool]:
    """The column's own name, and whether it is the edges'. A line list's columns are its cases'."""
    columns = columns_of(graph)
    index = time_by_name(columns, name) if column is None else named_column(columns, column)
    if index is None and column is None and graph.phylogeny:
        index = named_column(columns, "length")
    if index is None:
        lack = "no dates" if column is None else f"no column {column!r}"
        raise InputError(
            f"{name} has {lack}{on_offer(graph)}: name one with --known-column (in score, --column), "
            "or give a table of times."
        )
    of_cases = graph.format in TABLES and columns[index] in graph.node_data
    return columns[index], columns[index] in graph.edge_data and not of_cases


def columns_of(graph: Graph) -> list[str]:
    return list(dict.fromkeys([*graph.edge_data, *graph.node_data]))


def on_offer(graph: Graph) -> str:
    return f" (it has {quoted(columns, 12)})" if (columns := columns_of(graph)) else ""


def describe(labels: Sequence[Any] | np.ndarray) -> str:
    return ("node " if len(labels) == 1 else "edge ") + " – ".join(repr(str(label)) for label in labels)


def _depths(tree: Graph, lengths: Floats) -> Floats:
    """Sums of branch lengths from the top, by pointer doubling. Edges are written parent, child."""
    above, depth = np.arange(tree.n_nodes), np.zeros(tree.n_nodes)
    above[tree.ends[:, 1]], depth[tree.ends[:, 1]] = tree.ends[:, 0], lengths
    for _ in range(tree.n_nodes.bit_length()):
        depth, above = depth + depth[above], above[above]
    return depth
