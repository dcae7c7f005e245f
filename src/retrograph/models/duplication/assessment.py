"""Whether a network grew by copying: it must fold away, and look like graphs of the fitted model."""

import numpy as np

from retrograph.core.graph import Floats, Ints, simple_pairs
from retrograph.core.run import Run
from retrograph.models.contract import Assessment
from retrograph.models.duplication.folding import fold
from retrograph.models.duplication.growth import grow
from retrograph.models.moments import Knob, largest_component, match_moments
from retrograph.models.problem import Problem
from retrograph.models.resemblance import resemblance
from retrograph.models.traits import closure

_FEWEST_NODES, _FEWEST_LOOPS = 50, 10
_MOSTLY = 0.9

_TRUST = (
    "If the network grew by copying and has lost no edge since, the intervals and the expected accuracy "
    "hold as stated. Measured protein networks have not been found to fit."
)


def assess(problem: Problem, run: Run) -> Assessment:
    part = problem.parts[0]
    pairs = simple_pairs(part.ends, part.n_nodes)
    found = _plain_verdict(problem, pairs)
    if found and not problem.named:
        return Assessment(*found, _TRUST)
    retain, link = _fitted(pairs)
    if found is None:
        found = resemblance(largest_component(problem), run, lambda rng: grow(len(pairs), retain, link, rng))[
            :2
        ]
    return Assessment(*found, _TRUST, parameters={"retain": retain, "link": link})


def _plain_verdict(problem: Problem, pairs: Ints) -> tuple[str, str] | None:
    n_nodes = problem.parts[0].n_nodes
    loops = len(pairs) - n_nodes + 1
    if n_nodes < _FEWEST_NODES or loops < _FEWEST_LOOPS:
        return "untested", "it has too few nodes or loops to show copies"
    if len(pairs) < _MOSTLY * problem.graph.n_edges:
        return "rejected", "copying makes one component, and repeats no edges"
    if (left := fold(pairs, n_nodes).loops_left / loops) > 1 - _MOSTLY:
        return "rejected", f"{left:.0%} of its loops remain when every possible copy is taken away"
    return None


def _fitted(pairs: Ints) -> list[float]:
    """The mean degree sets `retain`, and the share of edges in a triangle sets `link`."""
    if len(pairs) < 3:
        return [0.4, 0.0]

    def statistics(ends: Ints) -> tuple[float, float]:
        return np.log(len(ends) / (ends.max() + 1)), closure(ends)[0]

    def grow_with(n_edges: int, values: Floats, rng: np.random.Generator) -> Ints:
        return grow(n_edges, values[0], values[1], rng)

    knobs = [Knob(0.4, 0.05, 0.95, 3.0), Knob(0.0, 0.0, 1.0, 1.5)]
    return match_moments(pairs, statistics, grow_with, knobs)
