"""Whole histories from dates that were drawn for the nodes."""

import numpy as np

from retrograph.core.estimate import Draws
from retrograph.core.graph import Floats, Ints, Mask
from retrograph.core.precedence import Precedence
from retrograph.core.spanning import ranks_of, ranks_within
from retrograph.evidence.dates import Dates
from retrograph.evidence.evidence import Evidence


def in_order_of_dates(
    evidence: Evidence, found: Floats, order: Precedence, rng: np.random.Generator, places: Ints | None = None
) -> Draws:
    """`found` has a row for each draw, and `places` stand in where it has NaN.

    An edge comes with its later end. Nodes of one date are in any order that keeps the pairs of `order`.
    """
    graph, dates, snapshots = evidence.graph, evidence.dates, evidence.snapshots
    assert dates is not None
    ends, size, stage = graph.ends, graph.n_nodes, evidence.node_stages[0]
    if snapshots is not None and snapshots.dates is not None:
        found = np.clip(found, *evidence.node_dates_by_snapshots())
    elif snapshots is not None:
        for last in range(stage.max()):
            found = _apart(found, stage > last, dates)
    level = _levels(found if places is None else np.where(np.isnan(found), places, found)) + size * stage
    keys, gap = level + rng.random(found.shape) / 2, 0.2 / size
    keys = np.minimum(order.latest_before(keys.T, gap).T, level + 0.75 + gap * order.generations(size))
    ranked = ranks_of(keys)
    keys = np.maximum(*(ranked[:, end] for end in ends.T)) + rng.random((len(found), len(ends)))
    keys += 0 if snapshots is None else size * snapshots.stage
    if graph.root is not None:
        _open_at_the_root(evidence, keys)
    ranks = ranks_of(keys)
    ranks = ranks if graph.groups is None else ranks_within(ranks, graph.groups.of_node[ends[:, 0]])
    return Draws(ranks, ranked, np.ascontiguousarray(found))


def _levels(dates: Floats) -> Floats:
    """How many different dates precede each in its row."""
    order, found = np.argsort(dates), np.empty(dates.shape)
    rising = np.take_along_axis(dates, order, 1)
    np.put_along_axis(found, order, np.cumsum(np.diff(rising, prepend=rising[:, :1]) > 0, axis=1), 1)
    return found


def _open_at_the_root(evidence: Evidence, keys: Floats) -> None:
    ends, root = evidence.graph.ends, evidence.graph.root
    at_root = np.flatnonzero((ends == root).any(axis=1))
    beside = evidence.component[ends[:, 0]] == evidence.component[root]
    keys[np.arange(len(keys)), at_root[keys[:, at_root].argmin(axis=1)]] = keys[:, beside].min(axis=1) - 1e-6


def _apart(found: Floats, late: Mask, dates: Dates) -> Floats:
    """With the nodes of a snapshot no later, and the others no earlier, than the date that parts them."""
    end = np.sort(found)[:, [len(late) - late.sum() - 1]]
    end = np.clip(end, dates.low[~late].max(), dates.high[late].min(initial=np.inf))
    return np.clip(np.where(late, np.maximum(found, end), np.minimum(found, end)), dates.low, dates.high)
