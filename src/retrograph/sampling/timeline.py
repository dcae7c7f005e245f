"""One order for the whole graph, from the histories of its components.

Components are seen at one moment, and taken to have grown at a steady rate each. So the common order
is a uniformly random interleaving of theirs, and its intervals include that uncertainty.
"""

from collections.abc import Sequence

import numpy as np

from retrograph.core.components import Component
from retrograph.core.estimate import Estimate, Marginals, evenly, kept_histories
from retrograph.core.graph import Floats, Ints
from retrograph.core.spanning import ranks_of
from retrograph.sampling.quantiles import beta_interval, whole_ranks
from retrograph.sampling.stages import Stage


def common_order(
    stages: Sequence[Stage],
    estimates: Sequence[Estimate],
    component: Ints,
    rng: np.random.Generator,
    group: Ints | None = None,
) -> Estimate:
    """`estimates` follow those of the stages' parts that can grow; `component` is each node's own.

    With each node's `group`, only the parts of one group are interleaved, and its ranks start from 0.
    """
    if len(stages) == len(stages[0]) == len(estimates) == 1:
        return estimates[0]
    n_edges = sum(part.n_edges for stage in stages for part in stage)
    edges, nodes = np.full((5, n_edges), np.nan), np.full((5, len(component)), np.nan)
    counts = (0 if found.histories is None else len(found.histories) for found in estimates)
    draws = min(counts, default=kept_histories(n_edges))
    grown, point = iter(estimates), bool(estimates) and np.isnan(estimates[0].edges.sd[0])
    histories = np.empty((draws, n_edges), np.int32)
    begun = np.zeros(component.max() + 1, bool)
    offset = 0
    for stage in stages:
        own = [next(grown) if part.can_grow else _unordered(part, point, draws, rng) for part in stage]
        sizes = np.array([part.n_edges for part in stage])
        lead = _chance_to_lead(stage, sizes, component, begun)
        clock = np.array([0 if group is None else group[part.nodes[0]] for part in stage])
        totals = np.bincount(clock, sizes).astype(np.int64)[clock]
        edge_index = np.concatenate([part.edges for part in stage])
        _place(edges, edge_index, _interleaved([found.edges for found in own], sizes, totals, lead), offset)
        node_index = np.concatenate([part.nodes for part in stage])
        _place(nodes, node_index, _interleaved([found.nodes for found in own], sizes, totals, lead), offset)
        if draws:
            histories[:, edge_index] = offset + _shuffled_together(own, clock, draws, rng)
        offset += int(sizes.sum())
    return Estimate(Marginals(*edges), Marginals(*nodes), histories if draws else None)


def _chance_to_lead(stage: Stage, sizes: Ints, component: Ints, begun: np.ndarray) -> Floats:
    """The probability that each part holds its component's first edge; marks those components begun."""
    whole = component[[part.nodes[0] for part in stage]]
    rooted = np.array([part.root >= 0 for part in stage])
    claim = sizes * (rooted | ~np.isin(whole, whole[rooted]))
    lead = claim / np.bincount(whole, claim)[whole] * ~begun[whole]
    begun[whole] = True
    return lead


def _place(table: Floats, index: Ints, found: Marginals, offset: int) -> None:
    """Fill the entries that no earlier stage has."""
    new = np.isnan(table[0, index]) if offset else slice(None)
    for row, column, shift in zip(table, found, (offset, 0, offset, offset, 0), strict=True):
        row[index[new]] = column[new] + shift


def _interleaved(pieces: list[Marginals], sizes: Ints, totals: Ints, lead: Floats) -> Marginals:
    """Before rank t of m, the T - m other edges fall as BetaBinomial(T - m, t + 1, m - t)."""
    own = Marginals(*(np.concatenate(column) for column in zip(*pieces, strict=True)))
    lengths = [len(piece.mean) for piece in pieces]
    if (sizes == totals).all():
        return own._replace(first=own.first * np.repeat(lead, lengths))
    m, total = np.repeat(sizes, lengths), np.repeat(totals, lengths)
    stretch = (total + 1) / (m + 1)
    mean = (own.mean + 1) * stretch - 1
    if np.isnan(own.sd).all():
        return Marginals.of_point(mean)
    inherited = (stretch * own.sd) ** 2
    added = ((own.mean + 1) * (m - own.mean) - own.sd**2) * stretch * (total - m) / ((m + 1.0) * (m + 2))
    sd = np.sqrt(inherited + added)
    # A Beta's interval, corrected by how the component's own interval departs from a Beta's, as far
    # as the component's own uncertainty matters.
    weight = stretch * (inherited / np.maximum(sd**2, 1e-300)) ** 2
    ends = zip(beta_interval(mean, sd, total), own[2:4], beta_interval(own.mean, own.sd, m), strict=True)
    low, high = (whole_ranks(end + weight * (true - matched), total) for end, true, matched in ends)
    low, high = np.where(m == total, own[2:4], (low, high))
    return Marginals(mean, sd, low, high, own.first * np.repeat(lead, lengths))


def _shuffled_together(
    estimates: Sequence[Estimate], clock: Ints, draws: int, rng: np.random.Generator
) -> Ints:
    kept = [found.histories for found in estimates if found.histories is not None]
    ranks = np.concatenate([rows[evenly(len(rows), draws)] for rows in kept], axis=1)
    if len(np.unique(clock)) == len(kept):
        return ranks
    sizes = [rows.shape[1] for rows in kept]
    owner = np.repeat(np.arange(len(kept)), sizes)
    moments = np.sort(owner + rng.random(ranks.shape), axis=1) - owner
    moments = np.take_along_axis(moments, ranks + (np.cumsum(sizes) - sizes)[owner], axis=1)
    totals = np.bincount(clock[owner])
    return ranks_of(moments + clock[owner]) - (np.cumsum(totals) - totals)[clock[owner]]


def _unordered(part: Component, point: bool, draws: int, rng: np.random.Generator) -> Estimate:
    """A lone node with self-loops, which no model grows: every order is as likely as any other."""
    m, one = part.n_edges, np.ones(1)
    if point:
        return Estimate(Marginals.of_point(np.full(m, (m - 1) / 2)), Marginals.of_point((m - 1) / 2 * one))
    columns = ((m - 1) / 2, np.sqrt((m * m - 1) / 12), np.ceil(m / 20) - 1, np.ceil(19 * m / 20) - 1, 1 / m)
    edges = Marginals(*(np.full(m, value) for value in columns))
    return Estimate(
        edges, Marginals(0 * one, 0 * one, 0 * one, 0 * one, one), ranks_of(rng.random((draws, m)))
    )
