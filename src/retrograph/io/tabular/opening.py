"""Tables of dates, truth and results, read with the same care as tables of edges."""

from dataclasses import replace
from typing import Any, Unpack

import pandas as pd

from retrograph.core.errors import InputError
from retrograph.io.files.document import open_document
from retrograph.io.files.source import begin_reading, is_file
from retrograph.io.options import ReadOptions
from retrograph.io.tabular.cells import Cells
from retrograph.io.tabular.table import Table, from_cells, from_frame, sheet_of_nodes

__all__ = ["Table", "is_table", "read_table", "read_tables"]

_TABLES = ("table", "xlsx", "records", "parquet")


def is_table(source: Any) -> bool:
    """Whether `read_table` applies, rather than only `read_graph`."""
    if not is_file(source):
        return isinstance(source, pd.DataFrame)
    with begin_reading(source, {}, "The DataFrame") as reading:
        return open_document(source, reading).format in _TABLES and not reading.beside


def read_table(source: Any, **options: Unpack[ReadOptions]) -> Table:
    """A file or a DataFrame, less its titles, comments and index column."""
    return read_tables(source, **options)[0]


def read_tables(source: Any, **options: Unpack[ReadOptions]) -> list[Table]:
    """The same, and then the sheet of nodes if it is a workbook with one."""
    if not (is_file(source) or isinstance(source, pd.DataFrame)):
        raise InputError(
            f"A table cannot be read from {type(source).__name__!r}. Give a path or a DataFrame."
        )
    with begin_reading(source, options, "The DataFrame") as reading:
        format, rows = open_document(source, reading)[:2] if is_file(source) else ("table", source)
        if format not in _TABLES:
            raise reading.error(
                f"this is a network in the {format} format, where a table is needed. Give a CSV file."
            )
        table = from_cells(rows, reading) if isinstance(rows, Cells) else from_frame(rows, reading)
    notes = (note.replace("; --sheet picks another", "") for note in reading.notes)  # it picks the network's
    return [replace(table, notes=tuple(notes), warnings=tuple(reading.warnings)), *sheet_of_nodes(reading)]
