"""Which method answers for the attachment model, and why."""

from collections.abc import Sequence
from dataclasses import replace
from math import log

from retrograph.core.components import Component
from retrograph.core.errors import InputError
from retrograph.core.estimate import Outcome
from retrograph.core.findings import WARNING, Kind
from retrograph.core.run import Run
from retrograph.estimators.structural import structural_outcome
from retrograph.models.attachment import SEQUENTIAL
from retrograph.models.attachment.arcs import rooted_by_arcs
from retrograph.models.attachment.exact.trees import is_uniform
from retrograph.models.attachment.growth import Kernel, count_steps, estimate_b
from retrograph.models.attachment.posterior import posterior
from retrograph.models.contract import Assessment
from retrograph.models.problem import Problem

MOST_SAMPLED_TREE_EDGES = 1_000_000
MOST_SAMPLED_EDGES = 3_000_000
"""Beyond these sizes MCMC takes a quarter of an hour or more, and `auto` approximates."""
_MOST_UNIFORM_GAMMA = 1.1
"""Above it a hub takes over, and the exact posterior for γ = 1 orders a tree far worse than onion does."""

_REASONS = {
    "exact": "The graph is small or regular enough for an exact answer.",
    "mcmc": "No exact answer is within quick reach.",
    "smc": "A process of your own runs on this sampler.",
}
_ARCS_LEFT = Kind(
    WARNING, "Of the arcs, smc and sis use only the origin that they state. Use mcmc for them all."
)
_REMEDY = "The method mcmc samples the posterior itself, given time and memory."
_UNIFORM = Kind(
    WARNING,
    "The tree is too large to sample, so this is the exact posterior for γ = 0 or 1. At another γ its "
    f"order is close, but its intervals and root probabilities are approximate. {_REMEDY}",
)
_ONION = Kind(
    WARNING,
    "The graph is too large to sample, so this is the onion decomposition, which has no intervals and "
    f"uses no root. {_REMEDY}",
)
_TRUST_APPROXIMATE = "For the order, not for intervals or the origin: this is an approximation."


def infer(parts: Sequence[Component], problem: Problem, assessment: Assessment, run: Run) -> Outcome:
    options, method, parts = problem.options, problem.method, list(map(rooted_by_arcs, parts))
    _check_b(options.get("b"), problem.parts)
    f: Kernel | None = float(options["gamma"]) if "gamma" in options else options.get("kernel")
    b = None if "process" in options else float(options["b"]) if "b" in options else estimate_b(parts)
    gamma = assessment.parameters.get("gamma") if f is None else None if callable(f) else f
    if "process" in options or method in SEQUENTIAL:
        outcome = _sequential(parts, problem, gamma if f is None else f, b, run)
    elif method == "auto" and (rough := _approximation(parts, f, gamma, run)):
        reason = "It is an approximation, as the graph is too large to sample."
        outcome = replace(rough, reason=reason, trust=_TRUST_APPROXIMATE)
    else:
        outcome = posterior(parts, run, f, method, problem.samples)
        if "log_evidence" in outcome.details:
            of_b = sum(
                n * log(p) for n, p in zip(count_steps(parts), (b or 0, 1 - (b or 0)), strict=True) if n
            )
            outcome = replace(outcome, details={"log_evidence": outcome.details["log_evidence"] + of_b})
        outcome = replace(outcome, reason=_REASONS[outcome.method]) if method != outcome.method else outcome
    found = {"gamma": gamma, **outcome.parameters, "b": b}
    return replace(outcome, parameters={name: value for name, value in found.items() if value is not None})


def _check_b(b: float | None, parts: Sequence[Component]) -> None:
    """Refuse a b under which the graph cannot arise."""
    new_nodes, closures = count_steps(parts)
    if b == 1 and closures:
        raise InputError(
            f"b = 1 grows only trees, but {closures:,} of the edges close a cycle, repeat a pair or are "
            "self-loops. Leave b out to take it from the counts."
        )
    if b == 0 and new_nodes:
        raise InputError(
            "b = 0 never adds a third node to a component. Leave b out to take it from the counts."
        )


def _sequential(
    parts: Sequence[Component], problem: Problem, f: Kernel | None, b: float | None, run: Run
) -> Outcome:
    from retrograph.models.attachment.sequential.sampler import sequential

    settings = {
        name: value for name, value in problem.options.items() if name not in ("gamma", "b", "kernel")
    }
    method, reason = ("smc", _REASONS["smc"]) if problem.method == "auto" else (problem.method, "As asked.")
    if "process" not in settings:
        b = 1.0 if b is None else b
        if not problem.options.keys() & {"gamma", "kernel"}:
            f = posterior(parts, run).parameters["gamma"] if f is None else f
            reason += " It needs a fixed γ, which was estimated first."
    outcome = sequential(parts, run, method=method, f=f, b=b, samples=problem.samples, **settings)
    if any(part.arcs == "ordered" for part in parts):
        outcome = replace(outcome, findings=(*outcome.findings, _ARCS_LEFT()))
    return replace(outcome, reason=reason, parameters={} if f is None or callable(f) else {"gamma": f})


def _approximation(
    parts: Sequence[Component], f: Kernel | None, gamma: float | None, run: Run
) -> Outcome | None:
    n_edges = sum(part.n_edges for part in parts)
    if n_edges <= MOST_SAMPLED_TREE_EDGES or all(is_uniform(part, f) for part in parts):
        return None
    if gamma is not None and gamma <= _MOST_UNIFORM_GAMMA and all(part.is_tree for part in parts):
        return replace(
            posterior(parts, run, 1.0), details={"approximation": "uniform"}, findings=(_UNIFORM(),)
        )
    if n_edges <= MOST_SAMPLED_EDGES:
        return None
    return replace(
        structural_outcome(parts, "onion"), details={"approximation": "onion"}, findings=(_ONION(),)
    )
