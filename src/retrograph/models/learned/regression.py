"""Fit the weights: a ridge regression of each edge's share of the history on its features."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from retrograph.core.graph import Floats
from retrograph.models.learned.feature_graph import FeatureGraph
from retrograph.models.learned.features import GROUPS, Weights
from retrograph.scoring import mid_ranks

_MOST_EDGES = 30_000
"""Of one network. Networks differ by far more than samples of this size do."""
_LEAST_PRESENCE = 0.03


@dataclass(frozen=True, eq=False)
class Moments:
    """All that the regression needs of one dated network. Features are centred within it."""

    names: list[str]
    groups: list[int]
    regimes: dict[str, float]
    covariance: Floats
    with_time: Floats

    @classmethod
    def of(cls, network: FeatureGraph, times: Floats, rng: np.random.Generator) -> "Moments":
        """Edges whose time is NaN shape the features, and are not learned from."""
        rows = np.flatnonzero(~np.isnan(times))
        rows = rng.choice(rows, _MOST_EDGES, replace=False) if len(rows) > _MOST_EDGES else rows
        names, groups, columns = [], [], []
        for number, group in enumerate(GROUPS):
            for name, values in group.features(network):
                names.append(name)
                groups.append(number)
                columns.append(
                    network.pooled(values[network.skeleton.link] if group.of_shape else values)[rows]
                )
        features = np.array(columns)
        features -= features.mean(axis=1, keepdims=True)
        share = (mid_ranks(times[rows]) + 0.5) / len(rows) - 0.5
        regimes = {name: own.item() for name, own in network.regimes().items()}
        return cls(names, groups, regimes, features @ features.T / len(rows), features @ share / len(rows))

    def error(self, weights: Weights) -> float:
        """The mean squared error of these weights, less that of none."""
        own = np.zeros(len(self.names))
        for regime, share in self.regimes.items():
            own += share * np.array([weights.get(regime, {}).get(name, 0.0) for name in self.names])
        return float(own @ self.covariance @ own - 2 * own @ self.with_time)


class Regression:
    """The normal equations of some networks, each with its importance."""

    def __init__(self, networks: Sequence[Moments], importance: Floats) -> None:
        group = {name: GROUPS[g] for one in networks for name, g in zip(one.names, one.groups, strict=True)}
        names, regimes = sorted(group), list(networks[0].regimes)
        size, place = len(names), {name: i for i, name in enumerate(names)}
        covariance, with_time = np.zeros((len(networks), size, size)), np.zeros((len(networks), size))
        present = np.zeros((len(networks), size))
        for i, one in enumerate(networks):
            own = [place[name] for name in one.names]
            covariance[i][np.ix_(own, own)] = one.covariance
            with_time[i, own] = one.with_time
            present[i, own] = 1
        shares = np.array([[one.regimes[regime] for regime in regimes] for one in networks])
        weighted = shares * (importance / importance.sum())[:, None]
        used = np.array([regime == "all" or group[name].of_shape for regime in regimes for name in names])
        matrix = np.tensordot(weighted[:, :, None] * shares[:, None], covariance, (0, 0)).transpose(
            0, 2, 1, 3
        )
        self._keys = [key for key, use in zip(product(regimes, names), used, strict=True) if use]
        self._matrix = matrix.reshape(len(used), -1)[np.ix_(used, used)]
        self._target = (weighted.T @ with_time).ravel()[used]
        # Evidence that few networks have is penalised as if those were all, up to a limit.
        presence = np.maximum(weighted.T @ present, _LEAST_PRESENCE)
        self._penalty = (presence * [group[name].penalty for name in names]).ravel()[used]

    def solve(self, prior: Weights, tightness: float = 1.0) -> Weights:
        """The weights, drawn towards `prior`, which also stands wherever these networks say nothing."""
        penalty = tightness * self._penalty
        centre = np.array([prior.get(regime, {}).get(name, 0.0) for regime, name in self._keys])
        solution = np.linalg.solve(self._matrix + np.diag(penalty), self._target + penalty * centre)
        weights = {regime: dict(own) for regime, own in prior.items()}
        for (regime, name), value in zip(self._keys, solution, strict=True):
            weights.setdefault(regime, {})[name] = round(float(value), 8)
        return weights
