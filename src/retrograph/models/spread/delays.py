"""How long each edge takes, with or without a branch length. `benchmarks/lengths.py` checks the constants."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from retrograph.core.components import Component
from retrograph.core.graph import Floats, Mask
from retrograph.evidence.forks import Forks
from retrograph.evidence.lengths import Lengths
from retrograph.models.problem import Problem
from retrograph.sampling.independent import stratified

_PRIOR_SHAPE, _PRIOR_MEAN = 0.4, 5.0
"""Of a delay's Gamma prior, whose mean is in mean lengths: vague, so that it shrinks only the longest."""
_CLADE_POWER = -0.15
"""The prior's mean goes as this power of the clade's size: prolific lineages split again soon."""
_NO_CLOCK = 0.15
"""The share of draws that ignore the lengths, for what no clock allows: a wrong root, wrong forks."""
_TINY = 1e-9


class DelayLaw(Protocol):
    def draw(self, count: int, rng: Generator) -> Floats:
        """(count, edges). Their mean is of the order of 1."""


class Delays(NamedTuple):
    """The law of each edge's delay, for some parts side by side."""

    uneven: Mask
    """Without a length a delay is exponential. In a phylogeny its mean differs between the branches, and is
    exponential too: that is the law of greatest entropy."""
    shape: Floats | None = None
    """Given the length as a count of mutations, it is Gamma, with this shape and the mean."""
    mean: Floats | None = None
    tolerance: Floats | None = None
    """Given the length as a time, it is the mean, give or take this."""
    missing: Mask | None = None

    @classmethod
    def of(cls, parts: Sequence[Component], lengths: Lengths | None) -> "Delays":
        uneven = np.repeat([_is_phylogeny(part) for part in parts], [part.n_edges for part in parts])
        if lengths is None or lengths.kind == "uninformative":
            return cls(uneven)
        edges = np.concatenate([part.edges for part in parts])
        missing = np.isnan(lengths.values[edges])
        if lengths.kind == "times":
            tolerance = np.where(lengths.clade[edges] == 1, lengths.tolerance, 0) + _TINY
            return cls(uneven, None, lengths.values[edges], tolerance, missing)
        shape, mean = _given_mutations(lengths)
        return cls(uneven, shape[edges], mean[edges], None, missing)

    def draw(self, count: int, rng: Generator) -> Floats:
        delays = -np.log1p(-stratified(count, len(self.uneven), rng))
        delays[:, self.uneven] *= -np.log1p(-stratified(count, int(self.uneven.sum()), rng))
        if self.mean is None or self.missing is None:
            return delays
        if self.shape is not None:
            measured = rng.standard_gamma(self.shape, delays.shape) * (self.mean / self.shape)
            ignored = self.missing | (stratified(count, 1, rng) < _NO_CLOCK)
        else:
            assert self.tolerance is not None
            measured, ignored = self.mean + self.tolerance * rng.uniform(-1, 1, delays.shape), self.missing
        return np.where(ignored, delays, np.maximum(measured, 0) + _TINY * rng.random(delays.shape))


def lengths_of(problem: Problem) -> Lengths | None:
    if problem.whole.lengths is None:
        return None
    return problem.once((Lengths, problem.whole.root, problem.whole.arcs), lambda: Lengths.of(problem.whole))


def _is_phylogeny(part: Component) -> bool:
    return part.is_tree and part.n_edges > 3 and Forks.of([part]).always_branch


def _given_mutations(lengths: Lengths) -> tuple[Floats, Floats]:
    """The shape and the mean of each delay's Gamma distribution."""
    values, relative = np.nan_to_num(lengths.values, nan=1.0), lengths.clade**_CLADE_POWER
    prior = _PRIOR_SHAPE * relative / relative.mean(), _PRIOR_SHAPE / (_PRIOR_MEAN * values.mean())
    shape, mean = lengths.law.mean_given(values, *prior)
    return shape, mean / mean.mean()
