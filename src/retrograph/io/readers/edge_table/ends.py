"""Which columns of a table hold the ends of the edges.

The rule: the two ends share names, and a column of dates, of counts or of a few categories is no end.
A header that names both ends is believed. Otherwise the pair that shares names is taken, and where several or
none do, the table is refused.
"""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from retrograph.core.errors import InputError
from retrograph.io.context import INTEGER, Reading, quoted
from retrograph.io.options import listed
from retrograph.io.readers.edge_table.contents import LINKED, Columns, Pair
from retrograph.io.tabular import names, roles
from retrograph.io.tabular.kinds import kind_columns, kind_of
from retrograph.io.tabular.table import Table

_ROW_ID = re.compile(r"|(edge|link|row|interaction)?(id|no|number|index|key)|edge|link")


def given_ends(table: Table, reading: Reading) -> tuple[int, ...]:
    """Those of --columns, or none. Of more than two, the first is joined to each of the others."""
    if table.width < 2:
        raise reading.error(
            "there is only one column, and an edge has two ends. Give a table with two columns of nodes, "
            "or name what separates them with --delimiter.",
            table.lines[0] if len(table.lines) else None,
        )
    wanted: Sequence[Any] = listed(reading.options.get("columns"))
    found = tuple(find_column(str(name), table, reading) for name in wanted)
    if not reading.leaves_open("columns") and (len(found) < 2 or len(set(found)) < len(found)):
        raise reading.error(
            f"--columns is {quoted(wanted)}. Give two different columns, as in --columns from,to."
        )
    return found


def find_column(name: str, table: Table, reading: Reading) -> int:
    header = table.header or ()
    for spell in (str, str.casefold):
        if spell(name) in (spelt := [spell(cell) for cell in header]):
            return spelt.index(spell(name))
    if INTEGER.fullmatch(name) and 0 <= int(name) - 1 - table.skipped < table.width:
        return int(name) - 1 - table.skipped
    choices = f"a name ({quoted(header, 12)}) or " if header else "--header if the first row has names, or "
    raise reading.error(
        f"there is no column {name!r}. Give {choices}a number from {table.skipped + 1} to "
        f"{table.skipped + table.width}."
    )


def choose_ends(columns: Columns, reading: Reading) -> Pair:
    header = columns.table.header or ()
    named = names.end_candidates(header)
    if reading.two_mode:
        return _groups_and_members(columns, named, reading)
    if columns.table.width == 2 and (named or not any(map(names.is_time, header))):
        return named[0] if named else (0, 1)
    named += [pair for pair in roles.pairs_in_time(header) if pair not in named and pair[::-1] not in named]
    if possible := [pair for pair in named if all(map(columns.may_be_end, pair))]:
        pair = possible[0] if len(possible) == 1 else next(filter(columns.shared, possible), possible[0])
        return _by_role(pair, columns, reading) if any(roles.is_subject(header[i]) for i in pair) else pair
    exact = named and {header[i].lower() for i in named[0]} == {"source", "target"}
    if exact and not columns.links():
        return named[0]
    return _by_cells(columns, reading)


def _groups_and_members(columns: Columns, named: list[Pair], reading: Reading) -> Pair:
    """The two share no names, so only the header or their place can tell. The groups stand first."""
    if kinds := kind_columns(columns.header):
        return min(kinds), max(kinds)
    if named or columns.table.width == 2:
        return named[0] if named else (0, 1)
    if len(columns.open) < 2:
        raise reading.error(
            f"it is unclear which columns hold the groups and their members ({quoted(columns.names, 12)}). "
            "Name the two with --columns."
        )
    group, *others = columns.open
    return group, next((i for i in others if kind_of(columns.header[i]) == "member"), others[0])


def _by_role(pair: Pair, columns: Columns, reading: Reading) -> Pair:
    """The header names a role beside an id. But `id` may just number the rows, and `source` be a setting."""
    key, role = pair if roles.is_subject(columns.header[pair[0]]) else pair[::-1]
    keys = [i for i in columns.open if i == key or (i != role and columns[i].is_distinct)]
    best = max(keys, key=lambda i: (columns.shared((role, i)), i == key))
    if best != key and columns.shared((role, best)) >= LINKED * len(columns[role].values):
        return _doubted(
            (role, best) if roles.is_forebear(columns.header[role]) else (best, role), columns, reading
        )
    if columns[role].values & columns[key].values or columns[role].unprefixed & columns[key].values:
        return pair
    links = [(i, key) for i in columns.open if i not in pair and columns.names_nodes_of(i, key)]
    if len(links) == 1:
        return _doubted(links[0], columns, reading)
    setting = columns[role].is_categories and "source" in names.words(columns.header[role])
    if links or setting or (columns[role].is_numbers and not columns[key].is_numbers):
        raise _unclear([*links, pair], columns, reading)
    return pair


def _by_cells(columns: Columns, reading: Reading) -> Pair:
    """The first two columns that may hold nodes, unless the cells speak for two others."""
    possible, header = columns.open, columns.table.header
    if len(possible) < 2:
        if not header:
            return 0, 1
        raise reading.error(
            f"the columns ({quoted(header, 12)}) do not look like two ends of an edge. "
            "Name the two with --columns; a table of dates goes with --known."
        )
    first = possible[0], possible[1]
    usual = all(names.is_data(columns.header[i]) for i in range(first[1]) if i != first[0])
    name = columns.header[first[0]]
    keyed = header and (_ROW_ID.fullmatch(names.squeezed(name)) or roles.is_case(name))
    keyed = keyed and columns[first[0]].is_distinct
    few = header and all(columns[i].is_categories for i in first)
    if (len(possible) == 2 and usual) or (columns.shared(first) and not keyed and not few):
        return first if usual else _doubted(first, columns, reading)
    links = columns.links()
    if keyed and possible[2:] and _is_numbered_edge(first[0], (possible[1], possible[2]), columns):
        links = [(possible[1], possible[2])]
    if not links:
        if header and columns.look_like_nodes(first) and possible[2:]:
            varied = [i for i in possible if not (columns[i].is_categories or columns.seems_no_end(i))]
            raise _unclear([*combinations(varied[:3], 2), first], columns, reading)
        return first
    best, *rest = links
    rivals = [pair for pair in rest if _rivals(pair, best, columns)]
    if header and rivals and (best != first or keyed):
        raise _unclear([best, *rivals], columns, reading)
    sure = best == first and not (keyed and columns.are_numbers(best))
    return best if sure else _doubted(best, columns, reading)


def _is_numbered_edge(key: int, pair: Pair, columns: Columns) -> bool:
    """Numbers of rows coincide with those of nodes. An edge has both ends, where a case may lack a link."""
    filled = all(len(columns[i].cells) >= 0.8 * len(columns[key].cells) for i in pair)
    to_key = any(columns.names_nodes_of(i, key) for i in pair)
    return filled and not to_key and columns.linkage(pair) >= LINKED and not columns[pair[0]].is_categories


def _rivals(pair: Pair, best: Pair, columns: Columns) -> bool:
    renamed = not set(pair) & set(best) and columns.shared(pair) == columns.shared(best)
    alike = columns.are_numbers(pair) == columns.are_numbers(best)
    return alike and not renamed and 2 * columns.shared(pair) >= columns.shared(best) + 1


def _doubted(pair: Pair, columns: Columns, reading: Reading) -> Pair:
    a, b = (columns.names[i] for i in pair)
    reading.warnings.append(
        f"The columns {a!r} and {b!r} were taken for the ends, as the same names occur in both; "
        "if the ends are elsewhere, give --columns."
    )
    return pair


def _unclear(pairs: list[Pair], columns: Columns, reading: Reading) -> InputError:
    options = [columns.option(pair) for pair in dict.fromkeys(pairs)]
    return reading.error(
        f"no two of the columns ({quoted(columns.names, 12)}) are clearly the ends of the edges. "
        f"Name them; the likeliest are {' or '.join(options[:3])}."
    )
