"""What `auto` does with a model that draws dates itself: take it, leave it, or lean it to the general way."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from retrograph.core.graph import Floats, group_min
from retrograph.core.run import Run
from retrograph.dating.report import FEWEST_TO_MEASURE, Leaning
from retrograph.models import registry
from retrograph.models.choice import Choice, assessment_of
from retrograph.models.problem import Problem
from retrograph.sampling.independent import ENOUGH_DRAWS

if TYPE_CHECKING:
    from retrograph.dating.plan import Plan

_MOST_COMPARED, _MOSTLY_DATED = 20_000, 0.5
"""Past so many edges the general way takes long, and with this share dated it adds little."""
# Round numbers, chosen with the simulated and the real sets of `benchmarks/delays.py` in view.
_WEIGHTS = np.linspace(0, 1, 21)
_DOUBT, _CLEARLY = 20, 0.95
"""The general way is tuned on the dates that test it. So its weight is halved where only so many do, and it
has won only with this share of the other's error."""
_LEAST, _MOST = 0.1, 0.7
"""With less weight it is left out, and with more on the average undated node it may answer alone."""
_SPARSE = 1 / 3
"""With a smaller share dated, a general way that has won answers alone, whatever its weight."""


class Rival(NamedTuple):
    choice: Choice
    unopposed: bool
    """Whether there is nothing to compare it with."""

    def against(
        self, problem: Problem, general: "Plan", other: Choice, run: Run
    ) -> tuple[Choice, Leaning | None] | None:
        """None if the general way is to answer. Nodes beside a dated one and the others are judged apart."""
        own, theirs = self.choice.assessment.held_out, general.report.held_out
        dates, ends, size = general.evidence.dates, problem.whole.ends, problem.graph.n_nodes
        found = replace(self.choice.assessment, details=other.assessment.details)
        if own is None or theirs is None or dates is None:
            return self.choice._replace(assessment=found), None
        dates = dates.of_nodes(ends, ends[:, 1], size) if dates.on_edges else dates
        if general.field.on_edges:
            theirs = group_min(ends[:, 1], np.nan_to_num(theirs, nan=np.inf), size)
            theirs[np.isinf(theirs)] = np.nan
        beside = np.bincount(ends.ravel(), dates.exact[ends[:, ::-1]].ravel()) > 0
        tested, weight = np.isfinite(own + theirs) & dates.exact, np.zeros(len(own))
        if not tested.any() or dates.exact.all():
            return self.choice._replace(assessment=found), None
        errors = np.array([own, theirs]) - np.where(tested, dates.low, np.nan)
        for kind in (beside, ~beside):
            weight[kind] = _best_weight(errors[:, tested & kind])
        mean_own, mean_theirs = np.abs(errors[:, tested]).mean(axis=1)
        if mean_theirs < _CLEARLY * mean_own and (
            weight[~dates.exact].mean() > _MOST or dates.exact.mean() < _SPARSE
        ):
            return None
        figures = f"its mean error is {_lower(mean_own, mean_theirs)} lower"
        if weight.max() < _LEAST:
            reason = f"Chosen because it predicts held-out dates better than a regression does ({figures})."
            return Choice(
                self.choice.model, found, reason if mean_own < mean_theirs else self.choice.reason
            ), None
        both = np.abs((1 - weight) * errors[0] + weight * errors[1])[tested].mean()
        reason = (
            f"Combined with a regression, as the two together predict held-out dates best (their mean error "
            f"is {_lower(both, mean_own)} below the model's, and {_lower(both, mean_theirs)} below the "
            "regression's)."
        )
        drawn = general.draw(ENOUGH_DRAWS, run).dates
        assert drawn is not None
        return Choice(self.choice.model, found, reason), Leaning(drawn.nodes[0], theirs, weight)


def _lower(error: float, other: float) -> str:
    """As a share, which needs no unit."""
    return f"{1 - error / other if error < other else 0:.0%}"


def _best_weight(errors: Floats) -> float:
    """Of the second row, in the mix with the least mean error."""
    mixed = np.abs(np.outer(1 - _WEIGHTS, errors[0]) + np.outer(_WEIGHTS, errors[1])).sum(axis=1)
    return float(_WEIGHTS[mixed.argmin()] * errors.shape[1] / (errors.shape[1] + _DOUBT))


def find_rival(problem: Problem, run: Run) -> Rival | None:
    dates = problem.dates
    if dates is None:
        return None
    for model in (model for model in registry.MODELS if model.in_calendar):
        if (found := assessment_of(model, problem, run)).suits:
            large = problem.graph.n_edges > _MOST_COMPARED and dates.exact.mean() >= _MOSTLY_DATED
            alone = large or dates.exact.all() or len(dates.anchors) < FEWEST_TO_MEASURE
            return Rival(Choice(model, found, f"Chosen because {found.why}."), bool(alone))
    return None
