"""Growth a node at a time, each with several edges to nodes that attract by their degree."""

from collections.abc import Iterator, Mapping
from typing import Any

from retrograph.models.contract import Lazy, Model, Parameter

_SIMULATE = ("simulate",)
_FEW_TRIADS = 0.05
"""Less than this is within the noise of the fit, and goes unmentioned."""


class BarabasiAlbert(Model):
    name = "barabasi-albert"
    description = (
        "Still growing, a node at a time; each brings several edges to nodes chosen by their degree."
    )
    uses = ("direction", "root", "snapshot", "dates")
    parameters = (
        Parameter(
            "m", "the edges that a node brings; 2.5 mixes 2 and 3 (default: 3)", _SIMULATE, low=1, high=1000
        ),
        Parameter(
            "triads", "the chance that a node's later edge closes a triangle (default: 0)", _SIMULATE, high=1
        ),
        Parameter(
            "appeal",
            "the pull of an edge that a node brought, beside one that it received (default: 1)",
            _SIMULATE,
            low=0.01,
            high=100,
        ),
    )
    still_growing = True

    def describe(self, summary: Mapping[str, Any]) -> list[str]:
        found = summary.get("parameters") or {}
        words = [f"m = {_counts(found)}"] if "m" in found else []
        words += [f"triads = {found['triads']:.2f}"] if found.get("triads", 0) >= _FEW_TRIADS else []
        return words + ([f"appeal = {found['appeal']:.2g}"] if found.get("appeal", 1) != 1 else [])

    def edges_wait(self, arcs_tell_age: bool) -> bool:
        return False

    def fit_lines(self, found: Mapping[str, Any]) -> Iterator[str]:
        fitted = found["parameters"]
        shown = {
            name: _counts(fitted) if name == "m" else fitted[name] for name in fitted if name != "counts"
        }
        return super().fit_lines({**found, "parameters": shown})

    assess = Lazy("assessment")
    infer = Lazy("inference")
    simulate = Lazy("growth")


def _counts(parameters: Mapping[str, Any]) -> str:
    mixed = ", ".join(f"{count} ({share:.0%})" for count, share in parameters.get("counts", {}).items())
    return " or ".join(mixed.rsplit(", ", 1)) or str(parameters["m"])


MODEL = BarabasiAlbert()
