"""The main job: from a network to its history."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from retrograph.api import evidence
from retrograph.api.clock import Rooting, with_clock, with_found_root
from retrograph.api.conditions import as_asked, with_attributes, with_groups
from retrograph.api.known_summary import known_entries
from retrograph.api.limits import with_limits
from retrograph.api.snapshot_sources import sources
from retrograph.api.snapshots import with_snapshots
from retrograph.api.summary import json_value, summarise
from retrograph.core.errors import InputError, check_integer
from retrograph.core.graph import Graph
from retrograph.core.run import Progress, Run
from retrograph.evidence.dates import Dates
from retrograph.io.dates.known import Times, known_times
from retrograph.io.files.atomic import PathLike
from retrograph.io.readers.graph import read_graph
from retrograph.io.writers.attempts import write_each
from retrograph.io.writers.output import check_fits, check_outputs, write_table
from retrograph.models import registry
from retrograph.models.attachment.process import Process
from retrograph.models.contract import Model
from retrograph.models.history import infer_history
from retrograph.models.problem import Problem
from retrograph.results.parents import parents_table
from retrograph.results.questions.draws import usual_table
from retrograph.results.result import Result
from retrograph.results.tables import (
    tables,
    with_clock_columns,
    with_dates,
    with_group_column,
    with_own_columns,
    with_unlinked,
)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped the sampler. `result` is the estimate so far, which has been written as asked."""

    def __init__(self, result: Result) -> None:
        super().__init__("the estimate so far is this exception's `result`")
        self.result = result


def infer(
    graph: Any,
    *,
    model: str = "auto",
    gamma: float | None = None,
    b: float | None = None,
    method: str = "auto",
    root: Any = None,
    ignore_root: bool = False,
    find_root: bool = False,
    clock_rate: float | None = None,
    known: Any = None,
    known_column: str | None = None,
    known_in_labels: bool = False,
    start: Any = None,
    end: Any = None,
    attributes: str | Sequence[str] = "auto",
    related_dates: str | Sequence[str] | None = None,
    delay: Any = None,
    snapshot: Any = None,
    kernel: Callable[[int], float] | None = None,
    process: Process | None = None,
    proposal: str | None = None,
    resampling: str | None = None,
    resample_below: float | None = None,
    samples: int | None = None,
    max_time: float | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    output: PathLike | None = None,
    nodes: PathLike | None = None,
    parents: PathLike | None = None,
    draws: PathLike | None = None,
    summary: PathLike | None = None,
    report: PathLike | None = None,
    save: PathLike | None = None,
    escape_formulas: bool = False,
    progress: Progress | None = None,
    **options: Any,
) -> Result:
    """Infer in which order a network's edges and nodes arrived, where it began, and how sure that is.

    Parameters
    ----------
    graph
        A path, a NetworkX or igraph graph, a DataFrame, a sparse matrix or a list of pairs.
    model
        "auto" chooses from the network. Or a name that `models` lists, or a file that `train` wrote.
    gamma
        In the attachment model, nodes attract edges as degree ** γ. By default it is inferred.
    b
        In that model, the probability that an edge brings a new node. By default it is counted.
    method
        "auto" is the model's own. "exact", "mcmc", "messages", "smc" and "sis" are those of attachment.
        "onion" and "degree" give a quick order with no model and no intervals.
    root
        The first node, if it is known.
    ignore_root
        Leave open the root that a tree's file declares.
    find_root
        Root a phylogeny by its branch lengths and dated tips, as an unrooted one is unasked.
    clock_rate
        How much its branch lengths grow in a year, or in a unit of your own numbers. By default it is fitted.
    known
        Dates or ranks of some edges or nodes: a table, a mapping, or the name of a column of `graph`.
    known_column
        The column of that table that holds the dates.
    known_in_labels
        Dates stand at the end of node names, as in "A/Oslo/3|2003-04-05".
    start, end
        Nothing arrived before, or after, this date. They are written as the known dates are.
    attributes
        The columns of nodes and edges that help to date the others, or "none". "auto" tries all but names,
        serial numbers and dates. "name" stands for the nodes' labels.
    related_dates
        Other columns of dates of the same cases, such as report or death. Each has its own learned delay.
    delay
        The law of the delay along an arc, if you know it: "gamma:5.2,2.8" (the mean and the deviation; also
        "lognormal" and "normal"), or a table or mapping of delays and probabilities. One date is then enough.
    snapshot
        An earlier state of the network, whose edges precede all others. Or a list of such graphs, in any
        order; or a dict from dates to graphs, which gives the tables dates.
    kernel
        Any positive function of the degree, in the place of degree ** γ.
    process
        A growth process of your own; see `Process`.
    proposal
        For "smc" and "sis": "snowball" or "kernel".
    resampling
        For "smc": "multinomial" or "systematic".
    resample_below
        "smc" resamples when the effective sample size falls below this share of the particles.
    samples
        How many histories to draw. By default, a sampler runs until it has converged.
    max_time
        Seconds after which sampling stops, converged or not.
    seed
        The same seed gives the same result, on any number of threads or workers.
    jobs
        Threads; by default all cores.
    scheduler
        The address of a Dask scheduler, or a client.
    output
        A file for the table of edges, or for the network with its times. Its extension sets the format.
    nodes
        A file for the table of nodes.
    parents
        A file for the table of who follows from whom.
    draws
        A file for the table of `Result.draws`: the nodes in 100 histories.
    summary
        A file for the summary, as JSON.
    report
        A file for the report, one HTML page.
    save
        A file for the whole result, which `load` reads. It is written first.
    escape_formulas
        In CSV and TSV, put an apostrophe before a label that a spreadsheet would run.
    progress
        Called with a text, and the share done or None.
    **options
        Evidence: `direction`, `several_parents`, `weight` and `ignore_lengths`. `by`, the column that tells
        many networks apart. Parameters of other models, such as `origins`. Overrides of how a file is read,
        such as `format` and `columns`.

    Returns
    -------
    Result
        The tables `edges` and `nodes`, and the `summary`.

    Raises
    ------
    InputError
        For bad input or options, before any file is written. For an output that fails, after the others are.
    KeyboardInterrupt
        On Ctrl-C. If sampling had begun, the exception's `result` is the estimate so far.

    Notes
    -----
    The problem and the attachment model are those of Young et al., Phys. Rev. X 9, 041056 (2019).

    Examples
    --------
    >>> import retrograph as rg
    >>> result = rg.infer([("a", "b"), ("b", "c"), ("c", "d")], root="a")
    >>> result.edges["time"].round(6).tolist()
    [0.0, 1.0, 2.0]
    """
    named: dict[str, Any] = {
        "gamma": gamma,
        "b": b,
        "kernel": kernel,
        "process": process,
        "proposal": proposal,
    }
    named |= {"resampling": resampling, "resample_below": resample_below}
    named |= {"delay": delay, "related_dates": related_dates}
    given, reading = registry.separate("infer", named | options)
    asked = registry.asked_for("infer", model, given, method)
    asked = asked if parents is None else _with_parents(asked, known, known_column, known_in_labels or None)
    check_integer("samples", samples, 1)
    _check_conditions(asked, root, snapshot)
    dated = known is not None or known_column is not None or known_in_labels
    if draws is not None and asked is registry.STRUCTURAL and not dated:
        raise InputError("The methods onion and degree draw no histories: leave out --draws, or the method.")
    check_outputs(
        [parents, draws],
        [graph, known, *(own.graph for own in sources(snapshot)), model, delay, reading.get("node_data")],
        results=[output, nodes],
        others=[summary, report, save],
    )
    with Run(seed, jobs, max_time=max_time, scheduler=scheduler, progress=progress) as run:
        network = with_groups(as_asked(read_graph(graph, **reading), asked, root, snapshot), root, snapshot)
        of_cases = asked is not None and asked.in_calendar
        network, times = known_times(network, known, known_column, known_in_labels, of_cases)
        check_fits(network, [output, nodes])
        problem = Problem(network, given, method, samples, named=asked is not None)
        problem, times, of_clock = with_clock(
            problem, times, asked, Rooting(root, ignore_root, find_root, clock_rate)
        )
        problem = with_attributes(problem, times, attributes)
        problem, snapshots, times = with_snapshots(problem, snapshot, times, reading.get("repeats"))
        problem = with_limits(problem, start, end, None if times is None else times.unit)
        result = _infer(network, problem, asked, times, of_clock, run)
    result.summary["snapshots"] = snapshots
    if isinstance(graph, str | os.PathLike) and graph != "-":
        result.summary["input"]["name"] = os.path.basename(graph).encode(errors="replace").decode()
    settings = {"model": model, "method": method, **named, **given, "samples": samples, "max_time": max_time}
    settings |= {"root": root, "ignore_root": bool(ignore_root), **reading}
    settings |= {"find_root": bool(find_root), "clock_rate": clock_rate}
    settings |= {"start": start, "end": end, "attributes": attributes}
    if not isinstance(settings.get("node_data"), str | os.PathLike | None):
        settings["node_data"] = type(settings["node_data"]).__name__
    result.summary.update(seed=run.seed, settings=json_value(settings))
    write_each(
        (save, result.save),
        (output, lambda path: result.write(path, escape_formulas=escape_formulas)),
        (nodes, lambda path: result.write(nodes=path, escape_formulas=escape_formulas)),
        (summary, lambda path: result.write(summary=path)),
        (parents, lambda path: result.write(parents=path, escape_formulas=escape_formulas)),
        (draws, lambda path: write_table(usual_table(result), path, escape_formulas)),
        (report, result.report),
    )
    if run.interrupted:
        raise Interrupted(result)
    return result


def _with_parents(asked: Model | None, *dates: Any) -> Model:
    """The model that is to say who follows from whom."""
    able = [model for model in registry.MODELS if model.has_parents]
    model = asked or next(model for model in able if model.in_calendar)
    if not model.has_parents:
        who = "This method" if model is registry.STRUCTURAL else f"The {model.name} model"
        names = " or ".join(model.name for model in able)
        raise InputError(
            f"{who} does not say who follows from whom: leave out --parents, or use the model {names}."
        )
    if model.in_calendar and all(own is None for own in dates):
        raise InputError("It takes dates to say who follows from whom: give --known, or leave out --parents.")
    return model


def _check_conditions(asked: Model | None, root: Any, snapshot: Any) -> None:
    if asked is registry.STRUCTURAL and (root is not None or snapshot is not None):
        what = "snapshot" if root is None else "root"
        raise InputError(f"The methods onion and degree cannot use a {what}: leave it out, or use another.")
    if asked is not None and root is not None and "root" not in asked.uses:
        raise InputError(f"The {asked.name} model cannot use a root: leave it out, or use another model.")


def _infer(
    network: Graph,
    problem: Problem,
    asked: Model | None,
    times: Times | None,
    of_clock: dict[str, Any],
    run: Run,
) -> Result:
    choice, history = infer_history(problem, asked, run)
    clock, unlinked = problem.clock, problem.unlinked
    if clock is not None and clock.roots is not None and times is not None:
        problem = replace(problem, graph=replace(problem.graph, root=None))
        network, times, unlinked = (
            with_found_root(network, clock),
            times.and_undated(),
            Dates.unknown(False, 1),
        )
    network = network if times is None else replace(network, beside=times.beside)
    summary = summarise(choice.model.view(problem), choice, history)
    histories = history.histories and replace(history.histories, graph=network, unlinked_dates=unlinked)
    everyone, outcome = network.with_unlinked(), history.outcome
    estimate, dates, component = with_unlinked(history._replace(histories=histories), problem.component)
    edges, nodes = tables(everyone, component, estimate)
    if times is not None and dates is not None:
        edges, nodes = with_dates(edges, nodes, dates, times)
    if times is not None and problem.dates is not None:
        summary |= known_entries(
            problem, history, times.unit, of_clock, summary["trust"], summary["warnings"], summary["notes"]
        )
    summary |= evidence.account(problem, choice.model, history) | evidence.arcs_against(problem, history)
    summary["warnings"] += [*evidence.near_chance(problem.graph, summary), *run.warnings]
    edges, nodes = with_group_column(everyone, *with_own_columns(edges, nodes, outcome))
    if clock is not None and clock.of_tips:
        nodes = with_clock_columns(nodes, clock)
    parents = outcome.parents and parents_table(outcome.parents, network, nodes)
    return Result(edges, nodes, summary, network, histories, outcome.traces, parents)
