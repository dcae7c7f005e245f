"""`demo`: grow a network, hide its history, and recover it."""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from retrograph.api.infer import infer
from retrograph.api.simulate import simulate
from retrograph.core.errors import InputError
from retrograph.core.run import Progress
from retrograph.io.files.atomic import PathLike, make_folder
from retrograph.io.writers.attempts import write_each
from retrograph.io.writers.output import check_outputs, write_table
from retrograph.results.result import Result
from retrograph.scoring import correlation, pair_accuracy

_EDGES, _GAMMA, _B = 600, 0.5, 0.95
_FILES = ("summary.json", "edges.csv", "nodes.csv", "network.csv", "truth.csv", "report.html")


def demo(
    *,
    output: PathLike | None = None,
    seed: int | None = 1,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Grow a network, infer its history from the shuffled edges, and compare it with the truth.

    Parameters
    ----------
    output
        A folder for the network, its true times, the tables, the summary and the report.
    seed
        Sets the network and the sampler's draws.
    jobs
        Threads; by default all cores.
    progress
        Called with a text, and the share done or None.

    Returns
    -------
    Result
        Its `summary["demo"]` has the true parameters and the scores.

    Examples
    --------
    >>> import retrograph as rg
    >>> rg.demo().summary["demo"]["pair_accuracy"] > 0.65
    True
    """
    paths = None if output is None else _prepare(output)
    truth = simulate(_EDGES, gamma=_GAMMA, b=_B, seed=seed)
    network = truth[["source", "target"]]
    result = infer(network, repeats="keep", seed=seed, jobs=jobs, progress=progress)
    result = replace(result, summary=result.summary | {"notes": [], "demo": _marks(result.edges, truth)})
    if paths is not None:
        write_each(
            (paths["summary.json"], lambda path: result.write(summary=path)),  # it marks the demo's folder
            (paths["edges.csv"], result.write),
            (paths["nodes.csv"], lambda path: result.write(nodes=path)),
            (paths["network.csv"], lambda path: write_table(network, path)),
            (paths["truth.csv"], lambda path: write_table(truth, path)),
            (paths["report.html"], result.report),
        )
    return result


def _marks(edges: pd.DataFrame, truth: pd.DataFrame) -> dict[str, Any]:
    time, true_time = edges["time"].to_numpy(float), truth["time"].to_numpy(float)
    return {
        "gamma": _GAMMA,
        "b": _B,
        "correlation": correlation(time, true_time),
        "pair_accuracy": pair_accuracy(time, true_time),
        "coverage": float(((edges["low"] <= true_time) & (true_time <= edges["high"])).mean()),
    }


def _prepare(output: PathLike) -> dict[str, Path]:
    """Make the folder. Its files have common names, so only an earlier demo's may be replaced."""
    folder = make_folder(output)
    paths = {name: folder / name for name in _FILES}
    taken = [name for name, path in paths.items() if os.path.exists(path)]
    if taken and not _is_demo(paths["summary.json"]):
        raise InputError(
            f"{output} already holds {taken[0]}, which the demo would replace: choose another folder."
        )
    check_outputs([], others=paths.values())
    return paths


def _is_demo(summary: Path) -> bool:
    try:
        return "coverage" in json.loads(summary.read_bytes())["demo"]
    except (OSError, ValueError, LookupError, TypeError):
        return False
