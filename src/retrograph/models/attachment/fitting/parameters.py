"""γ and b for `fit`: from the degrees, and jointly with the history."""

from collections.abc import Sequence
from typing import Any

from retrograph.core.components import Component
from retrograph.core.errors import InputError
from retrograph.core.findings import WARNING, sentences
from retrograph.core.run import Run
from retrograph.models.attachment.arcs import rooted_by_arcs
from retrograph.models.attachment.fitting.family import GAMMA_RANGE
from retrograph.models.attachment.fitting.goodness import (
    FEWEST_STEPS,
    Goodness,
    default_replicas,
    fit_degrees,
    growth_steps,
)
from retrograph.models.attachment.posterior import posterior
from retrograph.models.problem import Problem

_MOST_POSTERIOR_EDGES = 20_000
_CONDENSED_GAMMA = 2.0
_LEFT_OUT = "The joint posterior of γ is slow at this size, and left out unless asked for (--posterior)."


def fit(problem: Problem, run: Run) -> dict[str, Any]:
    parts, options, n_edges = problem.parts, problem.options, problem.graph.n_edges
    if not growth_steps(parts):
        raise InputError(
            "No component has two nodes and three edges, so γ leaves no trace: give a larger graph."
        )
    replicas = int(options.get("bootstrap", default_replicas(n_edges)))
    goodness = fit_degrees(parts, run, replicas)
    warnings, joint = _doubts(goodness, parts), None
    if options.get("posterior", n_edges <= _MOST_POSTERIOR_EDGES):
        outcome = posterior([rooted_by_arcs(part) for part in parts if part.can_grow], run)
        warnings.extend(sentences(outcome.findings, WARNING))
        low, high = outcome.intervals["gamma"]
        joint = {"gamma": outcome.parameters["gamma"], "low": low, "high": high}
        joint |= {"method": outcome.method, "converged": outcome.converged}
    notes = [] if joint or "posterior" in options else [_LEFT_OUT]
    return {**vars(goodness), "bootstrap": replicas, "posterior": joint, "notes": notes, "warnings": warnings}


def _doubts(goodness: Goodness, parts: Sequence[Component]) -> list[str]:
    if growth_steps(parts) < FEWEST_STEPS:
        return ["The graph is so small that its degrees say little of γ, and the test has next to no power."]
    if goodness.rejected:
        return ["The attachment model is rejected: no γ gives these degrees, so γ is at best a description."]
    if goodness.gamma > _CONDENSED_GAMMA:
        return ["One hub has nearly all the edges. Every γ from 2 up does that, so the estimate is rough."]
    if goodness.gamma < 0.01 - GAMMA_RANGE:
        return [f"γ is at the end of the range searched, -{GAMMA_RANGE:g}, and may be lower still."]
    return []
