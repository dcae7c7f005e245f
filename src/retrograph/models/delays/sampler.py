"""Dates for every case, from many short chains. Each starts afresh, with its own draw of the laws."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from retrograph.core.components import adjacency
from retrograph.core.graph import Floats, Ints, group_max, group_mean, sums
from retrograph.core.precedence import Precedence
from retrograph.core.spanning import Forest, span
from retrograph.models.delays import sweeps
from retrograph.models.delays.cases import Descent, Timing
from retrograph.models.delays.law import Law, Sample
from retrograph.models.delays.learning import Laws, arc_sample

_MOVES_A_NODE = 8
"""A limit on time: large branches move together so seldom that a sweep moves a node this often at most."""
_WARM_UP, _A_LEVEL, _LONGEST_WARM_UP = 10, 2, 100
"""Sweeps: so many, and so many more for each step from the dates to the far cases. Five times as many moved
no coverage by more than 0.01 on simulated outbreaks and pedigrees, nor on the real ones."""
_MOVES_A_DRAW, _SWEEPS_A_DRAW = 150, (2, 10)
"""Where few dates are sought, more sweeps cost next to nothing."""
_TIE = 1e-6
"""In steps: how far apart the dates of one day are set, so that one of two contacts is the earlier."""


class _Kind(NamedTuple):
    """The links of one law."""

    law: Law
    older: Ints
    younger: Ints
    weight: Floats
    sample: Sample
    """Where the trend does not depend on what is drawn, it has the `date`."""
    choosing: np.ndarray
    """Whether each is one of its younger end's possible origins."""


class DateSampler:
    def __init__(self, descent: Descent, timing: Timing, laws: Laws, spread: float = 1.0) -> None:
        """`spread` is a factor on the deviation of every law that was learned."""
        self._timing, self._laws, self._spread, size = timing, laws, spread, descent.size
        self._kinds, anchors = _kinds(descent, timing, laws)
        older, younger, weight, choosing = (
            np.concatenate([getattr(kind, name) for kind in self._kinds])
            for name in ("older", "younger", "weight", "choosing")
        )
        law = np.repeat(np.arange(len(self._kinds)), [len(kind.older) for kind in self._kinds])
        family = np.concatenate([pd.factorize(kind.sample.family)[0] for kind in self._kinds])
        pool = np.where(choosing, -1 - younger, family * len(self._kinds) + law)
        self._fixed = np.concatenate([timing.exact, [0.0], *timing.related.values()])
        self._ranged = np.flatnonzero(np.isfinite(timing.rough) & (timing.low < timing.high))

        # Related dates tell the most, so the search starts from them. Numbering all by it keeps memory local.
        ends: Ints = np.column_stack([older, younger]).astype(np.int32)
        total = len(self._fixed)
        dated = np.r_[size:total, np.flatnonzero(np.isfinite(timing.exact))]
        guides = np.flatnonzero((older != size) | np.isin(younger, anchors))
        forest = span(adjacency(ends[guides], total), np.r_[dated, self._ranged])
        self._node, self._place = forest.node, np.argsort(forest.node).astype(np.int32)
        self._link = order = np.argsort(self._place[ends].max(axis=1), kind="stable")
        guide = np.append(np.argsort(order)[guides], -1)[forest.edge]
        self._search = _search(forest, guide, len(dated))
        ends, pool, law, weight = (
            self._place[ends[order]],
            pd.factorize(pool[order])[0],
            law[order],
            weight[order],
        )
        lists, least = adjacency(ends, total), descent.contacts * timing.step / 4
        older, younger = np.ascontiguousarray(ends.T)
        self._net = sweeps.Links(older, younger, law, pool, weight, lists.start, lists.edge, least)
        self._pool_law = group_max(pool, law, pool.max(initial=0) + 1, 0).astype(int)
        self._pool_weight = np.where(sums(pool, choosing[order], 1) > 0, -1, group_mean(pool, weight, 1))

        self._free, depth = total - len(dated), int(np.quantile(np.r_[0, forest.depth[len(dated) :]], 0.9))
        self._thinning = int(np.clip(_MOVES_A_DRAW // self._free, *_SWEEPS_A_DRAW)) if self._free else 0
        self._warm_up = min(_WARM_UP + _A_LEVEL * depth, _LONGEST_WARM_UP) * self._thinning // 2
        self._unreported = laws.related_weight.sum(axis=0) == 0
        self._order = descent.stated_order if laws.ordered else Precedence.none()

    def moves(self, count: int) -> int:
        """What a chain of so many draws costs."""
        return self._free * (self._warm_up + (count - 1) * self._thinning)

    def chain(self, count: int, rng: Generator) -> Floats:
        """(count, nodes), not yet rounded."""
        net, timing, size = self._net, self._timing, len(self._timing.low)
        laws, date = self._draw_laws(rng), self._fixed.copy()
        date[self._ranged] = rng.uniform(timing.low[self._ranged], timing.high[self._ranged])
        date[:size] += _TIE * net.least * rng.random(size) * (timing.low == timing.high)
        date, room = date[self._node], len(net.incident)
        state = sweeps.State(
            date,
            np.zeros((len(net.older), 2)),
            np.zeros((len(laws.kappa), 2)),
            np.empty(len(date), np.int32),
            np.empty(len(date)),
            np.empty(room, np.int32),
            np.empty((room, 3)),
        )
        sweeps.begin(net, self._search, laws, state, rng)
        found = np.empty((count, size))
        for i, row in enumerate(found):
            sweeps.sweep(net, self._search, laws, state, self._thinning if i else self._warm_up, rng)
            row[:] = date[self._place[:size]]
        return self._before_the_end(found, rng)

    def _before_the_end(self, dates: Floats, rng: Generator) -> Floats:
        """What falls after the list was cut off is put just before that.

        The trend has learned that the last delays are short. A bound in the chains would count that twice.
        """
        timing, (least, excess) = self._timing, self._laws.end
        end, delay = least + excess * rng.standard_exponential(), abs(self._laws.arcs.warp.knots[100])
        late = (dates > end) & self._unreported & np.isinf(timing.high) & (timing.low < end)
        dates[late] = end - rng.random(late.sum()) * np.minimum(dates[late] - end, delay)
        return dates

    def settled(self, dates: Floats) -> Floats:
        """Rounded as the known dates are. Where no child can precede its parent, none then does."""
        timing = self._timing
        if len(self._order.later):
            floor, ceiling = self._order.bounds(timing.low, timing.high)
            free = self._order.only((timing.low < timing.high)[self._order.later])
            dates = np.clip(free.latest_before(np.clip(dates, floor, ceiling).T).T, floor, ceiling)
        return timing.rounded(dates)

    def _draw_laws(self, rng: Generator) -> sweeps.Drawn:
        kinds, timing = self._kinds, self._timing
        drawn = [kind.law.draw(rng) for kind in kinds]
        offsets = [
            kind.law.means(own, kind.sample) if i else kind.law.offsets(own, kind.sample.features)
            for i, (kind, own) in enumerate(zip(kinds, drawn, strict=True))
        ]
        sd = np.array(
            [own.sd * (kind.law.exact or self._spread) for kind, own in zip(kinds, drawn, strict=True)]
        )
        shared = np.array([own.shared for own in drawn])
        return sweeps.Drawn(
            np.array([kind.law.warp.knots for kind in kinds]),
            np.array([kind.law.warp.log_slopes for kind in kinds]),
            sd,
            sd * np.sqrt(1 - shared),
            np.array([kinds[0].law.eras], float),
            drawn[0].trend,
            np.concatenate(offsets)[self._link],
            self._pool_weight * (1 / shared - 1)[self._pool_law],
            timing.low.take(self._node, mode="clip"),  # those beyond are fixed
            timing.high.take(self._node, mode="clip"),
        )


def _search(forest: Forest, guide: Ints, first_free: int) -> sweeps.Search:
    free, caps, reached = forest.size[first_free:], 2 ** np.arange(3, 24), forest.parent[forest.parent >= 0]
    cap = caps[[np.minimum(free, own).sum() <= _MOVES_A_NODE * len(free) for own in caps]].max()
    children = len(guide) - len(reached) + np.r_[0, np.cumsum(np.bincount(reached, minlength=len(guide)))]
    return sweeps.Search(guide, children, np.minimum(cap / forest.size, 1) * (forest.size > 1), first_free)


def _kinds(descent: Descent, timing: Timing, laws: Laws) -> tuple[list[_Kind], Ints]:
    """The arcs come first. Also a founder of each component that nothing but the curve can date."""
    size, nodes, features = descent.size, np.arange(descent.size), descent.features
    arcs = arc_sample(descent, timing.rough)
    kinds = [_Kind(laws.arcs, descent.older, descent.younger, laws.weight, arcs, descent.possible)]
    for i, (name, law) in enumerate(laws.related.items()):
        rows = np.flatnonzero(laws.related_weight[i])
        sample = Sample(features, nodes, timing.related[name]).take(rows)
        weight = laws.related_weight[i, rows]
        kinds.append(_Kind(law, rows, (i + 1) * size + 1 + rows, weight, sample, np.zeros(len(rows), bool)))
    if laws.couples is not None:
        count = len(descent.couples)
        sample = Sample(np.empty((count, 0)), np.arange(count), np.zeros(count))
        one, other = descent.couples.T
        kinds.append(_Kind(laws.couples, one, other, np.ones(count), sample, np.zeros(count, bool)))

    related, component = laws.related_weight.any(axis=0), descent.component
    adrift = np.bincount(component, np.isfinite(timing.rough) | related)[component] == 0
    founders = np.flatnonzero(adrift & (descent.founding > 0))
    anchors = founders[np.unique(component[founders], return_index=True)[1]]
    choosing = descent.contacts & (descent.parents > 0)
    weight = np.where(choosing, laws.introduced, descent.founding * ~related * (laws.curve_holds | adrift))
    # The dated ones of its network tell when a founder's began.
    peers = (timing.low == timing.high) & ~choosing & (np.bincount(descent.group)[descent.group] > 1)
    weight[peers & ((descent.founding == 1) | (not laws.curve_holds))] = 1
    rows = np.flatnonzero(weight)
    sample = Sample(features, descent.group, np.zeros(size)).take(rows)
    kinds.append(_Kind(laws.curve, np.full(len(rows), size), rows, weight[rows], sample, choosing[rows]))
    return kinds, anchors
