"""`train`: a model of the user's own, from networks whose history is known."""

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from retrograph.api.infer import infer
from retrograph.core.components import Component
from retrograph.core.errors import InputError
from retrograph.core.graph import Floats, Graph
from retrograph.core.run import Progress, Run
from retrograph.estimators.structural import onion
from retrograph.io.dates.known import own_times, read_times
from retrograph.io.files.atomic import PathLike
from retrograph.io.readers.graph import read_graph
from retrograph.io.readers.hypergraphs import in_one_mode
from retrograph.io.tabular.opening import is_table
from retrograph.io.writers.attempts import write_each
from retrograph.io.writers.checks import check_outputs
from retrograph.io.writers.output import write_text
from retrograph.models.learned.training import each, refine
from retrograph.scoring import pair_accuracy

_FEWEST_DATED = 10
_DEFAULT_SAMPLES = 200
"""Of the default's histories: enough for its order, though not for its intervals."""

_ALONE = (
    "With one network, half of its edges were held out from the other half. That flatters the model, and so "
    "does its expected accuracy on other networks. Give three or more networks if you can."
)
_NO_BETTER = "The trained model is no better than the default on these networks: use infer without --model."


class _Dated(NamedTuple):
    name: str
    graph: Graph
    times: Floats


def train(
    dated: Any,
    output: PathLike | None = None,
    *,
    column: str | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    **reading: Any,
) -> dict[str, Any]:
    """Train a model on networks whose history is known, to date others of their kind.

    Parameters
    ----------
    dated
        A list of networks, or one. Each is a table of `source,target,time` or a network with dates, as a
        path or a Python object. Where nodes are dated, an edge has the date of its later end.
    output
        The file for the model, which `infer` takes as `model`. Without it, only the accuracy is measured.
    column
        The column or annotation that holds the times, where its name does not say.
    seed, jobs, scheduler
        The same seed gives the same model on any threads or Dask cluster.
    progress
        Called with a text, and the share done or None.
    **reading
        The options of reading and of evidence, such as `direction` and `weight`, for every network.

    Returns
    -------
    dict
        `accuracy` is the share of pairs of edges in the right order, on networks held out from training.
        `default_accuracy` and `onion_accuracy` stand beside it, and `by_network` has all three for each.

    Examples
    --------
    >>> import retrograph as rg
    >>> dated = [rg.simulate(150, gamma=0.5, seed=seed) for seed in range(3)]
    >>> rg.train(dated, seed=1)["accuracy"] > 0.6
    True
    """
    sources = list(dated) if _is_several(dated) else [dated]
    if not sources:
        raise InputError("There is no network to train on: give at least one with dates.")
    if output == "-":
        raise InputError("The model cannot go to standard output: name a file.")
    check_outputs([], [*sources, reading.get("node_data")], others=[output])
    with Run(seed, jobs, scheduler=scheduler, progress=progress) as run:
        networks: list[_Dated] = []
        notes: dict[str, list[str]] = {}
        warnings: list[str] = []
        for number, source in enumerate(sources):
            run.report("Reading", number / len(sources))
            name = os.fspath(source) if isinstance(source, str | os.PathLike) else f"network {number + 1}"
            networks += _read(source, name, column, reading, notes.setdefault(name, []), warnings)
        _refuse_copies(networks)
        parameters, accuracies = refine([(Component.of(one.graph), one.times) for one in networks], run)
        write_each((output, lambda path: write_text(parameters.text(), path)))
        others = each(run, "Measuring the default", _baselines, [(one, run.seed) for one in networks])
    rows = [
        {"name": one.name, "edges": one.graph.n_edges, "accuracy": accuracy, **other}
        for one, accuracy, other in zip(networks, accuracies, others, strict=True)
    ]
    means = {
        key: float(np.mean([row[key] for row in rows]))
        for key in ("accuracy", "default_accuracy", "onion_accuracy")
    }
    warnings += [_ALONE] * (len(rows) == 1)
    warnings += [_NO_BETTER] * (means["accuracy"] <= means["default_accuracy"])
    remarks = {"notes": _gathered(notes), "warnings": warnings}
    return {"networks": len(rows), **means, "by_network": rows, "seed": run.seed, **remarks}


def _gathered(notes: dict[str, list[str]]) -> list[str]:
    """What holds for every source is said once, and the rest under the name of its source."""
    shared = [note for note in next(iter(notes.values())) if all(note in own for own in notes.values())]
    rest = {name: [note for note in own if note not in shared] for name, own in notes.items()}
    return shared + [f"{name}: {' '.join(own)}" for name, own in rest.items() if own]


def _is_several(dated: Any) -> bool:
    """A list of rows is one network."""
    if isinstance(dated, list | tuple) and dated and isinstance(dated[0], list | tuple):
        return not all(map(np.isscalar, dated[0][:2]))
    return isinstance(dated, list | tuple | Iterator)


def _read(
    source: Any, name: str, column: str | None, reading: dict[str, Any], notes: list[str], warnings: list[str]
) -> Iterator[_Dated]:
    graph = in_one_mode(read_graph(source, **reading))
    if reading.get("repeats") == "merge" and is_table(source):  # a merged pair has its earliest time
        found = read_times(source, graph, column=column, strict=False)
    else:
        found = own_times(graph, name, column)
    times = found.of_edges(graph)
    if graph.weights is not None and np.array_equal(graph.weights, times):
        raise InputError(f"{name}: the weights are the times, which the networks to date will not have.")
    warnings += [f"{name}: {warning}" for warning in graph.warnings]
    notes += dict.fromkeys((*graph.notes, *found.notes))
    for one in _groups(_Dated(name, graph, times)):
        known = one.times[~np.isnan(one.times)]
        if len(known) < _FEWEST_DATED or np.ptp(known) == 0:
            raise InputError(
                f"{one.name} has {len(known):,} dated edges at {len(np.unique(known)):,} different times. "
                f"Training needs at least {_FEWEST_DATED} edges and two times: date more, or leave it out."
            )
        yield one


def _groups(dated: _Dated) -> Iterator[_Dated]:
    """Each network of a table that holds many."""
    graph, groups = dated.graph, dated.graph.groups
    if groups is None:
        yield dated
        return
    of_edge = groups.of_node[graph.ends[:, 0]]
    for number, name in enumerate(groups.names):
        rows = of_edge == number
        nodes, ends = np.unique(graph.ends[rows], return_inverse=True)
        own = Graph(ends.reshape(-1, 2).astype(np.int32), graph.labels[nodes], direction=graph.direction)
        own = replace(own, weights=None if graph.weights is None else graph.weights[rows])
        yield _Dated(f"{dated.name}, {groups.column} {name}", own, dated.times[rows])


def _refuse_copies(networks: list[_Dated]) -> None:
    seen: dict[bytes, _Dated] = {}
    for one in networks:
        first = seen.setdefault(one.graph.ends.tobytes() + one.times.tobytes(), one)
        if first is not one:
            raise InputError(
                f"{one.name} is the same as {first.name}, so neither could test the other: give it once."
            )


def _baselines(task: tuple[_Dated, int]) -> dict[str, Any]:
    (_, graph, times), seed = task
    result, known = infer(graph, samples=_DEFAULT_SAMPLES, seed=seed, jobs=1), ~np.isnan(times)
    return {
        "default_accuracy": pair_accuracy(result.edges["time"].to_numpy()[known], times[known]),
        "onion_accuracy": pair_accuracy(onion(graph.ends, graph.n_nodes)[known], times[known]),
        "default_model": result.summary["model"],
    }
