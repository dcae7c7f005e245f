"""The Markov chain over forests, as the shared loop runs it."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from retrograph.core.components import Component
from retrograph.core.graph import Floats, Ints
from retrograph.models.noisy_tree.forest import PARENT, ForestGraph, first_forest
from retrograph.models.noisy_tree.parameters import growth_rows, redraw_against
from retrograph.models.noisy_tree.sweeps import State, Work, draw_times, sweep

_MOST_KEPT, _KEPT_NODES = 500, 8_000_000
_FIRST_AGAINST = -2.0
"""Mild, so that a first forest whose arcs point every way can still turn them."""


class ForestChain:
    """`origins` is the number in each part, and a `beta` of None is sampled."""

    def __init__(
        self,
        net: ForestGraph,
        parts: Sequence[Component],
        origins: int,
        beta: float | None,
        sweeps_a_draw: int,
        rng: np.random.Generator,
    ) -> None:
        self.net, self.rng, self.free = net, rng, beta is None
        self.sweeps_a_draw = sweeps_a_draw
        self.growth = growth_rows([part.n_nodes for part in parts], origins)
        self.edge_counts = [part.n_edges for part in parts]
        self.beta = 2 * rng.random() if beta is None else float(beta)
        self.against = _FIRST_AGAINST if net.directed else 0.0
        forest = first_forest(net, origins * len(parts), rng)
        roots = np.flatnonzero(forest[:, PARENT] < 0)
        self.state = State(
            forest, roots, np.zeros(net.ends.shape), np.zeros(len(net.ends)), np.zeros(len(forest))
        )
        self.forget()

    def forget(self) -> None:
        self.state.in_tree[:] = self.state.is_first[:] = self.state.is_origin[:] = 0
        self.draws = self.errors = 0
        self.partitions: list[Ints] = []
        """Each node's tree in evenly spaced draws, where there are several origins."""
        self._stride = 1

    def advance(self, draws: int) -> tuple[Self, Ints, Floats]:
        net, state, rng = self.net, self.state, self.rng
        work, times = Work.of(net, len(state.origins)), np.empty(len(net.ends))
        owner = np.repeat(np.arange(len(self.edge_counts)), self.edge_counts)
        slots, trace = np.empty((draws, len(times)), np.int32), np.empty((draws, 2))
        for slot_of, row in zip(slots, trace, strict=True):
            weight = self._step(work)
            draw_times(net.ends, state.forest, work, times, rng)
            order = np.argsort(times)
            if owner[-1]:
                order = order[np.argsort(owner[order], kind="stable")]
            slot_of[order], row[:] = np.arange(len(times)), (weight, self.beta)
        return self, slots, trace

    def refine(self, draws: int) -> Self:
        """Add to the sums over forests, and draw no times."""
        work = Work.of(self.net, len(self.state.origins))
        for _ in range(draws):
            self._step(work)
        return self

    def _step(self, work: Work) -> float:
        net, state, rng = self.net, self.state, self.rng
        self.beta, weight, errors = sweep(
            net, state, work, self.growth, self.beta, self.against, self.free, self.sweeps_a_draw, rng
        )
        if net.directed:
            self.against = redraw_against(errors, len(state.forest) - len(state.origins), rng)
        if net.head_start:
            self._keep(work.tree)
        self.draws, self.errors = self.draws + 1, self.errors + errors
        return weight

    def _keep(self, tree: Ints) -> None:
        if self.draws % self._stride == 0:
            self.partitions.append(tree.astype(np.min_scalar_type(len(self.state.origins))))
        if len(self.partitions) > np.clip(_KEPT_NODES // len(tree), 16, _MOST_KEPT):
            self.partitions, self._stride = self.partitions[::2], 2 * self._stride

    @property
    def p_brought(self) -> Floats:
        """(edges, 2): that the edge brought each of its ends."""
        return self.state.in_tree / (self.draws * self.sweeps_a_draw)

    @property
    def p_first(self) -> Floats:
        return self.state.is_first / (self.draws * self.sweeps_a_draw)

    @property
    def p_root(self) -> Floats:
        return self.state.is_origin / (self.draws * self.sweeps_a_draw)
