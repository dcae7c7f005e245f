"""The kernels that draw the dates, given one draw of the laws.

Each link says that one date follows another by some law. Links lie in pools. The links of a family share a
normal effect, which is summed out. With r for a link's score less its mean, and w for its weight, that leaves

    Σ w (log slope - r² / 2σ²) + (Σ w r)² / (2σ² (Σ w + κ))

as the pool's log density. Of the possible parents of a case just one is true, and that is summed out too:
their pool has log Σ w × density.
"""

import math
from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, lean_kernel, wide
from retrograph.models.delays.warp import SCORE_STEP, SCORES, TAIL_POWER

_LAST, _REACH = len(SCORES) - 1, float(SCORES[-1])
_NEVER = 1e-13
"""Keeps the log of a sum of densities finite, and above its rounding. The arcs' typical density is 1."""


class Links(NamedTuple):
    """Related dates and the calendar's zero are nodes too, whose dates are fixed."""

    older: Ints
    younger: Ints
    law: Ints
    """0 is that of the arcs, whose trend is read at the older end's date."""
    pool: Ints
    weight: Floats
    start: Ints
    incident: Ints
    """Node v's links are `incident[start[v]:start[v + 1]]`."""
    least: float
    """Among contacts, only an earlier one can be the parent, and a tie counts as this delay. Else 0."""


class Search(NamedTuple):
    """Nodes are numbered in breadth-first order from the fixed ones. All is by node."""

    guide: Ints
    """The link by which the node was reached, or -1."""
    children: Ints
    """Those that it reached are the nodes `children[v]:children[v + 1]`."""
    together: Floats
    """The chance that a sweep moves it with all that it reached."""
    first_free: int


class Drawn(NamedTuple):
    """One draw of the laws."""

    knots: Floats
    log_slopes: Floats
    sd: Floats
    own_sd: Floats
    """By law: that of a score, and of its part that no family shares."""
    eras: Floats
    trend: Floats
    offset: Floats
    """By link."""
    kappa: Floats
    """By pool; negative for one of possible parents."""
    low: Floats
    high: Floats
    """By node."""


class State(NamedTuple):
    date: Floats
    terms: Floats
    """(links, 2): each one's own log density, and what it adds to its pool."""
    pools: Floats
    """(pools, 2): the sum of that, and of the weights."""
    moved: Ints
    was: Floats
    touched: Ints
    undo: Floats
    """Room for a move: its nodes and their dates, its links and their terms."""


@inner
def _cell(knots: Floats, row: int, last: int, value: float) -> int:
    """By halving, without a branch to mispredict."""
    low, count = 0, last
    while count > 1:
        half = count >> 1
        low, count = low + half * (knots[row, low + half] <= value), count - half
    return low


@inner
def _score(laws: Drawn, law: int, delay: float) -> tuple[float, float]:
    """And the log of the slope there."""
    cell = _cell(laws.knots, law, _LAST, delay)
    share = (delay - laws.knots[law, cell]) / (laws.knots[law, cell + 1] - laws.knots[law, cell])
    inside, slope = min(max(share, 0.0), 1.0), laws.log_slopes[law, cell]
    if share != inside:
        slope -= TAIL_POWER * math.log1p(abs(share - inside))
    return (cell + inside) * SCORE_STEP - _REACH, slope


@inner
def _delay(laws: Drawn, law: int, score: float) -> float:
    place = (min(max(score, -_REACH), _REACH) + _REACH) / SCORE_STEP
    cell = min(wide(place), _LAST - 1)
    return laws.knots[law, cell] + (place - cell) * (laws.knots[law, cell + 1] - laws.knots[law, cell])


@inner
def _mean(net: Links, laws: Drawn, link: int, date: float) -> float:
    if net.law[link] or len(laws.trend) == 1:
        return laws.offset[link]
    era = _cell(laws.eras, 0, len(laws.trend) - 1, date)
    share = min(max((date - laws.eras[0, era]) / (laws.eras[0, era + 1] - laws.eras[0, era]), 0.0), 1.0)
    return laws.offset[link] + laws.trend[era] + share * (laws.trend[era + 1] - laws.trend[era])


@inner
def _terms(net: Links, laws: Drawn, date: Floats, link: int) -> tuple[float, float]:
    law, weight, begin = wide(net.law[link]), net.weight[link], date[net.older[link]]
    delay = date[net.younger[link]] - begin
    if net.least > 0 and law == 0:
        if delay <= 0:
            return 0.0, 0.0
        delay = max(delay, net.least)
    score, slope = _score(laws, law, delay)
    score -= _mean(net, laws, link, begin)
    if laws.kappa[net.pool[link]] < 0:
        slope -= laws.log_slopes[0, _LAST // 2]
        return 0.0, weight * math.exp(slope - (score / laws.sd[law]) ** 2 / 2) / laws.sd[law]
    return weight * (slope - (score / laws.own_sd[law]) ** 2 / 2), weight * score


@inner
def _enter(net: Links, state: State, link: int) -> None:
    state.pools[net.pool[link], 0] += state.terms[link, 1]
    state.pools[net.pool[link], 1] += net.weight[link]


@inner
def _expect(net: Links, laws: Drawn, state: State, link: int, v: int, entered: bool) -> tuple[float, float]:
    """The mean and deviation of the score with which a link proposes a date for v, whatever that is now."""
    law, pool = wide(net.law[link]), net.pool[link]
    if net.older[link] == v:
        begin = state.date[net.younger[link]] - _delay(laws, law, 0.0)
        return _mean(net, laws, link, begin), laws.sd[law]
    mean = _mean(net, laws, link, state.date[net.older[link]])
    if laws.kappa[pool] < 0:
        return mean, laws.sd[law]
    total = state.pools[pool, 0] - entered * state.terms[link, 1]
    precision = state.pools[pool, 1] - entered * net.weight[link] + laws.kappa[pool]
    return mean + total / precision, laws.own_sd[law] * math.sqrt(1 + 1 / precision)


@inner
def _at(net: Links, date: Floats, link: int, v: int, delay: float) -> float:
    return date[net.younger[link]] - delay if net.older[link] == v else date[net.older[link]] + delay


@lean_kernel
def begin(net: Links, search: Search, laws: Drawn, state: State, rng: np.random.Generator) -> None:
    """Date each node that has NaN from the one that reached it. Below a tree's last dates, that is exact."""
    date = state.date
    for link in range(len(net.older)):
        if not math.isnan(date[net.older[link]] + date[net.younger[link]]):
            state.terms[link, 0], state.terms[link, 1] = _terms(net, laws, date, link)
            _enter(net, state, link)
    for v in range(search.first_free, len(search.guide)):
        guide = wide(search.guide[v])
        if guide < 0:
            continue
        mean, sd = _expect(net, laws, state, guide, v, False)
        found = 0.0
        for _ in range(20):
            delay = _delay(laws, wide(net.law[guide]), mean + sd * rng.standard_normal())
            found = _at(net, date, guide, v, delay)
            if laws.low[v] <= found <= laws.high[v]:
                break
        date[v] = min(max(found, laws.low[v]), laws.high[v])
        for i in range(net.start[v], net.start[v + 1]):
            link = wide(net.incident[i])
            if not math.isnan(date[net.older[link]] + date[net.younger[link]]):
                state.terms[link, 0], state.terms[link, 1] = _terms(net, laws, date, link)
                _enter(net, state, link)


@inner
def _shift(net: Links, laws: Drawn, state: State, count: int, by: float, threshold: float) -> None:
    """Move the first `count` nodes of `moved`, if the log density then gains more than the `threshold`."""
    date, terms, pools = state.date, state.terms, state.pools
    for k in range(count):
        v = state.moved[k]
        if not laws.low[v] <= date[v] + by <= laws.high[v]:
            return
    for k in range(count):
        state.was[k] = date[state.moved[k]]
        date[state.moved[k]] += by
    gain, touched = 0.0, 0
    for k in range(count):
        for i in range(net.start[state.moved[k]], net.start[state.moved[k] + 1]):
            link = wide(net.incident[i])
            pool, (own, added) = net.pool[link], _terms(net, laws, date, link)
            before, after = pools[pool, 0], pools[pool, 0] + (added - terms[link, 1])
            if laws.kappa[pool] < 0:
                gain += math.log((max(after, 0.0) + _NEVER) / (max(before, 0.0) + _NEVER))
            else:
                variance = laws.own_sd[net.law[link]] ** 2 * (pools[pool, 1] + laws.kappa[pool])
                gain += own - terms[link, 0] + (after**2 - before**2) / (2 * variance)
            state.touched[touched] = link
            state.undo[touched, 0], state.undo[touched, 1] = terms[link, 0], terms[link, 1]
            state.undo[touched, 2], touched = before, touched + 1
            terms[link, 0], terms[link, 1], pools[pool, 0] = own, added, after
    if gain > threshold:
        return
    for k in range(touched - 1, -1, -1):
        link = wide(state.touched[k])
        terms[link, 0], terms[link, 1] = state.undo[k, 0], state.undo[k, 1]
        pools[net.pool[link], 0] = state.undo[k, 2]
    for k in range(count):
        date[state.moved[k]] = state.was[k]


@inner
def _move(
    net: Links, laws: Drawn, state: State, count: int, link: int, afresh: bool, rng: np.random.Generator
) -> None:
    """A Metropolis step of some nodes. The first gets a new delay along `link`, or else goes a little way."""
    v, law, threshold = wide(state.moved[0]), wide(net.law[link]), -rng.standard_exponential()
    mean, sd = _expect(net, laws, state, link, v, True)
    noise = rng.standard_normal()
    delay = _delay(laws, law, mean + sd * noise)
    if not afresh:
        by = (delay - _delay(laws, law, mean + sd * rng.standard_normal())) * rng.random() ** 2
    elif abs(mean + sd * noise) < _REACH:
        score, slope = _score(laws, law, state.date[net.younger[link]] - state.date[net.older[link]])
        threshold += _score(laws, law, delay)[1] - noise**2 / 2 - slope + ((score - mean) / sd) ** 2 / 2
        by = _at(net, state.date, link, v, delay) - state.date[v]
    else:
        return
    _shift(net, laws, state, count, by, threshold)


@inner
def _gather(search: Search, moved: Ints, v: int) -> int:
    """All that a node reached, level by level."""
    count, low, high = 0, v, v + 1
    while low < high:
        for i in range(low, high):
            moved[count], count = i, count + 1
        low, high = wide(search.children[low]), wide(search.children[high])
    return count


@lean_kernel
def sweep(
    net: Links, search: Search, laws: Drawn, state: State, times: int, rng: np.random.Generator
) -> None:
    for pool in range(len(state.pools)):  # afresh, or rounding would build up
        state.pools[pool, 0] = state.pools[pool, 1] = 0.0
    for link in range(len(net.older)):
        _enter(net, state, link)
    for _ in range(times):
        for v in range(search.first_free, len(search.guide)):
            degree, guide = wide(net.start[v + 1] - net.start[v]), wide(search.guide[v])
            # Most proposals for a hub fail, and so do those for a node within a range.
            alone = min(degree, 2 if degree < 5 else 5) * (1 + (guide < 0))
            for turn in range(alone + (rng.random() < search.together[v])):
                link, afresh = wide(net.incident[net.start[v] + wide(rng.random() * degree)]), turn % 2 == 0
                state.moved[0], count = v, wide(1)
                if turn == alone:
                    count = _gather(search, state.moved, v)
                    link, afresh = (link, False) if guide < 0 else (guide, rng.random() < 0.6)
                _move(net, laws, state, count, link, afresh, rng)
