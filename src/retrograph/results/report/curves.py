"""Charts along time, with bands from the histories."""

import numpy as np

from retrograph.core.charts import INK, Chart, Series
from retrograph.core.graph import Floats, Ints
from retrograph.results.columns import OVERHANG, GroupRows, Span, are_whole, reach
from retrograph.results.questions.curves import Curve, band
from retrograph.results.questions.steps import Steps
from retrograph.results.report.scene import GIVEN, KIND_COLOURS, Stage
from retrograph.results.report.words import short

_PALE_INFERRED, _BAND = "#eeb48a", "#6b7385"


class Arrivals:
    """The epidemic curve: how many arrived when, of the kind that the user dated."""

    def __init__(self, stage: Stage) -> None:
        self._stage, self._kind, self.dated = stage, stage.kind, stage.dated
        self._columns = stage.edges if self._kind == "edges" else stage.nodes

    def chart(self, network: GroupRows) -> Chart | None:
        """None where there is no time scale."""
        stage, kind, drawn = self._stage, self._kind, self._stage.drawn.get(self._kind)
        rows = network.edges if kind == "edges" else network.nodes
        if kind == "nodes" and self.dated and not stage.datable.all():
            kind, rows = "tips" if stage.graph.phylogeny else "groups", rows[stage.datable[rows]]
        own = self._columns.take(rows)
        when, exact = own.date if self.dated else own.rank, own.date.at[own.given]
        if np.isnan(when.at).any() or (not np.ptp(when.at) if self.dated else drawn is None):
            return None
        whole = not self.dated or are_whole(exact)
        calendar, ends = self.dated and stage.clock == "calendar", np.array(reach(when))
        pace_dates = len(exact) if stage.past and np.isfinite(stage.past.pace_dates) else np.inf
        steps = Steps.usual(np.ptp(ends), calendar, whole, self.dated, pace_dates)
        if drawn is not None:
            drawn, room = drawn[:, rows[~own.given]], OVERHANG * np.ptp(when.at) if self.dated else np.inf
            ends = np.clip(_range(np.r_[when.at, drawn.ravel()]), when.at.min() - room, when.at.max() + room)
        first, last = steps.number(ends + 0.5 * whole).astype(int)
        limits = steps.start(np.arange(first, last + 2)) - 0.5 * whole  # a bar of one day stands over it
        given = _counts(exact[None], limits)[0]
        series = [Series("given", "bars", GIVEN, limits, given)] if len(exact) else []
        if drawn is not None and not own.given.all():
            mean, low, high = band(_counts(drawn, limits))
            series.append(Series("inferred", "bars", _PALE_INFERRED, limits, mean))
            x, low, high = _stairs(limits, given + low, given + high)
            series.append(Series("90% band", "band", _BAND, x, high, base=low))
        elif not own.given.all():
            mean = _spread_out(when.take(np.flatnonzero(~own.given)), limits)
            series.append(Series("inferred", "bars", _PALE_INFERRED, limits, mean))
        return Chart(_axis(self.dated), f"{kind} per {steps.name}", series, calendar=calendar)


def curve_chart(curve: Curve) -> tuple[Chart, str]:
    """With a sentence, if some parts are left out. The far tails of the dates are."""
    past, names, (begin, end) = curve.past, curve.parts.names, curve.past.extent
    steps = np.flatnonzero((curve.limits[1:] > begin) & (curve.limits[:-1] <= end))
    limits, series = curve.limits[np.r_[steps, steps[-1] + 1]], []
    shown = np.sort(np.argsort(-np.bincount(curve.parts.of_node), kind="stable")[: len(KIND_COLOURS)])
    for part, colour in zip(shown, KIND_COLOURS if len(names) > 1 else [INK], strict=False):
        values = [own[part, steps] for own in curve.values]
        x, mean, low, high = _stairs(limits, *values) if curve.of_a_step else (limits[1:], *values)
        name = "(none)" if names.isna()[part] else short(names[part], 24).replace("$", r"\$")
        # Matplotlib keeps a name that starts with an underscore out of the legend.
        series.append(Series(f"\u200b{name}" if len(names) > 1 else "mean", "line", colour, x, mean))
        series.append(Series("90% band" * (len(names) == 1), "band", colour, x, high, base=low))
    chart = Chart(_axis(past.dated), curve.title, series, calendar=past.dated and past.clock == "calendar")
    return chart, f"The {len(shown)} largest of {len(names):,} parts." * (len(shown) < len(names))


def _axis(dated: bool) -> str:
    return "date" if dated else "arrival rank"


def _range(values: Floats) -> Floats:
    return np.array([np.nanmin(values), np.nanmax(values)])


def _stairs(limits: Floats, *values: Floats) -> tuple[Floats, ...]:
    return np.repeat(limits, 2)[1:-1], *(np.repeat(own, 2) for own in values)


def _counts(times: Floats | Ints, limits: Floats) -> Floats:
    """Of each row."""
    cell = np.searchsorted(limits, times, "right") + (len(limits) + 1) * np.arange(len(times))[:, None]
    found = np.bincount(cell.ravel(), minlength=(len(limits) + 1) * len(times))
    return found.reshape(len(times), -1)[:, 1:-1].astype(float)


def _spread_out(span: Span, limits: Floats) -> Floats:
    """For a result without histories. Half of each estimate is spread evenly on either side of it, to the
    ends of its interval: counting the estimates themselves would show a peak wherever little is known."""
    starts, stops = np.r_[np.fmin(span.low, span.at), span.at], np.r_[span.at, np.fmax(span.high, span.at)]
    width = np.maximum(stops - starts, 1e-6 * (limits[1] - limits[0]))
    return np.diff([np.clip((limit - starts) / width, 0, 1).sum() / 2 for limit in limits])
