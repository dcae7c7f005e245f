"""The simple graph beneath a multigraph, and the features of its nodes and links.

The learned model, the regression on known dates and the tests of fit all take their features from here.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from retrograph.core.components import component_labels
from retrograph.core.graph import Floats, Ints, degrees, group_max, sums
from retrograph.core.jit import lean_kernel
from retrograph.evidence.onion import onion_layers

_WEDGES_A_CHUNK = 1 << 22


@dataclass(frozen=True, eq=False)
class Skeleton:
    """One link for each pair of nodes that edges join. A node with self-loops is linked to itself."""

    lesser: Ints
    """Each link's end of lesser degree."""
    greater: Ints
    link: Ints
    """Each edge's link."""
    degree: Ints

    @classmethod
    def of(cls, ends: Ints, n_nodes: int) -> "Skeleton":
        first, second = ends.T.astype(np.int64)
        keys, link = np.unique(
            np.minimum(first, second) * n_nodes + np.maximum(first, second), return_inverse=True
        )
        pairs = np.column_stack(np.divmod(keys, n_nodes))
        degree = degrees(pairs, n_nodes)
        turned = degree[pairs[:, 0]] > degree[pairs[:, 1]]
        lesser, greater = np.where(turned, pairs.T[::-1], pairs.T)
        return cls(lesser, greater, link, degree)

    @property
    def n_nodes(self) -> int:
        return len(self.degree)

    @property
    def pairs(self) -> Ints:
        return np.column_stack([self.lesser, self.greater]).astype(np.int32)

    @cached_property
    def matrix(self) -> Any:
        """Sparse and symmetric."""
        from scipy.sparse import csr_array

        pairs = self.pairs
        return csr_array((np.ones(pairs.size), (pairs.ravel(), pairs[:, ::-1].ravel())), (self.n_nodes,) * 2)

    @cached_property
    def component(self) -> Ints:
        return component_labels(self.pairs, self.n_nodes)

    @cached_property
    def component_size(self) -> Floats:
        """By node: the logarithm of its component's links."""
        return np.log(np.bincount(self.component[self.lesser]))[self.component]

    @cached_property
    def layer(self) -> Ints:
        return onion_layers(self.pairs, self.n_nodes)

    @cached_property
    def common(self) -> Floats:
        """By link: the neighbours that its ends share."""
        return self.over_third_nodes(np.ones(self.n_nodes))

    @property
    def overlap(self) -> Floats:
        """By link: the share of its lesser end's other neighbours that the greater end has too."""
        return self.common / np.maximum(self.degree[self.lesser] - 1, 1)

    @property
    def jaccard(self) -> Floats:
        """By link: the share that its ends have in common, of themselves and their neighbours."""
        either = self.degree[self.lesser] + self.degree[self.greater] - self.common
        return (self.common + 2) / np.maximum(either, 2)

    @property
    def clustering(self) -> Floats:
        return self.total(self.common) / np.maximum(self.degree * (self.degree - 1.0), 1)

    @cached_property
    def closed(self) -> Any:
        """Sparse: 1 for each node itself and for its neighbours."""
        from scipy.sparse import eye_array

        return ((self.matrix + eye_array(self.n_nodes)) > 0).astype(np.float64).sorted_indices()

    @cached_property
    def clique(self) -> Ints:
        """By link: a number that links share if their ends and common neighbours are the same nodes.

        Such are the links that one paper, scene or meeting gave to a newcomer.
        """
        tags = self._tags
        return np.unique(
            self.over_third_nodes(tags) + tags[self.lesser] + tags[self.greater], return_inverse=True
        )[1]

    @property
    def twins(self) -> Ints:
        """By node: a number that nodes share if they and their neighbours are the same nodes."""
        return np.unique(self.closed @ self._tags, return_inverse=True)[1]

    @property
    def same_neighbours(self) -> Ints:
        """By node: a number that nodes share if their neighbours are the same nodes."""
        return np.unique(self.matrix @ self._tags, return_inverse=True)[1]

    def around(self, values: Floats) -> Floats:
        """The mean over each node's neighbours."""
        return self.matrix @ values / self.degree

    def total(self, of_links: Floats) -> Floats:
        """The sum over each node's links."""
        size = self.n_nodes
        return sums(self.lesser, of_links, size) + sums(self.greater, of_links, size)

    def distance(self, sources: Ints) -> Floats:
        """Steps from the nearest source; infinite where there is no path."""
        from scipy.sparse.csgraph import dijkstra

        return dijkstra(self.matrix, indices=sources, min_only=True)

    def smoothed(self, values: Floats, steps: int) -> Floats:
        """The mean over the region that a lazy random walk of so many steps reaches."""
        for _ in range(steps):
            values = (values + self.around(values)) / 2
        return values

    def at_ends(self, of_nodes: Floats) -> tuple[Floats, Floats]:
        """By link, the lesser end's and the greater's. Ends of equal degree share their mean."""
        lesser, greater, even = of_nodes[self.lesser], of_nodes[self.greater], self._even
        lesser[even] = greater[even] = (lesser[even] + greater[even]) / 2
        return lesser, greater

    def over_third_nodes(self, of_nodes: Floats) -> Floats:
        """By link: the sum over the neighbours that its ends share."""
        return self._over_triangles(of_nodes, np.zeros(len(self.lesser)))

    def over_other_links(self, of_links: Floats) -> Floats:
        """By link: the sum, over its triangles, of the lesser value of the two other links."""
        return self._over_triangles(np.zeros(self.n_nodes), of_links)

    def neighbourhoods(self, ends: Ints) -> Any:
        """Sparse, (pairs, nodes): 1 for the ends of each linked pair, and for the neighbours that they share.

        Each neighbour of the smaller end is looked up at the other, so a hub costs no more than a leaf.
        """
        from scipy import sparse

        closed, reach = self.closed, np.diff(self.closed.indptr)
        small, large = np.take_along_axis(ends, np.argsort(reach[ends], axis=1), axis=1).T
        chunk = np.cumsum(reach[small], dtype=np.int64) // _WEDGES_A_CHUNK
        blocks = []
        for some in np.split(np.arange(len(ends)), np.flatnonzero(np.diff(chunk)) + 1):
            block = closed[small[some]]
            block.data = np.ravel(closed[np.repeat(large[some], reach[small[some]]), block.indices])
            block.eliminate_zeros()
            blocks.append(block)
        return sparse.vstack(blocks, format="csr")

    @property
    def _tags(self) -> Floats:
        """Sets of nodes are compared by the sums of these, which are small enough to add without rounding."""
        return np.random.default_rng(0).integers(1 << 40, size=self.n_nodes).astype(float)

    @cached_property
    def _even(self) -> Ints:
        return np.flatnonzero(self.degree[self.lesser] == self.degree[self.greater])

    @cached_property
    def _by_lesser_end(self) -> tuple[Ints, Ints]:
        order = np.flatnonzero(self.lesser != self.greater)
        lesser = self.lesser[order]
        order = np.sort(lesser << 32 | order) & 0xFFFFFFFF  # several times as quick as a stable argsort
        return order, np.r_[0, np.bincount(lesser, minlength=self.n_nodes).cumsum()]

    def _over_triangles(self, of_nodes: Floats, of_links: Floats) -> Floats:
        (order, start), totals = self._by_lesser_end, np.zeros(len(self.lesser))
        found, mark = np.zeros(len(order)), np.full(self.n_nodes, -1)
        _close_wedges(start, self.greater[order], of_nodes, of_links[order], mark, found)
        totals[order] = found
        return totals


def core_numbers(ends: Ints, layer: Ints, network: Ints | None = None) -> Floats:
    """By node. A layer's core number is the most edges that any node up to it had when it was peeled."""
    left = np.bincount(ends[layer[ends] <= layer[ends[:, ::-1]]], minlength=len(layer))
    above = np.zeros(len(layer), np.int64) if network is None else network * np.int64(ends.size + 1)
    layer = np.unique(above + layer, return_inverse=True)[1]  # each network's follow the last one's
    most = np.maximum.accumulate(group_max(layer, above + np.maximum(left, 1), layer.max() + 1))
    return most[layer] - above.astype(float)


@lean_kernel
def _close_wedges(
    start: Ints, head: Ints, of_nodes: Floats, of_links: Floats, mark: Ints, out: Floats
) -> None:
    """Links point to their end of greater degree, so a hub has few to follow (Chiba and Nishizeki, 1985)."""
    for u in range(len(mark)):
        for uw in range(start[u], start[u + 1]):
            mark[head[uw]] = uw
        for uv in range(start[u], start[u + 1]):
            v = head[uv]
            for vw in range(start[v], start[v + 1]):
                uw = mark[head[vw]]
                if uw >= start[u]:
                    out[uv] += of_nodes[head[vw]] + min(of_links[uw], of_links[vw])
                    out[uw] += of_nodes[v] + min(of_links[uv], of_links[vw])
                    out[vw] += of_nodes[u] + min(of_links[uv], of_links[uw])
