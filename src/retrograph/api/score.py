"""`score`: how well an inferred history matches the true one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from retrograph import scoring
from retrograph.core.errors import InputError, check_number
from retrograph.core.graph import Floats, Graph, Ints, Mask
from retrograph.core.run import Progress
from retrograph.io.dates.inferred import NODE_TABLE, read_inferred
from retrograph.io.dates.known import Times, read_times
from retrograph.io.dates.matching import Names
from retrograph.io.dates.of_groups import on_groups
from retrograph.results.result import Result

_SEPARATIONS = (0.1, 0.25, 0.5, 0.75)
_WIDTHS = (0.0, 0.25, 0.5, 1.0, 1.5)
_SPARSE = "The truth dates fewer than half of the {}. Is it the truth of this network?"


def score(
    edges: Any,
    truth: Any,
    *,
    column: str | None = None,
    exclude: Any = None,
    t_min: Iterable[float] | None = None,
    widths: Iterable[float] | None = None,
    progress: Progress | None = None,
    by: str | None = None,
    exclude_column: str | None = None,
    two_mode: bool = False,
) -> dict[str, Any]:
    """Compare an inferred history with the true one.

    Parameters
    ----------
    edges
        A result, or its table of edges or of nodes as a DataFrame or a file.
    truth
        A table of `source,target,time` or `node,time`, a mapping, or a network with dates.
        Where nodes are dated, an edge has the date of its later end.
    column
        The column or annotation of `truth` that holds the times, where its name does not say.
    exclude
        Edges to leave out, in any form that `truth` takes: give what `infer` got as `known`.
    t_min
        Least separations in true rank, for the entry `separation`.
    widths
        Half-widths in standard deviations, for the entry `precision`. Either list may be empty.
    progress
        Called with a text, and the share done or None.
    by
        The column that says of which network each row is. Only edges of one network are compared.
        A result of `infer(by=...)` is recognised without it.
    exclude_column
        The column of `exclude` that holds the times: what `infer` got as `known_column`.
    two_mode
        The sources are groups and the targets their members, so an edge has the date of its group.
        A result of `infer(two_mode=True)` is recognised without it, and so is its file.

    Returns
    -------
    dict
        `correlation` (Pearson's), `pair_accuracy`, `coverage` and more, as strict JSON values.

    Examples
    --------
    >>> import retrograph as rg
    >>> result = rg.infer([("a", "b"), ("b", "c"), ("c", "d")], gamma=0)
    >>> rg.score(result, {"a": 2003, "b": 2000, "c": 2001, "d": 2002})["pair_accuracy"]
    0.8333333333333334
    """
    separations, half_widths = _numbers("t_min", t_min, 1), _numbers("widths", widths, 0)
    report = progress or (lambda text, share: None)
    report("Reading", None)
    headings: tuple[str, ...] = ()
    if isinstance(edges, Result):
        groups, headings = edges._graph.groups, edges._graph.headings
        two_mode = two_mode or edges._graph.two_mode
        edges, by = edges.edges, groups.column if by is None and groups is not None else by
    graph, estimate, date_unit = read_inferred(edges, by, bool(two_mode))
    times = read_times(truth, replace(graph, headings=headings), column=column, strict=False)
    graph = replace(graph, headings=headings, two_mode=graph.two_mode or _dates_groups(graph, times))
    true, notes = times.of_edges(graph), list(times.notes)
    if times.edge_bounds is not None or times.node_bounds is not None:
        notes.append("A narrow range in the truth counts as its middle, and a wide one as undated.")
    scored = _scored(graph, true, exclude, exclude_column, notes)
    if "date" in estimate and exclude is None:
        notes.append("This result used known dates. Exclude them, or they flatter the score.")
    estimate = _mean_over_copies(graph, estimate)
    report("Comparing", None)
    networks = _networks(graph)
    compared = _comparable([rows[scored[rows]] for rows in networks], true, graph, notes)
    sizes, time = [len(rows) for rows in compared], estimate["time"]
    if separations is None:
        separations = sorted({max(1, round(share * float(np.median(sizes)))) for share in _SEPARATIONS})
    overall, *apart = _summed(
        scoring.pairs_by_separation(time[rows], true[rows], [1, *separations]) for rows in compared
    )
    correlations = [scoring.correlation(time[rows], true[rows]) for rows in compared]
    return {
        _items(graph): graph.n_edges,
        f"scored_{_items(graph)}": int(scored.sum()),
        "correlation": float(np.dot(correlations, np.divide(sizes, sum(sizes)))),
        "pair_accuracy": overall.accuracy,
        **_rank_scores(estimate, true, scored, networks),
        **_date_scores(estimate if date_unit == times.unit else {}, true, scored),
        "separation": [
            {"t_min": least, "pairs": sum(pairs), "pair_accuracy": pairs.accuracy if sum(pairs) else None}
            for least, pairs in zip(separations, apart, strict=True)
        ],
        "precision": _precision(
            estimate, true, compared, _WIDTHS if half_widths is None else half_widths, sum(overall)
        ),
        "notes": notes,
        "warnings": [_SPARSE.format(_items(graph))]
        if 2 * scored.sum() < graph.n_edges and exclude is None
        else [],
        "groups": None if graph.groups is None else len(compared),
    }


def _items(graph: Graph) -> str:
    return "nodes" if graph.format == NODE_TABLE else "edges"


def _dates_groups(graph: Graph, times: Times) -> bool:
    """Whether no node is at both ends, and none of the second ends is dated."""
    second = graph.ends[:, 1]
    if times.on_edges or np.isin(graph.ends[:, 0], second).any():
        return False
    return not np.isfinite(np.array(times.limits())[:, second]).any()


def _numbers(name: str, values: Any, least: float) -> list[float] | None:
    if values is None:
        return None
    listed = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    for value in listed:
        check_number(name, "None" if value is None else value, least)
    return [int(value) if value == int(value) else float(value) for value in listed]


def _scored(graph: Graph, true: Floats, exclude: Any, column: str | None, notes: list[str]) -> Mask:
    scored = ~np.isnan(true)
    if not scored.all():
        share = f"{scored.sum():,} of the {graph.n_edges:,} {_items(graph)}"
        notes.append(f"The truth dates {share}; only those are scored.")
    if exclude is not None:
        known = on_groups(read_times(exclude, graph, column=column, strict=False), graph)
        low, high = known.limits()
        bounded = np.where(np.isfinite(low) | np.isfinite(high), 0.0, np.nan)  # any bound flatters too
        dated = Times.between(bounded, bounded, graph, known.on_edges, None, []).of_edges(graph)
        pair = Names(graph, grouped=True).of_edge
        scored &= ~np.isin(pair, pair[~np.isnan(dated)], kind="sort")
    return scored


def _networks(graph: Graph) -> list[Ints]:
    """The edges of each network that the table holds."""
    if graph.groups is None:
        return [np.arange(graph.n_edges)]
    group = graph.groups.of_node[graph.ends[:, 0]]
    return np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])


def _comparable(networks: list[Ints], true: Floats, graph: Graph, notes: list[str]) -> list[Ints]:
    """Those in which the truth has an order to find."""
    ordered = [rows for rows in networks if len(rows) and np.ptp(true[rows]) > 0]
    if not ordered:
        of_edges = graph.format != NODE_TABLE
        raise InputError(
            f"The truth leaves {sum(map(len, networks)):,} {_items(graph)} to score, and no two with "
            f"different times{' in one group' * (graph.groups is not None)}. "
            f"Give the times of more {_items(graph)}{', or of both their ends' * of_edges}."
        )
    if graph.groups is not None:
        notes.append(
            f"{_items(graph).title()} are compared only within their {graph.groups.column}: "
            f"{len(ordered):,} of the {len(networks):,} have two different true times."
        )
    return ordered


def _summed(by_network: Iterable[list[scoring.Pairs]]) -> list[scoring.Pairs]:
    return [scoring.Pairs(*map(int, counts)) for counts in np.sum(list(by_network), axis=0)]


def _mean_over_copies(graph: Graph, estimate: dict[str, Floats]) -> dict[str, Floats]:
    """Only the order of rows could match edges that are written alike, so they share one estimate."""
    one, other = graph.ends.T.astype(np.int64)
    pair, distinct = pd.factorize(np.minimum(one, other) * graph.n_nodes + np.maximum(one, other))
    if len(distinct) == graph.n_edges:
        return estimate
    shared = {}
    for name, values in estimate.items():
        least = np.full(len(distinct), np.inf)  # a mean of differences keeps equal values exactly equal
        np.minimum.at(least, pair, values)
        shared[name] = (least + np.bincount(pair, values - least[pair]) / np.bincount(pair))[pair]
    return shared


def _rank_scores(
    estimate: dict[str, Floats], true: Floats, scored: Mask, networks: list[Ints]
) -> dict[str, float | None]:
    """True ranks exist only in a network whose every edge is dated."""
    whole = [rows for rows in networks if not np.isnan(true[rows]).any() and scored[rows].any()]
    if "low" not in estimate or "high" not in estimate or not whole:
        return {"coverage": None, "width": None}
    low, high = estimate["low"], estimate["high"]
    covered = [scoring.rank_coverage(low[rows], high[rows], true[rows])[scored[rows]] for rows in whole]
    widths = [(high[rows] - low[rows] + 1)[scored[rows]] / len(rows) for rows in whole]
    return {"coverage": float(np.concatenate(covered).mean()), "width": float(np.concatenate(widths).mean())}


def _date_scores(estimate: dict[str, Floats], true: Floats, scored: Mask) -> dict[str, float | None]:
    if not {"date", "date_low", "date_high"} <= estimate.keys():
        return {"date_error": None, "date_coverage": None, "date_width": None}
    inside = (estimate["date_low"] <= true) & (true <= estimate["date_high"])
    return {
        "date_error": float(np.abs(estimate["date"] - true)[scored].mean()),
        "date_coverage": float(inside[scored].mean()),
        "date_width": float((estimate["date_high"] - estimate["date_low"])[scored].mean()),
    }


def _precision(
    estimate: dict[str, Floats], true: Floats, networks: list[Ints], widths: Sequence[float], untied: int
) -> list[dict[str, float | None]]:
    def count(rows: Ints) -> list[scoring.Pairs]:
        time = estimate["time"][rows]
        sd = np.abs(estimate["sd"][rows]) if "sd" in estimate else np.full(len(time), time.std())
        return scoring.pairs_by_width(time, sd, true[rows], widths)

    curve = []
    for width, pairs in zip(widths, _summed(map(count, networks)), strict=True):
        ordered = pairs.agree + pairs.disagree
        precision = pairs.agree / ordered if ordered else None
        curve.append({"width": width, "density": ordered / untied, "precision": precision})
    return curve
