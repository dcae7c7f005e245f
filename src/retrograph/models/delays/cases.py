"""What the model is told: who may follow from whom, and the dates. Cases with no link come last."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from retrograph.core.components import component_labels
from retrograph.core.graph import Floats, Ints, Mask, distinct_pairs, simple_pairs
from retrograph.core.precedence import Precedence, sources
from retrograph.evidence.dates import Dates
from retrograph.evidence.evidence import Evidence
from retrograph.io.dates.times import narrow_middles
from retrograph.models.delays.warp import Warp

_FEWEST_FOR_A_STEP = 20
"""So many whole numbers share a divisor by chance once in 2¹⁹ times."""


def node_dates(evidence: Evidence) -> Dates | None:
    """Of all nodes, on one time scale. Dates of arcs are their younger ends', if they all can be."""
    dates, whole = evidence.dates, evidence.whole
    if dates is None:
        return None
    if dates.on_edges:
        older, younger = whole.ends[dates.given].T
        own, dates = dates.take(dates.given), dates.of_nodes(whole.ends, whole.ends[:, 1], whole.n_nodes)
        agree = (
            (own.low == dates.low[younger])
            & (own.high == dates.high[younger])
            & (dates.low[older] <= own.high)
        )
        if not evidence.arcs_tell_age or not agree.all() or len(evidence.sure_arcs) < whole.n_edges:
            return None
    dates = dates.and_then(evidence.unlinked)
    return Dates.between(False, dates.low, dates.high)


@dataclass(frozen=True, eq=False)
class Descent:
    """Each pair of a possible parent and a child once, sorted by child. A contact is a pair each way."""

    older: Ints
    younger: Ints
    size: int
    contacts: bool
    one_parent: bool
    group: Ints
    """By node: its network, where a table holds many; else a number of its own."""

    @classmethod
    def of(cls, evidence: Evidence) -> "Descent":
        graph, whole, contacts = evidence.graph.with_unlinked(), evidence.whole, not evidence.arcs_tell_age
        size, pairs = graph.n_nodes, whole.ends
        if contacts:
            pairs = simple_pairs(pairs, size)
            pairs = np.vstack([pairs, pairs[:, ::-1]])
        pairs = pairs[(pairs[:, 0] != pairs[:, 1]) & (pairs[:, 1] != whole.root)]
        younger, older = distinct_pairs(pairs[:, 1], pairs[:, 0], size).T
        group = np.arange(size) if graph.groups is None else graph.groups.of_node
        return cls(older, younger, size, contacts, graph.several_parents == "one", group)

    @cached_property
    def parents(self) -> Ints:
        return np.bincount(self.younger, minlength=self.size)

    @cached_property
    def possible(self) -> Mask:
        """By pair: whether it is one of several, of which just one is the parent."""
        return self.contacts | (self.one_parent & (self.parents[self.younger] > 1))

    @cached_property
    def order(self) -> Precedence:
        """The pairs that lie on no cycle."""
        return Precedence.outside_cycles(self.older, self.younger, self.size)

    @cached_property
    def stated_order(self) -> Precedence:
        """The same among those whose parent is certain."""
        stated = ~self.possible
        return Precedence.outside_cycles(self.older[stated], self.younger[stated], self.size)

    @cached_property
    def component(self) -> Ints:
        return component_labels(np.column_stack([self.older, self.younger]), self.size)

    @cached_property
    def founding(self) -> Floats:
        """By node: 1 if it follows no other. The nodes of a cycle that follows no other share that."""
        cycle, first = sources(self.older, self.younger, self.size)
        return first / np.bincount(cycle)[cycle]

    @cached_property
    def couples(self) -> Ints:
        """(count, 2): the two parents of a child, each couple once."""
        two = self.older[(self.parents[self.younger] == 2) & ~self.possible]
        return simple_pairs(two.reshape(-1, 2), self.size)

    @cached_property
    def features(self) -> Floats:
        """By node: what of the shape may bear on its date. Founders of long lines are early, leaves late."""
        children = np.bincount(self.older, minlength=self.size)
        if self.contacts:
            return np.column_stack([children > 0, np.log1p(children)])
        order = self.order
        height = -order.earliest_after(np.zeros(self.size), 1.0)
        below = np.log(order.offspring(self.size)) if len(order.later) else height
        return np.column_stack([self.parents == 0, children > 0, np.log1p(children), below, height])


class Timing(NamedTuple):
    """By node."""

    low: Floats
    high: Floats
    rough: Floats
    """The exact date, or the middle of a narrow range; else NaN."""
    related: Mapping[str, Floats]
    step: float
    """To which the dates are known."""
    whole: bool
    """Whether they are multiples of it."""

    @classmethod
    def of(cls, dates: Dates, related: Mapping[str, Floats], given: Warp | None = None) -> "Timing":
        """Whole numbers are not taken for the unit of the dates where the `given` delays are finer."""
        ends = np.concatenate([dates.low, dates.high, *related.values()])
        distinct = np.unique(ends[np.isfinite(ends)])
        whole = bool(np.mean(distinct % 1 == 0) > 0.5) and np.abs(distinct).max() < 2**53
        typical = np.inf if given is None else float(given.knots[100])
        if not (whole := whole and typical >= 1):
            step = max(np.diff(distinct).min(initial=min(typical / 100, 1)), 1e-12 * np.abs(distinct).max())
        elif len(distinct) < _FEWEST_FOR_A_STEP or (distinct % 1).any():
            step = 1
        else:
            step = np.gcd.reduce(np.diff(distinct).astype(np.int64))
        return cls(
            dates.low, dates.high, narrow_middles(dates.low, dates.high), related, float(step), bool(whole)
        )

    @property
    def exact(self) -> Floats:
        return np.where(self.low == self.high, self.low, np.nan)

    def without(self, hidden: Ints) -> "Timing":
        low, high, rough = self.low.copy(), self.high.copy(), self.rough.copy()
        low[hidden], high[hidden], rough[hidden] = -np.inf, np.inf, np.nan
        return self._replace(low=low, high=high, rough=rough)

    def rounded(self, dates: Floats) -> Floats:
        """As the known dates are, and within their bounds."""
        if self.whole:
            start = np.round(np.r_[self.low[np.isfinite(self.low)], self.high[np.isfinite(self.high)]][0])
            dates = start + np.round((dates - start) / self.step) * self.step
        return np.clip(dates, self.low, self.high)
