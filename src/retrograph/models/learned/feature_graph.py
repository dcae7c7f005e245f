"""A network as the learned model sees it: its skeleton, its evidence, and what kind of network it is."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit

from retrograph.core.components import Component
from retrograph.core.graph import Floats, Ints, group_mean
from retrograph.core.precedence import Precedence
from retrograph.evidence.skeleton import Skeleton
from retrograph.models.learned.scaling import Features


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
    further: "Further | None" = None

    @classmethod
    def of(cls, part: Component, further: "Further | None" = None) -> "FeatureGraph":
        """A tree with a root is the same as one whose arcs lead away from that root."""
        skeleton = Skeleton.of(part.ends, part.n_nodes)
        ends, arcs = part.ends.astype(np.intp), part.arcs
        if part.root >= 0 and arcs != "ordered" and part.is_tree and not skeleton.component.any():
            depth = skeleton.distance(np.array([part.root]))[ends]
            ends, arcs = np.where(depth[:, :1] > depth[:, 1:], ends[:, ::-1], ends), "ordered"
        row = skeleton.link if arcs == "none" else 2 * skeleton.link + (ends[:, 0] < ends[:, 1])
        uses = _uses(part)
        copies, count = np.bincount(row)[row], np.bincount(row, uses)[row]
        return cls(ends, arcs, part.root, skeleton, copies, uses, np.log(count), further)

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
    def counted(self) -> float:
        """From 0, where all ties were used alike, to 1."""
        return float(np.tanh(4 * self.log_count.std()).round(9))

    @property
    def evidence(self) -> str:
        """What it holds, in words that follow "with"."""
        held = [f"{self.arcs} arcs"] * (self.arcs != "none") + ["counts"] * (self.counted > 0.5)
        return " and ".join(held) or "neither direction nor counts"

    def pooled(self, of_edges: Floats) -> Floats:
        """A node brings all its arcs to older nodes with it, so they share their mean."""
        return group_mean(self.ends[:, 1], of_edges)[self.ends[:, 1]] if self.ordered else of_edges

    def regimes(self) -> dict[str, float]:
        """How far, from 0 to 1, each set of weights applies.

        Shape tells time differently in a mesh of lines (a metro grows outwards) and in a branching network
        than in a dense one. The thresholds are round numbers between those kinds, and were not fitted.
        """
        degree = self.skeleton.degree
        thin = expit(2 * (4 - degree.mean()))
        even = 1 / (1 + (degree.var() / degree.mean() ** 2 / 0.6) ** 3)
        giant = np.bincount(self.skeleton.component, degree).max() / degree.sum()
        mesh = even * giant * (not self._is_forest())
        shares = {"all": 1, "lines": thin * mesh, "branches": thin * (1 - mesh), "arcs": self.ordered}
        return {name: float(share) for name, share in shares.items()}

    def featureless(self) -> float:
        """Near 1 where degrees vary no more than chance makes them, as in random graphs and lattices.

        Growth leaves old nodes with more edges than that. Forests, and lines of nodes with two neighbours
        each, are exempt, since they have even degrees however they grew.
        """
        degree = self.skeleton.degree
        excess = (degree.var() - degree.mean()) / degree.mean() ** 2
        lines = expit(20 * (np.mean(degree == 2) - 0.55))
        return float(expit(40 * (0.12 - excess)) * (1 - lines) * (not self._is_forest()))

    def _is_forest(self) -> bool:
        return bool(len(self.skeleton.lesser) == self.n_nodes - self.skeleton.component.max() - 1)


Further = Callable[[FeatureGraph], Features]
"""Features of each link that another model adds, where it learns from its own simulations."""


def _uses(part: Component) -> Floats:
    """The unit is the first decile of the positive weights, which for counts is nearly always 1."""
    if part.weights is None or not part.weights.any():
        return np.ones(part.n_edges)
    unit = np.quantile(part.weights[part.weights > 0], 0.1, method="lower")
    with np.errstate(over="ignore"):
        return np.clip(part.weights / unit, 0.5, 1e12)
