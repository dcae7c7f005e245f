"""What a result says of its evidence: what was used, what was left, and how right it expects to be."""

from typing import Any

import numpy as np

from retrograph.core.graph import Graph
from retrograph.models import registry
from retrograph.models.contract import Model
from retrograph.models.history import History
from retrograph.models.problem import Problem
from retrograph.results.report.words import NEAR_CHANCE

_NAMES = {
    "direction": "the direction of the edges",
    "weights": "the weights",
    "lengths": "the branch lengths",
}


def account(problem: Problem, model: Model, history: History) -> dict[str, Any]:
    """The entries `direction`, `evidence` and `evidence_left` of the summary."""
    graph, dates, snapshot = problem.graph, problem.dates is not None, problem.snapshots is not None
    taken = dict.fromkeys(model.view(problem).graph.evidence, True)
    if history.by_field is not None and (report := history.report) is not None:
        learned = report.learned
        by_arcs = problem.arcs_tell_age and not report.disordered
        taken = {
            "direction": learned or by_arcs,
            "weights": learned,
            "lengths": report.by_clock,
            "root": True,
        } | taken
    idle = ["lengths"] * (history.outcome.details.get("lengths") == "uninformative")  # a note says why
    used = [name for name in graph.evidence if taken.get(name) and name not in idle]
    who = "This method" if not model.uses else f"The {model.name} model"
    left = [name for name in graph.evidence if name not in used + idle]
    remarks = [
        f"{who} does not use {_NAMES[name]}{_remedy(problem, name)}." for name in left if name in _NAMES
    ]
    return {
        "direction": graph.direction,
        "evidence": [*used, *["dates"] * dates, *["snapshot"] * snapshot],
        "evidence_left": [*remarks, *graph.hints],
    }


def _remedy(problem: Problem, name: str) -> str:
    users = [model.name for model in registry.MODELS if name in model.view(problem).graph.evidence]
    return f" (--model {users[-1]} would)" if users else ""


def arcs_against(problem: Problem, history: History) -> dict[str, Any]:
    """The entry `arcs_against`: how many arcs have an older end that is expected after their younger one."""
    if not problem.arcs_tell_age:
        return {"arcs_against": None}
    ends, time = problem.whole.ends, history.estimate.nodes.mean
    if history.dates is not None and not np.isnan(history.dates.nodes[0]).any():
        time = history.dates.nodes[0]
    elif history.histories is not None:
        # A node without a parent may have been there long before its first edge.
        time = np.where(np.bincount(ends[:, 1], None, len(time)) > 0, time, -1)
    older, younger = time[problem.sure_arcs].T
    return {"arcs_against": int(np.sum(older > younger + 1e-6))}


def near_chance(graph: Graph, summary: dict[str, Any]) -> list[str]:
    """A warning, where the order is expected to be little better than a guess."""
    expected, used = summary["expected_accuracy"], summary["evidence"]
    if expected is None or expected >= NEAR_CHANCE or "dates" in used or graph.n_edges == 1:
        return []
    helps = {
        "which end of an edge is the older (--direction)": graph.direction in ("none", "unordered")
        and not graph.two_mode,
        "how often each tie was used (--weight)": "weights" not in used and not graph.two_mode,
        "a few known dates (--known), which retrograph suggest picks": True,
    }
    return [
        f"This network's shape says almost nothing of its history: expect {expected:.0%} of pairs of edges "
        "in the right order, where chance gives 50%. These would help: "
        f"{'; '.join(text for text, missing in helps.items() if missing)}."
    ]
