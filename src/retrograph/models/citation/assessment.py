"""Whether arcs look like citations. docs/models/citation.md measures each limit."""

from typing import NamedTuple

import numpy as np

from retrograph.core.run import Run
from retrograph.evidence.springs import Springs
from retrograph.models.citation.dependencies import mark_of_dependencies
from retrograph.models.citation.inference import history_shares
from retrograph.models.citation.lags import lags_of, springs_of
from retrograph.models.contract import Assessment
from retrograph.models.problem import Problem
from retrograph.models.resemblance import FEWEST_EDGES

_SEVERAL = 0.3
"""The least share of arcs from nodes that cite several others."""
_AGREEMENT = 3.0
"""In standard deviations. Arcs that point at random pass less than once in a thousand times."""
_USUAL_STRAIN = 0.35
"""Of citation networks, real and simulated, whose arcs point to the past."""
_SOME_BACKWARD, _MOST_BACKWARD = 0.025, 0.15
_FEW_REFERENCES = 2.0

_TRUST = (
    "The expected accuracy was checked on real citation networks. It assumes that a node's arcs came with "
    "it and were never added to."
)
_TRUST_ROUGH = (
    "A rough order, as its expected accuracy says: the network is fragmented, or has many backward arcs."
)
_TRUST_UNTESTED = "The result holds only if nodes arrived with their arcs, which could not be tested."


class Strain(NamedTuple):
    """Σ (h_new - h_old - 1)² at rest, for each loop: how far the arcs disagree about the order.

    That sum is the squared projection of the arcs on the space of the L loops. So if each of m arcs points
    either way at random, its mean is L, and its variance at most 2 L (1 - L / m), whatever the graph.
    """

    value: float
    error: float
    """That bound on its standard deviation."""

    @classmethod
    def of(cls, springs: Springs) -> "Strain":
        if not springs.loops:
            return cls(1.0, np.inf)
        heights, n_arcs = springs.at_rest(np.ones(len(springs.old)), 1.0), len(springs.old)
        energy = float(np.sum((heights[springs.new] - heights[springs.old] - 1) ** 2))
        return cls(energy / springs.loops, float(np.sqrt(2 / springs.loops - 2 / n_arcs)))


def assess(problem: Problem, run: Run) -> Assessment:
    if problem.whole.arcs != "ordered":
        return Assessment("rejected", "nothing says which end of an edge is the older", "")
    springs = springs_of(problem)
    references, n_arcs = np.bincount(springs.new), len(springs.new)
    if references[references > 1].sum() <= _SEVERAL * n_arcs:
        return Assessment("rejected", "most of its nodes have one parent, as in a cascade", "")
    strain = Strain.of(springs)
    agrees, testable = (1 - value > _AGREEMENT * strain.error for value in (strain.value, _USUAL_STRAIN))
    if testable and not agrees:
        return Assessment("rejected", "its arcs agree on an order no better than random arcs would", "")
    lags = lags_of(problem, run)
    shares = history_shares(lags.heights)
    fitted = {
        "references": round(n_arcs / springs.n_nodes, 3),
        "lag": round(float(np.median(np.abs(shares[springs.new] - shares[springs.old]))), 3),
        "backward": round(lags.backward, 4),
    }
    backward = f"{lags.backward:.0%} of its arcs go against the best order"
    if lags.backward > _MOST_BACKWARD:
        return Assessment("rejected", backward, "", parameters=fitted)
    why = "its nodes point to several older ones, as citations do"
    if n_arcs < FEWEST_EDGES:
        return Assessment("untested", why, _TRUST_UNTESTED, lags.backward <= _SOME_BACKWARD, fitted)
    if not agrees:
        return Assessment(
            "untested", "it has too few loops to test its arcs by", _TRUST_UNTESTED, False, fitted
        )
    if mark := mark_of_dependencies(springs, fitted, run):
        why += f", though it looks like a library of dependencies: it has no cycle, and {mark}"
        return Assessment("doubtful", why, _TRUST_UNTESTED, parameters=fitted, doubts_arcs=True)
    if lags.backward > _SOME_BACKWARD:
        why += f", though {backward}"
        return Assessment("doubtful", why, _TRUST_ROUGH, parameters=fitted, allowed_for=True)
    trust = _TRUST if fitted["references"] > _FEW_REFERENCES else _TRUST_ROUGH
    return Assessment("fits", f"{why}, and agree on an order", trust, parameters=fitted)
