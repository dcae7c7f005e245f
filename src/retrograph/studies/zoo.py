"""The paper's Figs. 1 and 2: what the model grows, and a true history beside the inferred one."""

from collections.abc import Iterator

from retrograph.studies import figures, steps
from retrograph.studies.plan import Row, Scope, Tables, Task

_EDGES = 50
_GAMMAS = (-10, -1, 0, 1, 10)
_EXAMPLE_B, _EXAMPLE_GAMMA = 0.9, -1.1


def plan(scope: Scope) -> Iterator[Task]:
    yield from scope.grid(1, _EDGES, b=(1, 0.75), gamma=_GAMMAS)
    yield from scope.grid(1, _EDGES, b=[_EXAMPLE_B], gamma=[_EXAMPLE_GAMMA])


def measure(task: Task) -> Iterator[Row]:
    truth = steps.grow(task)
    result = steps.estimate(truth, "posterior", task, gamma=task["gamma"])
    yield {"correlation": steps.correlation(result, truth), **steps.diagnostics(result)}
    inferred = result.edges[["time", "low", "high"]].rename(columns={"time": "inferred"})
    yield from steps.rows_of("networks", truth.join(inferred))


def summarise(tables: Tables) -> Tables:
    return {"summary": steps.means(tables["runs"], ["b", "gamma"], ["correlation", "uncertainty"])}


def draw(figure: figures.Figure, tables: Tables) -> None:
    networks = tables["networks"].query("graph == 0").groupby(["b", "gamma"])
    scores = tables["runs"].query("graph == 0").set_index(["b", "gamma"])["correlation"]
    figure.set_size_inches(figures.WIDTH, 7.6)
    grid = figure.add_gridspec(2, 1, height_ratios=[2.1, 5.5])
    top, bottom = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    true, inferred, times = top.subplots(1, 3)
    example = networks.get_group((_EXAMPLE_B, _EXAMPLE_GAMMA))
    true.set_title(f"true (γ = {figures.number(_EXAMPLE_GAMMA)}, b = {_EXAMPLE_B})", loc="center")
    inferred.set_title(f"inferred (ρ = {scores[_EXAMPLE_B, _EXAMPLE_GAMMA]:.2f})", loc="center")
    figures.network(true, example)
    figures.network(inferred, example, "inferred")
    blue = figures.ESTIMATORS["posterior"]["color"]
    times.axline((0, 0), slope=1, color=figures.GREY, lw=0.6)
    times.vlines(example["time"], example["low"], example["high"], color=blue, alpha=0.3)
    times.plot(example["time"], example["inferred"], "o", color=blue)
    times.set(xlabel="true time", ylabel="posterior mean, 90% interval")
    axes = bottom.subplots(4, len(_GAMMAS))
    for row, b in ((0, 1), (2, 0.75)):
        for column, gamma in enumerate(_GAMMAS):
            figures.network(axes[row, column], networks.get_group((b, gamma)))
            figures.network(axes[row + 1, column], networks.get_group((b, gamma)), "inferred")
            axes[row, column].set_title(f"γ = {figures.number(gamma)}, b = {b}", loc="center")
            axes[row + 1, column].set_title(
                f"inferred, ρ = {figures.number(round(scores[b, gamma], 2))}", loc="center", color="#555555"
            )
    figures.age_key(bottom, axes)
