"""How far the history reaches beyond the known dates: as the user says, or as is assumed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats
from retrograph.evidence.dates import Dates

FARTHEST = 20.0
"""In spans of the known dates. It only keeps dates finite."""
USUAL_REACH = 3.0
"""In spans too. A round number: of evenly spread arrivals, one in six lies further from two random dates,
and one in 800 from five."""


class Limits(NamedTuple):
    start: float | None = None
    end: float | None = None
    reach: float = FARTHEST
    """How many spans of the known dates the time scale runs on, to a side that has no limit."""

    def reaches(self) -> tuple[float, float]:
        return self.reach if self.start is None else FARTHEST, self.reach if self.end is None else FARTHEST

    def impose(self, known: Dates, drawn: Sequence[Floats]) -> None:
        """Each array has a row for each draw. Where a draw passes a limit, all that it has beyond the known
        dates on that side is shrunk to fit, so that its order stays."""
        bounds = np.r_[known.low, known.high]
        bounds = bounds[np.isfinite(bounds)]
        for sign, limit in ((-1, self.start), (1, self.end)):
            if limit is None or not len(bounds):
                continue
            pivot = sign * min((sign * bounds).max(), sign * limit)
            farthest = np.max([np.fmax.reduce(sign * (own - pivot), 1, initial=0) for own in drawn], axis=0)
            factor = np.minimum(sign * (limit - pivot) / np.maximum(farthest, 1e-300), 1)[:, None]
            for own in drawn:
                beyond = (sign * (own - pivot) > 0) & (factor < 1)
                own[beyond] = sign * np.minimum(sign * (pivot + factor * (own - pivot))[beyond], sign * limit)


NO_LIMITS = Limits()
