"""Whether rows of cells are an adjacency matrix, and where its names stand."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from retrograph.core.graph import Floats
from retrograph.io.context import NUMBER, Reading
from retrograph.io.labels import MISSING
from retrograph.io.tabular import names, roles
from retrograph.io.tabular.cells import Cells, Row
from retrograph.io.tabular.header import names_the_ends
from retrograph.io.tabular.kinds import kind_columns

Margins = tuple[bool, bool]
"""Whether a matrix has names above its columns, and beside its rows."""

_WORDS = {"true": 1.0, "false": 0.0, "x": 1.0}
TOTAL = re.compile(r"(?i)(grand )?(totals?|sum):?")
_SAMPLE_ROWS = 20
_SAMPLE_COLUMNS = 200


def number(cell: str) -> float | None:
    """NaN for a cell with no value, and None for one that cannot be an entry."""
    if not cell or cell in MISSING:
        return np.nan
    cell = cell.replace(",", ".")
    return float(cell) if NUMBER.fullmatch(cell) else _WORDS.get(cell.lower())


def name_key(name: str) -> str:
    """R and pandas rewrite the names of columns: East.Asia, X1, V1. People change their case."""
    return re.sub(r"^[XV](?=\d)|[\W_]", "", unicodedata.normalize("NFC", name)).casefold()


def matrix_rows(cells: Cells) -> Cells:
    """Less any titles, and less the empty cell that a delimiter at the end of every row makes."""
    for _ in range(min(_SAMPLE_ROWS, len(cells) - 2)):
        row = cells.row(0)
        full = sum(map(bool, row)) > 1 and len(row) >= cells.widths[-1] - 1
        if _all_numbers(row) or (full and (_all_numbers(cells.row(1)[1:]) or not _named_twice(cells[1:]))):
            break
        cells = cells[1:]
    if not len(cells) or cells.row(0)[-1] or cells.widths.min() < 2:
        return cells
    last = cells.first + cells.widths - 1
    return cells if cells.text[cells.start[last]].any() else replace(cells, widths=cells.widths - 1)


def is_matrix(cells: Cells, reading: Reading) -> bool:
    """Whether the rows are a square matrix, or one of groups and members. Other oblong ones are refused."""
    if len(cells) < 3 or cells.widths[-1] < 3:
        return False
    whole, cells = cells, matrix_rows(cells)
    top, *rest = (row[:_SAMPLE_COLUMNS] for row in cells[:_SAMPLE_ROWS].rows())
    if not all(len(row) == len(rest[0]) > 1 for row in rest):
        return False
    entries = [number(cell) is not None for row in rest for cell in row[1:]]
    if np.mean(entries) < 0.7:
        return False
    if reading.two_mode and _is_ticked([row[1:] for row in rest]) and not kind_columns(top):
        return True
    margins = _square_margins(cells)
    if margins and _named_twice(cells) and not _all_numbers(cells[1:].column(0).tolist()):
        return True
    if (names.is_header(top) or roles.is_header(top)) and not top[-1][-1:].isdigit():
        return False
    if not (margins and margins[0]) and names_the_ends(whole, reading):
        return False
    if margins and all(entries):
        headed, sided = margins
        if _has_entries(_values([row[sided:] for row in [top, *rest][headed:]])):
            return True
    if _may_be_oblong(top, rest):
        if reading.leaves_open("two_mode") and _has_two_kinds(cells):
            reading.options = reading.options | {"two_mode": True}
            reading.notes.append(
                "No name stands on both margins, so the matrix is bipartite. Its rows were taken for "
                "groups and its columns for their members; for the reverse, transpose it, and for nodes of "
                "one kind give --format matrix."
            )
        if reading.two_mode:
            return True
        raise reading.error(
            "this looks like a matrix whose rows and columns are not the same nodes. Remove any totals or "
            "further columns; or give --format matrix to read it as it is, --two-mode if rows are groups and "
            "columns their members, or --columns if rows are edges."
        )
    return False


def _has_two_kinds(cells: Cells) -> bool:
    """Whether the margins have names, and different ones. Those of a square may just be spelt in two ways."""
    across, down = cells.row(0)[1 - cells.widths[-1] :], cells[1:].column(0).tolist()
    rows, columns = set(map(name_key, down)), set(map(name_key, across))
    if _all_numbers(across) or _all_numbers(down) or len(rows) < len(down) or rows & columns:
        return False
    if any(map(names.is_data, across)) or any(map(TOTAL.fullmatch, across + down)):
        return False
    if len(across) != len(down):
        return True
    corner = _values([row[1 : _SAMPLE_COLUMNS + 1] for row in cells[1 : _SAMPLE_COLUMNS + 1].rows()])
    return bool(corner.diagonal().any() and not np.array_equal(corner, corner.T))


def _is_ticked(rows: Sequence[Row]) -> bool:
    """Whether every cell says just yes or no."""
    return all(not cell or number(cell) in (0, 1) for row in rows for cell in row)


def find_margins(cells: Cells, headed: bool | None, two_mode: bool) -> Margins:
    """Of a matrix of any shape. `headed` is what the user says of its first row."""
    top, *rest = cells[:_SAMPLE_ROWS].rows()
    if two_mode and _is_ticked([row[1:] for row in rest]):  # then any other cell is a name, even a number
        headed = not _is_ticked([top[1:]]) if headed is None else headed
        return headed, not _is_ticked([row[:1] for row in rest]) or (headed and not top[0])
    square = _square_margins(cells)
    if square and headed in (None, square[0]):
        return square
    corner = len(top) < cells.widths[-1] or not top[0]
    if headed is None:
        headed = not _all_numbers(top[1:]) or len(top) < cells.widths[-1] or _counts(top[not top[0] :])
    return headed, (headed and corner) or not _all_numbers(cells[int(headed) :].column(0).tolist())


def _square_margins(cells: Cells) -> Margins | None:
    """The margins that leave a square, whose rows and columns are the same nodes."""
    top, width, height = cells.row(0), int(cells.widths[-1]), len(cells)
    if abs(height - width) > 1:
        return None
    down = cells.column(0).tolist()
    if height == width:
        bare = len(top) == width and _all_numbers(top) and _all_numbers(down)
        if _named_twice(cells) and not (bare and top[0] and width < 4):
            return True, True
        return (False, False) if bare else None
    if len(top) != width:
        return None
    if height == width + 1 and _all_numbers(down[1:]) and top[0] and (_counts(top) or not _all_numbers(top)):
        return True, False
    if height == width - 1 and _all_numbers(top[1:]) and not _all_numbers(down):
        return False, True
    return None


def _named_twice(cells: Cells) -> bool:
    """Whether the first column and the first row name the same nodes."""
    if len(cells) - cells.widths[0] not in (0, 1):
        return False
    top, down = cells.row(0), cells[1:].column(0).tolist()
    same = sorted(map(name_key, down)) == sorted(map(name_key, top[-len(down) :]))
    return same and (len(set(down)) == len(down) or not _all_numbers(down))


def _all_numbers(cells: Row) -> bool:
    return all(number(cell) is not None for cell in cells)


def _counts(row: Row) -> bool:
    return len(row) > 2 and names.counts(row)


def _values(rows: Sequence[Row]) -> Floats:
    width = min(map(len, rows))
    values = [[1.0 if (value := number(cell)) is None else value for cell in row[:width]] for row in rows]
    return np.nan_to_num(np.array(values, float))


def _has_entries(values: Floats) -> bool:
    """A few edges with a few more columns can form a square too, but hardly one with these marks."""
    side = min(values.shape)
    corner = values[:side, :side]
    if np.isin(values, (0, 1)).all() or (side > 2 and not corner.diagonal().any()):
        return True
    if side > 3 and (np.array_equal(corner, corner.T) or (values == 0).mean() > 0.4):
        return True
    return side > 4 and (values.shape[1] > 8 or bool((values[:, :2] % 1).any()))


def _may_be_oblong(top: Row, rest: Sequence[Row]) -> bool:
    """Mostly zeros, also in the second column, where a list of edges would have its targets."""
    if len(rest[0]) < 3 or names.is_header(top, letters=len(top) < 5):
        return False
    values = _values([row[1:] for row in rest])
    if len(rest[0]) < 5 or len(rest) < 4:
        headed = len(top) > 3 and not _all_numbers(top[1:]) and not any(map(names.is_data, top))
        cornered = not top[0] or len(top) < len(rest[0]) or (headed and len(rest) > 2)
        labelled = cornered and not _all_numbers([row[0] for row in rest])
        bare = _is_ticked([top, *rest]) and len(rest) > 2
        return bare or (labelled and bool(np.isin(values, (0, 1)).all()))
    targets = values[:, 0]
    return bool(
        (values == 0).mean() > 0.4 and ((targets == 0).mean() > 0.4 or np.isin(targets, (0, 1)).all())
    )
