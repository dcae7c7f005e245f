"""`suggest`: the nodes or edges whose dates would help most."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from retrograph.api.clock import Rooting, with_clock
from retrograph.api.conditions import as_asked, with_attributes, with_groups
from retrograph.core.errors import InputError, check_choice, check_integer
from retrograph.core.graph import Graph, Ints
from retrograph.core.run import Progress, Run
from retrograph.dating.regression.suggestion import can_be_dated, most_telling, usually_on_edges
from retrograph.evidence.dates import Dates
from retrograph.io.dates.known import known_times
from retrograph.io.files.atomic import PathLike
from retrograph.io.readers.graph import read_graph
from retrograph.io.writers.output import check_outputs, write_table
from retrograph.models import registry
from retrograph.models.history import posed
from retrograph.models.problem import Problem


def suggest(
    graph: Any,
    n: int = 10,
    of: str | None = None,
    *,
    model: str = "auto",
    root: Any = None,
    ignore_root: bool = False,
    find_root: bool = False,
    clock_rate: float | None = None,
    known: Any = None,
    known_column: str | None = None,
    known_in_labels: bool = False,
    attributes: Any = "auto",
    seed: int | None = None,
    jobs: int | None = None,
    output: PathLike | None = None,
    escape_formulas: bool = False,
    progress: Progress | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Name the nodes or edges whose dates would tell most of the others'.

    Parameters
    ----------
    graph
        Anything that `infer` takes.
    n
        How many to name.
    of
        "nodes" or "edges". By default the kind that has known dates; else nodes where arcs tell age, in a
        phylogeny and in two-mode data, and otherwise edges.
    known, known_column, known_in_labels
        The dates that you have already, as for `infer`. Those named add most to them.
    output
        A file for the table.
    model, root, ignore_root, find_root, clock_rate, attributes
        As for `infer`.
    seed, jobs, escape_formulas, progress, **options
        As for `infer` too.

    Returns
    -------
    pandas.DataFrame
        `node`, or `source` and `target`, and an empty `time`; the best first. Filled in, it is a table for
        `known`. Its `attrs` hold the `notes` and `warnings`.

    Examples
    --------
    >>> import retrograph as rg
    >>> table = rg.suggest(rg.simulate(100, seed=1)[["source", "target"]], n=3, seed=1)
    >>> list(table.columns), len(table)
    (['source', 'target', 'time'], 3)
    """
    check_integer("n", n, 1)
    check_choice("of", "nodes" if of is None else of, ("nodes", "edges"))
    given, reading = registry.separate("infer", options)
    asked = registry.asked_for("infer", model, given)
    check_outputs([output], [graph, known, model, reading.get("node_data")])
    with Run(seed, jobs, progress=progress) as run:
        network = as_asked(read_graph(graph, **reading), asked, root, of == "edges" or None)
        network = with_groups(network, root, None)
        network, times = known_times(network, known, known_column, known_in_labels)
        problem = Problem(network, given, named=asked is not None)
        problem, times, _ = with_clock(
            problem, times, asked, Rooting(root, ignore_root, find_root, clock_rate)
        )
        on_edges = _on_edges(problem, of)
        dates = problem.dates or Dates.unknown(on_edges, network.n_edges if on_edges else network.n_nodes)
        problem = with_attributes(replace(problem, dates=dates), times, attributes)
        items = np.flatnonzero(can_be_dated(network, on_edges) & ~dates.given)
        if not len(items):
            raise InputError(
                f"No {'edge' if on_edges else 'node'} that can be named is left to date: run infer."
            )
        dating = posed(problem, None if asked is None or asked.in_calendar else asked, run).problem
        rows = items if dating.dates.on_edges == on_edges else problem.whole.ends[items, 1]
        table = _table(network, items[most_telling(dating, rows, n, run)], on_edges)
    fewer = [f"Only {len(table):,} are left to date, and all are named."] * (len(table) < n)
    table.attrs = {"notes": [*problem.graph.notes, *fewer], "warnings": list(problem.graph.warnings)}
    if output is not None:
        write_table(table, output, escape_formulas)
    return table


def _on_edges(problem: Problem, of: str | None) -> bool:
    graph = problem.graph
    if graph.two_mode and of == "edges":
        raise InputError("In two-mode data it is the groups that have dates: leave out --of edges.")
    if problem.dates is None:
        return of == "edges" or (of is None and usually_on_edges(problem))
    own = "edges" if problem.dates.on_edges else "nodes"
    if of not in (None, own):
        raise InputError(f"The known dates are of {own}, and one table cannot mix the two: leave out --of.")
    return problem.dates.on_edges


def _table(graph: Graph, items: Ints, on_edges: bool) -> pd.DataFrame:
    nodes = dict(zip(("source", "target"), graph.ends[items].T, strict=True)) if on_edges else {"node": items}
    columns = {name: graph.labels[own] for name, own in nodes.items()}
    if (groups := graph.groups) is not None:
        columns = {groups.column: groups.names[groups.of_node[next(iter(nodes.values()))]]} | columns
    return pd.DataFrame(columns).infer_objects().assign(time=pd.Series([None] * len(items), dtype=object))
