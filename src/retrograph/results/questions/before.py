"""Whether one edge, or one node, came before another."""

import numbers
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from retrograph.core.components import Component
from retrograph.core.errors import InputError, check_choice, warn
from retrograph.core.graph import Floats, Graph, Ints, group_min
from retrograph.io.labels import KINDS, find_node
from retrograph.results.questions.past import Drawn, Pair, Past

if TYPE_CHECKING:
    from retrograph import Result


def probability_before(result: "Result", first: Any, second: Any, of: str) -> float:
    """The share of histories with `first` before `second`, averaged over their parallel copies.

    Dates decide, and the order within the history where they are level. If neither does, it counts half.
    """
    check_choice("of", of, Pair._fields)
    graph = result._graph.with_unlinked()
    ours, theirs = (
        _edge_rows(graph, own) if of == "edges" else np.array([find_node(graph, own)])
        for own in (first, second)
    )
    copies = len(np.intersect1d(ours, theirs))
    if not (pairs := len(ours) * len(theirs) - copies):
        raise InputError(f"{first!r} and {second!r} are the same {of[:-1]}: name two different ones.")
    past, rows = Past.of(result), np.r_[ours, theirs]
    count, nodes = past.enough(past.count(), "a probability"), graph.ends[rows, 0] if of == "edges" else rows
    apart = graph.groups is not None and bool(np.ptp(graph.groups.of_node[nodes]))
    order = (lambda drawn: drawn.ranks.edges) if of == "edges" else _node_order(result)
    # The rank of a node without an edge only follows its date.
    by_dates_alone = apart or nodes.max() >= result._graph.n_nodes
    total, dated = 0.0, False
    for drawn in past.draws(count):
        dates = getattr(drawn.dates, of)[rows] if drawn.dates else np.full(len(rows), np.nan)
        dated = not np.isnan(dates).any()
        key = np.nan_to_num(dates) * dated + 1j * order(drawn)[rows] * (not (dated and by_dates_alone))
        early = np.sort(key[: len(ours)])  # complex numbers sort by their real part first
        total += sum(np.searchsorted(early, key[len(ours) :], side).sum() for side in ("left", "right")) / 2
    if apart and not dated:
        warn("These two are of different networks, which share no dates: only their ranks were compared.")
    return float((total / count - copies / 2) / pairs)


def _node_order(result: "Result") -> Callable[[Drawn], Floats | Ints]:
    """A node's rank is that of its first edge, but a root and a source precede all that follows from them."""
    graph, histories = result._graph, result._histories
    whole, size = Component.of(graph), len(result.nodes)
    older, younger = whole.ends[whole.ends[:, 0] != whole.ends[:, 1]].T
    from_source = (np.bincount(younger, minlength=size)[older] == 0) & (whole.arcs == "ordered")
    if "p_tree" in result.edges:
        from_source &= result.edges["p_tree"].to_numpy()[whole.ends[:, 0] != whole.ends[:, 1]] >= 0.5
    root = graph.n_nodes if graph.root_place else _root(result)
    has_places = histories is not None and histories.dates is not None and not histories.dates.on_edges

    def order(drawn: Drawn) -> Floats | Ints:
        if has_places and drawn.places is not None:
            return np.r_[drawn.places, np.zeros(size - len(drawn.places))]
        ranks = drawn.ranks.nodes
        found = np.minimum(ranks, group_min(older[from_source], ranks[younger[from_source]], size) - 0.5)
        return found - (np.arange(size) == root)

    return order


def _root(result: "Result") -> int | None:
    """The one that was given."""
    return None if result.summary.get("root") is None else int(result.nodes["p_root"].to_numpy().argmax())


def _edge_rows(graph: Graph, edge: Any) -> Ints:
    """The rows of an edge that is given by its row, or by its two ends in either order."""
    if isinstance(edge, numbers.Integral) and not isinstance(edge, bool):
        if not 0 <= int(edge) < graph.n_edges:
            raise InputError(f"There is no row {edge}: give one from 0 to {graph.n_edges - 1}.")
        return np.array([int(edge)])
    if not isinstance(edge, tuple | list | np.ndarray) or len(edge) != 2:
        raise InputError(
            f"{edge!r} is not an edge: give a pair of nodes, or a row number of `edges`. To compare two "
            "nodes, give of='nodes'."
        )
    pair = [find_node(graph, label, kind) for label, kind in zip(edge, KINDS, strict=True)]
    rows = np.flatnonzero((graph.ends == pair).all(axis=1) | (graph.ends == pair[::-1]).all(axis=1))
    if not len(rows):
        raise InputError(f"No edge joins {edge[0]!r} and {edge[1]!r}: name a pair that is in `edges`.")
    return rows
