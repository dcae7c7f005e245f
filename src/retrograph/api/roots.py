"""`roots`: where a network began."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from retrograph.api.infer import infer
from retrograph.core.components import Component, split
from retrograph.core.errors import InputError
from retrograph.core.estimate import kept_histories
from retrograph.core.graph import Graph
from retrograph.core.run import Progress, Run
from retrograph.io.files.atomic import PathLike
from retrograph.io.readers.graph import read_graph
from retrograph.io.readers.hypergraphs import in_one_mode
from retrograph.io.writers.attempts import write_each
from retrograph.io.writers.output import check_outputs, write_table
from retrograph.models import registry
from retrograph.results.origins.finding import Origin, check_seed_count, find_origin
from retrograph.results.origins.groups import check_question, origins_of_groups
from retrograph.results.origins.question import Question
from retrograph.results.origins.sets import Ranking
from retrograph.results.report.words import count, found_root, origin_doubt, short
from retrograph.results.result import Result

_DEFAULT_CONFIDENCE = 0.95
_LISTED_SEEDS = 10
_COPIED: tuple[str, ...] = ("nodes", "edges", "components", "model", "gamma", "b", "method", "converged")
_COPIED += ("assessment", "direction", "evidence", "by", "groups")


def roots(
    graph: Any,
    *,
    top: int | None = None,
    confidence: float | None = None,
    subgraph: int | None = None,
    shape: str | None = None,
    component: int = 0,
    known: Any = None,
    known_column: str | None = None,
    known_in_labels: bool = False,
    start: Any = None,
    end: Any = None,
    attributes: Any = "auto",
    find_root: bool = False,
    clock_rate: float | None = None,
    model: str = "auto",
    gamma: float | None = None,
    b: float | None = None,
    method: str = "auto",
    samples: int | None = None,
    max_time: float | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    output: PathLike | None = None,
    nodes: PathLike | None = None,
    escape_formulas: bool = False,
    progress: Progress | None = None,
    **options: Any,
) -> dict[str, Any]:
    """Find the likeliest first edges and first nodes, or the likeliest seed of several edges.

    Parameters
    ----------
    graph
        Anything that `infer` takes, or a result of `infer`. A tree's own root is not used.
    top
        How many edges, and how many nodes, to give.
    confidence
        Or else the probability that each set must reach; 0.95 if neither is given.
    subgraph
        Look for a seed of this many edges. The sets are then to hold all of it.
    shape
        What the seed is known to be: "path", "star" or "cycle".
    component
        Whose origin to find, numbered as by `infer`: 0 is the largest.
    known, known_column, known_in_labels, start, end, attributes
        Dates and what helps to use them, as for `infer`.
    find_root, clock_rate
        As for `infer`. A phylogeny with lengths and dated tips is rooted by its clock in any case.
    model, gamma, b, method, samples, max_time, seed, jobs, scheduler, escape_formulas, progress
        As for `infer`. The methods "onion" and "degree" reach a confidence by trials on fitted model graphs.
    output, nodes
        Files for the tables of first edges and of first nodes.
    **options
        As for `infer`. With `origins=K`, the set of nodes is to hold all K origins of the whole network.

    Returns
    -------
    dict
        The DataFrames `first_edges`, `first_nodes` and `subgraphs`, best first; the first two are indexed by
        the rows of `infer`'s tables. Beside them, as strict JSON values, `edge_probability` and
        `node_probability`, that each set holds what is sought, and more.

    Examples
    --------
    >>> import retrograph as rg
    >>> found = rg.roots([("a", "b"), ("b", "c"), ("c", "d")], gamma=0, top=1)
    >>> found["first_edges"][["source", "target"]].values.tolist(), round(found["edge_probability"], 2)
    ([['b', 'c']], 0.5)
    """
    if top is None and confidence is None:
        confidence = _DEFAULT_CONFIDENCE
    stated = (graph.summary.get("parameters") or {}) if isinstance(graph, Result) else options
    origins = 1 if stated.get("origins") is None else stated["origins"]
    question = Question(top, confidence, subgraph, shape, component, origins)
    check_outputs([output, nodes], [graph, known, options.get("delay"), options.get("node_data")])
    given, reading = registry.separate("roots", {"gamma": gamma, "b": b, **options})
    inference: dict[str, Any] = {"model": model, "method": method, "samples": samples, **given}
    inference |= {"known": known, "known_column": known_column, "known_in_labels": known_in_labels}
    inference |= {
        "start": start,
        "end": end,
        "attributes": attributes,
        "find_root": find_root,
        "clock_rate": clock_rate,
    }
    running: dict[str, Any] = {"max_time": max_time, "scheduler": scheduler, "progress": progress}
    if isinstance(graph, Result):
        _refuse_options(
            {
                **inference,
                **reading,
                "known_in_labels": known_in_labels or None,
                "find_root": find_root or None,
            }
        )
        result, part = graph, _part(graph._graph, graph.summary["method"], question)
        notes = [] if graph.summary["root"] is None else ["This result took its root as given."]
    else:
        network = read_graph(graph, **reading)
        part = _part(network, method, question)
        if subgraph and method not in registry.STRUCTURAL.methods:
            check_seed_count(kept_histories(network.n_edges))
        result = infer(network, ignore_root=True, seed=seed, jobs=jobs, **inference, **running)
        network = network if result._graph.two_mode else in_one_mode(network)
        notes = [
            *(result.summary["notes"] if result.summary["known"] else network.notes),
            *([f"As for that row, {found_root(result.summary)}"] if result._graph.root_place else []),
            *_own_root(network) * (result._graph.root_place is None),
            *result.summary["evidence_left"],
        ]
    with Run(result.summary["seed"] if seed is None else seed, jobs, **running) as run:
        if part is None:
            own = origins_of_groups(result, split(result._graph.ends, result._graph.n_nodes), question, run)
        else:
            part = replace(part, nodes=np.arange(len(result.nodes))) if result._graph.root_place else part
            own = _of_component(result, part, question, find_origin(result, part, question, run))
    summary = result.summary
    found = {name: summary.get(name) for name in _COPIED} | {"origins": int(origins), "seed": run.seed}
    found |= {"component": int(component) if origins == 1 else None} | own
    found["notes"] = [*notes, *own["notes"]]
    found["warnings"] = [
        *summary["warnings"],
        *own["warnings"],
        *run.warnings,
        *filter(None, [origin_doubt(summary)]),
    ]
    write_each(
        (output, lambda path: write_table(found["first_edges"], path, escape_formulas)),
        (nodes, lambda path: write_table(found["first_nodes"], path, escape_formulas)),
    )
    return found


def _part(graph: Graph, method: str, question: Question) -> Component | None:
    """The component that is asked about; None where each of many groups is."""
    if graph.groups is None:
        return question.part_of(graph)
    check_question(question, method in registry.STRUCTURAL.methods)
    return None


def _refuse_options(options: dict[str, Any]) -> None:
    for name, value in options.items():
        if value is not None and not (isinstance(value, str) and value == "auto"):
            raise InputError(f"A result is inferred already: leave out {name}, or give the network itself.")


def _own_root(graph: Graph) -> list[str]:
    return (
        []
        if graph.root is None
        else [f"The tree's own root, {short(graph.labels[graph.root])}, is not used."]
    )


def _of_component(result: Result, part: Component, question: Question, origin: Origin) -> dict[str, Any]:
    summary, notes = result.summary, list(origin.notes)
    if summary["components"] > 1 and question.origins == 1:
        notes.append(
            f"Each of the {summary['components']:,} components has its own origin. This is that of "
            f"component {question.component}, with {count(part.n_edges, 'edge')} (--component picks another)."
        )
    tables, reached = {}, {}
    further = ["origin"] * (question.origins > 1) + ["kind"] * result._graph.two_mode
    for noun, rows, ranking in (
        ("edge", result.edges[["source", "target", "time"]].iloc[part.edges], origin.edges),
        ("node", result.nodes[["node", "time", *further]].iloc[part.nodes], origin.nodes),
    ):
        size = question.size(ranking)
        tables[f"first_{noun}s"] = _table(rows, ranking, size)
        probability = float(ranking.cumulative[size - 1])
        reached[f"{noun}_probability"] = None if np.isnan(probability) else probability
        if tied := ranking.tied_beyond(size):
            notes.append(f"The last {noun} of the set was drawn by lot: it ties with {tied:,} left out.")
    labels = result._graph.with_unlinked().labels[part.nodes]
    seeds = [([(labels[u], labels[v]) for u, v in pairs], p) for pairs, p in origin.seeds[:_LISTED_SEEDS]]
    return {
        **origin.fitted,
        **reached,
        "notes": notes,
        "warnings": origin.warnings,
        **tables,
        "subgraphs": pd.DataFrame(seeds, columns=["edges", "probability"]),
    }


def _table(rows: pd.DataFrame, ranking: Ranking, size: int) -> pd.DataFrame:
    chosen = rows.iloc[ranking.order[:size]]
    return chosen.assign(probability=ranking.probability[:size], cumulative=ranking.cumulative[:size])
