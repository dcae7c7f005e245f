"""The loop of a sampler whose draws are independent, so that there is no chain to converge."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from retrograph.core.components import Component
from retrograph.core.estimate import Estimate, Outcome
from retrograph.core.findings import WARNING, Kind
from retrograph.core.graph import Floats, Ints
from retrograph.core.run import Run
from retrograph.sampling.tally import Tally

Block = TypeVar("Block")
Task = tuple[int, np.random.Generator]
"""How many histories to draw, and from which stream."""

ENOUGH_DRAWS = 100
_STEPS_A_TASK = 1 << 17
_TASKS_A_ROUND = 8
_FEW_DRAWS = Kind(
    WARNING, "The {name} model got only {draws:,} draws: allow more samples or time for a steady result."
)


def blocks(
    draw: Callable[[Task], Block], wanted: int, n_edges: int, text: str, run: Run, together: int = 1
) -> Iterator[Block]:
    """What a picklable function draws, in multiples of `together`, until there are enough or time is up."""
    each = together * int(np.clip(_STEPS_A_TASK // n_edges // together, 1, 250 // together))
    counts = np.diff([*range(0, wanted, each), wanted]).tolist()
    affordable = _STEPS_A_TASK * _TASKS_A_ROUND // (n_edges * each)
    at_once = int(np.clip(affordable, run.jobs, max(run.jobs, _TASKS_A_ROUND)))
    streams = run.streams(1)[0]
    for begin in range(0, len(counts), at_once):
        run.report(text, begin / len(counts))
        some = counts[begin : begin + at_once]
        yield from run.map(draw, zip(some, streams.spawn(len(some)), strict=True))
        if run.must_stop:
            return


def stratified(count: int, columns: int, rng: np.random.Generator) -> Floats:
    """A Latin hypercube: each row is uniform, and each column has one value in each of `count` strata."""
    strata = rng.permuted(np.tile(np.arange(count), (columns, 1)), axis=1)
    return np.minimum((rng.random((count, columns)) + strata.T) / count, 1 - 1e-15)


def independent_outcome(estimates: list[Estimate], name: str, draws: int, wanted: int, run: Run) -> Outcome:
    converged = draws >= (wanted if run.interrupted else ENOUGH_DRAWS)
    findings = () if converged else (_FEW_DRAWS(name=name, draws=draws),)
    reason = "Its draws are independent."
    return Outcome(estimates, name, converged, float(draws), float(draws), reason=reason, findings=findings)


def draw_independently(
    histories: Callable[[Task], Ints],
    parts: Sequence[Component],
    name: str,
    run: Run,
    samples: int | None = None,
) -> Outcome:
    """Sum up the rows of ranks that `histories` draws."""
    n_edges = sum(part.n_edges for part in parts)
    wanted, tally = samples or int(np.clip(20_000_000 // n_edges, 200, 1000)), Tally(parts, run)
    for ranks in blocks(histories, wanted, n_edges, f"Sampling the {name} model", run):
        tally.add(ranks)
    return independent_outcome(tally.estimates(), name, tally.draws, wanted, run)
