"""The histories and traces themselves, and who was there by some time."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from retrograph.core.errors import InputError, check_choice, check_integer, check_number, warn
from retrograph.core.graph import Floats, Ints
from retrograph.io.dates.cell import DAY
from retrograph.io.dates.column import parse_periods
from retrograph.io.dates.times import from_days
from retrograph.io.labels import ID_COLUMNS
from retrograph.io.writers.output import with_ids
from retrograph.results.questions.past import Pair, Past
from retrograph.results.report.words import method_name

if TYPE_CHECKING:
    from retrograph import Result

_USUAL_DRAWS = 100


def histories(result: "Result", n: int | None) -> Ints:
    check_integer("n", n, 1)
    return Past.of(result, n).histories.ranks(n)


def long_table(result: "Result", n: int, of: str) -> pd.DataFrame:
    check_integer("n", 0 if n is None else n, 1)
    check_choice("of", of, Pair._fields)
    graph, table, past = result._graph, getattr(result, of), Past.of(result, n)
    times, dates = [], []
    for drawn in past.draws(n):
        times.append(getattr(drawn.ranks, of))
        dates += [getattr(drawn.dates, of)] if drawn.dates else []
    rows, keys = np.tile(np.arange(len(table)), n), ["source", "target"] if of == "edges" else ["node"]
    found = table[keys].iloc[rows].reset_index(drop=True)
    found.insert(0, "draw", np.repeat(np.arange(n), len(table)))
    found["time"] = np.concatenate(times)
    if dates:
        days = np.concatenate(dates)
        found["date"] = from_days(days, like=past.shown) if past.clock == "calendar" else days
    table = with_ids(table, graph.with_unlinked(), of == "edges")
    more = [graph.groups and graph.groups.column, graph.two_mode and "kind", *map(ID_COLUMNS.get, keys)]
    return found.assign(**{name: table[name].to_numpy()[rows] for name in more if name and name in table})


def usual_table(result: "Result") -> pd.DataFrame:
    """Of the nodes in 100 histories, or in as many as were kept."""
    drawn = result._histories
    n = _USUAL_DRAWS if drawn is None or drawn.field else min(drawn.count, _USUAL_DRAWS)
    if n < _USUAL_DRAWS:
        warn(f"The table of draws has only the {n} histories that were kept.")
    return long_table(result, n, "nodes")


def at(result: "Result", when: Any, of: str) -> pd.DataFrame:
    check_choice("of", of, Pair._fields)
    past = Past.of(result)
    limit, count = _limit(past, when), past.enough(past.count(), "a probability")
    times = (getattr(past.times(drawn), of) for drawn in past.draws(count))
    present = sum(np.where(np.isnan(own), np.nan, own <= limit) for own in times)
    return getattr(result, of).assign(p_present=present / count)


def _limit(past: Past, when: Any) -> float:
    """The last moment of a day, a month or a year."""
    if not past.dated:
        if past.histories.has_dates:
            raise InputError("The known dates set no time scale: run infer with two different dates or more.")
        try:
            check_number("when", np.nan if when is None else when, 0)
        except InputError:
            last = past.histories.graph.group_sizes.max() - 1
            raise InputError(
                f"when is {when!r}, but this result has no dates: give a rank from 0 to {last}, or run infer "
                "with known dates."
            ) from None
        return float(when)
    calendar = past.clock == "calendar"
    axis = parse_periods([when], lambda _: "when", calendar)
    if not np.isfinite(limit := float(axis.high[0])) or bool(axis.unit) != calendar:
        kind = "a calendar date, such as 2020-03-01" if calendar else "a number"
        raise InputError(f"when is {when!r}: give {kind}, as the known dates are.")
    whole_day = calendar and not limit % 1 and ":" not in str(when)
    return limit + (whole_day + past.rounding(limit)) * (1 - 1e-4 / DAY)


def traces(result: "Result") -> dict[str, Floats]:
    if not result._traces:
        raise InputError(
            f"This run ({method_name(result.summary)}) has no chains to trace: only the method mcmc has."
        )
    return {name: np.array(values) for name, values in result._traces.items()}
