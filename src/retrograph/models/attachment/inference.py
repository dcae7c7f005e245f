"""Which method answers for the attachment model, and why."""

from collections.abc import Sequence
from dataclasses import replace
from math import log

from retrograph.core.components import Component
from retrograph.core.errors import InputError
from retrograph.core.estimate import Outcome
from retrograph.core.findings import WARNING, Kind
from retrograph.core.run import Run
from retrograph.models.attachment import SEQUENTIAL
from retrograph.models.attachment.arcs import rooted_by_arcs
from retrograph.models.attachment.growth import Kernel, count_steps, estimate_b
from retrograph.models.attachment.large import by_messages, for_messages
from retrograph.models.attachment.posterior import posterior
from retrograph.models.contract import Assessment
from retrograph.models.problem import Problem

_REASONS = {
    "exact": "The graph is small or regular enough for an exact answer.",
    "mcmc": "No exact answer is within quick reach.",
    "smc": "A process of your own runs on this sampler.",
}
_ARCS_LEFT = Kind(WARNING, "Of the arcs, {who} use only the origin that they state. Use mcmc for them all.")


def infer(parts: Sequence[Component], problem: Problem, assessment: Assessment, run: Run) -> Outcome:
    options, method, parts = problem.options, problem.method, list(map(rooted_by_arcs, parts))
    _check_b(options.get("b"), problem.parts)
    f: Kernel | None = float(options["gamma"]) if "gamma" in options else options.get("kernel")
    b = None if "process" in options else float(options["b"]) if "b" in options else estimate_b(parts)
    gamma = assessment.parameters.get("gamma") if f is None else None if callable(f) else f
    if "process" in options or method in SEQUENTIAL:
        outcome = _sequential(parts, problem, gamma if f is None else f, b, run)
    elif large := for_messages(parts, problem, f):
        outcome = by_messages(parts, large, problem, f, gamma, run)
    else:
        outcome = posterior(parts, run, f, method, problem.samples)
        if "log_evidence" in outcome.details:
            of_b = sum(
                n * log(p) for n, p in zip(count_steps(parts), (b or 0, 1 - (b or 0)), strict=True) if n
            )
            outcome = replace(outcome, details={"log_evidence": outcome.details["log_evidence"] + of_b})
        outcome = replace(outcome, reason=_REASONS[outcome.method]) if method != outcome.method else outcome
    who = {"messages": "messages", **dict.fromkeys(SEQUENTIAL, "smc and sis")}.get(outcome.method)
    if who and any(part.arcs == "ordered" for part in parts):
        outcome = replace(outcome, findings=(*outcome.findings, _ARCS_LEFT(who=who)))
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
    return replace(outcome, reason=reason, parameters={} if f is None or callable(f) else {"gamma": f})
