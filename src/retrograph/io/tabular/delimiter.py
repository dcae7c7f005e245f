"""Which character separates the cells of a text."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from retrograph.core.errors import InputError
from retrograph.io.context import NUMBER, Reading
from retrograph.io.tabular import names
from retrograph.io.tabular.cells import Cells, split
from retrograph.io.tabular.exports import export_of

Rows = Sequence[Sequence[str]]

_CANDIDATES = "\t;,| "
"""In order of preference: the rarer a character is within names, the earlier."""
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_EXCEL_HINT = re.compile(rb'"?sep=([\t -~])"?[\t,; ]*\n', re.IGNORECASE)
_COMMENTS = re.compile(rb"(?:[ \t]*(?:[#%].*)?\n){0,10000}")
_TUPLE = re.compile(rb"(?<![^\s,;])\((?:[^()\n]|\([^()\n]*+\))*+\)(?![^\s,;])")
_TUPLES = re.compile(
    rb"(?:#.*\n|[\w ,;]{0,80}[a-z]\n|\n){0,20}(?=.{0,200}\([^()\n]*,)(?:%s[ ,;]+[^\s,;]|\w+[ ,;]+%s)"
    % (_TUPLE.pattern, _TUPLE.pattern)
)
"""NetworkX writes a node that is a tuple as (0, 1), without quotes."""
_SAMPLE_BYTES = 1 << 16
_SAMPLE_ROWS = 200
TITLE_ROWS = 20
"""How far down a header may stand."""


def split_table(data: bytes, reading: Reading) -> Cells:
    given = reading.options.get("delimiter")
    if hint := _EXCEL_HINT.match(data):
        given, data = given or hint[1].decode(), data[hint.end() - 1 :]
    if _TUPLES.match(data) and b'"' not in data:
        data = _TUPLE.sub(rb'"\g<0>"', data)
    if given is None:
        cells = split(data, _detect(data, reading), reading)
        return split_column(cells, reading) if data.lstrip().startswith(b'"') else cells
    delimiter = _NAMED.get(given.lower(), given)
    if not re.fullmatch(r"[\t !#-~]", delimiter):
        raise InputError(
            f"delimiter is {given!r}: give one plain character other than a quote, or tab or space."
        )
    return split(data, delimiter, reading)


def split_column(cells: Cells, reading: Reading) -> Cells:
    """A spreadsheet that expects another delimiter holds each line of a CSV file in one cell."""
    if not len(cells) or cells.widths.max() > 1 or not re.search(r"[,;\t]", cells.row(-1)[0]):
        return cells
    reading.notes.append("Each row is one cell, which was split like a line of a CSV file.")
    gaps = np.diff(cells.lines, prepend=0).tolist()
    data = "".join("\n" * gap + line for gap, line in zip(gaps, cells.column(0), strict=True))[1:].encode()
    return split(data, _detect(data, reading), reading)


def _detect(data: bytes, reading: Reading) -> str:
    skipped = _COMMENTS.match(data) if reading.options.get("comments") is not False else None
    begin = skipped.end() if skipped else 0
    top = data[begin : data.find(b"\n", begin)][:_SAMPLE_BYTES].decode(errors="ignore")
    if known := next((c for c in _CANDIDATES[:3] if export_of(top.split(c))), None):
        return known
    sample = data[begin : data.find(b"\n", begin + _SAMPLE_BYTES) + 1 or None]
    sample = b"\n".join(re.sub(rb"\n\n+", b"\n", sample).split(b"\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS])
    present = [c for c in _CANDIDATES if c.encode() in sample]
    if present in ([], [" "]):
        return " "
    tried = {c: _sample_rows(sample, c, reading) for c in dict.fromkeys([*present, " "])}
    fitting = [c for c, rows in tried.items() if _splits_most(rows)]
    fitting = [c for c in fitting if not _cuts_names(tried[c])] or fitting
    if reading.two_mode:  # a cell may list members, with a mark that would split most rows too
        even = [c for c in fitting if len(set(map(len, tried[c]))) == 1]
        marks = reading.options.get("split") or ""
        fitting = (
            [c for c in even if c not in marks] or even or [c for c in fitting if c not in marks] or fitting
        )
    for c in fitting:
        if any(
            names.is_header(row, letters=c != " ")
            for row in tried[c][:TITLE_ROWS]
            if c != " " or _is_plain(row)
        ):
            return c
    if " " in fitting and _spaces_come_first(tried[" "], fitting[0]):
        return " "
    linked = [c for c in fitting if _links_rows(tried[c])]
    return (linked or fitting or present)[0]


def _sample_rows(sample: bytes, delimiter: str, reading: Reading) -> Rows:
    for ending in (b"\n", b'"\n'):  # the sample may stop inside a quoted cell
        try:
            return list(split(sample + ending, delimiter, reading).rows())
        except InputError:
            continue
    return []


def _splits_most(rows: Rows) -> bool:
    """Titles above the first row that splits do not count against it, if they are few."""
    splits = [len(row) > 1 for row in rows]
    if not any(splits):
        return False
    titles = splits.index(True)
    return titles <= min(TITLE_ROWS, 2 * sum(splits)) and sum(splits) >= 0.7 * (len(rows) - titles)


def _cuts_names(rows: Rows) -> bool:
    """Whether the first cells have tabs or odd quotes in them, as when Doe, J. is split at its comma."""
    cut = sum(any("\t" in cell or cell.count('"') % 2 for cell in row[:2]) for row in rows)
    return cut > 0.7 * len(rows)


def _is_plain(row: Sequence[str]) -> bool:
    return not any(c in cell for cell in row for c in ",;|")


def _spaces_come_first(rows: Rows, rival: str) -> bool:
    """For `a b 0,5` and `a b {'w': 1, 't': 2}`, which commas would split as well."""
    if rival == "\t":
        return False
    body = rows[len(rows) > 2 :]
    tails = [row[2] if len(row) > 2 and _is_plain(row[:2]) else "" for row in body]
    return all(re.fullmatch(r"\{.*|-?\d+(,\d+)?", tail) for tail in tails)


def _links_rows(rows: Rows) -> bool:
    """Whether the rows are alike in width, with names that recur between the first two columns."""
    ((_, alike),) = Counter(map(len, rows)).most_common(1)
    pairs = [row[:2] for row in rows if len(row) > 1]
    sources, targets = {a for a, _ in pairs}, {b for _, b in pairs}
    recurring = sum(a in targets or b in sources for a, b in pairs)
    numbers = all(NUMBER.fullmatch(cell) for pair in pairs[1:] for cell in pair)
    return alike >= 0.7 * len(rows) and (recurring >= 0.2 * len(rows) or (numbers and len(pairs) > 1))
