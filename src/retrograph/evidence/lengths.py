"""What a phylogeny's branch lengths measure: mutations, times, or nothing; and how they scatter."""

from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc

from retrograph.core.components import Component, adjacency, component_labels
from retrograph.core.findings import NOTE, Finding, Kind
from retrograph.core.graph import Floats, Mask
from retrograph.core.spanning import span

_ZERO, _ONE_MUTATION = 0.01, 0.1
"""No mutation is written as some length under this share of the mean. This quantile of the rest is one."""
_ABOUT_ONE, _ZEROS_A_ONE = 0.2, 0.2
"""Counts crowd so near to one mutation, where times lie evenly, and have zeros too. Round numbers."""
_LEAST_ROUNDING, _MOST_ROUNDING = 1e-6, 1e-2
"""Bounds on how far rounding moves a tip, as shares of the tree's height."""
_BY_CHANCE = 1e-4
_USUAL_RELAXATION, _USUAL_ROUNDING = 0.25, 0.1
"""Round numbers: a branch's rate varies by a quarter, and a dated node errs by a tenth of a mutation.
Known dates refit both."""

_UNINFORMATIVE = Kind(
    NOTE, "The branch lengths are all equal or missing, so they say nothing and were left unused."
)
_NONE_POSITIVE = Kind(
    NOTE, "The branch lengths are negative or zero, and were left unused: check the program that wrote them."
)
_TIMES = Kind(NOTE, "The branch lengths were taken as times, since {sign}: the order is the tree's own.")
_DIVERGENCE = Kind(
    NOTE, "The branch lengths were taken as noisy measures of delays; --ignore-lengths leaves them unused."
)
_NEGATIVE = Kind(NOTE, "Negative branch lengths were taken as zero: {count:,} of {total:,}.")
_MISSING = Kind(NOTE, "Missing branch lengths were taken as unknown: {count:,} of {total:,}.")


class LengthLaw(NamedTuple):
    """How a branch's length scatters about its mean m: it counts mutations, at a rate of the branch's own."""

    mutation: float
    """The length of one."""
    relaxation: float
    """The variance of a branch's own rate, which is Gamma distributed, relative to the common one."""
    rounding: float
    """A variance that each dated node adds, as errors of its date or its sequence do."""

    @classmethod
    def usual(cls, mutation: float) -> "LengthLaw":
        return cls(mutation, _USUAL_RELAXATION**2, (_USUAL_ROUNDING * mutation) ** 2)

    def variance(self, m: Floats) -> Floats:
        return self.mutation * m + self.relaxation * m**2 + 1e-18

    def mean_given(self, lengths: Floats, shape: Floats, rate: float) -> tuple[Floats, Floats]:
        """The posterior of m under a Gamma prior: the shape and mean of a Gamma that matches at the mode.

        With n mutations, d = m / mutation and a = 1 / relaxation, the density of log d is proportional to
        d^(shape + n) exp(-β d) (a + d)^-(a + n), whose mode solves a quadratic.
        """
        n, a, beta = lengths / self.mutation, 1 / self.relaxation, rate * self.mutation
        b = beta * a + a - shape
        mode = 2 * a * (shape + n) / (b + np.sqrt(b * b + 4 * beta * a * (shape + n)))
        return beta * mode + (a + n) * a * mode / (a + mode) ** 2, mode * self.mutation


class Lengths(NamedTuple):
    kind: str
    """One of "divergence", "times" and "uninformative"."""
    values: Floats
    """By edge, over their mean. None is negative, and missing ones are NaN."""
    findings: tuple[Finding, ...]
    clade: Floats
    """By edge: how many nodes descend from it, as tips of a binary tree would count. 1 without a root."""
    law: LengthLaw = LengthLaw.usual(1e-3)
    tolerance: float = 0.0
    """Tips that are closer in time than this are in no known order."""
    counted: bool = False
    """Whether they show single mutations, and so scatter no less than counts do."""

    @classmethod
    def of(cls, tree: Component) -> "Lengths":
        assert tree.lengths is not None
        known, clade = np.isfinite(tree.lengths), np.ones(tree.n_edges)
        written = np.where(known, tree.lengths, np.nan)
        values = np.maximum(written, 0)
        if not known.any() or np.ptp(values[known]) <= 1e-9 * values[known].max():
            why = _NONE_POSITIVE if (written < 0).any() else _UNINFORMATIVE
            return cls("uninformative", values, (why(),), clade)
        values /= values[known].max()  # first, against overflow
        values /= values[known].mean()
        notes, sign = _repairs(written), None
        if (depths := _Depths.of(tree, written)) is not None:
            clade, sign = depths.clade.astype(float), depths.sign_of_times()
        if depths is not None and sign is not None:
            tolerance = 3 * depths.rounding * float(values[known].max() / written[known].max())
            return cls("times", values, (_TIMES(sign=sign), *notes), clade, tolerance=tolerance)
        mutation = float(np.quantile(values[values > _ZERO], _ONE_MUTATION))
        law, counted = LengthLaw.usual(mutation), _are_counts(values[known], mutation)
        return cls("divergence", values, (_DIVERGENCE(), *notes), clade, law, counted=counted)


def _are_counts(values: Floats, mutation: float) -> bool:
    """The one length that was taken for a mutation is no evidence. Mere round numbers have no zeros."""
    some = values[values > _ZERO] / mutation
    ones = int(np.sum(np.abs(some - 1) < _ABOUT_ONE))
    crowded = ones > 1 and bdtrc(ones - 2, len(some) - 1, 2 * _ABOUT_ONE * _ONE_MUTATION) < _BY_CHANCE
    return bool(crowded and len(values) - len(some) >= _ZEROS_A_ONE * ones)


def _repairs(written: Floats) -> list[Finding]:
    counts = ((_NEGATIVE, (written < 0).sum()), (_MISSING, np.isnan(written).sum()))
    return [kind(count=int(count), total=len(written)) for kind, count in counts if count]


class _Depths(NamedTuple):
    """Of each edge's lower end, in a tree or forest whose roots are known."""

    depth: Floats
    length: Floats
    clade: Floats
    rounding: float
    """How far the decimals of the lengths may have moved a depth."""

    @classmethod
    def of(cls, tree: Component, written: Floats) -> "_Depths | None":
        roots = np.array([tree.root])
        if tree.arcs == "ordered":
            roots = np.flatnonzero(np.bincount(tree.ends[:, 1], minlength=tree.n_nodes) == 0)
        labels = component_labels(tree.ends, tree.n_nodes)
        if not len(roots) == labels.max() + 1 == tree.n_nodes - tree.n_edges or roots[0] < 0:
            return None
        forest = span(adjacency(tree.ends, tree.n_nodes), roots)
        depth = forest.sum_from_source(np.where(forest.edge >= 0, written[forest.edge], 0))
        below = np.argsort(forest.edge)[len(roots) :]
        height = np.nanmax(np.abs(depth))
        rounding = _last_decimal(written[~np.isnan(written)]) * np.sqrt(forest.depth.max())
        rounding = np.clip(rounding, _LEAST_ROUNDING * height, _MOST_ROUNDING * height)
        return cls(depth[below], written, (forest.size[below] + 1) / 2, float(rounding))

    def sign_of_times(self) -> str | None:
        """Samples share their dates, while forks fall in between. Counts of mutations tie both alike."""
        tips, dated = self.clade == 1, ~np.isnan(self.depth)
        if tips.sum() > 2 and dated.all() and np.ptp(self.depth[tips]) <= 2 * self.rounding:
            return "all tips are equally far from the root"
        apart = dated & (self.length > self.rounding)
        tips, forks = tips & apart, ~tips & apart
        if not tips.any() or len(np.unique(self.length[forks])) <= forks.sum() / 2:
            return None
        shared = int((self._tips_near(tips, tips) > 1).sum())
        chance = min(2 * ((self._tips_near(forks, tips) > 0).sum() + 1) / (forks.sum() + 2), 1)
        if shared > 0.3 * tips.sum() and bdtrc(shared - 1, int(tips.sum()), chance) < _BY_CHANCE:
            return "many tips share a distance from the root, as samples of one date do, and forks do not"
        return None

    def _tips_near(self, some: Mask, tips: Mask) -> np.ndarray:
        ascending, depth = np.sort(self.depth[tips]), self.depth[some]
        low, high = (np.searchsorted(ascending, depth + side * self.rounding) for side in (-1, 1))
        return high - low


def _last_decimal(lengths: Floats) -> float:
    """The step to which most lengths were rounded, or 0. Whole numbers are taken as exact."""
    lengths = lengths[(lengths > 0) & (lengths < 1e9)]
    for digits in range(9):
        scaled = lengths * 10**digits
        if np.sum(np.abs(scaled - np.round(scaled)) < 1e-6) >= 0.75 * len(lengths):
            return 10.0**-digits if digits else 0.0
    return 0.0
