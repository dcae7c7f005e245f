"""Adjacency matrices. A cell other than 0 is one edge, whatever its size."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from retrograph.graph import Floats, Ints
from retrograph.io import limits
from retrograph.io.columns import Column, objects
from retrograph.io.draft import Draft
from retrograph.io.labels import MISSING
from retrograph.io.reading import NUMBER, Reading, counted, quoted
from retrograph.io.tabular import names
from retrograph.io.tabular.cells import Cells, tell_comments

_WORDS = {"true": 1.0, "false": 0.0, "x": 1.0}
_SAMPLE_ROWS = 20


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
    return Draft(np.column_stack([rows, columns]).astype(np.int32), labels, {"weight": values})


def from_dense(values: Floats, labels: Column, reading: Reading) -> Draft:
    """`labels` name the rows, and go on to the columns where those are other nodes."""
    if blanks := int(np.isnan(values).sum()):
        reading.notes.append(f"{counted(blanks, 'entry has', 'entries have')} no value, and counted as 0.")
    rows, columns = np.nonzero((values != 0) & ~np.isnan(values))
    shift = len(labels) - values.shape[1]
    if shift:
        _tell_two_mode(reading)
    return from_entries(rows, columns + shift, values[rows, columns], labels, reading)


def two_mode(draft: Draft, reading: Reading) -> Draft:
    """Sources and targets are numbered each on their own, so equal labels are different nodes."""
    _tell_two_mode(reading)
    n = len(draft.labels)
    keys = draft.ends + np.array([0, n], np.int32)
    codes, used = pd.factorize(keys[draft.ends >= 0])
    ends = np.full_like(draft.ends, -1)
    ends[draft.ends >= 0] = codes
    return replace(draft, ends=ends, labels=draft.labels[used % n], shared_labels=True)


def _tell_two_mode(reading: Reading) -> None:
    reading.notes.append(
        "The network is bipartite: sources (rows) and targets (columns) are different nodes."
    )


def _number(cell: str) -> float | None:
    if not cell or cell in MISSING:
        return np.nan
    cell = cell.replace(",", ".")
    return float(cell) if NUMBER.fullmatch(cell) else _WORDS.get(cell.lower())


def _all_numbers(cells: Sequence[str]) -> bool:
    return all(_number(cell) is not None for cell in cells)


def _key(name: str) -> str:
    """R and pandas rewrite the names of columns: East.Asia, X1, V1."""
    return re.sub(r"^[XV](?=\d)|[\W_]", "", name)


def _table_rows(cells: Cells) -> Cells:
    """Less any titles, and less the empty cell that a delimiter at the end of every row makes."""
    while len(cells) > 2 and sum(map(bool, row := cells.row(0))) == 1 and not _all_numbers(row):
        cells = cells[1:]
        if cells.lines[0] > _SAMPLE_ROWS:
            break
    if (
        len(cells)
        and not cells.row(0)[-1]
        and (np.diff(cells.start)[cells.first + cells.widths - 1] == 1).all()
    ):
        return replace(cells, widths=cells.widths - 1) if cells.widths.min() > 1 else cells
    return cells


def is_matrix(cells: Cells, reading: Reading) -> bool:
    """Whether rows are those of a square matrix. What may be an oblong one is refused, not guessed."""
    if len(cells) < 3 or (len(cells) > _SAMPLE_ROWS + 2 + cells.widths[-1] and cells.widths[-1] < 5):
        return False
    cells = _table_rows(cells)
    top, *rest = cells[:_SAMPLE_ROWS].rows()
    width, height = len(rest[0]), len(cells)
    if not all(len(row) == width and _all_numbers(row[1:]) for row in rest):
        return False
    if width == height and _has_row_labels(cells, top) and (width > 3 or not top[0] or not top[0].isdigit()):
        return True
    if names.is_header(top, letters=True) and not names.squeezed(top[-1])[-1:].isdigit() and width < 5:
        return False
    if width == height == len(top) and _all_numbers(top) and all(_all_numbers(row) for row in rest):
        return _is_bare_matrix([top, *rest])
    headed = width == height - 1 == len(top) > 2 and (not _all_numbers(top) or _counts(top))
    if headed and all(map(_all_numbers, rest)) and _is_bare_matrix(rest, sure_from=np.inf):
        return True
    if width > 4 and len(rest) > 3 and not names.is_header(top) and _is_mostly_zero(rest):
        raise reading.error(
            "this looks like a matrix whose rows and columns are not the same nodes. Give --format matrix "
            "to read it as a bipartite network, or --columns if each row is an edge."
        )
    return False


def _has_row_labels(cells: Cells, top: Sequence[str]) -> bool:
    """Whether the first column and the first row name the same nodes."""
    down = cells[1:].column(0).tolist()
    across = top[-len(down) :]
    same = sorted(map(_key, down)) == sorted(map(_key, across))
    return same and len(top) - len(down) in (0, 1) and (len(set(down)) == len(down) or not _all_numbers(down))


def _counts(row: Sequence[str]) -> bool:
    return any(list(row) == [str(i + base) for i in range(len(row))] for base in (0, 1))


def _is_bare_matrix(rows: Sequence[Sequence[str]], sure_from: float = 5) -> bool:
    """A few edges with a few more columns can form a square too, but hardly one with these marks."""
    values = np.nan_to_num(np.array([[_number(cell) for cell in row] for row in rows], float))
    corner = values[:, : len(values)]
    marked = np.isin(values, (0, 1)).all() or not corner.diagonal().any()
    return bool(
        marked or values.shape[1] >= sure_from or (len(values) > 3 and np.array_equal(corner, corner.T))
    )


def _is_mostly_zero(rows: Sequence[Sequence[str]]) -> bool:
    """Also in the second column, where an edge list would have its targets."""
    zero = np.array([[not _number(cell) or not cell for cell in row[1:]] for row in rows])
    return bool(zero.mean() > 0.4 and (zero[:, 0].mean() > 0.4 or {row[1] for row in rows} <= {"0", "1", ""}))


def read_matrix(cells: Cells, reading: Reading) -> Draft:
    tell_comments(cells, reading)
    body = _table_rows(cells)
    if titles := len(cells) - len(body):
        reading.notes.append(
            f"{counted(titles, 'row above the matrix was', 'rows above the matrix were')} skipped."
        )
    if len(body) < 2:
        raise reading.error("a matrix needs at least two rows. Check --format.")
    top, width = body.row(0), int(body.widths[-1])
    labelled = _has_row_labels(body, top) and len(body) == width
    headed = reading.options.get("header")
    if headed is None:
        headed = labelled or not _all_numbers(top[1:]) or len(top) < width or (_counts(top) and width > 2)
        headed = headed or (not top[0] and _counts(top[1:]))
    body = body[int(headed) :]
    down = body.column(0).tolist()
    sided = not _all_numbers(down) or (headed and (labelled or len(top) < width or not top[0]))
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
    codes, texts = replace(
        body, first=body.first + int(sided), widths=body.widths - int(sided)
    ).factorize_all()
    numbers = [*map(_number, texts), np.nan]
    if None in numbers:
        bad = numbers.index(None)
        line = body.lines[int((codes == bad).argmax()) // (width - sided)]
        raise reading.error(f"{quoted([texts[bad]])} is no number. Give a matrix of numbers.", line)
    return np.array(numbers)[codes].reshape(len(body), width - sided)


def _labelled(values: Floats, down: list[str] | None, across: list[str] | None, reading: Reading) -> Draft:
    height, width = values.shape
    if down and across and height == width:
        rows, columns = list(map(_key, down)), list(map(_key, across))
        if down != across and sorted(down) == sorted(across):
            rows, columns = down, across
        if sorted(rows) == sorted(columns):
            order = np.empty(width, np.intp)
            order[np.argsort(objects(rows), kind="stable")] = np.argsort(objects(columns), kind="stable")
            return from_dense(values[:, order], objects(down), reading)
    elif height == width:
        return from_dense(values, objects(down or across or numbered(height)), reading)
    return from_dense(values, objects((down or numbered(height)) + (across or numbered(width))), reading)


def numbered(count: int) -> list[str]:
    return [str(i + 1) for i in range(count)]
