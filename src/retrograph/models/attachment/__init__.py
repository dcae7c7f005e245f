"""The model of Young et al. (Phys. Rev. X 9, 041056, 2019): nodes attract edges by their degree."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from retrograph.core.errors import InputError
from retrograph.models.contract import Lazy, Model, Parameter

GAMMA_LIMIT = 20.0
"""|γ| up to which k ** γ, and its square, stay within floating point for any degree that fits in memory."""
GOOD_FIT = 0.1
"""The paper's threshold for the p-value of the degrees. A fit below it is called doubtful."""
SEQUENTIAL = ("smc", "sis")

_GROWING = ("infer", "roots", "simulate")
_OF_PARTICLES = ("proposal", "resampling", "resample_below")


class Attachment(Model):
    name = "attachment"
    description = "Still growing, an edge at a time; nodes attract edges by a power of their degree."
    uses = ("direction", "root", "snapshot", "dates")
    grows_from_seed = True
    parameters = (
        Parameter(
            "gamma",
            "nodes attract edges as degree ** GAMMA (default: inferred; 1 in simulate)",
            _GROWING,
            low=-GAMMA_LIMIT,
            high=GAMMA_LIMIT,
        ),
        Parameter(
            "b",
            "the chance that an edge brings a new node (default: counted; 1 in simulate)",
            _GROWING,
            high=1,
        ),
        Parameter("kernel", "any positive function of the degree", ("infer",), object),
        Parameter("process", "a growth process of your own", ("infer",), object),
        Parameter("proposal", "for smc and sis: snowball (the default) or kernel", ("infer",), str),
        Parameter("resampling", "for smc: multinomial (the default) or systematic", ("infer",), str),
        Parameter("resample_below", "for smc: resample when ESS / N falls below this", ("infer",), high=1),
        Parameter(
            "alpha", "with --model aging, nodes attract as degree * age ** -ALPHA", ("simulate",), low=-1e300
        ),
        Parameter("newest_age", "and the newest node has this age, 1 or 2 (default: 2)", ("simulate",), int),
        Parameter(
            "bootstrap", "model graphs for the p-value (default: up to 999; 0 skips it)", ("fit",), int
        ),
        Parameter(
            "posterior", "infer gamma with the history too (default: up to 20,000 edges)", ("fit",), bool
        ),
    )
    methods = ("exact", "mcmc", "messages", *SEQUENTIAL)
    still_growing = True
    also_grows = ("aging",)

    assess = Lazy("assessment")
    sketch = Lazy("assessment")
    quick_fit = Lazy("assessment")
    infer = Lazy("inference")
    simulate = Lazy("simulation")
    fit = Lazy("fitting.parameters")
    panels = Lazy("fitting.panels")

    def configured(self, options: Mapping[str, Any]) -> Model:
        method = options["method"]
        if "kernel" in options and not callable(options["kernel"]):
            raise InputError(f"kernel is {options['kernel']!r}: give a function of the degree, or use gamma.")
        if "kernel" in options and "gamma" in options:
            raise InputError("gamma and kernel both set how nodes attract edges: give only one.")
        if "process" in options:
            if options["model"] != "auto" or options.keys() & {"gamma", "b", "kernel"}:
                raise InputError("A process is a whole model: leave out model, gamma, b and kernel.")
            if method not in ("auto", *SEQUENTIAL):
                raise InputError(f"The method {method} cannot run a process: use smc or sis.")
            return _Own("process")
        for name in (name for name in _OF_PARTICLES if name in options and method not in SEQUENTIAL):
            raise InputError(f"{name} belongs to the methods smc and sis: choose one, or leave {name} out.")
        return _Own(self.name) if "kernel" in options else self

    def edges_wait(self, arcs_tell_age: bool) -> bool:
        return True

    def describe(self, summary: Mapping[str, Any]) -> list[str]:
        interval = summary["converged"] is not False and summary.get("gamma_interval")
        digits = 2 + sum(interval[1] - interval[0] < width for width in (0.02, 0.002)) if interval else 2
        span = f" (90%: {interval[0]:.{digits}f} to {interval[1]:.{digits}f})" if interval else ""
        gamma = [] if summary["gamma"] is None else [f"γ = {round(summary['gamma'], digits) + 0:g}{span}"]
        return gamma + ([] if summary["b"] is None else [f"b = {summary['b']:.3g}"])

    def fit_lines(self, found: Mapping[str, Any]) -> Iterator[str]:
        yield f"b            {found['b']:.3f}"
        yield f"gamma        {found['gamma']:.3f}  (from the degrees)"
        if joint := found["posterior"]:
            interval = f"90% interval {joint['low']:.3f} to {joint['high']:.3f}"
            yield f"             {joint['gamma']:.3f}  (jointly with the history; {interval})"
        yield f"KS distance  {found['ks_distance']:.4f}"
        if found["p_value"] is not None:
            verdict = "the degrees fit" if found["p_value"] > GOOD_FIT else "a doubtful fit"
            verdict = {True: "rejected", False: verdict, None: "none fits as badly"}[found["rejected"]]
            yield f"p-value      {found['p_value']:.3f}  ({verdict}; {found['bootstrap']:,} model graphs)"


class _Own(Attachment):
    """A user's kernel or process, on the same samplers. No test is known for it."""

    assess = Lazy("assessment", "untested")

    def __init__(self, name: str) -> None:
        self.name, self.still_growing = name, name == Attachment.name


MODEL = Attachment()
