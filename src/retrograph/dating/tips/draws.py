"""Whole histories of trees whose inner nodes are drawn as dates: by a molecular clock, or by shape."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from retrograph.core.estimate import Draws, kept_histories
from retrograph.core.graph import Floats, Mask
from retrograph.core.run import Run
from retrograph.dating.calendar import Calendar
from retrograph.dating.drawing import FieldSampler
from retrograph.dating.field import Field
from retrograph.dating.in_calendar import in_order_of_dates
from retrograph.dating.tables import Drawn, tabulate
from retrograph.dating.tips.ancestors import draw_ancestors, root_log_odds
from retrograph.dating.tips.molecular_clock import MolecularClock
from retrograph.evidence.dates import Dates
from retrograph.evidence.evidence import Evidence
from retrograph.evidence.forest import RootedForest
from retrograph.sampling.independent import ENOUGH_DRAWS, Task

_DATES_IN_ALL, _MOST_DRAWS = 1_000_000, 400
"""Limits on time."""
_DRAWS_A_CHAIN = (16, 50)
"""Each chain has one root, so small trees get many short ones."""
_SAMPLED, _NEAR = (0.5, 2.5), 3.0
"""The Beta law of the share of sampled ancestors, among those within so many deviations of a tip. Round
numbers: the share is from 0 to a fifth in simulated phylogenies, and up to a third in real ones."""


def draw_trees(
    evidence: Evidence,
    forest: RootedForest,
    field: Field,
    clock: MolecularClock | None,
    learned: bool,
    run: Run,
) -> Drawn:
    """The dates are of nodes. The `field` dates what the tree's law does not, such as tips."""
    graph, dates, component = evidence.graph, evidence.dates, evidence.component
    assert dates is not None
    is_tip = forest.is_tip(graph.ends)
    dated = (np.bincount(component[dates.anchors], None, len(evidence.parts)) > 0)[component]
    by_law = dated & (np.bincount(component, forest.origin) > 0)[component] & dates.scale_runs()[dates.scale]
    by_law &= ~dates.exact & (~is_tip | (clock is not None and not learned))
    each = int(np.clip(graph.n_nodes // 1000, *_DRAWS_A_CHAIN))
    sampler = _TreeSampler(
        evidence, dates, forest, FieldSampler(field, graph, dates, evidence.stage), clock, by_law, each
    )
    wanted = int(np.clip(_DATES_IN_ALL // graph.n_nodes, ENOUGH_DRAWS, _MOST_DRAWS))
    # No date tests how far back a tree's ancestors lie, so ties at their tips must not shorten that tail.
    drawn = tabulate(sampler.draw, evidence, run, wanted, kept_histories(graph.n_edges), each, central=True)
    return drawn._replace(kept=drawn.kept._replace(places=None))


@dataclass(frozen=True, eq=False)
class _TreeSampler:
    evidence: Evidence
    dates: Dates
    forest: RootedForest
    others: FieldSampler
    clock: MolecularClock | None
    by_law: Mask
    each: int

    def draw(self, task: Task) -> Draws:
        count, rng = task
        return Draws.joined(
            [self._chain(min(self.each, count - done), rng) for done in range(0, count, self.each)]
        )

    @cached_property
    def _calendar(self) -> Calendar:
        return Calendar(self.evidence.graph, self.dates, self.evidence.limits)

    def _chain(self, count: int, rng: np.random.Generator) -> Draws:
        """Dates have a column for each draw."""
        evidence, dates, forest, ends = self.evidence, self.dates, self.forest, self.evidence.graph.ends
        guessed = self.others.draw(count, rng)
        assert guessed.places is not None
        found = self._calendar.of_nodes(guessed, rng).T
        if self.clock is not None:
            own = self.clock.draw(count, rng)
        else:
            known = np.where(dates.given, np.nan_to_num(found[:, 0], nan=np.inf), np.inf)
            score = root_log_odds(evidence, forest, known) + rng.gumbel(size=len(known))
            forest = RootedForest.hung(evidence, forest.origin, score)
            own = draw_ancestors(forest, dates, known, self.forest.is_tip(ends), count, rng)
        found = np.where(self.by_law[:, None], _some_sampled(own, forest, dates, rng), found)
        found = forest.descent.only(~dates.exact[forest.descent.later]).latest_before(found)
        found = np.clip(found, *(end[:, None] for end in forest.descent.bounds(dates.low, dates.high)))
        return in_order_of_dates(evidence, found.T, forest.descent, rng, guessed.places)


def _some_sampled(found: Floats, forest: RootedForest, dates: Dates, rng: np.random.Generator) -> Floats:
    """An ancestor that may lie at its earliest tip sometimes does: it is that very case, or as good as it."""
    ceiling = forest.descent.earliest_after(np.where(dates.given[:, None], found, np.inf))
    gap = np.where(np.isfinite(ceiling), ceiling - found, 0)
    near = (gap.mean(axis=1) < _NEAR * gap.std(axis=1))[:, None]
    sampled = near & (rng.random(found.shape) < rng.beta(*_SAMPLED, found.shape[1]))
    return forest.descent.earliest_after(np.where(sampled & (gap > 0), ceiling, found))
