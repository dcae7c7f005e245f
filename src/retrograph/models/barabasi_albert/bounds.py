"""Dates and a snapshot as an order among the nodes, and a start for the chains that keeps to it."""

from dataclasses import replace

import numpy as np

from retrograph.core.components import Component
from retrograph.core.graph import Floats, Ints, first_of_edges, group_max
from retrograph.core.precedence import Precedence
from retrograph.evidence.dated_order import (
    CannotCondition,
    connected_history,
    fitted,
    orders_any,
    possible_roots,
)
from retrograph.evidence.evidence import in_stages
from retrograph.sampling.node_orders import places

_MOST_LATE = 0.1
"""The share of the bounded edges that may have to come later than both their ends. A round number."""


def with_node_bounds(part: Component, likely: Ints) -> Component:
    """With node `likely[i]` called i, and the edges' bounds passed to the nodes.

    Both ends are there when an edge is due. It came with its younger end, which arcs tell, or else the
    `likely` order: that knows nearly every edge's.
    """
    ends, bounds = places(likely)[part.ends], None if part.node_bounds is None else part.node_bounds[likely]
    if (of_edges := part.edge_bounds) is not None:
        younger = ends[:, 1] if part.arcs == "ordered" else ends.max(axis=1)
        high = first_of_edges(ends, of_edges[:, 1], part.n_nodes)
        low = np.minimum(group_max(younger, of_edges[:, 0], part.n_nodes), high)
        if np.sum(of_edges[:, 0] > high[ends].max(axis=1)) > _MOST_LATE * len(ends):
            raise CannotCondition("many edges came later than both their ends, which the model rules out")
        bounds = np.column_stack([low, high]) if bounds is None else in_stages(bounds, high.astype(int))
    root = int(places(likely)[part.root]) if part.root >= 0 else -1
    bounds = bounds if bounds is not None and orders_any(bounds) else None
    return replace(part, ends=ends, root=root, edge_bounds=None, node_bounds=bounds)


def start_within(part: Component, order: Ints) -> Ints:
    """An order of the nodes that keeps to their bounds, and turns as few of this one's edges as it can."""
    assert part.node_bounds is not None
    place = places(order)
    older, younger = np.take_along_axis(part.ends, np.argsort(place[part.ends], axis=1), axis=1).T
    times: Floats = fitted(place.astype(float), part.node_bounds, Precedence.along(older, younger, place))
    if part.root >= 0 and part.node_bounds[part.root, 0] > part.node_bounds[:, 1].min():
        raise CannotCondition("it puts another node before the root")
    if part.arcs == "ordered":
        return np.lexsort((times, np.arange(part.n_nodes) != part.root))
    root = part.root if part.root >= 0 else int(np.where(possible_roots(part), times, np.inf).argmin())
    history = connected_history(
        part, root, times[part.ends].max(axis=1) + 1e-9 * times[part.ends].min(axis=1), refined=False
    )
    arrival = first_of_edges(part.ends, np.argsort(history), part.n_nodes)
    return np.lexsort((np.arange(part.n_nodes) != root, arrival))
