"""Which columns of the nodes and edges may help to date them."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from retrograph.core.errors import InputError
from retrograph.core.graph import Floats, Graph, Ints
from retrograph.io.attributes import Column, objects
from retrograph.io.context import quoted, shell_word
from retrograph.io.dates.cell import is_missing, readings
from retrograph.io.dates.column import parse_times
from retrograph.io.dates.headings import named_column
from retrograph.io.dates.times import Times, narrow_middles
from retrograph.io.options import listed
from retrograph.io.tabular.names import words
from retrograph.scoring import correlation, mid_ranks

NAME = "name"
"""What the nodes' own labels are called as an attribute, unless a column has that name."""
_NAMING = {"id", "name", "label", "key", "index", "number", "no", "nr", "serial", "doi", "pmid", "accession"}
_TIMING = {"time", "date", "datetime", "timestamp", "year", "month", "week", "day", "onset", "rank", "order"}
_TIMING |= {"t", "when", "start", "end", "snapshot", "numdate", "sd", "low", "high", "given", "p"}
"""With the columns of an earlier result. Dates are for --known and --related-dates, which keep to them."""
_UNIQUE, _MOST_COLUMNS = 0.9, 40
"""A column of text or whole numbers with this share of different values names its rows. Round numbers."""
_SAMPLE, _FEWEST, _BEYOND_CHANCE, _TELLING = 300, 6, 3.5, 0.4
"""A hint takes so many standard errors of Fisher's z, and this rank correlation. Round numbers."""


class Attribute(NamedTuple):
    on_edges: bool
    values: Floats
    """NaN where there is none. Only their order counts, and for categories only whether they are equal."""
    ordered: bool
    named: bool
    """By the user."""


def choose_attributes(
    graph: Graph, times: Times | None, asked: Any
) -> tuple[dict[str, Attribute], list[str]]:
    """Those that `asked` names, or for "auto" all but dates and serial numbers; and hints at the latter."""
    if not isinstance(asked, str | list | tuple) or not all(listed(asked)):
        raise InputError(f"attributes is {asked!r}: give auto, none, or the names of columns.")
    if asked == "none" or not asked or (asked == "auto" and times is None):
        return {}, []
    if times is None:
        raise InputError("Attributes help only beside known dates: give --known, or leave out --attributes.")
    columns, found, serials = dict(_columns(graph, times)), {}, []
    if asked == "auto":
        for name, (on_edges, cells) in list(columns.items())[:_MOST_COLUMNS]:
            if _TIMING & set(words(name)) or _holds_dates(cells):
                continue
            if _is_serial(name, cells):
                serials += [name] * _follows_dates(on_edges, cells, graph, times)
            elif _tells(own := _attribute(name, on_edges, cells, False), graph, times):
                found[name] = own
        return found, _hint(serials, list(found))
    for wanted in map(str, listed(asked)):
        if (index := named_column(list(columns), wanted)) is None:
            raise InputError(f"There is no attribute {wanted!r}. Choose among {quoted(columns, 12)}.")
        name = list(columns)[index]
        if _tells(own := _attribute(name, *columns[name], True), graph, times):
            found[name] = own
        else:
            serials.append(f"The attribute {name!r} tells nothing new of the undated, and was not used.")
    return found, serials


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


def _distinct(cells: Column) -> tuple[Ints, Column, Floats]:
    """Each cell's place among the different values, or -1 if it is empty; those, and they as numbers."""
    try:
        codes, distinct = pd.factorize(cells)
        numbers = pd.to_numeric(pd.Series(distinct, dtype=object), errors="coerce").to_numpy().real * 1.0
    except (TypeError, OverflowError):  # lists, endless numbers and the like count by their text
        return _distinct(objects(map(str, cells)))
    if cells.dtype != object or pd.api.types.infer_dtype(distinct) == "integer":
        return codes, distinct, numbers.astype(float)
    there = np.array([not is_missing(cell) for cell in distinct], bool)
    return np.r_[np.where(there, np.cumsum(there) - 1, -1), -1][codes], distinct[there], numbers[there]


def _mostly_different(codes: Ints) -> bool:
    return bool(codes.max() + 1 >= _UNIQUE * np.sum(codes >= 0))


def _is_serial(name: str, cells: Column) -> bool:
    if _NAMING & set(words(name)[-1:]):
        return True
    codes, _, numbers = _distinct(cells)
    return _mostly_different(codes) and not (numbers > np.floor(numbers)).any()


def _attribute(name: str, on_edges: bool, cells: Column, named: bool) -> Attribute:
    if named and _holds_dates(cells):
        axis = parse_times(cells, lambda i: f"Row {i + 1} of the attribute {name!r}")
        return Attribute(on_edges, narrow_middles(axis.low, axis.high), True, True)
    codes, distinct, numbers = _distinct(cells)
    ordered = bool(np.isfinite(numbers).all())
    if not ordered:
        ordered = named and _mostly_different(codes)
        numbers = _in_natural_order(distinct) if ordered else np.arange(len(distinct), dtype=float)
    return Attribute(on_edges, np.r_[numbers, np.nan][codes], ordered, named)


def _in_natural_order(names: Column) -> Floats:
    """The rank of each, with P9 before P10."""
    keys = [re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(name)) for name in names]
    return np.unique(np.array(keys, object), return_inverse=True)[1].astype(float)


def _tells(attribute: Attribute, graph: Graph, times: Times) -> bool:
    """Not if it is constant, or is the weights; nor if mostly the dated have it, whose test would mislead."""
    values, there = attribute.values, ~np.isnan(attribute.values)
    if not there.any() or np.nanmin(values) == np.nanmax(values):
        return False
    if attribute.on_edges and graph.weights is not None and np.array_equal(values, graph.weights):
        return False
    if attribute.on_edges and not times.on_edges:
        there = np.bincount(graph.ends.ravel(), np.repeat(there, 2)) > 0
    elif times.on_edges and not attribute.on_edges:
        there = there[graph.ends[:, 0]] | there[graph.ends[:, 1]]
    low, high = times.limits()
    dated = (np.isfinite(low) | np.isfinite(high))[: len(there)]
    undated = ~dated if times.on_edges else ~dated & ~graph.is_member
    return bool(dated.any() and undated.any() and there[undated].mean() >= there[dated].mean() / 2)


def _follows_dates(on_edges: bool, cells: Column, graph: Graph, times: Times) -> bool:
    """Whether it clearly rises or falls with the known dates. An edge is taken to come with its later end."""
    known = times.middles()[0] if times.on_edges else times.middles()[1][: graph.n_nodes]
    dated = np.flatnonzero(~np.isnan(known))
    if len(dated) in (0, len(known)) or (on_edges and not times.on_edges):
        return False
    dated = dated[:: len(dated) // _SAMPLE + 1]
    rows = graph.ends[dated] if times.on_edges and not on_edges else dated[:, None]
    distinct, which = np.unique(rows, return_inverse=True)
    values = _attribute("", on_edges, cells[distinct], True).values[which.reshape(rows.shape)].max(axis=1)
    there = ~np.isnan(values)
    if there.sum() < _FEWEST:
        return False
    agreement = abs(correlation(mid_ranks(values[there]), mid_ranks(known[dated[there]])))
    return bool(agreement > max(np.tanh(_BEYOND_CHANCE / np.sqrt(there.sum() - 3)), _TELLING))


def _hint(serials: list[str], others: list[str]) -> list[str]:
    if not serials:
        return []
    which = " and ".join("the nodes' names" if name == NAME else f"the column {name!r}" for name in serials)
    return [
        f"The known dates follow {which}. Names and serial numbers count only when named: "
        f"--attributes {shell_word(','.join([*serials, *others]))} would use that."
    ]
