"""`symmetry`: which edges no method can tell apart, and how much of the history that hides."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from retrograph.api.conditions import unrooted
from retrograph.core.components import Component
from retrograph.core.errors import InputError
from retrograph.core.graph import Floats, Graph
from retrograph.core.run import Progress
from retrograph.io.dates.known import read_times
from retrograph.io.files.atomic import PathLike
from retrograph.io.readers.graph import ReadOptions, read_graph
from retrograph.io.readers.hypergraphs import in_one_mode
from retrograph.io.writers.attempts import write_each
from retrograph.io.writers.output import check_outputs, write_table
from retrograph.orbits.finding import orbits_of
from retrograph.orbits.measures import degree_classes, information_content, symmetry_bound


def symmetry(
    graph: Any,
    *,
    truth: Any = None,
    output: PathLike | None = None,
    escape_formulas: bool = False,
    progress: Progress | None = None,
    **reading: Unpack[ReadOptions],
) -> dict[str, Any]:
    """Find the orbits of a network's edges: the sets of edges that differ only by their labels.

    No method can tell the edges of one orbit apart. Direction and weights count where they are used.

    Parameters
    ----------
    graph
        Anything that `infer` takes. A tree's root is not used.
    truth
        True times, as `score` takes them or as the name of a column of `graph`. They give the best
        correlation that any method could reach.
    output
        A file for the table of orbits.
    escape_formulas
        In CSV and TSV, put an apostrophe before a label that a spreadsheet would run.
    progress
        Called with a text, and the share done or None.
    **reading
        Evidence and overrides of how a file is read, as for `infer`.

    Returns
    -------
    dict
        `orbits` (a count), `information_content` (in nats), `symmetry_bound` and more, as strict JSON
        values; and `table`, a DataFrame with each edge's `source`, `target`, `orbit` and `orbit_size`.

    Examples
    --------
    >>> import retrograph as rg
    >>> found = rg.symmetry([("a", "b"), ("a", "c"), ("b", "c"), ("a", "d")])
    >>> found["orbits"], found["table"]["orbit"].tolist()
    (3, [0, 0, 1, 2])
    """
    check_outputs([output], [graph, truth, reading.get("node_data")])
    report = progress or (lambda text, share: None)
    report("Reading", None)
    network = in_one_mode(read_graph(graph, **reading))
    seen, notes = unrooted(network), [*network.notes, *network.hints]
    times = None if truth is None else _true_times(truth, network, notes)
    report("Finding orbits", None)
    orbits = orbits_of(Component.of(seen))
    size = np.bincount(orbits.edges)
    by_degrees = degree_classes(network.ends, network.n_nodes)
    labels = pd.Series(network.labels, dtype=object).infer_objects().array
    source, target = (labels.take(network.ends[:, side]) for side in range(2))
    columns = {"source": source, "target": target, "orbit": orbits.edges, "orbit_size": size[orbits.edges]}
    table = pd.DataFrame(columns, copy=False)
    write_each((output, lambda path: write_table(table, path, escape_formulas)))
    return {
        "nodes": network.n_nodes,
        "edges": network.n_edges,
        "orbits": len(size),
        "largest_orbit": int(size.max()),
        "node_orbits": int(orbits.nodes.max()) + 1,
        "information_content": information_content(orbits.edges),
        "degree_classes": int(by_degrees.max()) + 1,
        "degree_information_content": information_content(by_degrees),
        "symmetry_bound": None if times is None else symmetry_bound(orbits.edges, times),
        "direction": seen.direction,
        "evidence": seen.evidence,
        "notes": notes,
        "warnings": list(network.warnings),
        "table": table,
    }


def _true_times(truth: Any, graph: Graph, notes: list[str]) -> Floats:
    read = read_times(truth, graph)
    times = read.of_edges(graph)
    dated = int((~np.isnan(times)).sum())
    if dated < min(2, graph.n_edges):
        raise InputError(
            f"The truth dates {dated} of the edges: give the times of more, or of both their ends."
        )
    notes.extend(read.notes)
    if dated < graph.n_edges:
        notes.append(
            f"The truth dates {dated:,} of the {graph.n_edges:,} edges; the bound is for those alone."
        )
    return times
