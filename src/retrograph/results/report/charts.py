"""The numbers behind the small charts, which Matplotlib and the page both draw.

Where a result has nothing to chart, an InputError says why.
"""

from typing import TYPE_CHECKING

import numpy as np

from retrograph.core.charts import MOST_POINTS, Chart, Panel, Series, degree_tail
from retrograph.core.errors import check_choice
from retrograph.core.graph import Floats, Ints
from retrograph.models import registry
from retrograph.results.report import draws
from retrograph.results.report.columns import GroupRows, Span, as_datetimes
from retrograph.results.report.root_to_tip import clock_panel
from retrograph.results.report.scene import GIVEN, KIND_COLOURS, Stage, reach

if TYPE_CHECKING:
    from retrograph import Result

_MOST_BARS = 70
_PALE_INFERRED = "#eeb48a"
_CALENDAR_BARS = (
    ("second", "s", 1 / 86_400),
    ("minute", "m", 1 / 1440),
    ("hour", "h", 1 / 24),
    ("day", "D", 1),
    ("week", "W", 7),
    ("month", "M", 30.5),
    ("quarter", "3M", 91.5),
    ("year", "Y", 365.25),
    ("decade", "10Y", 3652.5),
    ("50 years", "50Y", np.inf),
)
"""A name, NumPy's unit, and a length in days."""
_THURSDAY = 3
"""NumPy's weeks begin so many days after Monday."""


def spaced(length: int, most: int = MOST_POINTS) -> Ints:
    """Up to `most` evenly spaced positions, the first and the last among them."""
    return np.linspace(0, length - 1, min(length, most)).round().astype(int)


def panels(result: "Result") -> list[Panel]:
    """That of a molecular clock, and those of the model in use."""
    own = registry.of_result(result.summary).panels(result.summary, result._graph)
    return [*filter(None, [clock_panel(result)]), *own]


def fit_panel(result: "Result") -> Panel:
    """The first chart, or else the bare degrees."""
    own = next((panel for panel in panels(result) if panel.chart), None)
    return own or Panel("Degrees", "", degree_tail(result._graph))


def trace(result: "Result", name: str | None = None) -> Chart:
    """One line a chain. Chains that have converged overlap, and show no trend."""
    traces = draws.traces(result)
    name = next(iter(traces)) if name is None else name
    check_choice("name", name, traces)
    draw = spaced(traces[name].shape[1])
    chains = enumerate(zip(traces[name], KIND_COLOURS, strict=False), 1)
    return Chart(
        "draw", name, [Series(f"chain {i}", "line", colour, draw, y[draw]) for i, (y, colour) in chains]
    )


def arrivals(stage: Stage, network: GroupRows) -> Chart | None:
    """The epidemic curve: how many arrived when, of the kind that the user dated. None without dates."""
    kind = (stage.summary.get("known") or {}).get("kind", "nodes")
    own = stage.edges.take(network.edges) if kind == "edges" else stage.nodes.take(network.nodes)
    if kind == "nodes" and not stage.datable.all():
        kind = "tips" if stage.graph.phylogeny else "groups"
        own = stage.nodes.take(network.nodes[stage.datable[network.nodes]])
    if np.isnan(own.date.at).any() or not np.ptp(own.date.at):
        return None
    exact = own.date.at[own.given]
    whole = bool(len(exact)) and not (exact % 1).any()
    calendar = stage.clock == "calendar"
    per, limits = (_calendar_bars if calendar else _number_bars)(*reach(own.date), whole)
    limits = limits - 0.5 * whole  # a bar of one day, or one year, stands over its date
    series = [
        Series(name, "bars", colour, limits, _expected_counts(own.date.take(np.flatnonzero(rows)), limits))
        for name, colour, rows in (("given", GIVEN, own.given), ("inferred", _PALE_INFERRED, ~own.given))
        if rows.any()
    ]
    return Chart("date", f"{kind} per {per}", series, calendar=calendar)


def _expected_counts(span: Span, limits: Floats) -> Floats:
    """Half of each estimate is spread evenly on either side of it, to the ends of its interval.

    Counting the estimates themselves would show a peak wherever little is known.
    """
    starts, stops = np.r_[np.fmin(span.low, span.at), span.at], np.r_[span.at, np.fmax(span.high, span.at)]
    width = np.maximum(stops - starts, 1e-6 * (limits[1] - limits[0]))
    return np.diff([np.clip((limit - starts) / width, 0, 1).sum() / 2 for limit in limits])


def _calendar_bars(low: float, high: float, whole: bool) -> tuple[str, Floats]:
    name, unit = next(
        (name, unit)
        for name, unit, days in _CALENDAR_BARS
        if high - low <= _MOST_BARS * days and (days >= 1 or not whole)
    )
    shift = _THURSDAY * (unit == "W")
    first, last = as_datetimes(np.array([low, high + 0.5 * whole]) + shift).astype(f"datetime64[{unit}]")
    limits = np.arange(first, last + 2).astype("datetime64[ms]")
    return name, limits.astype(np.int64) / 86_400_000 - shift


def _number_bars(low: float, high: float, whole: bool) -> tuple[str, Floats]:
    rough = max((high - low) / _MOST_BARS, float(whole))
    power = 10.0 ** np.floor(np.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    limits = step * np.arange(np.floor(low / step), np.floor((high + 0.5 * whole) / step) + 2)
    return "unit of time" if step == 1 else f"{step:g} units of time", limits
