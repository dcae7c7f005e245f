"""A calendar that passes through the date of each snapshot, at the rank where that snapshot ends."""

from dataclasses import replace

import numpy as np

from retrograph.core.estimate import Draws
from retrograph.core.graph import Graph
from retrograph.dating.calendar import Calendar, DrawnDates
from retrograph.evidence.dates import Dates
from retrograph.evidence.evidence import Evidence


def calendar_of(evidence: Evidence) -> "Calendar | Milestones | None":
    """None where nothing is dated."""
    if evidence.snapshots is not None and evidence.snapshots.dates is not None:
        return Milestones(evidence)
    return None if evidence.dates is None else Calendar(evidence.graph, evidence.dates, evidence.limits)


class Milestones:
    """Each snapshot joins the history as one more node with a self-loop, and that has a known date."""

    def __init__(self, evidence: Evidence) -> None:
        graph, snapshots = evidence.graph, evidence.snapshots
        assert snapshots is not None and snapshots.sizes is not None and snapshots.dates is not None
        self._sizes, self._middles = snapshots.sizes, snapshots.dates.mean(axis=0)
        self._bounds = snapshots.between(snapshots.stage), evidence.node_dates_by_snapshots()
        self._present = snapshots.starts[evidence.node_stages[1]] < self._sizes[:, None]
        dates = snapshots.after(evidence.dates or Dates.unknown(True, graph.n_edges))
        self._calendar = Calendar(_with_loops(graph, len(self._sizes)), dates, evidence.limits)

    def date(self, draws: Draws, rng: np.random.Generator) -> DrawnDates:
        turn, rows = np.arange(len(self._sizes)), (len(draws.ranks), 1)
        ranks = draws.ranks + np.searchsorted(self._sizes, draws.ranks, "right")
        longer = Draws(np.hstack([ranks, np.tile(self._sizes + turn, rows)]))
        if draws.places is not None:
            last = np.column_stack([draws.places[:, own].max(axis=1) for own in self._present])
            places = np.hstack([draws.places, last + (turn + 1) / (len(turn) + 1)])
            longer = longer._replace(places=places)
        if draws.node_dates is not None:
            longer = longer._replace(node_dates=np.hstack([draws.node_dates, np.tile(self._middles, rows)]))
        dated = zip(self._calendar.date(longer, rng), self._bounds, strict=True)
        return DrawnDates(*(np.clip(dates[:, : -len(turn)], *bounds) for dates, bounds in dated))


def _with_loops(graph: Graph, count: int) -> Graph:
    loops = np.repeat(graph.n_nodes + np.arange(count, dtype=np.int32), 2).reshape(-1, 2)
    labels = np.r_[graph.labels, np.full(count, None)]
    return replace(graph, ends=np.r_[graph.ends, loops], labels=labels, weights=None, lengths=None)
