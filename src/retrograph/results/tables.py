"""The two tables of a result."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from retrograph.core.estimate import Estimate, Marginals, Outcome
from retrograph.core.graph import Floats, Graph, Ints
from retrograph.io.dates.times import Times, from_days, middle_of
from retrograph.io.labels import kinds_of
from retrograph.models.history import History
from retrograph.sampling.independent import ENOUGH_DRAWS

if TYPE_CHECKING:
    from retrograph.dating.tables import DateColumns
    from retrograph.dating.tips.fitting import Clock

_DATES = ("date", "date_low", "date_high")
_UNLINKED_DATES = 5_000_000
"""A limit on memory."""


def with_unlinked(history: History, component: Ints) -> tuple[Estimate, "DateColumns | None", Ints]:
    """The estimate, the dates and each node's component, with the unlinked nodes after the others."""
    estimate, dates, histories = history.estimate, history.dates, history.histories
    if histories is None or dates is None or histories.unlinked_dates is None:
        return estimate, dates, component
    from retrograph.dating.unlinked import unlinked_columns

    size = len(histories.unlinked_dates.low)
    drawn = histories.with_unlinked(min(histories.count, max(_UNLINKED_DATES // size, ENOUGH_DRAWS)))
    ranks, own = unlinked_columns(unlinked for _, _, unlinked in drawn if unlinked)
    return (
        replace(estimate, nodes=Marginals(*np.hstack([estimate.nodes, ranks]))),
        dates._replace(nodes=np.hstack([dates.nodes, own])),
        np.r_[component, component.max() + 1 + np.arange(size)],
    )


def tables(graph: Graph, component: Ints, whole: Estimate) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tables of edges and of nodes, from each node's component and the whole graph's history."""

    def table(keys: dict[str, Any], found: Marginals, first: str) -> pd.DataFrame:
        columns = dict(zip(("time", "sd", "low", "high", first), found, strict=True))
        return pd.DataFrame(keys | columns, copy=False)

    labels = pd.Series(graph.labels, dtype=object, copy=True)
    if pd.api.types.infer_dtype(labels, skipna=False) == "integer":
        labels = labels.infer_objects()
    source, target = (pd.Series(labels.to_numpy()[end], dtype=labels.dtype) for end in graph.ends.T)
    ends = {"source": source, "target": target, "component": component[graph.ends[:, 0]]}
    nodes = {"node": labels, "component": component}
    return table(ends, whole.edges, "p_first"), table(nodes, whole.nodes, "p_root")


def with_dates(
    edges: pd.DataFrame, nodes: pd.DataFrame, drawn: Sequence[Floats], times: Times
) -> list[pd.DataFrame]:
    """From the median and the interval of each kind. A user's own date comes back as it was given."""
    tables = []
    for table, dates, of_edges, exact in zip(
        (edges, nodes), drawn, (True, False), (times.edges, times.nodes), strict=True
    ):
        if of_edges == times.on_edges:
            low, high = times.limits()
            own = np.array([np.where(low == high, low, middle_of(low, high)), low, high])
            dates = np.where(
                np.isnan(dates) | (low == high),
                np.where(np.isfinite(own), own, np.nan),
                np.clip(dates, low, high),
            )
        columns = dict(zip(_DATES, map(times.to_units, dates), strict=True))
        table = table.assign(**columns, given=~np.isnan(exact))
        if of_edges == times.on_edges and times.suspects is not None:
            table = _with_suspects(table, times.suspects, times.unit)
        elif times.on_edges or not of_edges:
            table = table.assign(suspect=False)
        tables.append(table)
    return tables


def _with_suspects(table: pd.DataFrame, suspects: Floats, unit: str | None) -> pd.DataFrame:
    """They too stand as they were given, though nothing rests on them."""
    suspect, own = ~np.isnan(suspects[0]), np.array([middle_of(*suspects), *suspects])
    own = own if unit is None else from_days(own, like=suspects)
    columns = {
        name: np.where(suspect, row, table[name].to_numpy()) for name, row in zip(_DATES, own, strict=True)
    }
    return table.assign(**columns, given=table["given"] | (suspects[0] == suspects[1]), suspect=suspect)


def with_clock_columns(nodes: pd.DataFrame, clock: "Clock") -> pd.DataFrame:
    """Each tip's residual; and where the root was sought, what belongs to its row, which has no edge."""
    nodes = nodes.assign(residual=pd.Series(clock.residual))
    return nodes if clock.roots is None else nodes.assign(component=0, p_root=clock.roots.of_nodes())


def with_own_columns(edges: pd.DataFrame, nodes: pd.DataFrame, outcome: Outcome) -> tuple[pd.DataFrame, ...]:
    """The model's. A node without an edge is its own origin, and surely so."""
    linked = {name: len(own) for name, own in outcome.node_columns.items()}
    own = {
        name: np.concatenate(
            [column, nodes["node" if name == "origin" else "p_root"].to_numpy()[linked[name] :]]
        )
        if linked[name] < len(nodes)
        else column
        for name, column in outcome.node_columns.items()
    }
    return edges.assign(**outcome.edge_columns), nodes.assign(**own)


def with_group_column(graph: Graph, edges: pd.DataFrame, nodes: pd.DataFrame) -> tuple[pd.DataFrame, ...]:
    """The tables with their last columns: each row's network if there are many, `suspect`, and `kind`."""
    if graph.groups is not None:
        column, names, of_node = graph.groups
        typed = pd.Series(names, dtype=object).infer_objects().to_numpy()
        edges = edges.assign(**{column: typed[of_node[graph.ends[:, 0]]]})
        nodes = nodes.assign(**{column: typed[of_node]})
    edges, nodes = (table[sorted(table, key="suspect".__eq__)] for table in (edges, nodes))
    return edges, nodes.assign(kind=kinds_of(graph)) if graph.two_mode else nodes
