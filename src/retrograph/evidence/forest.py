"""The order that trees impose: whatever hangs below an edge or a node came no earlier than it."""

from typing import NamedTuple

import numpy as np

from retrograph.core.components import adjacency
from retrograph.core.graph import Floats, Ints, Mask, degrees
from retrograph.core.precedence import Precedence
from retrograph.core.spanning import span
from retrograph.evidence.evidence import Evidence
from retrograph.evidence.tree_roots import origin_probabilities

_DOUBT = 0.02
"""A subtree surely hangs from the rest when it is less likely than this to hold the root. Not tuned."""


class RootedForest(NamedTuple):
    """The components that are trees, each hung from one node. All but `descent` are by node."""

    descent: Precedence
    parent: Ints
    edge: Ints
    """The edge to the parent. Both are -1 for a root, and outside the trees."""
    size: Ints
    origin: Floats
    """The probability of being the root; 0 outside the trees."""
    sure: Mask
    """Whether the node surely came after its parent."""

    @classmethod
    def of(cls, evidence: Evidence) -> "RootedForest":
        """From where the arcs begin, or else by root probabilities that are wide enough for any model."""
        whole, origin = evidence.whole, np.zeros(evidence.graph.n_nodes)
        is_source = np.bincount(whole.ends[:, 1], None, whole.n_nodes) == 0
        for part in (part for part in evidence.parts if part.is_tree):
            own, by_arcs = is_source[part.nodes], evidence.arcs_tell_age and part.root < 0
            origin[part.nodes] = own / own.sum() if by_arcs else origin_probabilities(part)
        if evidence.root_chances is not None:
            origin[:] = evidence.root_chances
        forest = cls.hung(evidence, origin, origin)
        if not evidence.arcs_tell_age:
            return forest
        return forest._replace(sure=forest.sure & (whole.ends[forest.edge, 0] == forest.parent))

    @classmethod
    def hung(cls, evidence: Evidence, origin: Floats, score: Floats) -> "RootedForest":
        """Each tree from its node of the highest score."""
        graph, component = evidence.graph, evidence.component
        ranked = np.lexsort((-score, component))
        found = span(adjacency(graph.ends, graph.n_nodes), ranked[np.diff(component[ranked], prepend=-1) > 0])
        linked = (found.parent >= 0) & (np.bincount(component, origin) > 0)[component[found.node]]
        parent, edge, size = np.empty((3, graph.n_nodes), np.int32)
        parent[found.node] = np.where(linked, found.node[found.parent], -1)
        edge[found.node] = np.where(linked, found.edge, -1)
        size[found.node] = np.where(linked, found.size, np.bincount(component)[component[found.node]])
        descent = Precedence(parent[found.node[linked]], found.node[linked])
        return cls(descent, parent, edge, size, origin, (parent >= 0) & (descent.sum_after(origin) < _DOUBT))

    def is_tip(self, ends: Ints) -> Mask:
        return (degrees(ends, len(self.parent)) == 1) & (self.parent >= 0)

    def sure_of_nodes(self) -> Precedence:
        return self.descent.only(self.sure[self.descent.later])

    def sure_of_edges(self) -> Precedence:
        """An edge follows the one that surely brought its upper end."""
        through = self.descent.only(self.sure[self.descent.earlier])
        return Precedence(self.edge[through.earlier], self.edge[through.later])
