"""The bins of time and the mean field in them, which all nodes share.

Time runs so that the network gains edges at the rate Z. Each bin is meant to hold a share of the edges, and
lasts as long as that takes. The ranks come from what the bins do hold, so a bin's length is no assumption.

The constants were chosen by the distance from MCMC on 15 simulated graphs of 3,000 edges, with γ from -2 to
1.25, and by how many of 40 graphs with cycles and γ < 0 settled.
"""

import numpy as np

from retrograph.core.graph import Floats, Ints
from retrograph.core.lanes import LANES
from retrograph.models.attachment.messages import visits

_POWER = 1.8
"""Bins are cut at the logarithm of the size, and by this power the finer the later."""
_LEAST_SIZE = 0.05
"""Of the network where the first bin begins. The first edge comes at about 1, but may come well before."""
_OPENING, _OPENING_SIZE = 0.5, 2.0
"""With cycles, only their weight keeps out further first edges. Those after about this size are taken for
false, though the messages need them to settle."""
_PUSH, _FEW = 0.15, 5.0
"""With cycles, all edges can drift in time together. A bin's weight resists by this power of its excess."""
_CALM, _UPDATES = 0.05, 3
"""Messages answer the field with a delay, and swing if it follows them sooner, or more often, than this."""
_UPDATES_WITH_HUB = 15


class Clock:
    """From the nodes' counts of edges, their degrees in a seed, and the kernel."""

    def __init__(self, count: Ints, seed: Ints, f: Floats) -> None:
        n_edges, self._earlier = int(count.sum()) // 2, float(seed.sum()) / 2
        least = self._earlier or _LEAST_SIZE
        cuts = (n_edges + least) * (1 + n_edges / least) ** -(np.linspace(1, 0, LANES + 1) ** _POWER)
        self._size, self._span = (cuts[1:] + cuts[:-1]) / 2, np.diff(np.log(cuts))
        self._meant = self.counts = np.diff(cuts)
        self._b = b = ((seed == 0).sum() - (not self._earlier)) / n_edges
        self._closures, self._push, self._falls = np.full(LANES, 1 - b), np.ones(LANES), f[2] < f[1]
        z = f[count + seed].sum()
        self.loopy, self.has_hub = b < 1, z > 2 * (n_edges + self._earlier) * 1.001
        self._updates = _UPDATES_WITH_HUB if self.has_hub else _UPDATES
        self.share = self._size / cuts[-1]
        self._guess(count, seed, f, (2 - b) * cuts[-1] / z, self._earlier / cuts[-1])

    def _guess(self, count: Ints, seed: Ints, f: Floats, pace: float, begun: float) -> None:
        """The first Z and `lines`, for each `kind` of node, as if it had always grown at its present pace."""
        kinds, nodes = np.unique(keys := count + (seed.astype(np.int64) << 32), return_counts=True)
        self.kind = np.searchsorted(kinds, keys)
        seed, count = np.divmod(kinds[:, None], 1 << 32)
        degree, steady = count + seed, (self.share - begun) / (1 - begun)
        power = np.clip(pace * f[degree] / degree, 0.01, 1)
        done = (self.share**power - begun**power) / (1 - begun**power)
        apart = np.maximum(count - (seed == 0) - 1, 0) * done
        then, level, higher = (
            np.interp(k, np.arange(len(f)), f)
            for k in (seed + count * done, apart + np.maximum(seed, 1), apart + np.maximum(seed, 1) + 1)
        )
        self._rate = nodes @ np.minimum(f[seed] + (f[degree] - f[seed]) * steady, then) / self._size
        lines = np.stack([level - (higher - level) * apart, higher - level], axis=1)
        self.lines = np.clip(lines, -1e38, 1e38).astype(np.float32)

    def follow(self, sums: Floats, change: float) -> None:
        """Take in what a round has added up. `change` is how far it moved the means."""
        self.counts = counts = sums[visits.EDGES]
        if self._updates and (self.has_hub or change < _CALM):
            self._updates -= 1
            self._closures += (sums[visits.CLOSURES] - self._closures * counts) / (counts + _FEW) / 2
            if not self._falls:  # there a lower Z draws closures, which lower it further
                size = np.cumsum(counts) - counts / 2 + self._earlier + 1e-9
                rate = np.interp(np.log(self._size), np.log(size), np.maximum(sums[visits.Z], 1e-9) / size)
                self._rate = np.sqrt(self._rate * rate)
        if self.loopy and not self.has_hub:
            self._push = ((self._meant + _FEW) / (counts + _FEW)) ** _PUSH

    def bins(self) -> Floats:
        """For `State.bins`."""
        duration, z, b = self._span / self._rate, self._rate * self._size, self._b
        weight, size = duration * self._push, np.cumsum(self.counts) - self.counts / 2
        if not self._earlier:
            z = z + 2 * np.exp(-z / 2)  # a closure finds at least two nodes
        opening = 0 if self._earlier else _OPENING * (1 - b) / b**2 if self.loopy else 1
        unopened = np.exp(-np.minimum(size / _OPENING_SIZE, 100) * self.loopy)
        weights = (
            weight,
            duration * (1 + self._closures),
            weight / z * self.loopy,
            weight * opening,
            unopened,
        )
        return np.array([*weights, size - np.gradient(self.counts) / 12, self.counts])  # Euler and Maclaurin

    @property
    def drift(self) -> float:
        """The most by which the log of the network's size is off what was meant, but for the first edges.

        It is 0 for the true posterior, so it shows bins that are too coarse, and a false solution.
        """
        return float(np.abs(np.log((np.cumsum(self.counts) + 100) / (np.cumsum(self._meant) + 100))).max())
