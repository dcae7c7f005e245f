"""The delays model, for outbreaks, cascades and pedigrees in calendar time (docs/models/delays.md)."""

from retrograph.models.contract import Lazy, Model, Parameter

_DATING = ("infer", "roots", "fit")


class Delays(Model):
    name = "delays"
    description = "An outbreak, a cascade or a pedigree with dates: each case follows its parent by a delay."
    uses = ("direction", "root", "snapshot")
    grows_from_seed = True
    in_calendar = True
    has_parents = True
    parameters = (
        Parameter(
            "delay",
            "the law of the delay along an arc, by its mean and deviation as in gamma:5.2,2.8 (or lognormal, "
            "normal), or a table of delay,probability (default: learned)",
            (*_DATING, "simulate"),
            str,
        ),
        Parameter(
            "related_dates", "other columns of dates of the same cases, as in reported,died", _DATING, str
        ),
        Parameter("dispersion", "as for spread", ("simulate",), low=0.01, high=1000),
    )
    method_title = "sampling"
    roles = ("infectee", "infector")

    assess = Lazy("assessment")
    fit = Lazy("assessment")
    infer = Lazy("undated")
    date = Lazy("inference")
    simulate = Lazy("growth")
    simulate_dated = Lazy("growth")
    describe = Lazy("words")
    fit_lines = Lazy("words")
    panels = Lazy("words")


MODEL = Delays()
