"""A graph cut into what is inferred apart: components, between one snapshot and the next."""

from dataclasses import replace

import numpy as np

from retrograph.core.components import Component, split
from retrograph.core.graph import Ints, Mask, degrees

Stage = list[Component]
"""Components that grow side by side. All edges of a stage precede those of the next."""


def stages(parts: list[Component], ends: Ints, n_nodes: int, stage: Ints | None) -> list[Stage]:
    """The edges of each `stage`, as grown from those before it. `parts` are those of the whole graph."""
    if stage is None or not stage.any():
        return [parts]
    root = next((int(part.nodes[part.root]) for part in parts if part.root >= 0), None)
    found = []
    for number in range(last := int(stage.max())):
        there = np.flatnonzero(stage <= number)
        pieces = [replace(piece, edges=there[piece.edges]) for piece in split(ends[there], n_nodes, root)]
        found.append(_grown(pieces, stage < number))
    return [*found, _grown(parts, stage < last)]


def _grown(parts: list[Component], early: Mask) -> Stage:
    return [_rest(part, early[part.edges]) for part in parts if not early[part.edges].all()]


def _rest(part: Component, early: Mask) -> Component:
    if not early.any():
        return part
    seed_degree = degrees(part.ends[early], part.n_nodes)
    return Component(part.ends[~early], part.n_nodes, part.edges[~early], part.nodes, -1, seed_degree)
