"""A table of edges or of nodes that `infer` wrote, read back as a network with estimated times."""

import os
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from retrograph.core.errors import InputError
from retrograph.core.graph import Floats, Graph, Groups
from retrograph.io.context import quoted
from retrograph.io.dates.column import Axis, parse_times
from retrograph.io.dates.headings import named_column
from retrograph.io.dates.rows import Rows
from retrograph.io.dates.times import earliest_by_owner
from retrograph.io.labels import ID_COLUMNS, KINDS
from retrograph.io.tabular.frames import as_frame
from retrograph.io.tabular.opening import Table, read_table

NODE_TABLE = "table of nodes"
"""The format of a network that stands for one. Each node has one edge, whose time is its own."""
_ESTIMATES = ("time", "sd", "low", "high", "date", "date_low", "date_high")
_NO_GROUPS = (
    "source",
    "target",
    "component",
    "given",
    "suspect",
    "p_first",
    "p_tree",
    "rhat",
    *str.split("node p_root origin p_origin residual kind"),
    *ID_COLUMNS.values(),
    *_ESTIMATES,
)


class Inferred(NamedTuple):
    graph: Graph
    """The network that the table's labels spell."""
    columns: dict[str, Floats]
    """The estimates that are filled in every row."""
    date_unit: str | None


def read_inferred(source: Any, by: str | None, two_mode: bool = False) -> Inferred:
    if not isinstance(source := as_frame(source), pd.DataFrame | str | os.PathLike):
        raise InputError(f"edges is a {type(source).__name__}: give a result, or one of its tables.")
    table = read_table(source)
    source_at, node_at = (named_column(table.header or (), name) for name in ("source", "node"))
    of_nodes = source_at is None and node_at is not None
    pairs = [_required(table, name) for name in (("node", "node") if of_nodes else ("source", "target"))]
    _required(table, "time")
    columns, date_unit = {}, None
    for name in _ESTIMATES:
        if (index := named_column(table.header or (), name)) is not None:
            axis = parse_times(table.column(index), table.where)
            if not np.isnan(values := axis.values).any():
                columns[name] = values
                date_unit = axis.unit if name == "date" else date_unit
            elif name == "time":
                raise InputError(
                    f"{table.where(int(np.argmax(np.isnan(values))))}: the time is missing. Fill it in."
                )
    if "component" in table.column_names:
        columns["time"] = _as_written(columns["time"])
    by = _grouping(table, None if of_nodes else columns["time"]) if by is None else str(by)
    if of_nodes:
        return _of_nodes(table, pairs[0], by, columns, date_unit)
    return Inferred(_network(pairs, table, by, two_mode or _has_two_kinds(table)), columns, date_unit)


def _as_written(ranks: Floats) -> Floats:
    """To the 12 digits that a file keeps, so that rounding noise breaks no tie."""
    scale = 10 ** (11 - np.floor(np.log10(np.maximum(np.abs(ranks), 1e-12))))
    return np.round(ranks * scale) / scale


def _of_nodes(
    table: Table, labels: NDArray[Any], by: str | None, columns: dict[str, Floats], date_unit: str | None
) -> Inferred:
    """A node has a loop, and a group an edge to a member with no name. Members have no dates of their own.

    `low` and `high` are ranks among the edges, of which the order of the nodes tells nothing.
    """
    kinds = _required(table, "kind") if "kind" in table.column_names else np.full(len(labels), "")
    two_mode = set(kinds) == set(KINDS)
    graph = _network([labels, np.full(len(labels), "", object) if two_mode else labels], table, by, two_mode)
    rows = (kinds == KINDS[0]) | (not two_mode)
    nodes, ends = np.unique(graph.ends[rows].ravel(), return_inverse=True)
    groups = graph.groups and graph.groups._replace(of_node=graph.groups.of_node[nodes])
    graph = replace(graph, ends=ends.astype(np.int32).reshape(-1, 2), labels=graph.labels[nodes])
    kept = {name: values[rows] for name, values in columns.items() if name not in ("low", "high")}
    return Inferred(replace(graph, groups=groups, format=NODE_TABLE), kept, date_unit)


def by_first_edge(rows: Rows, two_mode: bool) -> Rows:
    """Dated edges as dated nodes, or as dated groups."""
    sides = 1 if two_mode else 2
    labels = np.concatenate([own.astype(object) for own in rows.labels[:sides]])
    groups = None if rows.groups is None else np.tile(rows.groups, sides)
    owner = pd.factorize(labels, use_na_sentinel=False)[0]
    if groups is not None:
        owner = pd.factorize(pd.factorize(groups, use_na_sentinel=False)[0] * len(labels) + owner)[0]
    first = np.unique(owner, return_index=True)[1]
    low, high = earliest_by_owner(
        np.tile(rows.axis.low, sides), np.tile(rows.axis.high, sides), owner, len(first)
    )
    notes = (*rows.axis.notes, "Edges are dated, so each node has the time of its earliest dated edge.")
    return Rows(
        rows.name,
        [labels[first]],
        None if groups is None else groups[first],
        Axis(low, high, rows.axis.unit, notes),
        lambda row: rows.where(int(first[row]) % len(rows.axis.low)),
    )


def _has_two_kinds(table: Table) -> bool:
    """Whether the ids, which are written where labels repeat, show that no node is at both ends."""
    ids = [named_column(table.header or (), ID_COLUMNS[end]) for end in ("source", "target")]
    sources, targets = (set() if index is None else set(table.column(index)) for index in ids)
    shared = set(_required(table, "source")) & set(_required(table, "target")) if sources else None
    return bool(shared and targets) and sources.isdisjoint(targets)


def _required(table: Table, name: str) -> NDArray[Any]:
    index = named_column(table.header or (), name)
    if index is None:
        raise InputError(
            f"{table.name} has no column {name!r}: give the edges or nodes from infer first, then the truth."
        )
    return table.column(index)


def _grouping(table: Table, time: Floats | None) -> str | None:
    """The column that `--by` left. Its groups hold whole components, and rank their edges from 0."""
    header = table.header or ()
    for index, name in enumerate(header):
        if name not in _NO_GROUPS and "component" in header:
            group = pd.factorize(table.column(index))[0]
            if time is None:
                fits = pd.Series(group).groupby(_required(table, "component")).nunique() == 1
            else:
                fits = (ranks := pd.Series(time).groupby(group)).max() < ranks.size()
            if len(np.unique(group)) > 1 and fits.all():
                return name
    return None


def _network(pairs: list[NDArray[Any]], table: Table, by: str | None, two_mode: bool) -> Graph:
    stacked = np.stack(pairs, axis=1, dtype=None if pairs[0].dtype == pairs[1].dtype else object)
    codes, labels = pd.factorize(stacked.ravel(), use_na_sentinel=False)
    if two_mode:
        codes, nodes = pd.factorize(2 * codes + np.arange(len(codes)) % 2)
        labels = labels[nodes // 2]
    if by is None:
        return Graph(codes.astype(np.int32).reshape(-1, 2), labels, two_mode=two_mode)
    index = named_column(table.header or (), by)
    if index is None:
        raise InputError(
            f"{table.name} has no column {by!r}: choose one of {quoted(table.header or (), 14)}."
        )
    group, names = pd.factorize(table.column(index), use_na_sentinel=False)
    codes, nodes = pd.factorize(np.repeat(group, 2) * len(labels) + codes)
    groups = Groups(by, names, nodes // len(labels))
    ends = codes.astype(np.int32).reshape(-1, 2)
    return Graph(ends, labels[nodes % len(labels)], groups=groups, two_mode=two_mode)
