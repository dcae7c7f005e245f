"""Messages on one component, from its edges to an estimate and a verdict on that."""

from typing import NamedTuple

from retrograph.core.components import Component
from retrograph.core.estimate import Estimate
from retrograph.core.run import Run
from retrograph.models.attachment.growth import Kernel
from retrograph.models.attachment.messages.beliefs import Beliefs
from retrograph.models.attachment.messages.dated import Dated
from retrograph.models.attachment.messages.doubts import Doubt, doubt_of, doubt_of_draws, gravest
from retrograph.models.attachment.messages.histories import dated_estimate, estimate


class Passed(NamedTuple):
    estimate: Estimate
    rounds: int
    doubt: Doubt | None


def pass_messages(part: Component, f: Kernel, draws: tuple[int, int], share: float, run: Run) -> Passed:
    """`draws` counts the histories that are wanted, and those that will do if the answer is in doubt."""
    dated = Dated(part) if part.is_bounded else None
    beliefs = Beliefs(part, f, run, dated)
    doubt = doubt_of(part, beliefs, run)
    found = estimate(part, beliefs, draws[doubt is not None], share, run)
    doubt = doubt or doubt_of_draws(found)
    if dated is not None and found.histories is not None:
        beliefs = Beliefs(part, f, run, dated, dated.factors(beliefs.state.dated[1:]))
        doubt = gravest([doubt, doubt_of(part, beliefs, run)])
        found = dated_estimate(part, dated, beliefs, found.histories[: draws[doubt is not None]], run)
    return Passed(found, len(beliefs.changes), doubt)
