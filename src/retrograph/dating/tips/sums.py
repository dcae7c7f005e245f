"""Running sums of dates and distances, which go up a tree and down again (Felsenstein's contrasts)."""

from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, lean_kernel

LEAST = 1e-9
"""Stands for zero, in a divisor."""


class Sums(NamedTuple):
    """Over the dated nodes of a piece of the tree, as seen from one of its nodes."""

    weight: Floats
    date: Floats
    distance: Floats
    """Weighted means."""
    tt: Floats
    td: Floats
    dd: Floats
    """Sums of products of the dates t and the distances d, about those means."""

    def misfit(self, rate: Floats) -> Floats:
        return self.dd - 2 * rate * self.td + rate**2 * self.tt


@inner
def _add(to: Floats, v: int, other: Floats, u: int, length: float, variance: float) -> float:
    """To v's sums those of u, across a branch. Returns the factor by which that lessens their weight."""
    lessened = 1 + other[u, 0] * variance
    weight, date, distance = other[u, 0] / lessened, other[u, 1] - to[v, 1], other[u, 2] + length - to[v, 2]
    share = weight / (to[v, 0] + weight) if weight > 0 else 0.0
    between = to[v, 0] * share
    to[v, 0] += weight
    to[v, 1] += share * date
    to[v, 2] += share * distance
    to[v, 3] += other[u, 3] + between * date * date
    to[v, 4] += other[u, 4] + between * date * distance
    to[v, 5] += other[u, 5] + between * distance * distance
    return lessened


@lean_kernel
def gather(order: Ints, parent: Ints, lengths: Floats, variance: Floats, sums: Floats) -> float:
    """Each node's sums become its subtree's. Returns the log determinant of the contrasts' covariance."""
    determinant = 0.0
    for v in range(len(sums)):
        determinant -= np.log(sums[v, 0]) if sums[v, 0] > 0 else 0.0
    for i in range(len(order) - 1, -1, -1):
        v = order[i]
        determinant += np.log(_add(sums, parent[v], sums, v, lengths[v], variance[v]))
    return determinant + np.log(sums[parent[order[0]], 0])


@lean_kernel
def part(
    order: Ints,
    parent: Ints,
    lengths: Floats,
    variance: Floats,
    upward: float,
    sums: Floats,
    outside: Floats,
    later: Floats,
) -> None:
    """A node's siblings come in two lots, one on each pass, as a difference of sums would lose digits.

    A branch that is crossed `upward` counts 1 where the root is sought below it, and -1 where it is not.
    """
    for i in range(len(order) - 1, -1, -1):
        v = order[i]
        _add(outside, v, sums, parent[v], 0.0, 0.0)
        _add(sums, parent[v], sums, v, lengths[v], variance[v])
    for v in order:
        _add(outside, v, later, parent[v], 0.0, 0.0)
        _add(later, parent[v], sums, v, lengths[v], variance[v])
        _add(later, v, outside, v, upward * lengths[v], variance[v])
