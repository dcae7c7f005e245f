"""Runs the chains, and gathers what they say of the edges, the origins and the lineages."""

from collections.abc import Sequence
from dataclasses import replace
from operator import methodcaller

import numpy as np

from retrograph.core.components import Component, side_by_side
from retrograph.core.estimate import Outcome, Parents
from retrograph.core.findings import NOTE, WARNING, Finding, Kind
from retrograph.core.graph import Floats, Ints
from retrograph.core.run import Run
from retrograph.evidence.dated_order import CannotCondition
from retrograph.models.contract import Assessment
from retrograph.models.noisy_tree.chain import ForestChain
from retrograph.models.noisy_tree.counts import parameters, parts_and_origins
from retrograph.models.noisy_tree.dated import DatedChain
from retrograph.models.noisy_tree.forest import lay_out
from retrograph.models.problem import Problem
from retrograph.sampling.chains import CHAINS, Goal, Sampler, most_draws

_SWEEPS = (1, 2)
_EDGES_A_DRAW = 200_000
"""A draw takes as many sweeps as make this many edges, within `_SWEEPS`."""
_MOST_BOUNDED = 10_000
"""Edges. Under a snapshot, 5,000 converge in 16 s of one core, and 100,000 had not after ten minutes."""
_AGREED, _ROUGH = 0.05, 0.2
"""Of `_disagreement`: what further sweeps aim at, and what gets a warning."""
_EDGES_A_ROUND, _EDGES_TO_REFINE = 500_000, 5_000_000
"""That each chain sweeps between two looks at the clock, and at most for the origins' sake."""

_NOISE_TIME = Kind(
    NOTE, "An edge of noise is taken to be as likely at any moment after both its ends arrived."
)
_WRONG_ARCS = Kind(NOTE, "About {errors:,} of the arcs of growth are taken to point the wrong way.")
_UNSEEN = Kind(NOTE, "{unseen:,} of the {origins:,} origins could be almost anywhere, and no node names one.")
_ROUGH_ORIGINS = Kind(
    WARNING,
    "The origins' probabilities are rough: the chains differ in {apart:.0%} of them. "
    "More draws (--samples) may help.",
)


def infer(parts: Sequence[Component], problem: Problem, assessment: Assessment, run: Run) -> Outcome:
    """The shared loop judges the ranks. Where the origins mix more slowly, further sweeps follow."""
    origins, beta = parts_and_origins(problem)[1], problem.options.get("beta")
    net = lay_out(parts, origins)
    sweeps = int(np.clip(_EDGES_A_DRAW // len(net.ends), *_SWEEPS))
    goal = Goal.of(len(net.ends))
    if dated := any(part.is_bounded for part in parts):
        if origins > 1:
            raise CannotCondition("it takes its several origins to be of one age")
        if len(net.ends) > _MOST_BOUNDED:
            raise CannotCondition(f"its chains then move too slowly past {_MOST_BOUNDED:,} edges")
        goal = goal.but_for_a_few()  # which mix up to a hundred times as slowly as the rest
        chains: list[ForestChain] = [
            DatedChain(net, parts, 1, beta, sweeps, rng).begin(parts) for rng in run.streams(CHAINS)
        ]
    else:
        chains = [ForestChain(net, parts, origins, beta, sweeps, rng) for rng in run.streams(CHAINS)]
    sampler = Sampler(chains, parts, run, "MCMC", cost=sweeps, goal=goal)
    exactly = None if problem.samples is None else -(-problem.samples // CHAINS)
    record, verdict = sampler.sample(most_draws(len(net.ends) * sweeps, run), exactly)
    chains = sampler.chains if exactly else _refined(sampler.chains, run)
    scalars = ("hub_lateness" if dated else "log_weight", "beta")[: 1 + (beta is None)]
    return _completed(
        sampler.outcome(record, verdict, scalars, "birth times" if dated else "forests"),
        chains,
        parts,
        problem,
    )


def _refined(chains: list[ForestChain], run: Run) -> list[ForestChain]:
    each = len(chains[0].net.ends) * chains[0].sweeps_a_draw
    most = min(_EDGES_TO_REFINE // each, 20 * chains[0].draws)
    while not run.must_stop and chains[0].draws < most and (apart := _disagreement(chains)) > _AGREED:
        done = chains[0].draws
        run.report(f"MCMC: the chains differ in {apart:.0%} of the origins' probability", done / most)
        chains = run.map(methodcaller("refine", max(1, min(done // 2, _EDGES_A_ROUND // each))), chains)
    return chains


def _disagreement(chains: Sequence[ForestChain]) -> float:
    """The share of the origins' probability that one half of the chains puts elsewhere than the other."""
    one, other = (np.mean([chain.p_root for chain in chains[half::2]], axis=0) for half in range(2))
    return float(np.abs(one - other).sum() / (2 * one.sum()))


def _completed(
    outcome: Outcome, chains: Sequence[ForestChain], parts: Sequence[Component], problem: Problem
) -> Outcome:
    found = parameters(problem, outcome.parameters.get("beta", chains[0].beta))
    p_root = np.minimum(np.mean([chain.p_root for chain in chains], axis=0), 1)
    p_first = _first_edges(chains)
    estimates = [
        replace(own, edges=own.edges._replace(first=of_edges), nodes=own.nodes._replace(first=of_nodes))
        for own, of_edges, of_nodes in zip(
            outcome.estimates,
            np.split(p_first, np.cumsum([part.n_edges for part in parts])[:-1]),
            np.split(p_root, np.cumsum([part.n_nodes for part in parts])[:-1]),
            strict=True,
        )
    ]
    joined, p_tree = side_by_side(parts), np.zeros(problem.graph.n_edges)
    to_each_end = np.mean([chain.p_brought for chain in chains], axis=0)
    p_tree[joined.edges], ends = to_each_end.sum(axis=1), joined.nodes[joined.ends]
    partitions = [tree for chain in chains for tree in chain.partitions]
    origins = len(chains[0].state.origins)
    of_nodes, notes = (
        descent_columns(partitions, origins, p_root, problem) if "origins" in problem.options else ({}, [])
    )
    notes += [_NOISE_TIME()] * (found["noise"] > 0)
    if chains[0].net.directed and (errors := round(np.mean([c.errors / c.draws for c in chains]))):
        notes.append(_WRONG_ARCS(errors=errors))
    if outcome.converged and (apart := _disagreement(chains)) > _ROUGH:
        notes.append(_ROUGH_ORIGINS(apart=apart))
    return replace(
        outcome,
        estimates=estimates,
        reason="",
        parameters=found,
        edge_columns={"p_tree": p_tree},
        node_columns=of_nodes,
        parents=Parents(ends.ravel(), ends[:, ::-1].ravel(), to_each_end.ravel()),
        findings=(*outcome.findings, *notes),
    )


def _first_edges(chains: Sequence[ForestChain]) -> Floats:
    """Where a component's nodes are all origins, none of its edges grew, and any may be the first."""
    p_first, net = np.mean([chain.p_first for chain in chains], axis=0), chains[0].net
    component = net.component[net.ends[:, 0]]
    left = (1 - np.bincount(component, p_first)).round(9) / np.bincount(component)
    return np.minimum(p_first + left[component], 1)


def descent_columns(
    partitions: Sequence[Ints], origins: int, p_root: Floats, problem: Problem
) -> tuple[dict[str, np.ndarray], list[Finding]]:
    """The nodes' columns of a network that was given a number of origins, and notes on them."""
    from retrograph.models.noisy_tree.lineages import lineages  # SciPy's optimisers are slow to import

    notes = []
    origin: Ints = np.full(len(p_root), p_root.argmax())
    p_origin: Floats = np.ones(len(p_root))
    if origins > 1:
        origin, p_origin = lineages(partitions, origins, p_root)
    labels = problem.graph.labels[origin]
    if all(type(label) is int and abs(label) < 2**63 for label in problem.graph.labels):
        labels = labels.astype(np.int64)
    columns = {"origin": labels, "p_origin": p_origin}
    if (unseen := origins - len(np.unique(origin))) > 0:
        notes.append(_UNSEEN(unseen=unseen, origins=origins))
    return columns, notes
