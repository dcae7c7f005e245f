"""The covariances between edges or nodes, one for each way of being close or alike.

Each is applied as a product of sparse or thin factors, so that no matrix over all pairs is formed.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from retrograph.core.graph import Floats, Ints
from retrograph.core.precedence import Precedence
from retrograph.core.run import Run
from retrograph.dating.regression.regions import regions
from retrograph.dating.regression.structure import Structure, indicator, unit_rows

_OF_FEATURES = ("model's order", "features", "likeness")
_OF_PLACES = ("ends", "neighbourhood", "clique", "component")
_OVER_NODES = ("wide regions", "narrow regions", "short walk", "long walk", "descent")
KERNELS = (*_OF_FEATURES, *_OF_PLACES, *_OVER_NODES)
_FIRST_OVER_NODES = len(_OF_FEATURES) + len(_OF_PLACES)

_WALK_STEPS, _WAVES = (4, 16), 96
"""Round numbers. On eight real networks with a tenth dated, half or twice either moves the mean accuracy by
0.002 or less."""
_LEVEL_COUNTS = 0.1
"""A kernel that is nearly constant is not blown up: so much of its level counts toward its size."""
_PROBES, _SAMPLE, _COLUMNS_AT_ONCE = 8, 20_000, 50
"""Limits on time and memory."""


class Kernels:
    """Those of `KERNELS`, and then one for each attribute. Each gives the items a variance of about 1."""

    def __init__(self, structure: Structure, descent: Precedence, rng: np.random.Generator) -> None:
        self._descent, self._among = descent, structure.among
        skeleton = structure.skeleton
        n_rows, n_nodes = structure.neighbourhood.shape
        self._degree = skeleton.degree.astype(float)
        self._step = (sparse.diags_array(1 / self._degree) @ skeleton.matrix + sparse.eye_array(n_nodes)) / 2
        self._ends = indicator(structure.ends, n_nodes)
        self._regions = regions(skeleton, rng)
        self._factors = [
            *_feature_factors(structure, rng),
            self._ends,
            unit_rows(structure.neighbourhood),
            indicator(structure.clique[:, None], n_rows),
            indicator(skeleton.component[structure.ends[:, :1]], n_nodes),
            *structure.attributes.values(),
        ]
        self._scales = self._to_unit_variance(rng)

    def to_single_precision(self) -> None:
        self._factors = [factor.astype(np.float32, copy=False) for factor in self._factors]
        self._step, self._ends, self._degree, self._scales = (
            part.astype(np.float32) for part in (self._step, self._ends, self._degree, self._scales)
        )

    def split(self, rows: Ints, weights: Floats) -> tuple[Floats, float]:
        """U, such that U Uᵀ is the weighted sum of the kernels of low rank; and the others' total weight."""
        thin = dict(enumerate(factor[rows] for factor in self._factors[: len(_OF_FEATURES)]))
        thin |= dict(enumerate((self._ends[rows] @ own for own in self._regions), _FIRST_OVER_NODES))
        factors = [factor * np.sqrt(weights[i] * self._scales[i]) for i, factor in thin.items()]
        return np.hstack(factors, dtype=float), float(np.delete(weights, list(thin)).sum())

    def between(self, rows: Ints | slice, columns: Ints) -> Callable[[Floats], list[Floats]]:
        """Each kernel's block of `rows` by `columns`, as a function that multiplies by them."""
        factors = [(factor[rows], factor[columns].T) for factor in self._factors]
        read, write = self._ends[rows], self._ends[columns].T

        def multiply(values: Floats) -> list[Floats]:
            values = values.astype(self._step.dtype, copy=False)
            found = [left @ (right @ values) for left, right in factors]
            found[_FIRST_OVER_NODES:_FIRST_OVER_NODES] = (
                read @ own for own in self._over_nodes(write @ values)
            )
            return [np.multiply(own, scale, out=own) for own, scale in zip(found, self._scales, strict=True)]

        return multiply

    def blocks(self, rows: Ints, run: Run, weights: Floats | None = None) -> Floats:
        """(kernels, rows, rows); or with `weights`, their sum."""
        multiply, identity = self.between(rows, rows), np.eye(len(rows))

        def block(piece: Floats) -> Floats:
            return np.array(multiply(piece)) if weights is None else np.tensordot(weights, multiply(piece), 1)

        pieces = np.split(identity, range(_COLUMNS_AT_ONCE, len(rows), _COLUMNS_AT_ONCE), axis=1)
        return np.concatenate(run.map_here(block, pieces), axis=-1)

    def _over_nodes(self, mass: Floats) -> list[Floats]:
        """Regions, diffusion along a lazy random walk and, on trees, Brownian motion from the root."""
        found, spread = [own @ (own.T @ mass) for own in self._regions], mass / self._degree[:, None]
        for step in range(1, _WALK_STEPS[-1] + 1):
            spread = self._step @ spread
            if step in _WALK_STEPS:
                found.append(spread)
        descent = self._descent
        return [*found, descent.sum_before(descent.sum_after(mass)) if len(descent.later) else 0 * mass]

    def _to_unit_variance(self, rng: np.random.Generator) -> Floats:
        """The traces of the kernels over nodes are estimated from random signs (Hutchinson, 1989)."""
        rows, read = self._among, self._ends[self._among]
        signs = rng.choice([-1.0, 1.0], (len(rows), _PROBES))
        mass = read.T @ np.c_[signs - signs.mean(axis=0), np.full(len(rows), 1 / len(rows))]
        sums = np.array([np.einsum("ij,ij->j", mass, own) for own in self._over_nodes(mass)])
        over_nodes = np.c_[sums[:, :-1].mean(axis=1) / len(rows), sums[:, -1]]
        some = rng.permutation(rows)[:_SAMPLE]
        for i, own in enumerate(self._regions):  # of low rank, where signs would be far off
            over_nodes[i] = _variance_and_level(self._ends[some] @ own)
        sizes = [_variance_and_level(factor[some]) for factor in self._factors]
        size = np.insert(sizes, _FIRST_OVER_NODES, over_nodes, axis=0) @ [1, _LEVEL_COUNTS]
        return np.divide(1, size, out=np.zeros(len(size)), where=size > 1e-12)


def _variance_and_level(factor: Any) -> Sequence[float]:
    level = float(np.sum(factor.mean(axis=0, dtype=float) ** 2))
    values = factor.data if sparse.issparse(factor) else factor.ravel()
    return max(float(np.einsum("i,i", values, values, dtype=float)) / factor.shape[0] - level, 0), level


def _feature_factors(structure: Structure, rng: np.random.Generator) -> list[Floats]:
    """Linear in the model's order, and in all features; and Gaussian, by random Fourier features (Rahimi and
    Recht, 2007)."""
    usual = structure.features[structure.among]
    varied = np.ptp(usual, axis=0) > 1e-7
    scores = np.clip(
        (structure.features - usual.mean(axis=0)) / np.where(varied, usual.std(axis=0), np.inf), -4, 4
    )
    order, scores = scores[:, [structure.MODEL]], scores[:, varied]
    frequencies = rng.normal(0, (1 / max(scores.shape[1], 1)) ** 0.5, (scores.shape[1], _WAVES))
    waves = scores.astype(np.float32) @ np.tile(frequencies, 2).astype(np.float32)
    waves[:, _WAVES:] -= np.float32(np.pi / 2)
    return [order, scores, np.cos(waves, out=waves)]
