"""A graph cut into what is inferred apart: components, before and after an earlier snapshot."""

from dataclasses import replace

import numpy as np

from retrograph.core.components import Component, split
from retrograph.core.graph import Ints, Mask, degrees

Stage = list[Component]
"""Components that grow side by side. All edges of a stage precede those of the next."""


def stages(parts: list[Component], ends: Ints, n_nodes: int, early: Mask | None) -> list[Stage]:
    """One stage; or the edges marked `early`, and then all others as grown from them."""
    if early is None or early.all():
        return [parts]
    early_edges = np.flatnonzero(early)
    roots = [int(part.nodes[part.root]) for part in parts if part.root >= 0]
    pieces = split(ends[early], n_nodes, roots[0] if roots else None)
    before = [replace(piece, edges=early_edges[piece.edges]) for piece in pieces]
    return [before, [_rest(part, early[part.edges]) for part in parts if not early[part.edges].all()]]


def _rest(part: Component, early: Mask) -> Component:
    if not early.any():
        return part
    seed_degree = degrees(part.ends[early], part.n_nodes)
    return Component(part.ends[~early], part.n_nodes, part.edges[~early], part.nodes, -1, seed_degree)
