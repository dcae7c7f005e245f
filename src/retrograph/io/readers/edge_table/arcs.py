"""What a table says of its edges' direction: in its header, a column, or a comment."""

import re
from dataclasses import replace

import numpy as np

from retrograph.io.context import Reading
from retrograph.io.readers.draft import Draft
from retrograph.io.tabular import roles
from retrograph.io.tabular.cells import Cells

_IN_TIME = ("old-to-new", "new-to-old")
_DECLARED = {
    True: re.compile(r"%\s*asym\b|#\s*Directed (\w+ )?graph\b", re.IGNORECASE),
    False: re.compile(r"%\s*sym\b|#\s*Undirected (\w+ )?graph\b", re.IGNORECASE),
}
"""The first line of KONECT's and SNAP's files."""
_COLUMNS = {"type": ("directed", "undirected"), "directed": ("true", "false")}
"""Gephi's and Cytoscape's, with their words for an arc and for an edge."""


def with_roles(draft: Draft, swapped: bool, subject: int | None, reading: Reading) -> Draft:
    """`swapped` says that the ends were taken in another order than the table's, by their names.

    Rows that list several nodes describe the end that is their `subject`, as those of a line list do.
    """
    headings, direction = draft.headings, roles.direction(*draft.headings)
    pedigree = draft.several_parents == "all"
    stated = pedigree or (direction not in _IN_TIME and any(headings))
    if stated and draft.case_end is not None and (pedigree or not _has_mutual_links(draft)):
        direction = _IN_TIME[1 - draft.case_end]
    draft = draft if draft.case_end is not None else replace(draft, case_end=subject)
    given = reading.options.get("direction") or "auto"
    if direction in _IN_TIME:
        older, younger = headings if direction == "old-to-new" else headings[::-1]
        if not pedigree and (roles.is_infector(older) or roles.is_case(younger)):
            draft = replace(draft, several_parents="one")
        if given == "auto":
            reading.notes.append(
                f"The edges are read as arcs, with {'the parents' if pedigree else repr(older)} older than "
                f"{younger!r}; --direction none ignores that."
            )
        elif given in _IN_TIME and given != direction and swapped:  # it speaks of the table's own order
            case_end = None if draft.case_end is None else 1 - draft.case_end
            return replace(draft, ends=draft.ends[:, ::-1], case_end=case_end, direction=given)
        elif given in _IN_TIME and given != direction:
            reading.warnings.append(
                f"--direction {given} was followed, and makes {younger!r} older than {older!r} "
                "against their names."
            )
    return replace(draft, direction=direction, may_be_arcs=True)


def with_declared_arcs(draft: Draft, cells: Cells | None = None) -> Draft:
    directed = None if cells is None else cells.directed
    if cells is not None and cells.comments is not None:
        top = cells.comments.row(0)[0]
        directed = next((value for value, sign in _DECLARED.items() if sign.match(top)), directed)
    for name in draft.edge_data:
        if words := _COLUMNS.get(name.lower()):
            found = {
                str(cell).lower() for cell in draft.edge_data[name][draft.ends.min(axis=1) >= 0].tolist()
            }
            directed = words[0] in found if len(found) == 1 and found <= set(words) else directed
    if directed is None or draft.direction != "none":
        return draft
    return replace(draft, direction="unordered" if directed else "none", may_be_arcs=directed)


def _has_mutual_links(draft: Draft) -> bool:
    """Cases that name each other are contacts, and neither is said to be the infector."""
    u, v = draft.ends[draft.ends.min(axis=1) >= 0].astype(np.int64).T
    return bool(np.isin(u << 32 | v, v << 32 | u).sum() > 0.05 * len(u))
