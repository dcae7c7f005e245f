"""The regions of a network: coordinates of its nodes in which those of one region point the same way."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import qr

from retrograph.core.graph import Floats
from retrograph.evidence.skeleton import Skeleton

_REGULARISED, _FADING, _VECTORS = 0.1, (3, 12), 32
"""The share of the mean degree that is added to each, and over how many vectors their weight falls by 1 / e.
The best of ten such choices for ten dates on the real networks; the worst gained 0.005 less accuracy."""
_DEGREE, _ROUNDS, _MOST_WORK = 12, (2, 6), 2_000_000
"""Limits on time. Work is rounds times links."""


def regions(skeleton: Skeleton, rng: np.random.Generator) -> list[Floats]:
    """(nodes, _), with rows of length 1: one for a few wide regions, and one for many narrow ones.

    They are the smoothest vectors of the regularised graph (Qin and Rohe, 2013).
    """
    scale = (skeleton.degree + _REGULARISED * skeleton.degree.mean()) ** -0.5
    matrix = sparse.csr_array(sparse.diags_array(scale) @ skeleton.matrix @ sparse.diags_array(scale))
    vectors, found = _smoothest(matrix, rng) * scale[:, None].astype(np.float32), []
    for fading in _FADING:
        own = vectors[:, : 4 * fading]
        own = own * np.exp(-np.arange(own.shape[1], dtype=np.float32) / fading / 2)
        length = np.einsum("ij,ij->i", own, own)
        found.append(own / np.sqrt(length + 1e-6 * length.mean())[:, None])
    return found


def _smoothest(matrix: Any, rng: np.random.Generator) -> Floats:
    """The eigenvectors of the greatest eigenvalues, as near as a fixed amount of work comes.

    Subspace iteration with a Chebyshev filter (Zhou and Saad, 2007). The spectrum lies within (-1, 1).
    """
    size = matrix.shape[0]
    if size <= 8 * _VECTORS:
        return np.linalg.eigh(matrix.toarray())[1][:, : -_VECTORS - 1 : -1].astype(np.float32)
    matrix, cut = matrix.astype(np.float32), 0.5
    vectors = rng.standard_normal((size, _VECTORS), np.float32)
    for _ in range(int(np.clip(_MOST_WORK // matrix.nnz, *_ROUNDS))):
        centre, reach = (cut - 1) / 2, (cut + 1) / 2
        step = (matrix - centre * sparse.eye_array(size, dtype=np.float32)) * (2 / reach)
        before, vectors = vectors, step @ vectors / 2
        for _ in range(_DEGREE - 1):
            before, vectors = vectors, step @ vectors - before
        vectors = qr(vectors, mode="economic", check_finite=False)[0]
        values, turn = np.linalg.eigh(vectors.T @ (matrix @ vectors))
        vectors, cut = vectors @ turn[:, ::-1], max(float(values[0]), 0.2)
    return vectors
