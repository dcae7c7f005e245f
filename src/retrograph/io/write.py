"""Results to files, in the format that the extension names."""

import json
from collections.abc import Iterable
from typing import Any

import pandas as pd

from retrograph.errors import InputError
from retrograph.findings import Findings
from retrograph.graph import Graph
from retrograph.io.atomic import PathLike, atomic_path, is_stream, resolved


def check_outputs(
    outputs: Iterable[PathLike | None],
    inputs: Iterable[object] = (),
    *,
    results: Iterable[PathLike | None] = (),
    others: Iterable[PathLike | None] = (),
) -> None:
    for path in (*outputs, *results, *others):
        if path is not None and not is_stream(path) and not resolved(path).parent.is_dir():
            raise InputError(f"Cannot write {path}: its folder does not exist. Create it first.")


def check_fits(graph: Graph, results: Iterable[PathLike | None]) -> None:
    pass


def write_text(text: str, path: PathLike) -> None:
    with atomic_path(path) as draft:
        draft.write_bytes(text.encode())


def write_json(data: Any, path: PathLike) -> None:
    write_text(json.dumps(data, indent=2, allow_nan=False) + "\n", path)


def write_table(frame: pd.DataFrame, path: PathLike) -> None:
    write_text(frame.to_csv(index=False), path)


def write_edges(findings: Findings, path: PathLike) -> None:
    write_table(findings.edges, path)


def write_nodes(findings: Findings, path: PathLike) -> None:
    write_table(findings.nodes, path)
