"""When messages answer for the attachment model, and what takes over where they fail."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from retrograph.core.components import Component
from retrograph.core.estimate import Estimate, Outcome, kept_histories
from retrograph.core.findings import NOTE, WARNING, Kind
from retrograph.core.run import Run
from retrograph.estimators.structural import structural_outcome
from retrograph.evidence.dated_order import CannotCondition
from retrograph.models.attachment.exact.trees import is_uniform
from retrograph.models.attachment.fitting.goodness import fit_degrees, growth_steps
from retrograph.models.attachment.growth import GAMMA_PRIOR_LIMIT, Kernel
from retrograph.models.attachment.mcmc.driver import GUESSED, Guess
from retrograph.models.attachment.messages.beliefs import Beliefs
from retrograph.models.attachment.messages.doubts import Doubt, doubt_of
from retrograph.models.attachment.messages.gamma import gamma_by_degrees
from retrograph.models.attachment.messages.histories import estimate
from retrograph.models.attachment.posterior import posterior
from retrograph.models.problem import Problem

FEWEST_EDGES = 2000
"""Of a component for which `auto` passes messages."""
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
    """The parts that messages are to take. `auto` leaves to MCMC what only that can do, if it can afford to."""
    if problem.method == "messages":
        if any(part.is_bounded for part in parts):
            raise CannotCondition("messages cannot keep to an order of dates")
        least = min(max(part.n_edges for part in parts), _FEWEST_IF_ASKED)
        return [part for part in parts if part.n_edges >= least]
    own = problem.samples is not None or any(part.is_bounded or part.arcs == "ordered" for part in parts)
    if problem.method != "auto" or (own and _can_sample(parts)):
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
    """With no kernel, γ is estimated first, from `near`. The parts that are not `large` then take it as given."""
    gamma, interval = _gamma(problem.parts, near, run) if f is None else (None, None)
    kernel = gamma if f is None else f
    assert kernel is not None
    n_edges, named = sum(part.n_edges for part in parts), problem.method == "messages"
    count, hands_over = (
        min(kept_histories(n_edges), problem.samples or 10**9),
        not named and _can_sample(parts),
    )
    draws = (count, GUESSED if hands_over else count)
    passed = {part: _passed(part, kernel, draws, part.n_edges / n_edges, run) for part in large}
    doubt = min(
        (own.doubt for own in passed.values() if own.doubt), key=lambda own: own.settled, default=None
    )
    outcome = Outcome(
        [],
        "messages",
        reason="As asked." if named else _REASON,
        parameters={"gamma": gamma} if f is None else {},
        intervals={"gamma": interval} if interval else {},
        details={"rounds": max(own.rounds for own in passed.values())},
    )
    if doubt and hands_over and not run.must_stop:
        begun = {
            part: own.estimate.histories for part, own in passed.items() if own.estimate.histories is not None
        }
        found = posterior(parts, run, f, guess=Guess(gamma, begun))
        reason = "Messages were tried first, and could not be trusted."
        return replace(found, reason=reason, findings=(*found.findings, _HANDED_OVER(why=doubt.why)))
    if doubt and not (doubt.settled or named or run.must_stop):
        found = replace(structural_outcome(parts, "onion"), details={"approximation": "onion"})
        reason = "It is an approximation, as the graph is too large to sample."
        return replace(found, reason=reason, trust=_TRUST_APPROXIMATE, findings=(_ONION(why=doubt.why),))
    if doubt:
        kind = _ROUGH if doubt.settled else _STOPPED if run.must_stop else _UNSETTLED
        outcome = replace(
            outcome, converged=doubt.settled, trust=_TRUST_APPROXIMATE, findings=(kind(why=doubt.why),)
        )
    estimates = {part: own.estimate for part, own in passed.items()}
    if small := [part for part in parts if part not in passed]:
        rest = posterior(small, run, kernel, samples=problem.samples)
        estimates |= zip(small, rest.estimates, strict=True)
        outcome = replace(
            outcome,
            converged=outcome.converged and rest.converged,
            findings=(*outcome.findings, *(own for own in rest.findings if own.kind.level == WARNING)),
        )
    return replace(outcome, estimates=[estimates[part] for part in parts])


class _Passed(NamedTuple):
    estimate: Estimate
    rounds: int
    doubt: Doubt | None


def _passed(part: Component, f: Kernel, draws: tuple[int, int], share: float, run: Run) -> _Passed:
    """`draws` counts the histories that are wanted, and those that will do if the answer is in doubt."""
    beliefs = Beliefs(part, f, run)
    doubt = doubt_of(part, beliefs, run)
    return _Passed(estimate(part, beliefs, draws[doubt is not None], share, run), len(beliefs.changes), doubt)


def _gamma(parts: Sequence[Component], near: float | None, run: Run) -> tuple[float, tuple[float, float]]:
    if not growth_steps(parts):
        return 0.0, tuple(GAMMA_PRIOR_LIMIT * np.array([-0.5, 0.5]))
    return gamma_by_degrees(parts, fit_degrees(parts, run, 0).gamma if near is None else near, run)
