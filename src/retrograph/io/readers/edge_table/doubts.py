"""Warnings about the columns that became the ends. They hold for those of --columns too."""

from retrograph.io.context import INTEGER, Reading, quoted
from retrograph.io.readers.edge_table.contents import FEW_ROWS, LINKED, Columns
from retrograph.io.tabular import names, roles


def warn_of_ends(ends: tuple[int, ...], columns: Columns, reading: Reading) -> None:
    doubt = _no_end(ends, columns, reading)
    if not reading.two_mode:
        doubt = doubt or _unlinked(ends, columns, reading) or _likelier(ends, columns, reading)
        doubt = doubt or _left_out(ends, columns)
    if doubt:
        reading.warnings.append(doubt)


def _is_named(ends: tuple[int, ...], columns: Columns) -> bool:
    """Whether the header calls both columns ends."""
    header = [columns.header[i] for i in ends[:2]]
    named = names.end_candidates(header) or roles.direction(*header) != "none" or names.is_couple(header)
    return bool(named) and not any(map(roles.is_subject, header))


def _no_end(ends: tuple[int, ...], columns: Columns, reading: Reading) -> str | None:
    unsure = (
        columns.table.width > len(ends) and not _is_named(ends, columns) and len(columns.open) > len(ends)
    )
    unsure = unsure and not reading.two_mode and not columns.names_nodes_of(ends[1], ends[0])
    ticks = unsure and len(columns.table.lines) > 3 and all(columns[i].values <= {"0", "1"} for i in ends)
    for i in ends:
        if kind := columns.values_in(i) or "only 0 and 1" * ticks or (unsure and columns.seems_no_end(i)):
            return (
                f"Column {columns.names[i]!r} seems to hold {kind}, and was read as an end; if the ends are "
                "elsewhere, give --columns."
            )
    return None


def _unlinked(ends: tuple[int, ...], columns: Columns, reading: Reading) -> str | None:
    pair, header = (ends[0], ends[1]), [columns.header[i] for i in ends[:2]]
    if not columns.table.header or len(columns.table.lines) <= FEW_ROWS or _is_named(ends, columns):
        return None
    key, other = pair[::-1] if roles.is_subject(header[1]) else pair
    a, b, has_role = columns[key], columns[other], roles.direction(*header) != "none"
    listed = roles.is_subject(columns.header[key]) and a.is_distinct and len(b.cells) == len(a.cells)
    classes = b.is_categories and (b.is_numbers or not columns.shared(pair))
    if listed and classes and not (has_role or roles.is_forebear(columns.header[other])):
        return (
            f"{columns.names[other]!r} has a few values, and was read as an end. If this is a table of "
            "nodes, give the table of edges in its place, and this one as --node-data."
        )
    if columns.table.width == 2 or a.values & (b.values | b.unprefixed):
        return None
    if (len(columns.open) > 2 or has_role) and (
        reading.leaves_open("columns") or columns.look_like_nodes(pair)
    ):
        return (
            f"The columns {quoted(columns.names[i] for i in pair)} were taken for the ends, "
            "though no name occurs in both; if the ends are elsewhere, give --columns."
        )
    return None


def _likelier(ends: tuple[int, ...], columns: Columns, reading: Reading) -> str | None:
    """Numbers share names by chance: `from` and `to` may be years, and a first column may count the rows."""
    pair = ends[0], ends[1]
    if columns.table.width == 2 or not reading.leaves_open("columns") or not columns.are_numbers(pair):
        return None
    if [names.squeezed(columns.header[i]) for i in pair] == ["from", "to"]:
        other = next((link for link in columns.links() if not columns.are_numbers(link)), None)
        return other and (
            f"The numbers in {quoted(columns.names[i] for i in pair)} were taken for the ends; if they "
            f"are times, give {columns.option(other)}."
        )
    if not columns.table.header and pair == (0, 1) and names.counts(columns[0].cells):
        rows = zip(columns[0].cells, columns[1].cells, strict=False)
        ahead = any(INTEGER.fullmatch(b) and int(b) >= int(a) for a, b in rows)  # as no parent would be
        if ahead and columns.linkage((1, 2)) > LINKED:
            return "Column 1 counts the rows, yet was read as an end; if it is an index, give --columns 2,3."
    return None


def _left_out(ends: tuple[int, ...], columns: Columns) -> str | None:
    """A row may name a node and then several others."""
    if columns.table.width == len(ends) or _is_named(ends, columns):
        return None
    if not columns.table.header:
        others = [
            i for i in columns.open if i not in ends and any(columns.names_nodes_of(i, k) for k in ends)
        ]
        if not others:
            return None
        return (
            f"Column {columns.names[others[0]]} names nodes too, and was left out; if a row lists a node's "
            "neighbours, give --format adjlist."
        )
    key = max(ends, key=lambda i: len(set(columns[i].cells)))
    if not columns[key].is_distinct:
        return None
    copies = [columns[i].cells for i in ends]
    others = [i for i in columns.open if i not in ends and columns.names_nodes_of(i, key)]
    if not (others := [i for i in others if columns[i].cells not in copies]):
        return None
    return (
        f"The ends are {quoted(columns.names[i] for i in ends)}; the links in "
        f"{quoted(columns.names[i] for i in others)} were left out. To use them too, give "
        f"{columns.option([*dict.fromkeys([key, *ends]), *others])}."
    )
