"""Where dates lie among latent times: the i-th earliest date goes with the i-th lowest time of a dated item.

Each draw has its own such times, so that the time scale is as uncertain as the dates leave it.
"""

from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Ints, members
from retrograph.evidence.dates import Dates

TIE = 1e-8
"""Ties between latent times are broken within this. Different dates lie eight times as far apart."""


class Places(NamedTuple):
    """Of some dates: each lies `share` of the way from one anchor to the next."""

    anchor: Ints
    share: Floats
    lift: Floats
    """Keeps different dates apart, and is infinite for a bound that binds nothing."""

    def among(self, times: Floats) -> Floats:
        """The latent times, given those of the anchors in order. Both have a column for each draw."""
        found = times[self.anchor] + self.lift[:, None]
        if (between := np.flatnonzero(self.share)).size:
            anchor = self.anchor[between]
            found[between] += self.share[between, None] * (times[anchor + 1] - times[anchor])
        return found


class TimeScale:
    def __init__(self, dates: Dates, all_dates: Dates | None = None) -> None:
        """`dates` has the anchors. `all_dates` has every date that will be placed, where there are others."""
        self.anchors, self._all = dates.anchors, all_dates or dates
        self._anchor_scale = dates.scale[self.anchors]
        self._scale, self._dates = dates.anchor_dates()
        self._levels = np.unique([self._all.low, self._all.high])

    def in_order(self, times: Floats) -> Floats:
        """The anchors' times, sorted within each time scale."""
        if not self._scale.any():
            return np.sort(times, axis=0)
        apart = 2 * np.abs(times).max() + 1
        return np.sort(times + apart * self._anchor_scale[:, None], axis=0) - apart * self._scale[:, None]

    def places(self, low: Floats, high: Floats, scale: Ints) -> tuple[Places, Places]:
        """Of the first anchor at each `low`, and of the last at each `high`."""
        index, rows = np.array([np.full(len(low), -np.inf), np.full(len(low), np.inf)]), members(scale)
        for given in self._all.by_scale(self._all.given):
            number = self._all.scale[given[0]]
            begin, end = np.searchsorted(self._scale, [number, number + 1])
            if number < len(rows) and begin < end:
                own, dates = rows[number], self._dates[begin:end]
                first, last = (
                    begin + _index(dates, bound[own], side) for bound, side in ((low, 0), (high, 1))
                )
                index[0, own] = np.where(
                    (low[own] < dates[0]) & (low[own] <= self._all.high[given].min()), -np.inf, first
                )
                index[1, own] = np.where(
                    (high[own] > dates[-1]) & (high[own] >= self._all.low[given].max()), np.inf, last
                )
        found = []
        for own, bound in zip(index, (low, high), strict=True):
            anchor, share = np.divmod(np.where(np.isinf(own), 0, own), 1)
            lift = np.where(np.isinf(own), own, 8 * TIE * np.searchsorted(self._levels, bound))
            found.append(Places(anchor.astype(np.intp), share, lift))
        return found[0], found[1]


def _index(dates: Floats, bounds: Floats, last: int) -> Floats:
    """Among sorted dates: that of the first or the last equal one, or else a fraction between two."""
    values, first, count = np.unique(dates, return_index=True, return_counts=True)
    at = np.minimum(np.searchsorted(values, bounds), len(values) - 1)
    between = np.interp(bounds, dates, np.arange(len(dates), dtype=float))
    return np.where(values[at] == bounds, (first + last * (count - 1))[at], between)
