"""The table of who follows from whom."""

import numpy as np
import pandas as pd

from retrograph.core.estimate import Parents
from retrograph.core.graph import Graph, sums

_LEAST = 1e-6
"""A smaller probability gets no row."""


def parents_table(found: Parents, graph: Graph, nodes: pd.DataFrame) -> pd.DataFrame:
    """In the order of the table of `nodes`, and each node's likeliest parent first."""
    pairs, which = np.unique(found.node.astype(np.int64) * len(nodes) + found.parent, return_inverse=True)
    child, older = np.divmod(pairs, len(nodes))
    found = Parents(child, older, sums(which, found.probability))  # parallel edges name one parent
    rows = np.flatnonzero(found.probability >= _LEAST)
    rows = rows[np.lexsort((-found.probability[rows], found.node[rows]))]
    node, parent = (nodes["node"].iloc[own[rows]].reset_index(drop=True) for own in found[:2])
    table = pd.DataFrame(
        {"node": node, "parent": parent, "probability": np.minimum(found.probability[rows], 1)}
    )
    if graph.groups is not None:
        table[graph.groups.column] = nodes[graph.groups.column].to_numpy()[found.node[rows]]
    return table
