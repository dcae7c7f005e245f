"""Moves the drawn dates part of the way to the regression's."""

from functools import partial
from typing import NamedTuple

import numpy as np

from retrograph.core.estimate import TAIL
from retrograph.core.graph import Floats
from retrograph.core.run import Run
from retrograph.dating.report import Leaning
from retrograph.models.delays.sampler import DateSampler

_CHAINS, _DRAWS = 6, 10
"""Of the trial that finds each date's median and interval."""
_ROOM = 0.8
"""The share of the way to either end of its interval that a median may go. A round number."""


class Shift(NamedTuple):
    """By linked node."""

    low: Floats
    median: Floats
    of_low: Floats
    of_median: Floats

    @classmethod
    def toward(cls, leaning: Leaning, chains: DateSampler, known: Floats, run: Run) -> "Shift":
        """Only among the `known` dates, since the regression cannot see beyond them.

        A short lower tail, as of a reply that soon follows its post, moves so much the less.
        """
        trial = np.vstack(run.map_here(partial(chains.chain, _DRAWS), run.streams(_CHAINS)))
        low, median, high = np.quantile(trial[:, : len(leaning.weight)], [TAIL, 0.5, 1 - TAIL], axis=0)
        within = (np.nanmin(known) < median) & (median < np.nanmax(known))
        by = np.nan_to_num(leaning.weight * (leaning.dates - median)) * within
        by = np.clip(by, _ROOM * (low - median), _ROOM * (high - median))
        return cls(low, median, by * np.minimum((median - low) / (high - median + 1e-300), 1) ** 2, by)

    def applied(self, dates: Floats) -> Floats:
        own = dates[:, : len(self.low)]
        share = np.clip(own - self.low, 0, self.median - self.low) / (self.median - self.low + 1e-300)
        own += self.of_low + share * (self.of_median - self.of_low)
        return dates
