"""The MCMC method: tree times or slot swaps, and tempering where those get stuck on a small graph."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from retrograph.core.components import Component
from retrograph.core.estimate import Estimate, Outcome
from retrograph.core.run import Run
from retrograph.evidence.dated_order import CannotCondition
from retrograph.models.attachment.growth import Kernel
from retrograph.models.attachment.mcmc.layout import FIRST_SLOT, Layout, Start, arranged, lay_out, restored
from retrograph.models.attachment.mcmc.starts import starts
from retrograph.models.attachment.mcmc.sweeps import swap_chains
from retrograph.models.attachment.mcmc.tempering import TUNING_DRAWS, draw_cost, tempered_chains
from retrograph.models.attachment.mcmc.tree_chain import suits_tree_chain, tree_chains
from retrograph.sampling.chains import CHAINS, Record, Sampler, Verdict, most_draws

_MOST_TEMPERED_EDGES = 250
_DRAWS_BEFORE_TEMPERING = 4000
_MOST_DATES = 120
"""A dated edge moves between its neighbours in date, so the work grows as the cube of their number."""
_STEEP_GAMMA = -3.0
"""Below this, slot swaps freeze on a graph with loops, and chains that agree may all be in one false mode."""
GUESSED = CHAINS // 2
"""The chains that start from a guess. The others still start far apart, or R̂ would miss a guess's error."""


class Guess(NamedTuple):
    """Where another method has got to."""

    gamma: float | None
    estimates: Mapping[Component, Estimate]
    """Of some of the parts."""


def mcmc(
    parts: Sequence[Component], run: Run, f: Kernel | None, samples: int | None, guess: Guess | None = None
) -> Outcome:
    """With no kernel, γ is sampled too. With no count of samples, the run lasts until it has converged."""
    ordered = [arranged(part) for part in parts]
    net = lay_out(ordered, f)
    n_edges, free = len(net.ends), f is None
    exactly = None if samples is None else -(-samples // CHAINS)
    bounded = [own for part in parts for own in (part.edge_bounds, part.node_bounds) if own is not None]
    if any(len(np.unique(own[:, 0])) > _MOST_DATES for own in bounded):
        raise CannotCondition(f"its chains move too slowly under more than {_MOST_DATES} different dates")
    can_temper = n_edges <= _MOST_TEMPERED_EDGES and not net.penalty.any() and not bounded
    loopy = not all(part.is_tree for part in parts)
    if not (can_temper and loopy and isinstance(f, float | int) and f < _STEEP_GAMMA):
        first = _starts(net, ordered, f, run)
        if guess is not None:
            first[:GUESSED] = [_guessed(first[i], i, guess, net, parts, ordered) for i in range(GUESSED)]
        by_times = suits_tree_chain(ordered) and not bounded
        name = "tree times" if by_times else "slot swaps"
        sampler = Sampler(
            tree_chains(net, first, free) if by_times else swap_chains(net, ordered, first, free),
            ordered,
            run,
            "MCMC",
        )
        most = _DRAWS_BEFORE_TEMPERING if can_temper else most_draws(n_edges, run)
        record, verdict = sampler.sample(most, exactly)
        frozen = free and loopy and record.trace.values[:, :, 1].mean() < _STEEP_GAMMA
        stuck = frozen or (exactly is None and not verdict.converged)
        if run.must_stop or not (can_temper and stuck):
            return _outcome(sampler, record, verdict, free, name)
    chains, cost = tempered_chains(net, _starts(net, ordered, f, run), free), draw_cost(n_edges)
    sampler = Sampler(chains, ordered, run, "Tempered MCMC", cost, TUNING_DRAWS)
    return _outcome(sampler, *sampler.sample(most_draws(2 * n_edges * cost, run), exactly), free, "tempering")


def _starts(net: Layout, parts: Sequence[Component], f: Kernel | None, run: Run) -> list[Start]:
    streams = run.streams(CHAINS)
    gammas = np.linspace(-1, 1, CHAINS) if f is None else np.full(CHAINS, 1.0 if callable(f) else f)
    return [
        Start(*start) for start in zip(starts(net, parts, streams), gammas.tolist(), streams, strict=True)
    ]


def _guessed(
    start: Start, draw: int, guess: Guess, net: Layout, parts: Sequence[Component], ordered: list[Component]
) -> Start:
    for part, own, first in zip(parts, ordered, net.parts[:, FIRST_SLOT], strict=False):
        if part in guess.estimates and (histories := guess.estimates[part].histories) is not None:
            start.edge_at[first + histories[draw % len(histories), own.edges]] = first + np.arange(
                part.n_edges
            )
    return start if guess.gamma is None else start._replace(gamma=guess.gamma)


def _outcome(sampler: Sampler, record: Record, verdict: Verdict, free: bool, name: str) -> Outcome:
    found = sampler.outcome(record, verdict, ("log_weight", "gamma")[: 1 + free], name)
    rhat = [own[np.argsort(part.edges)] for own, part in zip(found.rhat, sampler.parts, strict=False)]
    return replace(found, estimates=list(map(restored, found.estimates, sampler.parts)), rhat=rhat)
