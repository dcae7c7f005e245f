"""Which format a path asks for, and whether it can be written: known before any work is done."""

import os
import re
import tempfile
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from pathlib import Path

import pandas as pd

from retrograph.core.errors import InputError, optional_module
from retrograph.core.graph import Graph
from retrograph.io.files.atomic import STANDARD, PathLike, is_stream, resolved
from retrograph.io.writers.rooted_trees import is_forest
from retrograph.io.writers.workbook import check_sheet

_TABLES = {
    ".csv": "csv",
    ".tsv": "tsv",
    ".txt": "tsv",
    ".json": "json",
    ".parquet": "parquet",
    ".xlsx": "xlsx",
}
_NETWORKS = {
    ".graphml": "graphml",
    ".gexf": "gexf",
    **dict.fromkeys((".nwk", ".newick", ".nhx"), "newick"),
    **dict.fromkeys((".tre", ".tree"), "plain newick"),
    **dict.fromkeys((".nexus", ".nex"), "nexus"),
}
_NODE_DATA = re.compile(r"(node[-_]?data|augur)\.json$")
_PACKAGES = {"parquet": "pyarrow", "xlsx": "openpyxl"}
Paths = Sequence[PathLike | None]
"""Where the table of edges goes, and where that of nodes."""


def output_format(path: PathLike, networks: bool) -> str:
    """With `networks`, the formats that hold the whole graph count too."""
    name = os.fspath(path).lower()
    bare = name.removesuffix(".gz")
    known = _TABLES | _NETWORKS if networks else _TABLES
    format = "augur" if networks and _NODE_DATA.search(bare) else known.get(os.path.splitext(bare)[1])
    if format is None and is_stream(path):
        return "csv"
    if format is None:
        raise InputError(f"Cannot tell which format {path} should have. End its name in {', '.join(known)}.")
    if format in _PACKAGES:
        if name != bare:
            raise InputError(f"Cannot write {path}: {format} is packed already. Leave out the .gz.")
        if find_spec(_PACKAGES[format]) is None:
            optional_module(_PACKAGES[format], "formats", f"Writing {path}")
    return format


def check_outputs(
    outputs: Iterable[PathLike | None],
    inputs: Iterable[object] = (),
    *,
    results: Iterable[PathLike | None] = (),
    others: Iterable[PathLike | None] = (),
) -> None:
    """Refuse what could not be written, or would overwrite an input or another output.

    `outputs` are for `write_table`, `results` for `write_result`, and `others` may have
    any extension. An output of None is skipped, and so is an input that is no path.
    """
    sources = [source for source in inputs if isinstance(source, str | os.PathLike)]
    earlier: list[PathLike] = []
    for paths, networks in ((outputs, False), (results, True), (others, None)):
        for path in paths:
            if path is None:
                continue
            _check_place(path)
            if any(_same_file(path, _redirected(source)) for source in sources):
                raise InputError(
                    f"Cannot write {path}: it is an input, which would be lost. Choose another name."
                )
            if any(_same_file(path, other) or STANDARD == path == other for other in earlier):
                place = "standard output" if path == STANDARD else path
                raise InputError(f"Two outputs would both go to {place}. Give each a file of its own.")
            if networks is not None:
                output_format(path, networks)
            earlier.append(path)


def _redirected(source: PathLike) -> PathLike:
    """Standard input may be a file, as in `< edges.csv`."""
    return "/dev/stdin" if source == STANDARD else source


def _same_file(path: PathLike, other: PathLike) -> bool:
    if is_stream(path) or is_stream(other) or "\0" in os.fspath(other):
        return False
    try:
        return os.path.samefile(resolved(path), resolved(other))
    except OSError:  # one does not exist yet
        return resolved(path) == resolved(other)


def _check_place(path: PathLike) -> None:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in os.fspath(path):
        raise InputError(f"{path!r} is no path to write to. Give a file's name, or - for standard output.")
    if is_stream(path):
        return
    try:
        fault = _fault(resolved(path), os.fspath(path))
    except OSError as error:
        fault = f"{error.strerror}. Choose another place"
    if fault:
        raise InputError(f"Cannot write {path}: {fault}.")


def _fault(target: Path, written: str) -> str | None:
    if target.is_dir() or written.endswith(os.sep):
        return "it is a folder. Give a file's name"
    if not target.parent.is_dir():
        return "its folder does not exist. Create it first"
    if target.exists() and not os.access(target, os.W_OK):
        return "the file is read-only. Choose another name"
    with tempfile.TemporaryFile(dir=target.parent):
        return None


def check_fits(graph: Graph, results: Paths) -> None:
    """Refuse a format that cannot hold this network."""
    labels = graph.with_unlinked().labels
    for path, count in zip(results, (graph.n_edges, len(labels)), strict=False):
        format = path and output_format(path, networks=True)
        if format == "xlsx":
            check_sheet(count, pd.Series(labels, dtype=object), path)
        if format in ("newick", "plain newick", "nexus") and not is_forest(graph):
            raise InputError(
                f"Cannot write {path}: the network has cycles or repeated edges, and this format holds only "
                "trees. Use .graphml, .gexf or .csv."
            )
