"""The rows of a table as edges."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from retrograph.core.graph import degrees
from retrograph.io.attributes import LazyColumns, objects
from retrograph.io.context import Reading, quoted
from retrograph.io.files import limits
from retrograph.io.labels import distinct
from retrograph.io.readers.bibliography.network import read_records, records_of
from retrograph.io.readers.draft import Draft, relabelled
from retrograph.io.readers.edge_table.arcs import with_declared_arcs, with_roles
from retrograph.io.readers.edge_table.contents import Columns, Pair
from retrograph.io.readers.edge_table.doubts import warn_of_ends
from retrograph.io.readers.edge_table.ends import choose_ends, given_ends
from retrograph.io.readers.edge_table.exports import (
    joined_ends,
    split_joined_ends,
    with_braced_attributes,
    without_skipped,
)
from retrograph.io.readers.edge_table.identity import with_ids, with_one_type, without_points
from retrograph.io.readers.edge_table.line_list import (
    case_end,
    subject_end,
    unnamed_case_end,
    with_one_kind_of_id,
    without_placeholders,
)
from retrograph.io.readers.edge_table.netzschleuder import with_node_table
from retrograph.io.readers.edge_table.pedigree import PLINK, find_pedigree, with_parents_settled
from retrograph.io.readers.edge_table.several_ids import split_ids
from retrograph.io.readers.matrix import bipartite
from retrograph.io.readers.matrix_shape import TOTAL
from retrograph.io.tabular.binary import cell_text
from retrograph.io.tabular.cells import Cells
from retrograph.io.tabular.header import warn_of_guess
from retrograph.io.tabular.names import end_columns
from retrograph.io.tabular.table import Table, from_cells, from_frame

_HEADER_EDGES = 10
"""From this many edges on, a first row of two words that touch nothing is likelier a header than an edge."""
_OWN_COLUMNS = frozenset({"source", "target", "component", "sd"})
"""Those of a table that we wrote, whose labels are exact."""


def read_cells(cells: Cells, reading: Reading) -> Draft:
    """The edges of a text or a sheet."""
    remarks = len(reading.notes), len(reading.warnings)
    table = from_cells(cells, reading)
    draft = with_braced_attributes(read_edges(table, reading, cells), cells)
    if draft.own_labels:
        return draft
    if table.header is None and reading.leaves_open("header"):
        first = cells[cells.lines == table.lines[0]].row(0)
        if _first_row_is_header(draft, first, reading):
            del reading.notes[remarks[0] :], reading.warnings[remarks[1] :]
            warn_of_guess(first, reading)
            return read_cells(cells, replace(reading, options=reading.options | {"header": True}))
    _warn_of_total(draft, reading)
    if cells.delimiter and not end_columns(table.header or ()):
        _doubt_cut_names(draft, cells.delimiter, reading)
    if cells.comments is not None and re.match(r"%\s*bip\b", cells.comments.row(0)[0]):  # KONECT
        return bipartite(draft, reading)
    return with_node_table(draft, reading) if reading.beside else draft


def read_plink(cells: Cells, reading: Reading) -> Draft:
    table = from_cells(cells, replace(reading, options=reading.options | {"header": False}))
    header = PLINK[: table.width]  # any further columns are genotypes
    reading.notes.append(f"The columns were taken for those of a PLINK pedigree: {quoted(header)}.")
    return read_edges(replace(table, header=header, width=len(header)), reading)


def read_edges(table: Table, reading: Reading, cells: Cells | None = None, exact: bool = False) -> Draft:
    """`cells` are those that the table was made of. Labels that are `exact` are never taken apart unasked."""
    limits.check_edges(reading.name, len(table.lines))
    if (records := records_of(table, reading)) is not None:
        return read_records(records, reading)
    if (joined := joined_ends(table, reading)) is not None:
        return with_declared_arcs(_with_columns(split_joined_ends(table, joined, reading), table, ()), cells)
    columns, given = Columns(table, reading), given_ends(table, reading)
    pedigree = None if reading.two_mode else find_pedigree(columns, given)
    ends = given or (pedigree and pedigree[:3]) or choose_ends(columns, reading)
    pair, draft = (ends[0], ends[1]), _joined(table, ends)
    _tell_ends(table, ends, draft, reading)
    if not (exact or (pedigree and len(ends) == 3)):
        warn_of_ends(ends, columns, reading)
    _warn_of_header_as_nodes(table, pair, draft, reading)
    if not (exact or reading.two_mode):
        draft = with_one_type(without_points(draft, reading), reading)
    headings = tuple(table.header[i] if table.header else "" for i in pair)
    draft = with_ids(draft, table, pair) if len(ends) == 2 else draft
    draft = replace(without_skipped(draft, table, reading), headings=headings)
    if reading.two_mode:
        return split_ids(draft, reading)
    rows = draft.ends[:: len(ends) - 1]
    if pedigree:
        draft = replace(draft, case_end=pair.index(pedigree.child), several_parents="all")
    elif table.header:
        draft = replace(draft, case_end=case_end(rows, headings, not reading.leaves_open("by")))
    elif not exact:
        draft = replace(draft, case_end=unnamed_case_end(draft))
    draft, subject = with_one_kind_of_id(draft, reading), subject_end(rows, headings)
    if not (exact or _OWN_COLUMNS.issubset(table.header or ())) or not reading.leaves_open("split"):
        draft = split_ids(draft, reading, subject)
    draft = without_placeholders(draft, headings, reading)
    if pedigree:
        draft = with_parents_settled(draft, pedigree, columns, reading)
    lists = subject if len(draft.ends) > len(rows) else None
    return with_declared_arcs(with_roles(draft, pair[0] > pair[1] and not given, lists, reading), cells)


def _joined(table: Table, ends: tuple[int, ...]) -> Draft:
    """An edge from the first of these columns to each of the others."""
    parts = [Draft(*table.factorize(ends[0], other)) for other in ends[1:]]
    draft = _with_columns(parts[0], table, ends)
    if len(parts) == 1:
        return draft
    shifts = np.cumsum([0, *(len(part.labels) for part in parts)])
    pairs = [
        np.where(part.ends < 0, -1, part.ends + shift) for part, shift in zip(parts, shifts, strict=False)
    ]
    draft = draft.take(np.repeat(np.arange(len(draft.ends)), len(parts)))
    draft = replace(draft, ends=np.stack(pairs, axis=1).reshape(-1, 2))
    return relabelled(draft, np.concatenate([part.labels for part in parts]))


def _with_columns(draft: Draft, table: Table, ends: tuple[int, ...]) -> Draft:
    others = {name: i for i, name in enumerate(distinct(table.column_names)) if i not in ends}
    return replace(
        draft,
        edge_data=LazyColumns({name: partial(table.column, i) for name, i in others.items()}),
        column_numbers={str(table.skipped + i + 1): name for name, i in others.items()},
        lines=table.lines,
        shared_labels=False,
    )


def _tell_ends(table: Table, ends: tuple[int, ...], draft: Draft, reading: Reading) -> None:
    if not draft.edge_data and len(ends) == 2:
        return
    (first, *own), rest = (
        [name if table.header else int(name) for name in names]
        for names in ([table.column_names[i] for i in ends], draft.edge_data)
    )
    unused = f"column {rest[0]!r} does" if len(rest) == 1 else f"the other {len(rest)} do"
    others = f"; {unused} not shape the network" if rest and reading.leaves_open("weight", "by") else ""
    if len(own) == 1:
        reading.notes.append(f"Columns {first!r} and {own[0]!r} are the ends{others}.")
    else:
        reading.notes.append(f"Column {first!r} is joined to each of {quoted(own)}{others}.")


def _warn_of_header_as_nodes(table: Table, pair: Pair, draft: Draft, reading: Reading) -> None:
    """A network of words, or of a flow, may begin with the edge parent–child or source–sink."""
    if table.header and table.unit == "line" and reading.leaves_open("header"):
        names = [table.header[i] for i in pair]
        if set(names) <= set(draft.labels[:10_000]):
            warn_of_guess(names, reading)


def read_typed(frame: pd.DataFrame, reading: Reading) -> Draft:
    """A file with typed cells, in which the number 7 and the text 7 are one node."""
    draft = read_edges(from_frame(frame, reading), reading)
    return (
        draft
        if draft.shared_labels or draft.own_labels
        else relabelled(draft, objects(map(cell_text, draft.labels)))
    )


def _doubt_cut_names(draft: Draft, delimiter: str, reading: Reading) -> None:
    """Rows such as (1, 2) and 'a b' 'c d' split into pieces that nobody meant as names."""
    rows = [draft.labels[ends[ends >= 0]].tolist() for ends in draft.ends[:20]]
    cut = [row for row in rows if any(map(_is_cut, row))]
    if len(cut) <= 0.8 * len(rows):
        return
    fault = f"at {delimiter!r}, the names have unmatched brackets or quotes ({quoted(cut[0])})"
    if not reading.leaves_open("delimiter", "columns"):
        reading.warnings.append(f"Split {fault}; if they were cut, put them in double quotes.")
        return
    raise reading.error(
        f"split {fault}. Put names in double quotes, or give --delimiter; for a tree, give --format newick.",
        None if draft.lines is None else draft.lines[0],
    )


def _is_cut(name: str) -> bool:
    unmatched = any(name.count(opening) != name.count(closing) for opening, closing in ("()", "[]", "{}"))
    return unmatched or (name.startswith("'") and not name.endswith("'"))


def _warn_of_total(draft: Draft, reading: Reading) -> None:
    if not len(draft.ends):
        return
    last = draft.ends[-1]
    if last.min() >= 0 and TOTAL.fullmatch(str(draft.labels[last[0]])) and (draft.ends == last[0]).sum() == 1:
        reading.warnings.append(
            f"The last row starts with {draft.labels[last[0]]!r} and was read as an edge; if it is a sum, "
            "delete it."
        )


def _first_row_is_header(draft: Draft, row: list[str], reading: Reading) -> bool:
    """Judge a first row that nothing else marks as a header by whether its edge alone stands apart."""
    if len(draft.ends) < 3:
        return False
    nodes, edges = len(draft.labels), len(draft.ends) - 1
    if edges > 2 and row in [[str(nodes - k), str(edges)] for k in range(3)]:
        reading.warnings.append(
            f"The first row ({quoted(row)}) was read as an edge; if it counts the nodes and edges, "
            "give --header."
        )
    if any(cell[:1].isdigit() for cell in row) or draft.ends[0].min() < 0:
        return False
    ends = draft.ends[draft.ends.min(axis=1) >= 0]
    alone = (degrees(ends, len(draft.labels))[ends] == 1).all(axis=1)
    if not alone[0] or alone.sum() > 1 + len(ends) // 10:
        return False
    wordy = all(re.fullmatch(r"\D{3,}", cell) and not cell.isupper() for cell in row[:2])
    if alone.sum() == 1 and len(ends) > _HEADER_EDGES and wordy and not re.search(r"\d", "".join(row)):
        return True
    reading.warnings.append(
        f"The first row ({quoted(row)}) was read as an edge, though it touches no other; if it is a header, "
        "give --header."
    )
    return False
