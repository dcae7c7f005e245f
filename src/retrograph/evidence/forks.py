"""Whether some trees branch as phylogenies do."""

import math
from typing import NamedTuple

import numpy as np

from retrograph.core.components import Component

_STRAY_SHARE = 0.1
"""Of a phylogeny's inner nodes, at most this share have one child: sampled ancestors, say."""
_BY_CHANCE = 1e-4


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
