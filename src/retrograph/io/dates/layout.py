"""Which columns of a table of dates hold the node or the edge, its group, and the time."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from retrograph.core.errors import InputError
from retrograph.io.context import quoted
from retrograph.io.dates.cell import is_missing
from retrograph.io.dates.headings import bounds_of, named_column, only_one, positions, time_by_name
from retrograph.io.dates.matching import Names
from retrograph.io.dates.ranges import is_time
from retrograph.io.tabular.kinds import kind_of
from retrograph.io.tabular.names import squeezed
from retrograph.io.tabular.opening import Table

_NEVER_TIMES = ("weight", "id", "score", "type", "age")
_NODE_NAMES = str.split("node vertex strain name id label taxon tip case sample accession")
_CASE_NAMES = ("case", "caseid", "id", "patient", "patientid", "node", "nodeid", "name", "infectee")
_SAMPLE = 200
_MOST_TRIED = 12


class Layout(NamedTuple):
    """Positions of columns."""

    keys: list[int]
    """One column of labels for nodes, two for edges."""
    time: int
    group: int | None


def header_of(table: Table) -> Sequence[str]:
    return table.header or [str(i + 1) for i in range(table.width)]


def find_columns(table: Table, names: Names, column: str | None, by: str | None) -> Layout:
    if table.width < 2:
        raise InputError(f"{table.name} has one column: give `node,time` or `source,target,time`.")
    header = header_of(table)
    group = None if by is None else named_column(header, by)
    unused = ["" if i == group else name for i, name in enumerate(header)]
    time = time_by_name(unused, table.name) if column is None else named_column(header, column)
    if time is None and column is not None:
        raise InputError(f"{table.name} has no column {column!r}: choose one of {quoted(header, 12)}.")
    taken = {group, time, *(() if time is None else bounds_of(header, time))}
    free = [i for i in range(table.width) if i not in taken]
    if not free:
        raise InputError(f"{table.name} has no column of names: give `node,time` or `source,target,time`.")
    keys = _key_columns(table, header, names, free)
    if time is None:
        others = [i for i in free if i not in keys and squeezed(header[i]) not in _NEVER_TIMES]
        if not others:
            raise InputError(
                f"{table.name} has no column of times: give `node,time` or `source,target,time`."
            )
        time = only_one([i for i in others if _may_hold_times(table, i)] or others, header, table.name)
    return Layout(keys, time, group)


def case_column(table: Table, layout: Layout) -> int | None:
    """The column of cases, if the table is a line list: a row a case, which also names its infector."""
    if len(layout.keys) < 2 or table.header is None:
        return None
    named = [i for i in positions(_CASE_NAMES, table.header) if i in layout.keys]
    if len(named) != 1:
        return None
    rows = pd.DataFrame({i: table.column(i) for i in (*named, layout.time, layout.group) if i is not None})
    dated_twice = rows.drop_duplicates().drop(columns=layout.time).duplicated().any()
    return None if dated_twice else named[0]


def _sample(table: Table, index: int) -> NDArray[Any]:
    return table.column(index)[:: max(1, len(table.lines) // _SAMPLE)]


def _may_hold_times(table: Table, index: int) -> bool:
    cells = {str(cell).strip() for cell in _sample(table, index) if not is_missing(cell)}
    return len(cells) > 1 and all(map(is_time, cells))


def _key_columns(table: Table, header: Sequence[str], names: Names, free: list[int]) -> list[int]:
    """Two columns whose rows are edges of the graph, or else one whose cells are its nodes."""
    if len(ends := positions(("source", "target"), header)) == 2:
        return ends
    if len(own := positions(("node", "component"), header)) == 2:  # its ranks may coincide with ids
        return own[:1]
    if len(free) == 1 or (table.header is None and table.width > 2):
        return free[:2]
    if names.two_mode:
        return _two_mode_keys(table, header, names, free)
    found = {i: names.find(_sample(table, i)) for i in free}
    labelled = [i for i in free if np.mean(found[i] >= 0) > 0.5]
    for i, j in itertools.combinations(labelled[:6], 2):
        if np.isin(names.of_pairs(found[i], found[j]), names.of_edge, kind="sort").mean() > 0.5:
            return [i, j]
    named = [i for i in positions(_NODE_NAMES, header) if i in free]
    if not named and len(labelled) > 1 and not positions(_CASE_NAMES, header):
        return labelled[:2]
    return [node_column(table, names, free)]


def _two_mode_keys(table: Table, header: Sequence[str], names: Names, free: list[int]) -> list[int]:
    """A column of groups and one of their members, in either order; or else one column of nodes."""
    groups, members = ({i: names.find(_sample(table, i), members=end) for i in free} for end in (False, True))
    for i, j in itertools.permutations(free[:_MOST_TRIED], 2):
        named = kind_of(header[i], names.headings) != "member"
        if named and np.isin(names.of_pairs(groups[i], members[j]), names.of_edge, kind="sort").mean() > 0.5:
            return [i, j]
    return [node_column(table, names, free)]


def member_rows(table: Table, key: int, names: Names) -> Any:
    """Which rows are of members, by a column `kind`, or else for all alike by the header of the `key`."""
    if not names.two_mode:
        return False
    if (column := kind_column(table, names)) is not None:
        codes, cells = pd.factorize(table.column(column))
        return np.array([kind_of(str(cell), names.headings) == "member" for cell in cells])[codes]
    return kind_of(header_of(table)[key], names.headings) == "member"


def kind_column(table: Table, names: Names) -> int | None:
    """The column `kind`, if it says of every row whether that is a group or a member."""
    column = named_column(header_of(table), "kind") if names.two_mode else None
    cells = () if column is None else set(map(str, table.column(column)))
    return column if all(kind_of(cell, names.headings) for cell in cells) else None


def node_column(table: Table, names: Names, free: list[int]) -> int:
    """The first that names at least half as many nodes as any, and by preference one whose header says so.

    A sheet may be mostly about other samples. Beside such a header, a column of few values holds classes.
    """
    header, counts = header_of(table), []
    of_groups = [i for i in free if names.two_mode and kind_of(header[i], names.headings) == "group"]
    named = [i for i in positions(_NODE_NAMES, header) if i in free]
    candidates = list(dict.fromkeys([*of_groups, *named, *free]))
    for i in candidates:
        codes = names.find(table.column(i), members=member_rows(table, i, names))
        count = len(np.unique(codes[codes >= 0]))
        of_classes = named and i not in (*of_groups, *named) and _repeats(table, i, named[0])
        counts.append(0 if of_classes else count)
        if 2 * counts[0] >= min(len(codes), len(names.of_node)):
            break
    return next(i for i, count in zip(candidates, counts, strict=False) if 2 * count >= max(counts))


def _repeats(table: Table, index: int, names: int) -> bool:
    """Whether the column has far fewer different values than that of the names, in the rows that it fills."""
    filled = [row for row in zip(*(map(str, table.column(i)) for i in (index, names)), strict=True) if row[0]]
    return 2 * len({value for value, _ in filled}) <= len({name for _, name in filled})
