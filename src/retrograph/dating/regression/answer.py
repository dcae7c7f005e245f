"""Each item's share of the history before the dates bound it: as the model has it, or as they teach."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from retrograph.core.estimate import KEPT_WHEN_DOUBTED
from retrograph.core.graph import Floats
from retrograph.core.groups import cut
from retrograph.core.run import Run
from retrograph.dating.checks import refutes
from retrograph.dating.normal import Shares
from retrograph.dating.regression.fairness import can_tell, find_bias
from retrograph.dating.regression.learning import learn
from retrograph.dating.regression.problem import DatingProblem
from retrograph.dating.regression.structure import describe
from retrograph.dating.regression.validation import FOLDS, HeldOut, can_validate
from retrograph.dating.report import FEWEST_TO_MEASURE, Report, Standing, Validation
from retrograph.dating.tips.fitting import Clock

_BY_CHANCE = 0.05
"""Of many networks, this share may look unfairly dated before that is reported. The usual level."""
_MOST_NETWORKS = 200
"""That learn from too few dates to measure an accuracy: those with the most. A limit on time."""


class Prediction(NamedTuple):
    shares: Shares
    of_edges: Shares
    """The model's, as far as it is believed."""
    drift: Floats | None
    report: Report
    spread: Floats | float = 1.0
    """The factor on each item's noise that held-out dates call for."""


def predict(
    problem: DatingProblem, clock: Clock | None, standing: Standing, report: Report, run: Run
) -> Prediction:
    with threadpool_limits(1):  # BLAS rounds by its count of threads, and is slower with them here
        if problem.dates.scale.any():
            return _in_each_network(problem, standing, report, run)
        return _on_one_scale(problem, clock, standing, report, run)


def _on_one_scale(
    problem: DatingProblem, clock: Clock | None, standing: Standing, report: Report, run: Run
) -> Prediction:
    (rng,), drift = run.streams(1), None
    structure = describe(problem) if problem.can_learn else None
    if structure and can_tell(problem) and (bias := find_bias(problem, structure, standing.promised, rng)):
        problem = replace(problem, stands_for=bias.stands_for)
        drift = np.outer(~problem.dates.given, bias.drift)
        report = report._replace(bias=bias.sign, surely_biased=bias.sure, separation=bias.separation)
    elif standing.believed and refutes(problem.dates, problem.model):  # biased dates can refute a right model
        problem, standing = replace(problem, trusted=False), standing._replace(believed=False)
        report = report._replace(refuted=True)
    problem = _as_believed(problem, standing)
    found = _by_the_model(problem, report)._replace(drift=drift)
    if structure is None:
        return found
    if problem.evidence.graph.groups is not None:  # the model knows shares within each network only
        problem = replace(problem, trusted=False)
    fold = rng.permutation(len(problem.dated)) % FOLDS
    shares, beats_model, attributes = learn(problem, structure, clock, fold, run)
    report, spread = report._replace(learned=True, beats_model=beats_model, attributes=attributes), 1.0
    if can_validate(problem):
        held = HeldOut(problem, fold, rng)
        spread, validation, held_out = held.calibrate(shares)
        report = report._replace(
            validation=validation, of_model=held.validate(problem.model), held_out=held_out
        )
    return found._replace(shares=shares, report=report, spread=spread)


def _as_believed(problem: DatingProblem, standing: Standing) -> DatingProblem:
    return replace(problem, kept=1.0 if standing.believed else KEPT_WHEN_DOUBTED)


def _by_the_model(problem: DatingProblem, report: Report) -> Prediction:
    return Prediction(problem.start, problem.of_edges.weakened(problem.kept), None, report)


def _in_each_network(problem: DatingProblem, standing: Standing, report: Report, run: Run) -> Prediction:
    """Each learns from its own dates. Scores are means over these, by their dates."""
    found, drift = _by_the_model(_as_believed(problem, standing), report), np.zeros((problem.size, 2))
    counts = np.bincount(problem.dates.scale[problem.dated])
    too_few = np.sort(np.r_[counts, np.zeros(_MOST_NETWORKS + 1)])[-_MOST_NETWORKS - 1]
    learning = np.flatnonzero(counts > np.clip(too_few, 1, FEWEST_TO_MEASURE - 1))
    if not len(learning):
        return found
    graph, reports, spread = problem.evidence.graph, [], np.ones(problem.size)
    held_out = np.full(problem.size, np.nan)
    batches = cut(graph, np.arange(len(graph.group_sizes)))
    for done, batch in enumerate(batches[number] for number in learning):
        if done and run.must_stop:
            run.warnings.append(
                f"The run stopped when {done:,} of {len(learning):,} networks had learned from their dates. "
                "The others only keep to theirs: allow more time (--max-time)."
            )
            break
        run.report("Dating each network", done / len(learning))
        own = _on_one_scale(problem.within(batch), None, standing, Report(), run)
        rows = batch.rows(problem.dates.on_edges)
        found.shares.mean[rows], found.shares.variance[rows] = own.shares
        drift[rows], spread[rows] = 0 if own.drift is None else own.drift, own.spread
        held_out[rows] = np.nan if own.report.held_out is None else own.report.held_out
        reports.append(own.report)

    def mean(scores: list[Validation | None]) -> Validation | None:
        tested = [i for i, own in enumerate(scores) if own]
        return (
            Validation(*np.average([scores[i] for i in tested], 0, counts[learning[tested]]).tolist())
            if tested
            else None
        )

    biased = [own for own in reports if own.bias]
    if len(biased) > _BY_CHANCE * len(reports):
        report = report._replace(
            bias=biased[0].bias,
            surely_biased=any(own.surely_biased for own in biased),
            separation=float(np.mean([own.separation for own in reports])),
        )
    report = report._replace(
        learned=True,
        refuted=report.refuted or 2 * sum(own.refuted for own in reports) > len(reports),
        beats_model=2 * sum(own.beats_model for own in reports) > len(reports),
        validation=mean([own.validation for own in reports]),
        of_model=mean([own.of_model for own in reports]),
        held_out=held_out,
    )
    return found._replace(drift=drift if biased else None, report=report, spread=spread)
