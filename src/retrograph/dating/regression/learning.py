"""Learn each item's share of the history from the dated ones.

A Gaussian process predicts how far each lies from the model's answer, with pinned springs or a molecular
clock where there are arcs or branch lengths. As dates grow many, extremely randomised trees and the model's
own order join them. All are then weighted by their errors out of fold, and those errors set the spreads.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls
from scipy.special import stdtr

from retrograph.core.graph import Floats, Ints
from retrograph.core.run import Run
from retrograph.dating.normal import Shares
from retrograph.dating.regression.gaussian_process import Process
from retrograph.dating.regression.pinned import predict_by_evidence
from retrograph.dating.regression.problem import DatingProblem
from retrograph.dating.regression.structure import Structure
from retrograph.dating.tips.fitting import Clock

_USUAL_WEIGHTS, _USUAL_WITH_A_PRIOR = np.array([0.7, 0.2, 0.1, 0.1]), 0.3
_WEIGHTS_HELD = 20.0
"""The usual weights count for as much as so many dates. All three were set with the real networks of
docs/known-dates.md in view, and matter only while dates are few."""
_PINNED = 0.3
"""The weight of springs or a clock while dates are few. A round number, the only one tried: with ten dates
it adds 0.01 of accuracy on the real directed networks."""
_LEAST_ERROR = 0.25
"""Every item is expected to err by this share of the mean error more, so that none is certain by luck.
A round number: on eight real networks, 0 or 0.5 moves the mean coverage by under 0.004."""
_CLEARLY = 0.00135
"""The chance of a lead by luck: that of the usual three standard errors."""
_LEAST_LEFT = 0.25
"""Few dates leave at least this share of the model's variance. A round number."""


class Learned(NamedTuple):
    shares: Shares
    """Of a dated item, from the folds other than its own."""
    beats_model: bool
    """Whether they are clearly nearer to the held-out dates than the model's own answer is."""
    attributes: dict[str, float | None]


def learn(problem: DatingProblem, structure: Structure, clock: Clock | None, fold: Ints, run: Run) -> Learned:
    dated, share = problem.dated, problem.share
    run.report("Learning from the known dates", 0.1)
    process = Process.fitted(problem, structure, run)
    by_process = problem.expected + problem.unit * process.predict(problem, fold, run)
    pinned = predict_by_evidence(problem, clock, fold, run)
    shares = _by_the_prior(problem, by_process + _PINNED * sum(own - by_process for own in pinned))
    if experience := problem.experience:
        run.report("Learning from the known dates", 0.5)
        held_out = _by_held_out_errors(problem, structure, fold, [by_process, *pinned], run)
        shares = Shares(*(np.array(shares) * (1 - experience) + np.array(held_out) * experience))
    gain = (share - problem.model.mean[dated]) ** 2 - (share - shares.mean[dated]) ** 2
    lead = gain.mean() * np.sqrt(len(gain) - 1) / (gain.std() + 1e-300)
    return Learned(shares, bool(stdtr(len(gain) - 1, -lead) < _CLEARLY), process.gains)


def _by_the_prior(problem: DatingProblem, guess: Floats) -> Shares:
    """The variance falls by as much as the means have moved, as it does on average under any true prior.

    A law of growth that holds is the exception. Its draws are narrowed by the dates' bounds already, and the
    move may be noise, so its variance rises by as much: else its own graphs are covered 0.83 of the time.
    """
    (before, variance), among = problem.start, problem.among
    mean = _squeezed(guess - (guess - before)[among].mean(), before)
    shape = variance * mean * (1 - mean) / (before * (1 - before))
    moved = (mean - before)[among].var() / variance[among].mean()
    left = 1 + moved if problem.trusted else max(1 - moved, _LEAST_LEFT)
    return Shares(mean, shape * left * variance[among].mean() / shape[among].mean())


def _by_held_out_errors(
    problem: DatingProblem,
    structure: Structure,
    fold: Ints,
    guesses: list[Floats],
    run: Run,
) -> Shares:
    from retrograph.dating.regression.extra_trees import predict_by_trees, predict_errors  # slow to import

    dated, prior, share, unit = problem.dated, problem.prior, problem.share, problem.unit
    target = (share - prior.mean[dated]) / unit[dated]
    by_trees = prior.mean + unit * predict_by_trees(structure, dated, share, target, fold, run)
    guesses = [guesses[0], by_trees, problem.model.mean, *guesses[1:]]
    experts = np.column_stack([(own - prior.mean) / unit for own in guesses])
    usual = _USUAL_WEIGHTS[: experts.shape[1]] * (_USUAL_WITH_A_PRIOR if problem.trusted else 1)
    mean = _squeezed(prior.mean + unit * (experts @ _weights(experts[dated], target, usual)), prior.mean)

    shape = unit**2 if problem.trusted else mean * (1 - mean)
    ties = np.clip(problem.shares_at(problem.dates.low[dated], problem.dates.high[dated]), 0, 1)
    among_ties = np.minimum(np.ptp(ties, axis=0) ** 2 / 12, prior.variance[dated])
    errors = np.sqrt(((share - mean[dated]) ** 2 + among_ties) / shape[dated])
    expected = (
        predict_errors(structure, dated, share, fold, mean, errors, run) + _LEAST_ERROR * errors.mean() + 1e-6
    )
    return Shares(mean, shape * expected**2 * np.mean((errors / expected[dated]) ** 2))


def _weights(experts: Floats, target: Floats, usual: Floats) -> Floats:
    """Least squares without negative weights, with a normal prior around the usual ones."""
    hold = np.sqrt(_WEIGHTS_HELD * np.mean((target - experts @ usual) ** 2)) + 1e-9
    return nnls(np.vstack([experts, hold * np.eye(len(usual))]), np.r_[target, hold * usual])[0]


def _squeezed(share: Floats, before: Floats) -> Floats:
    """Bend shares that are much nearer to 0 or 1 than `before`, or beyond, back inside."""
    near, margin = np.minimum(share, 1 - share), np.minimum(before, 1 - before) / 4
    near = np.where(near < margin, margin**2 / np.maximum(2 * margin - near, margin), near)
    return np.where(share < 0.5, near, 1 - near)
