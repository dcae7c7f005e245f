"""The tips whose dates do not go with the tree. `python -m benchmarks clock` measures the rules."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from retrograph.core.graph import Floats, Mask
from retrograph.dating.tips.root_to_tip import Line
from retrograph.evidence.dates import Dates

# Round numbers, chosen on simulated trees and with those of the benchmark's real data in view.
_FALSE_ALARM = 0.05
"""That a clean tree has, on either side. The tips share half evenly, and half by their pull on the rate."""
_LEAST_SLIP = 0.02
"""A suspect is off by this share of the dates' span, as less does no harm."""
_HELD_BACK, _PLAIN = 0.1, 1.5
"""The share that pulls hardest starts outside, and at first returns only within so many deviations."""
_RARE, _LOOSEST = 0.03, 2.0
"""Where more than this share lie far out, the limits widen, up to this factor."""
_LATE = 0.8
"""The least scatter of the late ones: a count cannot fall below zero, so that tail is the thinner."""
_FADING = 0.65
"""Of its limit, from where a tip counts less. The rate would jump if one fell out at once."""
_EARLIEST, _OTHER_ROOT = 3, 6.0
"""So many suspects, and one beside the root, may try another root that adds so much to the others' misfit."""


@dataclass(frozen=True, eq=False)
class Judge:
    """Masks are by node, with room for a root that is none."""

    known: Dates
    tips: Mask
    """The dated ones."""

    def held_back(self, line: Line) -> Mask:
        """A wrong date can flatten the line so far that it no longer stands out."""
        leverage, found = line.left_out(self.tips).leverage(self.known.middle[self.tips]), self.tips.copy()
        found[self.tips] = leverage > np.quantile(leverage, 1 - _HELD_BACK)
        return found

    def residuals(self, line: Line) -> Floats:
        """How much later each tip is than the rest of the tree has it. A range counts at its nearer end."""
        own, found = line.left_out(self.tips).dates(), np.full(len(self.tips), np.nan)
        found[self.tips] = np.clip(own, self.known.low[self.tips], self.known.high[self.tips]) - own
        return found

    def weights(self, line: Line, on_trial: Mask | None) -> tuple[Mask, Floats]:
        """The suspects, and the variance by which each other tip fades out of the line as it nears its limit.

        Those `on_trial` must be plainly right, as the line is still rough.
        """
        alone, residual, middle = (
            line.left_out(self.tips),
            self.residuals(line)[self.tips],
            self.known.middle[self.tips],
        )
        dates = np.where(np.isnan(residual), middle, alone.dates() + residual)
        deviations, pull = alone.deviations(dates), alone.leverage(dates)
        chance = _FALSE_ALARM * (1 / len(dates) + (line.fixed is None) * pull / max(pull.sum(), 1)) / 2
        # A tip that pulls hard is judged by the rate's error, of which the others' scatter is no part.
        scatter = np.where(
            deviations < 0, _scatter(-deviations, 1) ** (1 - pull), _scatter(deviations, _LATE)
        )
        limit, found = np.zeros(len(self.tips)), self.tips.copy()
        limit[self.tips] = -ndtri(chance) * scatter
        far = np.abs(deviations) > limit[self.tips]
        far &= np.abs(residual) > _LEAST_SLIP * np.ptp(middle[~far])
        found[self.tips] = far
        if on_trial is not None:
            found[self.tips] |= on_trial[self.tips] & ((np.abs(deviations) > _PLAIN) | (pull > 0.5))
        elif line.open and line.rate > 0:
            early, beside = np.flatnonzero(self.tips)[far & (deviations < 0)], line.branches.descent.later[:2]
            for tip in np.union1d(
                early[np.argsort(self.known.middle[early])[:_EARLIEST]], beside[found[beside]]
            ):
                found[tip] = not self._suits_another_root(line, found, tip, limit[tip])
        fading, near = np.zeros(len(found)), np.where(far, 0, np.abs(deviations) / limit[self.tips])
        fading[self.tips] = alone.variance() * (1 / np.interp(near, [_FADING, 1], [1, 0.05]) ** 2 - 1)
        return found, fading

    def _suits_another_root(self, line: Line, suspect: Mask, tip: int, limit: float) -> bool:
        """The earliest sample is too early for the others' root, if the true one is nearer to it."""
        own, line = np.arange(len(suspect)) == tip, replace(line, fixed=line.rate)
        others, moved = (line.through(self.known.only(kept)) for kept in (~suspect, ~suspect | own))
        cost = replace(moved, dates=others.dates).misfit() - others.misfit()
        return bool(
            cost < _OTHER_ROOT and abs(moved.left_out(own).deviations(self.known.middle[tip])[0]) < limit
        )


def _scatter(deviations: Floats, least: float) -> float:
    """Of the positive ones."""
    falling, count = -np.sort(-deviations), len(deviations)
    rare = min(2 + int(_RARE * count), count // 4)
    of_tail, of_all = (falling[place] / -ndtri((place + 0.5) / count) for place in (rare, count // 4))
    return float(max(least, of_all, min(of_tail, _LOOSEST)))
