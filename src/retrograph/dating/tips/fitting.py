"""A molecular clock from a tree as people have it: perhaps without a root, and with wrong dates in it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from retrograph.core.graph import Floats, Graph, Ints, Mask, RootPlace, degrees
from retrograph.dating.checks import mostly_of_tips
from retrograph.dating.report import SIGNAL_LEVEL
from retrograph.dating.tips.branches import Branches
from retrograph.dating.tips.molecular_clock import MolecularClock
from retrograph.dating.tips.off_clock import Judge
from retrograph.dating.tips.root_to_tip import Line
from retrograph.dating.tips.roots import Roots
from retrograph.evidence.dates import Dates
from retrograph.evidence.lengths import Lengths

_ROUNDS = 3, 6
"""Of fitting the line, whose weights come from the dates that it gave; more while the suspects change."""
_SIGNAL = 2.5
"""By how many standard errors the rate must exceed zero. A round number."""
_FEWEST_SHUFFLED = 5
"""Fewer dates have too few orders for a test."""
_SHUFFLED_IN_ALL, _SHUFFLES = 4_000_000, (39, 99)
"""Limits on time."""
_FEWEST_TO_JUDGE = 8
"""So many dates can outvote one. A round number."""
_TAIL_POWERS = 0.7, 2.7
"""The prior of a duration t falls as (mean duration + t) to a power, which no date of a tip can tell. On
simulated phylogenies their middle left the least error, and their width let the root's intervals cover."""
_SLOWEST = 0.1
"""No drawn rate is under this share of the best. It only keeps dates finite."""


@dataclass(frozen=True, eq=False)
class Clock:
    """Its methods speak the user's units. Its parts have times in spans, and lengths in their mean."""

    line: Line
    """From the likeliest root, without the suspects."""
    known: Dates
    """With room for one more node. The suspects' dates are gone."""
    suspect: Mask
    residual: Floats
    """Of each dated tip: how much later it is than the rest of the tree has it."""
    p_value: float | None
    """The share of shuffles of the dates that fit as well. None with a given rate, or too few dates."""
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
        """The search for a root can find a rate in anything, so then the shuffles must bear it out."""
        return self.line.rate > _SIGNAL * self.line.rate_error and (self.beats_shuffles or not self.line.open)

    @property
    def beats_shuffles(self) -> bool:
        return self.p_value is None or self.p_value <= SIGNAL_LEVEL

    @property
    def roots(self) -> Roots | None:
        """Where the root is sought."""
        return self.line.roots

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
        return None if self.roots is None else self.roots.likeliest()

    def dates(self, hidden: Ints) -> Floats:
        """Each node's expected date, without the dates of some."""
        return self.origin + self.span * self._likeliest.without(hidden).tree.mean[: len(self.suspect)]

    def draw(self, count: int, levels: Floats, rng: np.random.Generator) -> tuple[Branches, Floats]:
        """Dates, one draw a column, at the branch, place, rate and prior of four uniform `levels`."""
        branches, rate, error = self.line.branches, self.line.rate, self.line.rate_error
        if self.roots is not None:
            root, rate = self.roots.drawn(*levels[:2])
            branches = Branches.hung(self.line.ends, root)
        rate = max(rate + error * float(ndtri(levels[2])), _SLOWEST * self.line.rate)
        own = _dated(replace(self.line, branches=branches), self.known, rate, levels[3])
        return branches, self.origin + self.span * own.draw(count, rng)

    @cached_property
    def _likeliest(self) -> MolecularClock:
        return _dated(self.line, self.known, self.line.rate)


def fit_clock(graph: Graph, read: Lengths, dates: Dates, rate: float | None) -> Clock | None:
    """None where the dates are too few for a line, or the root is open and they are not those of tips."""
    assert graph.lengths is not None
    branches, nodes = Branches.hung(graph.ends, graph.root or 0), np.arange(graph.n_nodes)
    tips = (degrees(graph.ends, graph.n_nodes) == 1) & (nodes != graph.root)
    of_tips = not dates.on_edges and mostly_of_tips(dates.given, tips, True)
    if graph.root is not None:
        dates = dates.take(branches.edge).only(branches.parent >= 0) if dates.on_edges else dates
        dates = dates.only(~np.isin(nodes, branches.descent.too_early(dates.low, dates.high)))
    times, mean_length = dates.middle[dates.anchors], float(np.nanmean(np.maximum(graph.lengths, 0)))
    enough = len(times) >= 3 and np.ptp(times) if rate is None else len(times)
    if not enough or (graph.root is None and not of_tips):
        return None
    origin, span = float(times.min()), max(float(np.ptp(times)), mean_length / rate if rate else 0)
    padded = dates.and_then(Dates.unknown(False, 1))
    low, high, middle = (np.array(padded[1:4]) - origin) / span
    expected, fixed = (
        np.nan_to_num(read.values, nan=1) + read.law.mutation / 2,
        rate and rate * span / mean_length,
    )
    first = Line(
        graph.ends,
        graph.root is None,
        branches,
        read.values,
        expected,
        middle,
        np.zeros(len(low)),
        read.law,
        fixed,
    )
    judge = Judge(Dates(False, low, high, middle, padded.scale), np.r_[tips, False] & ~np.isnan(middle))
    line, suspect = _robust(first, read, judge, of_tips and judge.tips.sum() >= _FEWEST_TO_JUDGE)
    known, complete = judge.known.only(~suspect), bool(dates.given[tips].all())
    alone = of_tips and ((complete and not dates.given[~tips].any()) or not known.scale_runs().any())
    p_value = None if rate else _p_value(replace(first, dates=known.middle))
    residual = span * judge.residuals(line)[:-1]
    return Clock(
        line, known, suspect[:-1], residual, p_value, of_tips, complete, alone, origin, span, mean_length
    )


def _robust(line: Line, read: Lengths, judge: Judge, judged: bool) -> tuple[Line, Mask]:
    """With the suspects that it leaves out."""
    suspect = judge.held_back(line) if judged else np.zeros(len(judge.tips), bool)
    of_ranges = np.nan_to_num(judge.known.high - judge.known.low, posinf=0) ** 2 / 12
    for done in range(1, _ROUNDS[1] + 1):
        known = judge.known.only(~suspect)
        line = line.through(known).with_fitted_law(read).through(known)
        now, fading = (
            judge.weights(line, suspect if done == 1 else None) if judged else (suspect, 0 * of_ranges)
        )
        if done == _ROUNDS[1] or (done >= _ROUNDS[0] and (now == suspect).all()):
            break
        suspect = now
        if line.rate > line.rate_error:
            expected = _dated(line, judge.known.only(~suspect), line.rate).expected_lengths()
            line = replace(
                line,
                expected=expected + 1e-3 * line.law.mutation,
                vagueness=line.rate**2 * of_ranges + fading,
            )
    return line, suspect


def _dated(line: Line, known: Dates, rate: float, level: float = 0.5) -> MolecularClock:
    power = float(np.interp(level, [0, 1], _TAIL_POWERS))
    return MolecularClock.first(line.branches, line.lengths, line.expected, known, rate, line.law, power)


def _p_value(line: Line) -> float | None:
    """Of a line whose weights have not learned from the dates. Each shuffle gets its own best root.

    The stream is fixed, so that the verdict is the same whatever the user's seed.
    """
    dated, rng = ~np.isnan(line.dates), np.random.default_rng(0)
    if dated.sum() < _FEWEST_SHUFFLED and not line.open:
        return None
    own, shuffled, better = line.least_misfit(line.dates), line.dates.copy(), 0
    count = int(np.clip(_SHUFFLED_IN_ALL // len(dated), *_SHUFFLES))
    for _ in range(count):
        shuffled[dated] = rng.permutation(line.dates[dated])
        better += line.least_misfit(shuffled) <= own * (1 + 1e-9)
    return (better + 1) / (count + 1)
