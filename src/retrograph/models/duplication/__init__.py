"""Duplication and divergence, the standard model of protein networks."""

from retrograph.models.contract import Lazy, Model, Parameter

_SIMULATE = ("simulate",)


class Duplication(Model):
    name = "duplication"
    description = "Proteins or genes: each node is a copy of an older one, and keeps some of its edges."
    uses = ("direction", "root", "snapshot")
    parameters = (
        Parameter(
            "retain", "the chance that a copy keeps an edge (default: 0.4)", _SIMULATE, low=0.01, high=1
        ),
        Parameter("link", "the chance that a copy is joined to its original (default: 0)", _SIMULATE, high=1),
    )
    method_title = "regression on simulated histories"
    whole = True
    still_growing = True

    assess = Lazy("assessment")
    infer = Lazy("inference")
    simulate = Lazy("growth")

    def edges_wait(self, arcs_tell_age: bool) -> bool:
        return False


MODEL = Duplication()
