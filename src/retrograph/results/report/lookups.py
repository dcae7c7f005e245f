"""The dates worth looking up next: the choice of `suggest`, made from a result without the model."""

from typing import NamedTuple

import numpy as np

from retrograph.core.estimate import Estimate, Marginals
from retrograph.core.graph import Ints, Mask, first_of_edges
from retrograph.core.run import Run
from retrograph.dating.regression.suggestion import can_be_dated, most_telling, usually_on_edges
from retrograph.dating.report import Standing
from retrograph.estimators.structural import onion
from retrograph.evidence.dates import Dates
from retrograph.evidence.evidence import Evidence
from retrograph.models import registry
from retrograph.results.columns import Columns, numbers
from retrograph.results.report import words
from retrograph.results.report.scene import Stage

_NAMED = 10
_POOL, _MOST_KNOWN, _MOST_EDGES = 400, 200, 50_000
"""Limits on time. So many known dates stand for all."""


class Lookups(NamedTuple):
    on_edges: bool
    rows: Ints
    """The best first."""
    at_random: bool
    """Whether the network was too large to compare them."""


def lookups(stage: Stage) -> Lookups:
    graph = stage.graph if stage.root_is_found else stage.result._graph
    on_edges = stage.kind == "edges" if stage.summary.get("known") else usually_on_edges(Evidence(graph))
    own = stage.edges if on_edges else stage.nodes.take(np.arange(graph.n_nodes))
    settled = own.given | (own.date.low == own.date.high) | ~np.isnan(own.suspect)
    rng = np.random.default_rng(0)
    pool = rng.permutation(np.flatnonzero(can_be_dated(graph, on_edges) & ~settled))[:_POOL]
    if len(pool) < 2 or graph.n_edges > _MOST_EDGES:
        return Lookups(on_edges, pool[:_NAMED], len(pool) > 1)
    from retrograph.dating.plan import pose

    known = np.zeros(len(settled), bool)
    known[rng.permutation(np.flatnonzero(own.given))[:_MOST_KNOWN]] = True
    evidence = Evidence(graph, dates=_dates(own, known, on_edges))
    with Run(0, 1) as run:
        problem = pose(evidence, None, *_without_dates(stage, evidence), run).problem
        items = pool if problem.dates.on_edges == on_edges else evidence.whole.ends[pool, 1]
        return Lookups(on_edges, pool[most_telling(problem, items, _NAMED, run)], False)


def _dates(own: Columns, known: Mask, on_edges: bool) -> Dates:
    return Dates.between(on_edges, *np.where(known, own.date.at, [[-np.inf], [np.inf]]))


def _without_dates(stage: Stage, evidence: Evidence) -> tuple[Estimate, Standing]:
    """The result's own order. One that has seen dates would explain them all, so the onion's stands in."""
    graph, summary, model = evidence.graph, stage.summary, registry.of_result(stage.summary)
    if summary.get("known"):
        time = onion(graph.ends, graph.n_nodes) / graph.n_edges
        time *= graph.group_sizes[0 if graph.groups is None else graph.groups.of_node[graph.ends[:, 0]]]
        edges, nodes = map(Marginals.of_point, (time, first_of_edges(graph.ends, time, graph.n_nodes)))
    else:
        edges, nodes = (
            Marginals(*(numbers(table, name)[:size] for name in ("time", "sd", "low", "high", first)))
            for table, size, first in (
                (stage.result.edges, graph.n_edges, "p_first"),
                (stage.result.nodes, graph.n_nodes, "p_root"),
            )
        )
    standing = Standing(
        believed=not np.isnan(edges.sd).any() and words.assessment(summary) in ("fits", "untested"),
        is_prior=model.grows and summary["converged"] is not False,
        promised=0.5,
        leaves_are_young=model.still_growing and not graph.phylogeny,
        arcs_bind=evidence.arcs_tell_age and model.arcs_bind,
        edges_wait=model.edges_wait(evidence.arcs_tell_age),
    )
    return Estimate(edges, nodes), standing
