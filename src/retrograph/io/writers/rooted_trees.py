"""A forest as the formats of trees see it: hung from its roots, with a length above each node."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from retrograph.core.components import adjacency, component_labels
from retrograph.core.graph import Floats, Graph, Ints, degrees
from retrograph.core.precedence import Precedence
from retrograph.core.spanning import span
from retrograph.io.readers.newick import SUPPORT
from retrograph.io.writers.values import decimal_years, rounded, used_dates

_YOUNGER_END = {"new-to-old": 0, "old-to-new": 1}


class RootedTrees(NamedTuple):
    graph: Graph
    """With the root that a clock found, if any."""
    roots: list[int]
    children: list[list[int]]
    lengths: Floats
    """Of the branch above each node: 0 for a root, and NaN where the input has none."""
    rooted: bool
    """False for a phylogeny that was read as unrooted, and has no dates."""
    input_lengths: Floats | None
    """A phylogeny's own, where times have taken their place."""
    dates: pd.DataFrame
    """The nodes' three columns, with a suspect's as they were inferred."""


def is_forest(graph: Graph) -> bool:
    return graph.n_edges + component_labels(graph.ends, graph.n_nodes).max() + 1 == graph.n_nodes


def root_trees(read: Graph, edges: pd.DataFrame, nodes: pd.DataFrame) -> RootedTrees:
    """A length is the time between two nodes. Only a phylogeny without dates keeps its own."""
    graph, rows = read.with_root_place()
    dated = "date" in nodes and not nodes["date"].isna().any()
    roots = _roots(graph, nodes, dated) if read.root_place is None else np.array([read.n_nodes])
    forest = span(adjacency(graph.ends, graph.n_nodes), roots)
    below = slice(len(roots), None)
    child, parent = forest.node[below], forest.node[forest.parent[below]]
    children: list[list[int]] = [[] for _ in range(graph.n_nodes)]
    for u, v in zip(parent.tolist(), child.tolist(), strict=True):
        children[u].append(v)
    above, own = np.full(graph.n_nodes, -1), None
    above[child], dates = rows[forest.edge[below]], used_dates(nodes)
    if graph.phylogeny and "length" in graph.edge_data:
        own = np.zeros(graph.n_nodes)
        own[child] = graph.edge_data["length"][forest.edge[below]]
        if not dated:
            return RootedTrees(graph, roots.tolist(), children, own, graph.root is not None, None, dates)
    if dated and dates["date"].isna().any():
        for name in dates:  # a suspect came with its edge
            dates[name] = dates[name].fillna(
                pd.Series(edges[name].to_numpy()[above], dates.index)[above >= 0]
            )
    time = _as_numbers(dates, graph.phylogeny) if dated else nodes["time"].to_numpy(float)
    time, descent = np.nan_to_num(time, nan=float(np.nanmin(time))), Precedence(parent, child)
    if dated and "given" in nodes:  # medians need not keep the order of a tree, as each history does
        time = descent.only(~nodes["given"].to_numpy(bool)[parent]).earliest_after(time)
    time, lengths = descent.latest_before(time), np.zeros(graph.n_nodes)
    lengths[child] = rounded(time[child] - time[parent])
    if dated and graph.phylogeny and SUPPORT in graph.node_data:  # it is of a branch, which may have turned
        values = np.asarray(read.node_data[SUPPORT], object)[read.ends[above, 1]]
        graph = replace(graph, node_data={**graph.node_data, SUPPORT: np.where(above >= 0, values, "")})
    rooted = dated or not graph.phylogeny or graph.root is not None
    return RootedTrees(graph, roots.tolist(), children, lengths, rooted, own, dates)


def _as_numbers(dates: pd.DataFrame, in_years: bool) -> Floats:
    """Calendar dates are counted in years or in days, and the user's own numbers stay."""
    own = dates["date"].to_numpy()
    if own.dtype.kind != "M":
        return own.astype(float)
    return decimal_years(dates)[:, 0] if in_years else (own - np.nanmin(own)) / np.timedelta64(1, "D")


def _roots(graph: Graph, nodes: pd.DataFrame, dated: bool) -> Ints:
    """A phylogeny without dates hangs as it was read. Any other tree hangs from its likeliest first node,
    among those that no arc makes the younger."""
    younger = np.zeros(graph.n_nodes, bool)
    end = (None if dated else 1) if graph.phylogeny else _YOUNGER_END.get(graph.direction)
    if end is not None:
        younger[graph.ends[:, end]] = True
    component = nodes["component"].to_numpy()
    keys = -degrees(graph.ends, graph.n_nodes), nodes["time"], -nodes["p_root"].fillna(0), younger, component
    order = np.lexsort(keys)
    return order[np.unique(component[order], return_index=True)[1]]
