"""The steps of the replay. Each lies on a round time, so that its caption says exactly what has arrived."""

import math
from typing import Any, NamedTuple

import numpy as np

from retrograph.core.graph import Floats
from retrograph.results.report.scene import Scene
from retrograph.results.report.words import FEW_DAYS, date_decimals

_MOST_STEPS, _FEWEST_STEPS = 2000, 10
_SECOND = 1 / 86_400
_NOISE = 1e-8
"""Of a calendar date, in days: under a millisecond."""


class Clock(NamedTuple):
    start: float
    end: float
    size: float
    """Of a step. The last may be shorter."""
    slack: float
    """How far a step reaches beyond its time: a day counts to its end."""
    decimals: int = 0

    @classmethod
    def between(cls, first: float, last: float, unit: float, slack: float, decimals: int = 0) -> "Clock":
        """In whole units."""
        start, end = math.floor(first / unit + 1e-6), math.ceil(last / unit - 1e-6)
        end = max(end, start + 1)
        return cls(start * unit, end * unit, math.ceil((end - start) / _MOST_STEPS) * unit, slack, decimals)

    @property
    def moments(self) -> Floats:
        steps = math.ceil((self.end - self.start) / self.size - 1e-6)
        return np.minimum(self.start + self.size * np.arange(steps + 1), self.end)


def clocks(scene: Scene, whole: bool) -> dict[str, dict[str, Any]]:
    """By rank, and by date if there are dates, each with the count of the undrawn edges at every step.

    `whole` is whether the user's dates are whole days, years or the like.
    """
    edges = scene.stage.edges
    found: dict[str, dict[str, Any]] = {}
    undrawn = np.setdiff1d(scene.network.edges, scene.edge_rows, assume_unique=True)
    own = {"rank": (Clock.between(*scene.ranks, 1, 1e-6), edges.rank.at)}
    if scene.dated:
        own["date"] = _of_dates(scene, whole), edges.date.at
    for name, (clock, time) in own.items():
        counts = np.searchsorted(np.sort(time[undrawn]), clock.moments + clock.slack, "right")
        found[name] = clock._asdict() | {
            "steps": len(counts) - 1,
            "undrawn": counts.tolist() if len(undrawn) else [],
        }
    return found


def _of_dates(scene: Scene, whole: bool) -> Clock:
    first, last = scene.dates
    span = last - first
    if scene.stage.clock == "calendar":
        if not whole and np.ptp(scene.stage.nodes.date.at[scene.network.nodes]) < FEW_DAYS:
            return Clock.between(first, last, _SECOND, _NOISE)
        return Clock.between(first, last, 1, _NOISE if whole else 1 - _NOISE)
    decimals = 0 if whole and span >= _FEWEST_STEPS else date_decimals(span)
    unit = 10.0**-decimals
    return Clock.between(first, last, unit, 1e-6 * unit, decimals)
