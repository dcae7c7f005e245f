"""A forest as the formats of trees see it: hung from its roots, with a length above each node."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from retrograph.core.components import adjacency, component_labels
from retrograph.core.graph import Floats, Graph, Ints, degrees
from retrograph.core.spanning import span
from retrograph.io.writers.values import rounded, used_dates

_YOUNGER_END = {"new-to-old": 0, "old-to-new": 1}


class RootedTrees(NamedTuple):
    roots: list[int]
    children: list[list[int]]
    lengths: Floats
    """Of the branch above each node: 0 for a root, and NaN where the input has none."""
    rooted: bool
    """False for a phylogeny that was read as unrooted."""


def is_forest(graph: Graph) -> bool:
    return graph.n_edges + component_labels(graph.ends, graph.n_nodes).max() + 1 == graph.n_nodes


def root_trees(graph: Graph, nodes: pd.DataFrame) -> RootedTrees:
    """Branches keep the input's lengths; without those, a length is the time between the two nodes."""
    roots = _roots(graph, nodes)
    forest = span(adjacency(graph.ends, graph.n_nodes), roots)
    below = slice(len(roots), None)
    child, parent = forest.node[below], forest.node[forest.parent[below]]
    children: list[list[int]] = [[] for _ in range(graph.n_nodes)]
    for u, v in zip(parent.tolist(), child.tolist(), strict=True):
        children[u].append(v)
    lengths, time = np.zeros(graph.n_nodes), _node_times(nodes)
    if graph.phylogeny and "length" in graph.edge_data:
        lengths[child] = graph.edge_data["length"][forest.edge[below]]
    else:
        time[roots] = np.nan_to_num(time[roots], nan=float(np.nanmin(time)))
        for at in np.flatnonzero(np.isnan(time[child])):  # a suspect stands beside its parent
            time[child[at]] = time[parent[at]]
        lengths[child] = rounded(np.maximum(time[child] - time[parent], 0))
    return RootedTrees(roots.tolist(), children, lengths, not graph.phylogeny or graph.root is not None)


def _node_times(nodes: pd.DataFrame) -> Floats:
    """Their dates, in days or the user's own numbers, if all have one; and else their ranks.

    A suspect date is NaN.
    """
    if "date" not in nodes or nodes["date"].isna().any():
        return nodes["time"].to_numpy(float, copy=True)
    dates = used_dates(nodes)["date"].to_numpy()
    return (
        (dates - np.nanmin(dates)) / np.timedelta64(1, "D")
        if dates.dtype.kind == "M"
        else dates.astype(float)
    )


def _roots(graph: Graph, nodes: pd.DataFrame) -> Ints:
    """A phylogeny hangs as it was read. Any other tree hangs from its likeliest first node, among those that
    no arc makes the younger."""
    younger = np.zeros(graph.n_nodes, bool)
    if (end := 1 if graph.phylogeny else _YOUNGER_END.get(graph.direction)) is not None:
        younger[graph.ends[:, end]] = True
    component = nodes["component"].to_numpy()
    keys = -degrees(graph.ends, graph.n_nodes), nodes["time"], -nodes["p_root"].fillna(0), younger, component
    order = np.lexsort(keys)
    return order[np.unique(component[order], return_index=True)[1]]
