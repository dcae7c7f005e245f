"""Other dates of the same cases, such as those of report or death."""

from collections import ChainMap
from collections.abc import Mapping
from typing import Any

import numpy as np

from retrograph.core.errors import InputError
from retrograph.core.graph import Floats, Graph
from retrograph.io.attributes import Column
from retrograph.io.context import counted, quoted, shell_word
from retrograph.io.dates.carried import describe
from retrograph.io.dates.column import parse_times
from retrograph.io.dates.headings import named_column
from retrograph.io.dates.suspects import find_suspects
from retrograph.io.dates.times import Times, narrow_middles
from retrograph.io.options import listed

_SAMPLE, _MOST_COLUMNS = 300, 60
_TELLING = 0.8
"""A column is worth naming if it strays from the known dates by under this share of their own spread."""


def related_times(names: Any, graph: Graph, times: Times | None) -> tuple[dict[str, Floats], list[str]]:
    """By column and node, and notes on how they were read. A narrow range counts as its middle."""
    if not isinstance(names, str | list | tuple) or not all(listed(names) or [None]):
        raise InputError(f"related_dates is {names!r}: give the names of columns, such as reported,died.")
    if times is None or times.on_edges:
        raise InputError(
            "Related dates stand beside the dates of the same cases, and none are given: name the column of "
            "those, such as the onset, with --known."
        )
    columns, found, notes = _columns(graph, times), {}, []
    for wanted in map(str, listed(names)):
        if (index := named_column(list(columns), wanted)) is None:
            offer = f"Choose among {quoted(columns, 12)}." if columns else "They have no other column."
            raise InputError(f"The cases have no column {wanted!r} of related dates. {offer}")
        name = list(columns)[index]
        try:
            axis = parse_times(columns[name], lambda i: f"The {describe(graph.labels[[i]])}")
        except InputError as error:
            raise InputError(f"The related column {name!r} does not hold dates. {error}") from None
        found[name] = narrow_middles(axis.low, axis.high)
        if np.isnan(found[name]).all():
            raise InputError(f"The related column {name!r} has no dates: leave it out of --related-dates.")
        if axis.unit != times.unit:
            own, known = ("calendar dates", "numbers") if axis.unit else ("numbers", "calendar dates")
            raise InputError(
                f"The related column {name!r} has {own}, and the known dates are {known}. Write both alike, "
                "or leave it out of --related-dates."
            )
        suspect = find_suspects(axis.low, axis.high, axis.unit is not None)
        found[name][suspect] = np.nan
        if np.array_equal(found[name], times.middles()[1], equal_nan=True):
            raise InputError(f"{name!r} holds the known dates themselves: leave it out of --related-dates.")
        notes += [f"{name}: {note}" for note in axis.notes]
        if suspect.any():
            notes.append(
                f"{name}: Left out {counted(int(suspect.sum()), 'date')} that seemed mistyped or a "
                f"placeholder ({quoted(map(str, graph.labels[suspect]), 3)})."
            )
    return found, notes


def hint_at_related(graph: Graph, times: Times) -> list[str]:
    """A sentence, if a case without a date has one in a column that follows the known dates closely."""
    known = times.nodes
    if times.on_edges or graph.phylogeny or not np.isnan(known).any():
        return []
    blank = np.isnan(known) & (times.suspects is None or np.isnan(times.suspects[0]))
    dated, undated = (
        rows[:: len(rows) // _SAMPLE + 1] for rows in map(np.flatnonzero, (~np.isnan(known), blank))
    )
    columns, found = _columns(graph, times), []
    for name in list(columns)[:_MOST_COLUMNS]:
        try:
            axis = parse_times(columns[name][np.r_[dated, undated]], str)
        except InputError:
            continue
        own = np.where(axis.low == axis.high, axis.low, np.nan)
        both, helps = ~np.isnan(own[: len(dated)]), not np.isnan(own[len(dated) :]).all()
        if axis.unit == times.unit and helps and both.sum() >= (2 if axis.unit else 10):
            beside = known[dated[both]]
            stray, spread = (
                np.abs(x - np.median(x)).mean() for x in (own[: len(dated)][both] - beside, beside)
            )
            found += [name] * bool(stray < spread * (2 if axis.unit else _TELLING))
    if not found:
        return []
    hold, them = ("holds", "it") if len(found) == 1 else ("hold", "them")
    return [
        f"{quoted(found)} {hold} other dates of the same cases: --related-dates "
        f"{shell_word(','.join(found))} uses {them} for the missing ones."
    ]


def _columns(graph: Graph, times: Times) -> Mapping[str, Column]:
    return ChainMap(times.beside, graph.node_data)  # type: ignore[arg-type]
