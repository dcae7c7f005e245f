"""A Gaussian process over the network: edges or nodes that are close, or alike, have similar dates.

The covariance is a weighted sum of kernels, each applied as a product of sparse factors, so that no
matrix over all pairs is formed. The weights maximise the likelihood of patches of the dated ones.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import minimize

from retrograph.core.graph import Floats, Ints, Mask
from retrograph.core.linear import Operator, solve
from retrograph.core.precedence import Precedence
from retrograph.core.run import Run
from retrograph.dating.regression.problem import DatingProblem
from retrograph.dating.regression.structure import Structure, indicator

# These five are round numbers. On eight real networks with a tenth dated, half or twice any of them moves the
# mean accuracy by 0.002 or less.
_WALK_STEPS, _WAVES, _PATCH, _LEAST_NOISE = (4, 16), 96, 400, 0.02
_WEIGHT_PRIOR_SD = 1.5
"""Of each log weight, around an equal share."""
_MOST_PATCHES, _COLUMNS_AT_ONCE = 4, 50
"""Limits on time and memory."""
_STEPS, _MOST_WORK, _TOLERANCE = (15, 150), 5_000_000, 0.03
"""Work is steps times rows: on the largest real networks, 15 steps lose at most 0.003 of accuracy.
The tolerance is in standard deviations of the dates, for the worst row."""
_MANY_DATES = 5000
"""From here on, products are taken in single precision, which halves their time, and on two threads."""


class _Kernels:
    """The covariances between rows, one for each way of being close or alike."""

    def __init__(self, structure: Structure, descent: Precedence, rng: np.random.Generator) -> None:
        self._descent = descent
        skeleton = structure.skeleton
        n_rows, n_nodes = structure.neighbourhood.shape
        self._degree = skeleton.degree.astype(float)
        self._step = (sparse.diags_array(1 / self._degree) @ skeleton.matrix + sparse.eye_array(n_nodes)) / 2
        self._ends = indicator(structure.ends, n_nodes)
        self._factors = [
            *_feature_factors(structure.features, rng),
            self._ends,
            _unit_rows(structure.neighbourhood),
            indicator(structure.clique[:, None], n_rows),
            indicator(skeleton.component[structure.ends[:, :1]], n_nodes),
        ]

    def to_single_precision(self) -> None:
        self._factors = [factor.astype(np.float32, copy=False) for factor in self._factors]
        self._step, self._ends, self._degree = (
            part.astype(np.float32) for part in (self._step, self._ends, self._degree)
        )

    def of_features(self, rows: Ints, weights: Sequence[float]) -> Floats:
        """U, such that U Uᵀ is the weighted sum of the two kernels on features."""
        return np.hstack([self._factors[i][rows] * np.sqrt(weights[i]) for i in (0, 1)], dtype=float)

    def between(self, rows: Ints | slice, columns: Ints) -> Callable[[Floats], list[Floats]]:
        """Each kernel's block of `rows` by `columns`, as a function that multiplies by them."""
        factors = [(factor[rows], factor[columns].T) for factor in self._factors]
        read, write = self._ends[rows], self._ends[columns].T

        def multiply(values: Floats) -> list[Floats]:
            values = values.astype(self._step.dtype, copy=False)
            found = [left @ (right @ values) for left, right in factors]
            return found + [read @ spread for spread in self._over_nodes(write @ values)]

        return multiply

    def _over_nodes(self, mass: Floats) -> list[Floats]:
        """Diffusion along a lazy random walk and, on trees, Brownian motion from the root."""
        found, spread = [], mass / self._degree[:, None]
        for step in range(1, _WALK_STEPS[-1] + 1):
            spread = self._step @ spread
            if step in _WALK_STEPS:
                found.append(spread)
        if len(self._descent.later):
            found.append(self._descent.sum_before(self._descent.sum_after(mass)))
        return found


def _unit_rows(pattern: Any) -> Any:
    return sparse.csr_array(sparse.diags_array(pattern.sum(axis=1) ** -0.5) @ pattern)


def _feature_factors(features: Floats, rng: np.random.Generator) -> list[Floats]:
    """A linear kernel, and a Gaussian one by random Fourier features (Rahimi and Recht, 2007)."""
    varied = features[:, np.ptp(features, axis=0) > 1e-7]
    scores = np.clip((varied - varied.mean(axis=0)) / varied.std(axis=0), -4, 4)
    frequencies = rng.normal(0, (1 / max(scores.shape[1], 1)) ** 0.5, (scores.shape[1], _WAVES))
    waves = scores.astype(np.float32) @ np.tile(frequencies, 2).astype(np.float32)
    waves[:, _WAVES:] -= np.float32(np.pi / 2)
    return [scores, np.cos(waves, out=waves)]


def predict_by_process(
    problem: DatingProblem, structure: Structure, target: Floats, fold: Ints, run: Run
) -> Floats:
    """The posterior mean of every row; for a dated one, from the folds other than its own."""
    (rng,), dated = run.streams(1), problem.dated
    kernels = _Kernels(structure, problem.forest.descent, rng)
    if many := len(dated) >= _MANY_DATES:
        kernels.to_single_precision()
    centre, scale = target.mean(), target.std() + 1e-12
    scores = (target - centre) / scale
    patches = _patches(structure, dated, rng)
    blocks = [_blocks(kernels, dated[patch], run) for patch in patches]
    *weights, noise = _fit_weights(blocks, [scores[patch] for patch in patches])

    def combined(rows: Ints | slice) -> Operator:
        multiply = kernels.between(rows, dated)
        return lambda values: reduce(np.add, map(np.multiply, weights, multiply(values)))

    seen = fold[:, None] != np.arange(fold.max() + 2)  # the last column leaves nothing out
    among_dated, steps = combined(dated), int(np.clip(_MOST_WORK // len(structure.ends), *_STEPS))
    low_rank = kernels.of_features(dated, weights)
    diagonal = noise + np.dot(weights[2:], np.einsum("kii->k", blocks[0])[2:-1]) / len(patches[0])

    def weights_of_dates(seen: Mask) -> Floats:
        """(K + noise I)⁻¹ scores, each column over the rows that it has seen."""

        def multiply(values: Floats) -> Floats:
            return (among_dated(values) + noise * values) * seen

        return solve(multiply, scores[:, None] * seen, _woodbury(low_rank, diagonal, seen), steps, _TOLERANCE)

    solved = np.hstack(run.map_here(weights_of_dates, np.array_split(seen, 1 + many, axis=1)))
    found = combined(slice(None))(solved[:, -1:])[:, 0]
    found[dated] = among_dated(solved)[np.arange(len(dated)), fold]
    return centre + scale * found


def _patches(structure: Structure, dated: Ints, rng: np.random.Generator) -> list[Ints]:
    """Groups of dated rows that lie together: a thin sample of them all would hold no neighbours."""
    count = -(-len(dated) // _PATCH)
    smooth = rng.normal(size=structure.skeleton.n_nodes)
    for _ in range(2):
        smooth += 2 * structure.skeleton.around(smooth)
    groups = np.array_split(np.argsort(smooth[structure.ends[dated]].max(axis=1), kind="stable"), count)
    affordable = int(np.clip(500_000 // len(structure.ends), 1, _MOST_PATCHES))
    return [groups[i] for i in rng.permutation(count)[:affordable]]


def _blocks(kernels: _Kernels, patch: Ints, run: Run) -> Floats:
    """(kernels, patch, patch), the last for noise."""
    multiply, identity = kernels.between(patch, patch), np.eye(len(patch))
    pieces = np.split(identity, range(_COLUMNS_AT_ONCE, len(patch), _COLUMNS_AT_ONCE), axis=1)
    return np.concatenate(run.map_here(lambda piece: [*multiply(piece), piece], pieces), axis=2)


def _fit_weights(blocks: list[Floats], scores: list[Floats]) -> Floats:
    size = np.mean([np.einsum("kii->k", block) / block.shape[1] for block in blocks], axis=0) + 1e-12
    equal = np.full(len(size), -np.log(len(size)))

    def weights_of(logs: Floats) -> Floats:
        return np.exp(logs) / size + _LEAST_NOISE * (np.arange(len(size)) == len(size) - 1)

    def cost(logs: Floats) -> tuple[float, Floats]:
        """Twice the negative log posterior, and its gradient."""
        total = ((logs - equal) ** 2).sum() / _WEIGHT_PRIOR_SD**2
        slope = 2 * (logs - equal) / _WEIGHT_PRIOR_SD**2
        for block, y in zip(blocks, scores, strict=True):
            covariance = np.tensordot(weights_of(logs), block, 1)
            inverse = np.linalg.inv(covariance)
            solved = inverse @ y
            total += y @ solved + np.linalg.slogdet(covariance)[1]
            slope += np.exp(logs) / size * np.tensordot(block, inverse - np.outer(solved, solved), 2)
        return total, slope

    bounds = [(-12, 1)] * len(size)
    return weights_of(minimize(cost, equal, jac=True, bounds=bounds, options={"maxiter": 15}).x)


def _woodbury(low_rank: Floats, diagonal: float, seen: Mask) -> Operator:
    """Multiplies each column by the inverse of U Uᵀ + diagonal × I, over the rows that it has seen.

    The features have the largest eigenvalues, which grow with the rows and slow conjugate gradients.
    """
    whole = low_rank.T @ low_rank + diagonal * np.eye(low_rank.shape[1])
    inverses = np.linalg.inv([whole - low_rank[~own].T @ low_rank[~own] for own in seen.T])
    return lambda rest: (rest - low_rank @ np.einsum("cij,jc->ic", inverses, low_rank.T @ rest)) * seen
