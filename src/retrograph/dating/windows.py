"""The stretch of latent time that the dates and the snapshots leave to each edge and node, draw by draw."""

from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Ints, Mask, first_of_edges, group_min
from retrograph.dating.field import Field
from retrograph.dating.time_scale import TIE, Places, TimeScale
from retrograph.evidence.dates import Dates
from retrograph.evidence.evidence import stages_of_nodes


class Bounds(NamedTuple):
    """(2, count) each: the least and greatest date, and stage."""

    dates: Floats
    stages: Floats

    @classmethod
    def open(cls, count: int, last: int) -> "Bounds":
        return cls(np.repeat([[-np.inf], [np.inf]], count, axis=1), np.repeat([[0.0], [last]], count, axis=1))

    def bounded(self, last: int) -> Mask:
        return np.isfinite(self.dates).any(axis=0) | (self.stages[1] - self.stages[0] < last)


class Window(NamedTuple):
    """Of the edges or nodes that have any bound."""

    rows: Ints
    places: tuple[Places, Places] | None
    stages: Floats

    def dated(self, anchors: Floats) -> Floats:
        """(2, rows, draws), by the dates alone."""
        if self.places is None:
            return np.full((len(self.rows), anchors.shape[1]), np.inf) * [[[-1]], [[1]]]
        return np.array([own.among(anchors) for own in self.places])


class Windows:
    """What the evidence leaves of a field: its order, its first edges, and the bounds of its times."""

    def __init__(
        self, field: Field, ends: Ints, component: Ints, dates: Dates | None, stage: Ints | None
    ) -> None:
        n_edges, n_nodes = len(ends), len(component)
        self._last = last = 1 if stage is None else max(int(stage.max()), 1)
        edges, nodes, own = Bounds.open(n_edges, last), Bounds.open(n_nodes, last), dates
        if dates is not None and dates.on_edges and not field.on_edges:
            assert field.younger is not None
            own = dates.of_nodes(ends, field.younger, n_nodes)
        for some in filter(None, (dates, own)):
            (edges if some.on_edges else nodes).dates[:] = some.low, some.high
        if stage is not None:
            edges.stages[:] = stage
            nodes.stages[0] = stages_of_nodes(ends, stage, field.younger, n_nodes)[0]
        items, self.order = edges if field.on_edges else nodes, field.order
        if dates is not None or stage is not None:
            self._narrow(items, edges, ends, field.on_edges)
        self.may_open = _opened(field.may_open, edges, component[ends[:, 0]])
        self.scale = None if own is None else TimeScale(own, dates)
        self.undated = None if own is None else ~own.given
        self.items = self._window(items, None if own is None else own.scale)
        self.edges = self.items
        if not field.on_edges:
            self.edges = self._window(edges, None if own is None else own.scale[ends[:, 0]])

    def draw(self, anchors: Floats, cuts: Floats) -> tuple[Floats, Floats]:
        """The bounds of the items and of the edges, from the anchors' times and those between the stages."""
        edges = self.edges.dated(anchors)
        items = edges if self.items is self.edges else self.items.dated(anchors)
        pairs = ((self.edges, edges), (self.items, items))[: 1 + (items is not edges)]
        end = np.full(anchors.shape[1], -np.inf)
        for stage, cut in enumerate(cuts):
            sides = [(own, window.stages[1] <= stage, window.stages[0] > stage) for window, own in pairs]
            least = np.max([own[0][before].max(axis=0, initial=-np.inf) for own, before, _ in sides], axis=0)
            most = np.min([own[1][after].min(axis=0, initial=np.inf) for own, _, after in sides], axis=0)
            end = np.maximum(np.clip(cut, least, most), end + 4 * TIE)
            for own, before, after in sides:
                own[:, before] = np.minimum(own[:, before], end - 2 * TIE)
                own[:, after] = np.maximum(own[:, after], end + 2 * TIE)
        return items, edges

    def _narrow(self, items: Bounds, edges: Bounds, ends: Ints, on_edges: bool) -> None:
        """Carry the bounds along the order, and drop the pairs that they contradict."""
        for own, of_edges in zip(items, edges, strict=True):
            if not on_edges:
                own[1] = np.minimum(own[1], first_of_edges(ends, of_edges[1], own.shape[1]))
                own[0] = np.minimum(*own)
        self._keep_pairs_within(items.stages)
        items.dates[:] = self.order.bounds(*items.dates)
        self._keep_pairs_within(items.dates)
        for own, of_edges in zip(items, edges, strict=True):
            if not on_edges:
                of_edges[0] = np.minimum(np.maximum(of_edges[0], own[0][ends].max(axis=1)), of_edges[1])

    def _keep_pairs_within(self, bounds: Floats) -> None:
        self.order = self.order.only(
            np.logical_and(*(bounds[:, self.order.earlier] <= bounds[:, self.order.later]))
        )

    def _window(self, bounds: Bounds, scale: Ints | None) -> Window:
        rows = np.flatnonzero(bounds.bounded(self._last))
        places = (
            None
            if self.scale is None or scale is None
            else self.scale.places(bounds.dates[0, rows], bounds.dates[1, rows], scale[rows])
        )
        return Window(rows, places, bounds.stages[:, rows])


def _opened(may_open: Mask, edges: Bounds, component: Ints) -> Mask:
    """The edges that can be first, given the bounds. No other is left free to come before them all."""
    count, in_turn = component.max() + 1, np.ones(len(component), bool)
    for low, high in edges:
        in_turn &= low <= group_min(component, high, count)[component]
    allowed = may_open & in_turn
    allowed |= in_turn & (np.bincount(component, allowed) == 0)[component]
    for low, high in edges:
        low[:] = np.clip(group_min(component[allowed], low[allowed], count)[component], low, high)
    return allowed
