"""Tables as CSV, TSV, JSON and Parquet."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from retrograph.core.errors import warn
from retrograph.io.context import NUMBER, counted, quoted
from retrograph.io.writers.values import is_numeric, rows, texts

_NEEDS_QUOTES = re.compile(r'[",;\t\n\r]|\A[ #%]| \Z')
_MAY_NEED_QUOTES = re.compile(r'[",;\t\n\r #%]')
_FORMULA = re.compile(rf"[\t\r]|(?!{NUMBER.pattern}\Z)\s*[=+\-@＝＋－＠].", re.DOTALL)
"""How the cells start that a spreadsheet may run, after OWASP's "CSV Injection". A number is harmless."""
_MAY_BE_FORMULA = re.compile(r"[\t\r=+\-@＝＋－＠]")


def delimited(frame: pd.DataFrame, delimiter: str, escape_formulas: bool) -> Iterator[str]:
    formulas: dict[str, None] = {}

    def guarded(cells: list[str]) -> list[str]:
        if not _MAY_BE_FORMULA.search("".join(cells)):
            return _quoted(cells)
        found = dict.fromkeys(filter(_FORMULA.match, cells))
        formulas.update(found)
        return _quoted(
            [f"'{cell}" if cell in found else cell for cell in cells] if escape_formulas else cells
        )

    yield delimiter.join(guarded(list(map(str, frame.columns)))) + "\n"
    for row in rows(
        frame, lambda column: guarded(texts(column)) if column.dtype.kind == "O" else texts(column)
    ):
        yield delimiter.join(row) + "\n"
    if formulas and not escape_formulas:
        warn(
            f"A spreadsheet would run {counted(len(formulas), 'name')} as a formula ({quoted(formulas, 2)}). "
            "Names were written as they are; for a spreadsheet, write .xlsx or give --escape-formulas."
        )


def _quoted(cells: list[str]) -> list[str]:
    if not _MAY_NEED_QUOTES.search("".join(cells)):
        return cells
    return ['"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell for cell in cells]


def records(frame: pd.DataFrame) -> Iterator[str]:
    """A JSON list with one object a line."""
    template = (
        "{" + ", ".join(json.dumps(str(name)).replace("%", "%%") + ": %s" for name in frame.columns) + "}"
    )
    yield "["
    for index, row in enumerate(rows(frame, json_values)):
        yield (",\n" if index else "\n") + template % row
    yield "\n]\n"


def json_values(column: pd.Series) -> list[str]:
    cells = texts(column)
    if is_numeric(column):
        return ["null" if cell in ("", "inf", "-inf") else cell for cell in cells]
    return [
        "null" if not cell else json.dumps(value if isinstance(value, int) else cell)
        for cell, value in zip(cells, column.tolist(), strict=True)
    ]


def write_parquet(frame: pd.DataFrame, path: Path) -> None:
    """A column of Python objects becomes text, unless all that it has are whole numbers."""
    mixed = [name for name, column in frame.items() if column.dtype == object and not _all_whole(column)]
    as_text = {
        name: [cell.encode(errors="replace").decode() or None for cell in texts(frame[name])]
        for name in mixed
    }
    frame.assign(**as_text).to_parquet(path, engine="pyarrow", index=False)


def _all_whole(column: pd.Series) -> bool:
    return all(cell is None or (type(cell) is int and abs(cell) < 2**63) for cell in column)
