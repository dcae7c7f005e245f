"""Small charts as numbers, which models supply and which Matplotlib and the page both draw."""

from typing import Literal, NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Graph, Ints, degrees

INK, ACCENT = "#33509e", "#d55e00"
MOST_POINTS = 400


class Series(NamedTuple):
    name: str
    mark: Literal["dots", "line", "bars", "band"]
    """Bars stand between their values of x, of which there is one more. They stack on earlier bars."""
    colour: str
    x: Floats | Ints
    y: Floats
    labels: tuple[str, ...] = ()
    """The names of its first dots, as plain text."""
    base: Floats | None = None
    """The lower edge of a band."""


class Chart(NamedTuple):
    x_label: str
    y_label: str
    series: list[Series]
    logarithmic: bool = False
    calendar: bool = False
    """Whether x counts days since 1970."""


class Panel(NamedTuple):
    """A part of the report. Its words are plain text."""

    title: str
    text: str
    chart: Chart | None = None
    alarm: str = ""
    """A short sentence that must go wherever the chart goes."""


def tail_series(name: str, values: Ints, mark: Literal["dots", "line"] = "dots", colour: str = INK) -> Series:
    """The share of the values that reach each positive one, for logarithmic axes."""
    distinct, counts = np.unique(values, return_counts=True)
    share = np.cumsum(counts[::-1])[::-1] / len(values)
    kept = np.flatnonzero(distinct > 0)
    if len(kept) > MOST_POINTS:
        kept = kept[np.unique(np.geomspace(1, len(kept), MOST_POINTS).round().astype(int)) - 1]
    return Series(name, mark, colour, distinct[kept], share[kept])


def degree_tail(graph: Graph, *beside: Series) -> Chart:
    """The share of a network's nodes with each degree or more, beside what a model expects."""
    own = tail_series("this network", degrees(graph.ends, graph.n_nodes))
    return Chart("degree k", "share of nodes ≥ k", [own, *beside], logarithmic=True)
