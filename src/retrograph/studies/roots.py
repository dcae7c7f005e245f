"""The paper's Fig. 6: how often the K likeliest first edges of a small tree include the true one."""

from collections.abc import Iterator
from math import comb

import retrograph as rg
from retrograph.studies import figures, steps
from retrograph.studies.plan import Row, Scope, Tables, Task

_EDGES = 50
_SET_SIZES = (5, 20)
_SAMPLED_GAMMAS = (-1, -0.5, 0, 0.5, 1)
"""Where the paper runs its sampler."""
_OTHER_GAMMAS = (-10, -5, -2, 1.5, 2, 3, 5, 10)


def plan(scope: Scope) -> Iterator[Task]:
    yield from scope.grid(scope.pick(12, 200), _EDGES, b=[1], gamma=_SAMPLED_GAMMAS)
    yield from scope.grid(scope.pick(40, 400), _EDGES, b=[1], gamma=_OTHER_GAMMAS)


def measure(task: Task) -> Iterator[Row]:
    """`stated` is the probability that the posterior gives to its own set."""
    truth = steps.grow(task)
    for estimator in ("onion", "posterior") if task["gamma"] in _SAMPLED_GAMMAS else ("onion",):
        result = steps.estimate(truth, estimator, task, gamma=task["gamma"])
        ranked = rg.roots(result, top=max(_SET_SIZES), jobs=1)["first_edges"]
        for k in _SET_SIZES:
            chosen = ranked.head(k)
            yield {
                "estimator": estimator,
                "k": k,
                "success": int((truth.loc[chosen.index, "time"] == 0).any()),
                "stated": float(chosen["cumulative"].iloc[-1]),
                "converged": result.summary["converged"],
            }


def summarise(tables: Tables) -> Tables:
    runs = tables["runs"]
    onion = steps.beside(runs, "success", runs["estimator"] == "onion", "k")
    runs = runs.assign(over_onion=runs["success"] - onion)
    summary = steps.means(runs, ["gamma", "estimator", "k"], ["success", "over_onion", "stated"])
    return {"summary": summary.assign(chance=summary["k"] / _EDGES, path_limit=summary["k"].map(_path_limit))}


def _path_limit(k: int) -> float:
    """As γ → −∞ a path grows at either end by the toss of a coin, so the first edge's place is binomial."""
    ways = sorted(comb(_EDGES - 1, left) for left in range(_EDGES))
    return sum(ways[-k:]) / sum(ways)


def draw(figure: figures.Figure, tables: Tables) -> None:
    axes = figures.panels(figure, 1, 2, 2.9, sharey=True)
    for ax, (k, summary) in zip(axes, tables["summary"].groupby("k"), strict=True):
        for rows, style in figures.by_estimator(summary):
            label = {"label": "posterior"} if rows["stated"].notna().all() else {}
            figures.curve(ax, rows, "gamma", "success", **style | label)
        ax.axhline(summary["path_limit"].iloc[0], color="black", ls=":", lw=0.8, label="limit of paths")
        ax.axhline(summary["chance"].iloc[0], color=figures.GREY, lw=0.8, label="a random set")
        ax.set(title=f"sets of K = {k} among {_EDGES} edges", ylim=(0, 1.03))
        figures.gamma_axis(ax)
    axes[0].set_ylabel("share of sets that hold the first edge")
    figures.legend(figure, axes[0])
    figures.letter(axes)
