"""What is taken as certain: the root, known dates, and an earlier snapshot."""

from dataclasses import replace
from typing import Any

import numpy as np

from retrograph.core.components import component_labels
from retrograph.core.errors import InputError
from retrograph.core.graph import Graph, Mask
from retrograph.evidence.dates import Dates
from retrograph.evidence.evidence import early_nodes
from retrograph.io.attribute_choice import choose_attributes
from retrograph.io.dates.known import Times, hint_at_labels
from retrograph.io.dates.matching import Names, assign
from retrograph.io.dates.related import hint_at_related, related_times
from retrograph.io.readers.graph import find_node, read_graph
from retrograph.models.problem import Problem
from retrograph.results.report.words import count, short

_TAKEN = {"source", "target", "node", "component", "time", "sd", "low", "high", "p_first", "p_root", "given"}
_TAKEN |= {"date", "date_low", "date_high", "p_tree", "origin", "p_origin", "rhat"}
_TAKEN |= {"probability", "cumulative", "kind", "suspect"}


def with_root(graph: Graph, root: Any, ignore_root: bool, usable: bool) -> Graph:
    """The graph with the node given as its root, or else the one that it declares, and a note on that."""
    if root is not None:
        if ignore_root:
            raise InputError("A root is both given and to be ignored: leave out one of the two options.")
        node = find_node(graph, root)
        return graph if node == graph.root else replace(unrooted(graph), root=node, lengths=graph.lengths)
    if graph.root is None:
        hint = "The branch lengths are not used, as the tree has no root (--root gives one)."
        return graph if graph.lengths is None else replace(unrooted(graph), hints=(*graph.hints, hint))
    if ignore_root or not usable:
        return replace(unrooted(graph), notes=(*graph.notes, "The tree's own root is not used."))
    note = "The tree is rooted, and its root is used (--ignore-root leaves it open)."
    return replace(graph, notes=(*graph.notes, note))


def with_groups(graph: Graph, root: Any, snapshot: Any) -> Graph:
    """The graph with a name for its groups that no column of a result has, if it has groups."""
    if graph.groups is None:
        return graph
    if root is not None:
        raise InputError(
            "One root cannot serve many networks: leave it out, and state their origins by the order of "
            "each edge's ends (--direction old-to-new)."
        )
    if snapshot is not None:
        raise InputError(
            "A snapshot is of one network: leave it out, or infer each network apart, without by."
        )
    if graph.groups.column not in _TAKEN:
        return graph
    name = f"by_{graph.groups.column}"
    note = f"The groups' column is called {name!r}, as a result has a {graph.groups.column!r} of its own."
    return replace(graph, groups=graph.groups._replace(column=name), notes=(*graph.notes, note))


def unrooted(graph: Graph) -> Graph:
    """Without its own root, and the evidence that needs one."""
    return replace(
        graph, root=None, lengths=None, direction="none" if graph.directed_by_root else graph.direction
    )


def with_timing(
    problem: Problem, times: Times | None, snapshot: Any = None, repeats: str | None = None
) -> Problem:
    """The problem with its dates and its snapshot, and with notes on how they were read.

    The snapshot's `repeats` are treated as the network's were.
    """
    early, graph = (
        (None, problem.graph) if snapshot is None else find_snapshot(problem.graph, snapshot, repeats)
    )
    everyone, named = graph.with_unlinked(), problem.options.get("related_dates")
    related, notes = ({}, []) if named is None else related_times(named, everyone, times)
    if times is None:
        return replace(
            problem, graph=replace(graph, hints=(*graph.hints, *hint_at_labels(graph))), early=early
        )
    from retrograph.dating.checks import with_time_scales

    (low, high), size = times.limits(), graph.n_edges if times.on_edges else graph.n_nodes
    dates, unlinked = with_time_scales(Dates.between(times.on_edges, low[:size], high[:size]), graph), None
    if graph.unlinked is not None:
        scale = everyone.groups.of_node[size:] if everyone.groups and dates.scale.any() else None
        unlinked = Dates.between(False, low[size:], high[size:], scale)
    hints = [] if related else hint_at_related(everyone, times)
    graph = replace(graph, notes=(*graph.notes, *times.notes, *notes), hints=(*graph.hints, *hints))
    problem = replace(problem, graph=graph, dates=dates, early=early, unlinked=unlinked, related=related)
    if early is not None:
        _check_dates_against_snapshot(problem, dates, early)
    return problem


def with_attributes(problem: Problem, times: Times | None, asked: Any) -> Problem:
    found, hints = choose_attributes(problem.graph, times, asked)
    return replace(
        problem, attributes=found, graph=replace(problem.graph, hints=(*problem.graph.hints, *hints))
    )


def _check_dates_against_snapshot(problem: Problem, dates: Dates, early: Mask) -> None:
    late = ~early
    if not dates.on_edges:
        early, late = early_nodes(problem.graph.ends, early, problem.graph.n_nodes), problem.late_nodes
    before, after = np.where(early, dates.low, -np.inf), np.where(late, dates.high, np.inf)
    if before.max() > after.min():
        inside, outside = (
            problem.name_of(int(item), dates.on_edges) for item in (before.argmax(), after.argmin())
        )
        raise InputError(
            f"{inside} is in the snapshot and {outside} is not, yet the known dates put the second "
            "first. Correct the date or the snapshot."
        )


def find_snapshot(graph: Graph, snapshot: Any, repeats: str | None = None) -> tuple[Mask, Graph]:
    """Mark the edges that the snapshot has, and note what was read. Parallel edges count one by one."""
    earlier = read_graph(snapshot, repeats=repeats)
    names = Names(graph)
    if names.of_node.max() + 1 < graph.n_nodes and len(np.unique(names.of_edge)) < _distinct_pairs(graph):
        raise InputError("Different edges of the network have the same labels: make the labels unique.")
    rows = names.of_pairs(*names.find(earlier.labels)[earlier.ends].T)
    edge, exists = assign(names.of_edge, rows)
    for row in np.flatnonzero(edge < 0)[:1]:
        pair = " – ".join(short(label) for label in earlier.labels[earlier.ends[row]])
        fault = "is there more often than in the network" if exists[row] else "is not in the network"
        raise InputError(
            f"Edge {row + 1} of the snapshot, {pair}, {fault}. The models only add edges: "
            "remove it from the snapshot, or check the labels."
        )
    early = np.zeros(graph.n_edges, bool)
    early[edge] = True
    if graph.root is not None and graph.root not in graph.ends[early]:
        component = component_labels(graph.ends, graph.n_nodes)
        if component[graph.root] in component[graph.ends[early]]:
            raise InputError(
                f"The root {short(graph.labels[graph.root])} is not in the snapshot, so it did "
                "not come first. Name another root, or leave it open."
            )
    notes = [f"The snapshot's {count(earlier.n_edges, 'edge')} come before all others."]
    notes += [f"Snapshot: {note}" for note in (*earlier.notes, *earlier.warnings)]
    return early, replace(graph, notes=(*graph.notes, *notes))


def _distinct_pairs(graph: Graph) -> int:
    return len(np.unique(np.sort(graph.ends, axis=1), axis=0))
