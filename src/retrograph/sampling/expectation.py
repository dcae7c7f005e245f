"""The share of pairs of edges that an answer expects its own means to put in the right order."""

from collections.abc import Iterable

import numpy as np

from retrograph.core.graph import Floats, Ints

HISTORIES = 60
_EDGES = 250
"""Spread evenly over the order and the run, these leave an error of about 0.003."""


def expected_accuracy(
    time: Floats,
    drawn: Iterable[np.ndarray],
    group: Ints | None = None,
    kept: float = 1.0,
    bounds: Floats | None = None,
) -> float:
    """Each row of `drawn` ranks or dates stands in for the truth, and pairs that tie in it are left out.

    With each edge's `group`, only pairs within one count. Where the model is doubted, it is granted only
    `kept` of its lead over chance, but all of it on the pairs whose order the evidence's `bounds` settle.
    """
    early, late = _pairs(np.argsort(time, kind="stable"), group)
    truth = np.array([np.sign(row[late] - row[early]) for row in drawn])
    lead = truth.sum(axis=0) * (time[late] - time[early] > 1e-9)
    if kept < 1:
        settled = False if bounds is None else bounds[early, 1] < bounds[late, 0]
        lead = lead * np.where(settled, 1, kept)
    return float(np.clip(0.5 + lead.sum() / np.abs(truth).sum() / 2, 0.5, 1)) if truth.any() else 1.0


def _pairs(order: Ints, group: Ints | None) -> tuple[Ints, Ints]:
    """Each with the earlier in the order first. Every group counts the same."""
    if group is None:
        count = min(len(order), _EDGES)
        early, late = order[((np.arange(count) + 0.5) * len(order) / count).astype(int)][
            [*np.triu_indices(count, 1)],
        ]
        return early, late
    order, rng = order[np.argsort(group[order], kind="stable")], np.random.default_rng(0)
    size = np.bincount(group)
    own = rng.choice(np.flatnonzero(size), _EDGES**2 // 2)
    places = (np.cumsum(size) - size)[own] + (rng.random((2, len(own))) * size[own]).astype(int)
    early, late = order[np.sort(places[:, places[0] != places[1]], axis=0)]
    return early, late
