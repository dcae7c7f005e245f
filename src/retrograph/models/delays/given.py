"""The law that the user gives: a family with its mean and deviation, or a table."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaincinv, ndtr

from retrograph.core.errors import InputError
from retrograph.core.graph import Floats
from retrograph.io.dates.column import parse_times
from retrograph.io.dates.headings import positions
from retrograph.io.tabular.opening import read_table
from retrograph.models.delays.warp import SCORES, Warp

USUAL = "gamma:5,2.5"
"""Where there is nothing to learn from, and in `simulate`."""
_FAMILIES = ("gamma", "lognormal", "normal")
_FORMS = (
    "Give a mean and a deviation, as in gamma:5.2,2.8 (or lognormal, normal), "
    "or a table of delay,probability."
)
_SUM = 0.05
"""Rounded or cut probabilities may miss their sum by this share."""


def read_law(law: Any) -> Warp:
    if isinstance(law, Mapping | pd.Series):
        law = pd.DataFrame(list(law.items()), columns=["delay", "probability"])
    if isinstance(law, pd.DataFrame) or (
        isinstance(law, str | os.PathLike) and os.path.isfile(os.path.expanduser(law))
    ):
        return _of_table(law)
    family, _, figures = str(law).partition(":")
    if (family := family.strip().lower()) not in _FAMILIES:
        raise InputError(f"The delay {str(law)[:60]!r} is neither a law nor a file. {_FORMS}")
    try:
        mean, sd = map(float, figures.split(","))
    except ValueError:
        raise InputError(f"The delay {law!r} does not have two numbers. {_FORMS}") from None
    if not (0 < mean < 1e100 and mean * 1e-6 < sd < mean * 1e3):
        raise InputError(
            f"The delay {law!r} makes no sense: the mean and the deviation must be positive, and of like "
            "size. For a delay that hardly varies, give a small deviation."
        )
    ratio = (sd / mean) ** 2
    if family == "gamma":
        return Warp.of_quantiles(gammaincinv(1 / ratio, ndtr(SCORES)) * mean * ratio)
    if family == "lognormal":
        return Warp.of_quantiles(mean * np.exp(np.sqrt(np.log1p(ratio)) * SCORES - np.log1p(ratio) / 2))
    return Warp.of_quantiles(mean + sd * SCORES)


def _of_table(source: Any) -> Warp:
    """Each delay stands for a cell as wide as the least step between two."""
    table = read_table(source)
    named = positions(("delay", "probability"), table.header or ())
    if len(named) < 2 and table.width != 2:
        raise InputError(f"{table.name} is no table of delays: give it two columns, delay and probability.")
    axes = [parse_times(table.column(i), table.where) for i in (named if len(named) == 2 else (0, 1))]
    delay, chance = (np.where(axis.low == axis.high, axis.low, np.nan) for axis in axes)
    bad = np.isnan(delay) | ~(chance >= 0) | pd.Series(delay).duplicated().to_numpy()
    if (bad := bad | any(axis.unit for axis in axes)).any():
        raise InputError(
            f"{table.where(int(bad.argmax()))}: each row needs a delay of its own, as a number, and a "
            "probability that is not negative."
        )
    _check_sum(chance, table.name)
    if delay @ chance <= 0:
        raise InputError(
            f"{table.name}: the mean delay is not positive. Give the time from older to younger."
        )
    order = np.argsort(delay)
    half = np.diff(delay[order]).min(initial=np.inf if len(delay) > 1 else min(delay[0], 1)) / 2
    order = order[chance[order] > 0]
    below = np.r_[0, np.cumsum(chance[order])]
    return Warp.of_distribution((delay[order, None] + [-half, half]).ravel(), np.repeat(below, 2)[1:-1])


def _check_sum(chance: Floats, name: str) -> None:
    total = chance.sum()
    counts = total > 0 and not (chance % 1).any()
    if not counts and min(abs(total - 1), abs(total / 100 - 1)) > _SUM:
        raise InputError(
            f"{name}: the probabilities add up to {total:g}. Give ones that add up to 1, or percentages, "
            "or counts."
        )
