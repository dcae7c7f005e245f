"""Whose dates would tell most of the others'."""

import numpy as np

from retrograph.core.graph import Floats, Ints
from retrograph.core.run import Run
from retrograph.dating.regression.gaussian_process import Process
from retrograph.dating.regression.problem import DatingProblem
from retrograph.dating.regression.structure import describe
from retrograph.scoring import mid_ranks

_POOL, _MOST_WORK, _MOST_KNOWN = (400, 2000), 100_000_000, 1000
"""Limits on time. Work is the items compared times the edges."""
_FAIR, _FAIREST = 1.5, 0.05
"""In each feature the dated may differ from all by so many standard errors; where none keeps to that, this
share of the items that come nearest is allowed. Round numbers, well within what the test of fairness passes."""


def most_telling(problem: DatingProblem, rows: Ints, count: int, run: Run) -> Ints:
    """So many places in `rows`, which are the problem's, best first.

    Each lowers the variance of all most, given those before it, among those that keep the dated ones like all
    in their features. A large network is stood for by a random pool, and any beyond half of that are random.
    """
    (rng,), structure = run.streams(1), describe(problem)
    size = int(np.clip(max(_MOST_WORK // problem.evidence.graph.n_edges, 4 * count), *_POOL))
    pool, rest = np.split(rng.permutation(len(rows)), [size])
    known = rng.permutation(problem.dated)[:_MOST_KNOWN]
    process, items = Process.fitted(problem, structure, run), np.r_[rows[pool], known]
    run.report("Comparing the items", 0.5)
    covariance, own = process.kernels.blocks(items, run, process.weights[:-1]), slice(len(pool))
    covariance -= covariance[own].mean(axis=0)  # the mean share is a half, whatever the dates
    covariance -= covariance[:, own].mean(axis=1, keepdims=True)
    given, noise = slice(len(pool), None), process.noise
    told = np.linalg.solve(covariance[given, given] + noise * np.eye(len(known)), covariance[given, own])
    covariance = covariance[own, own] - covariance[own, given] @ told
    weight, scores = problem.start.variance[rows[pool]], _scores(structure.features[items], own)
    gap, free, chosen = scores[given].sum(axis=0), np.ones(len(pool), bool), []
    for number in range(min(count, len(pool) // 2 if len(rest) else len(pool))):
        unfair = np.abs(gap + scores[own]).max(axis=1) / np.sqrt(len(known) + number + 1)
        allowed = free & (unfair <= max(_FAIR, np.quantile(unfair[free], _FAIREST)))
        variance = covariance.diagonal()
        gain = (np.einsum("ij,ij,j->i", covariance, covariance, weight) - weight * variance**2) / (
            variance + noise
        )
        best = int(np.where(allowed, gain, -np.inf).argmax())
        covariance -= np.outer(covariance[best], covariance[best] / (variance[best] + noise))
        gap, free[best] = gap + scores[best], False
        chosen.append(best)
    return np.r_[pool[chosen], pool[free], rest][:count]


def _scores(features: Floats, usual: slice) -> Floats:
    """Ranks, with the mean of the `usual` rows at 0 and a deviation of about 1."""
    ranks = np.array([mid_ranks(column) for column in features.T]).T * np.sqrt(12) / len(features)
    return (ranks - ranks[usual].mean(axis=0)) / np.sqrt(ranks[usual].var(axis=0) + 0.1)
