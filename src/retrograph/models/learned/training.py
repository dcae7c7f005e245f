"""Fit the weights and the calibration to dated networks, with whole families held out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from retrograph.core.components import Component
from retrograph.core.graph import Floats
from retrograph.core.run import Run
from retrograph.models.learned.calibration import Trial, calibrate
from retrograph.models.learned.feature_graph import FeatureGraph, Further
from retrograph.models.learned.features import Weights, scores
from retrograph.models.learned.parameters import Experience, Parameters, default
from retrograph.models.learned.positions import in_order
from retrograph.models.learned.regression import Moments, Regression

_MOST_FOLDS = 10
_TIGHTNESSES = (10.0, 1.0, 0.1, 0.01)
"""How firmly a user's model may hold to the default: from hardly moving to almost free."""


class TrainingCase(NamedTuple):
    """A network with the times of its edges, NaN where they are unknown."""

    whole: Component
    times: Floats
    fold: int
    importance: float = 1.0
    teaches: bool = True
    """Whether it counts for the weights."""
    tests: bool = True
    """Whether it counts for the calibration."""
    further: Further | None = None


@dataclass(frozen=True, eq=False)
class Training:
    prior: Parameters
    weights: Weights
    weights_without: dict[int, Weights]
    """By the fold that was held out."""
    tested: list[TrainingCase]
    trials: list[Trial]
    """Of the cases tested, each by the weights that had not seen its fold."""

    def parameters(self, without: int | None = None) -> Parameters:
        """Of all the cases, or of those outside one fold."""
        kept = [i for i, case in enumerate(self.tested) if case.fold != without]
        importance = np.array([self.tested[i].importance for i in kept])
        calibration = calibrate([self.trials[i] for i in kept], importance, self.prior.calibration)
        return Parameters(self.weights if without is None else self.weights_without[without], calibration)


def fit(
    cases: Sequence[TrainingCase], prior: Parameters, run: Run, tightnesses: Sequence[float] = (1.0,)
) -> Training:
    """Of the `tightnesses` with which the weights may hold to the prior's, the best out of fold is taken."""
    taught = [case for case in cases if case.teaches]
    moments = each(
        run, "Measuring features", _moments, list(zip(taught, run.streams(len(taught)), strict=True))
    )
    fold, importance = np.array([one.fold for one in taught]), np.array([one.importance for one in taught])
    candidates: dict[float, dict[int, Weights]] = {tightness: {} for tightness in tightnesses}
    for held in sorted({case.fold for case in cases}):
        kept = np.flatnonzero(fold != held)
        regression = Regression([moments[i] for i in kept], importance[kept])
        for tightness, without in candidates.items():
            without[held] = regression.solve(prior.weights, tightness)

    def error(tightness: float) -> float:
        return importance @ [
            one.error(candidates[tightness][k]) for one, k in zip(moments, fold, strict=True)
        ]

    best = min(tightnesses, key=error)
    without, tested = candidates[best], [case for case in cases if case.tests]
    tasks = [(one, without[one.fold], rng) for one, rng in zip(tested, run.streams(len(tested)), strict=True)]
    trials = each(run, "Cross-validating", _trial, tasks)
    return Training(
        prior, Regression(moments, importance).solve(prior.weights, best), without, tested, trials
    )


def refine(
    dated: Sequence[tuple[Component, Floats]], run: Run, further: Further | None = None
) -> tuple[Parameters, list[float]]:
    """The default, moved towards a user's own networks, and its accuracy on each when that was held out."""
    rng = run.streams(1)[0]
    if len(dated) == 1:
        cases = _halves(*dated[0], rng)
    else:
        folds = rng.permutation(len(dated)) % _MOST_FOLDS
        cases = [
            TrainingCase(whole, times, int(fold)) for (whole, times), fold in zip(dated, folds, strict=True)
        ]
    training = fit([case._replace(further=further) for case in cases], default(), run, _TIGHTNESSES)
    run.report("Calibrating")
    accuracies = [trial.accuracy for trial in training.trials]
    networks = [trial.network for trial in training.trials]
    degrees = [float(network.skeleton.degree.mean()) for network in networks]
    evidence = tuple(sorted({network.evidence[0] for network in networks}))
    mean = float(np.mean(accuracies))
    experience = Experience(len(dated), mean, min(degrees), max(degrees), evidence)
    return replace(training.parameters(), experience=experience), accuracies if len(dated) > 1 else [mean]


def _halves(whole: Component, times: Floats, rng: np.random.Generator) -> list[TrainingCase]:
    """One network twice, with the times of either half of its edges. Both halves span the whole history."""
    place = np.argsort(np.lexsort((rng.random(len(times)), times)))
    first, last = (np.nanmin(times), np.nanmax(times))
    lone = ((times == first) & (np.sum(times == first) == 1)) | (
        (times == last) & (np.sum(times == last) == 1)
    )
    return [TrainingCase(whole, np.where((place % 2 == fold) | lone, times, np.nan), fold) for fold in (0, 1)]


def each(run: Run, doing: str, function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    """Apply a function on the run's threads or cluster, and report each item as it is done."""
    done: dict[int, Any] = {}
    run.report(doing, 0.0)
    for index, result in run.completed(function, items):
        done[index] = result
        run.report(f"{doing}: {len(done):,} of {len(items):,}", len(done) / len(items))
    return [done[index] for index in range(len(items))]


def _moments(task: tuple[TrainingCase, np.random.Generator]) -> Moments:
    case, rng = task
    return Moments.of(FeatureGraph.of(case.whole, case.further), case.times, rng)


def _trial(task: tuple[TrainingCase, Weights, np.random.Generator]) -> Trial:
    case, weights, rng = task
    network = FeatureGraph.of(case.whole, case.further)
    return Trial.of(network, in_order(network, scores(network, weights)), case.times, rng)
