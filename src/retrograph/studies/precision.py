"""An open question of the paper: how right an estimator can be, if it orders only some pairs of edges."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import retrograph as rg
from retrograph.studies import figures, steps
from retrograph.studies.plan import Row, Scope, Tables, Task

_EDGES = 50
_GAMMAS = (-10, -5, -2, -1, 0, 0.5, 1, 1.5, 2, 10)
_CURVES = (-5, -1, 0, 1, 1.5, 2)
_WIDTHS = np.r_[np.linspace(0, 1.5, 16), 1.75, 2, 2.5, 3, 4].tolist()
_DENSITIES = np.arange(1, 21) / 20
_COMPARED_AT = 0.5


def plan(scope: Scope) -> Iterator[Task]:
    gammas = scope.pick((-1, 0, 1, 2), _GAMMAS)
    return scope.grid(scope.pick(4, 20), _EDGES, b=(1, 0.75), gamma=gammas)


def measure(task: Task) -> Iterator[Row]:
    truth, draws = steps.grow(task), steps.draws(task["b"], task["gamma"])
    for estimator in ("posterior", *steps.STRUCTURAL):
        result = steps.estimate(truth, estimator, task, gamma=task["gamma"], samples=draws)
        orders = pd.DataFrame(rg.score(result, truth, t_min=(), widths=_WIDTHS)["precision"])
        curve = pd.DataFrame({"density": _DENSITIES, "precision": _at_densities(orders)})
        yield from steps.rows_of("runs", curve, estimator=estimator, converged=result.summary["converged"])


def _at_densities(orders: pd.DataFrame) -> np.ndarray:
    """Between two partial orders, take a random share of the pairs that only the denser has.

    Past the densest, toss a coin for each pair. Density 1 so gives the pair accuracy.
    """
    orders = orders[orders["density"] > 0].sort_values("density")
    density = np.r_[0, orders["density"]]
    right = np.r_[0, orders["density"] * orders["precision"]].astype(float)
    guessed = np.maximum(_DENSITIES - density[-1], 0)
    return (np.interp(_DENSITIES, density, right) + guessed / 2) / _DENSITIES


def summarise(tables: Tables) -> Tables:
    return {"summary": steps.means(tables["runs"], ["b", "gamma", "estimator", "density"], ["precision"])}


def draw(figure: figures.Figure, tables: Tables) -> None:
    axes = figures.panels(figure, 2, 2, 5.2, sharey=True)
    for (curves, compared), b in zip(axes.T, (1, 0.75), strict=True):
        summary = tables["summary"].query("b == @b")
        for rows, style in figures.by_gamma(summary[summary["gamma"].isin(_CURVES)]):
            posterior, onion = (rows[rows["estimator"] == name] for name in ("posterior", "onion"))
            figures.band(curves, posterior, "density", "precision", **style)
            curves.plot(onion["density"], onion["precision"], "--", color=style["color"], lw=0.7)
        curves.set(title=f"{figures.family(b)}; dashed: onion", xlabel="density: share of pairs ordered")
        for rows, style in figures.by_estimator(summary[summary["density"] == _COMPARED_AT]):
            figures.curve(compared, rows, "gamma", "precision", **style)
        figures.gamma_axis(compared)
        compared.set_title(f"at density {_COMPARED_AT}")
    for ax in axes.flat:
        ax.axhline(0.5, color=figures.GREY, lw=0.6)
    for ax in axes[:, 0]:
        ax.set_ylabel("precision: share in the right order")
    figures.legend(figure, axes[0, 0], place="upper")
    figures.legend(figure, axes[1, 0])
    figures.letter(axes.flat)
