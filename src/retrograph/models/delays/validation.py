"""How the model fares on dates that were held out, and the factor on its noise that they call for."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from retrograph.core.estimate import TAIL
from retrograph.core.graph import Floats, Ints
from retrograph.core.run import Run
from retrograph.dating.report import FEWEST_TO_MEASURE, Leaning, Validation
from retrograph.models.delays.cases import Descent, Timing
from retrograph.models.delays.learning import TooFewPairs, learn
from retrograph.models.delays.sampler import DateSampler
from retrograph.models.delays.warp import Warp

_FOLDS, _ENOUGH_HELD = 10, 1500
"""So many held-out dates tell the coverage to 0.01, and further folds are left out."""
_DRAWS = 39
"""One more would fall outside the second and the last but one with probability 0.1."""
_MOVES_A_FOLD = 100_000
"""A limit on time, past which the draws come from three chains and not thirteen."""
_PRIOR_DATES = 30
"""The laws' own word on their spread counts as so many held-out dates. A round number: 60 was tried first,
and halved as the soybean pedigree's intervals were too narrow."""
_FACTORS = (0.9, 1.6)
"""Round limits, the lower one close since intervals that are too narrow are the worse fault."""


class HeldOut(NamedTuple):
    guess: Floats
    """By node: the date that it got without its own; NaN if it was not tested."""
    coverage: float
    spread: float

    def validation(self, descent: Descent, timing: Timing, leaning: Leaning | None) -> Validation:
        """Without dates, the order is that of the generations."""
        guess, rows = self.guess.copy(), np.isfinite(self.guess)
        if leaning is not None:
            linked = slice(len(leaning.weight))
            guess[linked] += np.nan_to_num(leaning.weight * (leaning.held_out - guess[linked]))
        bare = descent.order.generations(descent.size)[rows]
        return Validation.of(guess[rows], timing.low[rows], guess[rows], bare, self.coverage)


def cross_validate(descent: Descent, timing: Timing, given: Warp | None, run: Run) -> HeldOut | None:
    """Each fold learns the laws afresh."""
    dated = np.flatnonzero(timing.low == timing.high)
    if len(dated) < FEWEST_TO_MEASURE or len(dated) == descent.size:
        return None
    run.report("Testing the delays on held-out dates")
    count = min(_FOLDS, -(-_ENOUGH_HELD * _FOLDS // len(dated)))
    order = run.streams(1)[0].permutation(dated)
    tasks = [(order[fold::_FOLDS], rng) for fold, rng in enumerate(run.streams(count))]
    fold = partial(_fold, descent, timing, given, run.map_here if count == 1 else map)
    folds = [own for own in run.map_here(fold, tasks) if own is not None]
    if not folds or not np.ptp(np.concatenate([timing.low[own[0]] for own in folds])):
        return None
    rows, guesses, inside, rounded = (np.concatenate(own) for own in zip(*folds, strict=True))
    guess, wanted = np.full(descent.size, np.nan), 1 - 2 * TAIL
    guess[rows] = guesses
    covered = ((inside.sum() + rounded.sum()) / 2 + wanted * _PRIOR_DATES) / (len(rows) + _PRIOR_DATES)
    spread = float(np.clip(ndtri(1 - TAIL) / ndtri((1 + covered) / 2), *_FACTORS))
    return HeldOut(guess, float(rounded.mean()), spread)


def _fold(
    descent: Descent,
    timing: Timing,
    given: Warp | None,
    mapped: Callable[..., Iterable[Floats]],
    task: tuple[Ints, Generator],
) -> tuple[Ints, Floats, Floats, Floats] | None:
    """The guesses, and whether the intervals hold a moment of each date's day, and the day when rounded."""
    (rows, rng), truth = task, timing.low[task[0]]
    others = timing.without(rows)
    try:
        sampler = DateSampler(descent, others, learn(descent, others, given, rng))
    except TooFewPairs:
        return None
    each = 13 if 13 * sampler.moves(3) > _MOVES_A_FOLD else 3
    chains = mapped(lambda own: sampler.chain(each, own)[:, rows], rng.spawn(_DRAWS // each))
    drawn = np.sort(np.vstack(list(chains)), axis=0)
    low, high = drawn[[1, -2]]
    moment = truth + timing.step * (rng.random(len(rows)) - 0.5)
    reach = timing.step / 2
    return (
        rows,
        drawn[15:24].mean(axis=0),
        (low <= moment) & (moment <= high),
        (low - reach <= truth) & (truth <= high + reach),
    )
