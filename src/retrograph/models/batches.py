"""Many networks in one table: the groups are dealt into batches, and each batch is inferred apart."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from retrograph.core.estimate import Estimate, Marginals, Outcome, Parents, evenly
from retrograph.core.findings import pooled
from retrograph.core.graph import Graph, Ints
from retrograph.core.groups import Batch, cut

BATCH_EDGES = 50_000
"""Enough to pin a model's parameters down and to hide the cost of a call, and few enough to stay in cache."""
_SUMMED = ("draws", "log_evidence", "unsettled_edges")


class Answer(NamedTuple):
    outcome: Outcome
    history: Estimate
    """In ranks within each group."""


def deal(graph: Graph) -> list[Batch]:
    """Batches of about `BATCH_EDGES`. Groups are dealt round by size, so each batch is like the whole."""
    sizes = graph.group_sizes
    count = min(-(-graph.n_edges // BATCH_EDGES), len(sizes))
    batch_of = np.empty(len(sizes), np.int64)
    batch_of[np.argsort(-sizes, kind="stable")] = np.arange(len(sizes)) % count
    return cut(graph, batch_of)


def gather(batches: Sequence[Batch], answers: Sequence[Answer], most_histories: int) -> Answer:
    """One answer for the graph that was cut."""
    edge_rows, node_rows = (np.argsort(np.concatenate(rows)) for rows in list(zip(*batches, strict=True))[1:])
    outcomes, histories = zip(*answers, strict=True)
    edges = np.concatenate([history.edges for history in histories], axis=1)[:, edge_rows]
    nodes = np.concatenate([history.nodes for history in histories], axis=1)[:, node_rows]
    draws = min(most_histories, *(0 if one.histories is None else len(one.histories) for one in histories))
    kept = None
    if draws:
        kept = np.concatenate(
            [one.histories[evenly(len(one.histories), draws)] for one in histories], axis=1
        )[:, edge_rows]
    outcome = replace(
        _joint(batches, outcomes),
        edge_columns=_columns([o.edge_columns for o in outcomes], [b.edges for b in batches], edge_rows),
        node_columns=_columns([o.node_columns for o in outcomes], [b.nodes for b in batches], node_rows),
        parents=_parents(batches, outcomes),
    )
    return Answer(outcome, Estimate(Marginals(*edges), Marginals(*nodes), kept))


def _parents(batches: Sequence[Batch], outcomes: Sequence[Outcome]) -> Parents | None:
    found = [
        (batch.nodes[own.node], batch.nodes[own.parent], own.probability)
        for batch, outcome in zip(batches, outcomes, strict=True)
        if (own := outcome.parents) is not None
    ]
    return Parents._make(map(np.concatenate, zip(*found, strict=True))) if found else None


def _columns(columns: list[Any], members: list[Ints], rows: Ints) -> dict[str, np.ndarray]:
    return {
        name: np.concatenate(
            [own.get(name, np.full(len(some), np.nan)) for own, some in zip(columns, members, strict=True)]
        )[rows]
        for name in dict.fromkeys(name for own in columns for name in own)
    }


def _joint(batches: Sequence[Batch], outcomes: Sequence[Outcome]) -> Outcome:
    """Diagnostics are those of the worst batch. Traces and other details are those of the largest."""
    edges = np.array(
        [batch.graph.n_edges * bool(o.method) for batch, o in zip(batches, outcomes, strict=True)]
    )
    networks = [len(batch.graph.group_sizes) for batch in batches]
    largest = outcomes[int(edges.argmax())]

    def stated(name: str) -> list[Any]:
        return [getattr(outcome, name) for outcome in outcomes if getattr(outcome, name) is not None]

    sums = {
        name: sum(o.details.get(name, 0) for o in outcomes)
        for name in _SUMMED
        if name in largest.details or (name == "unsettled_edges" and any(name in o.details for o in outcomes))
    }
    return replace(
        largest,
        estimates=[],
        converged=all(stated("converged")) if stated("converged") else None,
        ess_median=min(stated("ess_median"), default=None),
        ess_min=min(stated("ess_min"), default=None),
        rhat_max=max(stated("rhat_max"), default=None),
        findings=pooled([outcome.findings for outcome in outcomes], networks),
        details={**largest.details, **sums},
        **_pooled_parameters(largest, outcomes, edges),
    )


def _pooled_parameters(largest: Outcome, outcomes: Sequence[Outcome], edges: Ints) -> dict[str, Any]:
    """Means weighted by edges. The batches' errors are independent, so their intervals add in squares."""
    parameters, intervals = dict(largest.parameters), {}
    for name in (name for name, value in parameters.items() if isinstance(value, float)):
        own = [i for i, outcome in enumerate(outcomes) if name in outcome.parameters]
        share, values = edges[own] / edges[own].sum(), np.array([outcomes[i].parameters[name] for i in own])
        parameters[name] = mean = float(values[0] + share @ (values - values[0]))
        if all(name in outcomes[i].intervals for i in own):
            reach = np.array([outcomes[i].intervals[name] for i in own]) - values[:, None]
            below, above = np.linalg.norm(share[:, None] * reach, axis=0).tolist()
            intervals[name] = (mean - below, mean + above)
    return {"parameters": parameters, "intervals": intervals}
