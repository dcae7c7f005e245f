"""The learned model: what networks with known histories teach, for those that fit no model of growth."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from retrograph.models.contract import Assessment, Model
from retrograph.models.learned.parameters import Parameters, default, read

if TYPE_CHECKING:
    from retrograph.core.components import Component
    from retrograph.core.estimate import Outcome
    from retrograph.core.run import Run
    from retrograph.models.problem import Problem

_TRUST_DEFAULT = (
    "The expected accuracy and the intervals were calibrated on real networks which the model had not "
    "seen; any one network may do better or worse, and a few come out in reverse."
)
_TRUST_TRAINED = (
    "The result holds if this network is of the kind that the model was trained on. There it put {:.0%} of "
    "pairs in the right order, in cross-validation."
)


class Learned(Model):
    name = "learned"
    description = "Any network: an order learned from real networks whose history is known."
    uses = ("direction", "weights", "root", "snapshot")
    reads_any_arcs = True
    reads_two_mode = True
    method_title = "regression on features"
    whole = True
    keeps_groups_apart = True

    def __init__(self, trained: Parameters | None = None) -> None:
        self.trained = trained

    def load(self, path: str) -> Model:
        return Learned(read(path))

    def assess(self, problem: Problem, run: Run) -> Assessment:
        """It grows no networks to compare with, and it takes any."""
        seen = self.trained and self.trained.experience
        trust = _TRUST_TRAINED.format(seen.accuracy) if seen else _TRUST_DEFAULT
        return Assessment(
            "untested",
            "no law of growth suits the network, and this model assumes none",
            trust,
            acceptable=True,
        )

    def infer(
        self, parts: Sequence[Component], problem: Problem, assessment: Assessment, run: Run
    ) -> Outcome:
        from retrograph.models.learned.inference import predict
        from retrograph.models.learned.two_mode import of_groups

        graph = problem.graph
        if graph.two_mode and self.trained is None:
            return of_groups(graph, None)
        outcome = predict(problem.whole, self.trained or default(), run, groups=graph.groups)
        return of_groups(graph, outcome) if graph.two_mode else outcome


MODEL = Learned()
