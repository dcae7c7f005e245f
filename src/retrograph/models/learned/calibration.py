"""How far to believe the scores, as fitted on networks that the weights had not seen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import least_squares
from scipy.special import ndtri

from retrograph.core.graph import Floats, sums
from retrograph.models.learned.feature_graph import FeatureGraph
from retrograph.models.learned.parameters import Calibration
from retrograph.models.learned.positions import NOISE, traits
from retrograph.sampling.expectation import expected_accuracy
from retrograph.scoring import mid_ranks, pair_accuracy

_PRIOR_NETWORKS = 10
"""The earlier calibration counts as so many networks, so that a few do not make the model sure of itself."""
_PRIOR_ERROR = 0.02
"""Moving one of the gain's terms by 1 costs as much as missing one network's accuracy by this."""
_LOG_GAINS = np.linspace(-4, 5, 19)


@dataclass(frozen=True, eq=False)
class Trial:
    """A dated network, scored by weights that were fitted without it."""

    network: FeatureGraph
    traits: Floats
    accuracy: float
    promise: PchipInterpolator
    """The accuracy that its draws would promise, by the logarithm of the gain."""
    shared: float
    """The share of the variance of an edge's error that it has in common with the others at one end."""

    @classmethod
    def of(cls, network: FeatureGraph, score: Floats, times: Floats, rng: np.random.Generator) -> "Trial":
        dated = ~np.isnan(times)
        some = np.quantile(score, (np.arange(100) + 0.5) / 100, method="inverted_cdf")
        noise = NOISE * rng.standard_normal((8, len(some)))
        noise = np.r_[noise, -noise]
        promise = [expected_accuracy(some, some * np.exp(gain) + noise) for gain in _LOG_GAINS]
        accuracy = pair_accuracy(score[dated], times[dated])
        shared = _shared(network, dated, score[dated], times[dated], rng)
        return cls(network, traits(network)[0], accuracy, PchipInterpolator(_LOG_GAINS, promise), shared)


def calibrate(trials: Sequence[Trial], importance: Floats, prior: Calibration) -> Calibration:
    """Fit the gain to the accuracies, which sets the intervals too; and the noise that edges share."""
    importance = importance / importance.mean()

    def misses(gain: Floats) -> Floats:
        errors = [
            one.promise(np.clip(one.traits @ gain, *_LOG_GAINS[[0, -1]])) - one.accuracy for one in trials
        ]
        return np.r_[np.sqrt(importance) * errors, _PRIOR_ERROR * (gain - prior.gain)]

    gain = tuple(least_squares(misses, np.array(prior.gain)).x.round(4).tolist())
    shared = [*(one.shared for one in trials), 1 - prior.independence]
    weights = [*importance * [not one.network.ordered for one in trials], _PRIOR_NETWORKS]
    return Calibration(gain, independence=round(1 - float(np.average(shared, weights=weights)), 3))


def _shared(
    network: FeatureGraph, dated: np.ndarray, score: Floats, times: Floats, rng: np.random.Generator
) -> float:
    """The correlation of two errors at one node, with each node counting the same."""
    truth = ndtri((mid_ranks(mid_ranks(times) + rng.random(len(times)) / 2) + 0.5) / len(times))
    centred = score - score.mean()
    error = truth - centred * max(centred @ truth, 0) / max(centred @ centred, 1e-12)
    ends, twice = network.ends[dated].ravel(), np.repeat(error, 2)
    count = np.bincount(ends)
    products = (sums(ends, twice) ** 2 - sums(ends, twice**2))[count > 1] / (count * (count - 1.0))[count > 1]
    return float(np.clip(products.mean() / max(error.var(), 1e-12), 0, 0.5)) if len(products) else 0.0
