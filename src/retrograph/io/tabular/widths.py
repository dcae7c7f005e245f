"""Rows of uneven width, which mean that a name holds the delimiter or that the rows are not edges."""

import re
from collections.abc import Sequence

from retrograph.core.errors import InputError
from retrograph.io.context import NUMBER, Reading, counted, quoted
from retrograph.io.labels import MISSING
from retrograph.io.tabular import names
from retrograph.io.tabular.cells import Cells

_HOUR = re.compile(r"\d\d?:\d\d.*")
_EXAMINED = 20_000
"""Odd rows that are looked at one by one. Where there are more, they are the rule of the file."""


def check_widths(body: Cells, header: Sequence[str] | None, width: int, reading: Reading) -> None:
    """Refuse rows whose ends cannot be told, and warn of those where they probably can."""
    if not body.delimiter or width < 2:
        return
    _warn_of_unsplit_rows(body, reading)
    short = (body.widths > 1) & (body.widths < width) & (body.delimiter == " ")
    odd = body[(body.widths > width) | short][:_EXAMINED]
    full = body[body.widths >= width][:1]
    model = full.row(0)[:width] if len(full) else []
    dated = bool(header and names.is_time(header[-1]) and body.delimiter == " ")
    rows = [(line, _trimmed(row, width)) for line, row in zip(odd.lines, odd.rows(), strict=True)]
    rows = [
        (line, row) for line, row in rows if len(row) != width and not (dated and _ends_in_date(row, width))
    ]
    for line, row in rows:
        optional = row[width:] if len(row) > width else model[len(row) :]
        if len(row) != len(rows[0][1]) or (header and len(row) > width) or not all(map(_is_value, optional)):
            if reading.leaves_open("columns"):
                raise _uneven(row, width, line, body.delimiter, reading)
            reading.warnings.append(
                f"Line {line} has {len(row)} cells ({quoted(row)}) where the table has {width}, so its "
                "ends may be misread; if a name holds the delimiter, put it in quotes."
            )
            return
    if rows:
        reading.warnings.append(
            f"{counted(len(rows), 'row has', 'rows have')} {len(rows[0][1])} cells, "
            f"not {width} (first on line "
            f"{rows[0][0]}), and the odd ones were taken for optional values; if a row lists several "
            "neighbours, give --format adjlist."
        )


def _trimmed(row: list[str], width: int) -> list[str]:
    """Less a surplus that is empty, a comment, or the attributes that NetworkX writes in braces."""
    while len(row) > width and not row[-1]:
        row.pop()
    if any(cell.startswith("{") for cell in row[2:3]) and row[-1].endswith("}"):
        return (row + [""] * width)[:width]
    return row[:width] if len(row) > width and row[width].startswith(("#", "%")) else row


def _ends_in_date(row: Sequence[str], width: int) -> bool:
    """As `2014-03-19 10:30` and `19 March 2014` do, in a table split at spaces."""
    tail = row[width - 1 :]
    return len(tail) > 1 and (any(map(_HOUR.fullmatch, tail[1:])) or (len(tail) == 3 and tail[2].isdigit()))


def _is_value(cell: str) -> bool:
    return cell in MISSING or bool(NUMBER.fullmatch(cell) or re.fullmatch(r"\d[\d/:.TZ-]+", cell))


def _uneven(row: Sequence[str], width: int, line: int, delimiter: str, reading: Reading) -> InputError:
    name = {" ": "a space", "\t": "a tab"}.get(delimiter, repr(delimiter))
    return reading.error(
        f"this row has {len(row)} cells ({quoted(row)}) where the table has {width}. Put quotes around names "
        f"that contain {name}; or give --format adjlist if a row lists a node's neighbours, or --columns "
        "to read the ends regardless.",
        line,
    )


def _warn_of_unsplit_rows(body: Cells, reading: Reading) -> None:
    single = body[body.widths == 1][:_EXAMINED]
    for line, (cell,) in zip(single.lines, single.rows(), strict=True):
        if re.search(r"[\s,;|]", cell):
            reading.warnings.append(
                f"Line {line} ({quoted([cell])}) lacks the delimiter {body.delimiter!r} of the other rows, "
                "so it was read as one cell; if it holds more, use one delimiter throughout."
            )
            return
