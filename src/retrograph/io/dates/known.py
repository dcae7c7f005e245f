"""The way in: from the options that give known or true times to `Times`."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from retrograph.core.errors import InputError
from retrograph.core.graph import Graph
from retrograph.io.dates.carried import columns_of, on_offer, own_times
from retrograph.io.dates.headings import named_column
from retrograph.io.dates.in_labels import hint_at_labels, times_in_labels
from retrograph.io.dates.inferred import NODE_TABLE, by_first_edge
from retrograph.io.dates.matching import Names
from retrograph.io.dates.of_groups import on_groups, suit_groups
from retrograph.io.dates.placing import place
from retrograph.io.dates.rows import Rows, read_rows, rereadable
from retrograph.io.dates.suspects import without_suspects
from retrograph.io.dates.times import Times
from retrograph.io.dates.unlinked import with_cases_of
from retrograph.io.readers.hypergraphs import Bipartite, as_read, in_one_mode

__all__ = ["Times", "hint_at_labels", "known_times", "own_times", "read_times"]


def known_times(
    graph: Graph, known: Any, column: str | None = None, in_labels: bool = False, cases: bool = False
) -> tuple[Graph, Times | None]:
    """What `known`, `known_column` and `known_in_labels` say together; None if none of them is given.

    Where nodes are dated, the graph keeps its unlinked ones and the times are of those too. If the nodes are
    `cases`, or the input says so, it also gains those that only the table lists. In a two-mode graph, only
    groups are dated, and a `Bipartite` one with other dates is read in one mode. Dates that look mistyped
    are set aside.
    """
    if isinstance(graph, Bipartite) and (known is not None or column is not None or in_labels):
        known, plain = rereadable(known), in_one_mode(graph)
        times = _as_given(plain, known, column, in_labels, cases)[1]
        graph = graph if times and suit_groups(times, graph) else plain
    graph, times = _as_given(as_read(graph), known, column, in_labels, cases)
    if times is None:
        return graph, None
    times = without_suspects(times, graph.with_unlinked())
    return replace(graph, warnings=(*graph.warnings, *times.warnings)), times


def _as_given(
    graph: Graph, known: Any, column: str | None, in_labels: bool, cases: bool
) -> tuple[Graph, Times | None]:
    if not isinstance(in_labels, bool | np.bool_):
        raise InputError(f"known_in_labels is {in_labels!r}: give True or False.")
    linked = replace(graph, unlinked=None)
    if known is None and column is None and not in_labels:
        return linked, None
    rows = None if known is None else _rows(known, graph.with_unlinked(), column, True)
    if rows is not None and (cases or rows.of_cases or graph.several_parents == "one"):
        graph = with_cases_of(rows, graph)

    def times_of(nodes: Graph) -> Times:
        if known is None and column is None:
            return on_groups(times_in_labels(nodes), nodes)
        name = ("The network", column) if known is None else ("the network", known)
        times = own_times(nodes, name[0], str(name[1])) if rows is None else place(rows, nodes, True)
        times = on_groups(times, nodes)
        return _completed(times, on_groups(times_in_labels(nodes), nodes), nodes) if in_labels else times

    if graph.unlinked is None:
        return linked, times_of(linked)
    try:
        times = times_of(graph.with_unlinked())
    except InputError as error:
        warning = f"The nodes that have no edge get no rows, as their dates could not be read. {error}"
        return replace(linked, warnings=(*graph.warnings, warning)), times_of(linked)
    if times.on_edges or not np.isfinite(np.array(times.limits())[:, : graph.n_nodes]).any():
        return linked, times_of(linked)
    return replace(graph, notes=tuple(note for note in graph.notes if note != graph.unlinked.note)), times


def read_times(source: Any, graph: Graph, *, column: str | None = None, strict: bool = True) -> Times:
    """`source` is a table, a mapping, a dated graph, or the name of a column or annotation of `graph`.

    `strict` is for known dates. Without it, as suits a truth, a row that fits no edge or contradicts
    another is counted in a note, and a line list dates the edge by which each case joined.
    """
    of_nodes = graph.format == NODE_TABLE
    rows = _rows(source, graph, column, strict or of_nodes)
    if rows is not None and of_nodes and len(rows.labels) == 2:
        rows = by_first_edge(rows, graph.two_mode)
    if rows is not None and of_nodes and graph.two_mode:
        notes = (*rows.axis.notes, "Only the groups count as nodes here, since dates belong to them.")
        rows = rows._replace(axis=rows.axis._replace(notes=notes))
    return own_times(graph, "the network", source) if rows is None else place(rows, graph, strict)


def _rows(source: Any, graph: Graph, column: str | None, strict: bool) -> Rows | None:
    """None if the source names a column of the graph."""
    column = None if column is None else str(column)
    if isinstance(source, str) and source != "-" and not os.path.isfile(os.path.expanduser(source)):
        if named_column(columns_of(graph), source) is not None:
            if column is not None:
                raise InputError(f"Both {source!r} and {column!r} are named as the column: give only one.")
            return None
        if strict and not os.path.exists(source):
            raise InputError(f"{source!r} is neither a file nor a column of the network{on_offer(graph)}.")
    return read_rows(source, graph, Names(graph), column, cases=strict)


def _completed(times: Times, labelled: Times, graph: Graph) -> Times:
    """The names date the nodes of which the table says nothing."""
    if times.on_edges or times.unit != labelled.unit:
        fault = "dates edges" if times.on_edges else "has calendar dates" if times.unit else "has numbers"
        raise InputError(
            f"--known {fault}, and the names do not. Give it nodes with times written as in the names, "
            "or leave out --known-in-labels."
        )
    given, named = np.array(times.limits()), np.array(labelled.limits())
    dated = np.isfinite(given).any(axis=0)
    notes = [*times.notes, *labelled.notes]
    if overruled := int((dated & np.isfinite(named).any(axis=0) & (given != named).any(axis=0)).sum()):
        notes.append(f"--known overrules the date in {overruled:,} of the names.")
    low, high = np.where(dated, given, named)
    joined = Times.between(low, high, graph, False, times.unit, list(dict.fromkeys(notes)))
    return replace(joined, beside=times.beside, warnings=times.warnings)
