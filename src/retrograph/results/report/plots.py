"""A result's plots: what each method of `Result` draws, and the charts among them."""

from typing import TYPE_CHECKING, Any

import numpy as np

from retrograph.core.charts import INK, Chart
from retrograph.core.errors import InputError, check_integer
from retrograph.results.columns import find_network
from retrograph.results.report import charts, pictures
from retrograph.results.report.answer import picture_caveat
from retrograph.results.report.axes import axes, caption, literal, literals, time_axis
from retrograph.results.report.curves import Arrivals, curve_chart
from retrograph.results.report.first import candidates
from retrograph.results.report.scene import GIVEN, INFERRED, PLAIN, Scene, Stage
from retrograph.results.report.words import count, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from retrograph import Result
    from retrograph.results.questions.curves import Curve

_MOST_LABELS = 30


def network(result: "Result", ax: "Axes | None", group: object) -> "Axes":
    return pictures.network(Scene.of(result, group), axes(ax, (7.5, 6.5)))


def timeline(result: "Result", ax: "Axes | None", group: object) -> "Axes":
    return pictures.timeline(Scene.of(result, group), axes(ax, (8, 6.5)))


def times(result: "Result", ax: "Axes | None", group: object) -> "Axes":
    scene = Scene.of(result, group, most=len(result.edges) + 1)
    ax, total = axes(ax), len(scene.ends)
    places = charts.spaced(total)
    middle, low, high = scene.when(scene.edges).take(places)
    few, given = total <= _MOST_LABELS, scene.edges.given[places]
    on_axis = time_axis(ax, scene.dated, scene.stage.clock == "calendar")
    colour, sure = INFERRED if scene.dated else INK, np.isnan(low).all()
    if not sure:
        ends = on_axis(low), on_axis(high)
        ax.hlines(places, *ends, colour, alpha=0.3, linewidth=3 if few else 1, label="90% interval")
    for label, rows, own in (("estimate", ~given, colour), ("given", given, GIVEN)):
        if rows.any():
            ax.plot(on_axis(middle[rows]), places[rows], "o", color=own, ms=5 if few else 2, label=label)
    if few:
        names = literals(scene.labels)
        ax.set_yticks(places, [f"{names[u]} – {names[v]}" for u, v in scene.ends])
    ax.set_ylim(1.12 * total, -0.5 - 0.02 * total)  # with room for the legend
    ax.set_ylabel("edges, oldest first")
    ax.legend(loc="lower left", fontsize="small", ncols=3, frameon=False)
    notice = f"{len(places)} of {count(total, 'edge')}, evenly spaced." if len(places) < total else ""
    return caption(ax, scene.stage, scene.network, notice, "This method gives no intervals." * bool(sure))


def arrivals(result: "Result", ax: "Axes | None", group: object) -> "Axes":
    stage = Stage(result)
    own = find_network(stage.graph, group)
    if (chart := Arrivals(stage).chart(own)) is None:
        raise InputError("This result has no dates: run infer with two or more known dates.")
    return caption(_chart(chart, ax), stage, own)


def curve(found: "Curve", ax: "Axes | None") -> "Axes":
    chart, notice = curve_chart(found)
    ax = _chart(chart._replace(y_label=chart.y_label.replace("$", r"\$")), ax)
    if found.cut_off is not None and found.cut_off.any():
        on_axis, limits = time_axis(ax, found.past.dated, chart.calendar), ax.get_xlim()
        begin = max(float(on_axis(found.limits[found.cut_off.argmax()])), limits[0])
        ax.axvspan(begin, limits[1], color=PLAIN, alpha=0.2, linewidth=0, label="cut off by the end")
        ax.set_xlim(limits)
        ax.legend(fontsize="small")
    ax.set_ylim(bottom=0 if np.nanmin(found.values.low, initial=0) >= 0 else None)
    lines = picture_caveat(found.past.result.summary), notice
    ax.set_title("\n".join(filter(None, lines)), loc="left", fontsize="small")
    return ax


def roots(result: "Result", ax: "Axes | None", top: int, group: object) -> "Axes":
    check_integer("top", top, 1)
    stage = Stage(result)
    own = find_network(stage.graph, group)
    found = candidates(stage, own)
    if not found.chance.any():
        remedy = "without an earlier snapshot" if result.summary["model"] else "with the default method"
        raise InputError(f"This result has no probabilities of the origin: run infer {remedy}.")
    ax, chance = axes(ax), found.chance[found.chance > 0][:top]
    places = range(len(chance))
    ax.bar_label(ax.barh(places, chance, color=INK), [percent(p) for p in chance], padding=3)
    ax.set_yticks(places, literals(stage.graph.labels[found.rows[places]]))
    ax.set_xlabel(f"probability of being {'the first node' if found.origins == 1 else 'an origin'}")
    ax.set(xlim=(0, 1), ylim=(max(len(chance), 5) - 0.4, -0.6))
    which, given = "The largest component." * (found.components > 1), result.summary.get("root") is not None
    return caption(ax, stage, own, which, "The root was given." * given)


def fit(result: "Result", ax: "Axes | None") -> "Axes":
    panel = charts.fit_panel(result)
    assert panel.chart is not None
    ax = _chart(panel.chart, ax)
    ax.set_title(panel.alarm, loc="left", fontsize="small")
    return ax


def traces(result: "Result", ax: "Axes | None", name: str | None) -> "Axes":
    ax = _chart(charts.trace(result, name), ax)
    ax.set_title(picture_caveat(result.summary), loc="left", fontsize="small")
    return ax


def _chart(chart: Chart, ax: "Axes | None") -> "Axes":
    ax, stacked = axes(ax), np.zeros(1)
    on_axis = time_axis(ax, True, True) if chart.calendar else np.asarray
    for name, mark, colour, x, y, labels, base in chart.series:
        if mark == "bars":
            ax.bar(on_axis(x[:-1]), y, 0.92 * np.diff(x), stacked, align="edge", color=colour, label=name)
            stacked = stacked + y
        elif base is not None:
            ax.fill_between(on_axis(x), base, y, color=colour, alpha=0.25, linewidth=0, label=name)
        else:
            style = "o" if mark == "dots" else "-"
            ax.plot(on_axis(x), y, style, color=colour, label=name, markersize=4, linewidth=1.2)
        for label, *at in zip(labels, on_axis(x), y, strict=False):
            left = at[0] > np.mean(ax.get_xlim())
            how: dict[str, Any] = {"ha": "right" if left else "left", "color": colour, "fontsize": "small"}
            ax.annotate(literal(label), tuple(at), (-4 if left else 4, 4), textcoords="offset points", **how)
    ax.set(xlabel=chart.x_label, ylabel=chart.y_label)
    if chart.logarithmic:
        from matplotlib.ticker import LogLocator, NullFormatter

        ax.set(xscale="log", yscale="log")
        for axis in (ax.xaxis, ax.yaxis):
            low, high = axis.get_view_interval()
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(NullFormatter())
    ax.legend(fontsize="small")
    return ax
