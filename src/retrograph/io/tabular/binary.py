"""Tables that are not text: Excel workbooks and Parquet."""

import datetime
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice, pairwise, zip_longest
from typing import Any

import pandas as pd

from retrograph.core.errors import optional_module
from retrograph.io.context import NUMBER, Reading
from retrograph.io.files import limits
from retrograph.io.files.source import open_zip
from retrograph.io.labels import OWN_SHEET
from retrograph.io.tabular import names
from retrograph.io.tabular.cells import Cells, from_rows
from retrograph.io.tabular.delimiter import TITLE_ROWS, split_column
from retrograph.io.tabular.frames import as_frame

_ESCAPED = re.compile(r"_x(00[0-9A-Fa-f]{2}|FFF[EF])_")
"""How a workbook spells the characters that XML lacks."""
_NODES = re.compile(r"(?i)(nodes?|vertex|vertices)[ _]?(list|table|attributes|data)?")
_EDGES = re.compile(r"(?i)(edges?|links?|ties|arcs)[ _]?(list|table)?")


def read_workbook(data: bytes, reading: Reading) -> Cells:
    openpyxl = optional_module("openpyxl", "formats", "Reading a workbook")
    reading.unit = "row"
    with reading.unpacking("workbook"), warnings.catch_warnings(action="ignore"), open_zip(data, reading):
        sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
        ranks = [_rank(sheet) for sheet in sheets]
        index = reading.pick("sheet", [sheet.title for sheet in sheets], ranks.index(max(ranks)))
        rows, directed = list(_rows(sheets[index])), _directedness(sheets)
        reading.node_sheet = _node_sheet(sheets[:index] + sheets[index + 1 :], rows, reading)
    if not any(rows):
        raise reading.error(f"the sheet {sheets[index].title!r} is empty. Pick another with --sheet.")
    return replace(split_column(_cells(rows, reading), reading), directed=directed)


def _cells(rows: list[list[str]], reading: Reading) -> Cells:
    width = max(map(len, rows))
    margin = min(next((i for i, cell in enumerate(row) if cell), 0) for row in rows if row)
    limits.check_bytes(reading.name, 10 * (width - margin) * sum(map(bool, rows)))
    return from_rows(row and row[margin:] + [""] * (width - len(row)) for row in rows)


def _node_sheet(others: list[Any], edges: list[list[str]], reading: Reading) -> tuple[str, Cells] | None:
    """A visible sheet that names no two ends, told by its title, the names in it, or its header."""
    found, known = [], {cell for row in edges for cell in row if not NUMBER.fullmatch(cell)} if others else ()
    for sheet in others:
        head = list(islice(_rows(sheet), TITLE_ROWS))
        filled = [sum(map(bool, row)) for row in head]
        top = next((i for i, count in enumerate(filled) if count >= max(2, max(filled) - 1)), None)
        if top is None or sheet.sheet_state != "visible" or any(map(names.end_columns, head[: top + 1])):
            continue
        columns = zip_longest(*filter(None, head[top + 1 :]), fillvalue="")
        naming = sum(2 * len(set(cells).intersection(known) - {""}) > len(cells) for cells in columns)
        signs = bool(_NODES.fullmatch(sheet.title)), naming == 1, names.node_column(head[top]) is not None
        if any(signs) and any(head[top + 1 :]):
            found.append((signs, sheet, top))
    if not found:
        return None
    _, sheet, top = max(found, key=lambda one: one[0])
    return sheet.title, _cells([row if i >= top else [] for i, row in enumerate(_rows(sheet))], reading)


def _directedness(sheets: Iterable[Any]) -> bool | None:
    """NodeXL states it among its settings, and again among its metrics."""
    for sheet in sheets:
        if sheet.title in ("Misc", "Overall Metrics"):
            for row in islice(_rows(sheet), 200):
                for name, value in pairwise(row):
                    if name in ("Graph Directedness", "Graph Type") and value in ("Directed", "Undirected"):
                        return value == "Directed"
    return None


def _rank(sheet: Any) -> tuple[bool, ...]:
    """The sheet to read is the first visible one that names two ends or is titled so, or else has a table."""
    head = list(islice(_rows(sheet), TITLE_ROWS))
    wide = sum(sum(map(bool, row)) > 1 for row in head)
    ends, titled = any(map(names.end_columns, head)), bool(wide and _EDGES.fullmatch(sheet.title))
    return (
        sheet.sheet_state == "visible",
        ends,
        titled,
        any(map(names.is_header, head)),
        wide > 1,
        wide > 0,
        any(head),
    )


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs declare a wrong extent
    padding = "" if sheet.title == OWN_SHEET else " \t"  # people type stray spaces, but ours are meant
    for values in islice(sheet.iter_rows(values_only=True), 1 << 20):
        row = [cell_text(value) for value in values]
        while row and not row[-1]:
            row.pop()
        yield [_ESCAPED.sub(lambda match: chr(int(match[1], 16)), cell.strip(padding)) for cell in row]


def cell_text(value: Any) -> str:
    """A typed cell as its text: 7 for 7.0, and ISO 8601 for a date."""
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def read_parquet(data: bytes, reading: Reading) -> pd.DataFrame:
    parquet = optional_module("pyarrow.parquet", "formats", "Reading Parquet")
    reading.unit = "row"
    with reading.unpacking("Parquet file"):
        file = parquet.ParquetFile(io.BytesIO(data))
        about = file.metadata
        limits.check_edges(reading.name, about.num_rows)
        limits.check_bytes(
            reading.name, sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        )
        table = file.read(use_threads=False)
        table.validate(full=True)  # or else broken text would fail only when a column is used
        return as_frame(table)
