"""Where the rows of a table begin, and which row above them names the columns."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from retrograph.io.context import Reading, counted, quoted
from retrograph.io.labels import MISSING
from retrograph.io.tabular import names, roles
from retrograph.io.tabular.cells import Cells, Row, split, tell_comments
from retrograph.io.tabular.delimiter import TITLE_ROWS
from retrograph.io.tabular.kinds import kind_of

_VALUE = re.compile(r"[-+]?[.,]?\d.*|.*\b(1[5-9]|20)\d\d")
"""A number or a date, loosely: what no column is named."""
_DIGIT = re.compile(r"\d")
_UNIT = re.compile(
    r"(?i)|[-–—:=+]+|\([^\d]*\)|\[[^\d]*\]|<\w+>|(day|year|week|second|unit)s?|[ymd]{2,4}([-/.][ymd]{2,4}){2}"
)
_SAMPLE_ROWS = 100


def find_layout(cells: Cells, reading: Reading) -> tuple[tuple[str, ...] | None, Cells]:
    """The header, if there is one, and the rows of data."""
    wanted = reading.options.get("header")
    head = list(cells[: TITLE_ROWS + _SAMPLE_ROWS].rows())
    at = None if wanted is False else _named_header(head, cells)
    if at is None and wanted is not False and (header := _commented_header(cells, head, reading)):
        tell_comments(cells, reading, used=1)
        return header, cells
    tell_comments(cells, reading)
    titles = _count_titles(head, cells) if at is None else at
    if at is None and wanted is not False and titles < len(head):
        at = titles if wanted else _contrasting_header(head, cells, titles, reading)
    _tell_titles(head[: titles if at is None else at], reading)
    if at is None:
        return None, cells[titles:]
    return tuple(head[at]), _below_header(head[at], cells[at + 1 :], reading)


def names_the_ends(cells: Cells, reading: Reading) -> bool:
    """Whether a header, in a comment or under a title, says which columns are the ends."""
    head = list(cells[:TITLE_ROWS].rows())
    rows = [_commented_header(cells, head, reading) or (), *head[:3]]
    return any(names.end_candidates(row, letters=False) and not _VALUE.fullmatch(row[-1]) for row in rows)


def warn_of_guess(row: Row, reading: Reading) -> None:
    reading.warnings.append(f"The row {quoted(row)} was taken for a header; if it is data, give --no-header.")


def _recurs(row: Row, below: Cells) -> bool:
    return any(below.holds(cell) for cell in row[:3])


def _named_header(head: Sequence[Row], cells: Cells) -> int | None:
    """The row of well-known column names, if no edge stands above it."""
    candidates = [at for at in range(min(TITLE_ROWS, len(head))) if _names_columns(head, at)]
    for at in candidates:
        row = head[at]
        better = [head[k] for k in candidates if at < k <= at + 3 and head[k] != row]
        if not any(_filled(other) > _filled(row) or _usual_width(head) != len(row) for other in better):
            titles = [title[:1] for title in head[:at] if _filled(title) > 1]
            return None if any(_recurs(title, cells[at + 1 :]) for title in titles) else at
    return None


def _names_columns(head: Sequence[Row], at: int) -> bool:
    """Rather than being an edge between nodes whose names could be those of columns."""
    row = head[at]
    if not (names.is_header(row) or roles.is_header(row)) or 0 < at == len(head) - 1:
        return False
    ends = names.end_columns(row)
    source, target = (row[i] for i in ends or (0, 1))
    if {source.lower(), target.lower()} == {"source", "target"}:
        return True
    others = [other[i] for other in head if other != row for i in ends or (0, 1) if i < len(other)]
    if (at or not ends) and any(name in others for name in (source, target) if name):
        return False
    if ends is None:
        return not any(map(_VALUE.fullmatch, row[:2]))
    numbered = source[:-1] == target[:-1] or source[-1].isdigit()
    return not numbered or any(map(names.is_data, row)) or not _named_alike(source, others)


def _commented_header(cells: Cells, head: Sequence[Row], reading: Reading) -> tuple[str, ...] | None:
    """`#node1 node2` as STRING writes it, or `# FromNodeId ToNodeId` as SNAP does."""
    if cells.comments is None or not head:
        return None
    above = cells.comments[cells.comments.lines < cells.lines[0]]
    for (text,) in above[::-1][:3].rows():
        for delimiter in (cells.delimiter, " "):
            bare = text.lstrip("#%").replace('"', "").encode()
            for row in split(bare, delimiter, reading).rows():
                missing = _usual_width(head) - len(row)
                fits = not missing or (missing == 1 and not any(own[-1] for own in head))  # a last delimiter
                if fits and (names.is_header(row, letters=True) or roles.is_header(row)):
                    return (*row, *[""] * missing)
    return None


def _usual_width(rows: Sequence[Row]) -> int:
    """The commonest width; of equally common ones, the lowest row's."""
    return Counter(map(len, reversed(rows))).most_common(1)[0][0]


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _count_titles(head: Sequence[Row], cells: Cells) -> int:
    """Leading rows that have one cell or another shape than the table, and name nothing within it."""
    at = 0
    while at < min(TITLE_ROWS, len(head) - 1) and _is_title(head[at], head[at + 1 :], cells[at + 1 :]):
        at += 1
    return at


def _is_title(row: Row, following: Sequence[Row], below: Cells) -> bool:
    usual = _usual_width(following)
    if usual == 1:
        return False
    if all(map(str.isdigit, row)):  # counts of nodes and edges
        return len(row) != usual and (len(row) == 1 or row[-1] == str(len(below)))
    if row[0] in ("//", "/*", "--", ";"):  # comments of other languages
        return True
    if len(row) == usual - 1 > 1 and has_row_numbers(below):
        return False
    return (_filled(row) == 1 or len(row) != usual) and not _recurs(row[:2], below)


def has_row_numbers(body: Cells) -> bool:
    """Whether the first column could be the row numbers that R writes without a header cell."""
    first = body[:_SAMPLE_ROWS].column(0).tolist()
    return len(set(first)) == len(first) and all(map(str.isdigit, first))


def _contrasting_header(head: Sequence[Row], cells: Cells, at: int, reading: Reading) -> int | None:
    """A row of unfamiliar names is a header if it differs in kind from the rows below."""
    row, following = head[at], head[at + 1 :]
    if not following:
        return None
    if _is_default_header(row, following):
        return at
    if any(_VALUE.fullmatch(cell) or cell in MISSING for cell in row):
        return None
    shift = int(_usual_width(following) == len(row) + 1)
    columns = [
        (cell, [other[i] for other in following if i < len(other) and other[i]])
        for i, cell in enumerate(row[:50], shift)
        if cell
    ]
    over_values = any(_mostly(_VALUE.fullmatch, column) for _, column in columns)
    if _recurs(row, cells[at + 1 :]) and not (over_values and row in following):
        return None
    over_ids = any(not _DIGIT.search(cell) and _mostly(_DIGIT.search, column) for cell, column in columns)
    known = any(map(names.is_known, row)) or (reading.two_mode and any(map(kind_of, row)))
    if known or (over_values and not shift) or _is_couple(row, following):
        reading.notes.append(f"The row {quoted(row, 3)} was taken for a header.")
        return at
    if (shift and has_row_numbers(cells[at + 1 :])) or (over_ids and len(following) >= 4):
        warn_of_guess(row, reading)
        return at
    return None


def _is_couple(row: Row, following: Sequence[Row]) -> bool:
    pair, others = row[not row[0] :][:2], [cell for other in following for cell in other[:3]]
    if not names.is_couple(pair):
        return False
    if len(pair[0]) > 1:
        return not _named_alike(pair[0], others)
    letters = [cell for cell in others if len(cell) == 1 and cell.isalpha()]
    return not letters or (pair[0] in "uU" and max(letters).lower() < "m")  # u,v above a,b and b,c


def _named_alike(name: str, others: Sequence[str]) -> bool:
    """node1,node2 is an edge where other nodes are named in the same way."""
    pattern = re.compile(re.escape(name[:-1].rstrip("0123456789")) + r"(\d+|[^\W\d])")
    return len(name) > 1 and any(map(pattern.fullmatch, others))


def _mostly(test: Callable[[str], object], column: Sequence[str]) -> bool:
    values = [cell for cell in column if cell not in MISSING]
    return bool(values) and sum(bool(test(cell)) for cell in values) >= 0.8 * len(values)


def _is_default_header(row: Row, following: Sequence[Row]) -> bool:
    """pandas and R leave the cell above their row numbers empty, and pandas may name columns 0, 1, 2."""
    if not row[0] and len(row) > 2 and all(row[1:]):
        return names.counts([other[0] for other in following[:3]])
    numbered = row[0] == "0" and names.counts(row)
    return numbered and not any(cell.isdigit() for other in following for cell in other[:2])


def _tell_titles(titles: Sequence[Row], reading: Reading) -> None:
    if titles:
        doubtful = any(_filled(title) > 1 for title in titles)
        (reading.warnings if doubtful else reading.notes).append(
            f"{counted(len(titles), 'row above the table was', 'rows above the table were')} skipped "
            f"({quoted(' '.join(title).strip() for title in titles[:2])})."
        )


def _below_header(header: Row, body: Cells, reading: Reading) -> Cells:
    """Less a rule or a row of units under the header, and less the headers of files that were joined."""
    if len(body) > 1 and all(map(_UNIT.fullmatch, row := body.row(0))):
        words = [cell for cell in row if any(map(str.isalpha, cell))]
        if _filled(row) > 1 and not _recurs(words, body[1:]):
            reading.notes.append(f"The row under the header ({quoted(row)}) is no data and was skipped.")
            body = body[1:]
    again = body.find_rows(header)
    if len(again):
        reading.notes.append(f"The header stands again on {counted(len(again), 'row')}, skipped as such.")
        return body[np.delete(np.arange(len(body)), again)]
    return body
