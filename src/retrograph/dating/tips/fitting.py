"""A molecular clock from a tree as people have it: perhaps without a root, and with wrong dates in it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from retrograph.core.graph import Floats, Graph, Ints, Mask, RootPlace, degrees
from retrograph.dating.checks import mostly_of_tips
from retrograph.dating.tips.branches import Branches
from retrograph.dating.tips.molecular_clock import MolecularClock
from retrograph.dating.tips.root_to_tip import Line, Roots
from retrograph.evidence.dates import Dates
from retrograph.evidence.lengths import Lengths

_ROUNDS = 3
"""Of fitting the line, whose weights come from the dates that it gave. A round number."""
_SIGNAL, _LEVEL, _FEWEST_SHUFFLED = 2.5, 0.05, 5
"""The rate must exceed zero by so many standard errors, a round number, and the dates must beat their shuffles
at the usual level. Fewer dates have too few orders for that."""
_SHUFFLED_IN_ALL, _SHUFFLES = 4_000_000, (39, 99)
"""Limits on time."""
_RARE, _LOOSEST = 0.03, 2.0
_FALSE_ALARM, _LEAST_DEVIATIONS, _LEAST_SLIP = 0.05, 3.3, 0.02
"""A suspect is so far off that only this share of clean trees would have one, and by this share of the dates'
span, as less does no harm. Round numbers."""
_FEWEST_TO_JUDGE, _HELD_BACK, _TRIALS = 8, 0.1, 3
"""So many dates can outvote one. This share, which pulls hardest, is left out until the rest vouch for it, in
so many trials. Round numbers."""
_EARLIEST = 3
_TAIL_POWERS = 1.0, 2.4
"""The prior of a duration t falls as (mean duration + t) to a power, which no date of a tip can tell. On
simulated phylogenies 1.7 left the least error, a coalescent asking for less and an outbreak for more."""
_SLOWEST = 0.1
"""No drawn rate is under this share of the best. It only keeps dates finite."""


@dataclass(frozen=True, eq=False)
class Clock:
    """Its methods speak the user's units. Its parts have times in spans, and lengths in their mean."""

    ends: Ints
    line: Line
    """From the likeliest root, without the suspects."""
    roots: Roots | None
    """Where the root is sought."""
    known: Dates
    """With room for one more node. The suspects' dates are gone."""
    suspect: Mask
    residual: Floats
    """Of each dated tip: how much later it is than the rest of the tree has it."""
    p_value: float | None
    """The share of shuffles of the dates that fit as well. None where the rate is given, or they are too few."""
    of_tips: bool
    has_all_tips: bool
    """Whether each has a date or a range, be it suspect."""
    alone: bool
    """Whether the dates are of tips, and leave nothing that a regression could learn or check."""
    origin: float
    span: float
    mean_length: float

    @property
    def holds(self) -> bool:
        return self.line.rate > _SIGNAL * self.line.rate_error and self.beats_shuffles

    @property
    def beats_shuffles(self) -> bool:
        return self.p_value is None or self.p_value <= _LEVEL

    @cached_property
    def rate(self) -> tuple[float, float]:
        """With its standard error, over all roots."""
        rate, error = self.line.rate, self.line.rate_error
        if self.roots is not None and self.line.fixed is None:
            rates, p = self.roots.rate(self.roots.mean_place)[0], self.roots.probability
            rate = float(p @ rates)
            error = float(np.sqrt(error**2 + p @ (rates - rate) ** 2))
        return rate * self.mean_length / self.span, error * self.mean_length / self.span

    @property
    def root(self) -> RootPlace | None:
        return None if self.roots is None else self.roots.likeliest(self.ends)

    def root_probabilities(self) -> Floats:
        """Of a root that was sought. The last is that of the likeliest branch, and any other branch's goes to the
        fork at its nearer end. A node with two edges does not end a branch."""
        assert self.roots is not None
        (upper, lower), p = self.roots.branches.descent, self.roots.probability
        degree, branch = degrees(self.ends, len(self.suspect)), np.zeros(len(self.suspect))
        inner = degree[upper] == 2
        branch[lower] = np.where(inner & (upper != upper[0]), 0, np.where(inner, upper, lower))
        branch = self.roots.branches.descent.only(inner).sum_before(branch)[lower]
        at_lower = (degree[upper] == 1) | ((self.roots.mean_place > 0.5) & (degree[lower] > 1))
        holder = np.where(branch == branch[p.argmax()], len(degree), np.where(at_lower, lower, upper))
        return np.bincount(holder, p, len(degree) + 1)

    def dates(self, hidden: Ints) -> Floats:
        """Each node's expected date, without the dates of some."""
        return self.origin + self.span * self._likeliest.without(hidden).tree.mean[: len(self.suspect)]

    def draw(self, count: int, levels: Floats, rng: np.random.Generator) -> tuple[Branches, Floats]:
        """Dates, one draw a column, at the branch, the place, the rate and the prior of four uniform `levels`."""
        branches, rate, error = self.line.branches, self.line.rate, self.line.rate_error
        if self.roots is not None:
            root, rate = self.roots.drawn(*levels[:2], self.ends)
            branches = Branches.hung(self.ends, root)
        rate = max(rate + error * float(ndtri(levels[2])), _SLOWEST * self.line.rate)
        own = _dated(replace(self.line, branches=branches), self.known, rate, levels[3])
        return branches, self.origin + self.span * own.draw(count, rng)

    @cached_property
    def _likeliest(self) -> MolecularClock:
        return _dated(self.line, self.known, self.line.rate)


def fit_clock(graph: Graph, read: Lengths, dates: Dates, rate: float | None) -> Clock | None:
    """None where the dates are too few for a line, or the root is open and they are not those of tips."""
    assert graph.lengths is not None
    branches = Branches.hung(graph.ends, graph.root or 0)
    tips = (degrees(graph.ends, graph.n_nodes) == 1) & (np.arange(graph.n_nodes) != graph.root)
    judged = not dates.on_edges and mostly_of_tips(dates.given, tips, True)
    if graph.root is None and not judged:
        return None
    if graph.root is not None:
        dates = dates.take(branches.edge).only(branches.parent >= 0) if dates.on_edges else dates
        dates = dates.only(~np.isin(np.arange(graph.n_nodes), branches.descent.too_early(dates.low, dates.high)))
    times, mean_length = dates.middle[dates.anchors], float(np.nanmean(np.maximum(graph.lengths, 0)))
    if not len(times) or (rate is None and (len(times) < 3 or not np.ptp(times))):
        return None
    origin, span = float(times.min()), max(float(np.ptp(times)), mean_length / rate if rate else 0)
    dates = dates.and_then(Dates.unknown(False, 1))
    low, high, middle = (np.array([dates.low, dates.high, dates.middle]) - origin) / span
    given = Dates(False, low, high, middle, dates.scale)
    expected = np.nan_to_num(read.values, nan=1) + read.law.mutation / 2
    fixed = rate and rate * span / mean_length
    line = Line(branches, read.values, expected, middle, np.zeros(len(middle)), read.law, fixed)
    fit = _Fit(graph, line, given, tips & ~np.isnan(middle[:-1]), judged and len(times) >= _FEWEST_TO_JUDGE)
    suspect, line = fit.first_suspects(), fit.line
    for done in range(_ROUNDS):
        line, roots = fit.rooted(fit.rooted(line, suspect)[0].with_fitted_law(read), suspect)
        residual, now = fit.judge(line)
        if done == _ROUNDS - 1 or not line.rate > line.rate_error:
            break
        suspect = now
        expected = _dated(line, given.only(np.r_[~suspect, True]), line.rate).expected_lengths()
        line = replace(line, expected=expected + 1e-3 * line.law.mutation)
    known, p_value = given.only(np.r_[~suspect, True]), None if rate else fit.p_value(suspect)
    complete, only_tips = bool(given.given[:-1][tips].all()), not given.given[:-1][~tips].any()
    alone = judged and ((complete and only_tips) or not known.scale_runs().any())
    return Clock(graph.ends, line, roots, known, suspect, span * residual, p_value, judged, complete, alone, origin, span, mean_length)


def _scatter(deviations: Floats) -> float:
    """Wrong dates are rare. Where many tips lie far out, the clock is looser than its law says."""
    falling, count = -np.sort(-np.abs(deviations)), len(deviations)
    rare = min(2 + int(_RARE * count), count // 2)
    of_tail, of_all = (falling[place] / -ndtri((place + 0.5) / count / 2) for place in (rare, count // 2))
    return float(max(1, of_all, min(of_tail, _LOOSEST)))


def _dated(line: Line, known: Dates, rate: float, level: float = 0.5) -> MolecularClock:
    power = float(np.interp(level, [0, 1], _TAIL_POWERS))
    return MolecularClock.first(line.branches, line.lengths, line.expected, known, rate, line.law, power)


@dataclass(frozen=True, eq=False)
class _Fit:
    graph: Graph
    line: Line
    """As at the start: nothing in it has learned from the dates."""
    given: Dates
    tips: Mask
    """The dated ones."""
    judged: bool

    def rooted(self, line: Line, left_out: Mask) -> tuple[Line, Roots | None]:
        width = np.nan_to_num(self.given.high - self.given.low, posinf=0)
        line = replace(
            line,
            branches=self.line.branches,
            dates=np.where(np.r_[left_out, False], np.nan, self.given.middle),
            vagueness=0 * width if line is self.line else (line.rate * width) ** 2 / 12,
        )
        if self.graph.root is not None:
            return line, None
        roots = line.roots()
        return replace(line, branches=Branches.hung(self.graph.ends, roots.likeliest(self.graph.ends))), roots

    def first_suspects(self) -> Mask:
        """A wrong date can flatten the line so far that it no longer stands out. So the line starts without
        those that could."""
        suspect = np.zeros(len(self.tips), bool)
        if self.judged and self.tips.any():
            leverage = self.line.leverage(self.tips)
            suspect[self.tips] = leverage > np.quantile(leverage, 1 - _HELD_BACK)
            for _ in range(_TRIALS):
                suspect = self.judge(self.rooted(self.line, suspect)[0])[1]
        return suspect

    def judge(self, line: Line) -> tuple[Floats, Mask]:
        """Each tip's residual, and whether it is suspect. A range counts at its nearer end."""
        residual, suspect = np.full(len(self.tips), np.nan), np.zeros(len(self.tips), bool)
        if not line.rate > 0 or not self.tips.any():
            return residual, suspect
        low, high, middle = (own[:-1][self.tips] for own in self.given[1:4])
        dates = np.clip(middle - np.nan_to_num(line.residuals(self.tips, middle)[0]), low, high)
        residual[self.tips], deviations = line.residuals(self.tips, dates)
        limit = _scatter(deviations) * max(-ndtri(_FALSE_ALARM / len(dates)), _LEAST_DEVIATIONS)
        far = np.abs(deviations) > limit
        suspect[self.tips] = self.judged & far & (np.abs(residual[self.tips]) > _LEAST_SLIP * np.ptp(middle[~far]))
        if self.graph.root is None:
            suspect[self._beside_another_root(line, suspect, limit)] = False
        return residual, suspect

    def _beside_another_root(self, line: Line, suspect: Mask, limit: float) -> list[int]:
        """The earliest sample is too early for the root that the others have, if the true one is nearer to it."""
        middle, rows = self.given.middle, np.flatnonzero(suspect)

        def misfit(tip: int) -> float:
            left_out = np.r_[suspect, False] & (np.arange(len(middle)) != tip)
            own = replace(line, branches=self.line.branches, dates=np.where(left_out, np.nan, middle))
            return own.misfit(own.dates, any_root=True)

        earliest = rows[np.argsort(middle[rows])[:_EARLIEST]].tolist()
        without = misfit(-1) if earliest else 0
        return [tip for tip in earliest if misfit(tip) - without < limit**2]

    def p_value(self, suspect: Mask) -> float | None:
        """Each shuffle gets its own best root. The stream is fixed, so that the verdict is steady."""
        line = replace(self.line, dates=np.where(np.r_[suspect, False], np.nan, self.line.dates))
        dated, any_root, rng = ~np.isnan(line.dates), self.graph.root is None, np.random.default_rng(0)
        if dated.sum() < _FEWEST_SHUFFLED and not any_root:
            return None
        own, shuffled, better = line.misfit(line.dates, any_root), line.dates.copy(), 0
        count = int(np.clip(_SHUFFLED_IN_ALL // len(dated), *_SHUFFLES))
        for _ in range(count):
            shuffled[dated] = rng.permutation(line.dates[dated])
            better += line.misfit(shuffled, any_root) <= own * (1 + 1e-9)
        return (better + 1) / (count + 1)
