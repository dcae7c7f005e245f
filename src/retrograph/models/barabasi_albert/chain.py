"""A Markov chain over the orders of the nodes."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from retrograph.core.graph import Floats, Ints
from retrograph.evidence.dated_order import DatedOrder, in_turn, renew_windows
from retrograph.models.barabasi_albert.sweeps import Gaps, State, sweep, trade_roots
from retrograph.models.barabasi_albert.target import Target
from retrograph.sampling.node_orders import NodeGraph, places


@dataclass
class OrderChain:
    target: Target
    state: State
    free_roots: Ints
    rng: np.random.Generator
    dated: DatedOrder
    turn: int = 0

    @classmethod
    def at(cls, target: Target, order: Ints, rng: np.random.Generator) -> Self:
        graph = target.graph
        position = (places(order) - graph.firsts[graph.component] + 0.5) / graph.sizes[graph.component]
        free = np.setdiff1d([] if target.directed else order[graph.firsts], graph.roots).astype(np.int32)
        position[graph.roots] = position[free] = 0
        state = State(
            position, graph.older_neighbours(order), target.weight, np.tile([0.0, 1.0], (len(order), 1))
        )
        return cls(
            target,
            state,
            free,
            rng,
            DatedOrder.of(target.bounds or [None] * len(graph.sizes), graph.sizes.tolist()),
        )

    def advance(self, draws: int) -> tuple[Self, Ints, Floats]:
        """Most orders weigh the same, so the scalar that shows a drift is how late the hubs stand."""
        graph, room = self.target.graph, self.target.gaps + 1
        gaps = Gaps(np.zeros(room), np.zeros(room, np.int32), np.zeros(2 * room))
        slots, traces = np.empty((draws, len(graph.ends)), np.int32), np.empty((draws, 1))
        everyone, log_degree = np.arange(graph.n_nodes, dtype=np.int32), np.log(np.diff(graph.lists.start))
        for draw in range(draws):
            for nodes in [everyone] * self.target.sweeps + [self.target.early] * self.target.early_sweeps:
                if len(self.dated.item):
                    self.turn += 1
                    renew_windows(self.dated, self.state.position, self.state.window, self.turn, self.rng)
                uniform = self.rng.random(len(nodes) + len(self.free_roots))
                sweep(self.target.links, self.state, gaps, nodes, uniform)
                trade_roots(self.target.links, self.state, self.free_roots, uniform[len(nodes) :])
            order = graph.by_component(np.argsort(self.state.position))
            self._respace(order)
            graph.edge_slots(order, self.rng, slots[draw])
            if self.target.directed and len(graph.roots):
                _open_at_roots(graph, slots[draw])
            # The bounds order a node's edges among themselves, and place those that came late.
            for first, bounds in self.target.edge_bounds:
                own = slots[draw, first : first + len(bounds)]
                own[:] = first + in_turn(bounds, own)
            traces[draw] = log_degree @ places(order) / graph.n_nodes
        return self, slots, traces

    def _respace(self, order: Ints) -> None:
        """Redraw all positions given the order and the seed: in each zone they are sorted uniform values."""
        position, seed_end = self.state.position, self.target.links.seed_end
        old = position[order]
        zone = 3 * self.target.graph.component + (old > 0) + (old >= seed_end)
        share = np.sort(zone + self.rng.random(len(order))) - zone
        new = np.where(old < seed_end, share * seed_end, seed_end + share * (1 - seed_end)) * (old > 0)
        if ((np.diff(new) > 0) | (np.diff(self.target.graph.component) > 0)).all():  # rounding made no tie
            position[order] = new


def _open_at_roots(graph: NodeGraph, slots: Ints) -> None:
    """Where arcs allow other sources beside a stated root, its first edge still comes first."""
    of_edge = graph.component[graph.ends[:, 0]]
    touches = np.isin(graph.ends, graph.roots).sum(axis=1) == 1
    earliest = np.full(len(graph.sizes), len(slots))
    np.minimum.at(earliest, of_edge[touches], slots[touches])
    earliest = np.where(earliest < len(slots), earliest, -1)[of_edge]
    slots[:] = np.where(slots == earliest, np.searchsorted(of_edge, of_edge), slots + (slots < earliest))
