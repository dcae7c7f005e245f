"""Put features on scales that mean the same in networks of any size and kind."""

from collections.abc import Iterator

import numpy as np

from retrograph.core.graph import Floats, Ints, group_max, sums
from retrograph.core.jit import lean_kernel
from retrograph.evidence.skeleton import Skeleton

Features = Iterator[tuple[str, Floats]]
"""Named columns, one at a time, so that a large network never holds them all."""

_SIDES = ("lesser end", "greater end")
_BINS = 256
_REACH = 4.0
_LEAST_SPREAD = 0.02
"""Features are logarithms or shares, so differences well under this are noise, and are not magnified."""


class Peers:
    """The nodes, links or edges of one network, or of many at once. Each is compared within its own.

    Values have one entry for each of them, and the summaries one for each network.
    """

    def __init__(self, network: Ints) -> None:
        self.network, self.size = network, np.bincount(network)
        self._order = np.argsort(network, kind="stable").astype(np.int32)

    def each(self, by_network: np.ndarray) -> np.ndarray:
        """For arithmetic with values."""
        return by_network if len(self.size) == 1 else by_network[self.network]

    def sum(self, values: np.ndarray) -> Floats:
        if len(self.size) == 1:
            return values.sum(dtype=np.float64, keepdims=True)
        return sums(self.network, values)

    def mean(self, values: np.ndarray, weights: np.ndarray | None = None) -> Floats:
        if weights is None:
            return self.sum(values) / self.size
        return self.sum(values * weights) / self.sum(weights)

    def centred(self, values: np.ndarray, weights: np.ndarray | None = None) -> Floats:
        return values - self.each(self.mean(values, weights))

    def var(self, values: np.ndarray) -> Floats:
        return self.mean(self.centred(values) ** 2)

    def max(self, values: np.ndarray) -> Floats:
        return group_max(self.network, values, len(self.size))

    def standing(self, values: np.ndarray) -> Floats:
        """Each value's rank among the others, from -1 to 1, in O(T).

        It is read from a histogram with linear binning. Unlike a true rank it is continuous in the values,
        so rounding errors, which depend on the order of the rows, cannot part two equal values.
        """
        place = self.centred(values)
        place *= self.each(_BINS / (2 * _REACH * np.maximum(np.sqrt(self.mean(place**2)), _LEAST_SPREAD)))
        place = np.clip(np.nan_to_num(place, copy=False) + _BINS / 2, 0, _BINS)
        _to_ranks(place, self._order, self.size, np.empty(_BINS + 2))
        return place

    def standings(self, skeleton: Skeleton, name: str, of_nodes: Floats) -> Features:
        """Of links: how the two ends of each stand among all lesser ends and among all greater ends."""
        for side, values in zip(_SIDES, skeleton.at_ends(of_nodes), strict=True):
            yield f"{name}, {side}", self.standing(values)


@lean_kernel
def _to_ranks(place: Floats, order: Ints, sizes: Ints, rank: Floats) -> None:
    end = 0
    for size in sizes:
        begin, end = end, end + size
        for j in range(len(rank)):
            rank[j] = 0.0
        for i in range(begin, end):
            below = int(place[order[i]])
            rank[below] += 1 - (place[order[i]] - below)
            rank[below + 1] += place[order[i]] - below
        before = 0.0
        for j in range(len(rank)):
            before, rank[j] = before + rank[j], (2 * before + rank[j]) / size - 1
        for i in range(begin, end):
            below = int(place[order[i]])
            place[order[i]] = rank[below] + (place[order[i]] - below) * (rank[below + 1] - rank[below])


def plain(skeleton: Skeleton, name: str, of_nodes: Floats) -> Features:
    for side, values in zip(_SIDES, skeleton.at_ends(of_nodes), strict=True):
        yield f"{name}, {side}, plain", values
