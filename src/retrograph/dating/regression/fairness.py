"""Whether the dated edges or nodes are like the others, as they are when picked at random.

People date the famous and the recent. That shows in two ways: the dated items differ in their features,
or they keep each other's company.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import chdtrc, expit, log_expit, ndtr

from retrograph.core.graph import Floats, Ints, Mask
from retrograph.dating.regression.problem import DatingProblem
from retrograph.dating.regression.structure import Structure, indicator
from retrograph.scoring import mid_ranks

# These are round numbers. `benchmarks/unfair_dates.py` was written beside them, and is no held-out test.
_FEWEST, _MOST_ROWS = 5, 10_000
_BY_CHANCE, _RIDGE = 0.002, 0.1
"""The level of the test of the features, and the ridge on their covariance."""
_SURELY = 0.0001
"""Short of this level, or of twice the deviations in company, the others are not taken to lie far off. False
alarms would else make most of the mean width of the intervals from ten dates."""
_LEAST_DISTANCE = 0.3
"""In standard deviations. A smaller difference is harmless, however sure."""
_SHUFFLES, _CLUSTERED, _LEAST_COMPANY = 24, 4.5, 1.2
"""The dated lie together if they meet more than in the shuffles, by so many deviations and by this factor."""
_STRICT = (0.05, 2.0)
"""The level and the deviations of the strict test."""
_TELLING, _CLEAR_GAP = 0.6, 0.5
"""A model that expects this accuracy says on which side the others lie, if they differ by so many sd."""
_DRIFT, _DRIFT_OF_HUBS = 25.0, 1.5
"""In deviations of all latent times. Of 4, 10 and 25, only the last made the intervals of
`benchmarks/unfair_dates.py` cover where mostly late items are dated; no other data checked it."""
_HEAVIEST = 4.0
"""No date stands for more items than this many times the median one does."""


class Bias(NamedTuple):
    """How the dated items depart from a fair sample."""

    sign: str
    """A clause: what gave them away."""
    stands_for: Floats
    """By dated item: the inverse of the chance that one like it is dated, with a mean of 1."""
    drift: Floats
    """How far all the others together may lie before, and after, what is learned from the dated."""
    separation: float
    """How well the dated can be told from the others: 2 AUC - 1."""
    sure: bool


def _sides(problem: DatingProblem) -> tuple[Ints, Ints]:
    """The dated, and those to compare them with. Where tips are dated, inner nodes are neither."""
    others = np.flatnonzero(problem.among & ~problem.dates.given) if problem.peers is None else problem.peers
    return problem.dated[problem.among[problem.dated]], others


def can_tell(problem: DatingProblem) -> bool:
    return min(map(len, _sides(problem))) >= _FEWEST and bool(np.ptp(problem.known))


def find_bias(
    problem: DatingProblem,
    structure: Structure,
    promised: float,
    rng: np.random.Generator,
    strict: bool = False,
) -> Bias | None:
    """None for a fair sample. `promised` is the accuracy that the model expects without dates.

    What passes the `strict` test has a margin to pass the usual one, under other random numbers.
    """
    dated, others = _sides(problem)
    some = [rng.permutation(rows)[:_MOST_ROWS] for rows in (dated, others)]
    rows, is_dated = np.concatenate(some), np.repeat([True, False], [len(rows) for rows in some])
    everyone = np.unique(np.r_[rows, problem.dated])
    ranks = np.array([mid_ranks(column) for column in structure.features[everyone].T]).T
    scores = (ranks / len(ranks) - 0.5) * np.sqrt(12)
    own = scores[np.searchsorted(everyone, rows)]
    direction, chance = _difference(own, is_dated)
    company, excess = _company(problem, structure, dated, others, rng)
    level, deviations = _STRICT if strict else (_BY_CHANCE, _CLUSTERED)
    differ, clustered, sure = chance < level, excess > deviations, chance < _SURELY or excess > 2 * _CLUSTERED
    if not differ and not clustered:
        return None
    clues = np.column_stack([scores @ direction, company[everyone] / (company[rows].std() + 1e-9)])
    of_all = _log_odds(clues[np.searchsorted(everyone, rows)], is_dated, clues)
    odds = of_all[np.searchsorted(everyone, problem.dated)]
    odds += np.log(len(dated) / len(some[0]) * len(some[1]) / len(others))
    weights = 1 / np.maximum(expit(odds), 1e-6)
    weights = np.minimum(weights, _HEAVIEST * np.median(weights))
    sign = _sign(own, is_dated, structure) if differ else "they lie together in the network"
    separation = _separation(of_all[np.searchsorted(everyone, rows)], is_dated)
    drift = _drift(own, is_dated, separation, promised, sure)
    return Bias(sign, weights / weights.mean(), drift, separation, sure)


def _difference(scores: Floats, is_dated: Mask) -> tuple[Floats, float]:
    """Fisher's discriminant with a ridge; and the chance of such a gap in it or any one feature, if large."""
    gap = scores[is_dated].mean(axis=0) - scores[~is_dated].mean(axis=0)
    covariance, noise = np.cov(scores.T), 1 / is_dated.sum() + 1 / (~is_dated).sum()
    sizes, axes = np.linalg.eigh(covariance)
    direction, shares = axes @ (gap @ axes / (sizes + _RIDGE)), np.maximum(sizes, 1e-9) / (sizes + _RIDGE)
    scale = shares @ shares / shares.sum()  # Satterthwaite's approximation to a weighted sum of squares
    jointly = chdtrc(shares.sum() / scale, gap @ direction / noise / scale)
    singly = 2 * len(gap) * ndtr(-np.max(np.abs(gap) / np.sqrt((covariance.diagonal() + _RIDGE) * noise)))
    large = gap @ direction - noise * shares.sum() > _LEAST_DISTANCE**2
    return direction, float(min(jointly, singly)) if large else 1.0


def _company(
    problem: DatingProblem, structure: Structure, dated: Ints, others: Ints, rng: np.random.Generator
) -> tuple[Floats, float]:
    """The dated share of the items that each meets at its nodes; and in deviations, how many too many the
    dated meet."""
    rows = np.r_[dated, others]
    meets = (
        indicator(structure.ends, structure.skeleton.n_nodes)
        if problem.dates.on_edges
        else structure.neighbourhood
    )[rows]
    meets = sparse.csr_array(meets > 0, dtype=np.float32)
    count = meets.sum(axis=0)
    weight = ((count > 1) / np.maximum(count - 1, 1)).astype(np.float32)
    marks = np.zeros((len(rows), _SHUFFLES + 1), np.float32)
    marks[: len(dated), 0] = 1
    for column in marks.T[1:]:
        column[rng.choice(len(rows), len(dated), replace=False)] = 1
    met = meets @ (weight[:, None] * (meets.T @ marks)) - (meets @ weight)[:, None] * marks
    met /= np.maximum(meets @ (count > 1), 1)[:, None]
    found, *by_chance = np.einsum("ij,ij->j", met, marks).tolist()
    usual, company = np.mean(by_chance), np.zeros(problem.size)
    company[rows] = met[:, 0]
    excess = (found - usual) / max(np.std(by_chance, ddof=1), 0.5)
    return company, float(excess * (found > _LEAST_COMPANY * usual))


def _log_odds(clues: Floats, is_dated: Mask, asked: Floats) -> Floats:
    """Logistic regression, with a standard normal prior on the slopes.

    Five dates come here already, and scikit-learn's would cost them a second to import.
    """
    centre, sign = clues.mean(axis=0), np.where(is_dated, 1, -1)

    def cost(weights: Floats) -> float:
        return (
            weights[1:] @ weights[1:] / 2
            - log_expit(sign * (weights[0] + (clues - centre) @ weights[1:])).sum()
        )

    weights = minimize(cost, np.zeros(clues.shape[1] + 1)).x
    return weights[0] + (asked - centre) @ weights[1:]


def _sign(scores: Floats, is_dated: Mask, structure: Structure) -> str:
    gap = scores[is_dated].mean(axis=0) - scores[~is_dated].mean(axis=0)
    degree, model = gap[structure.DEGREE], gap[structure.MODEL]
    if max(abs(degree), abs(model)) < 0.6 * np.abs(gap).max():
        return "their surroundings in the network differ from the others'"
    if abs(degree) > 0.9 * abs(model):
        return f"they are {'better' if degree > 0 else 'less'} connected than the others"
    return f"they look {'younger' if model > 0 else 'older'} than the others"


def _separation(values: Floats, is_dated: Mask) -> float:
    ranks = mid_ranks(values) / len(values)
    return float(2 * (ranks[is_dated].mean() - ranks[~is_dated].mean()))


def _drift(scores: Floats, is_dated: Mask, separation: float, promised: float, sure: bool) -> Floats:
    """Where the dated can always be told from the others, they may as well fill a stretch of time alone.

    The cube of the separation stands for the chance of that; it is a first guess, which
    `benchmarks/unfair_dates.py` measures.
    """
    only_hubs = _separation(scores[:, Structure.DEGREE], is_dated) > separation - 0.02
    drift = (_DRIFT_OF_HUBS if only_hubs or not sure else _DRIFT) * max(separation, 0) ** 3
    later = scores[is_dated, Structure.MODEL].mean() - scores[~is_dated, Structure.MODEL].mean()
    tells = promised >= _TELLING and abs(later) > _CLEAR_GAP
    return drift * np.array([later > 0, later < 0] if tells else [1, 1], float)
