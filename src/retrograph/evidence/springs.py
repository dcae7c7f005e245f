"""Heights at which springs along the arcs come to rest, in one sparse solve.

This is SpringRank (De Bacco, Larremore and Moore, Sci. Adv. 4, eaar8260): the heights minimise
Σ stiffness * (h_new - h_old - rest)² over the arcs. Cycles and mutual arcs just pull against each other.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from retrograph.core.graph import Floats, Ints, sums
from retrograph.core.linear import solve
from retrograph.core.precedence import Precedence

_TOLERANCE = 1e-7
_STEPS = (100, 2000)
"""A step carries a force across one arc, so only chains of thousands of arcs need the most."""
_MOST_WORK = 200_000_000
"""Steps times arcs. From a good start, this keeps the cost linear where chains are that long."""


class Springs:
    """The arcs of a network, older end first, laid out once for solves with any stiffness."""

    def __init__(self, ends: Ints, n_nodes: int) -> None:
        """Self-loops are left out."""
        self.n_nodes = n_nodes
        self.old, self.new = np.ascontiguousarray(ends[ends[:, 0] != ends[:, 1]].T, np.int32)
        rows, columns = np.r_[self.old, self.new], np.r_[self.new, self.old]
        order = np.argsort(rows, kind="stable")
        self._arc, self._column = (order % max(len(self.old), 1)).astype(np.int32), columns[order]
        self._start = np.r_[0, np.cumsum(np.bincount(rows, minlength=n_nodes))].astype(np.int32)
        self._component = connected_components(self._couplings(np.ones(len(self.old))), directed=False)[1]

    @cached_property
    def citations(self) -> Ints:
        """By arc: how many arcs its old end has to younger ones."""
        return np.bincount(self.old)[self.old]

    @cached_property
    def stiffness(self) -> Floats:
        """The usual one, which is weak at a classic: that is cited from any distance."""
        return self.citations**-0.5

    @property
    def loops(self) -> int:
        """How many arcs a spanning forest leaves out."""
        return len(self.old) - self.n_nodes + int(self._component.max()) + 1

    def matrix(self, stiffness: Floats, anchor: float = 0.0) -> sparse.csr_array:
        """The weighted Laplacian, with a spring of stiffness `anchor` from each node to height 0."""
        couplings = self._couplings(stiffness)
        return (sparse.diags_array(couplings.sum(axis=1) + anchor) - couplings).tocsr()

    def forces(self, push: Floats) -> Floats:
        """On each node, where each arc pushes its new end up and its old end down."""
        return sums(self.new, push, self.n_nodes) - sums(self.old, push, self.n_nodes)

    def at_rest(self, stiffness: Floats | None = None, rest: Floats | float = 1.0) -> Floats:
        """The heights, greater for younger nodes and centred in each component.

        The solve starts from the best multiple of the generations, which in a tree are the answer.
        """
        stiffness = self.stiffness if stiffness is None else stiffness
        start = Precedence.outside_cycles(self.old, self.new, self.n_nodes).generations(self.n_nodes)
        rise = start[self.new] - start[self.old]
        if rise.any():
            start *= np.sum(stiffness * rise * rest) / np.sum(stiffness * rise**2)
        steps = int(np.clip(_MOST_WORK // max(len(rise), 1), *_STEPS))
        return self.heights(stiffness, rest, start=start, steps=steps)

    def heights(
        self,
        stiffness: Floats,
        rest: Floats | float,
        anchor: float = 0.0,
        *,
        pinned: Floats | None = None,
        start: Floats | None = None,
        steps: int = _STEPS[1],
    ) -> Floats:
        """The state of rest, or what `steps` steps from `start` reach of it.

        `pinned` gives some nodes' heights, is NaN for the others, and needs an `anchor` of 0. A component
        with no pinned node is centred on the mean of the pinned heights, or on 0.
        """
        matrix, forces = self.matrix(stiffness, anchor), self.forces(stiffness * rest)
        fixed = np.zeros(self.n_nodes, bool) if pinned is None else ~np.isnan(pinned)
        found, centre = np.zeros(self.n_nodes) if start is None else start.copy(), 0.0
        if pinned is not None and fixed.any():
            centre = float(pinned[fixed].mean())
            found[fixed] = pinned[fixed] - centre
        unbalanced = (forces - matrix @ found)[~fixed]
        free = matrix[~fixed][:, ~fixed] if fixed.any() else matrix
        tolerance = _TOLERANCE * float(np.abs(stiffness * rest).max(initial=0))
        found[~fixed] += yield_to(free, unbalanced[:, None], steps, tolerance)[:, 0]
        mean = np.bincount(self._component, found) / np.bincount(self._component)
        found += centre - np.where(np.bincount(self._component, fixed) > 0, 0, mean)[self._component]
        return found if pinned is None else np.where(fixed, pinned, found)

    def _couplings(self, stiffness: Floats) -> sparse.csr_array:
        return sparse.csr_array((stiffness[self._arc], self._column, self._start), (self.n_nodes,) * 2)


def yield_to(matrix: sparse.csr_array, forces: Floats, steps: int, tolerance: float) -> Floats:
    """How far springs of this matrix give way to each column of forces."""
    diagonal = matrix.diagonal()[:, None]
    scale = 1 / np.where(diagonal > 0, diagonal, 1)
    return solve(matrix.__matmul__, forces, scale.__mul__, steps, tolerance)
