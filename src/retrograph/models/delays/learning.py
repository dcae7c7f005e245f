"""All the laws, from the dates: of the arcs, of each related date, of couples, and of the founders' dates.

They are learned from dated pairs alone. Dates that were drawn never feed back, so a wrong law cannot confirm
itself.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.optimize import nnls

from retrograph.core.graph import Floats, Ints, Mask, group_min, members
from retrograph.models.delays.cases import Descent, Timing
from retrograph.models.delays.law import Law, Sample
from retrograph.models.delays.warp import Warp
from retrograph.scoring import correlation, mid_ranks

FEWEST_PAIRS = 2
"""One says nothing of the spread."""
ENOUGH_PAIRS = 5
# Round numbers, which no data set chose.
_FEWEST_FOUNDERS, _FEWEST_OTHERS, _FEWEST_FOR_AN_END = 10, 20, 20
_UNFAIR = 3.5
"""In standard errors."""
_ROUNDS = 12
"""Of EM."""
_ALIKE, _ALIKE_PAIRS = 0.5, 6
"""The correlation of two delays to one case before any is seen, and how many cases that is worth."""


class TooFewPairs(Exception):
    def __init__(self, pairs: int, column: str | None = None) -> None:
        self.pairs, self.column = pairs, column


class Seen(NamedTuple):
    """The dated pairs of one law."""

    delay: Floats
    weight: Floats
    """The chance that each is a true pair."""
    family: Ints


class Laws(NamedTuple):
    arcs: Law
    related: Mapping[str, Law]
    """Each is of the time back from the related date, so that it needs no epidemic curve."""
    curve: Law
    """Of the date of a case that follows no other."""
    curve_holds: bool
    """If not, it only places the components that have no date at all."""
    couples: Law | None
    others: Warp | None
    """Of the time since a possible parent that was none."""
    weight: Floats
    """By pair: the power of its density. Several parents do not speak independently."""
    related_weight: Floats
    """(columns, nodes): the same for related dates, and 0 where there is none."""
    introduced: float
    """Among contacts, the chance that a case follows none of them."""
    end: tuple[float, float]
    """The least and the mean excess of the date at which the list ends. Infinite if that is unknown."""
    ordered: bool
    """Whether no child can precede its parent."""
    unfair: str | None
    """What shows that the dated cases are no fair sample."""
    seen: list[Seen]
    """Of the arcs, and then of each related date."""


def arc_sample(descent: Descent, dates: Floats) -> Sample:
    older, younger = descent.older, descent.younger
    features = np.hstack([descent.features[older], descent.features[younger, 1:]])
    return Sample(features, np.where(descent.possible, -1 - np.arange(len(older)), older), dates[older])


def learn(descent: Descent, timing: Timing, given: Warp | None, rng: Generator) -> Laws:
    exact, nodes = timing.exact, np.arange(descent.size)
    dates = exact if _pairs(descent, exact) >= _FEWEST_OTHERS else timing.rough
    unfair, related, errors, pairs_seen = _unfairness(descent, timing.rough), {}, [], []
    stand_in = timing.rough.copy()
    for name, own in timing.related.items():
        delay = own - (exact if np.isfinite(own - exact).sum() >= _FEWEST_OTHERS else timing.rough)
        rows = np.flatnonzero(np.isfinite(delay))
        if len(rows) < FEWEST_PAIRS:
            raise TooFewPairs(len(rows), name)
        cases, weight = Sample(descent.features, nodes, own), np.ones(len(rows))
        related[name] = law = _fit(delay[rows], weight, cases.take(rows), timing.step, rng)
        pairs_seen.append(Seen(delay[rows], weight, rows))
        errors.append(law.warp.score(delay) - law.means(law.expected, cases))
        stand_in = np.where(np.isnan(stand_in), own - np.median(delay[rows]), stand_in)
    if _pairs(descent, dates) < ENOUGH_PAIRS:
        dates = stand_in
    if given is None and (pairs := _pairs(descent, dates)) < FEWEST_PAIRS:
        raise TooFewPairs(pairs)

    delay = dates[descent.younger] - dates[descent.older]
    rows = np.flatnonzero(delay >= 0 if descent.contacts else np.isfinite(delay))
    chance, others = _chances(descent, delay, rows, given, timing.step)
    seen = arc_sample(descent, dates).take(rows)
    arcs = _fit(delay[rows], chance, seen, timing.step, rng, given, not unfair, descent.contacts)
    curve, holds = _curve(descent, timing, stand_in, arcs.warp, rng)
    return Laws(
        arcs,
        related,
        curve,
        holds and not unfair,
        _couples(descent, dates, timing.step, rng),
        others,
        _parent_weights(descent, arcs.warp.score(delay)),
        _related_weights(timing, related, errors),
        _introduced(descent, delay),
        (np.inf, 0.0) if unfair else _end(stand_in, timing.step),
        not descent.contacts and arcs.warp.knots[0] > -0.51 * timing.step,
        unfair,
        [Seen(delay[rows], chance, seen.family), *pairs_seen],
    )


def _pairs(descent: Descent, dates: Floats) -> int:
    """How many cases have a dated parent, or a possible one, and a date of their own."""
    delay = dates[descent.younger] - dates[descent.older]
    return len(np.unique(descent.younger[delay >= 0 if descent.contacts else np.isfinite(delay)]))


def _warp(delay: Floats, weight: Floats, step: float, contacts: bool = False) -> Warp:
    """It has negative values if such were seen: an observation's worth, where parents are uncertain."""
    negative = weight[delay < 0].sum() > 0.5
    kept = negative | (delay >= 0)
    guess = max(float(np.median(np.abs(delay[weight >= weight.mean() / 2]))), step) / 2
    floor = None if negative or not kept.any() else 0.0 if contacts else -step / 2
    return Warp.learn(delay[kept | (floor is None)], weight[kept | (floor is None)], step, guess, floor)


def _fit(
    delay: Floats,
    weight: Floats,
    seen: Sample,
    step: float,
    rng: Generator,
    given: Warp | None = None,
    trend: bool = True,
    contacts: bool = False,
) -> Law:
    warp = given or _warp(delay, weight, step, contacts)
    spread = delay + step * (rng.random(len(delay)) - 0.5)
    scores = warp.score(np.abs(spread) if contacts else spread)
    return Law.fit(warp, scores, weight, seen, trend and not given, given is not None)


def _chances(
    descent: Descent, delay: Floats, rows: Ints, given: Warp | None, step: float
) -> tuple[Floats, Warp | None]:
    """By EM, each dated pair's chance of being the parent's; and the law of those that are not.

    The odds of a pair are the ratio of the two densities at its delay. Those of an undated rival are even.
    """
    child, open_ = descent.younger[rows], descent.possible[rows]
    if not open_.any():
        return np.ones(len(rows)), None
    rivals = np.bincount(descent.younger, np.isnan(delay), descent.size) / (1 + descent.contacts)
    delay, others = delay[rows], None
    at = np.maximum(delay, step / 4) if descent.contacts else delay
    odds = np.where(delay < 0, 0.1, 1.0) * np.where(descent.contacts & (delay == 0), 0.5, 1.0)
    prior, flat = odds.copy(), -np.log(np.ptp(delay) + step) + np.log(2 * np.pi) / 2
    for _ in range(_ROUNDS):
        chance = np.where(open_, odds / (np.bincount(child, odds, descent.size) + rivals + 1e-300)[child], 1)
        rest = 1 - chance[open_]
        if rest.sum() >= _FEWEST_OTHERS:
            others = _warp(delay[open_], rest, step, descent.contacts)
        law = given or _warp(delay, chance, step, descent.contacts)
        ratio = law.log_density(at) - (flat if others is None else others.log_density(at))
        odds = np.exp(np.clip(ratio, -200, 200)) * np.where(delay < 0, 1, prior)
    return chance, others


def _curve(descent: Descent, timing: Timing, dates: Floats, arcs: Warp, rng: Generator) -> tuple[Law, bool]:
    """From the founders, if enough are dated; or else from all cases, or the bounds."""
    dated = np.isfinite(dates)
    founders = dated & ((descent.founding == 1) | descent.contacts)
    holds = founders.sum() >= _FEWEST_FOUNDERS
    if not dated.any():
        dates = np.where(np.isfinite(timing.low), timing.low, timing.high)
    rows = np.flatnonzero(founders if holds else np.isfinite(dates))
    weight, reach = np.ones(len(rows)), float(np.ptp(dates[rows]) + 4 * np.abs(arcs.value(np.ones(1))[0]))
    warp = Warp.learn(dates[rows], weight, timing.step, reach / (4 if holds else 1), None)
    scores = warp.score(dates[rows] + timing.step * (rng.random(len(rows)) - 0.5))
    seen = Sample(descent.features, descent.group, dates).take(rows)
    return Law.fit(warp, scores, weight, seen, trend=False), bool(holds)


def _end(dates: Floats, step: float) -> tuple[float, float]:
    """Where the dates thin out, the undated may come well after them. Where they are cut off, none can.

    In an exponential tail, the i-th gap from the end is its scale over i (Rényi, 1953).
    """
    last = np.sort(dates[np.isfinite(dates)])[::-1]
    if len(last) < _FEWEST_FOR_AN_END:
        return np.inf, 0.0
    scale = float(np.mean(-np.diff(last[:6]) * np.arange(1, 6)))
    return last[0] + step / 2 + scale * np.log(len(dates) / len(last)), scale


def _couples(descent: Descent, dates: Floats, step: float, rng: Generator) -> Law | None:
    """Of the gap between two parents of one child, either way round."""
    gap = np.diff(dates[descent.couples]).ravel()
    gap = gap[np.isfinite(gap)]
    if len(gap) < ENOUGH_PAIRS:
        return None
    guess = max(float(np.abs(gap).mean()), step)
    warp = Warp.learn(np.r_[gap, -gap], np.full(2 * len(gap), 0.5), step, guess, None)
    none = Sample(np.empty((0, 0)), np.empty(0, int), np.empty(0))
    symmetric = Warp.of_quantiles((warp.knots - warp.knots[::-1]) / 2)
    return _fit(np.empty(0), np.empty(0), none, step, rng, symmetric)


def _alike(one: Floats, other: Floats) -> float:
    both = np.isfinite(one + other)
    count = max(int(both.sum()) - 2, 0)
    found = correlation(one[both], other[both]) if count else 0.0
    return float(np.clip((count * found + _ALIKE * _ALIKE_PAIRS) / (count + _ALIKE_PAIRS), 0, 1))


def _parent_weights(descent: Descent, scores: Floats) -> Floats:
    """m delays with correlation ρ are worth m / (1 + (m - 1) ρ) independent ones."""
    same = np.flatnonzero((np.diff(descent.younger) == 0) & ~descent.possible[1:])
    alike = _alike(scores[np.r_[same, same + 1]], scores[np.r_[same + 1, same]])
    return np.where(descent.possible, 1, 1 / (1 + (descent.parents[descent.younger] - 1) * alike))


def _related_weights(timing: Timing, laws: Mapping[str, Law], errors: Sequence[Floats]) -> Floats:
    """Those of generalised least squares, for each set of columns that a case has, and never negative."""
    has = np.array([np.isfinite(own) for own in timing.related.values()]).reshape(-1, len(timing.low))
    weights = has.astype(float)
    if len(has) < 2:
        return weights
    alike = np.array([[1.0 if a is b else min(_alike(a, b), 0.99) for a in errors] for b in errors])
    values, vectors = np.linalg.eigh(alike)
    alike = (vectors * np.maximum(values, 0.01)) @ vectors.T
    sd = np.array([np.ptp(law.warp.value(np.array([-1.0, 1.0]))) * law.expected.sd for law in laws.values()])
    for rows in members(np.unique(has, axis=1, return_inverse=True)[1].ravel()):
        own = np.flatnonzero(has[:, rows[0]])
        if len(own) > 1:
            lower = np.linalg.cholesky(alike[np.ix_(own, own)])
            found = nnls(lower.T, np.linalg.solve(lower, 1 / sd[own]))[0] * sd[own]
            weights[own[:, None], rows] = np.minimum(found, 1)[:, None]
    return weights


def _introduced(descent: Descent, delay: Floats) -> float:
    """The share of those whose contacts are all dated, and all later."""

    def none(pairs: Mask) -> Mask:
        return np.bincount(descent.younger, pairs, descent.size) == 0

    clear = none(np.isnan(delay)) & (descent.parents > 0)
    return float(((clear & none(delay >= 0)).sum() + 0.5) / (clear.sum() + 1 + descent.size / 10))


def _unfairness(descent: Descent, dates: Floats) -> str | None:
    """In a fair sample, whether a case has a date does not depend on the date of its parent or its child."""
    stated = ~descent.possible
    older, younger = descent.older[stated], descent.younger[stated]
    first = group_min(older, np.nan_to_num(dates[younger], nan=np.inf), descent.size)
    tests = (
        (dates[older], np.isnan(dates[younger]), "the children of late ones lack dates most often"),
        (-first, np.isnan(dates), "the parents of early ones lack dates most often"),
    )
    for beside, lacking, sign in tests:
        rows = np.isfinite(beside)
        if (
            rows.sum() > 1
            and correlation(mid_ranks(beside[rows]), 1.0 * lacking[rows]) * rows.sum() ** 0.5 > _UNFAIR
        ):
            return sign
    return None
