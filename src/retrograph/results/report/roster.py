"""The nodes and the groups that the page lists, drawn or not, for its search and its table."""

import numpy as np
import pandas as pd

from retrograph.core.graph import Ints, group_max, group_min
from retrograph.io.dates.matching import Names
from retrograph.results.columns import OVERHANG
from retrograph.results.report import values
from retrograph.results.report.scene import Stage
from retrograph.results.report.values import Table
from retrograph.results.report.words import FEW_DAYS, date_decimals, shorten

_MOST_PARENTS = 3
_CALENDAR_DECIMALS = 8
"""Calendar dates were rounded as the user's are, so they keep their milliseconds."""


class Roster:
    """Takes rows of the table of nodes, and gives columns. A network without groups is one."""

    def __init__(self, stage: Stage) -> None:
        graph, date = stage.graph, stage.nodes.date
        self._stage, self._groups = stage, graph.groups
        self.group: Ints = np.zeros(graph.n_nodes, int) if graph.groups is None else graph.groups.of_node
        """Of each node."""
        size, of_edges = int(self.group.max()) + 1, self.group[graph.ends[:, 0]]
        self._edges = np.bincount(of_edges, minlength=size)
        with np.errstate(invalid="ignore"):
            self._span = np.nan_to_num(
                group_max(self.group, date.at, size) - group_min(self.group, date.at, size)
            )
            self._reach = self._range(of_edges, size)
        spans, which = np.unique(self._span, return_inverse=True)
        shown = np.array([date_decimals(span) for span in spans.tolist()])[which]
        self.decimals: Ints = np.full(size, _CALENDAR_DECIMALS) if stage.clock == "calendar" else shown
        """Of each group's dates."""
        own = getattr(stage, stage.kind)
        dates = own.date.at[own.given] if own.given.any() else np.r_[date.at, stage.edges.date.at]
        self.whole = not (np.nan_to_num(dates) % 1).any()
        """Whether the user's dates are whole days, years or the like."""
        self.parted = bool(len(np.unique(stage.nodes.component)) > len(np.unique(self.group)))
        """Whether any network has several components."""
        self._parents = _parents(stage)

    def _range(self, of_edges: Ints, size: int) -> np.ndarray:
        """(2, groups): as `reach` has it for one."""
        at, low, high = np.c_[self._stage.nodes.date, self._stage.edges.date]
        group = np.r_[self.group, of_edges]
        first, last = group_min(group, at, size), group_max(group, at, size)
        room = OVERHANG * (last - first)
        low, high = group_min(group, np.fmin(low, at), size), group_max(group, np.fmax(high, at), size)
        return np.array([np.maximum(low, first - room), np.minimum(high, last + room)])

    def in_order(self, first: Ints) -> Ints:
        """All rows: those, and then the others from the earliest."""
        nodes = self._stage.nodes
        return pd.unique(np.r_[first, np.lexsort((nodes.rank.at, nodes.date.at))])

    def tables(self, rows: Ints, longest: int) -> dict[str, Table]:
        """The groups are in the order of their first nodes. A parent is a place in `rows`, or else a name."""
        stage, own = self._stage, self._stage.nodes.take(rows)
        place, groups = pd.factorize(self.group[rows])
        lone = rows >= stage.linked
        nodes = values.times(
            own._replace(chance=np.where(lone, np.nan, own.chance)), self.decimals[groups][place]
        )
        nodes |= {
            "label": shorten(stage.graph.labels[rows], longest),
            "group": place.tolist() if self._groups else [],
            "component": np.where(lone, -1, own.component).tolist() if self.parted else [],
            "parents": self._parents_of(rows),
        }
        if stage.origin is not None:
            nodes |= {
                "founder": shorten(stage.origin[rows]),
                "p_origin": values.chances(stage.p_origin[rows]),
            }
        fine = (self._span[groups] < FEW_DAYS) & (not self.whole)
        table = {
            "label": shorten(self._groups.names[groups], longest) if self._groups else [""],
            "total": self._edges[groups].tolist(),
            "decimals": self.decimals[groups].tolist(),
            "fine": values.flags(fine),
            "start": values.numbers(self._reach[0, groups], self.decimals[groups]),
            "end": values.numbers(self._reach[1, groups], self.decimals[groups]),
        }
        return {"nodes": values.answered(nodes), "groups": values.answered(table)}

    def _parents_of(self, rows: Ints) -> list[list[list[object]] | None]:
        place = np.full(len(self.group), -1)
        place[rows] = np.arange(len(rows))
        own = self._parents[place[self._parents["node"]] >= 0]
        found: list[list[list[object]] | None] = [None] * len(rows)
        chances = values.chances(own["probability"].to_numpy())
        for node, parent, chance in zip(place[own["node"]].tolist(), own["parent"], chances, strict=True):
            who = int(place[parent]) if place[parent] >= 0 else self._stage.names[parent]
            found[node] = [*(found[node] or ()), [who, chance]]
        return found


def _parents(stage: Stage) -> pd.DataFrame:
    """The likeliest of each node, as rows. The result has labels, so those that nodes share are left out."""
    table, graph = stage.result.parents, stage.result._graph.with_unlinked()
    if table is None:
        return pd.DataFrame(
            {"node": np.zeros(0, int), "parent": np.zeros(0, int), "probability": np.zeros(0)}
        )
    names = Names(graph, grouped=True)
    row = np.full(names.of_node.max() + 2, -1)
    row[names.of_node] = np.where(
        np.bincount(names.of_node)[names.of_node] == 1, np.arange(graph.n_nodes), -1
    )
    group = graph.groups and table[graph.groups.column].to_numpy(object)
    rows = {name: row[names.find(table[name].to_numpy(object), group)] for name in ("node", "parent")}
    table = table[["probability"]].assign(**rows).sort_values("probability", ascending=False, kind="stable")
    table = table.groupby("node").head(_MOST_PARENTS)
    return table[(table["node"] >= 0) & (table["parent"] >= 0)]
