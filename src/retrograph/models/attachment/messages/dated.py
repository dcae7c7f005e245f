"""How messages keep to the order of dates.

A dated edge or node has a place among the dated ones, or a range of places. So it came at a time before which
about that many of the others did, and the beliefs without the dates say how many to expect at each time. That
is a factor on its time. The draws are then nearly in order, and are made to keep to it.
"""

import numpy as np

from retrograph.core.components import Component
from retrograph.core.graph import Floats, Ints, first_of_edges
from retrograph.core.spanning import ranks_of
from retrograph.evidence.dated_order import bounded, connected_history, possible_roots

_LOGISTIC = np.sqrt(3) / np.pi
"""The scale of a logistic law of deviation 1, which stands for the law of a count."""
_LEAST_SCALE, _LEAST_FACTOR = 0.08, 1e-12
_MANY = 1000
"""With more dated ones, keeping to them shifts their spacing by a deviation or more, so it is done twice."""


class Dated:
    """The dated edges of a part, or else its dated nodes."""

    def __init__(self, part: Component) -> None:
        bounds = part.node_bounds if part.edge_bounds is None else part.edge_bounds
        assert bounds is not None
        self.on_edges, self.items = part.edge_bounds is not None, bounded(bounds)
        self._part, (low, high) = part, bounds[self.items].T
        self._fewest = np.searchsorted(np.sort(high), low)
        self._most = np.searchsorted(np.sort(low), high, "right") - 1
        self._roots = np.flatnonzero(possible_roots(part)) if part.root < 0 else np.array([part.root])

    def factors(self, beliefs: Floats) -> Floats:
        """From each item's row of undated beliefs: the chance of its place, on average over each bin."""
        beliefs, beyond = beliefs.astype(float), 2 * len(beliefs) + 100
        fewest = np.where(self._fewest > 0, self._fewest - 0.5, -beyond)[:, None]
        most = np.where(self._most < len(beliefs) - 1, self._most + 0.5, beyond)[:, None]
        there = np.cumsum(beliefs, axis=1) - beliefs / 2
        count, gain, variance = (own.sum(axis=0) - own for own in (there, beliefs, there * (1 - there)))
        scale, gain = np.maximum(_LOGISTIC * np.sqrt(np.abs(variance)), _LEAST_SCALE), np.maximum(gain, 1e-3)

        def below(limit: Floats) -> Floats:
            early, late = (np.logaddexp(0, (limit - count + side * gain / 2) / scale) for side in (1, -1))
            return (early - late) * scale / gain

        return np.fmax(below(most) - below(fewest), _LEAST_FACTOR)

    def keep_to(self, ranks: Ints, undated: Ints) -> Ints:
        """A history like `ranks` that keeps to the dates, given another that was drawn without them.

        The factors miss that all the dated ones may be early or late together. So those are first spaced
        among the other edges as they are in the `undated` history.
        """
        part, taken = self._part, np.zeros(len(ranks), bool)
        arrivals = first_of_edges(part.ends, ranks.astype(float), part.n_nodes)
        root = int(self._roots[arrivals[self._roots].argmin()])
        taken[self._ranks(undated)] = True
        wanted = np.r_[np.flatnonzero(taken), np.flatnonzero(~taken)]
        for _ in range(1 + (len(self.items) > _MANY)):
            times, ranks = self._spaced(ranks, wanted), np.empty_like(ranks)
            ranks[connected_history(part, root, times.astype(float))] = np.arange(len(ranks))
        return ranks

    def _spaced(self, ranks: Ints, wanted: Ints) -> Ints:
        """The dated ones take the first of the `wanted` ranks in their turn, and the others the rest."""
        own, keys = self._ranks(ranks), len(self.items) + np.arange(float(len(ranks)))
        place = ranks_of(own)
        keys[own] = np.clip(place, self._fewest, self._most) + place / (len(own) + 1)
        return wanted[ranks_of(keys)][ranks]

    def _ranks(self, ranks: Ints) -> Ints:
        part = self._part
        times = ranks if self.on_edges else first_of_edges(part.ends, ranks.astype(float), part.n_nodes)
        return times[self.items].astype(np.int32)
