"""Dates and ranks for the nodes that have no edge."""

from collections.abc import Iterable

import numpy as np

from retrograph.core.estimate import TAIL, Draws, Marginals
from retrograph.core.graph import Floats, Graph, Ints
from retrograph.dating.calendar import DrawnDates
from retrograph.dating.tables import date_columns
from retrograph.evidence.dates import Dates

_FEWEST_PEERS = 10
"""With so many dated, the unlinked tell their own curve. A round number."""


def draw_unlinked(
    graph: Graph, linked: Dates, own: Dates, block: Draws, dated: DrawnDates, rng: np.random.Generator
) -> tuple[Ints, Floats]:
    """Their ranks and dates in some histories. The rank is the count of their network's edges before them."""
    dates = _like_others(linked, own, dated.nodes, rng) if block.unlinked is None else block.unlinked
    groups = graph.with_unlinked().groups
    group = np.zeros(graph.n_nodes + dates.shape[1], int) if groups is None else groups.of_node
    of_edges, group = group[graph.ends[:, 0]], group[graph.n_nodes :]
    sizes = np.bincount(of_edges, minlength=group.max() + 1)
    start, ranks = np.cumsum(sizes) - sizes, np.empty(dates.shape, np.int32)
    for row, at, edges, order in zip(ranks, dates, dated.edges, block.ranks, strict=True):
        rising = np.empty(len(edges), complex)  # such numbers sort by group, and then by date
        rising[start[of_edges] + order] = of_edges + 1j * np.nan_to_num(edges)
        distinct, which = np.unique(group + 1j * np.nan_to_num(at), return_inverse=True)
        first, last = (
            np.searchsorted(rising, distinct, side)[which] - start[group] for side in ("left", "right")
        )
        unknown = np.isnan(at) | np.isnan(edges).any()
        first, last = np.where(unknown, 0, first), np.where(unknown, sizes[group], last)
        row[:] = np.clip(
            first + (last - first + 1) * rng.random(len(at)) // 1, 0, np.maximum(sizes - 1, 0)[group]
        )
    return ranks, dates


def _like_others(linked: Dates, own: Dates, nodes: Floats, rng: np.random.Generator) -> Floats:
    """Each takes the date of another on its time scale: an unlinked one if enough are dated, or else any."""
    scales = max(linked.scale.max(), own.scale.max()) + 1
    peers = np.flatnonzero(own.exact)
    enough = np.bincount(own.scale[peers], minlength=scales) >= _FEWEST_PEERS
    others = np.flatnonzero(~enough[linked.scale])
    scale = np.r_[own.scale[peers], linked.scale[others]]
    pool = np.hstack([np.tile(own.low[peers], (len(nodes), 1)), nodes[:, others]])[:, np.argsort(scale)]
    pool, sizes = np.c_[pool, np.full(len(nodes), np.nan)], np.bincount(scale, minlength=scales)
    shape = len(nodes), len(own.low)
    chosen = (np.cumsum(sizes) - sizes)[own.scale] + (rng.random(shape) * sizes[own.scale]).astype(int)
    found = np.take_along_axis(pool, np.where(sizes[own.scale] > 0, chosen, pool.shape[1] - 1), 1)
    closed = np.isfinite(own.high - own.low)
    low, high = np.where(closed, [own.low, own.high], 0)
    inside = (own.low <= found) & (found <= own.high)
    return np.where(
        closed & ~inside, low + (high - low) * rng.random(shape), np.clip(found, own.low, own.high)
    )


def unlinked_columns(drawn: Iterable[tuple[Ints, Floats]]) -> tuple[Marginals, Floats]:
    """Of their ranks, and of their dates. Each is the origin of a component of its own."""
    ranks, dates = (np.concatenate(own) for own in zip(*drawn, strict=True))
    low, high = np.quantile(ranks, [TAIL, 1 - TAIL], axis=0, method="inverted_cdf").astype(float)
    marginals = Marginals(ranks.mean(axis=0), ranks.std(axis=0), low, high, np.ones(len(low)))
    return marginals, date_columns([DrawnDates(dates[:, :0], dates)], len(dates)).nodes
