"""Learn each item's share of the history from the dated ones.

Experts predict how far each lies from its prior share: a Gaussian process, extremely randomised trees, the
model's own order, and where there are arcs or branch lengths, pinned springs or a molecular clock.
They are weighted by their errors out of fold, and those errors set the spreads.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from retrograph.core.graph import Floats
from retrograph.core.run import Run
from retrograph.dating.normal import Shares
from retrograph.dating.regression.extra_trees import predict_by_trees, predict_errors
from retrograph.dating.regression.gaussian_process import predict_by_process
from retrograph.dating.regression.pinned import predict_by_evidence
from retrograph.dating.regression.problem import DatingProblem
from retrograph.dating.regression.structure import Structure
from retrograph.dating.regression.validation import HeldOut
from retrograph.dating.tips.molecular_clock import MolecularClock

_USUAL_WEIGHTS, _USUAL_WITH_A_PRIOR = np.array([0.7, 0.2, 0.1, 0.1]), 0.3
_WEIGHTS_HELD = 20.0
"""The usual weights count for as much as so many dates. All three were set with the real networks of
docs/known-dates.md in view, and matter only while dates are few."""
_LEAST_ERROR = 0.25
"""Every item is expected to err by this share of the mean error more, so that none is certain by luck.
A round number: on eight real networks, 0 or 0.5 moves the mean coverage by under 0.004."""
_CLEARLY = 3.0
"""In standard errors; the usual three."""


class Learned(NamedTuple):
    shares: Shares
    """Of a dated item, from the folds other than its own."""
    beats_model: bool
    """Whether they are clearly nearer to the held-out dates than the model's own answer is."""


def learn(
    problem: DatingProblem, structure: Structure, clock: MolecularClock | None, held: HeldOut, run: Run
) -> Learned:
    dated, prior, share, fold = problem.dated, problem.prior, problem.share, held.fold
    unit = np.sqrt(prior.variance + prior.mean * (1 - prior.mean) / (len(dated) + 2))
    target = (share - prior.mean[dated]) / unit[dated]
    run.report("Learning from the known dates", 0.1)
    by_process = predict_by_process(problem, structure, target, fold, run)
    run.report("Learning from the known dates", 0.5)
    by_trees = predict_by_trees(structure, dated, share, target, fold, run)
    others = [problem.model.mean, *predict_by_evidence(problem, clock, fold, run)]
    experts = np.column_stack([by_process, by_trees, *((own - prior.mean) / unit for own in others)])
    usual = _USUAL_WEIGHTS[: experts.shape[1]] * (_USUAL_WITH_A_PRIOR if problem.trusted else 1)
    shift = experts @ _weights(experts[dated], target, usual)
    mean = _squeezed(prior.mean + unit * shift, np.minimum(prior.mean, 1 - prior.mean) / 4)

    shape = unit**2 if problem.trusted else mean * (1 - mean)
    ties = np.clip(problem.shares_at(problem.dates.low[dated], problem.dates.high[dated]), 0, 1)
    among_ties = np.minimum(np.ptp(ties, axis=0) ** 2 / 12, prior.variance[dated])
    errors = np.sqrt(((share - mean[dated]) ** 2 + among_ties) / shape[dated])
    expected = (
        predict_errors(structure, dated, share, fold, mean, errors, run) + _LEAST_ERROR * errors.mean() + 1e-6
    )
    variance = shape * expected**2 * np.mean((errors / expected[dated]) ** 2)
    gain = (share - problem.model.mean[dated]) ** 2 - (share - mean[dated]) ** 2
    return Learned(Shares(mean, variance), bool(gain.mean() * np.sqrt(len(gain)) > _CLEARLY * gain.std()))


def _weights(experts: Floats, target: Floats, usual: Floats) -> Floats:
    """Least squares without negative weights, with a normal prior around the usual ones."""
    hold = np.sqrt(_WEIGHTS_HELD * np.mean((target - experts @ usual) ** 2)) + 1e-9
    return nnls(np.vstack([experts, hold * np.eye(len(usual))]), np.r_[target, hold * usual])[0]


def _squeezed(share: Floats, margin: Floats) -> Floats:
    """Bend shares within `margin` of 0 or 1, and beyond, back inside, and keep their order."""
    near = np.minimum(share, 1 - share)
    near = np.where(near < margin, margin**2 / np.maximum(2 * margin - near, margin), near)
    return np.where(share < 0.5, near, 1 - near)
