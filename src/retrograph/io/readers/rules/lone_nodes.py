"""Nodes that have no edge. They are set aside, since only dates can say anything of them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from retrograph.core.graph import Groups, Ints, Mask, Unlinked, degrees
from retrograph.io.attributes import objects, take_rows
from retrograph.io.context import Reading
from retrograph.io.readers.draft import Draft
from retrograph.io.readers.rules.groups import groups_of


def without_lone_nodes(
    draft: Draft, nameless: Mask, groups: Groups | None, reading: Reading
) -> tuple[Draft, Unlinked | None]:
    """`groups` are those of all nodes. The `nameless` stand for no node."""
    used = degrees(draft.ends, len(draft.labels)) > 0
    kept, lone, remarks = np.flatnonzero(used), ~used & ~nameless, len(reading.notes)
    reading.count(
        int(lone.sum()) + draft.unlisted,
        "node has no edge and was",
        "nodes have no edge and were",
        "left out.",
    )
    if used.all():
        return draft, None
    number = np.cumsum(used, dtype=np.int32) - 1
    linked = replace(
        draft,
        ends=number[draft.ends],
        labels=draft.labels[kept],
        node_data=take_rows(draft.node_data, kept),
        root=int(number[draft.root]) if draft.root is not None and used[draft.root] else None,
    )
    if groups is not None:
        lone &= groups.of_node >= 0
    elif draft.shared_labels:  # a name must go on meaning the node that has edges
        lone &= ~pd.Series(draft.labels, dtype=object).isin(set(linked.labels)).to_numpy()
    if not lone.any() or draft.phylogeny or draft.two_mode:
        return linked, None
    rows = np.r_[kept, np.flatnonzero(lone)]
    of_all = groups and _renumbered(groups, rows, groups_of(linked, reading))
    return linked, Unlinked(
        draft.labels[lone], take_rows(draft.node_data, rows), of_all, reading.notes[remarks]
    )


def _renumbered(groups: Groups, rows: Ints, linked: Groups | None) -> Groups:
    """The groups that have edges keep their numbers."""
    assert linked is not None
    codes, names = pd.factorize(np.concatenate([linked.names, groups.names[groups.of_node[rows]]]))
    return Groups(groups.column, objects(names), codes[len(linked.names) :].astype(np.int32))
