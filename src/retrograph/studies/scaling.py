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
_POSTERIOR_GRAPHS = {10**4: 2, 10**6: 2}
"""How many of the networks also get the posterior mean, which costs several times as much as the rest."""
_QUICK_POSTERIORS = ((1, 1), (1, 1.75), (0.75, 1.25))
"""The b and γ at which a quick run has it."""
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
    dear = scope.count(scope.pick(1, _POSTERIOR_GRAPHS[edges])) if edges in _POSTERIOR_GRAPHS else 0
    for task in scope.grid(graphs, edges, b=b, gamma=gamma):
        wanted = not scope.quick or (task["b"], task["gamma"]) in _QUICK_POSTERIORS
        part = "posterior" if wanted and task["graph"] < dear else "structure"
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
        if task["part"] == "posterior":
            name, result = steps.posterior_mean(snapshot, task)
            values[name] = steps.correlation(result, snapshot)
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


def _gap(runs: pd.DataFrame) -> pd.DataFrame:
    """The three means on the networks that have all three, and the share of the gap that is `closed`.

    That is the gap between onion and the symmetry bound, and it is the posterior mean that closes it.
    """
    names = ["onion", "posterior", "bound"]
    values = runs.pivot(index=["b", "gamma", "size", "seed"], columns="quantity", values="value")
    found = steps.means(values.reindex(columns=names).dropna().reset_index(), ["b", "gamma", "size"], names)
    gap = found["bound"] - found["onion"]
    return found.assign(closed=(found["posterior"] - found["onion"]) / gap.where(gap > 1e-9))


def summarise(tables: Tables) -> Tables:
    medians = exponents.median_onsets(tables["onsets"])
    return {
        "summary": steps.means(tables["runs"], ["b", "gamma", "quantity", "size"], ["value"]),
        "exponents": exponents.exponents(tables["runs"].query("quantity != 'unconverged'")),
        "gap": _gap(tables["runs"]),
        "medians": medians,
        "transition": exponents.transition(medians),
    }
