"""A latent field: the answer of every model that has no likelihood, and of the regression on known dates.

Each item has a normal latent time, and the noise is correlated. The items are the edges, or else the nodes,
each of which brings its edges to earlier ones. A draw is made into an order that keeps to the evidence.
"""

from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Graph, Ints, Mask
from retrograph.core.precedence import Precedence
from retrograph.dating.noise import Inherited, Shaken
from retrograph.dating.normal import Normal

_LONG_AGO = -1e4


class Field(NamedTuple):
    on_edges: bool
    law: Normal
    noise: Inherited | Shaken
    order: Precedence
    """Among the items, by arcs and roots. Where dates contradict it, they prevail."""
    may_open: Mask
    """By edge: whether it can be its component's first."""
    younger: Ints | None = None
    """By edge, where the items are nodes and arcs tell: the end that it comes with."""
    waits: Mask | None = None
    """By edge, where the items are nodes: whether it may come long after ends that are both there."""
    edge_law: Normal | None = None
    """Of those that wait."""
    spread: Floats | float = 1.0
    """A factor on each item's noise. Within bounds, it moves the draws toward both of them."""
    drift: Floats | None = None
    """(items, 2): how far all the undated may lie before, or after, dated ones that are no fair sample."""

    @classmethod
    def of_groups(cls, graph: Graph, law: Normal) -> "Field":
        """Of two-mode data. The `law` is by node, and counts for the groups: members hold back no edge."""
        law = Normal(np.where(graph.is_member, _LONG_AGO, law.mean), np.where(graph.is_member, 1.0, law.sd))
        order = Precedence.none()
        return cls(
            False, law, Inherited.along(order, law), order, np.ones(graph.n_edges, bool), graph.ends[:, 0]
        )
