"""The order alone, where no node has a date: the spread model's, under this model's law of delays."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from retrograph.core.components import Component
from retrograph.core.estimate import Outcome
from retrograph.core.findings import WARNING, Kind
from retrograph.core.graph import Floats
from retrograph.core.run import Run
from retrograph.models.contract import Assessment
from retrograph.models.delays.given import USUAL, read_law
from retrograph.models.delays.warp import Warp
from retrograph.models.problem import Problem
from retrograph.models.spread.inference import pass_on
from retrograph.sampling.independent import stratified

_ASSUMED = Kind(
    WARNING,
    "There are no dated pairs to learn the delay from, so it is taken to vary by half of its mean. Give "
    "dates of nodes (--known), or the law (--delay).",
)


class _Delays(NamedTuple):
    law: Warp
    n_edges: int

    def draw(self, count: int, rng: Generator) -> Floats:
        """In units of the median. An order has no room for a negative one."""
        delays = self.law.value(ndtri(stratified(count, self.n_edges, rng)))
        return np.maximum(delays, 0) / np.abs(self.law.knots[60:101]).mean()


def infer(parts: Sequence[Component], problem: Problem, assessment: Assessment, run: Run) -> Outcome:
    delays = _Delays(read_law(problem.options.get("delay", USUAL)), sum(part.n_edges for part in parts))
    outcome = pass_on(parts, delays, run, problem.samples, problem.graph.several_parents == "one", "delays")
    assumed = [_ASSUMED()] * ("delay" not in problem.options)
    return replace(outcome, findings=(*outcome.findings, *assumed))
