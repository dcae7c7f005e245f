"""A partial order, such as arcs and trees impose, and the one sweep that carries values along it."""

from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import lean_kernel

_PASSES = 4
"""Of pooling. Ten changed no accuracy or coverage on real citations by more than 0.001."""


class Precedence(NamedTuple):
    """Pairs without cycles, listed so that all the pairs that lead to an item precede those that leave it.

    Values have a row for each item, and may have columns. A `step` or a `weight` is by pair.
    """

    earlier: Ints
    later: Ints

    @classmethod
    def none(cls) -> "Precedence":
        return cls(np.empty(0, np.int32), np.empty(0, np.int32))

    @classmethod
    def along(cls, earlier: Ints, later: Ints, level: np.ndarray, gap: float = 0) -> "Precedence":
        """The pairs that rise in `level` by more than `gap`."""
        rising = np.flatnonzero(level[earlier] + gap < level[later])
        return cls(earlier, later).only(rising[np.argsort(level[earlier[rising]])])

    @classmethod
    def outside_cycles(cls, earlier: Ints, later: Ints, size: int) -> "Precedence":
        """The pairs that lie on no cycle. SciPy numbers strong components from the last to the first."""
        return cls.along(earlier, later, -strong_components(earlier, later, size))

    def only(self, pairs: np.ndarray) -> "Precedence":
        return Precedence(self.earlier[pairs], self.later[pairs])

    def latest_before(self, values: Floats, step: Floats | float = 0.0) -> Floats:
        """x_v = the greatest of v's value and of x_u + step, for each u right before it."""
        return _swept(self.earlier, self.later, values, step, add=False)

    def earliest_after(self, values: Floats, step: Floats | float = 0.0) -> Floats:
        """x_u = the least of u's value and of x_v - step, for each v right after it."""
        return -_swept(self.later[::-1], self.earlier[::-1], -values, np.flip(step), add=False)

    def sum_before(self, values: Floats, weight: Floats | float = 1.0) -> Floats:
        """x_v = v's value + Σ weight × x_u, over each u right before it."""
        return _swept(self.earlier, self.later, values, weight, add=True)

    def sum_after(self, values: Floats, weight: Floats | float = 1.0) -> Floats:
        """x_u = u's value + Σ weight × x_v, over each v right after it."""
        return _swept(self.later[::-1], self.earlier[::-1], values, np.flip(weight), add=True)

    def repair(self, values: Floats, gap: float = 0.0) -> Floats:
        """The nearest values, in the greatest distance, that rise by `gap` along each pair."""
        return (self.latest_before(values, gap) + self.earliest_after(values, gap)) / 2

    def pooled(self, values: Floats, weight: Floats) -> Floats:
        """Nearer to the order: each pair that breaks it gets its weighted mean, in passes up and down."""
        values = np.array(values, np.float64, order="C")
        earlier, later = (np.ascontiguousarray(end, np.int32) for end in self)
        _pool(earlier, later, values, weight[later] / (weight[earlier] + weight[later]))
        return values

    def generations(self, size: int) -> Floats:
        """The length of the longest chain that leads to each item."""
        return self.latest_before(np.zeros(size), 1.0)

    def offspring(self, size: int) -> Floats:
        """An item and its descendants, each shared among its parents. In a tree, the subtree's size."""
        return self.sum_after(np.ones(size), 1 / np.bincount(self.later)[self.later])

    def expected_share(self, offspring: Floats) -> Floats:
        """Of the history before each item, were all orders that keep the pairs alike.

        It is exact in a forest, where an item is the first of its subtree to follow its parent.
        """
        step = np.log1p(1 / offspring)
        return -np.expm1(-self.latest_before(step, step[self.later]))

    def bounds(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Each item's bounds, narrowed by those of the items before and after it.

        An item's own bounds have the last word, and nothing passes through an exact one. So a wrong date
        reaches only as far as the next dates. Bounds that contradict leave the stretch between them.
        """
        free = low < high
        floor = self.only(free[self.later]).latest_before(low)
        ceiling = self.only(free[self.earlier]).earliest_after(high)
        return np.clip(np.minimum(floor, ceiling), low, high), np.clip(np.maximum(floor, ceiling), low, high)

    def too_early(self, low: Floats, high: Floats) -> Ints:
        """The items whose bounds lie before those of the nearest bounded items that precede them."""
        floor = self.only((low < high)[self.later]).latest_before(low)
        return np.unique(self.later[high[self.later] < floor[self.earlier]])


def strong_components(earlier: Ints, later: Ints, size: int) -> Ints:
    """A number for each item, which the items of one cycle share."""
    from scipy.sparse import csgraph, csr_array

    matrix = csr_array((np.ones(len(earlier)), (earlier, later)), (size, size))
    return csgraph.connected_components(matrix, connection="strong")[1]


def sources(earlier: Ints, later: Ints, size: int) -> tuple[Ints, np.ndarray]:
    """Each item's strong component, and whether no pair leads into that. All items descend from such."""
    group = strong_components(earlier, later, size)
    entered = group[later][group[earlier] != group[later]]
    return group, (np.bincount(entered, minlength=size) == 0)[group]


def _swept(tail: Ints, head: Ints, values: Floats, step: Floats | float, *, add: bool) -> Floats:
    swept = np.array(values, np.float64, order="C")
    if len(tail):
        tail, head = (np.ascontiguousarray(end, np.int32) for end in (tail, head))
        _sweep(tail, head, swept.reshape(len(swept), -1), np.zeros(len(tail)) + step, add)
    return swept


@lean_kernel
def _sweep(tail: Ints, head: Ints, values: Floats, step: Floats, add: bool) -> None:
    for pair in range(len(tail)):
        u, v = tail[pair], head[pair]
        for column in range(values.shape[1]):
            if add:
                values[v, column] += values[u, column] * step[pair]
            else:
                values[v, column] = max(values[v, column], values[u, column] + step[pair])


@lean_kernel
def _pool(earlier: Ints, later: Ints, values: Floats, share: Floats) -> None:
    for turn in range(_PASSES):
        for i in range(len(earlier)):
            pair = i if turn % 2 else len(earlier) - 1 - i
            u, v = earlier[pair], later[pair]
            for column in range(values.shape[1]):
                excess = max(values[u, column] - values[v, column], 0.0)
                values[u, column] -= excess * share[pair]
                values[v, column] += excess * (1 - share[pair])
