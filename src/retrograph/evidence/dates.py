"""The user's dates and ranges: each is a bound, and the narrow ones set the time scale."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from retrograph.core.graph import Floats, Ints, Mask, members
from retrograph.io.dates.times import earliest_by_owner, narrow_middles


class Dates(NamedTuple):
    """By edge or by node."""

    on_edges: bool
    low: Floats
    high: Floats
    """The earliest and the latest date, infinite where none is given."""
    middle: Floats
    """The date that stands for each. NaN where there is none, or the range is too wide for that."""
    scale: Ints
    """Which time scale each is on. Only the networks of a table that holds many can have several."""

    @classmethod
    def between(cls, on_edges: bool, low: Floats, high: Floats, scale: Ints | None = None) -> "Dates":
        scale = np.zeros(len(low), np.int64) if scale is None else scale
        dates = cls(on_edges, low, high, np.full(len(low), np.nan), scale)
        for own in dates.by_scale(dates.given):
            middle = narrow_middles(low[own], high[own])
            # A bound beyond all these dates, or without any, is the only word on how far the history reaches.
            first, last = np.nanmin(np.r_[middle, np.inf]), np.nanmax(np.r_[middle, -np.inf])
            reach = np.where(low[own] > last, low[own], np.where(high[own] < first, high[own], np.nan))
            dates.middle[own] = np.where(np.isnan(middle), reach, middle)
        return dates

    @classmethod
    def unknown(cls, on_edges: bool, count: int) -> "Dates":
        return cls.between(on_edges, np.full(count, -np.inf), np.full(count, np.inf))

    @property
    def exact(self) -> Mask:
        return self.low == self.high

    @property
    def given(self) -> Mask:
        """Whether there is a date, a range or a bound."""
        return np.isfinite(self.low) | np.isfinite(self.high)

    @property
    def ranged(self) -> Mask:
        return self.given & ~self.exact

    @property
    def anchors(self) -> Ints:
        """Those with a date, or with a range that is narrow enough to stand for one."""
        return np.flatnonzero(~np.isnan(self.middle))

    def anchor_dates(self) -> tuple[Ints, Floats]:
        """The anchors' scales and dates, sorted by both. Equal ranges are spread evenly over their width."""
        some = self.take(self.anchors)
        dates, ranged = some.middle, (some.low < some.middle) & (some.middle < some.high)
        if ranged.any():
            scale, low, high = some.scale[ranged], some.low[ranged], some.high[ranged]
            alike = pd.Series(low).groupby([scale, low, high])
            dates[ranged] = low + (high - low) * ((alike.cumcount() + 0.5) / alike.transform("size"))
        order = np.lexsort((dates, some.scale))
        return some.scale[order], dates[order]

    def scale_runs(self) -> Mask:
        """By time scale: whether it has two different dates, which it takes to tell any other."""
        scale, dates = self.anchor_dates()
        steps = (np.diff(scale) == 0) & (np.diff(dates) > 0)
        return np.bincount(scale[1:], steps, self.scale.max() + 1) > 0

    def by_scale(self, some: Mask) -> list[Ints]:
        """Some of the items, in a list for each time scale that has any."""
        rows = np.flatnonzero(some)
        return [rows[own] for own in members(self.scale[rows]) if len(own)]

    def take(self, some: Ints | Mask) -> "Dates":
        return Dates(self.on_edges, self.low[some], self.high[some], self.middle[some], self.scale[some])

    def and_then(self, others: "Dates | None") -> "Dates":
        if others is None:
            return self
        low, high, middle = np.hstack([self[1:4], others[1:4]])
        return Dates(self.on_edges, low, high, middle, np.r_[self.scale, others.scale])

    def only(self, kept: Mask) -> "Dates":
        """With nothing known of the others."""
        low, high = np.where(kept, self.low, -np.inf), np.where(kept, self.high, np.inf)
        return self._replace(low=low, high=high, middle=np.where(kept, self.middle, np.nan))

    def of_nodes(self, ends: Ints, brought: Ints, n_nodes: int) -> "Dates":
        """From dates of edges, each of which came with the node that it `brought`, or with none (-1).

        A node has the date of the earliest edge that came with it.
        """
        low, high = earliest_by_owner(self.low, self.high, brought, n_nodes)
        scale = np.zeros(n_nodes, np.int64)
        scale[ends] = self.scale[:, None]
        return Dates.between(False, low, high, scale)
