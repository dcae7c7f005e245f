"""The paper's Fig. 3: how well each estimator recovers the history against γ, and on to 10^6 edges."""

from collections.abc import Iterator

import pandas as pd

import retrograph as rg
from retrograph.studies import figures, steps
from retrograph.studies.plan import Row, Scope, Tables, Task

_EDGES = 50
_GAMMAS = (-10, -5, -2, -1, 0, 0.5, 1, 1.5, 2, 5, 10)
_LARGE_GRAPHS = {10**4: 3, 10**6: 1}
_LARGE_GAMMAS = (-1, 0, 0.5, 1, 1.25, 1.5, 2)
"""Where messages pass their checks."""


def plan(scope: Scope) -> Iterator[Task]:
    gammas = scope.pick((-10, -2, 0, 1, 2, 10), _GAMMAS)
    yield from scope.grid(scope.pick(4, 50), _EDGES, b=[1], gamma=gammas)
    yield from scope.grid(scope.pick(4, 250), _EDGES, b=[0.75], gamma=gammas)
    for edges, graphs in scope.pick({steps.FEWEST_FOR_MESSAGES: 1}, _LARGE_GRAPHS).items():
        yield from scope.grid(graphs, edges, b=[1, 0.75], gamma=scope.pick((0, 1.5), _LARGE_GAMMAS))


def measure(task: Task) -> Iterator[Row]:
    truth = steps.grow(task)
    for estimator, result in _estimates(truth, task):
        score = steps.correlation(result, truth)
        yield {"estimator": estimator, "correlation": score, **steps.diagnostics(result)}
    yield {"estimator": "bound", "correlation": steps.symmetry_bound(truth)}


def _estimates(truth: pd.DataFrame, task: Task) -> Iterator[tuple[str, "rg.Result"]]:
    if task.edges > _EDGES:
        yield steps.posterior_mean(truth, task)
    else:
        draws = steps.draws(task["b"], task["gamma"])
        yield "posterior", steps.estimate(truth, "posterior", task, gamma=task["gamma"], samples=draws)
    for estimator in steps.STRUCTURAL:
        yield estimator, steps.estimate(truth, estimator, task)


def summarise(tables: Tables) -> Tables:
    """`over_onion` compares each estimator with onion on the same networks."""
    runs = tables["runs"]
    onion = steps.beside(runs, "correlation", runs["estimator"] == "onion")
    runs = runs.assign(over_onion=runs["correlation"] - onion)
    values = ["correlation", "over_onion", "uncertainty"]
    return {"summary": steps.means(runs, ["edges", "b", "gamma", "estimator"], values)}


def draw(figure: figures.Figure, tables: Tables) -> None:
    sizes = sorted(set(tables["summary"]["edges"]))
    axes = figures.panels(figure, len(sizes), 2, 0.6 + 2.2 * len(sizes), sharey=True, squeeze=False)
    for row, edges in zip(axes, sizes, strict=True):
        for ax, b in zip(row, (1, 0.75), strict=True):
            _curves(ax, tables["summary"].query("b == @b and edges == @edges"))
            ax.set(xlabel="γ", title=f"{figures.family(b)}, {edges:,} edges")
            if edges == _EDGES:
                figures.gamma_axis(ax)
        row[0].set_ylabel("correlation with the true history; U")
    figures.legend(figure, axes[0, 0])
    figures.letter(axes.flat)


def _curves(ax: figures.Axes, summary: pd.DataFrame) -> None:
    for rows, style in figures.by_estimator(summary):
        figures.curve(ax, rows, "gamma", "correlation", **style)
    style = {"color": figures.GREY, "marker": "x", "ls": ":", "label": "uncertainty U"}
    figures.curve(ax, summary.query("estimator == 'posterior'"), "gamma", "uncertainty", **style)
