"""Rows that name a node and then its neighbours: adjacency lists and Cytoscape's SIF."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from retrograph.io.attributes import LazyColumns
from retrograph.io.context import Reading, quoted
from retrograph.io.readers.draft import Draft
from retrograph.io.readers.edge_table.several_ids import split_ids
from retrograph.io.tabular import names
from retrograph.io.tabular.cells import Cells, split, tell_comments
from retrograph.io.tabular.delimiter import split_table

_INTERACTIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}
"""The kinds of interaction that Cytoscape's manual lists."""
_SEPARATORS = [
    *((after, between) for after in (r":(?= |\t|$)", r"[-=]>") for between in ",; "),
    *((mark, mark) for mark in "\t;, |:"),
    *((after, between) for after in ("\t", " ", ";", ",", ":") for between in ",;| " if after != between),
]
"""A pattern for what follows a row's node, and the character between its neighbours; the likelier first."""
_SAMPLE_BYTES, _SAMPLE_ROWS = 1 << 17, 1000


def is_sif(cells: Cells) -> bool:
    kinds = {row[1] for row in cells[:200].rows() if len(row) > 1}
    return cells.delimiter in " \t" and bool(kinds) and kinds <= _INTERACTIONS and cells.widths.max() > 2


def split_lists(data: bytes, format: str, reading: Reading) -> Cells:
    """In SIF, names may hold spaces if the file has tabs."""
    if reading.options.get("delimiter"):
        return split_table(data, reading)
    if format == "sif":
        return split(data, "\t" if b"\t" in data else " ", reading)
    sample = data[: data.find(b"\n", _SAMPLE_BYTES) + 1 or None].decode()
    lines = [line.strip() for line in sample.split("\n") if line.strip()[:1] not in ("", "#", "%")]
    after, between = max(_SEPARATORS, key=lambda marks: _fit(lines, *marks))
    if after != between:
        data = re.sub(rf"(?m)^([ \t]*[^#%\s].*?){after}", rf"\1{between}", data.decode()).encode()
    if between != " ":
        reading.notes.append(f"Neighbours were split at {between!r}; --delimiter names another character.")
    return split(data, between, reading)


def _fit(lines: list[str], after: str, between: str) -> tuple[int, int]:
    """How many names both lead a row and follow in one, and how many rows are split at all."""
    if after != between:
        if 2 * sum(bool(re.search(after, line)) for line in lines) <= len(lines):
            return -1, 0
        lines = [re.sub(after, between, line, count=1) for line in lines]
    rows = [[cell.strip(' \t"') for cell in line.split(between.strip(" ") or None)] for line in lines]
    heads = {row[0] for row in rows if row} - {""}
    linked = heads.intersection(cell for row in rows for cell in row[1:])
    return len(linked), sum(len(row) > 1 for row in rows)


def read_sif(cells: Cells, reading: Reading) -> Draft:
    tell_comments(cells, reading)
    if len(cells) and cells.widths[0] > 2 and _is_sif_header(cells.row(0)):
        reading.notes.append(f"The first row ({quoted(cells.row(0))}) is a header.")
        cells = replace(cells[1:], widths=np.minimum(cells.widths[1:], 3))
    for line, row in zip(cells.lines[cells.widths == 2], cells[cells.widths == 2].rows(), strict=True):
        if row[1]:
            raise reading.error(
                f"{quoted(row)} has no target: a SIF row is a source, a kind of interaction and targets. "
                "For a plain list of edges, give --format table.",
                line,
            )
    for line, (name,) in zip(cells.lines[cells.widths == 1], cells[cells.widths == 1].rows(), strict=True):
        if _INTERACTIONS.intersection(name.split()[1:2]):
            raise reading.error(
                "this row has spaces where others have tabs. Use one of them throughout.", line
            )
    draft = _neighbours(cells, 2)
    rows = np.searchsorted(cells.lines, np.asarray(draft.lines))
    return replace(draft, edge_data=LazyColumns({"interaction": lambda: cells.column(1)[rows]}))


def _is_sif_header(row: list[str]) -> bool:
    from_names = names.end_columns(row[:3]) == (0, 2) or row[0].upper() == "PARTICIPANT_A"
    return from_names and names.is_data(row[1])


def read_adjacency_list(cells: Cells, reading: Reading) -> Draft:
    tell_comments(cells, reading)
    top = cells.row(0) if len(cells) else []
    named = len(top) > 1 and names.is_known(top[0]) and not any(map(cells[1:].holds, top))
    if reading.options.get("header") or (named and reading.leaves_open("header")):
        reading.notes.append(f"The first row ({quoted(top)}) is a header.")
        cells = cells[1:]
    _warn_of_table(cells, reading)
    return split_ids(_neighbours(cells, 1), reading)


def _warn_of_table(cells: Cells, reading: Reading) -> None:
    """In a list of neighbours each node leads one row, the rows differ in length, and names recur."""
    rows = list(cells[:_SAMPLE_ROWS].rows())
    heads, usual = {row[0] for row in rows}, max(Counter(map(len, rows)).values(), default=0)
    others = [cell for row in rows for cell in row[1:] if cell]
    fractions = sum(bool(re.fullmatch(r"-?\d*\.\d+", cell)) for cell in others)
    tabular = len(heads) < len(rows) or len(rows) > usual >= 0.75 * len(rows) or 0 < fractions < len(others)
    tabular |= len(rows) > 2 and len({tuple(row[1:2]) for row in rows}) == 1
    if tabular and cells.widths.max() > 2 and reading.options.get("format") == "adjlist":
        reading.warnings.append(
            "The rows look like those of a table, whose further columns and names with spaces have made "
            "nodes; if so, put such names in quotes and leave out --format."
        )


def _neighbours(cells: Cells, skip: int) -> Draft:
    """An edge from each row's first cell to every cell from column `skip` on."""
    row = np.repeat(np.arange(len(cells), dtype=np.int32), cells.widths)
    column = np.arange(len(row)) - (np.cumsum(cells.widths) - cells.widths)[row]
    named = (column == 0) | (column >= skip)
    codes = (cells.first[row] + column)[named].astype(np.int32)
    labels = cells.intern(codes)
    row, column = row[named], column[named]
    target = (column > 0) & (codes >= 0)
    ends = np.column_stack([codes[column == 0][row[target]], codes[target]])
    return Draft(ends, labels, lines=cells.lines[row[target]], shared_labels=False, may_be_arcs=True)
