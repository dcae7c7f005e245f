"""Candidates in order of merit, and how many of them make a set."""

from typing import NamedTuple

import numpy as np

from retrograph.graph import Floats, Ints

_DIGITS = 11
"""Scores of one orbit may differ by rounding, which follows the order of the rows."""


class Ranking(NamedTuple):
    """The edges or nodes of a component, best first. NaN where a method has no probabilities."""

    order: Ints
    probability: Floats
    """Each candidate's own."""
    cumulative: Floats
    """That the set which ends with each candidate holds what is sought."""
    level: Ints
    """Equal for candidates that only chance put in order."""

    @classmethod
    def of(cls, probability: Floats, time: Floats, rng: np.random.Generator) -> "Ranking":
        """By probability, then by expected time, then at random."""
        keys = np.array([_rounded(time), -_rounded(np.nan_to_num(probability))])
        order = np.lexsort((rng.random(len(time)), *keys))
        level = np.cumsum(np.diff(keys[:, order], prepend=np.inf).any(axis=0))
        return cls(order, probability[order], np.minimum(np.cumsum(probability[order]), 1), level)

    @property
    def places(self) -> Ints:
        """Each candidate's place in the order."""
        return np.argsort(self.order)

    def scored_on(self, places: Ints) -> "Ranking":
        """The same order, with cumulative probabilities from the `places` that the truth took in trials.

        One more trial, which needed every candidate, makes a set hold the truth at least as often as stated.
        """
        last = len(self.order) - 1
        counts = np.bincount(np.append(np.minimum(places, last), last))
        return self._replace(cumulative=np.cumsum(counts) / counts.sum())

    def size_for(self, confidence: float) -> int:
        """The fewest candidates that reach this probability."""
        return min(1 + int(np.searchsorted(self.cumulative, confidence - 1e-9)), len(self.order))

    def tied_beyond(self, size: int) -> int:
        """How many candidates outside a set are as good as its last."""
        return int((self.level[size:] == self.level[size - 1]).sum())


def loops_last(ends: Ints, time: Floats) -> Floats:
    """Times by which to look for the first edge, which is never a self-loop."""
    return np.where(ends[:, 0] == ends[:, 1], time.max() + 1, time)


def _rounded(values: Floats) -> Floats:
    mantissa, exponent = np.frexp(values)
    return np.ldexp(mantissa.round(_DIGITS), exponent)
