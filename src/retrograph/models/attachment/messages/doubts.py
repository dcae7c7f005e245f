"""Whether to trust the beliefs: they must have settled, and the graph and the kernel must suit them.

The limits lie where the means were about 0.1 posterior deviations from those of MCMC, on simulated graphs,
lattices and graphs with many triangles or repeated pairs.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from retrograph.core.components import Component, adjacency
from retrograph.core.estimate import TAIL, Estimate
from retrograph.core.graph import Floats, Ints
from retrograph.core.run import Run
from retrograph.models.attachment.messages.beliefs import SETTLED, Beliefs

_MOST_DRIFT, _MOST_ECHO, _MOST_BEND = 1.0, 0.015, 0.65
_MOST_EXCESS, _JUDGED = 0.025, 50
"""Of the share of ranks that so many histories put outside the intervals. The model's graphs reach 0.013."""
_WALKS, _STEPS = 50_000, 8


class Doubt(NamedTuple):
    why: str
    """A clause."""
    settled: bool = True
    """If so, the order is still of use."""


def doubt_of(part: Component, beliefs: Beliefs, run: Run) -> Doubt | None:
    changes = beliefs.changes
    if not beliefs.settled and run.must_stop:
        return Doubt("they were interrupted" if run.interrupted else "their time was up", settled=False)
    faults = {
        "the graph has too many short cycles for them": echo(part, run.streams(1)[0]) > _MOST_ECHO,
        "the kernel bends too sharply for them": bend(part.degrees(), beliefs.state.f) > _MOST_BEND,
    }
    found = [why for why, holds in faults.items() if holds]
    if not beliefs.settled:
        why = f"round {len(changes)} still moved the times by {changes[-1]:.2g} deviations (needs {SETTLED})"
    elif not beliefs.clock.drift < _MOST_DRIFT:
        why = "they reached a pace of growth that the model cannot have"
    else:
        return Doubt(", and ".join(found)) if found else None
    return Doubt(", and ".join([why, *found]), settled=False)


def doubt_of_draws(found: Estimate) -> Doubt | None:
    """A history has one origin. Beliefs can have one in each of several cores, and then the two differ."""
    assert found.histories is not None
    ranks, edges = found.histories[:_JUDGED], found.edges
    excess = np.mean((ranks < edges.low) | (ranks > edges.high)) - 2 * TAIL
    most = _MOST_EXCESS + 1.5 / np.sqrt(ranks.size)
    return None if excess < most else Doubt("the histories disagree with them, as if there were two origins")


def gravest(doubts: Iterable[Doubt | None]) -> Doubt | None:
    return min(filter(None, doubts), key=lambda own: own.settled, default=None)


def bend(degree: Ints, f: Floats) -> float:
    """How far the kernel is from a line over a node's life, on average. A degree k lasts for 1 / f(k)."""
    outgrown = np.cumsum(np.bincount(degree)[::-1])[::-1][3:]
    return float(outgrown @ (np.abs(np.diff(f[1:], 2)) / f[2:-1])[: len(outgrown)]) / len(degree)


def echo(part: Component, rng: np.random.Generator) -> float:
    """The chance that a random walk which never turns back takes its first edge again within a few steps.

    That is about the share of a message that comes back to its sender, so a cycle through a hub counts for
    little. A return counts the more the sooner it comes.
    """
    ends = part.ends[part.ends[:, 0] != part.ends[:, 1]]
    if part.is_tree or not len(ends):
        return 0.0
    start, neighbour, edge = adjacency(ends, part.n_nodes)
    first: Ints = rng.integers(len(edge), size=_WALKS)
    at, returned = first, 0.0
    for length in range(1, _STEPS + 1):
        node = neighbour[at]
        others = start[node + 1] - start[node] - 1
        first, at, node, others = (own[others > 0] for own in (first, at, node, others))
        chosen = start[node] + rng.integers(others)
        at = np.where(edge[chosen] == edge[at], start[node] + others, chosen)
        returned += float((back := at == first).sum()) * _STEPS / length
        first, at = first[~back], at[~back]
    return returned / _WALKS
