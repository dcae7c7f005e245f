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
_TRIANGLES = list(TRAITS).index("triangles")


class Resemblance(NamedTuple):
    verdict: str
    why: str
    """A clause for an `Assessment`."""
    deviations: dict[str, float]
    """Of the traits that are off, in standard deviations above the model's graphs."""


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

    def compared(in_full: bool) -> Floats:
        """The deviations; or zeros, as soon as the replicas still due cannot make any trait doubtful."""
        replicas: list[Floats] = []
        roughly = np.maximum(allowed, graph.n_edges**-0.5)
        while (done := len(replicas)) < len(streams):
            due = streams[done : _FIRST_REPLICAS if done < _FIRST_REPLICAS else None]
            replicas += run.map_here(replica, due if in_full else due[: run.jobs])
            if not in_full and _most_deviation(observed, replicas, allowed, len(streams)) < _DOUBTFUL:
                return np.zeros(len(TRAITS))
            if (
                len(replicas) == _FIRST_REPLICAS
                and max(abs(_deviations(observed, replicas, roughly))) >= _HOPELESS
            ):
                break
        return _deviations(observed, replicas, allowed)

    run.report("Comparing the network with the model's graphs")
    has_rival = suspect and not forest
    found = compared(in_full=has_rival)
    worst = int(np.abs(found).argmax())
    name, excess = list(TRAITS.values())[worst], float(found[worst])
    deviations = {
        trait: own for trait, own in zip(TRAITS, found.tolist(), strict=True) if abs(own) >= _DOUBTFUL
    }
    if abs(excess) < _REJECTED and graph.n_edges < FEWEST_EDGES:
        return untested
    side = "above" if excess > 0 else "below"
    differs = f"the network's {name} is {abs(excess):.0f} standard deviations {side} theirs"
    if abs(excess) >= _REJECTED:
        return Resemblance("rejected", f"its graphs do not look like this network: {differs}", deviations)
    bipartite = not forest and not observed[_TRIANGLES] and even_cycles(graph.ends) >= _EVEN_BY_CHANCE
    if bipartite and not any(even_cycles(grown(rng)) for rng in run.streams(len(streams))):
        return Resemblance("rejected", "the network is bipartite, and its graphs are not", deviations)
    if has_rival:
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
    variance = np.var(replicas, axis=0, ddof=1) * _widening(len(replicas))
    return (observed - np.mean(replicas, axis=0)) / np.sqrt(variance + allowed**2)


def _most_deviation(observed: Floats, replicas: list[Floats], allowed: Floats, count: int) -> float:
    """The greatest of the `_deviations` from `count` replicas that start with these, whatever the others are.

    Replicas that pull the mean away also widen the spread, and the Cauchy–Schwarz inequality bounds the gain.
    """
    done, scale = len(replicas), _widening(count) / (count - 1)
    variance = np.var(replicas, axis=0) * done * scale + allowed**2
    so_far = (observed - np.mean(replicas, axis=0)) ** 2 / variance
    return float(np.sqrt(so_far.max() + (1 / done - 1 / count) / scale))


def _widening(count: int) -> float:
    """From the replicas' variance to that of one more, the wider the fewer there are (Student's t)."""
    return (1 + 1 / count) * (1 + 8 / count)
