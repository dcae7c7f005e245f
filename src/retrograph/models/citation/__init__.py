"""The citation model, for networks in which each node arrives with arcs to older ones."""

from retrograph.models.contract import Lazy, Model, Parameter


class Citation(Model):
    name = "citation"
    description = (
        "Papers, patents, rulings or packages: each node cites older ones, after a heavy-tailed lag."
    )
    uses = ("direction", "root", "snapshot")
    parameters = (
        Parameter("references", "citations that a node makes on average (default 4)", ("simulate",), low=1),
        Parameter(
            "lag",
            "the typical age of what is cited, as a share of the history (default 0.2)",
            ("simulate",),
            low=0.001,
            high=1,
        ),
        Parameter("backward", "the share of citations of a later node (default 0)", ("simulate",), high=0.5),
    )
    method_title = "springs under random lags"
    whole = True
    still_growing = True
    roles = ("citing", "cited")

    assess = Lazy("assessment")
    infer = Lazy("inference")
    simulate = Lazy("growth")


MODEL = Citation()
