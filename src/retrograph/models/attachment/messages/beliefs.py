"""Rounds of messages on one component, until they settle."""

import numpy as np

from retrograph.core.components import Component
from retrograph.core.estimate import Marginals
from retrograph.core.graph import Floats
from retrograph.core.lanes import LANES, store_rows
from retrograph.core.run import Run
from retrograph.models.attachment.growth import Kernel, kernel_table
from retrograph.models.attachment.messages import visits
from retrograph.models.attachment.messages.clock import Clock
from retrograph.models.attachment.messages.dated import Dated
from retrograph.models.attachment.messages.schedule import schedule

SETTLED = 0.003
"""The root mean square by which a round may still move the edges' means, in posterior deviations."""
_MOST_ROUNDS = 80
_PATIENCE = 15
"""Rounds in which the change must halve."""
_DAMPING_IN_TREES, _DAMPING_WITH_HUB = 0.4, 0.9
"""Of a node's line. With cycles and no hub, the delay that damping brings does more harm than good."""


class Beliefs:
    """Edges and nodes are numbered as in `order`. The `dated` ones have `factors` on their times."""

    def __init__(
        self, part: Component, f: Kernel, run: Run, dated: Dated | None = None, factors: Floats | float = 1.0
    ) -> None:
        self.order, self._run = schedule(part), run
        nodes, lists, n_edges = self.order.nodes, self.order.lists, part.n_edges
        count = np.diff(lists.start)
        seed = np.zeros_like(count) if part.seed_degree is None else part.seed_degree[nodes].astype(np.int32)
        table = kernel_table(f, int((count + seed).max()))
        table = np.append(table, table[-1])
        self.clock = clock = Clock(count, seed, table)
        has_own = (count > 2) | (seed > 0)
        lines = clock.lines[np.r_[0, clock.kind[has_own]]].reshape(-1, LANES)
        lines[0], lines[1] = table[1], table[2] - table[1]
        messages = np.zeros((3 * n_edges, LANES), np.uint32)
        # That a node was there early is yet to be shown.
        store_rows(messages, slice(1, 2 * n_edges, 2), clock.share**3)
        rows = [np.zeros(n_edges, np.int32), np.zeros_like(count)]
        n_dated = 0 if dated is None else len(dated.items)
        if dated is not None:
            kind = int(not dated.on_edges)
            rows[kind][np.argsort((self.order.edges, nodes)[kind])[dated.items]] = 1 + np.arange(n_dated)
        self.state = visits.State(
            lists,
            seed,
            int(np.flatnonzero(nodes == part.root)[0]) if part.root >= 0 else -1,
            table,
            clock.bins(),
            (2 * np.cumsum(has_own) * has_own).astype(np.int32),
            lines,
            _DAMPING_WITH_HUB if clock.has_hub else 0.0 if clock.loopy else _DAMPING_IN_TREES,
            messages,
            messages.view(np.float32),
            rows[0],
            rows[1],
            np.ones((n_dated + 1, LANES), np.float32),
            np.zeros((n_dated + 1, LANES), np.float32),
            np.zeros((5, n_edges)),
            np.zeros((5, len(nodes))),
        )
        self.state.factors[1:] = factors
        self.changes: list[float] = []
        self._settle()
        self.sums = self._round(visits.LAST)

    def _settle(self) -> None:
        means, variances = self.state.of_edges[visits.MEAN], self.state.of_edges[visits.VARIANCE]
        while not (self._run.must_stop or self.settled or self._is_hopeless()):
            so_far = f", change {self.changes[-1]:.2g} (needs {SETTLED})" if len(self.changes) > 1 else ""
            self._run.report(f"Passing messages: round {len(self.changes) + 1}{so_far}")
            old, sums = means.copy(), self._round(visits.OUTWARD)
            self.changes.append(float(np.sqrt(np.mean((means - old) ** 2 / (variances + 1)))))
            self.clock.follow(sums, np.inf if self.settled else self.changes[-1])
            self.state.bins[:] = self.clock.bins()

    @property
    def settled(self) -> bool:
        """Twice in a row, since the change is also small where a swing turns."""
        return len(self.changes) > 1 and self.changes[-1] < SETTLED and self.changes[-2] < 4 * SETTLED

    def _is_hopeless(self) -> bool:
        earlier, lately = self.changes[:-_PATIENCE], self.changes[-_PATIENCE:]
        return len(self.changes) >= _MOST_ROUNDS or (bool(earlier) and not min(lately) < min(earlier) / 2)

    def _round(self, outward: int) -> Floats:
        for stage in reversed(self.order.stages):
            self._run.map_here(lambda nodes: self._visit(nodes, visits.INWARD), stage)
        done = (
            self._run.map_here(lambda nodes: self._visit(nodes, outward), own) for own in self.order.stages
        )
        return np.sum([sums for stage in done for sums in stage], axis=0)

    def _visit(self, nodes: range, sweep: int) -> Floats:
        sums = np.zeros((4, LANES))
        visits.visit(self.state, nodes.start, nodes.stop, sweep, sums)
        return sums

    def marginals(self) -> tuple[Marginals, Marginals]:
        """Of edges and nodes, where rank r stands for the stretch from r to r + 1. `first` is unscaled.

        Messages that fail may leave no number, and then any rank is as likely as another.
        """
        last = len(self.order.ends) - 1
        for table in (self.state.of_edges, self.state.of_nodes):
            table[:, ~np.isfinite(table).all(axis=0)] = np.c_[[last / 2, last**2 / 12, 0, last, 0]]
        edges, nodes = (
            Marginals(
                np.clip(mean - 0.5, 0, last),
                np.sqrt(variance),
                np.clip(np.floor(low), 0, last),
                np.clip(np.floor(high), 0, last),
                first,
            )
            for mean, variance, low, high, first in (self.state.of_edges, self.state.of_nodes)
        )
        return edges, nodes
