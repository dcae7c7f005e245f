"""The spread model, for processes that have run their course: outbreaks and phylogenies."""

from retrograph.models.contract import Lazy, Model, Parameter


class Spread(Model):
    name = "spread"
    description = "A finished outbreak or a phylogeny: each edge follows the one before by a delay."
    uses = ("direction", "lengths", "root", "snapshot")
    grows_from_seed = True
    parameters = (
        Parameter(
            "dispersion",
            "k of the offspring distribution: the less, the more superspreading (default 1)",
            ("simulate",),
            low=0.01,
            high=1000,
        ),
    )
    method_title = "direct sampling"
    roles = ("infectee", "infector")

    assess = Lazy("assessment")
    sketch = Lazy("inference")
    infer = Lazy("inference")
    simulate = Lazy("growth")


MODEL = Spread()
