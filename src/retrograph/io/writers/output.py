"""Results to files, in the format that the extension names. Every write is atomic."""

import gzip
import json
import os
from collections.abc import Iterable
from functools import partial
from itertools import islice
from typing import Any

import pandas as pd

from retrograph.core.graph import Graph
from retrograph.io.files.atomic import PathLike, atomic_path
from retrograph.io.labels import ID_COLUMNS
from retrograph.io.writers import augur, networks, sheets, trees, workbook
from retrograph.io.writers.attempts import write_each
from retrograph.io.writers.checks import Paths, check_fits, check_outputs, output_format

__all__ = ["check_fits", "check_outputs", "write_json", "write_result", "write_table", "write_text"]

_NETWORK_WRITERS = {
    "graphml": networks.graphml,
    "gexf": networks.gexf,
    "newick": trees.newick,
    "plain newick": trees.plain_newick,
    "nexus": trees.nexus,
    "augur": augur.node_data,
}
_OF_TREES = ("newick", "plain newick", "nexus", "augur")
"""These have no place for a node without an edge."""


def write_text(text: str, path: PathLike) -> None:
    _write_pieces([text], path)


def write_json(data: Any, path: PathLike) -> None:
    write_text(json.dumps(data, indent=2, allow_nan=False) + "\n", path)


def write_table(frame: pd.DataFrame, path: PathLike, escape_formulas: bool = False) -> None:
    """With `escape_formulas`, a cell of CSV or TSV that a spreadsheet would run starts with an apostrophe."""
    format = output_format(path, networks=False)
    if format == "xlsx":
        for _, column in frame.items():
            workbook.check_sheet(len(frame), column if column.dtype.kind == "O" else column[:0], path)
    if format in ("xlsx", "parquet"):
        with atomic_path(path) as draft:
            (workbook.write_workbook if format == "xlsx" else sheets.write_parquet)(frame, draft)
    elif format == "json":
        _write_pieces(sheets.records(frame), path)
    else:
        _write_pieces(sheets.delimited(frame, "," if format == "csv" else "\t", escape_formulas), path)


def write_result(
    graph: Graph, edges: pd.DataFrame, nodes: pd.DataFrame, paths: Paths, escape_formulas: bool = False
) -> None:
    """Each table to its path; a format that holds a network gets both."""
    check_fits(graph, paths)

    def write(table: pd.DataFrame, path: PathLike) -> None:
        format = output_format(path, networks=True)
        shown = graph if format in _OF_TREES else graph.with_unlinked()
        if writer := _NETWORK_WRITERS.get(format):
            _write_pieces(
                writer(shown, edges, nodes if graph.root_place else nodes.iloc[: shown.n_nodes]), path
            )
        else:
            write_table(with_ids(table, shown, table is edges), path, escape_formulas)

    write_each((paths[0], partial(write, edges)), (paths[1], partial(write, nodes)))


def with_ids(table: pd.DataFrame, graph: Graph, of_edges: bool) -> pd.DataFrame:
    """Where two nodes would look the same in a file. The ids keep their place when columns are added."""
    labels = graph.labels.tolist()
    if set(map(type, labels)) not in ({str}, {int}):
        labels = list(map(str, labels))
    if graph.groups:
        labels = list(zip(graph.groups.of_node.tolist(), labels, strict=True))
    if len(set(labels)) == len(labels):
        return table
    ids = (
        {"source": graph.ends[:, 0], "target": graph.ends[:, 1]}
        if of_edges
        else {"node": range(graph.n_nodes)}
    )
    place = 1 + max(i for i, name in enumerate(table.columns) if name in ("p_first", "p_root", "date_high"))
    before = table.iloc[:, :place].assign(**{ID_COLUMNS[name]: column for name, column in ids.items()})
    return pd.concat([before, table.iloc[:, place:]], axis=1)


def _write_pieces(pieces: Iterable[str], path: PathLike) -> None:
    """As UTF-8, and packed if the name ends in .gz."""
    with atomic_path(path) as draft, draft.open("wb") as file:
        rest = iter(pieces)
        batches = iter(lambda: list(islice(rest, 1000)), [])
        encoded = ("".join(batch).encode(errors="backslashreplace") for batch in batches)
        if os.fspath(path).lower().endswith(".gz"):
            with gzip.GzipFile("", "wb", 4, file, mtime=0) as packed:
                packed.writelines(encoded)
        else:
            file.writelines(encoded)
