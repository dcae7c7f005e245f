"""Grow graphs like the network, learn from their histories, and apply that to the network."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.special import expit

from retrograph.core.components import Component
from retrograph.core.estimate import Outcome
from retrograph.core.run import Run
from retrograph.models.contract import Assessment
from retrograph.models.duplication.folding import fold
from retrograph.models.duplication.growth import grow
from retrograph.models.learned.feature_graph import FeatureGraph
from retrograph.models.learned.inference import predict
from retrograph.models.learned.parameters import Parameters
from retrograph.models.learned.scaling import Features
from retrograph.models.learned.training import refine
from retrograph.models.problem import Problem

_SIZES, _GRAPHS, _EDGES_IN_ALL = (64, 16_384), (8, 30), 60_000
"""Of the simulated graphs. Features are ranks within a graph, and carry over to larger ones."""
_REASON = "It learns from simulated graphs of the fitted model."


def infer(parts: Sequence[Component], problem: Problem, assessment: Assessment, run: Run) -> Outcome:
    whole, fitted = problem.whole, assessment.parameters
    size = int(np.clip(2 ** round(np.log2(whole.n_edges)), *_SIZES))
    run.report("Learning from simulated graphs")
    trained = _trained(fitted["retain"], fitted["link"], size, whole.arcs, whole.root >= 0)
    outcome = predict(whole, trained, run, _of_folding)
    return replace(outcome, method="duplication", reason=_REASON, parameters=fitted)


@lru_cache(32)
def _trained(retain: float, link: float, size: int, arcs: str, rooted: bool) -> Parameters:
    """From a fixed seed, so that one network has one answer."""
    dated = []
    with Run(0, 1) as run:
        for rng in run.streams(int(np.clip(_EDGES_IN_ALL // size, *_GRAPHS))):
            ends = grow(size, retain, link, rng)
            edges, nodes = np.arange(size), np.arange(ends.max() + 1)
            whole = Component(ends, len(nodes), edges, nodes, 0 if rooted else -1, arcs=arcs)
            dated.append((whole, edges.astype(float)))
        return replace(refine(dated, run, _of_folding)[0], experience=None)


def _of_folding(network: FeatureGraph) -> Features:
    """An edge came with the end that is folded first."""
    u, v = network.skeleton.lesser, network.skeleton.greater
    lasted, brought, _ = fold(np.c_[u, v][u != v], network.n_nodes)
    gained, u_first = np.log(network.skeleton.degree) - brought, expit(20 * (lasted[v] - lasted[u]))
    for name, of_nodes in ("round", lasted), ("edges brought", brought), ("edges gained", gained):
        of_younger = u_first * of_nodes[u] + (1 - u_first) * of_nodes[v]
        yield f"fold, {name}", network.links.standing(of_younger)
        yield f"fold, {name}, plain", of_younger
    yield "fold, older end", network.links.standing(np.maximum(lasted[u], lasted[v]))
