"""The paper's Fig. 8, on any dated tree: its sampler, the converged posterior and the spread model."""

from collections.abc import Iterator

import retrograph as rg
from retrograph.studies import figures, steps
from retrograph.studies.dated import dated_tree
from retrograph.studies.plan import Row, Scope, Tables, Task

_PARTICLES = 25_000
"""The paper's."""
_MOST_PARTICLE_EDGES = 60_000_000
"""Fewer particles keep a tree much larger than the paper's within memory."""
_FEW_PARTICLES = 300


def plan(scope: Scope) -> Iterator[Task]:
    """Several small runs of SMC show how far its answer depends on the seed."""
    tree = dated_tree(scope.tree, scope.seed)
    edges = len(tree.truth)
    runs: list[tuple[str, int | None, int]] = [
        *((name, None, 0) for name in ("description", "posterior", "spread", "spread_rooted")),
        *((name, None, 0) for name in steps.STRUCTURAL),
        *(("smc", _FEW_PARTICLES, run) for run in range(scope.count(scope.pick(2, 10)))),
    ]
    if not scope.quick and (particles := min(_PARTICLES, _MOST_PARTICLE_EDGES // edges)) > _FEW_PARTICLES:
        runs += [("smc", particles, run) for run in range(scope.count(1))]
    for estimator, particles_or_none, run in runs:
        settings = {"estimator": estimator, "particles": particles_or_none, "run": run}
        yield scope.task({"tree": tree.digest, "edges": edges, **settings}, data=tree)


def measure(task: Task) -> Iterator[Row]:
    truth, estimator = task.data.truth, task["estimator"]
    if estimator == "description":
        yield from _description(task)
        return
    if estimator.startswith("spread"):
        root = task.data.root if estimator == "spread_rooted" else None
        result = steps.estimate(truth, "posterior", task, model="spread", root=root)
    else:
        gamma = rg.fit(steps.bare(truth), bootstrap=0, posterior=False, seed=0, jobs=1)["gamma"]
        result = steps.estimate(truth, estimator, task, gamma=gamma, samples=task["particles"])
    scores = rg.score(result, truth, t_min=(), widths=())
    yield {
        **{name: scores[name] for name in ("correlation", "pair_accuracy", "coverage")},
        **steps.diagnostics(result),
        "ancestors": result.summary.get("ancestors"),
        "distinct_times": result.edges["time"].round(9).nunique(),
    }
    yield from steps.separation(result, truth)


def _description(task: Task) -> Iterator[Row]:
    truth = task.data.truth
    fit = rg.fit(steps.bare(truth), posterior=False, seed=0, jobs=1)
    symmetry = rg.symmetry(truth, truth="time")
    yield {
        "table": "description",
        **{name: fit[name] for name in ("gamma", "ks_distance", "p_value")},
        **{name: symmetry[name] for name in ("orbits", "symmetry_bound")},
    }
    yield from steps.rows_of("networks", truth)


def summarise(tables: Tables) -> Tables:
    by = ["estimator", "particles"]
    values = ["correlation", "pair_accuracy", "coverage", "uncertainty", "ancestors"]
    return {
        "summary": steps.means(tables["runs"], by, values),
        "separation": steps.means(tables["pairs"], [*by, "t_min"], ["pair_accuracy"]),
    }


def draw(figure: figures.Figure, tables: Tables) -> None:
    figure.set_size_inches(figures.WIDTH, 5.0)
    axes = figure.subplot_mosaic("ab;ac", width_ratios=[1.15, 1], height_ratios=[1.4, 1])
    tree, runs, curves = tables["networks"], tables["runs"], tables["separation"]
    figures.network(axes["a"], tree.assign(time=tree["time"].rank() - 1))
    figures.age_key(figure, axes["a"])
    axes["a"].set_title(f"the tree, by its dates ({len(tree):,} edges)")
    figures.separation(axes["b"], curves[~(curves["particles"] < curves["particles"].max())])
    axes["b"].set_title("pairs in the right order")
    styles = {name: style for name, style in figures.ESTIMATORS.items() if name in set(runs["estimator"])}
    names: list[str] = []
    for estimator, style in styles.items():
        for particles, rows in runs[runs["estimator"] == estimator].groupby("particles", dropna=False):
            place = [-len(names)] * len(rows)
            axes["c"].plot(rows["correlation"], place, ls="", alpha=0.8, ms=4, **style)
            names.append(f"SMC, {particles:,.0f} particles" if estimator == "smc" else style["label"])
    axes["c"].set_yticks([-place for place in range(len(names))], names)
    axes["c"].set(xlabel="correlation with the dates", title="each run")
    axes["c"].axvline(0, color=figures.GREY, lw=0.6)
    axes["c"].grid(axis="y", lw=0.3)
    figures.legend(figure, axes["b"])
    figures.letter(axes.values())
