"""Many networks in one table, told apart by a column."""

from dataclasses import replace

import numpy as np
import pandas as pd

from retrograph.core.graph import Groups, Ints
from retrograph.io.attributes import Column, objects, take_rows
from retrograph.io.context import Reading, shell_word
from retrograph.io.readers.draft import Draft
from retrograph.io.tabular import names


def with_groups(draft: Draft, reading: Reading, nameless: int) -> Draft:
    """Each group gets nodes of its own, since ids may repeat between groups."""
    name = draft.column_name("by", reading)
    group = _factorize(draft.edge_data[name])[0]
    if (lacking := (group < 0) & (draft.ends.min(axis=1) >= 0)).any():
        message = f"{name!r} is empty, so the edge is in no group. Fill it in, or remove the row."
        raise draft.error_in_row(int(lacking.argmax()), message, reading)
    ends, nodes, _ = apart(draft.ends, group)
    return replace(
        draft,
        ends=ends,
        labels=draft.labels[nodes],
        node_data=take_rows(draft.node_data, nodes),
        root=None,
        unlisted=draft.unlisted + len(draft.labels) - int(np.count_nonzero(np.bincount(nodes))) - nameless,
    )


def groups_of(draft: Draft, reading: Reading) -> Groups | None:
    """A node that stands in no row of a group has -1."""
    if reading.leaves_open("by"):
        return None
    name = draft.column_name("by", reading)
    group, group_names = _factorize(draft.edge_data[name])
    of_node = np.full(len(draft.labels) + 1, -1, np.int32)
    of_node[draft.ends] = group[:, None]
    return Groups(name, group_names, of_node[:-1])


def hint_at_groups(draft: Draft, reading: Reading) -> None:
    name = next(filter(names.is_group, draft.edge_data), None)
    if name is not None and reading.leaves_open("by"):
        nodes = apart(draft.ends, _factorize(draft.edge_data[name])[0])[1]
        if shared := np.count_nonzero(np.bincount(nodes) > 1):
            reading.hints.append(
                f"Ids that recur under different values of {name!r} ({shared:,}) were each read as one node; "
                f"if the table holds many networks, give --by {shell_word(name)}."
            )


def _factorize(cells: Column) -> tuple[Ints, Column]:
    """Each row's group, or -1, and the groups' names in order of appearance."""
    column = pd.Series(cells)
    if column.dtype.kind == "f" and (column.dropna() % 1 == 0).all() and column.abs().max() < 2**53:
        column = column.astype("Int64")  # the attributes of graph files are floats
    try:
        codes, distinct = pd.factorize(column.mask(column == "") if cells.dtype.kind == "O" else column)
    except TypeError:  # lists
        codes, distinct = pd.factorize(column.map(str))
    return codes, objects(distinct.tolist())


def apart(ends: Ints, group: Ints) -> tuple[Ints, Ints, Ints]:
    """The ends with a number for each node in each group; and each number's former node, and its group."""
    filled = ends >= 0
    codes, keys = pd.factorize((group.astype(np.int64)[:, None] << 32 | ends)[filled])
    renumbered = np.full_like(ends, -1)
    renumbered[filled] = codes
    return renumbered, keys & 0xFFFFFFFF, keys >> 32
