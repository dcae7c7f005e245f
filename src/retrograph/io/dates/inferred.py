"""The table of edges that `infer` wrote, read back as a network with estimated times."""

import os
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from retrograph.core.errors import InputError
from retrograph.core.graph import Floats, Graph, Groups
from retrograph.io.context import quoted
from retrograph.io.dates.column import parse_times
from retrograph.io.dates.headings import named_column
from retrograph.io.labels import ID_COLUMNS
from retrograph.io.tabular.opening import Table, read_table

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
    if not isinstance(source, pd.DataFrame | str | os.PathLike):
        raise InputError(f"edges is a {type(source).__name__}: give a result, or its table of edges.")
    table = read_table(source)
    pairs = [_required(table, "source"), _required(table, "target")]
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
    by = _grouping(table, columns["time"]) if by is None else str(by)
    return Inferred(_network(pairs, table, by, two_mode or _has_two_kinds(table)), columns, date_unit)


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
            f"{table.name} has no column {name!r}: give the table of edges from infer first, then the truth."
        )
    return table.column(index)


def _grouping(table: Table, time: Floats) -> str | None:
    """The column that `--by` left: within each of its groups, the times are ranks from 0."""
    header = table.header or ()
    for index, name in enumerate(header):
        if name not in _NO_GROUPS and "component" in header:
            ranks = pd.Series(time).groupby(pd.factorize(table.column(index))[0])
            if ranks.ngroups > 1 and (ranks.max() < ranks.size()).all():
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
