"""The cases that a table of dates lists, and that no edge names."""

from dataclasses import replace

import numpy as np
import pandas as pd

from retrograph.core.graph import Graph, Unlinked
from retrograph.io.attributes import LazyColumns, objects
from retrograph.io.context import counted, quoted
from retrograph.io.dates.cell import is_missing
from retrograph.io.dates.matching import Names
from retrograph.io.dates.placing import LEAST_MATCH
from retrograph.io.dates.rows import Rows


def with_cases_of(rows: Rows, graph: Graph) -> Graph:
    """Nothing is added from a sheet that is about another network, or that does not say whose each row is."""
    everyone, labels = graph.with_unlinked(), rows.labels[0]
    if len(rows.labels) > 1 or graph.phylogeny or graph.two_mode:
        return graph
    if (graph.groups is None) != (rows.groups is None):
        return graph
    names = Names(everyone, grouped=rows.groups is not None)
    absent = names.find(labels, rows.groups) < 0
    if np.sum(~absent) < LEAST_MATCH * min(len(labels), graph.n_nodes):
        return graph
    group = np.zeros(len(labels), int) if rows.groups is None else names.find_groups(rows.groups)
    absent &= group >= 0
    absent[absent] = [not is_missing(label) for label in labels[absent]]
    new = pd.DataFrame({"label": labels[absent], "group": group[absent]}).drop_duplicates()
    if new.empty:
        return graph
    groups = everyone.groups and everyone.groups._replace(
        of_node=np.r_[everyone.groups.of_node, new["group"]].astype(np.int32)
    )
    data = everyone.node_data
    padded = {name: lambda name=name: objects([*data[name], *[""] * len(new)]) for name in data}
    unlinked = Unlinked(
        objects([*everyone.labels[graph.n_nodes :], *new["label"].tolist()]),
        LazyColumns(padded),
        groups,
        graph.unlinked.note if graph.unlinked else "",
    )
    note = (
        f"{counted(len(new), 'case of the dates is', 'cases of the dates are')} not in the network "
        f"({quoted(map(str, new['label']), 3)}), and taken to have no link."
    )
    return replace(graph, unlinked=unlinked, notes=(*graph.notes, note))
