"""A field around the likeliest times, whose noise is that of springs with lags drawn at random.

Neighbours so move together, and a loosely tied group moves as a whole. The arcs of one node share its
habits, so they count for less than independent ones would.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from retrograph.core.components import Component
from retrograph.core.errors import InputError
from retrograph.core.estimate import Outcome
from retrograph.core.graph import Floats
from retrograph.core.run import Run
from retrograph.dating.field import Field
from retrograph.dating.noise import Shaken
from retrograph.dating.normal import Normal
from retrograph.evidence.evidence import Evidence, may_open, order_of_nodes
from retrograph.models.citation.lags import Lags, lags_of
from retrograph.models.contract import Assessment
from retrograph.models.problem import Problem

_ANCHOR = 1 / 16
"""Holds a small component so loosely that it may fall anywhere in the history."""
_LONG_LAG = 0.9
"""Beyond this, errors outgrow the lag itself on real and simulated networks alike."""
_TRIAL_DRAWS = 64
"""They measure each node's deviation to a tenth. Only a snapshot needs it."""
_GRID = 512


class Noise(NamedTuple):
    """How far times stray from the likeliest. `benchmarks/citation.py` checks these out of fold."""

    scale: float = 0.62
    backward: float = 40.0
    """The relative gain for each share of backward arcs: where some show, more are hidden."""


def infer(parts: Sequence[Component], problem: Problem, assessment: Assessment, run: Run) -> Outcome:
    if problem.whole.arcs != "ordered":
        raise InputError(
            "The citation model must know which end of each edge cites the other: give --direction "
            "new-to-old if it is the first, or old-to-new if it is the second."
        )
    field = citation_field(problem, lags_of(problem, run), Noise())
    return Outcome(
        [], "citation", reason="Its draws are independent.", parameters=assessment.parameters, latent=field
    )


def citation_field(evidence: Evidence, lags: Lags, noise: Noise) -> Field:
    """Times are uniform, of variance 1. They stray more where arcs are few, long or often backward."""
    whole, springs, times = evidence.whole, lags.springs, np.sqrt(12) * history_shares(lags.heights)
    spans, n_arcs = times[springs.new] - times[springs.old], max(len(springs.old), 1)
    lag = max(float(np.sqrt(np.sum(spans**2) / n_arcs)), 1e-3)
    stiffness = springs.stiffness / (np.sqrt(np.bincount(springs.new)[springs.new]) * lag**2)
    amplitude = (
        noise.scale
        * (1 + noise.backward * lags.backward)
        * max(lag, _LONG_LAG)
        * np.sqrt(len(times) / n_arcs)
    )
    shaken = Shaken(np.column_stack([springs.old, springs.new]), stiffness, _ANCHOR, np.ones(len(times)))
    if evidence.snapshots is not None:
        trial = shaken.draw(len(times), _TRIAL_DRAWS, np.random.default_rng(0))
        shaken = shaken._replace(sd=np.sqrt(np.mean(trial**2, axis=1)))
    order = order_of_nodes(whole, evidence.component, *whole.ends.T)
    return Field(
        False,
        Normal(times, amplitude * shaken.sd),
        shaken,
        order,
        may_open(whole, evidence.component),
        whole.ends[:, 1],
    )


def history_shares(heights: Floats) -> Floats:
    """The share of nodes below each height, smoothed so that near ties stay near."""
    reach = max(float(np.abs(heights).max()), 1.0)
    grid, step = np.linspace(-reach, reach, _GRID, retstep=True)
    cell, within = np.divmod((heights + reach) / step, 1)
    cell = np.minimum(cell.astype(np.int64), _GRID - 1)
    counts = np.bincount(cell, 1 - within, _GRID + 1) + np.bincount(cell + 1, within, _GRID + 1)
    density = gaussian_filter1d(counts[:_GRID], max(0.05 * heights.std() / step, 1))
    return np.interp(heights, grid, (np.cumsum(density) - density / 2) / density.sum())
