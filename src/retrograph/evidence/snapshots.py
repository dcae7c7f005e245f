"""Earlier states of the network, which cut its history into stages, and may date the cuts."""

from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Ints
from retrograph.evidence.dates import Dates


class Snapshots(NamedTuple):
    stage: Ints
    """By edge, from 0 and with no gap. All the edges of a stage precede those of the next."""
    sizes: Ints | None = None
    """Where they are dated, by snapshot from the earliest: how many of the edges had come."""
    dates: Floats | None = None
    """(2, snapshots): the earliest and the latest date of each, which differ for a period such as a month."""

    @property
    def starts(self) -> Ints:
        """The first rank of each stage."""
        counts = np.bincount(self.stage)
        return np.cumsum(counts) - counts

    def after(self, known: Dates) -> Dates:
        """The known dates, and then those of the snapshots: all that sets the time scale."""
        if self.dates is None:
            return known
        low, high = self.dates
        return known.and_then(Dates(known.on_edges, low, high, (low + high) / 2, np.zeros(len(low), int)))

    def between(self, stage: Ints) -> Floats:
        """(2, count): the dates between which each of these stages came; infinite where none is known."""
        if self.sizes is None or self.dates is None:
            return np.full((2, len(stage)), np.inf) * [[-1], [1]]
        passed = np.searchsorted(self.sizes, self.starts, "right")[stage]
        return np.array([np.r_[-np.inf, self.dates[0]][passed], np.r_[self.dates[1], np.inf][passed]])
