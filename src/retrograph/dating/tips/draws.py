"""Whole histories of trees whose inner nodes are drawn as dates: by a molecular clock, or by shape."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from retrograph.core.estimate import Draws, kept_histories
from retrograph.core.graph import Floats, Mask
from retrograph.core.run import Run
from retrograph.core.spanning import ranks_of, ranks_within
from retrograph.dating.calendar import Calendar
from retrograph.dating.drawing import FieldSampler
from retrograph.dating.field import Field
from retrograph.dating.tables import Drawn, tabulate
from retrograph.dating.tips.ancestors import draw_ancestors, root_log_odds
from retrograph.dating.tips.molecular_clock import MolecularClock
from retrograph.evidence.dates import Dates
from retrograph.evidence.evidence import Evidence, early_nodes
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
        evidence, dates, forest, FieldSampler(field, graph, dates, evidence.early), clock, by_law, each
    )
    wanted = int(np.clip(_DATES_IN_ALL // graph.n_nodes, ENOUGH_DRAWS, _MOST_DRAWS))
    drawn = tabulate(sampler.draw, evidence, run, wanted, kept_histories(graph.n_edges), each)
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
        return Calendar(self.evidence.graph, self.dates)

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
        late = np.zeros(len(found), bool)
        if evidence.early is not None:
            late = ~early_nodes(ends, evidence.early, len(found))
            found = _apart(found, late, dates)
        depth = forest.descent.generations(len(found))[:, None] + rng.random(found.shape)
        order = np.lexsort(
            (
                depth.T,
                np.where(np.isnan(found).T, guessed.places, found.T + 0),
                np.broadcast_to(late, found.T.shape),
            )
        )
        places = np.argsort(order).astype(np.int32)
        keys = places[:, ends].max(axis=2) + rng.random((count, len(ends)))
        ranks = ranks_of(keys if evidence.early is None else keys + len(found) * ~evidence.early)
        groups = evidence.graph.groups
        ranks = ranks if groups is None else ranks_within(ranks, groups.of_node[ends[:, 0]])
        return Draws(ranks, places, np.ascontiguousarray(found.T))


def _some_sampled(found: Floats, forest: RootedForest, dates: Dates, rng: np.random.Generator) -> Floats:
    """An ancestor that may lie at its earliest tip sometimes does: it is that very case, or as good as it."""
    ceiling = forest.descent.earliest_after(np.where(dates.given[:, None], found, np.inf))
    gap = np.where(np.isfinite(ceiling), ceiling - found, 0)
    near = (gap.mean(axis=1) < _NEAR * gap.std(axis=1))[:, None]
    sampled = near & (rng.random(found.shape) < rng.beta(*_SAMPLED, found.shape[1]))
    return forest.descent.earliest_after(np.where(sampled & (gap > 0), ceiling, found))


def _apart(found: Floats, late: Mask, dates: Dates) -> Floats:
    """With the nodes of a snapshot no later, and the others no earlier, than the date that parts them."""
    end = np.sort(found, axis=0)[len(late) - late.sum() - 1]
    end = np.clip(end, dates.low[~late].max(), dates.high[late].min(initial=np.inf))
    return np.where(late[:, None], np.maximum(found, end), np.minimum(found, end))
