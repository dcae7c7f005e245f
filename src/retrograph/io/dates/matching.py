"""Finding a table's nodes and edges in a graph, by their labels."""

import unicodedata
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from retrograph.core.graph import Floats, Graph, Ints, Mask
from retrograph.io.tabular.frames import may_be_rounded


class Names:
    """Numbers a graph's distinct labels. Nodes that share a label share a number.

    With `grouped`, they must share their network of `--by` too. In a two-mode graph they must share their
    kind, and a label means a group unless it is said to be a member's.
    """

    def __init__(self, graph: Graph, grouped: bool = False) -> None:
        self.of_node, distinct = pd.factorize(graph.labels, use_na_sentinel=False)
        self._labels, self._groups, self._keys = _index(distinct), graph.groups, None
        self.two_mode, self.headings = graph.two_mode, graph.headings
        network = graph.groups.of_node if grouped and graph.groups is not None else None
        if network is not None or graph.two_mode:
            self.of_node, keys = pd.factorize(self._key(self.of_node, network, graph.is_member))
            self._keys = pd.Index(keys)
        self.of_edge = self.of_pairs(*self.of_node[graph.ends].T)

    def find(self, labels: NDArray[Any], groups: NDArray[Any] | None = None, members: Any = False) -> Ints:
        """-1 for a label that is not there. Grouped names are found by each label's group.

        `members` says of all labels, or of each, that they are members'. Only a two-mode graph heeds it.
        """
        found = look_up(labels, self._labels)
        if self._keys is None:
            return found
        network = None if groups is None else self.find_groups(groups)
        within = self._keys.get_indexer(self._key(found, network, members & self.two_mode))
        return np.where(found < 0, -1, within)

    def find_edges(self, other: Graph) -> Ints:
        """The number that each edge of another graph has in `of_edge`; negative if an end is absent."""
        return self.of_pairs(*self.find(other.labels, members=other.is_member)[other.ends].T)

    def find_groups(self, groups: NDArray[Any]) -> Ints:
        return np.full(len(groups), -1) if self._groups is None else look_up(groups, self._groups.names)

    def _key(self, label: Ints, network: Ints | None, member: Any) -> Ints:
        before = 0 if network is None else network.astype(np.int64) * len(self._labels)
        return 2 * (before + label) + member

    def of_pairs(self, one: Ints, other: Ints) -> Ints:
        """One number for a pair of names, whichever way round; negative if either is absent."""
        return np.minimum(one, other).astype(np.int64) * len(self.of_node) + np.maximum(one, other)

    def shared(self, graph: Graph, width: int) -> Ints:
        """The numbers that stand for several nodes, or at width 2 for edges that are not parallel."""
        repeated = np.flatnonzero(np.bincount(self.of_node) > 1)
        if width == 1 or not len(repeated):
            return repeated
        _, one_of_each = np.unique(np.sort(graph.ends, axis=1), axis=0, return_index=True)
        keys, count = np.unique(self.of_edge[one_of_each], return_counts=True)
        return keys[count > 1]


def look_up(labels: NDArray[Any], among: Any) -> Ints:
    """Where each label stands among distinct ones, or -1. "7" and 7 find each other, failing themselves."""
    index = among if isinstance(among, pd.Index) else _index(pd.unique(among))
    codes, distinct = pd.factorize(labels, use_na_sentinel=False)
    found = index.get_indexer(_index(distinct))
    absent = np.flatnonzero(found < 0)
    if len(absent):
        by_text = {_text(label): i for i, label in enumerate(index)}
        found[absent] = [by_text.get(_text(label), -1) for label in distinct[absent]]
    return found[codes]


def _index(distinct: NDArray[Any]) -> pd.Index:
    exact = pd.Index(distinct, dtype=distinct.dtype, tupleize_cols=False)
    return exact if may_be_rounded(typed := exact.infer_objects()) else typed


def _text(label: object) -> str:
    """pandas turns whole numbers into floats as soon as one is missing, and macOS splits accents off."""
    if isinstance(label, float) and label.is_integer():
        return str(int(label))
    return unicodedata.normalize("NFC", str(label).strip())


def assign(slots: Ints, rows: Ints) -> tuple[Ints, Mask]:
    """Give the k-th row with some key to the k-th slot with that key.

    Returns each row's slot, or -1, and whether any slot has the row's key.
    """
    by_slot, by_row = np.argsort(slots, kind="stable"), np.argsort(rows, kind="stable")
    slots, rows = slots[by_slot], rows[by_row]
    first, stop = np.searchsorted(slots, rows, "left"), np.searchsorted(slots, rows, "right")
    place = first + np.arange(len(rows)) - np.searchsorted(rows, rows, "left")
    slot, exists = np.empty(len(rows), np.int64), np.empty(len(rows), bool)
    slot[by_row] = np.where(place < stop, by_slot[np.minimum(place, len(slots) - 1)], -1)
    exists[by_row] = first < stop
    return slot, exists


def assign_earliest(slots: Ints, rows: Ints, times: Floats) -> Ints:
    """Each row's slot as in `assign`, but of more rows than slots, those with the earliest times count."""
    slot, exists = assign(slots, rows)
    if (exists & (slot < 0)).any():
        by_time = np.argsort(times, kind="stable")
        kept = np.sort(by_time[assign(slots, rows[by_time])[0] >= 0])
        slot[:] = -1
        slot[kept] = assign(slots, rows[kept])[0]
    return slot
