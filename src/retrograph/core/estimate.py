"""What every method returns: summaries of arrival ranks, and how far the computation got."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from retrograph.core.components import Component, component_labels
from retrograph.core.findings import Finding
from retrograph.core.graph import Floats, Ints

TAIL = 0.05
"""The probability on each side of a central interval."""

KEPT_WHEN_DOUBTED = 0.2
"""Of the lead over chance that a model promises, about what it kept on real networks that it does not fit."""


class Marginals(NamedTuple):
    """The arrival rank of each edge, or of each node's first edge. NaN where a method has no answer."""

    mean: Floats
    sd: Floats
    low: Floats
    high: Floats
    first: Floats
    """For edges, the probability of being first; for nodes, of being the root."""

    @classmethod
    def of_point(cls, time: Floats) -> "Marginals":
        """An estimate with no uncertainty to report."""
        return cls(time, *(np.full(len(time), np.nan) for _ in range(4)))


class Draws(NamedTuple):
    """Whole histories, one a row."""

    ranks: Ints
    """int32: each edge's, within its network."""
    places: Ints | None = None
    """Of the kind that has known dates: their order on the time scale, if the ranks do not tell."""
    node_dates: Floats | None = None
    """Where the nodes were drawn in calendar time."""
    unlinked: Floats | None = None
    """The dates of the nodes without an edge, where those were drawn with them."""

    @classmethod
    def joined(cls, blocks: Sequence["Draws"]) -> "Draws":
        return cls._make(None if own[0] is None else np.concatenate(own) for own in zip(*blocks, strict=True))

    def take(self, rows: slice | Ints) -> "Draws":
        return Draws._make(None if own is None else own[rows] for own in self)

    def thinned(self, most: int) -> "Draws":
        return self if most >= len(self.ranks) else self.take(evenly(len(self.ranks), most))


class Parents(NamedTuple):
    """Pairs of nodes of the whole graph."""

    node: Ints
    parent: Ints
    probability: Floats


@dataclass(frozen=True, eq=False)
class Estimate:
    """The history of one component, in ranks from 0 to its own T - 1."""

    edges: Marginals
    nodes: Marginals
    histories: Ints | None = None
    """int32, (draws, T): each edge's rank in `kept_histories` or fewer draws of equal weight."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a model answers: an estimate for each part, and how they were reached."""

    estimates: list[Estimate]
    """In the order of the components."""
    method: str
    converged: bool | None = True
    ess_median: float | None = None
    ess_min: float | None = None
    rhat_max: float | None = None
    reason: str = "As asked."
    """For the method."""
    trust: str | None = None
    """Where the method leaves less to trust than the model would."""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    """As given or inferred, in strict JSON values."""
    intervals: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """Of 90%, for the parameters that were inferred with the history."""
    latent: Any = None
    """In the place of the estimates: a `Field` over the whole graph, from which they are then drawn."""
    symmetric: bool = False
    """Whether edges of one orbit have one answer already. If not, their answers are pooled."""
    edge_columns: Mapping[str, np.ndarray] = field(default_factory=dict)
    node_columns: Mapping[str, np.ndarray] = field(default_factory=dict)
    """Further columns of the tables, by row of the whole graph."""
    parents: Parents | None = None
    findings: tuple[Finding, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    """Further entries of the summary, as strict JSON values."""
    rhat: Sequence[Floats] = ()
    """Of each part's edges, where a run counts as converged although a few of them have not settled."""
    traces: Mapping[str, Floats] = field(default_factory=dict)
    """Scalars along the run, each of shape (chains, draws)."""


def kept_histories(n_edges: int) -> int:
    """How many sampled histories to keep: up to 1,000 within 32 MB, or up to 100 within 80 MB."""
    return max(1, min(1000, 8_000_000 // n_edges), min(100, 20_000_000 // n_edges))


def evenly(length: int, most: int) -> Ints:
    """At most so many indices, evenly spaced from 0."""
    count = min(most, length)
    return np.arange(count) * length // count


def root_probabilities(part: Component, p_first: Floats) -> Floats:
    """The root is the one given, or the first edge's older end, or else either end that its date allows."""
    claim = np.ones(part.ends.shape) * [1, part.arcs != "ordered"]
    if (bounds := part.node_bounds) is not None:
        low, high = bounds[part.ends].transpose(2, 0, 1)
        claim = (claim + 1e-200) * (low <= high[:, ::-1])
    found = np.bincount(
        part.ends.ravel(), (claim * (p_first / claim.sum(axis=1))[:, None]).ravel(), part.n_nodes
    )
    if part.root >= 0:
        component = component_labels(part.ends, part.n_nodes)
        found[component == component[part.root]] = 0
        found[part.root] = 1
    return found.astype(np.float64)


def uncertainty(sd: Floats, group_sizes: Ints | None = None) -> float | None:
    """The paper's U: the edges' variances, as a share of what a random order would give."""
    sizes = np.array([len(sd)] if group_sizes is None else group_sizes, float)
    share = 12 * float(sd @ sd) / max(float(sizes @ (sizes**2 - 1)), 1)
    return None if np.isnan(share) else min(share, 1.0)
