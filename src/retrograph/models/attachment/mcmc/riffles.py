"""Riffles: Gibbs steps that interleave one side of a cut anew with the rest, each keeping its own order.

Z depends only on how many edges of each side have arrived, so the sum over all interleavings is a
sum over paths in a grid. A whole branch can so pass others in one step, where single swaps would
have to cross histories of next to no weight. A riffle costs the product of the sides' sizes.
"""

import math
from typing import NamedTuple

import numpy as np

from retrograph.core.components import adjacency, component_labels
from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, outlined
from retrograph.core.memory import pointer
from retrograph.core.spanning import span
from retrograph.models.attachment.mcmc.bubbles import add_edge, chance, start_growth
from retrograph.models.attachment.mcmc.layout import FIRST_NODE, FIRST_SLOT, ROOT, Layout
from retrograph.models.attachment.mcmc.weights import Profile

_SPANNING_TREES = 16


class Riffles(NamedTuple):
    cuts: Ints
    """For each cut, 1 for the edges on its smaller side."""
    part: Ints
    sides: Ints
    scale: Floats
    """A factor for each slot, which keeps sums over paths within floating point."""
    row: Floats
    by_first: Floats
    """For each cell of the grid, the chance that a path into it came by an edge of the first side."""
    degree: Ints


def new_riffles(net: Layout, rng: np.random.Generator) -> Riffles:
    """The cuts are those of some random spanning trees, and so do not depend on the history."""
    n_edges, n_nodes = len(net.ends), len(net.seed)
    piece, found = component_labels(net.ends, n_nodes), []
    for i in range(_SPANNING_TREES):
        nodes = rng.permutation(n_nodes)
        sources = nodes[np.unique(piece[nodes], return_index=True)[1]]
        forest = span(adjacency(rng.permutation(net.ends), n_nodes), sources)
        below = np.eye(n_nodes, dtype=bool)[forest.node]
        for child in np.flatnonzero(forest.parent >= 0)[::-1]:
            below[forest.parent[child]] |= below[child]
        ends_below = below[:, net.ends]
        found.append(ends_below.any(axis=2) if i % 2 else ends_below.all(axis=2))
    owner = np.repeat(np.arange(len(net.parts) - 1), np.diff(net.parts[:, FIRST_SLOT]))
    cuts = np.concatenate(found)
    cuts = cuts[cuts.any(axis=1)]
    part = owner[cuts.argmax(axis=1)]
    cuts ^= (2 * cuts.sum(axis=1) > np.bincount(owner)[part])[:, None] & (owner == part[:, None])
    cuts, kept = np.unique(cuts, axis=0, return_index=True)
    scratch = (np.ones(n_edges + 1), np.empty(n_edges + 1))
    grid = np.empty((n_edges // 2 + 2) ** 2)
    return Riffles(
        cuts.view(np.uint8), part[kept], np.empty(n_edges, np.int32), *scratch, grid, net.seed.copy()
    )


@inner
def set_scale(r: Riffles, p: Profile) -> None:
    """Make each step of the history in the profile weigh 1."""
    for t in range(len(p.z)):
        r.scale[t] = 1.0
        for side in range(2):
            if p.before[t, side]:
                r.scale[t] *= p.z[t] / p.f[p.before[t, side]]


@inner
def _sum_paths(net: Layout, r: Riffles, p: Profile, part: int, m: int, n: int) -> float:
    """Over the grid of i edges from the first side, of m, and j from the second, of n."""
    ends, f, sides, by_first = pointer(net.ends), pointer(p.f), pointer(r.sides), pointer(r.by_first)
    base, degree, row, scale = pointer(r.degree), pointer(p.degree), pointer(r.row), pointer(r.scale)
    begin, root, total = net.parts[part, FIRST_SLOT], net.parts[part, ROOT], 0.0
    base_z, base_low = start_growth(net, part, base, f)
    for j in range(n + 1):
        row[j] = j == 0
    for i in range(m + 1):
        for v in range(net.parts[part, FIRST_NODE], net.parts[part + 1, FIRST_NODE]):
            degree[v] = base[v]
        z, low, along, first = base_z, base_low, 0.0, sides[min(i, m - 1)]
        for j in range(n + 1):
            total, second = row[j] + along, sides[m + min(j, n - 1)]
            if total > 0:
                by_first[i * (n + 1) + j] = row[j] / total
                share, scaled = 1 / (z + low), total * scale[begin + i + j]
                row[j] = scaled * chance(ends, degree, f, first, share, root)
                along = scaled * chance(ends, degree, f, second, share, root)
            if j < n:
                z, low = add_edge(ends, degree, f, second, z, low)
        if i < m:
            base_z, base_low = add_edge(ends, base, f, first, base_z, base_low)
    return total


@outlined
def riffle(net: Layout, r: Riffles, edge_at: Ints, p: Profile, rng: np.random.Generator) -> None:
    """Across one cut, chosen at random. Needs f in the profile, and `set_scale`."""
    cut = int(rng.random() * len(r.cuts))
    part = r.part[cut]
    begin, end = net.parts[part, FIRST_SLOT], net.parts[part + 1, FIRST_SLOT]
    m = 0
    for t in range(begin, end):
        m += int(r.cuts[cut, t])
    i, j, n = 0, 0, end - begin - m
    for t in range(begin, end):
        inside = int(r.cuts[cut, edge_at[t]])
        r.sides[i if inside else m + j] = edge_at[t]
        i, j = i + inside, j + 1 - inside
    if m == 0 or not 0 < _sum_paths(net, r, p, part, m, n) < math.inf:
        return
    for t in range(end - 1, begin - 1, -1):
        if rng.random() < r.by_first[i * (n + 1) + j]:
            edge_at[t], i = r.sides[i - 1], i - 1
        else:
            edge_at[t], j = r.sides[m + j - 1], j - 1
