"""Networks of groups and their members: which nodes are of which kind."""

from dataclasses import replace

import numpy as np

from retrograph.core.graph import Ints, Mask
from retrograph.io.context import Reading, counted, quoted, shell_word
from retrograph.io.readers.draft import Draft, ends_apart
from retrograph.io.tabular.binary import cell_text
from retrograph.io.tabular.kinds import kind_columns, kind_of

_OF_ROWS = ("table", "xlsx", "records", "parquet", "dataframe", "pairs", "adjlist", "sif", "matrix", "mtx")
"""In these formats an end's place says its kind. The others declare nodes, and may list ends in any order."""
_ATTRIBUTES = ("kind", "bipartite", "type", "mode")
_FLAGS = {"0": "group", "false": "group", "1": "member", "true": "member"}
"""NetworkX and igraph both give 0, or false, to the rows of an incidence matrix."""
_FEWEST_ROWS = 20
"""So that neither mirrored pairs nor columns without a common name are likely to be chance."""


def with_kinds_apart(draft: Draft, reading: Reading, format: str) -> Draft:
    """Where rows name a group and then a member, a name in both places is two nodes."""
    for option, neutral in (("direction", "none"), ("several_parents", "auto")):
        if reading.options.get(option) not in (None, "auto", neutral):
            raise reading.error(
                f"--{option.replace('_', '-')} is for arcs, and with --two-mode the order of the ends says "
                "only which is the group. Leave out one of the two."
            )
    if draft.phylogeny:
        raise reading.error("a phylogeny has no groups and members. Leave out --two-mode.")
    if format not in _OF_ROWS:
        return draft
    if kind_columns(draft.headings) == (1, 0):
        first, second = draft.headings
        reading.warnings.append(
            f"{first!r} was taken for the groups and {second!r} for their members; for the reverse, give "
            f"--columns {shell_word(f'{second},{first}')}."
        )
    if _is_mirrored(draft.ends):
        reading.warnings.append(
            "Every pair is listed in both orders, so each name is both a group and a member; "
            "if that is not meant, list each pair once, with the group first."
        )
    return replace(ends_apart(draft), direction="none", several_parents=None, two_mode=True)


def _is_mirrored(ends: Ints) -> bool:
    u, v = ends[ends[:, 0] != ends[:, 1]].astype(np.int64).T
    return len(u) >= _FEWEST_ROWS and np.array_equal(np.sort(u << 32 | v), np.sort(v << 32 | u))


def with_groups_first(draft: Draft, reading: Reading) -> Draft:
    """Where the input declares its nodes, their attribute or else the arcs say which end is the group."""
    if draft.two_mode:
        return draft
    first = _groups_by_attribute(draft, reading)
    if first is None:
        if draft.direction == "none" or _at_both_ends(draft).any():
            raise reading.error(
                "it does not say which nodes are groups. Give each node the attribute 'kind' (group or "
                "member) or 'bipartite' (0 for a group, 1 for a member), or direct every edge from its group."
            )
        reading.notes.append("Each arc is taken to lead from a group to a member.")
        first = np.ones(len(draft.ends), bool)
    ends = np.where(first[:, None], draft.ends, draft.ends[:, ::-1])
    plain = replace(draft, root=None, direction="none", directed_by_root=False, may_be_arcs=False)
    return replace(plain, ends=ends, several_parents=None, two_mode=True)


def _groups_by_attribute(draft: Draft, reading: Reading) -> Mask | None:
    """By edge, whether the first end is the group."""
    for name in (name for wanted in _ATTRIBUTES for name in draft.node_data if name.lower() == wanted):
        cells = np.array([cell_text(cell).lower() for cell in draft.node_data[name].tolist()])[draft.ends]
        values = np.unique(cells).tolist()
        kinds = [_FLAGS.get(value) if set(values) <= set(_FLAGS) else kind_of(value) for value in values]
        if len(values) != 2 or kinds[0] == kinds[1] or "" in values:
            continue
        group = values[kinds[0] == "member" or kinds[1] == "group"]
        if (alike := cells[:, 0] == cells[:, 1]).any():
            message = f"both ends have the same {name!r}. Remove such edges, or leave out --two-mode."
            raise draft.error_in_row(int(alike.argmax()), message, reading)
        remedy = "" if name == "kind" else "; an attribute 'kind' (group or member) overrides that"
        reading.notes.append(f"The nodes whose {name!r} is {group} are the groups{remedy}.")
        return cells[:, 0] == group
    return None


def _at_both_ends(draft: Draft) -> Mask:
    first, second = (np.bincount(end, minlength=len(draft.labels)) > 0 for end in draft.ends.T)
    return first & second


def hint_at_two_modes(draft: Draft, reading: Reading, format: str) -> None:
    """By the headers; or where no name is in both columns, and names recur in each."""
    if format not in _OF_ROWS or draft.direction != "none" or not reading.leaves_open("two_mode"):
        return
    both, named = _at_both_ends(draft), kind_columns(draft.headings)
    option = "--two-mode"
    if named == (1, 0):
        option += f" --columns {shell_word(','.join(draft.headings[::-1]))}"
    if named and both.any():
        reading.warnings.append(
            f"{counted(int(both.sum()), 'id stands', 'ids stand')} under both {draft.headings[0]!r} and "
            f"{draft.headings[1]!r} ({quoted(draft.labels[both][:4], 3)}), and each was read as one node; "
            f"if these are groups and their members, give {option}."
        )
    elif named or (not both.any() and len(draft.ends) >= _FEWEST_ROWS and _recur(draft.ends)):
        reading.hints.append(
            "No node is at both ends. If the first ends are groups whose members joined at once (papers and "
            f"their authors), {option} uses that."
            if not named
            else f"The columns seem to hold groups and their members; {option} uses that."
        )


def _recur(ends: Ints) -> bool:
    return all(np.bincount(end).max() > 1 for end in ends.T)
