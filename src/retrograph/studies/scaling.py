"""The paper's Fig. 4, up to 10^7 edges, and a test of the hypothesis that δ = (γ − 1)/2 and γ_c = 1."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from retrograph.studies import exponents, steps
from retrograph.studies.plan import Row, Scope, Tables, Task
from retrograph.studies.scaling_figure import draw

__all__ = ["draw", "measure", "plan", "summarise"]

_GAMMAS = (1, 1.1, 1.25, 1.5, 1.75, 2, 2.25)
_GRAPHS = {10**4: 60, 10**5: 20, 10**6: 6}
_LARGEST = {(1, 1): 2, (1, 1.1): 4, (1, 1.25): 3, (1, 1.5): 2, (1, 1.75): 2, (0.75, 1.1): 3}
"""How many networks of 10^7 edges, by b and γ."""
_EXACT_GRAPHS = {10**4: 2, 10**6: 2, 10**7: 1}
"""How many of the trees also get the exact estimator, which costs as much as all the rest."""
_ONSETS = {
    1: {1.2: 10**6, 1.225: 3 * 10**5, 1.25: 10**5, 1.3: 2 * 10**4, 1.35: 10**4, 1.4: 3000},
    0.75: {1.125: 10**6, 1.15: 3 * 10**5, 1.175: 10**5, 1.2: 2 * 10**4, 1.225: 10**4},
}
"""By b and γ, a size at which most hubs have half of the edges."""


def plan(scope: Scope) -> Iterator[Task]:
    for edges, graphs in scope.pick({10**4: 6}, _GRAPHS).items():
        yield from _growths(scope, graphs, edges, (1, 0.75), _GAMMAS)
    for (b, gamma), graphs in scope.pick({}, _LARGEST).items():
        yield from _growths(scope, graphs, 10**7, (b,), (gamma,))
    for b, sizes in _ONSETS.items():
        for gamma, edges in sizes.items():
            if edges <= scope.pick(10**5, 10**6):
                graphs = scope.pick(20, int(np.clip(40_000_000 // edges, 50, 600)))
                for task in scope.grid(graphs, edges, b=[b], gamma=[gamma]):
                    yield scope.task({**task.settings, "part": "onset"})


def _growths(
    scope: Scope, graphs: int, edges: int, b: tuple[float, ...], gamma: tuple[float, ...]
) -> Iterator[Task]:
    exact = scope.count(scope.pick(1, _EXACT_GRAPHS[edges])) if edges in _EXACT_GRAPHS else 0
    for task in scope.grid(graphs, edges, b=b, gamma=gamma):
        part = "exact" if task["b"] == 1 and task["graph"] < exact else "structure"
        yield scope.task({**task.settings, "part": part})


def measure(task: Task) -> Iterator[Row]:
    """One network is measured at every power of ten along its growth."""
    truth = steps.grow(task)
    if task["part"] == "onset":
        yield {"table": "onsets", "onset": _onset(truth)}
        return
    for snapshot in steps.snapshots(truth):
        values = {
            "hub_share": float(_on_hub(snapshot).mean()),
            "bound": steps.symmetry_bound(snapshot),
            "onion": steps.correlation(steps.estimate(snapshot, "onion", task), snapshot),
        }
        if task["part"] == "exact":  # the posterior of γ = 1, whatever γ grew the tree
            values["exact"] = steps.correlation(steps.estimate(snapshot, "exact", task, gamma=1), snapshot)
        for quantity, value in values.items():
            yield {"size": len(snapshot), "quantity": quantity, "value": value}


def _on_hub(truth: pd.DataFrame) -> np.ndarray:
    """Which edges touch the node of highest degree."""
    ends = steps.bare(truth).to_numpy()
    hub = np.bincount(ends.ravel()).argmax()
    return (ends[:, 0] == hub) | (ends[:, 1] == hub)


def _onset(truth: pd.DataFrame) -> int | None:
    """The size from which the hub has had half of the edges or more; None if it has less at the end."""
    gained = np.zeros(len(truth), np.int64)
    gained[truth["time"].to_numpy()] = _on_hub(truth)
    sizes = np.arange(1, len(truth) + 1)
    last_short = int(sizes[2 * np.cumsum(gained) < sizes].max(initial=0))
    return None if last_short == len(truth) else last_short + 1


def summarise(tables: Tables) -> Tables:
    medians = exponents.median_onsets(tables["onsets"])
    return {
        "summary": steps.means(tables["runs"], ["b", "gamma", "quantity", "size"], ["value"]),
        "exponents": exponents.exponents(tables["runs"]),
        "medians": medians,
        "transition": exponents.transition(medians),
    }
