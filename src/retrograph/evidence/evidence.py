"""A network with all that is known of it, as one value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from retrograph.core.components import Component, split
from retrograph.core.graph import Floats, Graph, Ints, Mask, distinct_pairs, first_of_edges
from retrograph.core.precedence import Precedence, sources
from retrograph.evidence.dated_order import orders_any
from retrograph.evidence.dates import Dates
from retrograph.evidence.limits import NO_LIMITS, Limits
from retrograph.evidence.skeleton import Skeleton
from retrograph.evidence.snapshots import Snapshots
from retrograph.io.attribute_choice import Attribute

_MOST_ON_CYCLES, _FEW_ON_CYCLES = 0.05, 20
"""Where more than this share and this number of arcs lie on cycles, none is taken as sure. The real sets have
under 2% there and next to no wrong arc elsewhere, or else over 11% there and as many wrong elsewhere."""


@dataclass(frozen=True, eq=False)
class Evidence:
    graph: Graph
    """With its arcs, weights and lengths. Its root is the one in use."""
    dates: Dates | None = field(default=None, kw_only=True)
    snapshots: Snapshots | None = field(default=None, kw_only=True)
    unlinked: Dates | None = field(default=None, kw_only=True)
    """Those of the graph's nodes that have no edge."""
    related: Mapping[str, Floats] = field(default_factory=dict, kw_only=True)
    """Other dates of all nodes, linked and unlinked, by the name of their column."""
    attributes: Mapping[str, Attribute] = field(default_factory=dict, kw_only=True)
    """The columns that may help to date the others."""
    root_chances: Floats | None = field(default=None, kw_only=True)
    """By node: what a phylogeny's lengths and dates say of its root, where they give no clock."""
    limits: Limits = field(default=NO_LIMITS, kw_only=True)

    @cached_property
    def whole(self) -> Component:
        """The whole graph as one part, connected or not. Where arcs tell age, the older end is first."""
        return Component.of(self.graph)

    @cached_property
    def parts(self) -> list[Component]:
        """The components, largest first."""
        pieces = split(self.whole.ends, self.graph.n_nodes, self.graph.root)
        return [piece.with_evidence_of(self.whole) for piece in pieces]

    @cached_property
    def component(self) -> Ints:
        """Each node's place in `parts`."""
        found = np.empty(self.graph.n_nodes, np.int64)
        for number, part in enumerate(self.parts):
            found[part.nodes] = number
        return found

    @cached_property
    def skeleton(self) -> Skeleton:
        return Skeleton.of(self.graph.ends, self.graph.n_nodes)

    @property
    def mostly_trees(self) -> bool:
        """Whether nine edges in ten lie in components that are trees."""
        return sum(part.n_edges for part in self.parts if part.is_tree) >= 0.9 * self.graph.n_edges

    @property
    def arcs_tell_age(self) -> bool:
        return self.whole.arcs == "ordered"

    @cached_property
    def sure_arcs(self) -> Ints:
        """Where arcs tell age: all but those from a node's possible parents, of which just one is true."""
        ends, size = self.whole.ends, self.graph.n_nodes
        if self.graph.several_parents != "one":
            return ends
        pairs = distinct_pairs(ends[:, 1], ends[:, 0], size)
        return ends[np.bincount(pairs[:, 0], pairs[:, 0] != pairs[:, 1], size)[ends[:, 1]] < 2]

    @cached_property
    def founders(self) -> Mask:
        """Where arcs tell age: the nodes that follow no other, but for the others of their own cycle."""
        older, younger = self.whole.ends.T
        return sources(older, younger, self.graph.n_nodes)[1]

    @property
    def stage(self) -> Ints | None:
        """By edge, where there are snapshots."""
        return None if self.snapshots is None else self.snapshots.stage

    @cached_property
    def node_stages(self) -> Ints:
        """(2, n): the first and the last stage in which each node can have come; 0 without snapshots."""
        if self.stage is None:
            return np.zeros((2, self.graph.n_nodes), int)
        younger = self.whole.ends[:, 1] if self.arcs_tell_age else None
        return stages_of_nodes(self.graph.ends, self.stage, younger, self.graph.n_nodes)

    def node_dates_by_snapshots(self) -> Floats:
        """(2, n): the earliest and the latest date that the snapshots leave to each node."""
        assert self.snapshots is not None
        first, last = map(self.snapshots.between, self.node_stages)
        return np.array([first[0], last[1]])

    def name_of(self, item: int, is_edge: bool) -> str:
        labels = self.graph.labels[self.graph.ends[item] if is_edge else [item]]
        return " – ".join(map(str, labels))

    def with_bounds(self, part: Component, snapshot: bool) -> Component:
        """A part with the order that the dates impose on it, and if asked the snapshots too."""
        bounds: dict[bool, Floats | None] = {True: None, False: None}
        if (dates := self.dates) is not None:
            own = dates.take(part.edges if dates.on_edges else part.nodes)
            bounds[dates.on_edges] = np.column_stack([own.low, own.high])
        if snapshot and self.stage is not None:
            bounds[True] = in_stages(bounds[True], self.stage[part.edges])
        if part.seed_degree is not None and (of_nodes := bounds[False]) is not None:
            of_nodes[part.seed_degree > 0] = -np.inf, np.inf
        edges, nodes = (own if own is not None and orders_any(own) else None for own in bounds.values())
        return replace(part, edge_bounds=edges, node_bounds=nodes)

    def edge_bounds(self) -> Floats | None:
        """(T, 2): bounds that settle the order of two edges where they do not overlap."""
        dates, bounds = self.dates, None
        if dates is not None:
            bounds = np.column_stack([dates.low, dates.high])
            bounds = bounds if dates.on_edges else bounds[self.graph.ends].max(axis=1)
        return bounds if self.stage is None else in_stages(bounds, self.stage)


def in_stages(bounds: Floats | None, stage: Ints) -> Floats:
    """Bounds on an axis of their own, which also put the items of each stage before those of the next."""
    if bounds is None:
        return np.repeat(stage.astype(float), 2).reshape(-1, 2)
    values, level = np.unique(bounds, return_inverse=True)
    return (level.reshape(-1, 2) + len(values) * stage[:, None]).astype(float)


def stages_of_nodes(ends: Ints, stage: Ints, younger: Ints | None, n_nodes: int) -> Ints:
    """A node comes with its first edge. One that is no arc's `younger` end may have come long before."""
    last = first_of_edges(ends, stage, n_nodes).astype(int)
    return np.array([last if younger is None else last * (np.bincount(younger, None, n_nodes) > 0), last])


def order_of_nodes(
    whole: Component, component: Ints, earlier: Ints, later: Ints, network: Ints | None = None
) -> Precedence:
    """Some pairs of nodes, less those on cycles, and with a given root before the rest of its component.

    With each node's `network`, the cycles of one cost the others nothing.
    """
    n, root = whole.n_nodes, whole.root
    pairs = np.flatnonzero((later != root) & (earlier != later))
    order = Precedence.outside_cycles(earlier[pairs], later[pairs], n)
    network = np.zeros(n, np.int32) if network is None else network
    stated, kept = (np.bincount(network[own], None, network.max() + 1) for own in (later[pairs], order.later))
    sure = stated - kept <= np.maximum(_MOST_ON_CYCLES * stated, _FEW_ON_CYCLES)
    order = order.only(sure[network[order.later]])
    if root < 0:
        return order
    loose = (np.bincount(order.later, minlength=n) == 0) & (component == component[root])
    others = np.flatnonzero(loose & (np.arange(n) != root))
    return Precedence(np.r_[np.full(len(others), root), order.earlier], np.r_[others, order.later])


def may_open(whole: Component, component: Ints, by_arcs: bool = True) -> Mask:
    """The edges that can be their component's first: at its root, or else from a source of its arcs.

    A self-loop can be only where there is nothing else.
    """
    old, new = whole.ends.T
    allowed = np.ones(whole.n_edges, bool)
    if by_arcs and whole.arcs == "ordered":
        allowed = sources(old, new, whole.n_nodes)[1][old]
    if whole.root >= 0:
        rooted = component[old] == component[whole.root]
        allowed = np.where(rooted, (whole.ends == whole.root).any(axis=1), allowed)
    allowed &= old != new
    return allowed | (np.bincount(component[old], allowed) == 0)[component[old]]
