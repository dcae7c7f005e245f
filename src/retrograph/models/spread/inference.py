"""Histories of a spread: delays as the evidence has them, passed along the edges or the arcs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from retrograph.core.components import Component
from retrograph.core.estimate import Outcome
from retrograph.core.graph import Floats
from retrograph.core.run import Run
from retrograph.evidence.lengths import Lengths
from retrograph.models.contract import Assessment
from retrograph.models.problem import Problem
from retrograph.models.spread.arcs import follow_arcs
from retrograph.models.spread.delays import Delays, lengths_of
from retrograph.models.spread.percolation import percolate


def infer(parts: Sequence[Component], problem: Problem, assessment: Assessment, run: Run) -> Outcome:
    lengths = lengths_of(problem)
    outcome = spread(parts, run, problem.samples, lengths)
    if lengths is None:
        return outcome
    return replace(
        outcome, findings=(*outcome.findings, *lengths.findings), details={"lengths": lengths.kind}
    )


def spread(
    parts: Sequence[Component], run: Run, samples: int | None = None, lengths: Lengths | None = None
) -> Outcome:
    sampler = follow_arcs if parts[0].arcs == "ordered" else percolate
    return sampler(parts, Delays.of(parts, lengths), run, samples)


def sketch(tree: Component, run: Run) -> Floats:
    lengths = None if tree.lengths is None else Lengths.of(tree)
    alone = replace(tree, edges=np.arange(tree.n_edges))
    return spread([alone], run, 50, lengths).estimates[0].edges.mean
