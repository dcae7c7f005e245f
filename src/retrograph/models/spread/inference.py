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
from retrograph.models.spread.delays import DelayLaw, Delays, lengths_of
from retrograph.models.spread.percolation import percolate


def infer(parts: Sequence[Component], problem: Problem, assessment: Assessment, run: Run) -> Outcome:
    lengths = lengths_of(problem)
    outcome = pass_on(
        parts, Delays.of(parts, lengths), run, problem.samples, problem.graph.several_parents == "one"
    )
    if lengths is None:
        return outcome
    return replace(
        outcome, findings=(*outcome.findings, *lengths.findings), details={"lengths": lengths.kind}
    )


def pass_on(
    parts: Sequence[Component],
    delays: DelayLaw,
    run: Run,
    samples: int | None,
    one: bool,
    name: str = "spread",
) -> Outcome:
    """Along the arcs or else the edges. `one` says that a node's several parents are only possible ones."""
    if parts[0].arcs == "ordered":
        return follow_arcs(parts, delays, run, samples, name, one)
    return percolate(parts, delays, run, samples, name)


def sketch(tree: Component, run: Run) -> Floats:
    lengths = None if tree.lengths is None else Lengths.of(tree)
    alone = replace(tree, edges=np.arange(tree.n_edges))
    return pass_on([alone], Delays.of([alone], lengths), run, 50, False).estimates[0].edges.mean
