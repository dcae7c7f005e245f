"""The posterior of the order, from chains on the shared loop."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from retrograph.core.components import Component
from retrograph.core.estimate import Outcome
from retrograph.core.run import Run
from retrograph.models.barabasi_albert.chain import OrderChain
from retrograph.models.barabasi_albert.counts import fit_degrees
from retrograph.models.barabasi_albert.target import target_and_starts
from retrograph.models.contract import Assessment
from retrograph.models.problem import Problem
from retrograph.sampling.chains import CHAINS, Sampler, most_draws
from retrograph.sampling.node_orders import NodeGraph


def infer(parts: Sequence[Component], problem: Problem, assessment: Assessment, run: Run) -> Outcome:
    if not parts:
        return Outcome([], "mcmc")
    graph, streams = NodeGraph.of(parts), run.streams(CHAINS)
    shares = (
        None if parts[0].arcs == "ordered" else fit_degrees(np.diff(graph.lists.start), len(parts)).shares
    )
    target, orders = target_and_starts(parts, shares, streams)
    chains = [OrderChain.at(target, order, rng) for order, rng in zip(orders, streams, strict=True)]
    sampler = Sampler(chains, parts, run, "MCMC")
    exactly = None if problem.samples is None else -(-problem.samples // CHAINS)
    record, verdict = sampler.sample(most_draws(target.sweeps * len(graph.ends), run), exactly)
    outcome = sampler.outcome(record, verdict, ["hub_lateness"], "node positions")
    reason = "The model's sampler moves whole nodes, with their edges."
    return replace(outcome, parameters=assessment.parameters, reason=reason)
