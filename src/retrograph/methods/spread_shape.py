"""What the bare shape of a tree says: whether it is a phylogeny, and where a spread over it began."""

import math
from typing import NamedTuple

import numpy as np

from retrograph.components import Component
from retrograph.graph import Floats, Ints, degrees
from retrograph.jit import lean_kernel

_STRAY_SHARE = 0.1
"""Of a phylogeny's inner nodes, at most this share have one child: sampled ancestors, say."""
_BY_CHANCE = 1e-4
_FORK_IS_ROOT = 0.95
_TEMPERS = np.geomspace(0.03, 1, 8)


class Hung(NamedTuple):
    """A tree hung from a root, whose parent and edge are -1."""

    order: Ints
    """The nodes, children before their parents."""
    parent: Ints
    edge: Ints
    """The edge to the parent."""
    size: Ints
    """The nodes of each subtree."""

    def sum_from_root(self, steps: Floats) -> Floats:
        """For each node, the sum of `steps` over itself and its ancestors but the root."""
        total = np.zeros(len(steps))
        _sum_from_root(self.order, self.parent, steps.astype(np.float64), total)
        return total


def hang(ends: Ints, root: int) -> Hung:
    """Root a tree by peeling its leaves, in O(T)."""
    n_nodes = len(ends) + 1
    order, parent, edge = np.zeros((3, n_nodes), np.int32)
    hung = Hung(order, parent, edge, np.ones(n_nodes, np.int32))
    _peel(ends, degrees(ends, n_nodes), root, *hung)
    return hung


@lean_kernel
def _peel(ends: Ints, degree: Ints, root: int, order: Ints, parent: Ints, edge: Ints, size: Ints) -> None:
    """`edge[v]` is the exclusive or of v's edges not yet peeled, and so at last its only one."""
    for e in range(len(ends)):
        edge[ends[e, 0]] ^= e
        edge[ends[e, 1]] ^= e
    peeled = 0
    for first in range(len(degree)):
        v = first
        while degree[v] == 1 and v != root:
            above = ends[edge[v], 0] ^ ends[edge[v], 1] ^ v
            order[peeled], parent[v], degree[v] = v, above, 0
            edge[above] ^= edge[v]
            size[above] += size[v]
            degree[above] -= 1
            peeled += 1
            v = above
    order[peeled], parent[root], edge[root] = root, -1, -1


@lean_kernel
def _sum_from_root(order: Ints, parent: Ints, steps: Floats, total: Floats) -> None:
    for i in range(len(order) - 2, -1, -1):
        total[order[i]] = total[parent[order[i]]] + steps[order[i]]


class Forks(NamedTuple):
    """The inner nodes of some trees by degree, leaving out one of degree 2 a tree, which may be its root."""

    through: int
    """Of degree 2."""
    binary: int
    """Of degree 3."""
    wider: int
    roots: int
    """Those left out."""

    @classmethod
    def of(cls, trees: list[Component]) -> "Forks":
        total = np.zeros(4, int)
        for tree in trees:
            _, _, through, binary, wider = np.bincount(np.minimum(tree.degrees(), 4), minlength=5)
            total += (max(through - 1, 0), binary, wider, min(through, 1))
        return cls(*total.tolist())

    @property
    def always_branch(self) -> bool:
        """Whether lineages all but never pass through a node without branching."""
        return self.through <= _STRAY_SHARE * (self.through + self.binary + self.wider)

    @property
    def mark_a_phylogeny(self) -> bool:
        """Whether they always branch, in numbers that attachment does not reach by chance.

        At any γ, at least about half of the inner nodes of an attachment tree have degree 2, and
        at most about a quarter degree 3.
        """
        twos, forks = self.through + self.roots, self.binary + self.wider
        if not self.always_branch or not forks:
            return False
        log_ways = math.lgamma(twos + forks + 1) - math.lgamma(twos + 1) - math.lgamma(forks + 1)
        log_chance = log_ways - math.log(2) * (twos + forks * (1 if self.wider else 2))
        return twos < forks and log_chance < math.log(_BY_CHANCE)


def origin_probabilities(part: Component) -> Floats:
    """The probability that a spread over the component began at each node.

    A spread that has covered a graph leaves no trace of its origin, so with loops every edge is as
    likely to be first. A tree that is still growing points to its centre, by the count of its
    histories (Shah and Zaman's rumour centrality). A tree may be at any stage between, so that
    count is raised to powers from 0.03 to 1. A phylogeny with one node of degree 2 is rooted there.
    """
    if part.root >= 0:
        return (np.arange(part.n_nodes) == part.root).astype(np.float64)
    degree = degrees(part.ends[part.ends[:, 0] != part.ends[:, 1]], part.n_nodes)
    if not part.is_tree or part.n_edges == 1:
        return degree / degree.sum()
    hung = hang(part.ends, 0)
    log_histories = hung.sum_from_root(np.log(hung.size / np.maximum(part.n_nodes - hung.size, 1)))
    weights = (np.exp(power * (log_histories - log_histories.max())) for power in _TEMPERS)
    found = sum((weight / weight.sum() for weight in weights), np.zeros(part.n_nodes)) / len(_TEMPERS)
    if shows_its_root(part):
        return (1 - _FORK_IS_ROOT) * found + _FORK_IS_ROOT * (degree == 2)
    return found


def shows_its_root(part: Component) -> bool:
    """Whether this is a phylogeny with just one node of degree 2, which only a root has."""
    if not part.is_tree:
        return False
    forks = Forks.of([part])
    return forks.roots == 1 and not forks.through and forks.mark_a_phylogeny
