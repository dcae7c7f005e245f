"""Confidence for an order that has no probabilities: where the true origin stands in it on model graphs."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from retrograph.core.components import Component
from retrograph.core.errors import InputError
from retrograph.core.graph import Floats, Ints
from retrograph.core.run import Run
from retrograph.estimators.structural import structural
from retrograph.results.origins.sets import loops_last

Grower = Callable[[np.random.Generator], Ints]

_STEPS = 10_000_000
_TRIALS = (99, 999)
_MOST_TRIALS = 20_000
_STEPS_A_TASK = 1 << 17


def trials_for(confidence: float, n_edges: int) -> int:
    """Fewer on large graphs, but enough to see the misses that this confidence allows."""
    needed = math.ceil(2 / (1 - confidence) - 1e-9) - 1
    if needed > _MOST_TRIALS:
        raise InputError(
            f"A confidence of {confidence:g} would take {needed:,} model graphs to measure: "
            "give a lower one, or use a method with probabilities."
        )
    return max(needed, int(np.clip(_STEPS // n_edges, *_TRIALS)))


def true_places(method: str, grow: Grower, n_edges: int, subgraph: int | None, trials: int, run: Run) -> Ints:
    """(2, trials): the place of the first edge and of the first node, or of the last member of the seed.

    There are fewer trials if the time runs out.
    """
    each = int(np.clip(_STEPS_A_TASK // n_edges, 1, 100))
    counts = np.diff([*range(0, trials, each), trials]).tolist()
    tasks = list(zip(counts, run.streams(len(counts)), strict=True))
    work = partial(_trials, method, grow, subgraph)
    found: list[tuple[int, int]] = []
    for begin in range(0, len(tasks), run.jobs):
        run.report("Sizing the sets on model graphs", begin / len(tasks))
        for places in run.map(work, tasks[begin : begin + run.jobs]):
            found += places
        if run.must_stop:
            break
    return np.array(found).T


def _trials(
    method: str,
    grow: Grower,
    subgraph: int | None,
    task: tuple[int, np.random.Generator],
) -> list[tuple[int, int]]:
    count, rng = task
    found = []
    for _ in range(count):
        ends = grow(rng)
        n_edges, n_nodes = len(ends), int(ends.max()) + 1
        estimate = structural(Component(ends, n_nodes, np.arange(n_edges), np.arange(n_nodes)), method)
        of_edges, of_nodes = estimate.edges.mean, estimate.nodes.mean
        if subgraph:
            edges, nodes = np.arange(subgraph), np.unique(ends[:subgraph])
        else:
            edges = nodes = np.arange(1)
            of_edges = loops_last(ends, of_edges)
        found.append((_last_place(of_edges, edges, rng), _last_place(of_nodes, nodes, rng)))
    return found


def _last_place(time: Floats, members: Ints, rng: np.random.Generator) -> int:
    """Ties fall at random."""
    own = time[members]
    latest = own.max()
    among_tied = rng.choice((time == latest).sum(), (own == latest).sum(), replace=False).max()
    return int((time < latest).sum() + among_tied)
