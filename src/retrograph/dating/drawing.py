"""Whole histories from a latent field, each of which keeps to the hard evidence."""

import numpy as np
from numpy.random import Generator

from retrograph.core.components import component_labels
from retrograph.core.estimate import Draws
from retrograph.core.graph import Floats, Graph, Ints, Mask, first_of_edges, group_min
from retrograph.core.spanning import ranks_of, ranks_within
from retrograph.dating.field import Field
from retrograph.dating.normal import Normal
from retrograph.dating.time_scale import TIE
from retrograph.dating.windows import Windows
from retrograph.evidence.dates import Dates

_TRIAL_TIMES = 100_000
"""From so many latent times, the end of a snapshot among them is found to within 0.2% of the history."""
_TRIAL_PAIRS = (8, 100)
_TRIAL_ROUNDS, _LEAST_KEPT = 3, 0.75
"""Round numbers, which keep the widened noise within 2.4 times its own. Without the widening, coverage on 60
simulated citation networks with 40 dates is 0.875, and with it 0.887."""
_WITHOUT_PARENTS = 0.2
"""Keeps a source's weight above 0. Half or twice this moves coverage on real networks by 0.002."""


class FieldSampler:
    """Times have a row for each edge or node, and a column for each draw."""

    def __init__(
        self, field: Field, graph: Graph, dates: Dates | None = None, stage: Ints | None = None
    ) -> None:
        self._field, self._ends, self._dates = field, graph.ends, dates
        self._group = graph.groups and graph.groups.of_node[graph.ends[:, 0]]
        self._is_member = graph.is_member
        component = component_labels(graph.ends, graph.n_nodes)
        self._component, self._n_nodes = component[graph.ends[:, 0]], graph.n_nodes
        self._windows = windows = Windows(field, graph.ends, component, dates, stage)
        depth, (earlier, later) = windows.order.generations(len(field.law.mean))[:, None], windows.order
        # Pooling depends on the order of the pairs, so that order must not follow the ids.
        by_value = np.lexsort((field.law.mean[later], field.law.mean[earlier], depth[earlier, 0]))
        self.may_open, self.order = windows.may_open, windows.order.only(by_value)
        self._tie = TIE / (depth.max() + 1)
        self._by_depth = self._tie * depth
        self._cuts = np.empty(0) if stage is None else self._between_stages(stage)
        self._gain, self._weight = 1.0, np.ones(len(depth))
        if len(self.order.later):
            self._measure_the_order()

    def draw(self, count: int, rng: Generator, mirrored: bool = False) -> Draws:
        """If `mirrored`, each noise serves twice: the second half of the draws has it with the other sign."""
        field, windows = self._field, self._windows
        score, of_items, of_edges = self._noise(count, rng, mirrored)
        times = self._in_order(self._within(self._gain * score, of_items), of_items)
        if len(self.order.later) or len(windows.items.rows):
            times += self._by_depth + self._tie / 2 * rng.random(times.shape)
        low = np.full((len(self._ends), 1), -np.inf)
        if len(windows.edges.rows):
            low = np.repeat(low, count, axis=1)
            low[windows.edges.rows] = of_edges[0]
        edges = times if field.on_edges else self._edges_of(times, low, of_edges[1], rng)
        self._open(edges, low)
        if self._dates is None or self._dates.on_edges:
            return self._ranked(edges, None)
        if field.younger is None:
            self._bring_nodes(edges, times, low, of_items[1])
        times[self._is_member] = np.inf  # of two-mode data, which come with their first groups
        return self._ranked(
            edges, np.minimum(times, first_of_edges(self._ends, edges, self._n_nodes) + self._tie * 1e-3)
        )

    def _noise(self, count: int, rng: Generator, mirrored: bool) -> tuple[Floats, Floats, Floats]:
        """The items' standard scores, and the bounds of the items and of the edges."""
        field, fresh = self._field, (count + 1) // 2 if mirrored else count

        def both(noise: Floats) -> Floats:
            return np.hstack([noise, -noise])[:, :count] if mirrored else noise

        spread = np.broadcast_to(field.spread, len(field.law.mean))[:, None]
        score = both(field.noise.draw(len(spread), fresh, rng) * spread)
        anchors: Floats = np.empty((0, count))
        if (scale := self._windows.scale) is not None:
            # As wide as the others' noise, or the dated items would crowd into the middle of the history.
            own = both(rng.standard_normal((len(scale.anchors), fresh)) * spread[scale.anchors] * self._gain)
            anchors = scale.in_order(field.law.take(scale.anchors).at(own))
        if field.drift is not None:
            drift = both(rng.standard_normal((1, fresh)))
            score += (
                np.where(drift < 0, field.drift[:, :1], field.drift[:, 1:]) * drift / field.law.sd[:, None]
            )
        return score, *self._windows.draw(anchors, self._cuts)

    def _within(self, score: Floats, bounds: Floats) -> Floats:
        law, rows = self._field.law, self._windows.items.rows
        times = law.at(score)
        times[rows] = law.take(rows).at(score[rows], *bounds)
        return times

    def _in_order(self, times: Floats, bounds: Floats) -> Floats:
        """Each is moved as little as the order needs, and those with the most weight least."""
        if len(self.order.later):
            times, rows = self.order.repair(self.order.pooled(times, self._weight)), self._windows.items.rows
            times[rows] = np.clip(times[rows], *bounds)
        return times

    def _measure_the_order(self) -> None:
        """An item weighs by its precision, and by the edges that it brings. Keeping to the order narrows the
        times, though the field allows for it already: so the noise is widened to make up for that."""
        count = 2 * int(np.clip(_TRIAL_TIMES // len(self._weight), *_TRIAL_PAIRS))
        score, bounds, _ = self._noise(count, np.random.default_rng(0), mirrored=True)
        sd = self._within(score, bounds).std(axis=1) + TIE
        brought = np.bincount(self.order.later, None, len(sd)) + _WITHOUT_PARENTS
        self._weight = brought / sd**2
        for _ in range(_TRIAL_ROUNDS):
            kept = self._in_order(self._within(self._gain * score, bounds), bounds).std(axis=1) / sd
            self._gain /= np.clip(np.average(kept, weights=brought), _LEAST_KEPT, 1)

    def _edges_of(self, nodes: Floats, low: Floats, of_bounded: Floats, rng: Generator) -> Floats:
        """An edge comes with its later end, unless it waits, or its own bounds say that it came later."""
        field, (one, other) = self._field, self._ends.T
        edges = np.maximum(nodes[one], nodes[other])
        late = edges < low
        rows = np.flatnonzero(late.any(axis=1) | (False if field.waits is None else field.waits))
        if len(rows):
            high = np.full(edges.shape, np.inf)
            high[self._windows.edges.rows] = of_bounded
            ready, late, law = edges[rows], late[rows], field.edge_law or _pooled(field.law, len(one))
            begin = np.maximum(ready, low[rows])
            own = law.take(rows).at(rng.standard_normal(ready.shape), begin, np.maximum(high[rows], begin))
            if field.waits is not None:  # of a node's edges to earlier ones, the first brings it
                newest = np.where(nodes[one[rows]] == ready, one[rows, None], other[rows, None])
                cell = newest * np.int64(ready.shape[1]) + np.arange(ready.shape[1])
                proper = np.where((one == other)[rows, None], np.inf, own)
                brings = proper == group_min(cell.ravel(), proper.ravel(), nodes.size)[cell]
                late |= field.waits[rows, None] & ~(brings & np.isfinite(proper))
            edges[rows] = np.where(late, own, ready)
        edges += self._tie / 2 * rng.random(edges.shape)
        return edges

    def _open(self, edges: Floats, low: Floats) -> None:
        """Move each component's earliest edge that can be first just ahead of the others."""
        if self.may_open.all():
            return
        start = group_min(self._component, edges, self._component.max() + 1)
        closed = self._component[~self.may_open]
        astray = closed[(edges[~self.may_open] == start[closed]).any(axis=1)]
        rows = np.flatnonzero(self.may_open & (np.bincount(astray, None, len(start)) > 0)[self._component])
        start = start[self._component[rows]]
        chosen = _earliest(self._component[rows], edges[rows], low[rows] <= start)
        edges[rows] = np.where(chosen & (edges[rows] > start), start - self._tie / 2, edges[rows])

    def _bring_nodes(self, edges: Floats, nodes: Floats, low: Floats, of_bounded: Floats) -> None:
        """A dated node arrives with an edge. Where none is drawn so early, its earliest is moved up."""
        assert self._dates is not None
        high = np.full(nodes.shape, np.inf)
        high[self._windows.items.rows] = of_bounded + TIE
        alone = (first_of_edges(self._ends, edges, len(nodes)) > high) & self._dates.given[:, None]
        # A self-loop brings its node only where the component has no other edge.
        can_bring = (self._ends[:, 0] != self._ends[:, 1]) | self.may_open
        rows, side = np.nonzero((alone.sum(axis=1) > 0)[self._ends] & can_bring[:, None])
        node = self._ends[rows, side]
        chosen = _earliest(node, edges[rows], alone[node] & (low[rows] <= high[node]))
        entry, draw = np.nonzero(chosen)
        np.minimum.at(edges, (rows[entry], draw), np.maximum(nodes[node], low[rows])[entry, draw])

    def _ranked(self, edges: Floats, nodes: Floats | None) -> Draws:
        ranks = ranks_of(np.ascontiguousarray(edges.T))
        places = None if nodes is None else ranks_of(np.ascontiguousarray(nodes.T))
        if self._group is None:
            return Draws(ranks, places)
        return Draws(ranks_within(ranks, self._group), ranks if nodes is None and self._dates else places)

    def _between_stages(self, stage: Ints) -> Floats:
        law, count = self._field.law, -(-_TRIAL_TIMES // len(self._ends))
        times = self._windows.order.repair(
            law.at(np.random.default_rng(0).standard_normal((len(law.mean), count)))
        )
        shares = np.cumsum(np.bincount(stage))[:-1] / len(stage)
        return np.quantile(times if self._field.on_edges else times[self._ends].max(axis=1), shares)


def _earliest(group: Ints, times: Floats, allowed: Mask) -> Mask:
    """The least of the allowed times in each group and column."""
    times = np.where(allowed, times, np.inf)
    return allowed & (times == group_min(group, times, group.max(initial=0) + 1)[group])


def _pooled(law: Normal, count: int) -> Normal:
    return Normal(
        np.full(count, law.mean.mean()), np.full(count, np.sqrt(law.mean.var() + np.mean(law.sd**2)))
    )
