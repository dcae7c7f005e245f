"""From an answer without dates to a field that keeps to them. docs/known-dates.md describes the method."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from retrograph.core.estimate import Estimate, Marginals
from retrograph.core.graph import Ints, first_of_edges
from retrograph.core.precedence import Precedence
from retrograph.core.run import Run
from retrograph.dating.checks import arcs_come_together, as_tips
from retrograph.dating.field import Field
from retrograph.dating.noise import Inherited
from retrograph.dating.normal import Shares
from retrograph.dating.regression.answer import Prediction, predict
from retrograph.dating.regression.problem import DatingProblem
from retrograph.dating.report import Report, Standing
from retrograph.dating.tables import Drawn, draw_field
from retrograph.dating.tips.draws import draw_by_clock, draw_by_shape
from retrograph.dating.tips.fitting import Clock
from retrograph.evidence.dates import Dates
from retrograph.evidence.evidence import Evidence, may_open, order_of_nodes
from retrograph.evidence.forest import RootedForest
from retrograph.evidence.limits import FARTHEST

_MOST_DISORDER = 0.1
"""The share of the dates that may precede their ancestors' before that order is given up. A round number."""
_SHARED_AT_A_NODE = 0.2
"""Of the variance of an edge's noise, with each of its ends. A round guess, which moves no edge's own law:
half of what the learned model's errors share without dates."""


@dataclass(frozen=True, eq=False)
class Plan:
    evidence: Evidence
    """With the dates as they are drawn: those of the edges to tips have become the tips'."""
    field: Field
    report: Report
    trees: RootedForest | None
    """Where those are drawn in calendar time, and the field dates only the rest."""
    clock: Clock | None

    def draw(self, samples: int | None, run: Run) -> Drawn:
        if self.trees is None:
            return draw_field(self.field, self.evidence, run, samples)
        if self.clock is None:
            return draw_by_shape(self.evidence, self.trees, self.field, run)
        tips = (self.field, self.trees.is_tip(self.evidence.graph.ends)) if self.report.validation else None
        return draw_by_clock(self.evidence, self.clock, tips, run)


class Posed(NamedTuple):
    evidence: Evidence
    problem: DatingProblem
    standing: Standing
    report: Report
    clock: Clock | None


def plan(evidence: Evidence, clock: Clock | None, estimate: Estimate, standing: Standing, run: Run) -> Plan:
    """`estimate` is the model's answer without the dates and the snapshot."""
    evidence, problem, standing, report, clock = pose(evidence, clock, estimate, standing, run)
    found = predict(problem, clock, standing, report, run)
    in_calendar = not problem.dates.on_edges and (
        report.from_tips or (clock is not None and found.report.validation is None)
    )
    if found.report.surely_biased:  # nothing then says how long the history ran beside the known dates
        evidence = replace(evidence, limits=evidence.limits._replace(reach=FARTHEST))
    trees = problem.forest if in_calendar else None
    report = found.report._replace(reach=None if in_calendar else evidence.limits.reach)
    return Plan(evidence, _field(problem, found, standing), report, trees, clock)


def pose(evidence: Evidence, clock: Clock | None, estimate: Estimate, standing: Standing, run: Run) -> Posed:
    """What the dates are of, which order is sure, and where the model has each item."""
    graph, forest, report = evidence.graph, RootedForest.of(evidence), Report()
    if graph.two_mode:  # a group may well be older than the member through whom it hangs on a tree
        forest = forest._replace(sure=np.zeros(graph.n_nodes, bool))
    elif (
        evidence.dates and not standing.leaves_are_young and (tips := as_tips(evidence.dates, graph, forest))
    ):
        evidence, forest, report = replace(evidence, dates=tips[0]), tips[1], Report(from_tips=True)
    dates = evidence.dates or Dates.unknown(True, graph.n_edges)
    on_edges, peers = dates.on_edges, None
    if on_edges and standing.arcs_bind and not standing.edges_wait and arcs_come_together(evidence, dates):
        younger = evidence.whole.ends[:, 1]
        peers = np.unique(run.streams(1)[0].choice(younger, len(dates.anchors), replace=False))
        dates = dates.of_nodes(graph.ends, younger, graph.n_nodes)

    order, wrong = _order(evidence, dates, forest, standing.arcs_bind)
    report = report._replace(contradictions=tuple(evidence.name_of(item, dates.on_edges) for item in wrong))
    if len(wrong) > max(_MOST_DISORDER * dates.given.sum(), 1) and not (clock and clock.roots):
        forest, order = forest._replace(sure=np.zeros(graph.n_nodes, bool)), Precedence.none()
        report = report._replace(disordered=True, refuted=standing.believed, from_tips=False)
        standing, clock = standing._replace(believed=False), None
    report = report._replace(by_clock=clock is not None)

    among = forest.is_tip(graph.ends) if report.from_tips else np.ones(len(dates.low), bool)
    among = among if dates.on_edges else among & ~graph.is_member
    of_edges = _shares(evidence, estimate.edges, graph.ends[:, 0])
    of_nodes = _shares(evidence, estimate.nodes, np.arange(graph.n_nodes))
    if not standing.edges_wait and not standing.arcs_bind:
        # A node's edges came at once. The least of their drawn ranks would be too early, by luck.
        by_time = np.argsort(of_edges.mean)
        of_nodes = of_edges.take(
            by_time[first_of_edges(graph.ends, np.argsort(by_time), graph.n_nodes).astype(int)]
        )
    problem = DatingProblem(
        evidence,
        dates,
        forest,
        order,
        of_edges,
        of_nodes,
        standing.believed and standing.is_prior,
        among,
        peers,
    )
    report = report._replace(all_tips=report.from_tips and bool(dates.given[among].all()))
    return Posed(evidence, problem, standing, report, clock)


def _order(evidence: Evidence, dates: Dates, forest: RootedForest, by_arcs: bool) -> tuple[Precedence, Ints]:
    """What arcs and roots make sure among the items, and the items whose dates go against that."""
    whole = evidence.whole
    if not dates.on_edges:
        order = order_of_nodes(
            whole, evidence.component, *(evidence.sure_arcs.T if by_arcs else forest.sure_of_nodes())
        )
        return order, order.too_early(dates.low, dates.high)
    order = forest.sure_of_edges()
    wrong = order.too_early(dates.low, dates.high)
    if whole.root >= 0:
        beside = evidence.component[whole.ends[:, 0]] == evidence.component[whole.root]
        opening = dates.low[(whole.ends == whole.root).any(axis=1)].min()
        wrong = wrong if len(wrong) else np.flatnonzero(beside & (dates.high < opening))
    return order, wrong


def _shares(evidence: Evidence, ranks: Marginals, node: Ints) -> Shares:
    """Of each network's history. An order without spreads is taken to explain half of the variance."""
    graph = evidence.graph
    size = graph.group_sizes[0 if graph.groups is None else graph.groups.of_node[node]]
    return Shares((ranks.mean + 0.5) / size, np.nan_to_num((ranks.sd**2 + 1 / 12) / size**2, nan=1 / 24))


def _field(problem: DatingProblem, found: Prediction, standing: Standing) -> Field:
    evidence = problem.evidence
    order = problem.order
    on_edges = problem.dates.on_edges
    law = found.shares.latent()
    if evidence.graph.two_mode:
        return Field.of_groups(evidence.graph, law)._replace(spread=found.spread, drift=found.drift)
    whole, by_arcs = evidence.whole, standing.arcs_bind
    if on_edges and not len(order.later):
        noise = Inherited.of_cliques(evidence.skeleton, _SHARED_AT_A_NODE)
    else:
        noise = Inherited.along(order, law)
    opening = may_open(whole, evidence.component, by_arcs and not found.report.disordered)
    field = Field(on_edges, law, noise, order, opening, spread=found.spread, drift=found.drift)
    if on_edges:
        return field
    waits = standing.edges_wait & (problem.forest.parent[whole.ends].max(axis=1) < 0)
    field = field._replace(younger=whole.ends[:, 1] if by_arcs else None)
    return field._replace(waits=waits, edge_law=found.of_edges.latent()) if waits.any() else field
