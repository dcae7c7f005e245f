"""`study`: plan an experiment, run what its journal lacks, and write its tables and figure."""

import os
import threading
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from retrograph.core.errors import InputError, check_number, optional_module
from retrograph.core.run import Progress, Run
from retrograph.io.files.atomic import PathLike, make_folder
from retrograph.io.writers.attempts import failures_last, write_each
from retrograph.io.writers.output import check_outputs, write_table
from retrograph.studies import NAMES, figures
from retrograph.studies.journal import Journal
from retrograph.studies.plan import Row, Scope, Tables, Task

_Measure = Callable[[Task], Iterable[Row]]

_LARGE_EDGES, _LARGE_BYTES = 5_000_000, 8 << 30
_MEMORY = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") if hasattr(os, "sysconf") else 0
_LARGE_TASKS = threading.Semaphore(max(1, _MEMORY // _LARGE_BYTES))
"""One large task on each core would not fit in memory."""


def study(
    name: str,
    *,
    quick: bool = False,
    effort: float = 1.0,
    tree: Any = None,
    output: PathLike | None = None,
    seed: int | None = 1,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> dict[str, pd.DataFrame]:
    """Run one of the experiments of Young et al. (Phys. Rev. X 9, 041056, 2019).

    Parameters
    ----------
    name
        One of zoo, recovery, scaling, information, roots, aging, ebola, consistency, sensitivity and
        precision.
    quick
        Fewer and smaller networks, for a first look.
    effort
        Multiplies the number of networks at each point.
    tree
        The dated tree of the study "ebola".
    output
        A folder for the tables, the figure, and the journal from which a second run resumes.
    seed
        The same seed gives the same tables, on any number of threads or workers.
    jobs
        Threads; by default all cores.
    scheduler
        The address of a Dask scheduler, or a client.
    progress
        Called with a text, and the share done or None.

    Returns
    -------
    dict of DataFrame
        "runs" has a row for each measurement, and "summary" the means and standard errors.

    Examples
    --------
    >>> import retrograph as rg
    >>> tables = rg.study("information", quick=True, effort=0.05)
    >>> len(tables["runs"]) >= len(tables["summary"]) > 0
    True
    """
    if not isinstance(name, str) or name not in NAMES:
        raise InputError(f"There is no study {name!r}: choose one of {', '.join(NAMES)}.")
    check_number("effort", "None" if effort is None else effort, 0.001, 1000)
    if name == "ebola" and tree is None:
        raise InputError(
            "The study ebola needs a dated tree: name an Auspice, NEXUS or Newick file with --tree."
        )
    if name != "ebola" and tree is not None:
        raise InputError(f"The study {name} grows its own networks: leave --tree out.")
    if output is not None:
        optional_module("matplotlib", "plot", "A study's figure")
    experiment = import_module(f"retrograph.studies.{name}")
    with Run(seed, jobs, scheduler=scheduler, progress=progress) as run:
        tasks = list(experiment.plan(Scope(name, run.seed, bool(quick), effort, tree)))
        stem = None if output is None else _prepare(output, name, tree)
        journal = Journal(None if stem is None else stem.with_suffix(".journal"))
        _complete(tasks, experiment.measure, journal, run, name)
    tables = _tabulate(tasks, journal)
    tables |= experiment.summarise(tables)
    if stem is not None:
        names = {title: f"{stem}.csv" if title == "runs" else f"{stem}-{title}.csv" for title in tables}
        with failures_last():
            write_each(*((names[title], partial(write_table, table)) for title, table in tables.items()))
            figures.save(experiment.draw, tables, [stem.with_suffix(".png"), stem.with_suffix(".pdf")])
    return tables


def _prepare(output: PathLike, name: str, tree: Any) -> Path:
    """Make the folder, and see that it can take the files. Only an earlier run's files may be replaced."""
    stem = make_folder(output) / name
    journal = stem.with_suffix(".journal")
    files = [*map(stem.with_suffix, (".csv", ".png", ".pdf")), *sorted(stem.parent.glob(f"{name}-*.csv"))]
    taken = [path.name for path in files if path.exists()]
    if taken and not journal.exists():
        raise InputError(
            f"{output} holds {taken[0]} but no {journal.name}: move it, or choose another folder."
        )
    check_outputs([], [tree], others=[*files, journal])
    return stem


def _complete(tasks: list[Task], measure: _Measure, journal: Journal, run: Run, name: str) -> None:
    """Small tasks go first, so that an interrupted run has most of its points."""
    waiting = sorted((task for task in tasks if task not in journal), key=lambda task: task.edges)
    count, done = len(tasks) - len(waiting), 0
    resumed = f", {count:,} of them from an earlier run" if count else ""
    total = sum(task.edges for task in waiting)
    run.report(f"{name}: {count:,} of {len(tasks):,} tasks{resumed}", 0.0)
    for index, rows in run.completed(partial(_within_memory, measure), waiting):
        journal.add(waiting[index], rows)
        count, done = count + 1, done + waiting[index].edges
        run.report(f"{name}: {count:,} of {len(tasks):,} tasks{resumed}", done / total)


def _within_memory(measure: _Measure, task: Task) -> list[Row]:
    with _LARGE_TASKS if task.edges >= _LARGE_EDGES else nullcontext():
        return list(measure(task))


def _tabulate(tasks: list[Task], journal: Journal) -> Tables:
    """In the order of the plan, whatever order the tasks finished in."""
    rows: dict[str, list[Row]] = {"runs": []}
    for task in tasks:
        for measured in journal[task]:
            row = {**task.settings, "seed": task.seed, **measured}
            rows.setdefault(row.pop("table", "runs"), []).append(row)
    return {title: pd.DataFrame(table) for title, table in rows.items()}
