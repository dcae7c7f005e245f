"""What is taken as certain: the root, and known dates."""

from dataclasses import replace
from typing import Any

from retrograph.core.errors import InputError
from retrograph.core.graph import Graph
from retrograph.evidence.dates import Dates
from retrograph.io.attribute_choice import choose_attributes
from retrograph.io.dates.known import Times, hint_at_labels
from retrograph.io.dates.related import hint_at_related, related_times
from retrograph.io.readers.graph import find_node
from retrograph.io.readers.hypergraphs import in_one_mode
from retrograph.models.contract import Model
from retrograph.models.problem import Problem
from retrograph.models.registry import STRUCTURAL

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
        hint = "The branch lengths are not used, as the tree has no root (--root or dated tips give one)."
        return graph if graph.lengths is None else replace(unrooted(graph), hints=(*graph.hints, hint))
    if ignore_root or not usable:
        return replace(unrooted(graph), notes=(*graph.notes, "The tree's own root is not used."))
    note = "The tree is rooted, and its root is used (--ignore-root leaves it open)."
    return replace(graph, notes=(*graph.notes, note))


def as_asked(graph: Graph, asked: Model | None, *conditions: Any) -> Graph:
    """A bipartite graph keeps nodes of one kind for a model that has no groups, or under any condition."""
    suits = asked is None or asked is STRUCTURAL or asked.reads_two_mode
    return graph if suits and all(own is None for own in conditions) else in_one_mode(graph)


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


def with_timing(problem: Problem, times: Times | None) -> Problem:
    """The problem with its dates, and with notes on how they were read."""
    graph = problem.graph
    everyone, named = graph.with_unlinked(), problem.options.get("related_dates")
    related, notes = ({}, []) if named is None else related_times(named, everyone, times)
    if times is None:
        return replace(problem, graph=replace(graph, hints=(*graph.hints, *hint_at_labels(graph))))
    from retrograph.dating.checks import with_time_scales

    (low, high), size = times.limits(), graph.n_edges if times.on_edges else graph.n_nodes
    dates, unlinked = with_time_scales(Dates.between(times.on_edges, low[:size], high[:size]), graph), None
    if graph.unlinked is not None:
        scale = everyone.groups.of_node[size:] if everyone.groups and dates.scale.any() else None
        unlinked = Dates.between(False, low[size:], high[size:], scale)
    hints = [] if related else hint_at_related(everyone, times)
    graph = replace(graph, notes=(*graph.notes, *times.notes, *notes), hints=(*graph.hints, *hints))
    return replace(problem, graph=graph, dates=dates, unlinked=unlinked, related=related)


def with_attributes(problem: Problem, times: Times | None, asked: Any) -> Problem:
    found, hints = choose_attributes(problem.graph, times, asked)
    return replace(
        problem, attributes=found, graph=replace(problem.graph, hints=(*problem.graph.hints, *hints))
    )
