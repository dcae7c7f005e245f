"""Whole histories of trees whose inner nodes are drawn as dates: by a molecular clock, or by shape."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from retrograph.core.estimate import Draws, kept_histories
from retrograph.core.graph import Floats, Ints, Mask, degrees
from retrograph.core.precedence import Precedence
from retrograph.core.run import Run
from retrograph.dating.calendar import Calendar
from retrograph.dating.drawing import FieldSampler
from retrograph.dating.field import Field
from retrograph.dating.in_calendar import in_order_of_dates
from retrograph.dating.tables import Drawn, central_date_columns, tabulate
from retrograph.dating.tips.ancestors import draw_ancestors, root_log_odds
from retrograph.dating.tips.fitting import Clock
from retrograph.evidence.dates import Dates
from retrograph.evidence.evidence import Evidence
from retrograph.evidence.forest import RootedForest
from retrograph.sampling.independent import ENOUGH_DRAWS, Task, stratified

_DATES_IN_ALL, _MOST_DRAWS = 1_000_000, 400
"""Limits on time."""
_DRAWS_A_CHAIN, _CLOCKS = (16, 50), 25
"""Each chain has one root, and by a clock one rate. A chain by shape is slow to start."""
_SAMPLED, _NEAR = (0.5, 2.5), 3.0
"""The Beta law of the share of sampled ancestors, among those within so many deviations of a tip. Round
numbers: the share is from 0 to a fifth in simulated phylogenies, and up to a third in real ones."""


def draw_by_shape(evidence: Evidence, forest: RootedForest, field: Field, run: Run) -> Drawn:
    """The dates are of nodes. The `field` dates what the tree's law does not, such as tips."""
    graph, dates, component = evidence.graph, evidence.dates, evidence.component
    assert dates is not None
    dated = (np.bincount(component[dates.anchors], None, len(evidence.parts)) > 0)[component]
    by_law = dated & (np.bincount(component, forest.origin) > 0)[component] & dates.scale_runs()[dates.scale]
    by_law &= ~dates.exact & ~forest.is_tip(graph.ends)
    if graph.phylogeny and graph.root is None and graph.n_edges > 1:  # whose tips are samples
        forest = forest._replace(origin=forest.origin * (degrees(graph.ends, graph.n_nodes) > 1))
    each = int(np.clip(graph.n_nodes // 1000, *_DRAWS_A_CHAIN))
    others = FieldSampler(field, graph, dates, evidence.stage)
    return _ByShape(evidence, dates, others, by_law, each, forest).tabulated(_wanted(evidence), run)


def draw_by_clock(evidence: Evidence, clock: Clock, tips: tuple[Field, Mask] | None, run: Run) -> Drawn:
    """A field may date the `tips` in the clock's place. A root that is sought is an unlinked node."""
    graph, dates, wanted = evidence.graph, evidence.dates, _wanted(evidence)
    assert dates is not None
    others = tips and FieldSampler(tips[0], graph, dates, evidence.stage)
    by_law = ~dates.exact if tips is None else ~dates.exact & ~tips[1]
    if clock.roots is not None:
        evidence = replace(evidence, graph=replace(graph, root=None))
    return _ByClock(evidence, dates, others, by_law, wanted // _CLOCKS, clock).tabulated(wanted, run)


def _wanted(evidence: Evidence) -> int:
    return int(np.clip(_DATES_IN_ALL // evidence.graph.n_nodes, ENOUGH_DRAWS, _MOST_DRAWS))


@dataclass(frozen=True, eq=False)
class _TreeSampler:
    """Dates have a column for each draw."""

    evidence: Evidence
    dates: Dates
    others: FieldSampler | None
    by_law: Mask
    each: int

    def tabulated(self, wanted: int, run: Run) -> Drawn:
        keep = kept_histories(self.evidence.graph.n_edges)
        drawn = tabulate(self.draw, self.evidence, run, wanted, keep, self.each, with_dates=False)
        # No date tests how far back a tree's ancestors lie, so ties at their tips must not shorten that tail.
        dates = central_date_columns(drawn.kept, self.evidence, int(run.streams(1)[0].integers(2**53)))
        return drawn._replace(kept=drawn.kept._replace(places=None), dates=dates)

    def draw(self, task: Task) -> Draws:
        count, rng = task
        sizes = np.diff([*range(0, count, self.each), count]).tolist()
        levels = stratified(len(sizes), 4, rng)
        return Draws.joined([self._chain(*own, rng) for own in zip(sizes, levels, strict=True)])

    def _chain(self, count: int, levels: Floats, rng: np.random.Generator) -> Draws:
        raise NotImplementedError

    @cached_property
    def _calendar(self) -> Calendar:
        return Calendar(self.evidence.graph, self.dates, self.evidence.limits)

    def _guessed(self, count: int, rng: np.random.Generator) -> tuple[Floats, Ints | None]:
        """The field's dates, and its order for those that get none."""
        if self.others is None:
            return np.repeat(self.dates.low[:, None], count, axis=1), None
        guessed = self.others.draw(count, rng)
        return self._calendar.of_nodes(guessed, rng).T, guessed.places

    def _history(
        self, own: Floats, guessed: tuple[Floats, Ints | None], descent: Precedence, rng: np.random.Generator
    ) -> Draws:
        """`own` is by the tree's law, and may have one more row, for a root that is no node."""
        size = len(self.by_law)
        dates = self.dates if len(own) == size else self.dates.and_then(Dates.unknown(False, 1))
        found = _some_sampled(own, descent, dates, rng)
        found[:size] = np.where(self.by_law[:, None], found[:size], guessed[0])
        found = descent.only(~dates.exact[descent.later]).latest_before(found)
        found = np.clip(found, *(end[:, None] for end in descent.bounds(dates.low, dates.high)))
        draws = in_order_of_dates(
            self.evidence, found[:size].T, descent.only(descent.earlier < size), rng, guessed[1]
        )
        if len(own) == size:
            return draws
        assert draws.node_dates is not None
        return draws._replace(unlinked=np.minimum(found[size], draws.node_dates.min(axis=1))[:, None])


@dataclass(frozen=True, eq=False)
class _ByShape(_TreeSampler):
    forest: RootedForest

    def _chain(self, count: int, levels: Floats, rng: np.random.Generator) -> Draws:
        evidence, dates, guessed = self.evidence, self.dates, self._guessed(count, rng)
        known = np.where(dates.given, np.nan_to_num(guessed[0][:, 0], nan=np.inf), np.inf)
        score = root_log_odds(evidence, self.forest, known) + rng.gumbel(size=len(known))
        forest = RootedForest.hung(evidence, self.forest.origin, score)
        own = draw_ancestors(forest, dates, known, self.forest.is_tip(evidence.graph.ends), count, rng)
        return self._history(own, guessed, forest.descent, rng)


@dataclass(frozen=True, eq=False)
class _ByClock(_TreeSampler):
    clock: Clock

    def _chain(self, count: int, levels: Floats, rng: np.random.Generator) -> Draws:
        branches, own = self.clock.draw(count, levels, rng)
        return self._history(own, self._guessed(count, rng), branches.descent, rng)._replace(places=None)


def _some_sampled(found: Floats, descent: Precedence, dates: Dates, rng: np.random.Generator) -> Floats:
    """An ancestor that may lie at its earliest tip sometimes does: it is that very case, or as good as it."""
    ceiling = descent.earliest_after(np.where(dates.given[:, None], found, np.inf))
    gap = np.where(np.isfinite(ceiling), ceiling - found, 0)
    near = (gap.mean(axis=1) < _NEAR * gap.std(axis=1))[:, None]
    sampled = near & (rng.random(found.shape) < rng.beta(*_SAMPLED, found.shape[1]))
    return descent.earliest_after(np.where(sampled & (gap > 0), ceiling, found))
