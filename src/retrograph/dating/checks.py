"""What the known dates show: tips, arcs that come together, one time scale or many."""

import numpy as np
from scipy.special import fdtri

from retrograph.core.graph import Graph, Mask, group_max, group_min
from retrograph.dating.normal import Shares
from retrograph.dating.report import FEWEST_TO_MEASURE
from retrograph.evidence.dates import Dates
from retrograph.evidence.evidence import Evidence
from retrograph.evidence.forest import RootedForest
from retrograph.scoring import correlation, mid_ranks

# These limits are round numbers, and none was tuned.
_FEW, _FEW_IN_A_PHYLOGENY = 0.1, 0.2
"""Up to this share of the dates may be inner nodes', where a fair sample would have twice as many."""
_REFUTED = 3.0
"""By how many standard errors the dates must agree less with the model than it expects."""
_TOGETHER = 0.05
"""How far apart, as a share of all the dates, those of one node's arcs may typically lie."""
_MOST_BETWEEN = 0.5
"""Groups share a time scale if, with 95% confidence, they explain under this share of the variance."""


def as_tips(dates: Dates, graph: Graph, forest: RootedForest) -> tuple[Dates, RootedForest] | None:
    """The dates by node, if they are those of tips. Dates of the edges to tips are dates of those tips."""
    is_tip, on_edges = forest.is_tip(graph.ends), dates.on_edges
    count = dates.given.sum()
    if on_edges:  # which holds only if none of them is the root
        brought = np.full(graph.n_edges, -1)
        brought[forest.edge[is_tip]] = np.flatnonzero(is_tip)
        dates = dates.of_nodes(graph.ends, brought, graph.n_nodes)
        forest = forest._replace(origin=forest.origin * ~dates.given)
    tips = dates.given.sum() == count if on_edges else mostly_of_tips(dates.given, is_tip, graph.phylogeny)
    return (dates, forest) if tips and dates.scale_runs().any() else None


def mostly_of_tips(given: Mask, is_tip: Mask, phylogeny: bool) -> bool:
    few = min(_FEW_IN_A_PHYLOGENY if phylogeny else _FEW, (1 - is_tip.mean()) / 2)
    return bool(np.sum(given & ~is_tip) <= few * given.sum())


def arcs_come_together(evidence: Evidence, dates: Dates) -> bool:
    """Whether the dates of edges allow that each came with its younger end."""
    younger, size = evidence.whole.ends[dates.anchors, 1], evidence.graph.n_nodes
    share = mid_ranks(dates.middle[dates.anchors]) / max(len(younger), 1)
    several = np.bincount(younger, None, size) > 1
    apart = (group_max(younger, share, size) - group_min(younger, share, size))[several]
    return not several.any() or bool(np.median(apart) <= _TOGETHER + 1 / len(younger))


def refutes(dates: Dates, model: Shares) -> bool:
    """A calibrated posterior knows how well its means correlate with the truth."""
    known = dates.middle[dates.anchors]
    if len(known) <= 3 or not np.ptp(known):
        return False
    mean, variance = model.take(dates.anchors)
    expected = np.sqrt(mean.var() / (mean.var() + variance.mean()))
    found = correlation(mean, mid_ranks(known))
    return bool(found < expected / 2 and (expected - found) * np.sqrt(len(mean)) > _REFUTED)


def with_time_scales(dates: Dates, graph: Graph) -> Dates:
    """Each of many networks has a time scale of its own, unless the dates show otherwise."""
    if graph.groups is None or dates.exact.all():
        return dates
    scale = graph.groups.of_node[graph.ends[:, 0]] if dates.on_edges else graph.groups.of_node
    return (
        dates if _share_a_scale(dates, scale) else Dates.between(dates.on_edges, dates.low, dates.high, scale)
    )


def _share_a_scale(dates: Dates, network: np.ndarray) -> bool:
    """By the upper confidence limit of the intraclass correlation of the dates' ranks."""
    _, group, size = np.unique(network[dates.anchors], return_inverse=True, return_counts=True)
    known = dates.middle[dates.anchors]
    if len(group) < FEWEST_TO_MEASURE or not 1 < len(size) < len(group) or not np.ptp(known):
        return False
    ranks = mid_ranks(known)
    means, freedom = np.bincount(group, ranks) / size, (len(size) - 1, len(group) - len(size))
    between = size @ (means - ranks.mean()) ** 2 / freedom[0]
    within = np.sum((ranks - means[group]) ** 2) / freedom[1]
    usual = (len(group) - size @ size / len(group)) / freedom[0]
    most = 1 + usual * _MOST_BETWEEN / (1 - _MOST_BETWEEN)
    return bool(between < within * most * fdtri(*freedom, 0.05))
