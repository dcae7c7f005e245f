"""The mean number of children of the nodes that arrived in each step, and where observation cuts it off."""

from functools import cached_property

import numpy as np
import pandas as pd

from retrograph.core.components import Component
from retrograph.core.errors import InputError
from retrograph.core.graph import Floats, Ints, Mask, distinct_pairs, first_of_edges, sums
from retrograph.results.questions.parts import Parts
from retrograph.results.questions.past import FEWEST_DRAWS, Drawn, Past
from retrograph.results.questions.statistics import Growth, Measures, ratio

_SEEN = 0.95
"""A step is whole if this share of children would have come before the end. A round number."""
_FOR_DELAYS = 10
"""So many histories tell how long children take."""


class Reproduction:
    """Children are those of the table `parents`, else of the arcs, else the nodes that an edge brought."""

    def __init__(self, past: Past, parts: Parts) -> None:
        result, graph = past.result, parts.graph
        if graph.two_mode:
            raise InputError("Groups and their members have no children: choose another statistic.")
        if parts.of_edges:
            raise InputError("reproduction is of nodes, and that column is of edges: split by one of nodes.")
        self._past, self._parts, self._measures = past, parts, Measures(parts)
        self._rng, self._whole = np.random.default_rng(past.histories.seed), Component.of(graph)
        self._waits: list[float] = []
        self._pairs: tuple[Ints, Ints] | None = None
        self._chance: Floats | None = None
        if result.parents is not None and "p_tree" in result.edges:
            child, parent = (_rows(result.nodes, result.parents, name) for name in ("node", "parent"))
            self._pairs, self._chance = (parent, child), result.parents["probability"].to_numpy()
        elif self._whole.arcs == "ordered":
            older, younger = self._whole.ends[graph.ends[:, 0] != graph.ends[:, 1]].T
            child, parent = distinct_pairs(younger, older, graph.n_nodes).T
            self._pairs = parent, child
            self._chance = 1 / np.bincount(child)[child] if graph.several_parents == "one" else None
        group = np.zeros(graph.n_nodes, int) if graph.groups is None else graph.groups.of_node
        last = np.bincount(group[graph.ends[:, 0]], minlength=group.max() + 1) - 1.0
        if past.dated:
            end = past.histories.limits.end
            last[:] = np.nanmax(past.shown[0]) if end is None else end
        self._end = last[group]

    def __call__(self, growth: Growth) -> Floats:
        times = self._past.times(growth.drawn).nodes
        parent, child = self._descent(growth.drawn, times)
        if len(self._waits) < _FOR_DELAYS:
            self._waits.append(_longest_wait(times[child] - times[parent], self._end[parent] - times[parent]))
        children = np.bincount(parent, minlength=len(times))
        return ratio(self._measures.new_nodes(growth, children), self._measures.new_nodes(growth))

    def cut_off_from(self) -> float:
        """Of the histories so far."""
        return float(self._end.min() - np.median(self._waits))

    def _descent(self, drawn: Drawn, times: Floats) -> tuple[Ints, Ints]:
        """Pairs of a parent and its child in this history."""
        if self._pairs is None:
            return self._brought(drawn, times)
        parent, child = self._pairs
        if self._chance is None:
            return parent, child
        of_pair, of_child = self._given_the_order
        weight = of_pair * self._allowed(times)
        weight *= (of_child / np.maximum(sums(child, weight), 1e-300))[child]
        upto = np.cumsum(weight)  # a child's rows follow each other
        upto -= (upto - weight)[np.searchsorted(child, child)]
        pick = self._rng.random(len(times))[child]
        chosen = (upto - weight <= pick) & (pick < upto)
        return parent[chosen], child[chosen]

    def _allowed(self, times: Floats) -> Mask:
        """Of two contacts, only the earlier can be the parent."""
        assert self._pairs is not None
        return (self._whole.arcs == "ordered") | ~np.greater(*times[np.array(self._pairs)])

    @cached_property
    def _given_the_order(self) -> tuple[Floats, Floats]:
        """The chance of each pair where a history allows it, and likewise that a child has a parent."""
        assert self._pairs is not None and self._chance is not None
        child, past = self._pairs[1], self._past
        allowed = [self._allowed(past.times(drawn).nodes) for drawn in past.draws(FEWEST_DRAWS)]
        of_pair, of_child = (
            np.mean(own, axis=0).clip(1 / len(own))
            for own in (allowed, [sums(child, one) > 0 for one in allowed])
        )
        return self._chance / of_pair, np.minimum(sums(child, self._chance) / of_child, 1)

    def _brought(self, drawn: Drawn, times: Floats) -> tuple[Ints, Ints]:
        """Where an edge brings both its ends, the older is the parent."""
        graph, ranks = self._parts.graph, drawn.ranks.edges[self._parts.table_rows]
        if self._past.result._graph.root_place:
            ranks[graph.ends[:, 0] == graph.root] = -2, -1
        is_root = self._past.result.nodes["p_root"].to_numpy() > 1 - 1e-9
        age = times + 1e-4 * (self._rng.random(len(times)) - is_root)
        new = first_of_edges(graph.ends, ranks, graph.n_nodes)[graph.ends] == ranks[:, None]
        edge, side = np.nonzero(new & (~new[:, ::-1] | (age[graph.ends] > age[graph.ends[:, ::-1]])))
        return graph.ends[edge, 1 - side], graph.ends[edge, side]


def _rows(nodes: pd.DataFrame, parents: pd.DataFrame, column: str) -> Ints:
    """A label may recur in another group."""
    keys = ["node", *parents.columns[3:]]
    known = nodes[keys].assign(**{"": np.arange(len(nodes))}).drop_duplicates(keys)
    return parents[keys].assign(node=parents[column]).merge(known, "left", keys)[""].to_numpy()


def _longest_wait(delay: Floats, room: Floats) -> float:
    """Within which most children come. A long delay is seen only where there was `room` for it, and
    Lynden-Bell's (1971) estimate allows for that."""
    seen = ~np.isnan(delay)
    delay, room = np.sort(delay[seen]), np.sort(np.maximum(room, delay)[seen])
    at_risk = np.arange(1, len(delay) + 1) - np.searchsorted(room, delay)
    shorter = np.cumprod(1 - 1 / at_risk[::-1])
    return float(delay[::-1][np.argmax(shorter < _SEEN)]) if len(delay) else 0.0
