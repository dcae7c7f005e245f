"""How far an undated parent lies before the first known date, as the dated arcs imply."""

from typing import NamedTuple

import numpy as np

from retrograph.core.components import Component
from retrograph.core.graph import Floats, Graph, Ints, Mask, group_min
from retrograph.core.precedence import Precedence
from retrograph.evidence.dates import Dates

_FEWEST_PAIRS = 2
_MEDIANS_BACK = 4
"""Nothing is put further back than so many median delays, or the first half of the dates. A round number."""
_MOST_PARENTS = 2.5
"""On average. A round number between those of pedigrees and of citations."""


def few_parents(graph: Graph, younger: Ints) -> bool:
    """Whether arcs stand for descent. References are many, and the first papers have no old ones to cite."""
    children = int(np.count_nonzero(np.bincount(younger)))
    return graph.several_parents == "one" or len(younger) <= _MOST_PARENTS * children


class FirstCases(NamedTuple):
    arcs: Precedence
    """From the undated nodes that follow no dated one."""
    telling: Mask
    """By arc: those to a parent's dated children, or all if it has none."""
    delays: Floats
    """Of the dated arcs, in order."""
    first_known: Floats
    """By node: on its time scale."""
    low: Floats
    """By node: its own bound, and how far back anything is put."""

    @classmethod
    def of(cls, graph: Graph, dates: Dates) -> "FirstCases | None":
        """None where arcs do not tell age, nodes have many parents, or too few arcs have both ends dated."""
        whole = Component.of(graph)
        if whole.arcs != "ordered" or dates.on_edges:
            return None
        older, younger = whole.ends[whole.ends[:, 0] != whole.ends[:, 1]].T
        if not few_parents(graph, younger):
            return None
        delays = dates.middle[younger] - dates.middle[older]
        delays = np.sort(delays[delays >= 0])
        if len(delays) < _FEWEST_PAIRS:
            return None
        order = Precedence.outside_cycles(older, younger, graph.n_nodes)
        free = order.latest_before(1.0 * dates.exact) == 0
        first = group_min(dates.scale, dates.high, dates.scale.max() + 1)[dates.scale]
        arcs = order.only(free[order.earlier])
        dated = dates.exact[arcs.later]
        telling = dated | (np.bincount(arcs.earlier, dated, graph.n_nodes) == 0)[arcs.earlier]
        # Without a limit, the long tails of a cascade's delays would add up along its undated parents.
        reach = max(np.median((dates.middle - first)[dates.anchors]), _MEDIANS_BACK * np.median(delays))
        return cls(arcs, telling, delays, first, np.maximum(dates.low, first - reach))

    def moved_back(self, dates: Floats, rng: np.random.Generator) -> Floats:
        """A row for each draw. A parent of k precedes its first child by the least of k delays.

        That moves those drawn before the first known date, and founders whom it takes there.
        """
        rows, children = np.unique(self.arcs.earlier[self.telling], return_counts=True)
        lead, delays = np.zeros(dates.shape[1]), np.r_[self.delays[0] / 2, self.delays]
        founder = np.bincount(self.arcs.later, minlength=len(lead)) == 0
        for row in dates:
            share = 1 - rng.random(len(rows)) ** (1 / children)
            start, early = row.copy(), row <= self.first_known
            lead[rows] = (
                np.interp(share * len(delays), np.arange(len(delays)), delays) * (early | founder)[rows]
            )
            start[rows[early[rows]]] = np.inf
            back = np.maximum(
                self.arcs.earliest_after(start, lead[self.arcs.earlier] * self.telling), self.low
            )
            row[:] = np.where(early | (back < self.first_known), np.minimum(back, self.first_known), row)
        return dates
