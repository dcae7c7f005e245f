"""Phylogenies with true dates, and with lengths that count mutations."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

import retrograph as rg
from benchmarks.measure import shared
from benchmarks.real_data import TREES
from benchmarks.simulated_trees import DatedTree, birth_death, coalescent, sampled_outbreak
from retrograph.core.components import adjacency
from retrograph.core.graph import Graph, degrees
from retrograph.core.spanning import span
from retrograph.io.dates.known import read_times
from retrograph.io.readers.graph import read_graph

GENOMES = {"Ebola 2017": 19_000, "Ebola 2013": 19_000, "Zika": 10_800, "Nipah": 18_200}
"""In sites. TreeTime needs them to read a length as a count of mutations."""
RATE = 1e-3


class ClockTree(NamedTuple):
    ends: np.ndarray
    lengths: np.ndarray
    dates: np.ndarray
    """Of all nodes, in years. The true root's is `origin`, also where it is no node."""
    origin: float
    root: int | None
    sites: int
    beside_root: tuple[int, ...] = ()
    """Without a root: the two ends of the branch that held it, or the node that it is."""

    @classmethod
    def grown(
        cls, tree: DatedTree, spread: float, rng: np.random.Generator, sites: int = 10_000
    ) -> "ClockTree":
        """Over five years. Each branch's rate has this deviation, relative to the mean."""
        ends = np.column_stack([tree.parent[1:], np.arange(1, len(tree.parent))])
        dates = 2000 + 5 * (tree.date - tree.date[0]) / np.ptp(tree.date)
        rates = RATE * (rng.gamma(spread**-2, spread**2, len(ends)) if spread else 1)
        return cls(
            ends, rng.poisson(sites * rates * np.diff(dates[ends])[:, 0]) / sites, dates, 2000, 0, sites
        )

    @classmethod
    def real(cls, name: str) -> "ClockTree":
        """With Nextstrain's dates. Lengths are by site, though a file may count mutations or years."""
        graph = read_graph(shared(f"data/trees/{TREES[name][0]}"))
        dates = read_times("num_date", graph).nodes
        lengths = np.diff(graph.node_data["div"].astype(float)[graph.ends])[:, 0].clip(0)
        lengths /= GENOMES[name] if lengths.mean() > 0.5 else 1
        return cls(graph.ends, lengths, dates, dates[graph.root], graph.root, GENOMES[name])

    @property
    def is_tip(self) -> np.ndarray:
        return (degrees(self.ends, len(self.dates)) == 1) & (np.arange(len(self.dates)) != self.root)

    @property
    def known(self) -> dict[str, float]:
        return {f"n{tip}": float(self.dates[tip]) for tip in np.flatnonzero(self.is_tip)}

    def unrooted(self, rng: np.random.Generator) -> "ClockTree":
        """A root with two branches is taken out, and the nodes and rows are shuffled."""
        ends, lengths, root = self.ends, self.lengths, self.root
        while (own := ends[:, 0] == root).sum() == 1:  # a stem
            ends, lengths, root = ends[~own], lengths[~own], ends[own, 1][0]
        beside = ends[own, 1] if own.sum() == 2 else [root]
        if len(beside) == 2:
            ends, lengths = np.vstack([ends[~own], beside]), np.r_[lengths[~own], lengths[own].sum()]
        kept, rows = rng.permutation(np.unique(ends)), rng.permutation(len(ends))
        number = np.zeros(len(self.dates), int)
        number[kept] = np.arange(len(kept))
        ends = rng.permuted(number[ends[rows]], axis=1)
        beside_root = tuple(number[beside].tolist())
        return ClockTree(
            ends, lengths[rows], self.dates[kept], self.dates[root], None, self.sites, beside_root
        )

    def graph(self) -> Graph:
        labels = np.array([f"n{v}" for v in range(len(self.dates))], object)
        return Graph(self.ends.astype(np.int32), labels, self.root, phylogeny=True, lengths=self.lengths)

    def infer(self, **options: Any) -> rg.Result:
        return rg.infer(self.graph(), **{"known": self.known, "seed": 1} | options)

    def newick(self) -> str:
        """Without a root, it hangs from its first inner node."""
        top = int(np.argmin(self.is_tip)) if self.root is None else self.root
        forest = span(adjacency(self.ends.astype(np.int32), len(self.dates)), np.array([top]))
        below: list[list[str]] = [[] for _ in self.dates]
        for place in range(len(below) - 1, 0, -1):
            own = f"({','.join(below[place])})" if below[place] else ""
            below[forest.parent[place]].append(
                f"{own}n{forest.node[place]}:{self.lengths[forest.edge[place]]:.10f}"
            )
            below[place] = []
        return f"{'[&U]' * (self.root is None)}({','.join(below[0])})n{top};"


def simulated(count: int, size: int, spread: float, rng: np.random.Generator) -> Iterator[ClockTree]:
    """Of about `size` nodes each, by three processes in turn."""
    families: list[Callable[..., DatedTree]] = [birth_death, coalescent, sampled_outbreak]
    for i in range(count):
        while len((tree := families[i % 3](size, rng)).parent) < size / 4:
            pass
        yield ClockTree.grown(tree, spread, rng)
