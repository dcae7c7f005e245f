"""Which columns of the nodes and edges may help to date them."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from retrograph.core.errors import InputError
from retrograph.core.graph import Floats, Graph
from retrograph.io.attributes import Column
from retrograph.io.context import quoted
from retrograph.io.dates.cell import is_missing, readings
from retrograph.io.dates.column import parse_times
from retrograph.io.dates.headings import named_column
from retrograph.io.dates.times import Times, narrow_middles
from retrograph.io.options import listed
from retrograph.io.tabular.names import words

NAME = "name"
"""What the nodes' own labels are called as an attribute, unless a column has that name."""
_NAMING = {"id", "name", "label", "key", "index", "number", "no", "nr", "serial", "doi", "pmid", "accession"}
_TIMING = {"time", "date", "datetime", "timestamp", "year", "month", "week", "day", "onset", "rank", "order"}
_TIMING |= {"t", "when", "start", "end", "snapshot", "numdate", "sd", "low", "high", "given", "p"}
"""With the columns of an earlier result. Dates are for --known and --related-dates, which keep to them."""
_UNIQUE, _MOST_COLUMNS = 0.9, 40
"""A column of text or whole numbers with this share of different values names its rows. Round numbers."""


class Attribute(NamedTuple):
    on_edges: bool
    values: Floats
    """NaN where there is none. Only their order counts, and for categories only whether they are equal."""
    ordered: bool
    named: bool
    """By the user."""
    serial: bool = False
    """Whether it looks like names or serial numbers."""


def choose_attributes(graph: Graph, times: Times | None, asked: Any) -> dict[str, Attribute]:
    """Those that `asked` names; or for "auto" all that hold no dates, the serial ones among them."""
    if not isinstance(asked, str | list | tuple) or not all(listed(asked) or [None]):
        raise InputError(f"attributes is {asked!r}: give auto, none, or the names of columns.")
    if asked == "none" or (asked == "auto" and times is None):
        return {}
    if times is None:
        raise InputError("Attributes help only beside known dates: give --known, or leave out --attributes.")
    columns, found = dict(_columns(graph, times)), {}
    if asked == "auto":
        for name, (on_edges, cells) in list(columns.items())[:_MOST_COLUMNS]:
            if not _TIMING & set(words(name)) and not _holds_dates(cells):
                found[name] = _attribute(name, on_edges, cells, False)
        return {name: own for name, own in found.items() if _tells(own, graph, times)}
    for wanted in map(str, listed(asked)):
        if (index := named_column(list(columns), wanted)) is None:
            raise InputError(f"There is no attribute {wanted!r}. Choose among {quoted(columns, 12)}.")
        name = list(columns)[index]
        found[name] = _attribute(name, *columns[name], True)
    return found


def _columns(graph: Graph, times: Times) -> Iterator[tuple[str, tuple[bool, Column]]]:
    yield NAME, (False, graph.labels)
    of_nodes: Mapping[str, Column] = {**graph.node_data, **times.beside}
    yield from ((name, (False, own[: graph.n_nodes])) for name, own in of_nodes.items())
    for name, own in graph.edge_data.items():
        yield f"edge {name}" if name in of_nodes else name, (True, own)


def _holds_dates(cells: Column) -> bool:
    first = next((cell for cell in cells if not is_missing(cell)), "")
    is_date = isinstance(first, np.datetime64) or hasattr(first, "year")
    return is_date or (isinstance(first, str) and not first.isdigit() and bool(readings(first)))


def _attribute(name: str, on_edges: bool, cells: Column, named: bool) -> Attribute:
    codes, distinct = pd.factorize(cells)
    there = np.array([not is_missing(cell) for cell in distinct], bool) if cells.dtype == object else None
    numbers = pd.to_numeric(pd.Series(distinct, dtype=object), errors="coerce").to_numpy(float)
    there = np.ones(len(distinct), bool) if there is None else there
    numeric = not np.isnan(numbers[there]).any()
    unique = there.sum() >= _UNIQUE * np.r_[there, False][codes].sum()
    serial = bool(_NAMING & set(words(name))) or (unique and not (numeric and (numbers[there] % 1).any()))
    if named and _holds_dates(cells):
        axis = parse_times(cells, lambda i: f"Row {i + 1} of the attribute {name!r}")
        return Attribute(on_edges, narrow_middles(axis.low, axis.high), True, True)
    if not numeric:
        numbers = _in_natural_order(distinct) if serial and unique else np.arange(len(distinct), dtype=float)
    values = np.r_[np.where(there, numbers, np.nan), np.nan][codes]
    return Attribute(on_edges, values, numeric or (serial and unique), named, bool(serial))


def _in_natural_order(names: Column) -> Floats:
    """The rank of each, with P9 before P10."""
    keys = [re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(name)) for name in names]
    return np.unique(np.array(keys, object), return_inverse=True)[1].astype(float)


def _tells(attribute: Attribute, graph: Graph, times: Times) -> bool:
    """Not if it is constant, or is the weights or the known dates under another name."""
    values = attribute.values
    if not np.isfinite(values).any() or np.nanmin(values) == np.nanmax(values):
        return False
    if attribute.on_edges and graph.weights is not None and np.array_equal(values, graph.weights):
        return False
    known = times.edges if attribute.on_edges else times.nodes[: graph.n_nodes]
    dated = ~np.isnan(known)
    return not (dated.any() and np.array_equal(values[dated], known[dated]))
