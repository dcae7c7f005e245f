"""Tells citations from dependencies, whose arcs agree on an order by construction, whatever their ages.

Both may have no cycle. But citations fade and spread over many, where a library rests on a few foundations
that everything uses, or on very long chains.
"""

from collections.abc import Mapping

import numpy as np

from retrograph.core.graph import Floats, Ints
from retrograph.core.precedence import Precedence, strong_components
from retrograph.core.run import Run
from retrograph.evidence.springs import Springs
from retrograph.models.citation.growth import simulate

_MARKS = {
    "two of its arcs share their older end {:.1f} times as often as in the model's graphs": 2.0,
    "its chains are {:.1f} times as long as in the model's graphs": 4.0,
}
"""Each with its limit: a round number above what the model's own graphs reach (1.6 and 2.1), and real
citations (1.8 and 3.3) but for collections of the papers that cite one paper."""
_REPLICAS, _ARCS_IN_ALL = 8, 200_000
"""A limit on time. Neither mark changes much with the size of a larger graph."""


def mark_of_dependencies(springs: Springs, fitted: Mapping[str, float], run: Run) -> str | None:
    """A clause, if there is one. A single cycle shows that nothing forced the arcs to agree."""
    if strong_components(springs.old, springs.new, springs.n_nodes).max() + 1 < springs.n_nodes:
        return None
    for (mark, limit), ratio in zip(_MARKS.items(), excess(springs, fitted, run), strict=True):
        if ratio > limit:
            return mark.format(ratio)
    return None


def excess(springs: Springs, fitted: Mapping[str, float], run: Run) -> Floats:
    """Each of the marks, as a multiple of its mean in graphs of the fitted model."""
    n_arcs, references = min(len(springs.old), _ARCS_IN_ALL), fitted["references"]
    # A lag must span as many nodes as one of them cites.
    options = {"references": references, "lag": min(max(fitted["lag"], references**2 / n_arcs), 1)}
    streams = run.streams(min(_ARCS_IN_ALL // n_arcs, _REPLICAS))
    replicas = run.map_here(lambda rng: _marks(*simulate(n_arcs, options, rng).T), streams)
    return _marks(springs.old, springs.new) / np.mean(replicas, axis=0)


def _marks(old: Ints, new: Ints) -> Floats:
    size = int(max(old.max(), new.max())) + 1
    depth = Precedence.outside_cycles(old, new, size).generations(size)
    return np.array([np.bincount(old)[old].mean(), depth[new].mean()])
