"""A network as it was read: edges over NumPy arrays, and what the input said besides."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]


class Groups(NamedTuple):
    """The networks that one table holds. No edge joins two of them."""

    column: str
    names: NDArray[Any]
    of_node: Ints


class Unlinked(NamedTuple):
    """The nodes that have no edge."""

    labels: NDArray[Any]
    node_data: Mapping[str, NDArray[Any]]
    """Of all nodes: the linked ones, and then these."""
    groups: Groups | None = None
    """Of all nodes too. A group may have no edge."""
    note: str = ""
    """The one among the graph's notes that says that they were left out."""


class RootPlace(NamedTuple):
    """A point on an edge of a phylogeny."""

    edge: int
    share: float
    """Of its length, from its first end."""


@dataclass(frozen=True, eq=False)
class Graph:
    """A multigraph in which every node has an edge, but for what `with_unlinked` returns.

    Models see `ends` and the evidence, through components; labels and data serve input and output.
    """

    ends: Ints
    """C-contiguous int32, (T, 2): the nodes of each edge, in the input's order and direction."""
    labels: NDArray[Any]
    """Object array, (n,): each node as written. Labels may repeat, as a tree's tips do."""
    root: int | None = None
    """The root that the input declares."""
    phylogeny: bool = False
    """Whether the input's format is one of phylogenies (Newick, NEXUS, Auspice)."""
    edge_data: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """Further columns of the edges, by name (or by 1-based position, as text, without a header)."""
    node_data: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """Attributes of the nodes, such as dates in a tree's annotations."""
    notes: tuple[str, ...] = ()
    """Sentences: what the reader skipped, merged or assumed."""
    warnings: tuple[str, ...] = ()
    """Sentences: where the reader may have misunderstood."""
    format: str = "pairs"
    sha256: str | None = None
    """Hash of the input."""
    direction: str = "none"
    """What the order of an edge's ends means: "new-to-old", "old-to-new", "unordered" or "none"."""
    directed_by_root: bool = False
    """Whether that direction follows from the declared root alone, and so goes when the root is ignored."""
    weights: Floats | None = None
    """By edge: how much the tie was used, finite and not negative."""
    lengths: Floats | None = None
    """By edge: the branch lengths of a phylogeny as written, NaN where missing."""
    hints: tuple[str, ...] = ()
    """Sentences: evidence that the input may hold and that was left, each with the option that uses it."""
    groups: Groups | None = None
    several_parents: str | None = None
    """Whether "all" of a node's older neighbours are its parents, or just "one" is; None if not said."""
    unlinked: Unlinked | None = None
    two_mode: bool = False
    """Whether each edge joins a group (a paper, a meeting), its first end, and one of its members."""
    headings: tuple[str, ...] = ()
    """In a two-mode table, the names of the columns of groups and of members."""
    root_place: RootPlace | None = None
    """Where a molecular clock found the root. The one unlinked node then stands for it."""
    beside: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """In a result: the other columns of the table that dated the nodes. No output copies them."""

    @property
    def is_member(self) -> Mask:
        """By node. Only a two-mode graph has members, and all its other nodes are groups."""
        found = np.zeros(self.n_nodes, bool)
        if self.two_mode:
            found[self.ends[:, 1]] = True
        return found

    def with_unlinked(self) -> "Graph":
        """With the nodes that have no edge after the others, as the table of nodes has them."""
        if self.unlinked is None:
            return self
        labels, node_data, groups, _ = self.unlinked
        labels = np.concatenate([self.labels, labels])
        return replace(self, labels=labels, node_data=node_data, groups=groups, unlinked=None)

    def with_root_place(self) -> tuple["Graph", Ints]:
        """With any such root between the two pieces of its edge; and the row that each edge comes from."""
        if self.root_place is None:
            return self, np.arange(self.n_edges)
        ends, rows, share = with_root_inserted(self.ends, self.n_nodes, self.root_place)
        data = {name: own[rows] for name, own in self.edge_data.items()}
        if "length" in data:
            data["length"] = data["length"] * share
        lengths = None if self.lengths is None else self.lengths[rows] * share
        whole = replace(self.with_unlinked(), ends=ends, edge_data=data, lengths=lengths)
        return replace(whole, root=self.n_nodes, root_place=None), rows

    @property
    def evidence(self) -> list[str]:
        """What it holds beyond its shape."""
        held = ["direction"] * (self.direction != "none")
        return held + [name for name in ("weights", "lengths", "root") if getattr(self, name) is not None]

    @property
    def group_sizes(self) -> Ints:
        """The edges of each group; a graph without groups is one."""
        groups = self.groups
        return np.array([self.n_edges]) if groups is None else np.bincount(groups.of_node[self.ends[:, 0]])

    @property
    def n_edges(self) -> int:
        return len(self.ends)

    @property
    def n_nodes(self) -> int:
        return len(self.labels)


def with_root_inserted(ends: Ints, root: int, place: RootPlace) -> tuple[Ints, Ints, Floats]:
    """The ends with one more row, as the root cuts an edge; each row's former one, and its share of that."""
    rows, share = np.r_[np.arange(len(ends)), place.edge], np.ones(len(ends) + 1)
    cut, pieces = ends[rows].astype(np.int32), [place.edge, -1]
    cut[pieces, 0], cut[pieces, 1], share[pieces] = root, ends[place.edge], (place.share, 1 - place.share)
    return cut, rows, share


def degrees(ends: Ints, n_nodes: int) -> Ints:
    """The degree of each node; a self-loop adds 2."""
    return np.bincount(ends.ravel(), minlength=n_nodes)


def simple_pairs(ends: Ints, n_nodes: int) -> Ints:
    """Each pair of distinct neighbours once, the lower first, sorted."""
    low, high = np.minimum(ends[:, 0], ends[:, 1]), np.maximum(ends[:, 0], ends[:, 1])
    return distinct_pairs(low[low != high], high[low != high], n_nodes)


def distinct_pairs(first: Ints, second: Ints, size: int) -> Ints:
    """Each pair once, sorted; `second` is under `size`. `np.unique` hashes, which takes 50 times as long."""
    keys = np.sort(first.astype(np.int64) * size + second, axis=None)
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], size)).astype(np.int32)


def sums(group: Ints, values: NDArray[Any], size: int = 0) -> Floats:
    """The sum of the values in each group, as floats even where there is none."""
    return np.bincount(group, values, size).astype(np.float64, copy=False)


def group_mean(group: Ints, values: Floats, size: int = 0) -> Floats:
    """The mean of the values in each group, or 0 where there is none."""
    return np.bincount(group, values, size) / np.maximum(np.bincount(group, minlength=size), 1)


def group_min(group: Ints, values: NDArray[Any], size: int, empty: float = np.inf) -> Floats:
    """The least of `empty` and the values in each group; of each column, if the values are rows."""
    least = np.full((size, *values.shape[1:]), empty, np.float64)
    if values.ndim > 1:  # NumPy is quick only with flat indices
        group = (group[:, None].astype(np.intp) * values.shape[1] + np.arange(values.shape[1])).ravel()
    np.minimum.at(least.reshape(-1), group, values.astype(np.float64, copy=False).ravel())
    return least


def group_max(group: Ints, values: NDArray[Any], size: int, empty: float = -np.inf) -> Floats:
    return -group_min(group, -values.astype(np.float64, copy=False), size, -empty)


def first_of_edges(ends: Ints, values: NDArray[Any], n_nodes: int) -> Floats:
    """For each node, the least value among its edges."""
    return np.minimum(*(group_min(end, values, n_nodes) for end in ends.T))


def members(label: Ints) -> list[Ints]:
    """The indices that have each label, from 0 to the greatest."""
    return np.split(np.argsort(label, kind="stable").astype(np.int32), np.cumsum(np.bincount(label))[:-1])
