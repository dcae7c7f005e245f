"""A table, a mapping or a dated network, as rows of labels and times."""

import io
import os
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from retrograph.core.errors import InputError
from retrograph.core.graph import Graph
from retrograph.io.attributes import LazyColumns, objects
from retrograph.io.context import Reading
from retrograph.io.dates.carried import own_times
from retrograph.io.dates.column import Axis, doubt_day_numbers, parse_times
from retrograph.io.dates.date_list import read_date_list
from retrograph.io.dates.headings import named_column, time_by_name, time_cells
from retrograph.io.dates.layout import case_column, find_columns, header_of, member_rows
from retrograph.io.dates.matching import Names
from retrograph.io.dates.numbers import Where
from retrograph.io.files.source import is_file, name_of, raw_bytes
from retrograph.io.readers.graph import read_graph
from retrograph.io.readers.hypergraphs import in_one_mode
from retrograph.io.tabular import roles
from retrograph.io.tabular.frames import as_frame, frame_of
from retrograph.io.tabular.names import end_columns, is_header
from retrograph.io.tabular.opening import Table, is_table, read_tables


class Rows(NamedTuple):
    name: str
    labels: list[NDArray[Any]]
    """One column for nodes, two for edges."""
    groups: NDArray[Any] | None
    axis: Axis
    where: Where
    columns: Mapping[str, NDArray[Any]] = {}
    """The table's other ones."""
    of_cases: bool = False
    """Whether its header says that each row is a case."""
    of_members: Any = False
    """Whether it says of all rows, or of each, that they are members of a two-mode graph."""


def read_rows(source: Any, graph: Graph, names: Names, column: str | None, cases: bool) -> Rows:
    """With `cases`, a row of a line list dates its case; without, the edge by which the case joined."""
    source = as_frame(source)
    if isinstance(source, Mapping) and _holds_columns(source, names):
        source = frame_of(source)
    if isinstance(source, Mapping | pd.Series):
        if column is not None:
            raise InputError(f"A mapping of times has no column {column!r}: leave the column's name out.")
        return _mapping_rows(source, graph, names)
    if isinstance(source, list | tuple | np.ndarray):
        source = pd.DataFrame(list(source), dtype=object)
    elif isinstance(source, pd.DataFrame):
        source = _with_index(source, names)
    source = rereadable(source)
    table = read_date_list(source, names) if is_file(source) else None
    if table is None and not is_table(source):
        return _graph_rows(source, column, graph.two_mode)
    return _table_rows(table or _with_times(read_tables(source), column), graph, names, column, cases)


def _holds_columns(source: Mapping[Any, Any], names: Names) -> bool:
    """Rather than the range of each node."""
    lists = all(isinstance(cells, list | tuple | np.ndarray | pd.Series) for cells in source.values())
    if not lists or len(source) < 2 or not all(isinstance(key, str) for key in source):
        return False
    lengths = set(map(len, source.values()))
    if len(lengths) > 1 or (names.find(objects(source)) >= 0).any():
        return False
    return lengths != {2} or is_header(list(source))


def _with_times(sheets: list[Table], column: str | None) -> Table:
    """Of a workbook's edges and its nodes, the first that names the times, or else has room for them."""
    for sheet in sheets:
        header = header_of(sheet)
        if len(sheets) == 1 or (
            (time_by_name(header, sheet.name) if column is None else named_column(header, column)) is not None
        ):
            return sheet
    return sheets[sheets[0].width == 2 and end_columns(header_of(sheets[0])) is not None]


def rereadable(source: Any) -> Any:
    if is_file(source) and source != "-" and (isinstance(source, io.IOBase) or not os.path.isfile(source)):
        return _Replayed(source)
    return source


class _Replayed(io.BytesIO):
    """A pipe or an open file, which starts again whenever it has been read to its end."""

    def __init__(self, source: Any) -> None:
        self.name = name_of(source)
        super().__init__(raw_bytes(source, Reading(self.name)))

    def read(self, size: int | None = -1) -> bytes:
        if not (chunk := super().read(size)):
            self.seek(0)
        return chunk


def _with_index(frame: pd.DataFrame, names: Names) -> pd.DataFrame:
    """Sample sheets in pandas and R often keep the names in their index."""
    index, headed = frame.index, all(isinstance(name, str) for name in frame.columns)
    if headed and index.nlevels == 1 and index.dtype.kind == "O" and (names.find(objects(index)) >= 0).any():
        return frame.reset_index(names="sample" if index.name is None else None, allow_duplicates=True)
    return frame


def _mapping_rows(source: Any, graph: Graph, names: Names) -> Rows:
    """Keys are nodes or pairs of nodes, after the name of their group where there are groups."""
    keys = objects(source.keys())
    labels, groups = [keys], None
    widths = {len(key) if isinstance(key, tuple) else 0 for key in keys}
    if widths in ({2}, {3}) and (names.find(keys) < 0).all():
        labels = [objects(part) for part in zip(*keys, strict=True)]
        if graph.groups is not None and (len(labels) == 3 or (names.find_groups(labels[0]) >= 0).all()):
            groups = labels.pop(0)
    cells = source.to_numpy() if isinstance(source, pd.Series) else list(source.values())
    return Rows("the times", labels[:2], groups, parse_times(cells, _entry), _entry)


def _entry(row: int) -> str:
    return f"the times, entry {row + 1}"


def _table_rows(table: Table, graph: Graph, names: Names, column: str | None, cases: bool) -> Rows:
    layout = find_columns(table, names, column, None if graph.groups is None else graph.groups.column)
    header = header_of(table)
    notes = [note for note in (*table.notes, *table.warnings) if f"Node data: {note}" not in graph.notes]
    case = case_column(table, layout) if cases and not graph.two_mode else None
    labels = [table.column(i) for i in (layout.keys if case is None else [case])]
    cells, origin = time_cells(header, table.column, layout.time)
    try:
        axis = parse_times(cells, table.where)
    except InputError:  # the rest of a sample sheet may help to read its dates, but must not hinder
        used = names.find(labels[0]) >= 0
        if len(labels) == 2 or used.all() or not used.any():
            raise
        other = ~used & np.array(["," not in str(label) for label in labels[0]])
        axis = parse_times(np.where(other, "", objects(cells)), table.where)
    notes += [*axis.notes, *doubt_day_numbers(axis, header[layout.time])]
    if table.width > len(labels) + 1 + (layout.group is not None):
        whose = "" if case is None else f", each for the {header[case]} of its row"
        notes.append(f"Took the times from column {origin}{whose}.")
    groups = None if layout.group is None else table.column(layout.group)
    others = {name: partial(table.column, i) for i, name in enumerate(header) if i not in layout.keys}
    of_cases = roles.is_case(header[layout.keys[0] if case is None else case])
    return Rows(
        table.name,
        labels,
        groups,
        axis._replace(notes=tuple(notes)),
        table.where,
        LazyColumns(others),
        of_cases,
        member_rows(table, layout.keys[0], names),
    )


def _graph_rows(source: Any, column: str | None, two_mode: bool) -> Rows:
    name = name_of(source) if is_file(source) else "the dated network"
    dated = read_graph(source, two_mode=two_mode or None)
    dated = dated if two_mode else in_one_mode(dated)
    times = own_times(dated, name, column)
    low, high = times.limits()
    by_node = not times.on_edges and (two_mode or len(set(dated.labels)) == dated.n_nodes)
    if not (by_node or times.on_edges):
        low = high = times.of_edges(dated)
    labels = [dated.labels] if by_node else list(dated.labels[dated.ends.T])
    axis = Axis(low, high, times.unit, times.notes)
    return Rows(name, labels, None, axis, lambda _: name, of_members=by_node and dated.is_member)
