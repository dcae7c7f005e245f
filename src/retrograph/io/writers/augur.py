"""Node data for `augur export v2`, which goes with the tree that we write as Newick."""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd

from retrograph.core.graph import Floats, Graph
from retrograph.io.writers.rooted_trees import is_forest, root_trees
from retrograph.io.writers.sheets import json_values
from retrograph.io.writers.trees import newick_names
from retrograph.io.writers.values import attributes, node_names, rows, used_dates
from retrograph.version import __version__

_YEARS = 1000, 3000
"""Dates that are plain numbers are calendar years if the latest lies here. Auspice knows no other unit."""


def node_data(graph: Graph, edges: pd.DataFrame, nodes: pd.DataFrame) -> Iterator[str]:
    """Our keys have a prefix, because Augur merges them with other tools'. Its own give the two axes."""
    table, names = attributes(nodes).add_prefix("retrograph_"), node_names(graph.labels)
    if is_forest(graph):
        forest = root_trees(graph, nodes)
        names, table["branch_length"] = newick_names(names, forest), np.nan_to_num(forest.lengths)
    keys = [json.dumps(str(name)) for name in table.columns]
    yield f'{{"generated_by": {json.dumps({"program": "retrograph", "version": __version__})}, "nodes": {{'
    for index, (name, row, dates) in enumerate(
        zip(names, rows(table, json_values), _dates(nodes), strict=True)
    ):
        members = ", ".join(f"{key}: {cell}" for key, cell in zip(keys, row, strict=True))
        yield f"{',' if index else ''}\n{json.dumps(name)}: {{{members}{dates}}}"
    yield "\n}}\n"


def _dates(nodes: pd.DataFrame) -> Iterator[str]:
    years = _years(used_dates(nodes))
    for date, low, high in years.tolist():
        interval = f', "num_date_confidence": [{low}, {high}]' if np.isfinite(high - low) else ""
        yield f', "num_date": {date}{interval}' if np.isfinite(date) else ""


def _years(dates: pd.DataFrame) -> Floats:
    """Decimal years, or NaN. A whole day stands at its noon, as in TreeTime and Augur."""
    kind = dates["date"].dtype.kind
    if kind in "iuf" and _YEARS[0] <= dates["date"].max() <= _YEARS[1]:
        return dates.to_numpy(float)
    if kind != "M":
        return np.full(dates.shape, np.nan)
    moments = np.column_stack([column.to_numpy("M8[s]") for _, column in dates.items()])
    if (np.isnat(moments) | (moments == moments.astype("M8[D]"))).all():
        moments = moments + np.timedelta64(12, "h")
    year = moments.astype("M8[Y]")
    start, end = year.astype("M8[s]"), (year + np.timedelta64(1, "Y")).astype("M8[s]")
    return 1970 + year.astype(float) + (moments - start) / (end - start)
