"""Adjacency matrices. A cell other than 0 is one edge, whatever its size."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from retrograph.core.graph import Floats, Ints
from retrograph.io.attributes import Column, objects
from retrograph.io.context import Reading, quoted
from retrograph.io.files import limits
from retrograph.io.readers.draft import Draft, ends_apart
from retrograph.io.readers.matrix_shape import find_margins, matrix_rows, name_key, number
from retrograph.io.tabular.cells import Cells, tell_comments


def from_entries(rows: Ints, columns: Ints, values: Any, labels: Column, reading: Reading) -> Draft:
    """The graph of a square matrix's entries, none of which is 0."""
    limits.check_edges(reading.name, len(rows))
    if (values != 1).any():
        reading.notes.append("Each entry other than 0 is one edge; its size is kept as the column 'weight'.")
    if (rows != columns).sum() == len(labels) * (len(labels) - 1) > 12:
        reading.warnings.append(
            "Every pair of nodes is joined; if the matrix holds distances or similarities, "
            "threshold it first."
        )
    ends = np.column_stack([rows, columns]).astype(np.int32)
    return Draft(ends, labels, {"weight": values})


def with_arcs(draft: Draft) -> Draft:
    """Of a square matrix. One triangle alone may just be a short way to write a symmetric one."""
    rows, columns = draft.ends.T
    both_triangles = (rows < columns).any() and (rows > columns).any()
    return replace(draft, direction="unordered" if both_triangles else "none", may_be_arcs=True)


def from_dense(values: Floats, labels: Column, reading: Reading) -> Draft:
    """`labels` name the rows, and go on to the columns where those are other nodes."""
    reading.count(int(np.isnan(values).sum()), "entry has", "entries have", "no value, and counted as 0.")
    rows, columns = np.nonzero((values != 0) & ~np.isnan(values))
    shift = len(labels) - values.shape[1]
    if shift:
        _tell_bipartite(reading)
    draft = from_entries(rows, columns + shift, values[rows, columns], labels, reading)
    return draft if shift else with_arcs(draft)


def bipartite(draft: Draft, reading: Reading) -> Draft:
    """Sources and targets are numbered each on their own, so equal labels are different nodes."""
    _tell_bipartite(reading)
    return ends_apart(draft)


def _tell_bipartite(reading: Reading) -> None:
    if not reading.two_mode:
        reading.notes.append(
            "The network is bipartite: sources (rows) and targets (columns) are different nodes."
        )


def read_matrix(cells: Cells, reading: Reading) -> Draft:
    tell_comments(cells, reading)
    body = matrix_rows(cells)
    titles = len(cells) - len(body)
    reading.count(titles, "row above the matrix was", "rows above the matrix were", "skipped.")
    if len(body) < 2:
        raise reading.error("a matrix needs at least two rows. Check --format.")
    top, width = body.row(0), int(body.widths[-1])
    headed, sided = find_margins(body, reading.options.get("header"), reading.two_mode)
    if not (headed or sided) and reading.leaves_open("format"):
        kind = "incidence" if reading.two_mode else "adjacency"
        reading.notes.append(f"The rows were read as an {kind} matrix; --format table makes each an edge.")
    body = body[int(headed) :]
    down = body.column(0).tolist()
    values = _values(body, width, sided, reading)
    if headed and len(top) < values.shape[1]:
        raise reading.error(
            f"{len(top)} names stand over {values.shape[1]} columns. Name every column.", cells.lines[titles]
        )
    across = top[len(top) - values.shape[1] :] if headed else None
    return _labelled(values, down if sided else None, across, reading)


def _values(body: Cells, width: int, sided: bool, reading: Reading) -> Floats:
    if (body.widths != width).any():
        row = int((body.widths != width).argmax())
        raise reading.error(
            f"this row of the matrix has {body.widths[row]} cells, and the last has {width}. "
            "Give every row in full.",
            body.lines[row],
        )
    codes, texts = body.from_column(int(sided)).factorize_all()
    numbers = [*map(number, texts), np.nan]
    if None in numbers:
        bad = numbers.index(None)
        line = body.lines[int((codes == bad).argmax()) // (width - sided)]
        raise reading.error(f"{quoted([texts[bad]])} is no number. Give a matrix of numbers.", line)
    return np.array(numbers)[codes].reshape(len(body), width - sided)


def _labelled(values: Floats, down: list[str] | None, across: list[str] | None, reading: Reading) -> Draft:
    height, width = values.shape
    apart = objects((down or numbered(height)) + (across or numbered(width)))
    if reading.two_mode:
        return from_dense(values, apart, reading)
    if down and across and height == width:
        rows, columns = list(map(name_key, down)), list(map(name_key, across))
        if down != across and sorted(down) == sorted(across):
            rows, columns = down, across
        if sorted(rows) == sorted(columns):
            order = np.empty(width, np.intp)
            order[np.argsort(objects(rows), kind="stable")] = np.argsort(objects(columns), kind="stable")
            return from_dense(values[:, order], objects(down), reading)
    elif height == width:
        return from_dense(values, objects(down or across or numbered(height)), reading)
    if down and across and any(number(name) is None for name in set(down) & set(across)):
        return _cross_table(values, down, across, reading)
    return from_dense(values, apart, reading)


def _cross_table(values: Floats, down: list[str], across: list[str], reading: Reading) -> Draft:
    """Some names stand on both margins, as where sources are counted against targets."""
    reading.notes.append("The rows and columns have different names; equal names are the same node.")
    codes, labels = pd.factorize(objects(down + across))
    rows, columns = np.nonzero(np.nan_to_num(values))
    draft = from_entries(codes[rows], codes[len(down) + columns], values[rows, columns], labels, reading)
    return replace(draft, direction="unordered")


def numbered(count: int) -> list[str]:
    return [str(i + 1) for i in range(count)]
