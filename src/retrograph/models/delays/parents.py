"""Who follows from whom: each possible parent's probability, averaged over the drawn dates."""

import numpy as np

from retrograph.core.components import Component
from retrograph.core.estimate import Draws, Parents
from retrograph.core.graph import Floats, Ints, sums
from retrograph.models.delays.cases import Descent, Timing
from retrograph.models.delays.law import Sample
from retrograph.models.delays.learning import Laws, arc_sample

_PAIRS_IN_ALL, _FEWEST_DRAWS = 4_000_000, 20
"""Limits on time."""


def parent_chances(descent: Descent, timing: Timing, laws: Laws, kept: Draws) -> Parents:
    """Among contacts, what a case's probabilities lack of 1 is the chance that none of them infected it."""
    chance, rows = np.ones(len(descent.older)), np.flatnonzero(descent.possible)
    if len(rows):
        kept = kept.thinned(max(_PAIRS_IN_ALL // len(rows), _FEWEST_DRAWS))
        assert kept.node_dates is not None and kept.places is not None
        offset = laws.arcs.offsets(laws.arcs.expected, arc_sample(descent, timing.rough).features[rows])
        drawn = zip(kept.node_dates, kept.places, strict=True)
        chance[rows] = sum(_given(descent, timing, laws, rows, offset, *own) for own in drawn) / len(
            kept.places
        )
    return Parents(descent.younger, descent.older, chance)


def of_edges(parents: Parents, whole: Component) -> Floats:
    """The probability that each edge joins a child to its parent. Parallel edges share theirs."""
    ends = np.vstack([whole.ends, np.column_stack([parents.parent, parents.node])]).astype(np.int64)
    ends = ends if whole.arcs == "ordered" else np.sort(ends)
    pair = np.unique(ends[:, 0] * whole.n_nodes + ends[:, 1], return_inverse=True)[1]
    own, listed = np.split(pair, [whole.n_edges])
    return np.minimum(sums(listed, parents.probability, pair.max() + 1)[own] / np.bincount(own)[own], 1)


def _given(
    descent: Descent, timing: Timing, laws: Laws, rows: Ints, offset: Floats, date: Floats, place: Ints
) -> Floats:
    """The odds of a parent are the density of its delay, over that among those who were no parents."""
    older, child, size, law = descent.older[rows], descent.younger[rows], len(date), laws.arcs.expected
    delay = date[child] - date[older]
    if descent.contacts:
        delay = np.maximum(delay, timing.step / 4)
    own = laws.arcs.warp.log_density(
        delay, offset + np.interp(date[older], laws.arcs.eras, law.trend), law.sd
    )
    allowed = (place[older] < place[child]) | (not descent.contacts)
    odds = (
        np.exp(np.clip(own - (0 if laws.others is None else laws.others.log_density(delay)), -300, 300))
        * allowed
    )
    chance = odds / np.maximum(sums(child, odds, size), 1e-300)[child]
    if not descent.contacts:
        return chance
    curve, cases = laws.curve.expected, Sample(descent.features[:size], descent.group[:size], date)
    outside = laws.introduced * np.exp(
        laws.curve.warp.log_density(date, laws.curve.means(curve, cases), curve.sd)
    )
    inside = sums(child, np.exp(own) * allowed, size)
    return chance * (inside / (inside + outside + 1e-300))[child]
