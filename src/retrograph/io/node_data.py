"""A table with a row for each node, whose columns become the graph's own."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from retrograph.core.errors import InputError
from retrograph.core.graph import Graph, Ints, Mask
from retrograph.io.attributes import Column, LazyColumns, objects, take_rows
from retrograph.io.context import Reading, counted, quoted
from retrograph.io.dates.carried import TABLES
from retrograph.io.dates.headings import named_column
from retrograph.io.dates.layout import header_of, kind_column, member_rows, node_column
from retrograph.io.dates.matching import Names
from retrograph.io.files.source import is_file
from retrograph.io.labels import distinct
from retrograph.io.readers.edge_table.contents import Contents
from retrograph.io.readers.hypergraphs import Bipartite
from retrograph.io.readers.rules.earliest import gathered
from retrograph.io.tabular import names as headers
from retrograph.io.tabular import roles
from retrograph.io.tabular.frames import as_frame, frame_of
from retrograph.io.tabular.kinds import kind_of
from retrograph.io.tabular.opening import Table, read_table, read_tables
from retrograph.io.tabular.table import sheet_of_nodes


def with_node_data(graph: Graph, source: Any) -> Graph:
    """Rows are matched by label, as those of known dates are. Nodes that have no edge get theirs too."""
    everyone = graph.with_unlinked()
    if isinstance(graph, Bipartite):  # no two of its nodes have the same label
        everyone = replace(everyone, two_mode=False)
    table = source if isinstance(source, Table) else _table(source, Names(everyone))
    network = None if graph.groups is None else named_column(header_of(table), graph.groups.column)
    names = Names(everyone, grouped=network is not None)
    free = [i for i in range(table.width) if i not in (network, kind_column(table, names))]
    if len(free) < 2:
        raise InputError(f"{table.name} has no column beside the nodes' names. Add one, or leave it out.")
    key = node_column(table, Names(everyone), _may_be_keys(table, free, names))
    labels, members = table.column(key), member_rows(table, key, names)
    found = names.find(labels, None if network is None else table.column(network), members)
    if (found < 0).all():
        hint = ". Rows describe groups unless a column `kind` says member" * graph.two_mode
        raise InputError(
            f"{table.name}: no column names nodes of the network, whose names look like "
            f"{quoted(graph.labels[:3].tolist())}{hint}. Spell them alike, in a column `node`."
        )
    _refuse_conflicts(table, key, found, [i for i in free if i != key])
    own = {name: i for i, name in enumerate(distinct(table.column_names)) if i in free and i != key}
    taken = list(everyone.node_data)
    if table is source:  # nobody asked for it, so it yields to the edges' columns
        own = {name: i for name, i in own.items() if any(table.column(i))}
        taken = list(dict.fromkeys([*taken, *graph.edge_data]))
    if not own:
        return graph
    kept = dict(zip(own, distinct([*taken, *own])[len(taken) :], strict=True))
    columns = LazyColumns({kept[name]: partial(table.column, i) for name, i in own.items()})
    added = take_rows(gathered(columns, found, int(names.of_node.max()) + 1), names.of_node)
    data = LazyColumns(
        {name: partial(part.__getitem__, name) for part in (everyone.node_data, added) for name in part}
    )
    described = np.isin(everyone.is_member, members)
    notes = [
        f"Nodes are named in its column {table.column_names[key]!r}.",
        *table.notes,
        *_tell_matches(labels, found, names.of_node, described),
        *_tell_names(kept, graph),
    ]
    return replace(
        graph,
        node_data=take_rows(data, np.arange(graph.n_nodes)),
        unlinked=graph.unlinked and graph.unlinked._replace(node_data=data),
        notes=(*graph.notes, *(f"Node data: {note}" for note in notes)),
        warnings=(*graph.warnings, *(f"Node data: {warning}" for warning in table.warnings)),
    )


def with_node_sheet(graph: Graph, reading: Reading) -> Graph:
    """A workbook's own table of nodes, unless another is given. One that does not fit is passed over."""
    for sheet in sheet_of_nodes(reading) if reading.leaves_open("node_data") else ():
        try:
            return with_node_data(graph, sheet)
        except InputError as error:
            return replace(graph, notes=(*graph.notes, f"A further sheet was not used. {error}"))
    return graph


def _table(source: Any, names: Names) -> Table:
    if is_file(source):
        first, *sheets = read_tables(source, header=True)
        return sheets[0] if sheets and not _lists_nodes(first.column_names) else first
    source = as_frame(source)
    if isinstance(source, list) and source and all(isinstance(row, Mapping) for row in source):
        source = frame_of(source)
    if isinstance(source, Mapping):
        source = _frame(source, names)
    if isinstance(source, pd.Series):
        source = source.rename("value" if source.name is None else source.name).to_frame()
    if not isinstance(source, pd.DataFrame):
        raise InputError(f"node_data is a {type(source).__name__}: give a path, a DataFrame or a mapping.")
    if _index_holds_nodes(source, names):
        index, source = source.index, source.reset_index(drop=True)
        source.insert(0, index.name or "node", objects(index), allow_duplicates=True)
    return replace(read_table(source), name="The node data")


def _lists_nodes(header: list[str]) -> bool:
    """A line list does, and a list of edges does not."""
    if ends := headers.end_columns(header):
        return any(roles.is_case(header[i]) for i in ends)
    return headers.node_column(header) is not None


def _index_holds_nodes(frame: pd.DataFrame, names: Names) -> bool:
    """Bare numbers there may be left over from the rows, so a column that could hold them counts first."""
    if frame.index.name is not None or frame.index.dtype.kind == "O":
        return bool((names.find(objects(frame.index)) >= 0).any()) or frame.index.name is not None
    if any(_says_nodes(str(name), names) for name in frame):
        return False
    if frame.shape[1] < 2:
        return True
    first = frame.iloc[:, 0]
    return not (first.is_unique and np.mean(names.find(objects(first)) >= 0) > 0.5)


def _says_nodes(heading: str, names: Names) -> bool:
    return headers.node_column([heading]) == 0 or bool(names.two_mode and kind_of(heading, names.headings))


def _may_be_keys(table: Table, free: list[int], names: Names) -> list[int]:
    """Numbers coincide with ids easily, so they count only under a header of nodes, or else stand first."""
    named = [i for i in free if _says_nodes(header_of(table)[i], names)] or free[:1]
    return named + [i for i in free if i not in named and not Contents(table, i).is_numbers]


def _frame(source: Mapping[Any, Any], names: Names) -> pd.DataFrame:
    """Each node's value or values; or each column's values, by node or in a list."""
    keys, values = objects(source), list(source.values())
    nested = bool(values) and all(isinstance(value, Mapping | pd.Series) for value in values)
    of_nodes = (names.find(keys) >= 0).any() or (names.find(keys, members=True) >= 0).any()
    if nested and not of_nodes:
        nodes = list(dict.fromkeys(node for column in values for node in dict(column)))
        keys, values = objects(nodes), [{name: source[name].get(node) for name in source} for node in nodes]
    elif not of_nodes and all(isinstance(value, list | tuple | np.ndarray) for value in values):
        if len(set(map(len, values))) != 1:
            raise InputError("node_data makes no table: give columns of equal length, or values by node.")
        return frame_of(source)
    frame = frame_of([dict(value) if nested else {"value": value} for value in values])
    return frame.set_axis(pd.Index(keys, name="node", tupleize_cols=False))


def _refuse_conflicts(table: Table, key: int, found: Ints, others: list[int]) -> None:
    """A node may have several rows only if they agree."""
    rows = np.flatnonzero((found >= 0) & pd.Series(found).duplicated(keep=False).to_numpy())
    for i in others if len(rows) else ():
        cells = pd.DataFrame({"node": found[rows], "cell": list(map(str, table.column(i)[rows]))})
        if (differs := cells.duplicated("node") & ~cells.duplicated()).any():
            row = int(rows[differs.argmax()])
            raise InputError(
                f"{table.where(row)}: the node {str(table.column(key)[row])!r} has another "
                f"{table.column_names[i]!r} in an earlier row. Keep one row for each node."
            )


def _tell_matches(labels: Column, found: Ints, of_node: Ints, described: Mask) -> list[str]:
    absent, has_row = labels[found < 0], np.isin(of_node, found)
    counts = len(absent), int(np.sum(described & ~has_row)), int(has_row.sum()) - len(set(found) - {-1})
    sentences = (
        f"Left out {counted(counts[0], 'row')} whose node is not in the network "
        f"({quoted(map(str, absent), 3)}).",
        f"{counted(counts[1], 'node has', 'nodes have')} no row.",
        f"{counted(counts[2], 'node has', 'nodes have')} the same name as another, and so the same row.",
    )
    return [sentence for count, sentence in zip(counts, sentences, strict=True) if count]


def _tell_names(kept: Mapping[str, str], graph: Graph) -> list[str]:
    renamed = [
        f"{old!r} is called {new!r}, as the network has one already."
        for old, new in kept.items()
        if old != new
    ]
    twice = [name for name in kept.values() if name in graph.edge_data and headers.is_time(name)]
    whose = "nodes" if graph.format in TABLES else "edges"
    return renamed + [
        f"The edges have a column {name!r} too; --known {name} takes that of the {whose}." for name in twice
    ]
