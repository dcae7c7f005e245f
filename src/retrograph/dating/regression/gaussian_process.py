"""A Gaussian process over the network: edges or nodes that are close, or alike, have similar dates.

The covariance is a weighted sum of kernels. The weights have a prior from real networks, which decides while
dates are few, and the likelihood of patches of the dated ones.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from retrograph.core.graph import Floats, Ints, Mask
from retrograph.core.linear import Operator, solve
from retrograph.core.run import Run
from retrograph.dating.regression import prior
from retrograph.dating.regression.kernels import KERNELS, Kernels
from retrograph.dating.regression.problem import DatingProblem
from retrograph.dating.regression.structure import Structure
from retrograph.dating.report import FEWEST_TO_MEASURE
from retrograph.scoring import pair_accuracy

# These two are round numbers. On eight real networks with a tenth dated, half or twice either moves
# the mean accuracy by 0.002 or less.
_PATCH, _LEAST_NOISE = 400, 0.02
_WEIGHT_PRIOR_SD = 1.0
"""Of each log weight, around the usual one. With ten dates, 0.7 and 1.5 differ in accuracy by 0.001."""
_ATTRIBUTE_WEIGHTS, _LEAST_EVIDENCE = (0.02, 0.1, 0.5), 2.0
"""The weights at which an attribute is tried, and the log likelihood ratio that it must reach. Round numbers,
by which a useless one would in theory pass about once in fifty."""
_MOST_PATCHES = 4
"""A limit on time and memory."""
_STEPS, _MOST_WORK, _TOLERANCE = (15, 150), 5_000_000, 0.03
"""Work is steps times rows: on the largest real networks, 15 steps lose at most 0.003 of accuracy.
The tolerance is in standard deviations of the dates, for the worst row."""
_MANY_DATES = 5000
"""From here on, products are taken in single precision, which halves their time, and on two threads."""


class Patch(NamedTuple):
    """Dated items that lie together."""

    blocks: Floats
    """(kernels, items, items)."""
    departure: Floats
    """Of each from the model's answer."""
    share: Floats
    unit: Floats

    def covariance(self, weights: Floats) -> Floats:
        """The last weight is the noise's. The 1 is for the level, of which dates in order tell nothing."""
        return (
            np.tensordot(weights[:-1], self.blocks, 1)
            + (weights[-1] + _LEAST_NOISE) * np.eye(len(self.unit))
            + 1
        )

    def judge(self, weights: Floats) -> tuple[float, float]:
        """The log likelihood at the best common factor, and the accuracy on dates left out one by one."""
        covariance = self.covariance(weights)
        inverse = np.linalg.inv(covariance)
        solved = inverse @ self.departure
        guess = self.share - self.unit * solved / inverse.diagonal()
        likelihood = -(len(solved) * np.log(self.departure @ solved) + np.linalg.slogdet(covariance)[1]) / 2
        return float(likelihood), pair_accuracy(guess, self.share)


class Process(NamedTuple):
    kernels: Kernels
    weights: Floats
    """Of the kernels, and last of the noise."""
    gains: dict[str, float | None]
    """By attribute in use: the accuracy that it adds by itself. None where dates are too few to tell."""

    @classmethod
    def fitted(cls, problem: DatingProblem, structure: Structure, run: Run) -> "Process":
        (rng,), dated = run.streams(1), problem.dated
        kernels = Kernels(structure, problem.forest.descent, rng)
        if len(dated) >= _MANY_DATES:
            kernels.to_single_precision()
        patches = [
            Patch(
                kernels.blocks(dated[own], run),
                problem.departure[own],
                problem.share[own],
                problem.unit[dated[own]],
            )
            for own in _patches(structure, dated, rng)
        ]
        usual = np.insert(prior.usual_weights(problem), -1, np.zeros(len(structure.attributes)))
        weights = _fit_weights(patches, usual)
        taken = dict(_helpful(list(structure.attributes), patches, weights, len(dated)))
        usual[len(KERNELS) : -1] = [taken[name][0] if name in taken else 0 for name in structure.attributes]
        gains = {name: gain for name, (_, gain) in taken.items()}
        return cls(kernels, _fit_weights(patches, usual) if taken else weights, gains)

    @property
    def noise(self) -> float:
        return float(self.weights[-1]) + _LEAST_NOISE

    def predict(self, problem: DatingProblem, fold: Ints, run: Run) -> Floats:
        """The posterior mean of every row's departure; for a dated one, from the folds other than its own."""
        dated, weights = problem.dated, self.weights[:-1]
        centre = problem.departure.mean()

        def combined(rows: Ints | slice) -> Operator:
            multiply = self.kernels.between(rows, dated)
            return lambda values: (
                reduce(np.add, map(np.multiply, weights.tolist(), multiply(values))) + values.sum(axis=0)
            )

        seen = fold[:, None] != np.arange(fold.max() + 2)  # the last column leaves nothing out
        among_dated, steps = combined(dated), int(np.clip(_MOST_WORK // problem.size, *_STEPS))
        low_rank, rest = self.kernels.split(dated, weights)
        low_rank = np.c_[low_rank, np.ones(len(dated))]

        def weights_of_dates(seen: Mask) -> Floats:
            """(K + noise I)⁻¹ departures, each column over the rows that it has seen."""

            def multiply(values: Floats) -> Floats:
                return (among_dated(values) + self.noise * values) * seen

            target = (problem.departure - centre)[:, None] * seen
            return solve(multiply, target, _woodbury(low_rank, self.noise + rest, seen), steps, _TOLERANCE)

        columns = np.array_split(seen, 1 + (len(dated) >= _MANY_DATES), axis=1)
        solved = np.hstack(run.map_here(weights_of_dates, columns))
        found = combined(slice(None))(solved[:, -1:])[:, 0]
        found[dated] = among_dated(solved)[np.arange(len(dated)), fold]
        return centre + found


def _patches(structure: Structure, dated: Ints, rng: np.random.Generator) -> list[Ints]:
    """Groups of dated rows that lie together: a thin sample of them all would hold no neighbours."""
    if not (count := -(-len(dated) // _PATCH)):
        return []
    smooth = rng.normal(size=structure.skeleton.n_nodes)
    for _ in range(2):
        smooth += 2 * structure.skeleton.around(smooth)
    groups = np.array_split(np.argsort(smooth[structure.ends[dated]].max(axis=1), kind="stable"), count)
    affordable = int(np.clip(500_000 // len(structure.ends), 1, _MOST_PATCHES))
    return [groups[i] for i in rng.permutation(count)[:affordable]]


def _fit_weights(patches: Sequence[Patch], usual: Floats) -> Floats:
    """The likeliest, under a log-normal prior around the `usual` ones. Those of 0 stay 0."""
    used = usual > 0
    centre = np.log(usual[used])

    def weights_of(logs: Floats) -> Floats:
        weights = np.zeros(len(usual))
        weights[used] = np.exp(logs)
        return weights

    def cost(logs: Floats) -> tuple[float, Floats]:
        """Twice the negative log posterior, and its gradient."""
        total = ((logs - centre) ** 2).sum() / _WEIGHT_PRIOR_SD**2
        slope = 2 * (logs - centre) / _WEIGHT_PRIOR_SD**2
        for patch in patches:
            covariance = patch.covariance(weights_of(logs))
            inverse = np.linalg.inv(covariance)
            solved = inverse @ patch.departure
            total += patch.departure @ solved + np.linalg.slogdet(covariance)[1]
            inverse -= np.outer(solved, solved)
            slope += np.exp(logs) * np.r_[np.tensordot(patch.blocks, inverse, 2), np.trace(inverse)][used]
        return total, slope

    bounds = [(-12, 2)] * len(centre)
    return weights_of(minimize(cost, centre, jac=True, bounds=bounds, options={"maxiter": 15}).x)


def _helpful(
    names: list[str], patches: Sequence[Patch], weights: Floats, count: int
) -> Iterator[tuple[str, tuple[float, float | None]]]:
    """The attributes to use, each with its likeliest weight and what it adds to the accuracy.

    If the `count` of dates is too small to try them, all are used.
    """
    if not names or count < FEWEST_TO_MEASURE:
        yield from ((name, (_ATTRIBUTE_WEIGHTS[1], None)) for name in names)
        return

    def judged(more: Floats) -> Floats:
        return np.sum([patch.judge(more) for patch in patches], axis=0)

    without = judged(weights)
    for kernel, name in enumerate(names, len(KERNELS)):
        found = [judged(weights + own * (np.arange(len(weights)) == kernel)) for own in _ATTRIBUTE_WEIGHTS]
        best = int(np.argmax([likelihood for likelihood, _ in found]))
        evidence, gain = found[best] - without
        if evidence >= _LEAST_EVIDENCE and gain > 0:
            yield name, (_ATTRIBUTE_WEIGHTS[best], float(gain) / len(patches))


def _woodbury(low_rank: Floats, diagonal: float, seen: Mask) -> Operator:
    """Multiplies each column by the inverse of U Uᵀ + diagonal × I, over the rows that it has seen.

    The features have the largest eigenvalues, which grow with the rows and slow conjugate gradients.
    """
    whole = low_rank.T @ low_rank + diagonal * np.eye(low_rank.shape[1])
    inverses = np.linalg.inv([whole - low_rank[~own].T @ low_rank[~own] for own in seen.T])
    return lambda rest: (rest - low_rank @ np.einsum("cij,jc->ic", inverses, low_rank.T @ rest)) * seen
