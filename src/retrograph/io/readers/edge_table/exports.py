"""The habits of programs that export edge tables: Cytoscape, NodeXL and NetworkX."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from retrograph.core.graph import Mask
from retrograph.io.attributes import Attributes, LazyColumns, objects
from retrograph.io.context import Reading, counted, quoted
from retrograph.io.readers.draft import Draft
from retrograph.io.tabular import names
from retrograph.io.tabular.cells import Cells
from retrograph.io.tabular.table import Table, factorize_objects, sheet_of_nodes

_BETWEEN = re.compile(r" \([^()]*\) (?=\S)")
_BRACED = re.compile(r"""['"](\w+)['"]: ?['"]?([^,'"}]*)""")


def joined_ends(table: Table, reading: Reading) -> int | None:
    """The column in which Cytoscape names an edge `a (interacts with) b`, if no others hold the ends."""
    header = [name.strip().lower() for name in table.header or ()]
    if not reading.leaves_open("columns") or {"source", "target"} <= set(header):
        return None
    for column in (header.index(name) for name in ("shared name", "name") if name in header):
        cells = [str(cell) for cell in table.sample(column, 200) if str(cell)]
        marked = {"suid", "interaction", "shared interaction", "shared name"}.intersection(header)
        if (marked or table.width == 1) and sum(bool(_BETWEEN.search(cell)) for cell in cells) > len(
            cells
        ) / 2:
            return None if names.end_columns(header) else column
    return None


def split_joined_ends(table: Table, column: int, reading: Reading) -> Draft:
    """Names may hold brackets too, so the row's own interaction marks the middle where it is given."""
    header = [name.strip().lower() for name in table.header or ()]
    kinds = [
        table.column(header.index(name)) for name in ("shared interaction", "interaction") if name in header
    ]
    pairs = []
    for line, cell, *own in zip(table.lines, map(str, table.column(column)), *kinds, strict=True):
        splits = [*(cell.split(f" ({kind}) ") for kind in own), _BETWEEN.split(cell)]
        pair = next((parts for parts in splits if len(parts) == 2), None)
        if pair is None:
            raise reading.error(
                f"{quoted([cell])} does not name two ends as 'a (pp) b' does. Correct it, or export "
                "the network "
                "from Cytoscape as CX2, GraphML or SIF.",
                line,
            )
        pairs.append([part.strip() for part in pair])
    reading.notes.append(f"Both ends were read from the column {table.column_names[column]!r}.")
    ends, labels = factorize_objects(
        *(pd.Series(objects(side), dtype=object) for side in zip(*pairs, strict=True))
    )
    return Draft(ends, labels, may_be_arcs=True)


def without_skipped(draft: Draft, table: Table, reading: Reading) -> Draft:
    """NodeXL leaves a row out of the graph if its Visibility is Skip, and so the edges of such a vertex."""
    if "Vertex 1" not in (table.header or ()):
        return draft
    skip = _skipped(table)
    reading.count(int(skip.sum()), "row has", "rows have", "the Visibility Skip, and made no edge.")
    for sheet in sheet_of_nodes(reading):
        if "Vertex" in sheet.column_names:
            vertices = set(sheet.column(sheet.column_names.index("Vertex"))[_skipped(sheet)]) - {""}
            gone = np.array([*(label in vertices for label in draft.labels), False])[draft.ends].any(axis=1)
            rest = f"the Visibility Skip, which leaves out {counted(int(np.sum(gone & ~skip)), 'edge')}."
            reading.count(len(vertices), "vertex has", "vertices have", rest)
            skip |= gone
    return draft.take(np.flatnonzero(~skip)) if skip.any() else draft


def _skipped(table: Table) -> Mask:
    if "Visibility" not in table.column_names:
        return np.zeros(len(table.lines), bool)
    cells = table.column(table.column_names.index("Visibility"))
    return np.array([str(cell).lower() in ("skip", "skip (0)", "0", "0.0") for cell in cells], bool)


def with_braced_attributes(draft: Draft, cells: Cells) -> Draft:
    """NetworkX writes `a b {'weight': 2}`."""
    if draft.lines is None or not cells.delimiter or not "".join(cells.row(-1)[2:3]).startswith("{"):
        return draft
    body = cells[np.searchsorted(cells.lines, draft.lines)]
    found = Attributes()

    def column(name: str) -> np.ndarray:
        if not found.values:
            for index, row in enumerate(body.rows()):
                found.add(index, dict(_BRACED.findall(cells.delimiter.join(row[2:]))))
        return found.columns(len(body))[name]

    keys = [key for row in body[:1000].rows() for key, _ in _BRACED.findall(cells.delimiter.join(row[2:]))]
    return replace(
        draft, edge_data=LazyColumns({key: partial(column, key) for key in keys}), column_numbers={}
    )
