"""Rows of times, put on the nodes or edges that they name."""

from dataclasses import replace

import numpy as np

from retrograph.core.errors import InputError
from retrograph.core.graph import Floats, Graph, Ints, Mask, degrees
from retrograph.io.attributes import Column, take_rows
from retrograph.io.context import counted, quoted
from retrograph.io.dates.carried import describe
from retrograph.io.dates.cell import is_missing
from retrograph.io.dates.column import tell_ranges
from retrograph.io.dates.date_list import find_ancestors
from retrograph.io.dates.matching import Names, assign_earliest, look_up
from retrograph.io.dates.rows import Rows
from retrograph.io.dates.times import Times
from retrograph.io.readers.rules.earliest import gathered

LEAST_MATCH = 0.1
"""A sheet is about another network if it shares less than this of its rows, and of the nodes."""
_ABSENT = "is not in the network"
_BY_POSITION = " If the network's numbers count the rows of this table, add them to it as a column `node`."


def place(rows: Rows, graph: Graph, strict: bool) -> Times:
    """With `strict`, a row that contradicts the network or another row is an error and not a note."""
    placing = _Placing(rows, graph, strict)
    on_edges = len(rows.labels) == 2
    low, high = placing.on_edges() if on_edges else placing.on_nodes()
    notes = list(dict.fromkeys(placing.notes + tell_ranges(low, high)))
    times = Times.between(low, high, graph, on_edges, rows.axis.unit, notes)
    if on_edges:
        return times
    keys = placing.names.of_node
    return replace(times, beside=take_rows(gathered(rows.columns, placing.found[0], keys.max() + 1), keys))


def _are_positions(labels: Column, rows: int) -> bool:
    return all(str(label).isdecimal() and len(str(label)) < 10 and int(label) <= rows for label in labels)


class _Placing:
    """Sifts the rows, and says of each that it leaves out why."""

    def __init__(self, rows: Rows, graph: Graph, strict: bool) -> None:
        self.rows, self.graph, self.strict = rows, graph, strict
        self.names = Names(graph, grouped=rows.groups is not None)
        self.notes = list(rows.axis.notes)
        self.found = [self.names.find(labels, rows.groups, end > 0) for end, labels in enumerate(rows.labels)]
        if graph.two_mode and len(self.found) == 2:  # a row that can only mean a member and then its group
            turned = [self.names.find(own, rows.groups, end > 0) for end, own in enumerate(rows.labels[::-1])]
            self.found = list(np.where(np.max(self.found, axis=0) < 0, turned, self.found))
        self.used = np.ones(len(rows.axis.low), bool)
        self._leave_out(~rows.axis.is_dated, "with no time")
        for labels, codes in zip(rows.labels, self.found, strict=True):
            blank = self.used & (codes < 0)
            blank[blank] = [is_missing(label) for label in labels[blank]]
            self._leave_out(blank, "with no label")
        if not self.used.any():
            raise InputError(f"{rows.name}: no row has a label and a time. Give at least one.")

    def on_edges(self) -> tuple[Floats, Floats]:
        keys, axis = self.names.of_pairs(*self.found), self.rows.axis
        absent = ~np.isin(keys, self.names.of_edge, kind="sort")
        self._reject(absent, _ABSENT, "Correct the spelling, or remove the row.")
        self._reject_shared(keys)
        used = np.flatnonzero(self.used)
        slots, keys = self._by_direction(keys)
        slot = assign_earliest(slots, keys[used], axis.high[used])
        self.used[used[slot >= 0]] = False
        self._leave_out(self.used, "of an edge that an earlier or equal time already dates")
        low, high = np.full(self.graph.n_edges, -np.inf), np.full(self.graph.n_edges, np.inf)
        used, slot = used[slot >= 0], slot[slot >= 0]
        low[slot], high[slot] = axis.low[used], axis.high[used]
        return low, high

    def _by_direction(self, keys: Ints) -> tuple[Ints, Ints]:
        """The keys of the edges and of the rows. Of arcs both ways, a row means the one that it writes."""
        slots, (tail, head) = self.names.of_edge, self.names.of_node[self.graph.ends].T
        if self.graph.direction == "none":
            return slots, keys
        both = np.intersect1d(slots[tail < head], slots[tail > head])
        return (
            2 * slots + (np.isin(slots, both) & (tail > head)),
            2 * keys + (np.isin(keys, both) & (self.found[0] > self.found[1])),
        )

    def on_nodes(self) -> tuple[Floats, Floats]:
        """Several rows of one node must all hold, as a lower and an upper bound can."""
        keys, axis = self.found[0], self.rows.axis
        if self.graph.two_mode:
            self._leave_out_members(keys)
        unknown = np.where(self.used & (keys < 0), self.rows.labels[0], np.array(None))
        if (keys < 0).any():
            for row, node in find_ancestors(unknown, self.graph, self.rows.where).items():
                keys[row] = self.names.of_node[node]
        self._leave_out_other_samples(keys < 0)
        self._reject_shared(keys)
        low, high = np.full(self.graph.n_nodes, -np.inf), np.full(self.graph.n_nodes, np.inf)
        np.maximum.at(low, keys[self.used], axis.low[self.used])
        np.minimum.at(high, keys[self.used], axis.high[self.used])
        clash = low > high
        self._reject(
            clash[keys] & (axis.low == low[keys]), "has another time in another row", "Keep one of them."
        )
        low[clash], high[clash] = -np.inf, np.inf
        return low[self.names.of_node], high[self.names.of_node]

    def _leave_out_members(self, keys: Ints) -> None:
        """The rows that say that they are members', and those whose label only a member has."""
        rows = self.rows
        members = rows.of_members | ((keys < 0) & (self.names.find(rows.labels[0], rows.groups, True) >= 0))
        if not (self.used & ~members).any():
            raise InputError(
                f"{rows.name}: the rows date members, and with --two-mode dates belong to groups. "
                "Date the groups, or swap the two kinds with --columns."
            )
        self._leave_out(members & self.used, "of members, since dates belong to groups")
        keys[members] = -1

    def _leave_out_other_samples(self, absent: Mask) -> None:
        graph, absent = self.graph, absent & self.used
        if not absent.any():
            return
        tips = graph.labels[degrees(graph.ends, graph.n_nodes) == 1] if graph.phylogeny else graph.labels
        tips = tips[~graph.is_member] if graph.two_mode else tips
        matched, theirs = int((self.used & ~absent).sum()), self.rows.labels[0][absent]
        if matched < LEAST_MATCH * min(self.used.sum(), len(tips)):
            unmatched = tips[look_up(tips, self.rows.labels[0]) < 0]
            raise InputError(
                f"{self.rows.where(int(np.argmax(absent)))}: the {self._describe(int(np.argmax(absent)))} "
                f"{_ABSENT}, whose names look like {quoted(unmatched if len(unmatched) else tips, 2)}. "
                f"Only {matched:,} of {counted(int(self.used.sum()), 'row')} match: spell the names alike "
                f"in both, or give another table.{_BY_POSITION * _are_positions(tips, len(absent))}"
            )
        self.notes.append(
            f"Left out {counted(len(theirs), 'row')} whose node {_ABSENT} ({quoted(map(str, theirs), 3)})."
        )
        self.used &= ~absent

    def _reject_shared(self, keys: Ints) -> None:
        shared = np.isin(keys, self.names.shared(self.graph, len(self.found)), kind="sort")
        if self.graph.groups is not None and self.rows.groups is None:
            remedy = f"Add the column {self.graph.groups.column!r}, which says whose each row is."
            self._reject(shared, "is in several groups", remedy, always=True)
        else:
            remedy = "Give them names of their own, or remove the row."
            self._reject(shared, "is one of several with that name", remedy)

    def _reject(self, bad: Mask, fault: str, remedy: str, always: bool = False) -> None:
        bad = bad & self.used
        if bad.any() and (always or self.strict or bad.sum() == self.used.sum()):
            row = int(np.argmax(bad))
            more = f" The same holds for {bad.sum() - 1:,} more." if bad.sum() > 1 else ""
            raise InputError(f"{self.rows.where(row)}: the {self._describe(row)} {fault}.{more} {remedy}")
        self._leave_out(bad, f"whose {'edge' if len(self.found) == 2 else 'node'} {fault}")

    def _describe(self, row: int) -> str:
        group = "" if self.rows.groups is None else f" of the group {str(self.rows.groups[row])!r}"
        return describe([labels[row] for labels in self.rows.labels]) + group

    def _leave_out(self, rows: Mask, why: str) -> None:
        if count := int(rows.sum()):
            self.notes.append(f"Left out {counted(count, 'row')} {why}.")
        self.used = self.used & ~rows
