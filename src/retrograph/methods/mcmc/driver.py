"""The MCMC method: slot swaps, and tempering where those get stuck on a small graph."""

from collections.abc import Sequence

import numpy as np

from retrograph.components import Component
from retrograph.estimate import TAIL, Outcome
from retrograph.methods.mcmc.layout import ROOT, Network, arranged, book_of, network, record_starts, restored
from retrograph.methods.mcmc.sampling import Goal, Record, Sampler, Verdict
from retrograph.methods.mcmc.starts import starts
from retrograph.methods.mcmc.sweeps import SwapChain
from retrograph.models.attachment import Kernel
from retrograph.run import Run

CHAINS = 4
_RANKS_A_CHAIN = 12_000_000
_LEAST_LIMIT = 500


def mcmc(parts: Sequence[Component], run: Run, f: Kernel | None, samples: int | None) -> Outcome:
    """With no kernel, γ is sampled too. With no count of samples, the run lasts until it has converged."""
    ordered = [arranged(part) for part in parts]
    net = network(ordered, f)
    n_edges = len(net.ends)
    exactly = None if samples is None else -(-samples // CHAINS)
    most = max(min(_RANKS_A_CHAIN // n_edges, 20_000), _LEAST_LIMIT)
    record, verdict = Sampler(_swap_chains(net, f, run), ordered, run, "MCMC").sample(most, exactly)
    return _outcome(record, verdict, ordered, f is None, run)


def _swap_chains(net: Network, f: Kernel | None, run: Run) -> list[SwapChain]:
    streams, first = run.streams(CHAINS), record_starts(net)
    records, roots = first[net.ends], np.where(net.parts[:-1, ROOT] < 0, -1, first[net.parts[:-1, ROOT]])
    gammas = np.linspace(-1, 1, CHAINS) if f is None else np.full(CHAINS, 1.0 if callable(f) else f)
    return [
        SwapChain(net, records, roots, edge_at, book_of(net, first, edge_at), float(gamma), f is None, rng)
        for edge_at, gamma, rng in zip(starts(net, streams), gammas, streams, strict=True)
    ]


def _outcome(record: Record, verdict: Verdict, ordered: list[Component], free: bool, run: Run) -> Outcome:
    weights, gammas = np.moveaxis(record.trace.values, 2, 0)
    low, high = np.quantile(gammas, [TAIL, 1 - TAIL])
    converged = verdict.converged and not run.interrupted
    n_edges = sum(part.n_edges for part in ordered)
    return Outcome(
        [restored(found, part) for found, part in zip(record.tally.estimates(), ordered, strict=True)],
        "mcmc",
        converged,
        verdict.ess_median,
        verdict.ess_min,
        verdict.rhat_max,
        gamma=float(gammas.mean()) if free else None,
        gamma_interval=(float(low), float(high)) if free else None,
        warnings=() if converged else (_not_converged(verdict, Goal.of(n_edges), run),),
        details={"draws": record.tally.draws},
        traces={"log_weight": weights} | ({"gamma": gammas} if free else {}),
    )


def _not_converged(verdict: Verdict, goal: Goal, run: Run) -> str:
    if run.interrupted:
        return "MCMC was interrupted, and is not converged: this is the estimate so far."
    cause = "its time was up" if run.must_stop else "its draws were used up"
    if verdict.rhat_max is None:
        return f"MCMC did not converge: {cause} before it could be judged. Give it more time or samples."
    state = (
        f"median ESS {verdict.ess_median:,.0f} (needs {goal.ess}), "
        f"R-hat {verdict.rhat_max:.3g} (needs {goal.rhat} or less)"
    )
    remedy = "More time (--max-time) or more draws (--samples) may help"
    if verdict.rhat_max > 2:
        remedy += "; so may --root, if the chains disagree on where the network began"
    return f"MCMC did not converge: {cause} at {state}. {remedy}."
