"""The histories of a result: some that are kept, and the means to draw more and to date them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from retrograph.core.estimate import Draws, evenly
from retrograph.core.graph import Floats, Graph, Ints
from retrograph.evidence.dates import Dates
from retrograph.evidence.evidence import Evidence
from retrograph.evidence.limits import NO_LIMITS, Limits
from retrograph.evidence.snapshots import Snapshots

if TYPE_CHECKING:
    from retrograph.dating.calendar import DrawnDates
    from retrograph.dating.drawing import FieldSampler
    from retrograph.dating.field import Field

_RANKS_A_BLOCK = 1 << 19
"""Seeds follow the blocks, so another size would change the histories of saved results."""


@dataclass(frozen=True, eq=False)
class Histories:
    graph: Graph
    kept: Draws
    count: int
    """How many there are unless a number is asked for. Only a field can give more than are kept."""
    seed: int = 0
    field: "Field | None" = None
    dates: Dates | None = None
    snapshots: Snapshots | None = None
    unlinked_dates: Dates | None = None
    limits: Limits = NO_LIMITS

    @property
    def has_dates(self) -> bool:
        return self.dates is not None or (self.snapshots is not None and self.snapshots.dates is not None)

    def blocks(self, n: int | None = None) -> Iterator[Draws]:
        """`n` histories, a few at a time, which are the same whenever they are asked for."""
        n, size = self.count if n is None else n, max(1, _RANKS_A_BLOCK // self.graph.n_edges)
        kept = evenly(len(self.kept.ranks), n)
        yield from (self.kept.take(kept[begin : begin + size]) for begin in range(0, len(kept), size))
        size = min(size, 64)
        for begin in range(len(kept), n, size):
            yield self._sampler.draw(size, np.random.default_rng([self.seed, 0, begin])).take(
                slice(n - begin)
            )

    def ranks(self, n: int | None = None) -> Ints:
        return np.concatenate([block.ranks for block in self.blocks(n)])

    def dated(self, n: int | None = None) -> Iterator[tuple[Draws, "DrawnDates | None"]]:
        """The same, each with its dates if any are known."""
        if not self.has_dates:
            yield from ((block, None) for block in self.blocks(n))
            return
        from retrograph.dating.milestones import calendar_of

        calendar, rng = calendar_of(self._evidence), np.random.default_rng([self.seed, 1])
        assert calendar is not None
        yield from ((block, calendar.date(block, rng)) for block in self.blocks(n))

    def with_unlinked(
        self, n: int
    ) -> Iterator[tuple[Draws, "DrawnDates | None", tuple[Ints, Floats] | None]]:
        """The same, each with the ranks and the dates of the nodes that have no edge, if there are any."""
        if self.dates is None or self.unlinked_dates is None:
            yield from ((*own, None) for own in self.dated(n))
            return
        from retrograph.dating.unlinked import draw_unlinked

        rng = np.random.default_rng([self.seed, 2])
        for block, dated in self.dated(n):
            assert dated is not None
            if (own := block.unlinked) is not None:
                block = block._replace(unlinked=(own := own.copy()))
                self.limits.impose(self.dates.and_then(self.unlinked_dates), [own])
            yield block, dated, draw_unlinked(self.graph, self.dates, self.unlinked_dates, block, dated, rng)

    @property
    def _evidence(self) -> Evidence:
        return Evidence(self.graph, dates=self.dates, snapshots=self.snapshots, limits=self.limits)

    @cached_property
    def _sampler(self) -> "FieldSampler":
        from retrograph.dating.drawing import FieldSampler

        assert self.field is not None
        return FieldSampler(self.field, self.graph, self.dates, self._evidence.stage)
