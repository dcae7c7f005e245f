"""Networks that are already Python objects. Their labels stay the caller's own."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd

from retrograph.core.errors import InputError
from retrograph.io.attributes import Attributes, objects, take_rows
from retrograph.io.context import Reading, counted, quoted
from retrograph.io.labels import hashable
from retrograph.io.options import DIRECTIONS
from retrograph.io.readers.builder import Builder
from retrograph.io.readers.draft import Draft
from retrograph.io.readers.edge_table import read_edges
from retrograph.io.readers.hypergraphs import note_two_kinds, read_hypernetx, read_xgi
from retrograph.io.readers.matrix_objects import matrix_in, read_sparse
from retrograph.io.tabular import names, roles
from retrograph.io.tabular.frames import as_frame, frame_of, may_be_rounded
from retrograph.io.tabular.kinds import kind_columns
from retrograph.io.tabular.table import from_frame

_COLLECTIONS = (list, tuple, range, Mapping, np.ndarray, pd.Series)
_MOST_COLUMNS = 200
_TICKS = ("0", "1", "0.0", "1.0", "True", "False")


def read_object(source: Any, reading: Reading) -> tuple[str, Draft]:
    """The kind of object, and its network."""
    if _is_a(source, "networkx", "Graph"):
        return "networkx", _networkx(source, reading)
    if type(source).__module__.startswith("networkx.") and "Adjacency" not in type(source).__name__:
        return "networkx", _networkx_view(source, reading)
    if _is_a(source, "igraph", "Graph"):
        return "igraph", _igraph(source, reading)
    if _is_a(source, "xgi", "Hypergraph") or _is_a(source, "xgi", "DiHypergraph"):
        return "xgi", read_xgi(source, reading)
    if _is_a(source, "hypernetx", "Hypergraph"):
        return "hypernetx", read_hypernetx(source, reading)
    if _is_a(source, "scipy.sparse", "sparray") or _is_a(source, "scipy.sparse", "spmatrix"):
        return "matrix", read_sparse(source, reading)
    source = as_frame(source)
    if isinstance(source, Mapping) and _holds_columns(source, reading):
        source = _frame(source, reading)
    if isinstance(source, pd.DataFrame | np.ndarray) and (matrix := matrix_in(source, reading)):
        return "matrix", matrix
    if isinstance(source, pd.DataFrame):
        return "dataframe", _dataframe(source, reading)
    if isinstance(source, np.ndarray) and source.ndim == 2:
        _refuse_transposed(len(source), source.shape[1], reading)
        return "pairs", read_edges(from_frame(pd.DataFrame(source, copy=True), reading), reading)
    if isinstance(source, Mapping):
        return "adjlist", _neighbours(source, reading)
    if isinstance(source, Iterable) and not isinstance(source, bytes) and getattr(source, "ndim", 1) == 1:
        return "pairs", _pairs(source, reading)
    raise InputError(
        f"A network cannot be read from {type(source).__name__!r}. Give a path, a NetworkX or igraph graph, "
        "a DataFrame, a matrix or a list of pairs."
    )


def _is_a(source: Any, module: str, name: str) -> bool:
    """Without importing the module: if nobody has, this is none of its objects."""
    return isinstance(source, getattr(sys.modules.get(module), name, ()))


def _dataframe(frame: pd.DataFrame, reading: Reading) -> Draft:
    """`simulate` leaves the direction from source to target among the frame's attributes."""
    draft = read_edges(from_frame(frame.copy(), reading), reading)
    if any(may_be_rounded(cells) for name, cells in frame.items() if str(name) in draft.headings):
        reading.warnings.append(
            "Ids above 2**53 stand in a column of floats, which rounds them and may have merged nodes; make "
            "the frame again with the dtype Int64 or str."
        )
    stated = frame.attrs.get("direction")
    own_ends = reading.leaves_open("columns") and {"source", "target"} <= set(frame.columns)
    own_ends = own_ends and not reading.two_mode
    return replace(draft, direction=stated) if own_ends and stated in DIRECTIONS[1:] else draft


def _networkx(graph: Any, reading: Reading) -> Draft:
    builder = Builder(reading)
    for node, values in graph.nodes(data=True):
        builder.add_node(node, values)
    for source, target, values in graph.edges(data=True):
        builder.add_edge(source, target, values)
    draft = replace(builder.draft(builder.ids), direction="unordered" if graph.is_directed() else "none")
    note_two_kinds(draft, "bipartite", reading)
    return draft


def _networkx_view(view: Any, reading: Reading) -> Draft:
    """Views of nodes and of degrees iterate over pairs too, and a view of edges is also a dict."""
    kind = type(view).__name__
    if "Edge" not in kind:
        raise reading.error(f"a NetworkX {kind} holds no edges. Give the graph itself, or its edges().")
    draft = _pairs(cast(Any, view).data() if isinstance(view, Mapping) else view, reading, as_given=True)
    return replace(
        draft, direction="unordered" if kind.startswith(("Out", "In")) else "none", may_be_arcs=False
    )


def _igraph(graph: Any, reading: Reading) -> Draft:
    """Labels are the attribute `name`, or else the vertices' indices."""
    given = graph.vs["name"] if "name" in graph.vs.attributes() else [None] * graph.vcount()
    labels = objects(hashable([i if name is None else name for i, name in enumerate(given)]))
    edges, nodes = Attributes(), Attributes()
    for attributes, sequence in ((edges, graph.es), (nodes, graph.vs)):
        for name in sequence.attributes():
            attributes.values[name] = {i: x for i, x in enumerate(sequence[name]) if x is not None}
    ends = np.array(graph.get_edgelist(), np.int32).reshape(-1, 2)
    data = edges.columns(len(ends)), nodes.columns(len(labels))
    draft = Draft(ends, labels, *data, direction="unordered" if graph.is_directed() else "none")
    note_two_kinds(draft, "type", reading)
    return draft


def _holds_columns(source: Mapping[Any, Any], reading: Reading) -> bool:
    """Rather than each node's neighbours, among which the keys would recur."""
    if not reading.leaves_open("format", "columns"):
        return reading.options.get("format") in (None, "table")
    keys = list(source)
    if (
        not all(isinstance(key, str) and isinstance(source[key], _COLLECTIONS) for key in keys)
        or len(keys) < 2
    ):
        return False
    if {"source", "target"} <= set(keys):
        return True
    even = len({len(values) for values in source.values()}) == 1
    if (
        even
        and len(keys) > 2
        and len(source[keys[0]]) > 2
        and all(_is_ticked(source[key]) for key in keys[1:])
    ):
        return True
    if any(isinstance(cell, str) and cell in source for values in source.values() for cell in values):
        return False
    if len(keys) <= _MOST_COLUMNS and (
        names.is_header(keys, letters=True) or names.is_couple(keys) or roles.is_header(keys)
    ):
        return True
    if reading.two_mode and even and kind_columns(keys):
        return True
    if even and len(source[keys[0]]) > len(keys):
        reading.warnings.append(
            f"The dict was read as the neighbours of the nodes {quoted(keys)}; if those are the names "
            "of columns, "
            "pass pandas.DataFrame(...)."
        )
    return False


def _frame(columns: Mapping[Any, Any], reading: Reading) -> pd.DataFrame:
    try:
        return frame_of(columns)
    except (TypeError, ValueError) as error:
        raise reading.error(f"this dict makes no table ({error}). Give columns of equal length.") from None


def _neighbours(lists: Mapping[Any, Any], reading: Reading) -> Draft:
    if "nodes" in lists and ("edges" in lists or "links" in lists):
        raise reading.error(
            "a dict should give each node's neighbours. Pass its edges alone, or save it as JSON."
        )
    if not all(isinstance(others, (*_COLLECTIONS, set, frozenset)) for others in lists.values()):
        raise reading.error(
            "a dict should give each node's neighbours. For one parent a node, pass its .items()."
        )
    rows: list[tuple[Any, ...]] = []
    for node, others in lists.items():
        if isinstance(others, Mapping):
            rows += [(node, other, values) for other, edge in others.items() for values in _parallel(edge)]
        else:
            rows += [(node, other) for other in (others.tolist() if hasattr(others, "tolist") else others)]
        if not len(others):
            rows.append((node, None))
    return _pairs(rows, reading, as_given=True)


def _parallel(edge: Any) -> list[Any]:
    """The attributes of each edge to one neighbour: a multigraph keeps them under keys."""
    if not isinstance(edge, Mapping):
        return [{"weight": edge}]
    keyed = len(edge) > 0 and all(isinstance(values, Mapping) for values in edge.values())
    return list(edge.values()) if keyed else [edge]


def _pairs(source: Iterable[Any], reading: Reading, as_given: bool = False) -> Draft:
    """Pairs, which may go on with values or with a dict of them; or records.

    With `as_given` they are known to be edges, whatever their shape suggests.
    """
    items = list(source)
    if items and (all(isinstance(item, Mapping) for item in items) or _are_named_rows(items)):
        return matrix_in(frame := frame_of(items), reading) or _dataframe(frame, reading)
    rows = [
        item if type(item) is tuple and len(item) > 1 else _row(item, i, reading)
        for i, item in enumerate(items, 1)
    ]
    square = not as_given and len(rows) > 2 and all(len(row) == len(rows) for row in rows)
    square = square or (reading.two_mode and not as_given and min(map(len, rows), default=0) > 2)
    if square and all(map(_is_ticked, rows)):
        kind = "incidence" if reading.two_mode else "adjacency"
        raise reading.error(f"these rows look like an {kind} matrix. Pass them as numpy.array(...).")
    if not as_given:
        _refuse_transposed(len(rows), min(map(len, rows), default=0), reading)
        _tell_further_values(rows, reading)
    frame = pd.DataFrame({k: pd.Series(objects(row[k] for row in rows), dtype=object) for k in (0, 1)})
    draft = read_edges(from_frame(frame, reading), reading, exact=True)
    values = Attributes()
    for index, row in enumerate(rows):
        for k, value in enumerate(row[2:], 3):
            values.add(index, value if isinstance(value, Mapping) else {k: value})
    data = take_rows(values.columns(len(rows)), np.asarray(draft.lines) - 1)
    return replace(draft, edge_data=data, lines=None if as_given else draft.lines)


def _is_ticked(cells: Any) -> bool:
    return not isinstance(cells, Mapping) and all(str(cell) in _TICKS for cell in cells)


def _tell_further_values(rows: list[tuple[Any, ...]], reading: Reading) -> None:
    """Where rows differ in length, values of the same type as the ends may well be nodes too."""
    longer = [row for row in rows if len(row) > 2 and not isinstance(row[-1], Mapping)]
    if not longer:
        return
    said = f"Of {counted(len(longer), 'row')} with over two values, only the first two are the ends"
    alike = [row for row in longer if type(row[2]) in map(type, row[:2])]
    if alike and len(set(map(len, rows))) > 1:
        reading.warnings.append(
            f"{said} ({quoted(alike[:1])}); if each row lists the members of a group, give "
            "dict(enumerate(rows)) and two_mode=True."
        )
    elif reading.leaves_open("weight", "by"):
        reading.notes.append(f"{said}.")


def _are_named_rows(items: list[Any]) -> bool:
    """As `DataFrame.itertuples` gives, with the index first."""
    fields = getattr(items[0], "_fields", ())
    named = fields[:1] == ("Index",) or names.is_header(fields) or roles.is_header(fields)
    return named and all(type(item) is type(items[0]) for item in items)


def _refuse_transposed(height: int, width: int, reading: Reading) -> None:
    if height == 2 and width > 3 and reading.options.get("columns") is None:
        raise reading.error(
            f"there are 2 rows of {width:,} values, and an edge is a row. If they are the sources and the "
            "targets, transpose them."
        )


def _row(item: Any, number: int, reading: Reading) -> tuple[Any, ...]:
    row = tuple(item) if isinstance(item, Iterable) and not isinstance(item, str | bytes | Mapping) else ()
    if len(row) < 2:
        raise reading.error(f"{quoted([item])} is no pair. Give each edge as (source, target).", number)
    return row
