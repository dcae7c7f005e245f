"""A phylogeny's branches, hung from a node or from a point on one of them."""

from typing import NamedTuple

import numpy as np

from retrograph.core.components import adjacency
from retrograph.core.graph import Floats, Ints, RootPlace, sums, with_root_inserted
from retrograph.core.precedence import Precedence
from retrograph.core.spanning import span

_LEAST_SHARE = 1e-3
"""A root at the very end of a branch would leave a piece without any variance."""


class Branches(NamedTuple):
    """Arrays are by node, of the branch above it. A root on a branch is one more node, the last."""

    descent: Precedence
    parent: Ints
    edge: Ints
    share: Floats
    """Of that edge: 0 for the root, and 1 unless the root cuts it."""

    @classmethod
    def hung(cls, ends: Ints, root: int | RootPlace) -> "Branches":
        n_edges = len(ends)
        edge: Ints = np.arange(n_edges)
        share: Floats = np.ones(n_edges)
        if isinstance(root, RootPlace):
            along = float(np.clip(root.share, _LEAST_SHARE, 1 - _LEAST_SHARE))
            ends, edge, share = with_root_inserted(ends, n_edges + 1, root._replace(share=along))
            root = n_edges + 1
        found = span(adjacency(ends, len(ends) + 1), np.array([root]))
        descent = Precedence(found.node[found.parent[1:]], found.node[1:])
        parent, above = np.full((2, len(ends) + 1), -1, np.int32)
        parent[descent.later], above[descent.later] = descent.earlier, found.edge[1:]
        return cls(descent, parent, edge[above], share[above] * (parent >= 0))

    @property
    def root(self) -> int:
        return int(self.descent.earlier[0])

    def of_nodes(self, by_edge: Floats) -> Floats:
        """Of something that adds up along a branch."""
        return np.where(self.parent < 0, 0, by_edge[self.edge] * self.share)

    def of_edges(self, by_node: Floats) -> Floats:
        return sums(self.edge[self.descent.later], by_node[self.descent.later])
