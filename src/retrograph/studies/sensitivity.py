"""The paper's Fig. 10: what a wrong γ or b does to the inferred history."""

from collections.abc import Iterator

from retrograph.studies import figures, steps
from retrograph.studies.plan import Row, Scope, Tables, Task

_EDGES = 50
_GAMMA_SHIFTS = (-1, -0.2, -0.1, 0, 0.1, 0.2, 1)
_B_SHIFTS = (-0.2, -0.1, 0.1, 0.2)
_GRAPHS_WITH_B_SHIFTED = 3
"""Every history of a graph has the same powers of b, which cancel. A few graphs are enough to show it."""


def plan(scope: Scope) -> Iterator[Task]:
    for task in scope.grid(scope.pick(2, 35), scope.pick(30, _EDGES), b=(1, 0.75), gamma=(-1, 0, 1)):
        shifts = [(float(shift), 0.0) for shift in scope.pick((-1, -0.2, 0, 0.2, 1), _GAMMA_SHIFTS)]
        if task["graph"] < scope.pick(1, _GRAPHS_WITH_B_SHIFTED):
            shifts += [(0.0, shift) for shift in scope.pick((-0.2,), _B_SHIFTS) if task["b"] + shift <= 1]
        yield scope.task(task.settings, data=shifts)


def measure(task: Task) -> Iterator[Row]:
    truth = steps.grow(task)
    for gamma_shift, b_shift in task.data:
        gamma, b = task["gamma"] + gamma_shift, task["b"] + b_shift
        draws = steps.draws(task["b"], gamma)
        result = steps.estimate(truth, "posterior", task, gamma=gamma, b=b, samples=draws)
        score = steps.correlation(result, truth)
        yield {
            "gamma_shift": gamma_shift,
            "b_shift": b_shift,
            "correlation": score,
            **steps.diagnostics(result),
        }


def summarise(tables: Tables) -> Tables:
    """`change` is against the true parameters on the same network, and `relative_change` a share of those."""
    runs = tables["runs"]
    reference = steps.beside(runs, "correlation", (runs["gamma_shift"] == 0) & (runs["b_shift"] == 0))
    change = runs["correlation"] - reference
    scale = reference.groupby([runs["b"], runs["gamma"]]).transform("mean")
    runs = runs.assign(change=change, relative_change=change / scale)
    by = ["b", "gamma", "gamma_shift", "b_shift"]
    return {"summary": steps.means(runs, by, ["correlation", "change", "relative_change", "uncertainty"])}


def draw(figure: figures.Figure, tables: Tables) -> None:
    from matplotlib.ticker import PercentFormatter

    axes = figures.panels(figure, 2, 3, 4.4)
    for (level, by_gamma, by_b), b in zip(axes, (1, 0.75), strict=True):
        for rows, style in figures.by_gamma(tables["summary"].query("b == @b")):
            figures.curve(level, rows.query("b_shift == 0"), "gamma_shift", "correlation", **style)
            figures.curve(by_gamma, rows.query("b_shift == 0"), "gamma_shift", "relative_change", **style)
            figures.curve(by_b, rows.query("gamma_shift == 0"), "b_shift", "relative_change", **style)
        level.set(title=figures.family(b), xlabel="error in γ", ylabel="correlation")
        by_gamma.set(title="wrong γ", xlabel="error in γ", ylabel="relative change")
        by_b.set(title="wrong b", xlabel="error in b", xlim=(-0.22, 0.22))
        by_b.sharey(by_gamma)
        for ax in (level, by_gamma):
            ax.axvspan(-0.2, 0.2, color="#eeeeee", lw=0, label="the paper's range of errors")
        for ax in (by_gamma, by_b):
            ax.yaxis.set_major_formatter(PercentFormatter(1))
    figures.legend(figure, axes[0, 0])
    figures.letter(axes.flat)
