"""Correlated standard normal noise, by which what arrives together moves together."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from retrograph.core.graph import Floats, Ints, distinct_pairs
from retrograph.core.precedence import Precedence
from retrograph.dating.normal import Normal
from retrograph.evidence.skeleton import Skeleton
from retrograph.evidence.springs import yield_to

_OWN_IN_A_CLIQUE = 4.0
"""An edge's own share of its variance is this times its clique's share of all edges. So a small clique comes
at once, and one that is a quarter of the graph not at all: the order within it would else be certain.
A round number."""
_SOLVE_STEPS = 15
"""A limit on time. On real citations, half or twice as many move the mean coverage by under 0.005."""


class Inherited(NamedTuple):
    """Each vertex has noise of its own, and adds shares of its parents'. The items are the last vertices."""

    descent: Precedence
    weight: Floats
    own: Floats

    @classmethod
    def along(cls, order: Precedence, law: Normal) -> "Inherited":
        """Each item follows its nearest predecessor the more closely, the less is expected between them.

        The difference of their noises is then about as large as that gap, so that it seldom turns them round.
        """
        gap = (law.mean[order.later] - law.mean[order.earlier]) / law.sd[order.later]
        by_gap = np.argsort(gap, kind="stable")
        nearest = np.sort(by_gap[np.unique(order.later[by_gap], return_index=True)[1]])
        descent, weight = order.only(nearest), np.exp(-(np.maximum(gap[nearest], 0) ** 2) / 2)
        own = np.ones(len(law.mean))
        own[descent.later] = np.sqrt(1 - weight**2)
        return cls(descent, weight, own)

    @classmethod
    def of_cliques(cls, skeleton: Skeleton, shared: float, n_edges: Ints | None = None) -> "Inherited":
        """The edges of a clique share their noise, and each end gives an edge so much of its variance.

        Among many networks, `n_edges` is the size of each edge's own.
        """
        n_nodes, link = skeleton.n_nodes, skeleton.link
        repeated = np.bincount(link)[link] > 1  # a tie that was used again and again did not come at once
        clique = np.unique(
            np.where(repeated, -1 - np.arange(len(link)), skeleton.clique[link]), return_inverse=True
        )[1]
        ends, count = skeleton.pairs[link], int(clique.max()) + 1
        member, node = distinct_pairs(clique[:, None], ends, n_nodes).T
        size = np.bincount(clique)[clique]
        own = np.where(
            size > 1, np.minimum(_OWN_IN_A_CLIQUE * size / (len(link) if n_edges is None else n_edges), 1), 0
        )
        edges = n_nodes + count + np.arange(len(link))
        return cls(
            Precedence(np.r_[node, n_nodes + clique], np.r_[n_nodes + member, edges]),
            np.sqrt(np.r_[2 * shared / np.bincount(member)[member], 1 - own]),
            np.sqrt(np.r_[np.ones(n_nodes), np.full(count, 1 - 2 * shared), own]),
        )

    def draw(self, size: int, count: int, rng: np.random.Generator) -> Floats:
        noise, some = np.zeros((len(self.own), count)), np.flatnonzero(self.own)
        noise[some] = self.own[some, None] * rng.standard_normal((len(some), count))
        return self.descent.sum_before(noise, self.weight)[-size:]


class Shaken(NamedTuple):
    """Springs between the nodes, each shaken and all solved again (Papandreou and Yuille's perturb-and-MAP).

    The covariance is the inverse of their matrix, as far as a few steps reach.
    """

    ends: Ints
    stiffness: Floats
    anchor: float
    """The stiffness that holds each node to its mean."""
    sd: Floats
    """What the result is divided by."""

    def draw(self, size: int, count: int, rng: np.random.Generator) -> Floats:
        arcs = len(self.ends)
        pushes = np.sqrt(self.stiffness)[:, None] * [-1, 1]
        incidence = sparse.csr_array(
            (pushes.ravel(), self.ends.ravel(), 2 * np.arange(arcs + 1)), (arcs, size)
        )
        forces = incidence.T @ rng.standard_normal((arcs, count))
        forces += np.sqrt(self.anchor) * rng.standard_normal((size, count))
        matrix = (incidence.T @ incidence + self.anchor * sparse.eye_array(size)).tocsr()
        return yield_to(matrix, forces, _SOLVE_STEPS, 1e-3) / self.sd[:, None]
