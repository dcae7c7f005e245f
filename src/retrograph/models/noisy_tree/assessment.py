"""Whether a network looks like a tree under noise: first by its degrees, then beside simulated graphs."""

import math
from dataclasses import replace

import numpy as np

from retrograph.core.components import Component
from retrograph.core.graph import Graph
from retrograph.core.run import Run
from retrograph.models.contract import Assessment
from retrograph.models.noisy_tree.counts import noise_edges, parameters, parts_and_origins
from retrograph.models.noisy_tree.degrees import DegreeFit, fit_degrees
from retrograph.models.noisy_tree.growth import grow
from retrograph.models.problem import Problem
from retrograph.models.resemblance import FEWEST_EDGES, resemblance

_DISTANCE, _TOLERANCE = 1.5, 0.01
"""The KS distance may be 1.5 / √n, and 0.01 more: Kolmogorov's 2% point, which fitting makes rarer still."""
_LOG_ODDS = 4.0
"""For or against a random graph. Odds of e⁴ come by chance about once in e⁴ = 55 times at most."""
_UNREACHED = 0.25
"""The share of nodes that may have no arc from an older one, as origins or through arcs that err."""

_TRUST = (
    "If the network is a tree that grew by attachment, with noise between random pairs, the sets of "
    "origins and the intervals hold as stated."
)
_TRUST_UNTESTED = "The model could not be tested on this network: the result holds only if it grew so."
_TRUST_UNSEEN = "Little, unless you know that a tree lies beneath the noise: a random graph has no origin."


def assess_among_others(problem: Problem, run: Run) -> Assessment:
    """For `auto`, which leaves forests, and networks in many pieces, to other models."""
    largest = problem.parts[0]
    if problem.mostly_trees or 2 * largest.n_edges < problem.graph.n_edges:
        return Assessment("untested", "it is not one tree under noise", _TRUST_UNTESTED)
    return assess(replace(problem, options={}), run)


def assess(problem: Problem, run: Run) -> Assessment:
    """Where components are grown apart, the largest is tested."""
    parts, origins = parts_and_origins(problem)
    part = parts[0]
    noise = noise_edges([part], origins)
    fit = fit_degrees(part.degrees(), 2 * noise / part.n_nodes, problem.options.get("beta"))
    fitted = parameters(problem, fit.beta)
    if part.n_edges < FEWEST_EDGES:
        return Assessment("untested", "the network is too small to test", _TRUST_UNTESTED, parameters=fitted)
    if misfit := _misfit_of_arcs(part, origins) or _misfit_of_degrees(part, fit):
        return Assessment("rejected", misfit, _TRUST, parameters=fitted)
    unseen = Assessment(
        "untested", "a random graph could have these degrees too", _TRUST_UNSEEN, False, fitted
    )
    if fit.log_odds < _LOG_ODDS and not problem.named:
        return unseen
    tested = problem
    if part.n_edges < problem.graph.n_edges:
        tested = Problem(Graph(part.ends, problem.graph.labels[part.nodes]))
    found = resemblance(tested, run, lambda rng: grow(part.n_nodes, noise, fit.beta, origins, rng).ends)
    if fit.log_odds < _LOG_ODDS and found.verdict != "rejected":
        return unseen
    return Assessment(found.verdict, found.why, _TRUST, parameters=fitted)


def _misfit_of_degrees(part: Component, fit: DegreeFit) -> str | None:
    root = math.sqrt(part.n_nodes)
    if fit.distance > _DISTANCE + _TOLERANCE * root or part.n_edges > math.comb(part.n_nodes, 2):
        return f"a tree under noise cannot have these degrees (KS distance {fit.distance / root:.2g})"
    if fit.log_odds < -_LOG_ODDS:
        return "its degrees are more like those of a random graph, with no tree beneath the noise"
    return None


def _misfit_of_arcs(part: Component, origins: int) -> str | None:
    unreached = part.n_nodes - np.count_nonzero(np.bincount(part.ends[:, 1]))
    if part.arcs == "ordered" and unreached - origins > _UNREACHED * part.n_nodes:
        return f"{unreached:,} of its nodes have no arc from an older node (is the direction reversed?)"
    return None
