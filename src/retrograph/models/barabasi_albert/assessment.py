"""Whether a network grew a node at a time by degree: first by its degrees, then by simulation."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from retrograph.core.graph import Floats, Ints, degrees, simple_pairs
from retrograph.core.run import Run
from retrograph.models.barabasi_albert.counts import StepEdges, degree_distance, fit_degrees, step_edges
from retrograph.models.barabasi_albert.growth import Growth, grow
from retrograph.models.contract import Assessment
from retrograph.models.moments import Knob, largest_component, match_moments
from retrograph.models.problem import Problem
from retrograph.models.resemblance import resemblance
from retrograph.models.traits import closure

_FEWEST_NODES = (50, 100)
"""With one count, and with several, which leave less to test."""
_FEWEST_LOOPS = 0.05
"""For each node. With fewer, attachment is the same model, and has exact answers."""
_MOSTLY = 0.9
_DEGREE_LIMIT, _DEGREE_TOLERANCE = 1.5, 0.02
"""The KS distance allowed is the first over √n, plus the second. Chance passes 1.5 / √n once in 50 times."""
_MOST_NODES_IN_SEED = 2
"""In units of the largest count: the first nodes' degrees follow no law."""
_TOWARD_RANDOM = (0.15, 0.35, 0.6)
"""How far the step edges may lie from growth's number toward a random graph's, with one, two or more counts.
Simulated graphs of 3,000 nodes reach 0.01, 0.25 and 0.5, since old nodes tend to join each other."""
_TOLERANCE = {"layers": 0.2, "correlation": 0.04, "depth": 0.03, "degrees": 0.015, "overlap": 0.015}
"""The depth of the onion has two modes, some 0.45 apart, between which the first few nodes decide. The rest
allows for NetworkX's own seeds and triads, at up to 20 edges a node."""

_TRUST = (
    "If the network grew so and is still growing, the intervals and the expected accuracy hold as stated. "
    "Its shape cannot prove that it did."
)
_TOO_SMALL = "the network is too small to test"
_NO_STEPS = "its nodes would bring so many different numbers of edges that nothing tells growth from chance"


def assess(problem: Problem, run: Run) -> Assessment:
    part = problem.parts[0]
    pairs = simple_pairs(part.ends, part.n_nodes)
    if not len(pairs):
        return Assessment("untested", _TOO_SMALL, _TRUST)
    degree = degrees(pairs, part.n_nodes)
    growth = fit_degrees(degree)
    if part.n_nodes < _FEWEST_NODES[int(growth.shares[-1] < 1)]:
        return Assessment("untested", _TOO_SMALL, _TRUST, False, _stated(growth))
    steps = step_edges(pairs, degree, growth)
    if against := next(_plain_misfits(problem, degree, growth, steps), None):
        return Assessment("rejected", against, _TRUST, False, _stated(growth))
    # A mixture of three counts can have almost any degrees, so it must show a mark of growth.
    telling = np.count_nonzero(growth.shares) < 3 or steps.seen < steps.at_random - 3 * steps.at_random**0.5
    if not telling and not problem.named:
        return Assessment("untested", _NO_STEPS, _TRUST, False, _stated(growth))
    growth = _with_triads(pairs, _with_seed(degree, growth))
    verdict, why, _ = resemblance(
        largest_component(problem), run, partial(grow, part.n_edges, growth), _TOLERANCE
    )
    if not telling and verdict != "rejected":
        verdict, why = "untested", _NO_STEPS
    return Assessment(verdict, why, _TRUST, False, _stated(growth) | {"triads": growth.triads})


def _plain_misfits(problem: Problem, degree: Ints, growth: Growth, steps: StepEdges) -> Iterator[str]:
    """What takes no simulation to see."""
    part, n, n_pairs = problem.parts[0], len(degree), degree.sum() / 2
    if n_pairs < (1 + _FEWEST_LOOPS) * n:
        yield "it has too few loops for nodes that bring several edges"
    if n_pairs < _MOSTLY * part.n_edges:
        yield "growth by nodes repeats no edges"
    alike = (own for own in problem.parts if abs(own.n_edges * n / own.n_nodes / part.n_edges - 1) < 0.2)
    if sum(own.n_edges for own in alike) < _MOSTLY * problem.graph.n_edges:
        yield "its other components are not like the largest"
    distance, top = degree_distance(degree, growth), len(growth.shares) - 1
    if distance > _DEGREE_LIMIT / np.sqrt(n) + _DEGREE_TOLERANCE + _MOST_NODES_IN_SEED * top / n:
        yield f"growth by nodes cannot make these degrees (KS distance {distance:.2g})"
    toward = _TOWARD_RANDOM[min(int(np.count_nonzero(growth.shares)), 3) - 1]
    usual = steps.by_growth + toward * (steps.at_random - steps.by_growth)
    if steps.seen > usual + 2 * usual**0.5 + 0.5 or steps.seen < steps.by_growth - 4 * steps.by_growth**0.5:
        yield (
            f"{steps.seen:,} edges join nodes of one low degree, "
            f"where growth by nodes makes about {steps.by_growth:,.0f}"
        )
    if part.arcs == "ordered":
        brought = np.bincount(np.bincount(part.ends[:, 1], minlength=n), minlength=top + 1)[: top + 1]
        if brought[growth.shares > 0].sum() < _MOSTLY * (n - top):
            yield "its nodes' arcs to older ones are not as many as their degrees imply"


def _with_seed(degree: Ints, growth: Growth) -> Growth:
    """With one count, a star leaves m² edges fewer than m a node, and a clique about half as many."""
    m = len(growth.shares) - 1
    return growth._replace(star=growth.shares[-1] < 1 or m * len(degree) - degree.sum() / 2 > 0.8 * m * m)


def _with_triads(pairs: Ints, growth: Growth) -> Growth:
    def grow_with(n_edges: int, triads: Floats, rng: np.random.Generator) -> Ints:
        return grow(n_edges, growth._replace(triads=triads[0]), rng)

    (triads,) = match_moments(pairs, lambda ends: closure(ends)[1:], grow_with, [Knob(0, 0, 1, 0.5)])
    return growth._replace(triads=triads)


def _stated(growth: Growth) -> dict[str, Any]:
    (counts,) = np.nonzero(growth.shares)
    shares = {str(count): round(float(growth.shares[count]), 3) for count in counts}
    mixed = {"m": round(float(growth.shares[counts] @ counts), 3), "counts": shares}
    return ({"m": int(counts[0])} if len(counts) == 1 else mixed) | {"appeal": round(growth.appeal, 3)}
