"""A tree under noise, from one origin or several (Crane and Xu's model; docs/models/noisy-tree.md)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from retrograph.models.contract import Lazy, Model, Parameter

_ALL = ("infer", "roots", "fit", "simulate")


class NoisyTree(Model):
    name = "noisy-tree"
    description = "A tree that grew by attachment from one origin or several, among random edges of noise."
    uses = ("direction", "root", "snapshot", "dates")
    arcs_bind = False
    parameters = (
        Parameter(
            "origins",
            "the network grew from this many origins (default: one in each component)",
            _ALL,
            int,
            low=1,
        ),
        Parameter(
            "beta",
            "nodes attract as 1 - BETA + BETA * degree in the tree (default: inferred; 1 in simulate)",
            ("infer", "roots", "simulate"),
            high=1e6,
        ),
        Parameter("noise", "the share of the edges that are noise (default: 1/3)", ("simulate",), high=1),
        Parameter("posterior", "infer beta with the tree too (default: up to 20,000 edges)", ("fit",), bool),
    )
    still_growing = True
    weighs_origins = True
    has_parents = True

    assess = Lazy("assessment", "assess_among_others")
    infer = Lazy("inference")
    follow = Lazy("given_order")
    fit = Lazy("fitting")
    simulate = Lazy("growth")

    def configured(self, options: Mapping[str, Any]) -> Model:
        return _Asked(whole="origins" in options)

    def edges_wait(self, arcs_tell_age: bool) -> bool:
        return True

    def describe(self, summary: Mapping[str, Any]) -> list[str]:
        found, interval = summary["parameters"], summary["parameter_intervals"].get("beta")
        span = " (90%: {:.2f} to {:.2f})".format(*interval) if interval and summary["converged"] else ""
        several = [f"{found['origins']:,} origins"] if found["origins"] > 1 else []
        return [*several, f"β = {found['beta']:.2f}{span}", f"{found['noise']:.0%} of the edges are noise"]

    def fit_lines(self, found: Mapping[str, Any]) -> Iterator[str]:
        yield from super().fit_lines(found)
        for name, (low, high) in found["parameter_intervals"].items():
            yield f"90% interval {name} from {low:.3g} to {high:.3g}"


class _Asked(NoisyTree):
    """Named by the user, and so with no other model to yield to."""

    assess = Lazy("assessment")

    def __init__(self, whole: bool) -> None:
        self.whole = whole


MODEL = NoisyTree()
