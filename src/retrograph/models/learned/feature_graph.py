"""A network as the learned model sees it: its skeleton, its evidence, and what kind of network it is.

It may be many networks at once. Each gets the features that it would get alone, so whatever describes a
network as a whole has one entry for each.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit

from retrograph.core.components import Component
from retrograph.core.graph import Floats, Ints, Mask, group_mean
from retrograph.core.precedence import Precedence
from retrograph.evidence.skeleton import Skeleton
from retrograph.models.learned.scaling import Features, Peers


@dataclass(frozen=True, eq=False)
class FeatureGraph:
    ends: Ints
    """With ordered arcs, the older end first."""
    arcs: str
    root: int
    skeleton: Skeleton
    copies: Ints
    """By edge: how many rows are written like it."""
    uses: Floats
    """By edge: its weight, in units of a rarely used tie's."""
    log_count: Floats
    """By edge: the logarithm of the uses of all its copies."""
    nodes: Peers
    links: Peers
    edges: Peers
    further: "Further | None" = None

    @classmethod
    def of(
        cls, part: Component, further: "Further | None" = None, network: Ints | None = None
    ) -> "FeatureGraph":
        """`network` is by node. A tree with a root is the same as one whose arcs lead away from that root."""
        network = np.zeros(part.n_nodes, np.int32) if network is None else network
        skeleton = Skeleton.of(part.ends, part.n_nodes)
        ends, arcs = part.ends.astype(np.intp), part.arcs
        if part.root >= 0 and arcs != "ordered" and part.is_tree and not skeleton.component.any():
            depth = skeleton.distance(np.array([part.root]))[ends]
            ends, arcs = np.where(depth[:, :1] > depth[:, 1:], ends[:, ::-1], ends), "ordered"
        row = skeleton.link if arcs == "none" else 2 * skeleton.link + (ends[:, 0] < ends[:, 1])
        nodes, links, edges = (Peers(network[own]) for own in (slice(None), skeleton.lesser, ends[:, 0]))
        uses = _uses(part, edges)
        copies, count = np.bincount(row)[row], np.bincount(row, uses)[row]
        return cls(ends, arcs, part.root, skeleton, copies, uses, np.log(count), nodes, links, edges, further)

    @property
    def n_nodes(self) -> int:
        return self.skeleton.n_nodes

    @property
    def ordered(self) -> bool:
        return self.arcs == "ordered"

    @cached_property
    def descent(self) -> Precedence:
        """Of ordered arcs: those that lie on no cycle."""
        return Precedence.outside_cycles(self.ends[:, 0], self.ends[:, 1], self.n_nodes)

    @property
    def counted(self) -> Floats:
        """From 0, where all ties were used alike, to 1."""
        return np.tanh(4 * np.sqrt(self.edges.var(self.log_count))).round(9)

    @property
    def evidence(self) -> list[str]:
        """What each holds, in words that follow "with"."""
        arcs = [f"{self.arcs} arcs"] * (self.arcs != "none")
        held = (arcs + ["counts"] * counted for counted in (self.counted > 0.5).tolist())
        return [" and ".join(own) or "neither direction nor counts" for own in held]

    def share_of_edges(self, pairs: Precedence) -> Floats:
        """The share that some of them are."""
        return np.bincount(self.nodes.network[pairs.later], None, len(self.edges.size)) / self.edges.size

    def pooled(self, of_edges: Floats) -> Floats:
        """A node brings all its arcs to older nodes with it, so they share their mean."""
        return group_mean(self.ends[:, 1], of_edges)[self.ends[:, 1]] if self.ordered else of_edges

    def regimes(self) -> dict[str, Floats]:
        """How far, from 0 to 1, each set of weights applies.

        Shape tells time differently in a mesh of lines (a metro grows outwards) and in a branching network
        than in a dense one. The thresholds are round numbers between those kinds, and were not fitted.
        """
        degree, component, nodes = self.skeleton.degree, self.skeleton.component, self.nodes
        mean = nodes.mean(degree)
        thin = expit(2 * (4 - mean))
        even = 1 / (1 + (nodes.var(degree) / mean**2 / 0.6) ** 3)
        giant = nodes.max(np.bincount(component, degree)[component]) / nodes.sum(degree)
        mesh = even * giant * self._has_cycles()
        one = np.ones(len(mean))
        return {"all": one, "lines": thin * mesh, "branches": thin * (1 - mesh), "arcs": one * self.ordered}

    def featureless(self) -> Floats:
        """Near 1 where degrees vary no more than chance makes them, as in random graphs and lattices.

        Growth leaves old nodes with more edges than that. Forests, and lines of nodes with two neighbours
        each, are exempt, since they have even degrees however they grew.
        """
        degree, nodes = self.skeleton.degree, self.nodes
        excess = (nodes.var(degree) - nodes.mean(degree)) / nodes.mean(degree) ** 2
        lines = expit(20 * (nodes.mean(degree == 2) - 0.55))
        return expit(40 * (0.12 - excess)) * (1 - lines) * self._has_cycles()

    def _has_cycles(self) -> Mask:
        component = self.skeleton.component
        return (
            self.links.size > self.nodes.size - self.nodes.sum(1 / np.bincount(component)[component]).round()
        )


Further = Callable[[FeatureGraph], Features]
"""Features of each link that another model adds, where it learns from its own simulations."""


def _uses(part: Component, edges: Peers) -> Floats:
    """The unit is the first decile of the positive weights, which for counts is nearly always 1."""
    if part.weights is None or not part.weights.any():
        return np.ones(part.n_edges)
    used = edges.sum(part.weights > 0).astype(int)
    decile = np.cumsum(edges.size) - used + (used - 1) // 10
    unit = edges.each(part.weights[np.lexsort((part.weights, edges.network))[decile]])
    with np.errstate(over="ignore", invalid="ignore"):
        return np.where(unit > 0, np.clip(part.weights / unit, 0.5, 1e12), 1)
