"""Streaming summaries of sampled histories, in memory that does not grow with their number."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from retrograph.core.components import Component, component_labels, side_by_side
from retrograph.core.estimate import TAIL, Estimate, Marginals, evenly, kept_histories, root_probabilities
from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, lean_kernel
from retrograph.core.run import Run

_COLUMNS_A_TASK = 16_384


class _Columns(NamedTuple):
    """Weighted moments and a histogram for each column of ranks.

    A histogram counts positions floor(stretch * sqrt(rank)), a one-to-one map that spends bins on the
    early ranks, where posteriors are narrow. It covers `span[i, 0]` to `span[i, 1]` with bins of width
    2 ** `span[i, 2]`, and merges bins when a draw falls outside, so no pilot run is needed.
    """

    sums: Floats  # of rank, and of rank squared
    span: Ints
    counts: Floats
    stretch: float


def _new_columns(count: int, n_ranks: int) -> _Columns:
    bins = 256 if n_ranks <= 10_000 else 64 if n_ranks <= 200_000 else 24
    span = np.zeros((count, 3), np.int32)
    span[:, 1] = -1
    counts = np.zeros((count, min(bins, 2 * n_ranks + 2)), np.float32)
    return _Columns(np.zeros((count, 2)), span, counts, 2 * np.sqrt(n_ranks) + 1e-6)


@inner
def _widen(c: _Columns, i: int, position: int) -> None:
    """Make histogram i cover `position`."""
    low, high, shift = c.span[i, 0], c.span[i, 1], c.span[i, 2]
    if high < 0:
        c.span[i, 0] = c.span[i, 1] = position
        return
    new_low, new_high, new_shift = min(low, position), max(high, position), shift
    bins = c.counts.shape[1]
    while (new_high >> new_shift) - (new_low >> new_shift) >= bins:
        new_shift += 1
    if new_shift > shift:
        for j in range(1, bins):
            count, c.counts[i, j] = c.counts[i, j], 0
            c.counts[i, (((low >> shift) + j) >> (new_shift - shift)) - (low >> new_shift)] += count
    gap = (low >> new_shift) - (new_low >> new_shift)
    if gap:
        for j in range(bins - 1, -1, -1):
            c.counts[i, j] = c.counts[i, j - gap] if j >= gap else 0
    c.span[i, 0], c.span[i, 1], c.span[i, 2] = new_low, new_high, new_shift


@lean_kernel
def _add(c: _Columns, ranks: Ints, weights: Floats, begin: int, end: int) -> None:
    for i in range(begin, end):
        total = squares = 0.0
        for draw in range(len(ranks)):
            rank, weight = float(ranks[draw, i]), weights[draw]
            if weight == 0:
                continue
            total += weight * rank
            squares += weight * rank * rank
            position = int(c.stretch * np.sqrt(rank))
            if position < c.span[i, 0] or position > c.span[i, 1]:
                _widen(c, i, position)
            c.counts[i, (position >> c.span[i, 2]) - (c.span[i, 0] >> c.span[i, 2])] += weight
        c.sums[i, 0] += total
        c.sums[i, 1] += squares


@lean_kernel
def _quantile(c: _Columns, level: float, out: Floats) -> None:
    """The least rank whose cumulative weight reaches `level`, with ranks spread evenly within a bin."""
    for i in range(len(out)):
        wanted = 0.0
        for j in range(c.counts.shape[1]):
            wanted += level * c.counts[i, j]
        j = 0
        while wanted > c.counts[i, j] and j + 1 < c.counts.shape[1]:
            wanted -= c.counts[i, j]
            j += 1
        low, high, shift = c.span[i, 0], c.span[i, 1], c.span[i, 2]
        left = ((low >> shift) + j) << shift
        least = np.ceil((max(left, low) / c.stretch) ** 2)
        beyond = np.ceil((min(left + (1 << shift), high + 1) / c.stretch) ** 2)
        out[i] = min(least + np.floor((beyond - least) * wanted / c.counts[i, j]), beyond - 1)


@lean_kernel
def _first_ranks(
    ends: Ints, component: Ints, ranks: Ints, out: Ints, firsts: Ints, begin: int, end: int
) -> None:
    """Each node's first rank, and each component's first edge."""
    for draw in range(begin, end):
        for v in range(out.shape[1]):
            out[draw, v] = len(ends) - 1
        for c in range(firsts.shape[1]):
            firsts[draw, c] = -1
        for e in range(len(ends)):
            rank, first = ranks[draw, e], firsts[draw, component[e]]
            if first < 0 or rank < ranks[draw, first]:
                firsts[draw, component[e]] = e
            for side in range(2):
                out[draw, ends[e, side]] = min(out[draw, ends[e, side]], rank)


class Tally:
    """Sums up histories of some components, whose edges stand side by side in each row of ranks.

    `keep` is how many evenly spaced histories to hand on. They are taken as they come, so a
    sampler with unequal weights passes 0 and draws its own.
    """

    def __init__(self, parts: Sequence[Component], run: Run, keep: int | None = None) -> None:
        self._parts, self._run = parts, run
        self._edge_start = np.cumsum([0, *(part.n_edges for part in parts)])
        self._node_start = np.cumsum([0, *(part.n_nodes for part in parts)])
        self._ends = side_by_side(parts).ends
        self._component = component_labels(self._ends, self._node_start[-1])[self._ends[:, 0]]
        self._n_components, self._firsts = int(self._component.max()) + 1, np.zeros(len(self._ends))
        longest = max(part.n_edges for part in parts)
        self._edges = _new_columns(self._edge_start[-1], longest)
        self._nodes = _new_columns(self._node_start[-1], longest)
        self._keep = kept_histories(len(self._ends)) if keep is None else keep
        self._kept: list[Ints] = []
        self._stride = 1
        self.draws = 0
        self.weight = 0.0

    def add(self, ranks: Ints, weights: Floats | None = None) -> None:
        """Take int32 (draws, edges): each edge's rank within its own component. Weights are near 1."""
        weights = np.ones(len(ranks)) if weights is None else weights
        node_ranks = np.empty((len(ranks), self._node_start[-1]), np.int32)
        firsts = np.empty((len(ranks), self._n_components), np.int32)
        rows = max(1, 16 * _COLUMNS_A_TASK // len(self._ends))
        self._run.map_here(
            lambda i: _first_ranks(
                self._ends, self._component, ranks, node_ranks, firsts, i, min(i + rows, len(ranks))
            ),
            range(0, len(ranks), rows),
        )
        np.add.at(self._firsts, firsts.ravel(), np.repeat(weights, self._n_components))
        tasks = [
            (columns, block, weights, begin, min(begin + _COLUMNS_A_TASK, block.shape[1]))
            for columns, block in ((self._edges, ranks), (self._nodes, node_ranks))
            for begin in range(0, block.shape[1], _COLUMNS_A_TASK)
        ]
        self._run.map_here(lambda task: _add(*task), tasks)
        self._thin(ranks)
        self.draws += len(ranks)
        self.weight += float(weights.sum())

    def _thin(self, ranks: Ints) -> None:
        if not self._keep:
            return
        self._kept.extend(row.copy() for row in ranks[-self.draws % self._stride :: self._stride])
        while len(self._kept) >= 2 * self._keep:
            self._kept = self._kept[::2]
            self._stride *= 2

    def rescale(self, factor: float) -> None:
        """Multiply the weight of all draws so far, as streamed log weights need when their maximum rises."""
        for columns in (self._edges, self._nodes):
            columns.sums[:] *= factor
            columns.counts[:] *= factor
        self._firsts *= factor
        self.weight *= factor

    def edge_variance(self) -> Floats:
        """The variance so far of each edge's rank."""
        return self._variance(self._edges)

    def _variance(self, columns: _Columns) -> Floats:
        mean = columns.sums[:, 0] / self.weight
        varies = columns.span[:, 1] > columns.span[:, 0]
        return np.maximum(columns.sums[:, 1] / self.weight - mean**2, 0) * varies

    def _marginals(self, columns: _Columns) -> Marginals:
        low, high = np.empty((2, len(columns.sums)))
        _quantile(columns, TAIL, low)
        _quantile(columns, 1 - TAIL, high)
        mean = columns.sums[:, 0] / self.weight
        return Marginals(mean, np.sqrt(self._variance(columns)), low, high, np.zeros(len(mean)))

    def estimates(self) -> list[Estimate]:
        """One estimate a component, from at least one draw."""
        edges, nodes = self._marginals(self._edges), self._marginals(self._nodes)
        edges = edges._replace(first=np.minimum(self._firsts / self.weight, 1))
        histories = (
            np.array([self._kept[i] for i in evenly(len(self._kept), self._keep)]) if self._keep else None
        )
        found = []
        for i, part in enumerate(self._parts):
            own_edges = slice(self._edge_start[i], self._edge_start[i + 1])
            own_nodes = slice(self._node_start[i], self._node_start[i + 1])
            of_edges = Marginals(*(column[own_edges] for column in edges))
            p_root = root_probabilities(part, of_edges.first)
            arrives = 1 if part.seed_degree is None else part.seed_degree == 0
            of_nodes = Marginals(*(column[own_nodes] * arrives for column in nodes))._replace(first=p_root)
            found.append(Estimate(of_edges, of_nodes, None if histories is None else histories[:, own_edges]))
        return found
