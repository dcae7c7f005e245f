"""A table, from whatever source: named columns over rows that know where they stood."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from retrograph.core.graph import Ints
from retrograph.io.attributes import Column, objects
from retrograph.io.context import Reading
from retrograph.io.labels import hashable
from retrograph.io.tabular import names, roles
from retrograph.io.tabular.cells import Cells
from retrograph.io.tabular.frames import cells_of
from retrograph.io.tabular.header import find_layout, has_row_numbers
from retrograph.io.tabular.widths import check_widths

_INDEX_NAME = re.compile(
    r"|Unnamed: \d+(\.\d+)?|\.\.\.\d+|X|X\.\d+|level_0|__index_level_\d+__|(?i:index|row|no\.?)"
)
SAMPLE_ROWS = 5000


@dataclass(frozen=True, eq=False)
class Table:
    """Cells of a text or a workbook are trimmed text, "" if empty; those of a frame keep their types."""

    name: str
    header: tuple[str, ...] | None
    width: int
    lines: Ints
    """Where each row stands in the input, counted from 1."""
    _rows: Cells | pd.DataFrame = field(repr=False)
    skipped: int = 0
    """Index columns of the input, which were dropped."""
    unit: str = "line"
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def column_names(self) -> list[str]:
        """From the header, or else each column's number in the file."""
        return [name or str(self.skipped + i + 1) for i, name in enumerate(self.header or [""] * self.width)]

    @property
    def cells(self) -> Cells | None:
        """None for a frame."""
        return self._rows if isinstance(self._rows, Cells) else None

    def where(self, row: int) -> str:
        return f"{self.name}, {self.unit} {self.lines[row]}"

    def column(self, index: int) -> Column:
        index = range(self.width)[index]
        if isinstance(self._rows, pd.DataFrame):
            return cells_of(self._rows.iloc[:, index])
        column = self._rows.column(index)
        if self._rows.delimiter == " " and self.header and index == self.width - 1:
            for row in np.flatnonzero(self._rows.widths > self.width):  # a date, then an hour
                column[row] = " ".join(self._rows.row(row)[index:])
        return column

    def sample(self, index: int, rows: int = SAMPLE_ROWS) -> list[Any]:
        """The first cells of a column."""
        return replace(self, _rows=self._rows[:rows]).column(index).tolist()

    def factorize(self, i: int, j: int) -> tuple[Ints, Column]:
        """The distinct values of two columns, and which of them each cell has (-1 if it is empty)."""
        if isinstance(self._rows, pd.DataFrame):
            return factorize_objects(self._rows.iloc[:, i], self._rows.iloc[:, j])
        return self._rows.factorize([i, j])


def from_frame(frame: pd.DataFrame, reading: Reading) -> Table:
    if any(isinstance(name, str) for name in frame.index.names):
        known = [str(name) for name in (*frame.index.names, *frame.columns)]
        if frame.shape[1] < 2 or (
            names.is_header(known) and not names.is_header(known[frame.index.nlevels :])
        ):
            frame = frame.reset_index(allow_duplicates=True)
    unnamed = list(frame.columns) == list(range(frame.shape[1]))
    header = None if unnamed else tuple(str(name).strip() for name in frame.columns)
    table = Table(reading.name, header, frame.shape[1], np.arange(1, len(frame) + 1), frame, unit="row")
    return _without_index(table, reading)


def from_cells(cells: Cells, reading: Reading) -> Table:
    header, body = find_layout(cells, reading)
    if not len(body):
        raise reading.error(
            "there are no rows of data, only a header or comments. Check the step that made it."
        )
    usual = int(np.bincount(body.widths).argmax())
    if header and usual == len(header) + 1 and _has_row_names(body):
        header = ("", *header)
    width = len(header) if header else max(usual, min(2, int(body.widths.max())))
    check_widths(body, header, width, reading)
    if not header:
        width = min(int(body.widths.max()), width + 20)
    return _without_index(Table(reading.name, header, width, body.lines, body, unit=reading.unit), reading)


def sheet_of_nodes(reading: Reading) -> list[Table]:
    """That of the workbook being read, if it has one."""
    if reading.node_sheet is None:
        return []
    title, cells = reading.node_sheet
    name, note = f"{reading.name}, sheet {title!r}", f"The sheet {title!r} was read as a table of nodes."
    body = cells[1:]
    return [Table(name, tuple(cells.row(0)), int(cells.widths[0]), body.lines, body, 0, "row", (note,))]


def _has_row_names(body: Cells) -> bool:
    """Rather than a delimiter that ends each row, or a date and an hour in the last column."""
    row = body.row(0)
    return bool(row[-1]) and not re.fullmatch(r"\d\d?:\d\d.*", row[-1]) and has_row_numbers(body)


def _without_index(table: Table, reading: Reading) -> Table:
    """Pass over the row numbers that pandas or R put before the other columns."""
    while table.header and table.width > 2 and _is_index(table.header, table.sample(0)):
        rows = table._rows.from_column(1) if isinstance(table._rows, Cells) else table._rows.iloc[:, 1:]
        table = replace(table, header=table.header[1:], width=table.width - 1, _rows=rows)
        table = replace(table, skipped=table.skipped + 1)
    if table.skipped:
        reading.notes.append("The first column numbers the rows and was skipped.")
    return table


def _is_index(header: Sequence[str], cells: Sequence[Any]) -> bool:
    if not _INDEX_NAME.fullmatch(header[0]) or names.end_columns(header) != names.end_columns(
        ("", *header[1:])
    ):
        return False
    if header[0] and roles.parent_columns(header):  # which may name the rows by these numbers
        return False
    if names.is_header(header[1:]):
        return True
    numbered = all(str(cell).isdigit() for cell in cells) and len(set(map(str, cells))) == len(cells)
    return numbered and not names.is_data(header[1])


def factorize_objects(sources: pd.Series, targets: pd.Series) -> tuple[Ints, Column]:
    """Nodes are what Python's own equality says they are. None, NaN and "" are empty ends."""
    if sources.dtype == targets.dtype and isinstance(sources.dtype, np.dtype) and sources.dtype.kind in "iu":
        codes, numbers = pd.factorize(np.column_stack([sources, targets]).ravel())
        return codes.astype(np.int32).reshape(-1, 2), numbers.astype(object)
    cells = np.column_stack([_as_objects(sources), _as_objects(targets)]).ravel()
    cells[pd.isna(cells)] = ""
    number = {"": -1}
    codes = np.array(
        [number.setdefault(cell, len(number) - 1) for cell in hashable(cells.tolist())], np.int32
    )
    return codes.reshape(-1, 2), objects(number)[1:]


def _as_objects(column: pd.Series) -> Column:
    """pandas turns whole numbers into floats when one is missing; this turns them back."""
    gapped = column.dtype.kind == "f" and column.hasnans
    if gapped and (column.dropna() % 1 == 0).all() and column.abs().max() < 2**63:
        column = column.astype("Int64")
    return column.astype(object).to_numpy()
