"""Whose dates would tell most of the others'."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from retrograph.core.graph import Floats, Graph, Ints, Mask, degrees
from retrograph.core.run import Run
from retrograph.dating.regression.fairness import can_tell, find_bias
from retrograph.dating.regression.gaussian_process import Process
from retrograph.dating.regression.problem import DatingProblem
from retrograph.dating.regression.structure import Structure, describe
from retrograph.evidence.dates import Dates
from retrograph.evidence.evidence import Evidence
from retrograph.io.dates.matching import Names
from retrograph.scoring import mid_ranks

_POOL, _MOST_WORK, _MOST_KNOWN = (400, 2000), 100_000_000, 1000
"""Limits on time. Work is the items compared times the edges."""
_FAIR, _FAIREST = 2.5, 0.05
"""In each feature the dated may differ from all by so many standard errors; where none keeps to that, this
share of the items that come nearest is allowed. With 1.5, or no limit, ten dates gain 0.003 less accuracy."""
_OFFERED = (1, 1 / 8, 1 / 64, 1 / 512, 0)
"""The share of the pool that each choice is made from, in one attempt after another."""


def usually_on_edges(evidence: Evidence) -> bool:
    """Which kind to date where none has a date yet."""
    return not (evidence.arcs_tell_age or evidence.graph.phylogeny or evidence.graph.two_mode)


def can_be_dated(graph: Graph, on_edges: bool) -> Mask:
    """Those that a row of a table names beyond doubt. Nobody can look up a phylogeny's ancestors."""
    names = Names(graph, grouped=True)
    node = (np.bincount(names.of_node)[names.of_node] == 1) & ~graph.is_member
    if on_edges:
        return node[graph.ends[:, 0]] & node[graph.ends[:, 1]]
    return node & (degrees(graph.ends, graph.n_nodes) == 1) if graph.phylogeny else node


def most_telling(problem: DatingProblem, rows: Ints, count: int, run: Run) -> Ints:
    """So many places in `rows`, which are the problem's, best first.

    Each lowers the variance of all most, given those before it, among those that keep the dated ones like all
    in their features. Until they pass for a fair sample, they are chosen again with more left to chance.
    A large network is stood for by a random pool, and any beyond half of that are random.
    """
    (rng,), structure = run.streams(1), describe(problem)
    size = int(np.clip(max(_MOST_WORK // problem.evidence.graph.n_edges, 4 * count), *_POOL))
    pool, rest = np.split(rng.permutation(len(rows)), [size])
    compared = _Pool.of(problem, structure, rows[pool], rng, run)
    for offered in _OFFERED:
        chosen = compared.choose(min(count, len(pool) // 2 if len(rest) else len(pool)), offered, rng)
        found = np.r_[pool[chosen], rng.permutation(np.r_[np.delete(pool, chosen), rest])][:count]
        if _fair(problem, structure, rows[found], rng) or not _fair(problem, structure, rows[:0], rng):
            break
    return found


class _Pool(NamedTuple):
    covariance: Floats
    """Given the known dates, without the noise."""
    noise: float
    weight: Floats
    """Of each one's variance: the model's own, in whose units the process is."""
    scores: Floats
    """Of the features."""
    of_known: Floats

    @classmethod
    def of(
        cls, problem: DatingProblem, structure: Structure, rows: Ints, rng: Generator, run: Run
    ) -> "_Pool":
        process, items = (
            Process.fitted(problem, structure, run),
            np.r_[rows, rng.permutation(problem.dated)[:_MOST_KNOWN]],
        )
        run.report("Comparing the items", 0.5)
        own, given, noise = slice(len(rows)), slice(len(rows), None), process.noise
        covariance = process.kernels.blocks(items, run, process.weights[:-1]).astype(float)
        covariance -= covariance[own].mean(axis=0)  # the mean share is a half, whatever the dates
        covariance -= covariance[:, own].mean(axis=1, keepdims=True)
        told = np.linalg.solve(
            covariance[given, given] + noise * np.eye(len(items) - len(rows)), covariance[given, own]
        )
        scores, left = (
            _scores(structure.features[items], own),
            covariance[own, own] - covariance[own, given] @ told,
        )
        return cls(left, noise, problem.unit[rows] ** 2, scores[own], scores[given])

    def choose(self, count: int, offered: float, rng: Generator) -> Ints:
        covariance, weight, gap = self.covariance.copy(), self.weight, self.of_known.sum(axis=0)
        free, chosen = np.ones(len(weight), bool), np.empty(count, int)
        for number in range(count):
            unfair = np.abs(gap + self.scores).max(axis=1) / np.sqrt(len(self.of_known) + number + 1)
            allowed = np.flatnonzero(free & (unfair <= max(_FAIR, np.quantile(unfair[free], _FAIREST))))
            allowed = rng.permutation(allowed)[: int(offered * len(allowed)) + 1]
            variance = covariance.diagonal() + self.noise
            gain = (
                np.einsum("ij,ij,j->i", covariance, covariance, weight) - weight * covariance.diagonal() ** 2
            )
            chosen[number] = best = allowed[(gain / variance)[allowed].argmax()]
            covariance -= np.outer(covariance[best], covariance[best] / variance[best])
            gap, free[best] = gap + self.scores[best], False
        return chosen


def _fair(problem: DatingProblem, structure: Structure, more: Ints, rng: Generator) -> bool:
    """Whether the dated and some more would surely pass the test of `infer`, which sees no date."""
    dated = np.union1d(problem.dated, more)
    low, high = np.full((2, problem.size), np.inf) * [[-1], [1]]
    low[dated] = high[dated] = np.arange(len(dated))
    problem = replace(problem, dates=Dates.between(problem.dates.on_edges, low, high), peers=None)
    return not can_tell(problem) or find_bias(problem, structure, 0.5, rng, strict=len(more) > 0) is None


def _scores(features: Floats, usual: slice) -> Floats:
    """Ranks, with the mean of the `usual` rows at 0 and a deviation of about 1."""
    ranks = np.array([mid_ranks(column) for column in features.T]).T * np.sqrt(12) / len(features)
    return (ranks - ranks[usual].mean(axis=0)) / np.sqrt(ranks[usual].var(axis=0) + 0.1)
