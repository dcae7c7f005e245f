"""The test that every model of growth faces: do graphs simulated from it look like the network?"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Graph, Ints, degrees, simple_pairs
from retrograph.core.run import Run
from retrograph.models.problem import Problem
from retrograph.models.traits import TRAITS, even_cycles, traits

FEWEST_EDGES = 50
"""Below this a test has so little power that passing it means nothing, though failing it does."""
_FEWEST_TO_REJECT = 20

_DOUBTFUL, _REJECTED, _HOPELESS = 3.0, 4.0, 12.0
"""In standard deviations. At 4, about 1 in 100 of a model's own graphs is rejected."""
_TOLERANCE = 0.01
"""A difference in a trait that is too small to matter, however many edges make it significant."""
_EVEN_BY_CHANCE = 20
"""Cycles. Where each is as likely odd as even, so many are all even once in a million graphs."""
_DENSE, _DENSE_DEGREE, _DISTINCT = 0.2, 10, 0.9
"""A network is dense if it links this share of all pairs, at this mean degree, with this share of its edges
distinct. Round numbers: simulated contacts among 100 people pass for growth from a share of 0.25."""
_FIRST_REPLICAS, _REPLICAS, _EDGES_IN_ALL = 4, (8, 40), 1_000_000


class Resemblance(NamedTuple):
    verdict: str
    why: str
    """A clause for an `Assessment`."""
    deviations: dict[str, float]
    """By trait, in standard deviations above the model's graphs."""


def resemblance(
    problem: Problem,
    run: Run,
    grow: Callable[[np.random.Generator], Ints],
    tolerances: Mapping[str, float] | None = None,
    suspect: bool = False,
) -> Resemblance:
    """`grow` gives the ends of one graph of the fitted model, with about the network's size and components.

    `tolerances` are wider ones for some traits, for a model whose answer is known not to depend on them.
    A model that is `suspect` on other grounds must also beat a random graph, which has no history.
    """
    graph = problem.graph
    untested = Resemblance("untested", "the network is too small to test", {})
    if graph.n_edges < _FEWEST_TO_REJECT:
        return untested
    forest = all(part.is_tree for part in problem.parts)
    observed = problem.once(traits, lambda: traits(graph.ends, forest))
    allowed = np.array(
        [max(_TOLERANCE, 1 / graph.n_edges, (tolerances or {}).get(name, 0)) for name in TRAITS]
    )
    streams = run.streams(int(np.clip(_EDGES_IN_ALL // graph.n_edges, *_REPLICAS)))

    def grown(rng: np.random.Generator) -> Ints:
        ends = grow(rng)
        return (np.cumsum(np.bincount(ends.ravel()) > 0) - 1)[ends]

    def replica(rng: np.random.Generator) -> Floats:
        ends = grown(rng)
        return traits(ends, forest and len(ends) <= ends.max())

    run.report("Comparing the network with the model's graphs")
    replicas = run.map_here(replica, streams[:_FIRST_REPLICAS])
    if np.abs(_deviations(observed, replicas, np.maximum(allowed, graph.n_edges**-0.5))).max() < _HOPELESS:
        replicas += run.map_here(replica, streams[_FIRST_REPLICAS:])
    found = _deviations(observed, replicas, allowed)
    worst = int(np.abs(found).argmax())
    name, excess = list(TRAITS.values())[worst], float(found[worst])
    deviations = dict(zip(TRAITS, found.tolist(), strict=True))
    if abs(excess) < _REJECTED and graph.n_edges < FEWEST_EDGES:
        return untested
    side = "above" if excess > 0 else "below"
    differs = f"the network's {name} is {abs(excess):.0f} standard deviations {side} theirs"
    if abs(excess) >= _REJECTED:
        return Resemblance("rejected", f"its graphs do not look like this network: {differs}", deviations)
    bipartite = not forest and even_cycles(graph.ends) >= _EVEN_BY_CHANCE
    if bipartite and not any(even_cycles(grown(rng)) for rng in run.streams(len(streams))):
        return Resemblance("rejected", "the network is bipartite, and its graphs are not", deviations)
    if suspect and not forest:
        rival = _deviations(observed, _rewired(graph.ends, len(streams), run), allowed)
        if rival @ rival < found @ found:
            why = "random graphs with the same degrees look more like this network than its graphs do"
            return Resemblance("rejected", why, deviations)
    if abs(excess) >= _DOUBTFUL:
        return Resemblance(
            "doubtful", f"its graphs look much like this network, though {differs}", deviations
        )
    if _is_dense(graph):
        why = "its graphs look like this network, though one so dense would look so without having grown"
        return Resemblance("doubtful", why, deviations)
    return Resemblance(
        "fits", "its graphs look like this network in degrees, triangles, cores and depth", deviations
    )


def _is_dense(graph: Graph) -> bool:
    """Then the degrees settle nearly all the traits, and the active look old whenever they came."""
    if 2 * graph.n_edges <= _DENSE * graph.n_nodes * (graph.n_nodes - 1):
        return False
    pairs = len(simple_pairs(graph.ends, graph.n_nodes))
    return pairs >= _DISTINCT * graph.n_edges and 2 * pairs > _DENSE_DEGREE * graph.n_nodes


def _rewired(ends: Ints, count: int, run: Run) -> list[Floats]:
    """The traits of random graphs with the same degrees, which are sorted so that labels play no part."""
    degree = np.sort(degrees(ends, 0))
    stubs = np.repeat(np.arange(len(degree)), degree)
    return run.map_here(lambda rng: traits(rng.permutation(stubs).reshape(-1, 2)), run.streams(count))


def _deviations(observed: Floats, replicas: list[Floats], allowed: Floats) -> Floats:
    """Against the spread of one more replica, which is the wider the fewer there are (Student's t)."""
    count = len(replicas)
    variance = np.var(replicas, axis=0, ddof=1) * (1 + 1 / count) * (1 + 8 / count)
    return (observed - np.mean(replicas, axis=0)) / np.sqrt(variance + allowed**2)
