"""The summary of an inference, as docs/reference.md lists it."""

from typing import Any

from retrograph.core.estimate import uncertainty
from retrograph.core.findings import NOTE, WARNING, sentences
from retrograph.models.choice import Choice
from retrograph.models.history import History
from retrograph.models.problem import Problem
from retrograph.models.registry import STRUCTURAL
from retrograph.results.result import SUMMARY_VERSION
from retrograph.version import __version__

_TRUST_UNCONVERGED = "Little: the sampler did not converge, so times may be off and intervals too narrow."
_APART = "Each component is inferred apart; their common order assumes that all grew over the same time."


def summarise(problem: Problem, choice: Choice, history: History) -> dict[str, Any]:
    """All that follows from the network and the model's answer. How it was run is added by `infer`."""
    graph, assessment, outcome = problem.graph, choice.assessment, history.outcome
    modelled = outcome.method not in STRUCTURAL.methods
    intervals = outcome.intervals if outcome.converged or outcome.rhat_max else {}
    tested = modelled and assessment.verdict != "untested"
    return {
        "format_version": SUMMARY_VERSION,
        "version": __version__,
        "nodes": graph.n_nodes,
        "edges": graph.n_edges,
        "components": len(problem.parts),
        "model": choice.model.name if modelled else None,
        "gamma": json_value(outcome.parameters.get("gamma")),
        "gamma_interval": json_value(intervals.get("gamma")),
        "b": json_value(outcome.parameters.get("b")),
        "method": outcome.method,
        "seed": None,
        "uncertainty": uncertainty(history.estimate.edges.sd, graph.group_sizes),
        **{name: getattr(outcome, name) for name in ("converged", "ess_median", "ess_min", "rhat_max")},
        "sampling_seconds": history.seconds,
        "warnings": [*choice.warnings, *graph.warnings, *sentences(outcome.findings, WARNING)],
        "notes": [
            *graph.notes,
            *sentences(outcome.findings, NOTE),
            *[_APART]
            * (
                len(problem.parts) > len(graph.group_sizes)
                and not choice.model.whole
                and history.by_field is None
                and not (history.report and history.report.in_calendar)
            ),
        ],
        "model_reason": choice.reason if modelled else "This method has no model.",
        "model_fits": assessment.verdict != "rejected" if tested else None,
        "method_reason": _method_reason(history),
        "trust": _TRUST_UNCONVERGED if outcome.converged is False else outcome.trust or assessment.trust,
        "root": None if graph.root is None else json_value(graph.labels[graph.root]),
        "fit": None,
        "known": None,
        "input": {"name": None, "format": graph.format, "sha256": graph.sha256},
        "settings": {},
        "assessment": assessment.verdict if modelled else "untested",
        "expected_accuracy": history.expected_accuracy,
        "by": graph.groups and graph.groups.column,
        "groups": graph.groups and len(graph.groups.names),
        "parameters": json_value(dict(outcome.parameters)),
        "parameter_intervals": json_value(dict(intervals)),
        "unlinked": graph.with_unlinked().n_nodes - graph.n_nodes,
        **dict.fromkeys(
            ("models_tested", "sampler", "draws", "rounds", "log_evidence", "delays", "attributes")
        ),
        "unsettled_edges": 0 if outcome.converged and outcome.rhat_max else None,
        **assessment.details,
        **outcome.details,
        **_doubt(choice),
    }


def _method_reason(history: History) -> str:
    """With why the histories are not the model's own, if they could have been."""
    aside = f"A latent field stands in for the model's own histories, as {history.by_field}."
    return " ".join(filter(None, (history.outcome.reason, aside * bool(history.by_field))))


def json_value(value: Any) -> Any:
    """A setting or a label, as strict JSON. Functions and processes are recorded by name."""
    value = value.item() if hasattr(value, "item") and getattr(value, "ndim", None) == 0 else value
    if (
        value is None
        or isinstance(value, str | int)
        or (isinstance(value, float) and abs(value) < float("inf"))
    ):
        return value
    if isinstance(value, list | tuple):
        return [json_value(item) for item in value]
    if isinstance(value, dict):
        return {str(key): json_value(item) for key, item in value.items()}
    text = str(value)
    return getattr(value, "__name__", type(value).__name__) if " at 0x" in text else text


def _doubt(choice: Choice) -> dict[str, Any]:
    """A doubtful model is among those tested, with its reason, however it was chosen."""
    found = choice.assessment
    if found.verdict != "doubtful":
        return {}
    own = {choice.model.name: {"assessment": found.verdict, "reason": found.why}}
    return {"models_tested": {**(found.details.get("models_tested") or {}), **own}}
