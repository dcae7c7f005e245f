"""Tables as xlsx. Labels are cells of text, so that neither =1+1 nor 007 is interpreted."""

import datetime
import re
from contextlib import suppress
from operator import attrgetter
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import pandas as pd

from retrograph.core.errors import InputError
from retrograph.io.labels import OWN_SHEET
from retrograph.io.writers.values import is_label, is_numeric, rows, texts

SHEET_ROWS = 1_048_575
"""What a worksheet holds under its header."""
_SHEET_CHARACTERS = 32_767
_SHEET_DIGITS = 15
_SHEET_DATES = datetime.datetime(1900, 3, 1), datetime.datetime(9999, 12, 31)
_NOT_IN_SHEETS = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def check_sheet(count: int, labels: pd.Series, path: object) -> None:
    """Refuse more rows, or a longer label, than a worksheet holds."""
    if count > SHEET_ROWS:
        raise InputError(
            f"Cannot write {path}: a worksheet holds {SHEET_ROWS:,} rows, not {count:,}. "
            "Use .csv or .parquet."
        )
    if max(map(len, map(_escaped, texts(labels))), default=0) > _SHEET_CHARACTERS:
        raise InputError(
            f"Cannot write {path}: a cell of a worksheet holds {_SHEET_CHARACTERS:,} characters, "
            "and a name has more. Use .csv."
        )


def write_workbook(frame: pd.DataFrame, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.writer.excel import ExcelWriter

    def as_text(value: str) -> Any:
        cell = WriteOnlyCell(sheet, _escaped(value))
        cell.data_type, cell.number_format = "s", "@"
        return cell

    book = Workbook(write_only=True)
    sheet = book.create_sheet(OWN_SHEET)
    sheet.freeze_panes = "A2"
    for index in range(min(frame.shape[1], 26)):  # a narrow column shows a date as ###
        sheet.column_dimensions[chr(ord("A") + index)].width = 19
    try:
        sheet.append([as_text(str(name)) for name in frame.columns])
        for row in rows(frame, _sheet_values):
            sheet.append([as_text(value) if isinstance(value, str) else value for value in row])
        with ZipFile(path, "w", ZIP_DEFLATED) as archive:
            ExcelWriter(book, archive).write_data()
    except BaseException:
        # openpyxl would leave its own temporary file, and streams that fail aloud when they are collected.
        for step in ("_rows.close", "_writer.close", "_writer.cleanup"):
            with suppress(Exception):
                attrgetter(step)(sheet)()
        raise


def _escaped(value: str) -> str:
    return _NOT_IN_SHEETS.sub(
        lambda match: f"_x{ord(match[0]):04X}_", value.encode(errors="replace").decode()
    )


def _sheet_values(column: pd.Series) -> list[Any]:
    """What a workbook cannot hold becomes text: long integers, and dates out of its range or with a zone."""
    cells, kind = texts(column), column.dtype.kind
    if kind == "b":
        return [cell == "True" if cell else None for cell in cells]
    if is_numeric(column) and not is_label(column):
        return [
            None
            if not cell
            else cell
            if "inf" in cell or (kind != "f" and len(cell) > _SHEET_DIGITS)
            else float(cell)
            for cell in cells
        ]
    if kind == "M" and column.dt.tz is None and column.between(*_SHEET_DATES).sum() == column.count():
        parse = datetime.datetime.fromisoformat
        return [None if not cell else parse(cell) if "T" in cell else parse(cell).date() for cell in cells]
    return [cell or None for cell in cells]
