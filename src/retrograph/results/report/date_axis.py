"""Matplotlib's axis of dates, carried on to the years that it refuses: before 1 and after 9999."""

from typing import Any

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num

from retrograph.results.columns import as_datetimes
from retrograph.results.questions.steps import Steps

_USUAL_YEARS = np.array(["1000", "3000"], "datetime64[D]")
"""Matplotlib also computes ticks beyond the view, so it needs a margin."""
_YEARS, _DATES = (8, (1, 2, 5, 10)), (4, (1, 2, 4, 6, 12, 24))
"""How many labels fit on an axis, and how many steps may lie between two."""


def from_days(days: Any) -> np.ndarray:
    """From days since 1970 to Matplotlib's numbers."""
    return np.asarray(days) + date2num(np.datetime64("1970-01-01"))


def _are_usual(numbers: Any) -> bool:
    first, last = date2num(_USUAL_YEARS)
    return all(first <= number <= last for number in numbers)


class Locator(AutoDateLocator):
    def __call__(self) -> Any:
        assert self.axis is not None
        if _are_usual(view := self.axis.get_view_interval()):
            return super().__call__()
        days = np.sort(view) - from_days(0)
        steps = Steps.usual(np.ptp(days), calendar=True, whole=False, dated=True)
        first, last = steps.number(days).astype(int)
        numbers, (most, strides) = np.arange(first + 1, last + 1), _YEARS if steps.length > 365 else _DATES
        stride = next(stride for stride in strides if len(numbers) <= stride * most)
        return from_days(steps.start(numbers[numbers % stride == 0]))


class Formatter(ConciseDateFormatter):
    _usual = True

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos) if _are_usual([x]) else _texts([x])[0]

    def format_data_short(self, value: float) -> str:
        return super().format_data_short(value) if _are_usual([value]) else _texts([value])[0]

    def format_ticks(self, values: Any) -> list[str]:
        self._usual = _are_usual(values)
        return super().format_ticks(values) if self._usual else _texts(values)

    def get_offset(self) -> str:
        return super().get_offset() if self._usual else ""


def _texts(numbers: Any) -> list[str]:
    """In the coarsest unit that loses nothing."""
    dates = as_datetimes(np.asarray(numbers) - from_days(0))
    unit: Any = next((unit for unit in "YMDm" if (dates.astype(f"M8[{unit}]") == dates).all()), "s")
    texts = np.datetime_as_string(dates, unit).tolist()
    return [str(int(text)) if unit == "Y" else text.replace("T", "\n") for text in texts]
