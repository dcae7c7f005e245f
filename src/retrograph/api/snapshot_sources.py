"""What `snapshot` names: one graph or several, and perhaps the date of each."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from retrograph.core.graph import Graph
from retrograph.io.files.source import is_file, name_of


class Source(NamedTuple):
    graph: Any
    date: Any = None
    """As the user wrote it."""

    @property
    def file(self) -> str | None:
        if not is_file(self.graph):
            return None
        return os.path.basename(name_of(self.graph)).encode(errors="replace").decode()


def sources(snapshot: Any, network: Graph | None = None) -> list[Source]:
    """Only the `network` can tell a list of pairs from an edge between nodes whose labels are tuples."""
    if snapshot is None:
        return []
    several = snapshot.values() if isinstance(snapshot, dict) else snapshot
    if not isinstance(snapshot, dict | list | tuple) or not len(several):
        return [_with_its_date(snapshot)]
    tuples = set() if network is None else {label for label in network.labels if isinstance(label, tuple)}
    if not all(_is_graph(own, tuples) for own in several):
        return [Source(snapshot)]
    if isinstance(snapshot, dict):
        return [Source(graph, date) for date, graph in snapshot.items()]
    return [_with_its_date(own) for own in snapshot]


def _with_its_date(source: Any) -> Source:
    """As in 2010=early.csv, unless a file has that very name."""
    if not isinstance(source, str) or os.path.exists(os.path.expanduser(source)):
        return Source(source)
    date, equals, path = source.partition("=")
    return Source(path, date) if equals and any(map(str.isdigit, date)) else Source(source)


def _is_graph(source: Any, tuples: set[Any]) -> bool:
    """Rather than an edge, or the neighbours of one node."""
    if is_file(source) or isinstance(source, Graph) or len(getattr(source, "shape", ())) == 2:
        return True
    kinds = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(source).__mro__}
    if kinds & {("networkx", "Graph"), ("igraph", "Graph"), ("networkx", "OutEdgeView")}:
        return True
    if isinstance(source, Mapping):
        return bool(source) and all(isinstance(own, list | tuple | np.ndarray) for own in source.values())
    if not isinstance(source, list | tuple | set | frozenset) or not source or not all(map(_is_row, source)):
        return False
    return not tuples or not any(_is_label(tuple(own), tuples) for own in source)


def _is_row(source: Any) -> bool:
    return isinstance(source, list | tuple | np.ndarray | Mapping)


def _is_label(label: tuple[Any, ...], tuples: set[Any]) -> bool:
    try:
        return label in tuples
    except TypeError:  # it holds a dict of attributes
        return False
