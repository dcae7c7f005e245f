"""The paper's Fig. 9: the error of γ as fitted to the degrees of one network."""

from collections.abc import Iterator

import numpy as np

import retrograph as rg
from retrograph.studies import figures, steps
from retrograph.studies.plan import Row, Scope, Tables, Task

_EDGES = 1000


def plan(scope: Scope) -> Iterator[Task]:
    b = scope.pick((0.25, 0.5, 0.75, 1), (0.25, 0.4, 0.55, 0.7, 0.85, 1))
    return scope.grid(scope.pick(5, 40), _EDGES, b=b, gamma=np.linspace(-1, 1, scope.pick(5, 9)))


def measure(task: Task) -> Iterator[Row]:
    fit = rg.fit(steps.bare(steps.grow(task)), bootstrap=0, posterior=False, seed=task.seed + 1, jobs=1)
    yield {"fitted_gamma": fit["gamma"], "fitted_b": fit["b"]}


def summarise(tables: Tables) -> Tables:
    """`bias` is the mean of fitted less true γ, and `scatter` the standard deviation of one fit."""
    runs = tables["runs"].assign(bias=lambda runs: runs["fitted_gamma"] - runs["gamma"])
    runs = runs.assign(close=runs["bias"].abs() <= 0.05)
    summary = steps.means(runs, ["b", "gamma"], ["bias", "close"])
    return {"summary": summary.assign(scatter=summary["bias_error"] * np.sqrt(summary["runs"]))}


def draw(figure: figures.Figure, tables: Tables) -> None:
    bias, scatter = axes = figures.panels(figure, 1, 2, 2.7)
    summary = tables["summary"]
    figures.heat_map(bias, summary.pivot(index="b", columns="gamma", values="bias"), "RdBu_r", (-0.2, 0.2))
    figures.heat_map(scatter, summary.pivot(index="b", columns="gamma", values="scatter"), "Greys", (0, 0.3))
    bias.set(title=f"fitted less true γ, mean of {summary['runs'].max()} networks", xlabel="γ", ylabel="b")
    scatter.set(title=f"standard deviation of one fit, {_EDGES:,} edges", xlabel="γ")
    figures.letter(axes)
