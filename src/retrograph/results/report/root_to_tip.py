"""The picture of a molecular clock: each tip's distance from the root against its date."""

from typing import TYPE_CHECKING

import numpy as np

from retrograph.core.charts import ACCENT, INK, Chart, Panel, Series
from retrograph.core.components import adjacency
from retrograph.core.graph import Floats, Graph, degrees
from retrograph.core.spanning import span
from retrograph.dating.report import SIGNAL_LEVEL
from retrograph.results.columns import clock_of, numbers, suspects
from retrograph.results.report.scene import PLAIN
from retrograph.results.report.words import count, shorten

if TYPE_CHECKING:
    from retrograph import Result

_MOST_TIPS, _NAMED = 2000, 8
_LINE = "#1c2030"
_TITLE = "Is there a molecular clock?"
_NO_SIGNAL = "There is too little temporal signal."


def clock_panel(result: "Result") -> Panel | None:
    """None unless a clock was tried on dated nodes."""
    known, nodes, graph = result.summary.get("known") or {}, result.nodes, result._graph
    clock, p_value = known.get("molecular_clock"), known.get("shuffle_p_value")
    if (
        graph.lengths is None
        or known.get("kind") != "nodes"
        or "given" not in nodes
        or not (clock or p_value)
    ):
        return None
    root = graph.n_nodes if graph.root_place else int(np.nan_to_num(numbers(nodes, "p_root")).argmax())
    graph = graph.with_root_place()[0]
    distance, date, suspect = _distances(graph, root), numbers(nodes, "date"), suspects(nodes)
    residual = numbers(nodes, "residual")
    dated = (nodes["given"].to_numpy() | suspect | ~np.isnan(residual)) & ~np.isnan(distance)
    dated &= degrees(graph.ends, graph.n_nodes) == 1
    plain, odd = np.flatnonzero(dated & ~suspect), np.flatnonzero(dated & suspect)
    if not len(plain):
        return None
    odd = odd[np.argsort(-np.abs(np.nan_to_num(residual[odd])))][:_MOST_TIPS]
    shown = np.random.default_rng(0).permutation(plain)[:_MOST_TIPS]
    series = [Series("tips", "dots", INK, date[shown], distance[shown])]
    if np.ptp(date[plain]):
        x, middle = np.array([date[plain].min(), date[plain].max()]), date[plain].mean()
        line = np.polyval(np.polyfit(date[plain] - middle, distance[plain], 1), x - middle)
        series.append(Series("least squares", "line", PLAIN, x, line))
    if clock:
        x, per = np.array([date[root], date[plain].max()]), 365.25 if known["unit"] == "days" else 1
        series.append(Series("the clock", "line", _LINE, x, clock["rate"] / per * (x - x[0])))
    if len(odd):
        names = tuple(shorten(graph.labels[odd[:_NAMED]], 24))
        series.append(Series("suspect", "dots", ACCENT, date[odd], distance[odd], names))
    chart = Chart("date", "distance from the root", series, calendar=clock_of(result) == "calendar")
    sentences = [
        "Under a clock the tips rise along a line.",
        "The clock's line starts at the root. It counts a clade's shared branches once, and not for each tip "
        "as least squares does, and so may pass beside a large clade." * bool(clock),
        f"Shuffled dates fit as well in {p_value:.0%} of trials{', or fewer' * (p_value <= 0.025)}."
        if p_value
        else "",
        f"Not used: {count(len(odd), 'suspect date')}." * bool(len(odd)),
        f"{len(shown):,} of {count(len(plain), 'tip')} are drawn." * (len(shown) < len(plain)),
    ]
    return Panel(
        _TITLE,
        " ".join(filter(None, sentences)),
        chart,
        _NO_SIGNAL * (not clock or (p_value or 0) > SIGNAL_LEVEL),
    )


def _distances(graph: Graph, root: int) -> Floats:
    assert graph.lengths is not None
    tree, found = span(adjacency(graph.ends, graph.n_nodes), np.array([root])), np.empty(graph.n_nodes)
    found[tree.node] = tree.sum_from_source(
        np.where(tree.edge >= 0, np.maximum(graph.lengths, 0)[tree.edge], 0)
    )
    return found
