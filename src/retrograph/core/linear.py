"""Conjugate gradients. Unlike SciPy's, they take many columns at once, and give one answer on any threads."""

from collections.abc import Callable

import numpy as np

from retrograph.core.graph import Floats

Operator = Callable[[Floats], Floats]


def solve(multiply: Operator, target: Floats, precondition: Operator, steps: int, tolerance: float) -> Floats:
    """The x with multiply(x) = target in each column, to within `tolerance`, or as near as `steps` reach."""
    found, residual = np.zeros_like(target), target.copy()
    direction = np.array(precondition(residual))
    size = _dot(residual, direction)
    for _ in range(steps):
        unsolved = np.abs(residual).max(axis=0, initial=0) > tolerance
        if not unsolved.any():
            break
        response = multiply(direction)
        stride = np.divide(size, _dot(direction, response), out=np.zeros_like(size), where=unsolved)
        found += stride * direction
        residual -= stride * response
        scaled = precondition(residual)
        size, before = _dot(residual, scaled), size
        direction *= np.divide(size, before, out=np.zeros_like(size), where=unsolved)
        direction += scaled
    return found


def _dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("ij,ij->j", first, second)
