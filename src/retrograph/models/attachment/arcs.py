"""Attachment given arcs, each of which says that its first end arrived before its second.

An arc may err, so a history is not ruled out by one that it contradicts: its probability is multiplied by
the odds of such an arc. Where the arcs allow a history that contradicts none, those odds are next to 0.
"""

import math
from dataclasses import replace

import numpy as np

from retrograph.core.components import Component
from retrograph.core.graph import Mask
from retrograph.core.precedence import strong_components

_LEAST_ODDS = 1e-9
_ARCS_A_CYCLE = 3
"""Of the arcs that lie on cycles, about one in so many must be wrong, as in a triangle."""


def rooted_by_arcs(part: Component) -> Component:
    """A lone source is the root. In a tree that is all that the arcs say, so they are dropped."""
    if part.arcs != "ordered":
        return replace(part, arcs="none")
    sources = np.flatnonzero(_is_source(part))
    if part.seed_degree is not None or len(sources) != 1 or part.root not in (-1, sources[0]):
        return part
    return replace(part, root=int(sources[0]), arcs="none" if part.is_tree else part.arcs)


def _is_source(part: Component) -> Mask:
    proper = part.ends[part.ends[:, 0] != part.ends[:, 1]]
    return np.bincount(proper[:, 1], minlength=part.n_nodes) == 0


def wrong_arcs(part: Component) -> float:
    """About how many arcs every history must contradict: one for each further source, and those on cycles."""
    if part.arcs != "ordered":
        return 0.0
    is_source, on_cycles = _is_source(part), 0
    if part.seed_degree is None:
        further = is_source.sum() - (is_source[part.root] if part.root >= 0 else is_source.any())
    else:
        further = (is_source & (part.seed_degree == 0)).sum()
    if not part.is_tree:
        older, younger = strong_components(part.ends[:, 0], part.ends[:, 1], part.n_nodes)[part.ends].T
        on_cycles = ((older == younger) & (part.ends[:, 0] != part.ends[:, 1])).sum()
    return float(further + on_cycles / _ARCS_A_CYCLE)


def arc_penalty(part: Component) -> float:
    """What the log probability of a history loses for each arc that it contradicts; 0 without arcs."""
    if part.arcs != "ordered":
        return 0.0
    share = min(wrong_arcs(part) / part.n_edges, 1 / _ARCS_A_CYCLE)
    return -math.log(max(share / (1 - share), _LEAST_ODDS))
