"""Node data for `augur export v2`, which goes with the tree that we write as Newick."""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd

from retrograph.core.graph import Floats, Graph
from retrograph.io.writers.rooted_trees import is_forest, root_trees
from retrograph.io.writers.sheets import json_values
from retrograph.io.writers.trees import newick_names
from retrograph.io.writers.values import attributes, decimal_years, node_names, rows, used_dates
from retrograph.version import __version__

_YEARS = 1000, 3000
"""Dates that are plain numbers are calendar years if the latest lies here. Auspice knows no other unit."""


def node_data(graph: Graph, edges: pd.DataFrame, nodes: pd.DataFrame) -> Iterator[str]:
    """Our keys have a prefix, because Augur merges them with other tools'. Its own give the two axes."""
    table, names, used = (
        attributes(nodes).add_prefix("retrograph_"),
        node_names(graph.labels),
        used_dates(nodes),
    )
    if is_forest(graph):
        forest = root_trees(graph, edges, nodes)
        names, used = newick_names(node_names(forest.graph.labels), forest), forest.dates
        table["branch_length"] = np.nan_to_num(
            forest.lengths if forest.input_lengths is None else forest.input_lengths
        )
    keys = [json.dumps(str(name)) for name in table.columns]
    yield f'{{"generated_by": {json.dumps({"program": "retrograph", "version": __version__})}, "nodes": {{'
    for index, (name, row, dates) in enumerate(
        zip(names, rows(table, json_values), _dates(used), strict=True)
    ):
        members = ", ".join(f"{key}: {cell}" for key, cell in zip(keys, row, strict=True))
        yield f"{',' if index else ''}\n{json.dumps(name)}: {{{members}{dates}}}"
    yield "\n}}\n"


def _dates(dates: pd.DataFrame) -> Iterator[str]:
    years = _years(dates)
    for date, low, high in years.tolist():
        interval = f', "num_date_confidence": [{low}, {high}]' if np.isfinite(high - low) else ""
        yield f', "num_date": {date}{interval}' if np.isfinite(date) else ""


def _years(dates: pd.DataFrame) -> Floats:
    """Decimal years, or NaN."""
    kind = dates["date"].dtype.kind
    if kind in "iuf" and _YEARS[0] <= dates["date"].max() <= _YEARS[1]:
        return dates.to_numpy(float)
    if kind != "M":
        return np.full(dates.shape, np.nan)
    return decimal_years(dates)
