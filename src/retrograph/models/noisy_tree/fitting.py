"""What `fit` says of a tree under noise."""

from typing import Any

from retrograph.core.findings import WARNING, sentences
from retrograph.core.run import Run
from retrograph.models.noisy_tree.assessment import assess
from retrograph.models.noisy_tree.counts import parts_and_origins
from retrograph.models.noisy_tree.inference import infer
from retrograph.models.problem import Problem

_MOST_SAMPLED_EDGES = 20_000


def fit(problem: Problem, run: Run) -> dict[str, Any]:
    """β comes from the degrees, or with an interval from the posterior."""
    tested = assess(problem, run)
    found = {"assessment": tested.verdict, "reason": tested.why}
    if not problem.options.get("posterior", problem.graph.n_edges <= _MOST_SAMPLED_EDGES):
        return found | {"parameters": dict(tested.parameters), "parameter_intervals": {}}
    outcome = infer(parts_and_origins(problem)[0], problem, tested, run)
    return found | {
        "parameters": dict(outcome.parameters),
        "parameter_intervals": dict(outcome.intervals) if outcome.converged else {},
        "warnings": sentences(outcome.findings, WARNING),
    }
