"""Everything that an inference found, as plain data: what writers, plots and storage take."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from retrograph.graph import Floats, Graph, Ints

SUMMARY_VERSION = 1
"""The `format_version` of the summary."""


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """The tables and the summary are public; the fields with an underscore are for this package."""

    edges: pd.DataFrame
    """One row an edge, in the input's order."""
    nodes: pd.DataFrame
    """One row a node."""
    summary: dict[str, Any]
    """Strict JSON values."""
    _graph: Graph
    """Its edges and nodes are the rows of the two tables."""
    _histories: Ints | None
    """int32, (draws, T): each edge's rank in some sampled histories of the whole graph."""
    _traces: Mapping[str, Floats]
    """Scalars along the run, each of shape (chains, draws)."""
