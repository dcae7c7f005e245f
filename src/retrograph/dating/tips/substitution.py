"""How fast branch lengths grow with time, and how much they scatter, from the dated nodes alone.

The distance from the root is regressed on the date by generalised least squares: two nodes share the
errors of the branches above them both. No prior on the tree enters.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from retrograph.core.graph import Floats
from retrograph.dating.tips.gaussian_tree import GaussianTree
from retrograph.evidence.forest import RootedForest
from retrograph.evidence.lengths import LengthLaw

_PRIOR_SD = 1.5
"""Of the logarithm of each variance, which decides on small trees. A round number."""
_EXACT = 1e12
_LEAST = 1e-9


class Substitution(NamedTuple):
    """A branch of duration t has a length of mean `rate` × t, which scatters by the `law`."""

    rate: float
    rate_error: float
    law: LengthLaw


def regress(
    forest: RootedForest,
    lengths: Floats,
    expected: Floats,
    dates: Floats,
    usual: LengthLaw,
    start: LengthLaw,
) -> Substitution:
    """By restricted maximum likelihood. Arrays are by node, and missing lengths and dates are NaN."""
    dated, below, still = ~np.isnan(dates), forest.descent.later, np.zeros(len(dates))
    missing, precision = np.isnan(lengths), _EXACT * dated
    depth = forest.descent.sum_before(np.where(missing, expected, lengths))
    observed = [precision * np.nan_to_num(values) for values in (dates, depth)]
    freedom = dated.sum() - np.sum(forest.parent < 0) - 1
    centre = np.log(usual)

    def fit(logs: Floats) -> tuple[float, Substitution]:
        law = LengthLaw(*np.exp(logs))
        variance = law.variance(expected, dated) + missing * (1 + expected**2) * 10
        trees = [GaussianTree.given(forest, still, variance, precision, own) for own in observed]
        steps = np.array([mean[below] - mean[forest.parent[below]] for mean in map(GaussianTree.mean, trees)])
        xx, xy = np.sum(steps * steps[0] / variance[below], axis=1) + np.array([_LEAST, 0])
        residual = np.sum((steps[1] - xy / xx * steps[0]) ** 2 / variance[below])
        determinant = np.log(variance[below]).sum() - np.log(trees[0].noise).sum() + np.log(xx)
        cost = residual + determinant + np.sum((logs - centre) ** 2) / _PRIOR_SD**2
        return cost, Substitution(xy / xx, np.sqrt(max(residual / max(freedom, 1), 1) / xx), law)

    bounds = [(np.log(_LEAST), 5)] * 3
    options = {"ftol": 1e-5, "eps": 1e-4, "maxiter": 30}
    logs = minimize(lambda logs: fit(logs)[0], np.log(start), bounds=bounds, options=options).x
    return fit(logs)[1]
