"""When messages answer for the attachment model, and what takes over where they fail."""

import sys
from collections.abc import Sequence
from dataclasses import replace

from retrograph.core.components import Component
from retrograph.core.estimate import Outcome, kept_histories
from retrograph.core.findings import NOTE, WARNING, Kind
from retrograph.core.run import Run
from retrograph.estimators.structural import structural_outcome
from retrograph.models.attachment.exact.trees import is_uniform
from retrograph.models.attachment.growth import Kernel
from retrograph.models.attachment.mcmc.driver import GUESSED, Guess
from retrograph.models.attachment.messages.doubts import Doubt, gravest
from retrograph.models.attachment.messages.driver import pass_messages
from retrograph.models.attachment.messages.gamma import gamma_by_degrees
from retrograph.models.attachment.posterior import posterior
from retrograph.models.problem import Problem

FEWEST_EDGES = 1000
"""Of a component for which `auto` passes messages. They match MCMC from 500, but barely pass their checks."""
_FEWEST_IF_ASKED = 200
"""Of a component beside the largest. Smaller ones are enumerated or sampled sooner, all together."""
MOST_SAMPLED_EDGES = 3_000_000
"""Beyond this size MCMC takes an hour or more, and `auto` never runs it."""

_REASON = "At this size it is as close to the posterior as MCMC gets, and far quicker."
_REMEDY = "The method mcmc samples the posterior itself, given time."
_UNSETTLED = Kind(WARNING, f"The messages did not converge: {{why}}. {_REMEDY}")
_STOPPED = Kind(WARNING, "The messages did not converge: {why}. This is the estimate so far.")
_ROUGH = Kind(WARNING, f"The messages may be well off the posterior: {{why}}. {_REMEDY}")
_HANDED_OVER = Kind(NOTE, "MCMC took over from the messages, and began at their beliefs: {why}.")
_ONION = Kind(
    WARNING,
    "The messages did not converge ({why}) and the graph is too large to sample, so this is the onion "
    f"decomposition, which has no intervals and uses no root. {_REMEDY}",
)
_TRUST_APPROXIMATE = "For the order, not for intervals or the origin: this is an approximation."


def for_messages(parts: Sequence[Component], problem: Problem, f: Kernel | None) -> list[Component]:
    """The parts that messages are to take. `auto` leaves a count of samples, and arcs, to MCMC if it can."""
    if problem.method == "messages":
        least = min(max(part.n_edges for part in parts), _FEWEST_IF_ASKED)
        return [part for part in parts if part.n_edges >= least]
    for_chains = problem.samples is not None or any(part.arcs == "ordered" for part in parts)
    if problem.method != "auto" or (for_chains and _can_sample(parts)):
        return []
    return [part for part in parts if part.n_edges >= FEWEST_EDGES and not is_uniform(part, f)]


def _can_sample(parts: Sequence[Component]) -> bool:
    return sum(part.n_edges for part in parts) <= MOST_SAMPLED_EDGES


def by_messages(
    parts: Sequence[Component],
    large: list[Component],
    problem: Problem,
    f: Kernel | None,
    near: float | None,
    run: Run,
) -> Outcome:
    """With no kernel, γ is estimated first, from `near`. Parts that are not `large` then take it as given."""
    named, kernel, gamma = problem.method == "messages", f, None
    outcome = Outcome([], "messages", reason="As asked." if named else _REASON)
    if kernel is None:
        gamma, interval = gamma_by_degrees(problem.parts, near, run)
        kernel, outcome = gamma, replace(outcome, parameters={"gamma": gamma}, intervals={"gamma": interval})
    n_edges, hands_over = sum(part.n_edges for part in parts), not named and _can_sample(parts)
    count = min(kept_histories(n_edges), problem.samples or sys.maxsize)
    draws = (count, GUESSED if hands_over else count)
    passed = {part: pass_messages(part, kernel, draws, part.n_edges / n_edges, run) for part in large}
    estimates = {part: own.estimate for part, own in passed.items()}
    if doubt := gravest(own.doubt for own in passed.values()):
        if hands_over and not run.must_stop:
            found = posterior(parts, run, f, guess=Guess(gamma, estimates))
            findings = (*found.findings, _HANDED_OVER(why=doubt.why))
            return replace(
                found, reason="Messages were tried first, and failed their checks.", findings=findings
            )
        if not (doubt.settled or named or run.must_stop):
            return _by_onion(parts, doubt)
        outcome = _warned(outcome, doubt, run)
    if small := [part for part in parts if part not in passed]:
        rest = posterior(small, run, kernel, samples=problem.samples)
        estimates |= zip(small, rest.estimates, strict=True)
        findings = (*outcome.findings, *(own for own in rest.findings if own.kind.level == WARNING))
        outcome = replace(outcome, converged=outcome.converged and rest.converged, findings=findings)
    details = {"rounds": max(own.rounds for own in passed.values())}
    return replace(outcome, estimates=[estimates[part] for part in parts], details=details)


def _warned(outcome: Outcome, doubt: Doubt, run: Run) -> Outcome:
    kind = _ROUGH if doubt.settled else _STOPPED if run.must_stop else _UNSETTLED
    return replace(
        outcome, converged=doubt.settled, trust=_TRUST_APPROXIMATE, findings=(kind(why=doubt.why),)
    )


def _by_onion(parts: Sequence[Component], doubt: Doubt) -> Outcome:
    return replace(
        structural_outcome(parts, "onion"),
        reason="It is an approximation, as the graph is too large to sample.",
        trust=_TRUST_APPROXIMATE,
        details={"approximation": "onion"},
        findings=(_ONION(why=doubt.why),),
    )
