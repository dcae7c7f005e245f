"""In a network of groups and their members, dates belong to the groups."""

from dataclasses import replace

import numpy as np

from retrograph.core.errors import InputError
from retrograph.core.graph import Graph
from retrograph.io.context import counted, quoted
from retrograph.io.dates.times import Times, earliest_by_owner


def suit_groups(times: Times, graph: Graph) -> bool:
    """Whether no member has a date, and no group has edges of different dates."""
    low, high = times.limits()
    dated = np.isfinite(low) | np.isfinite(high)
    if not times.on_edges:
        return not dated[: graph.n_nodes][graph.is_member].any()
    group = graph.ends[dated, 0]
    return len(np.unique(np.c_[group, low[dated], high[dated]], axis=0)) == len(np.unique(group))


def on_groups(times: Times, graph: Graph) -> Times:
    """A group has the earliest date of its edges, and a member has none. Other networks' times stay."""
    if not graph.two_mode:
        return times
    low, high = times.limits()
    dated, notes, warnings = np.isfinite(low) | np.isfinite(high), list(times.notes), list(times.warnings)
    owner = graph.ends[:, 0] if times.on_edges else np.where(graph.is_member, -1, np.arange(graph.n_nodes))
    rows = np.flatnonzero(dated & (owner >= 0))
    if not len(rows):
        raise InputError("Only members have dates, and with --two-mode dates belong to groups. Date those.")
    if left := int(dated.sum()) - len(rows):
        notes.append(f"Left out the dates of {counted(left, 'member')}, since dates belong to groups.")
    own = earliest_by_owner(low, high, owner, graph.n_nodes)
    split = np.unique(owner[rows[(own[:, owner[rows]] != [low[rows], high[rows]]).any(axis=0)]])
    if len(split):
        warnings.append(
            f"The rows of {counted(len(split), 'group')} disagree on the date "
            f"({quoted(map(str, graph.labels[split[:4]]), 3)}); each group was given its earliest."
        )
    found = Times.between(own[0], own[1], graph, False, times.unit, notes)
    return replace(found, beside=times.beside, warnings=tuple(warnings))
