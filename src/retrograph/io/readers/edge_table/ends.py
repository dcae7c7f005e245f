"""Which two columns of a table hold the ends of the edges."""

from collections.abc import Sequence
from typing import Any

from retrograph.io.context import INTEGER, Reading, quoted
from retrograph.io.options import listed
from retrograph.io.readers.edge_table.wide import Choice, Pair
from retrograph.io.tabular import names
from retrograph.io.tabular.kinds import kind_columns, kind_of
from retrograph.io.tabular.table import Table


def choose_ends(table: Table, reading: Reading) -> Pair:
    if table.width < 2:
        raise reading.error(
            "there is only one column, and an edge has two ends. Give a table with two columns of nodes, "
            "or name what separates them with --delimiter.",
            table.lines[0] if len(table.lines) else None,
        )
    if (given := reading.options.get("columns")) is not None:
        return _given(listed(given), table, reading)
    candidates = names.end_candidates(table.header or ())
    if reading.two_mode:
        return _groups_and_members(table, candidates, reading)
    if table.width == 2 and candidates:
        return candidates[0]
    choice = Choice(table, reading)
    return choice.by_names(candidates) or choice.by_contents()


def _groups_and_members(table: Table, candidates: list[Pair], reading: Reading) -> Pair:
    """The two share no names, so only the header or their place can tell. The groups stand first."""
    if named := kind_columns(table.header or ()):
        return min(named), max(named)
    if candidates or table.width == 2:
        return candidates[0] if candidates else (0, 1)
    choice = Choice(table, reading)
    possible = [i for i in choice.open if not choice.columns[i].is_dates]
    if len(possible) < 2:
        raise reading.error(
            f"it is unclear which columns hold the groups and their members ({quoted(choice.names, 12)}). "
            "Name the two with --columns."
        )
    return possible[0], next((i for i in possible[1:] if kind_of(choice.header[i]) == "member"), possible[1])


def _given(wanted: Sequence[Any], table: Table, reading: Reading) -> Pair:
    found = [find_column(str(name), table, reading) for name in wanted]
    if len(found) != 2 or found[0] == found[1]:
        raise reading.error(
            f"--columns is {quoted(wanted)}. Give two different columns, as in --columns from,to."
        )
    return found[0], found[1]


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
