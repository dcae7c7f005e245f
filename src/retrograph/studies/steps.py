"""The steps that studies share: grow a network, estimate its history, score that, and average."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import retrograph as rg
from retrograph.studies.plan import Row, Task

STRUCTURAL = ("onion", "degree")
FEWEST_FOR_MESSAGES = 2000


def grow(task: Task) -> pd.DataFrame:
    """The task's network with its true times; labels, rows and ends are shuffled."""
    return rg.simulate(task.edges, gamma=task["gamma"], b=task["b"], seed=task.seed)


def snapshots(truth: pd.DataFrame, per_decade: int = 1) -> Iterator[pd.DataFrame]:
    """The network as it was at 100 edges and at larger sizes, evenly spaced in their logarithm."""
    for step in range(2 * per_decade, round(per_decade * np.log10(len(truth)))):
        yield truth[truth["time"] < round(10 ** (step / per_decade))]
    yield truth


def bare(truth: pd.DataFrame) -> pd.DataFrame:
    """All that an estimator may see."""
    return truth[["source", "target"]]


def estimate(truth: pd.DataFrame, estimator: str, task: Task, **model: Any) -> "rg.Result":
    """`estimator` is a method of `infer`, or "posterior" for the one that it picks."""
    method = "auto" if estimator == "posterior" else estimator
    options = {} if estimator in STRUCTURAL else model
    return rg.infer(bare(truth), method=method, seed=task.seed + 1, jobs=1, **options)


def posterior_mean(truth: pd.DataFrame, task: Task) -> tuple[str, "rg.Result"]:
    """Given the task's γ, and named "unconverged" if it is that, so that no mean takes it for the posterior.

    On a large network it comes from messages, whose means need no histories.
    """
    if len(truth) < FEWEST_FOR_MESSAGES:
        result = estimate(truth, "posterior", task, gamma=task["gamma"])
    else:
        result = estimate(truth, "messages", task, gamma=task["gamma"], samples=1)
    return "posterior" if result.summary["converged"] else "unconverged", result


def draws(b: float, gamma: float) -> int | None:
    """For a mean over many networks of 50 edges; None lets the sampler run until it has converged.

    With loops and γ < −1 that takes seconds a network. These draws are worth some 60 independent ones
    or more, which costs about 1% of the correlation.
    """
    if b == 1 or gamma >= -1:
        return None
    return 6000 if gamma >= -3 else 100


def correlation(result: "rg.Result", truth: pd.DataFrame) -> float:
    """As `score` gives it. A result keeps the order of the rows, so no labels need matching."""
    time = result.edges["time"].to_numpy()
    return float(np.corrcoef(time, truth["time"])[0, 1]) if np.ptp(time) > 1e-9 * len(time) else 0.0


def symmetry_bound(truth: pd.DataFrame) -> float:
    return float(rg.symmetry(truth, truth="time")["symmetry_bound"])


def diagnostics(result: "rg.Result") -> Row:
    return {name: result.summary[name] for name in ("uncertainty", "converged", "ess_median")}


def rows_of(table: str, frame: pd.DataFrame, **labels: Any) -> Iterator[Row]:
    """A frame, as rows for one of a study's further tables."""
    for row in frame.to_dict("records"):
        yield {"table": table, **labels, **row}


def separation(result: "rg.Result", truth: pd.DataFrame, **labels: Any) -> Iterator[Row]:
    """Pair accuracy among edges that arrived at least t_min ranks apart, up to nine tenths of the history."""
    t_min = np.unique(np.maximum(1, np.linspace(0, 0.9, 19) * len(truth)).round())
    curve = pd.DataFrame(rg.score(result, truth, t_min=t_min.tolist(), widths=())["separation"])
    return rows_of("pairs", curve[curve["pairs"] > 0], **labels)


def means(runs: pd.DataFrame, by: list[str], values: list[str]) -> pd.DataFrame:
    """For each group: its count of runs, and each value's mean and standard error (`value_error`)."""
    groups = runs.astype(dict.fromkeys(values, float)).groupby(by, dropna=False)
    columns = {"runs": groups.size()}
    for value in values:
        columns |= {value: groups[value].mean(), f"{value}_error": groups[value].sem()}
    return pd.DataFrame(columns).reset_index()


def beside(runs: pd.DataFrame, value: str, reference: pd.Series, *same: str) -> pd.Series:
    """For each row, the value in the reference row of the same network, for paired comparisons."""
    return runs[value].where(reference).groupby([runs[name] for name in ("seed", *same)]).transform("first")
