"""The paper's Fig. 3: how well each estimator recovers the history of small networks, against γ."""

from collections.abc import Iterator

from retrograph.studies import figures, steps
from retrograph.studies.plan import Row, Scope, Tables, Task

_EDGES = 50
_GAMMAS = (-10, -5, -2, -1, 0, 0.5, 1, 1.5, 2, 5, 10)


def plan(scope: Scope) -> Iterator[Task]:
    gammas = scope.pick((-10, -2, 0, 1, 2, 10), _GAMMAS)
    yield from scope.grid(scope.pick(4, 50), _EDGES, b=[1], gamma=gammas)
    yield from scope.grid(scope.pick(4, 250), _EDGES, b=[0.75], gamma=gammas)


def measure(task: Task) -> Iterator[Row]:
    truth, draws = steps.grow(task), steps.draws(task["b"], task["gamma"])
    for estimator in ("posterior", *steps.STRUCTURAL):
        result = steps.estimate(truth, estimator, task, gamma=task["gamma"], samples=draws)
        score = steps.correlation(result, truth)
        yield {"estimator": estimator, "correlation": score, **steps.diagnostics(result)}
    yield {"estimator": "bound", "correlation": steps.symmetry_bound(truth)}


def summarise(tables: Tables) -> Tables:
    """`over_onion` compares each estimator with onion on the same networks."""
    runs = tables["runs"]
    onion = steps.beside(runs, "correlation", runs["estimator"] == "onion")
    runs = runs.assign(over_onion=runs["correlation"] - onion)
    values = ["correlation", "over_onion", "uncertainty"]
    return {"summary": steps.means(runs, ["b", "gamma", "estimator"], values)}


def draw(figure: figures.Figure, tables: Tables) -> None:
    axes = figures.panels(figure, 1, 2, 3.0, sharey=True)
    for ax, b in zip(axes, (1, 0.75), strict=True):
        summary = tables["summary"].query("b == @b")
        for rows, style in figures.by_estimator(summary):
            figures.curve(ax, rows, "gamma", "correlation", **style)
        posterior = summary.query("estimator == 'posterior'")
        figures.curve(
            ax,
            posterior,
            "gamma",
            "uncertainty",
            color=figures.GREY,
            marker="x",
            ls=":",
            label="uncertainty U",
        )
        figures.gamma_axis(ax)
        ax.set_title(f"{figures.family(b)}, {_EDGES} edges")
    axes[0].set_ylabel("correlation with the true history; U")
    figures.legend(figure, axes[0])
    figures.letter(axes)
