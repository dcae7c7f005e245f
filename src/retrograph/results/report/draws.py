"""Questions that only the sampled histories and traces of a result can answer."""

import numbers
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from retrograph.core.errors import InputError, check_choice, check_integer
from retrograph.core.estimate import kept_histories
from retrograph.core.graph import Floats, Ints, first_of_edges
from retrograph.dating.histories import Histories
from retrograph.io.dates.times import from_days
from retrograph.io.labels import KINDS, find_node
from retrograph.results.report.columns import suspects
from retrograph.results.report.words import method_name

if TYPE_CHECKING:
    from retrograph import Result

_FEWEST = 25
"""Fewer histories leave a probability with a standard error above 0.1."""
_ENOUGH = 100


def histories(result: "Result", n: int | None) -> Ints:
    check_integer("n", n, 1)
    return _available(result, n).ranks(n)


def long_table(result: "Result", n: int, of: str) -> pd.DataFrame:
    check_integer("n", 0 if n is None else n, 1)
    check_choice("of", of, ("nodes", "edges"))
    graph, table, times, dates = result._graph, getattr(result, of), [], []
    for block, dated, unlinked in _available(result, n).with_unlinked(n):
        ranks = block.ranks
        if of == "nodes":
            ranks = first_of_edges(graph.ends, ranks.T, graph.n_nodes).T.astype(np.int32)
        more = [unlinked] if unlinked and of == "nodes" else []
        times.append(np.hstack([ranks, *(own[0] for own in more)]))
        dates += [np.hstack([getattr(dated, of), *(own[1] for own in more)])] if dated else []
    rows = np.tile(np.arange(len(table)), n)
    found = table[["source", "target"] if of == "edges" else ["node"]].iloc[rows].reset_index(drop=True)
    found.insert(0, "draw", np.repeat(np.arange(n), len(table)))
    found["time"] = np.concatenate(times).ravel()
    if dates:
        found["date"] = _like_the_table(np.concatenate(dates), result, table).ravel()
    if graph.groups is not None:
        found[graph.groups.column] = table[graph.groups.column].to_numpy()[rows]
    if graph.two_mode and of == "nodes":
        found["kind"] = table["kind"].to_numpy()[rows]
    return found


def _like_the_table(dates: Floats, result: "Result", table: pd.DataFrame) -> np.ndarray:
    """In its unit and as fine as it is, with the user's own dates as they stand in it."""
    own = table["date"].to_numpy()
    if own.dtype.kind == "M":
        shown = [
            one[name] for one in (result.edges, result.nodes) for name in ("date", "date_low", "date_high")
        ]
        dates = from_days(
            dates, like=(np.concatenate(shown) - np.datetime64(0, "s")) / np.timedelta64(1, "D")
        )
    return np.where(table["given"].to_numpy() & ~suspects(table), own, dates)


def probability_before(result: "Result", first: Any, second: Any) -> float:
    """The share of histories with `first` before `second`, averaged over their parallel copies."""
    ours, theirs = _rows(result, first), _rows(result, second)
    pairs = len(ours) * len(theirs) - len(np.intersect1d(ours, theirs))
    if not pairs:
        raise InputError(f"{first!r} and {second!r} are the same edge: name two different ones.")
    drawn = _available(result, None)
    count = max(drawn.count, _ENOUGH) if drawn.field else drawn.count
    if count < _ENOUGH:
        few = f"This result kept only {count} of its histories"
        if count < _FEWEST:
            raise InputError(f"{few}, too few for a probability. {_how_to_get_more(drawn)}")
        warnings.warn(f"{few}: the standard error may be {0.5 / count**0.5:.2f}.", stacklevel=3)
    every = (ranks for block in drawn.blocks(count) for ranks in block.ranks)
    return sum(int(np.searchsorted(np.sort(ranks[ours]), ranks[theirs]).sum()) for ranks in every) / (
        pairs * count
    )


def traces(result: "Result") -> dict[str, Floats]:
    if not result._traces:
        raise InputError(
            f"This run ({method_name(result.summary)}) has no chains to trace: only the method mcmc has."
        )
    return {name: np.array(values) for name, values in result._traces.items()}


def _available(result: "Result", n: int | None) -> Histories:
    drawn = result._histories
    if drawn is None and result.summary.get("known"):
        raise InputError(
            f"This result was saved by retrograph {result.summary['version']}, at a time when results with "
            "known dates had no sampled histories: run infer again, or compare date_low and date_high."
        )
    if drawn is None:
        raise InputError(
            f"This result ({method_name(result.summary)}) has no sampled histories: "
            "run infer with method='mcmc', or with the default method."
        )
    if n is not None and n > drawn.count and drawn.field is None:
        raise InputError(f"This result kept {drawn.count:,} histories, not {n:,}. {_how_to_get_more(drawn)}")
    if result.summary["converged"] is False:
        warnings.warn(
            "The run did not converge, so its histories may agree more than they should.", stacklevel=4
        )
    return drawn


def _how_to_get_more(drawn: Histories) -> str:
    most = kept_histories(drawn.graph.n_edges)
    if drawn.count < most:
        return f"Run infer with more samples, to keep up to {most:,}."
    return (
        "That is the most for a network of this size: pool the histories of runs with other seeds, "
        "or compare the intervals (low, high), which rest on every sample."
    )


def _rows(result: "Result", edge: Any) -> Ints:
    """The rows of an edge that is given by its row, or by its two ends in either order."""
    graph = result._graph
    if isinstance(edge, numbers.Integral) and not isinstance(edge, bool):
        if not 0 <= int(edge) < graph.n_edges:
            raise InputError(f"There is no row {edge}: give one from 0 to {graph.n_edges - 1}.")
        return np.array([int(edge)])
    if not isinstance(edge, tuple | list | np.ndarray) or len(edge) != 2:
        raise InputError(f"{edge!r} is not an edge: give a pair of nodes, or a row number of `edges`.")
    pair = [find_node(graph, label, kind) for label, kind in zip(edge, KINDS, strict=True)]
    rows = np.flatnonzero((graph.ends == pair).all(axis=1) | (graph.ends == pair[::-1]).all(axis=1))
    if not len(rows):
        raise InputError(f"No edge joins {edge[0]!r} and {edge[1]!r}: name a pair that is in `edges`.")
    return rows
