"""Put features on scales that mean the same in networks of any size and kind."""

from collections.abc import Iterator

import numpy as np

from retrograph.core.graph import Floats
from retrograph.evidence.skeleton import Skeleton

Features = Iterator[tuple[str, Floats]]
"""Named columns, one at a time, so that a large network never holds them all."""

_SIDES = ("lesser end", "greater end")
_BINS = 256
_REACH = 4.0
_LEAST_SPREAD = 0.02
"""Features are logarithms or shares, so differences well under this are noise, and are not magnified."""


def standing(values: Floats) -> Floats:
    """Each value's rank among the others, from -1 to 1, in O(T).

    It is read from a histogram with linear binning. Unlike a true rank it is continuous in the values,
    so rounding errors, which depend on the order of the rows, cannot part two equal values.
    """
    scale = _BINS / (2 * _REACH * max(float(values.std()), _LEAST_SPREAD))
    place = np.clip((values - values.mean()) * scale + _BINS / 2, 0, _BINS)
    below = place.astype(np.intp)
    place -= below
    upper = np.bincount(below, place, _BINS + 2)
    mass = np.bincount(below, minlength=_BINS + 2) - upper + np.roll(upper, 1)
    rank = (2 * np.cumsum(mass) - mass) / len(values) - 1
    return rank[below] + place * np.diff(rank)[below]


def standings(skeleton: Skeleton, name: str, of_nodes: Floats) -> Features:
    """How each link's two ends stand among all lesser ends and among all greater ends."""
    for side, values in zip(_SIDES, skeleton.at_ends(of_nodes), strict=True):
        yield f"{name}, {side}", standing(values)


def plain(skeleton: Skeleton, name: str, of_nodes: Floats) -> Features:
    for side, values in zip(_SIDES, skeleton.at_ends(of_nodes), strict=True):
        yield f"{name}, {side}, plain", values
