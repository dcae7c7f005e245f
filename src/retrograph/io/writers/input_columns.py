"""The columns that the input gave its edges and nodes, typed, to stand beside the results in a network."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from retrograph.core.errors import warn
from retrograph.core.graph import Graph
from retrograph.io.attributes import Column, is_number
from retrograph.io.context import quoted
from retrograph.io.labels import MISSING, distinct
from retrograph.io.tabular.binary import cell_text

_OF_NODES = ("id", "label", "name", "start", "end")
_OF_EDGES = ("id", "key", "row", "start", "end")
"""Names to which the formats, NetworkX or igraph give a meaning of their own."""
_WHOLE = re.compile(r"-?(0|[1-9]\d{0,17})")


def with_edge_columns(graph: Graph, edges: pd.DataFrame) -> pd.DataFrame:
    """After the weights that were used."""
    weighed = edges if graph.weights is None or "weight" in edges else edges.assign(weight=graph.weights)
    return _joined(weighed, graph.edge_data, _OF_EDGES, "edges")


def with_node_columns(graph: Graph, nodes: pd.DataFrame) -> pd.DataFrame:
    return _joined(nodes, graph.node_data, _OF_NODES, "nodes")


def _joined(
    table: pd.DataFrame, data: Mapping[str, Column], reserved: tuple[str, ...], whose: str
) -> pd.DataFrame:
    """A column whose name is taken gets another, unless it only repeats the one that has that name."""
    own = {name: typed(np.asarray(data[name])).set_axis(table.index) for name in data}
    taken = {*table.columns, *reserved, "source", "target", "node"}
    clashing = [name for name in own if name in taken]
    for name in clashing[:]:
        twin = table.get("node" if name in reserved else name)
        if own[name].isna().all() or (twin is not None and typed(twin.to_numpy()).equals(own[name])):
            clashing.remove(name)
            del own[name]
    if clashing:
        free = distinct([*taken | own.keys(), *(f"input_{name}" for name in clashing)])[-len(clashing) :]
        warn(
            f"The input's own {quoted(clashing)} of the {whose} {'is' if len(free) == 1 else 'are'} called "
            f"{quoted(free)} here, as the result or the format has a use for such a name."
        )
        renamed = dict(zip(clashing, free, strict=True))
        own = {renamed.get(name, name): column for name, column in own.items()}
    return pd.concat([table, pd.DataFrame(own, index=table.index)], axis=1)


def typed(cells: Column) -> pd.Series:
    """Integers, floats or booleans if all its values are, with gaps where it has none; otherwise text."""
    column = pd.Series(cells, dtype=cells.dtype)
    if column.dtype.kind == "M":
        return column
    if column.dtype.kind == "O":
        column = column.map(cell_text, na_action="ignore")
    codes, values = pd.factorize(column)
    texts = list(map(cell_text, values.tolist()))
    filled = [text for text in texts if text and text not in MISSING]
    for dtype, fits, read in (
        ("Int64", _WHOLE.fullmatch, int),
        ("Float64", is_number, float),
        ("boolean", lambda text: text.lower() in ("true", "false"), lambda text: text.lower() == "true"),
    ):
        if filled and all(map(fits, filled)):
            found = [read(text) if text and text not in MISSING else None for text in texts]
            return pd.Series(pd.array([*found, None], dtype=dtype)[codes])
    return pd.Series(np.array([*(text or None for text in texts), None], object)[codes], dtype=object)
