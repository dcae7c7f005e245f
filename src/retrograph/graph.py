"""A network as it was read: edges over NumPy arrays, and what the input said besides."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Graph:
    """An undirected multigraph in which every node has an edge.

    Estimators see only `ends`, through components; labels and data serve input and output.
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

    @property
    def n_edges(self) -> int:
        return len(self.ends)

    @property
    def n_nodes(self) -> int:
        return len(self.labels)


def degrees(ends: Ints, n_nodes: int) -> Ints:
    """The degree of each node; a self-loop adds 2."""
    return np.bincount(ends.ravel(), minlength=n_nodes)
