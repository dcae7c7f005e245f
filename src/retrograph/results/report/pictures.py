"""The page's two pictures of a network, on Matplotlib axes."""

from typing import TYPE_CHECKING, Any

import numpy as np

from retrograph.core.graph import Floats
from retrograph.results.report.axes import caption, literals, time_axis
from retrograph.results.report.scene import (
    AGAINST,
    AGE_COLOURS,
    GIVEN,
    INFERRED,
    KIND_COLOURS,
    PLAIN,
    Scene,
)
from retrograph.results.report.words import date_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS = 30
_CURVE_POINTS = 17
_DATE_TICKS = 5
_LINE_POINTS = 9
"""The height that a row needs for its name."""


def network(scene: Scene, ax: "Axes") -> "Axes":
    from matplotlib.collections import LineCollection

    points = scene.layout.nodes
    width = float(np.clip(5 * min(ax.bbox.size) / ax.figure.dpi / np.sqrt(len(scene.ends)), 0.3, 2))
    ends = points[scene.ends]
    curves = _bezier(np.column_stack([ends[:, 0], scene.layout.bends, ends[:, 1]]))
    lines = LineCollection(list(curves[::-1]), linewidths=width, **_ages(scene))  # the old on top
    ax.add_collection(lines)
    if scene.origins[0]:
        nodes, edges = _by_origin(scene)
        lines.set_color(edges[::-1].tolist())
    else:
        nodes, edges = _by_age(scene)
        lines.set_array(scene.when(scene.edges).at[::-1])
        lines.set_alpha(scene.opacity[::-1].tolist() if (scene.opacity < 1).any() else None)
        _colour_bar(scene, ax, lines)
    _dots(scene, ax, points.real, points.imag, nodes, width)
    if scene.arrows:
        _arrowheads(ax, curves, edges, width)
    if len(points) <= _MOST_LABELS:
        for label, point in zip(literals(scene.labels), points, strict=True):
            ax.annotate(label, (point.real, point.imag), (4, 4), textcoords="offset points", size="small")
    ax.update_datalim([(-0.5, -0.5), (0.5, 0.5)])  # a straight path has no width of its own
    ax.autoscale_view()
    ax.set_aspect("equal")
    ax.set_axis_off()
    _legend(scene, ax, along_time=False)
    return caption(ax, scene.stage, scene.network, scene.notice)


def timeline(scene: Scene, ax: "Axes") -> "Axes":
    from matplotlib.collections import LineCollection
    from matplotlib.colors import to_rgba_array

    on_axis = time_axis(ax, scene.dated, scene.stage.clock == "calendar")
    (x, low, high), (y, stem, named) = map(on_axis, scene.when(scene.nodes)), scene.timeline
    rows = y.max() + 1
    pitch = 72 * ax.bbox.height / ax.figure.dpi / rows
    width = float(np.clip(pitch / 3, 0.5, 1.4))
    if scene.origins[0]:
        nodes, edges = _by_origin(scene)
    else:
        nodes = (
            to_rgba_array(np.where(scene.nodes.given, GIVEN, INFERRED)) if scene.dated else _by_age(scene)[0]
        )
        edges = to_rgba_array([PLAIN] * len(stem), scene.opacity)
    edges[scene.against, :3] = to_rgba_array(AGAINST)[0, :3]
    edges[stem < 0, 3] *= np.clip(12 / np.sqrt(1 + np.sum(stem < 0)), 0.15, 1)
    curves = _along_time((x + 1j * y)[scene.ends], stem)
    ax.add_collection(LineCollection(list(curves), linewidths=0.7 * width, colors=edges, zorder=2))
    intervals = (low < high).any() and ((stem >= 0).any() or pitch > 2)  # they would hide a large web
    if intervals:
        bars = {"colors": nodes, "alpha": 0.25, "linewidth": np.clip(0.6 * pitch, 0.5, 6), "zorder": 1}
        ax.hlines(y, low, high, **bars)
    _dots(scene, ax, x, y, nodes, width)
    first, last = on_axis(scene.dates if scene.dated else scene.ranks)
    ax.set(xlim=(first - 0.02 * (last - first), last + 0.02 * (last - first)))
    ax.set(ylim=(1.02 * rows - 0.4, -0.6 - 0.02 * rows), yticks=[])
    if scene.arrows and pitch > 2:
        _arrowheads(ax, curves, edges, width, np.array(ax.bbox.size) / [last - first, -rows])
    if pitch >= _LINE_POINTS:
        ax.set_yticks(y[named], literals(scene.labels[named]), size="small")
    ax.tick_params(axis="y", length=0)
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.grid(axis="x", color="#e6e9f0")
    ax.set_axisbelow(True)
    _legend(scene, ax, along_time=True, intervals=bool(intervals))
    return caption(ax, scene.stage, scene.network, scene.notice)


def _ages(scene: Scene) -> dict[str, Any]:
    from matplotlib.colors import LinearSegmentedColormap, Normalize

    limits = scene.dates if scene.dated else scene.ranks
    return {"cmap": LinearSegmentedColormap.from_list("age", AGE_COLOURS), "norm": Normalize(*limits)}


def _by_age(scene: Scene) -> tuple[Floats, Floats]:
    """RGBA of the nodes and of the edges."""
    ages = _ages(scene)
    nodes, edges = (ages["cmap"](ages["norm"](scene.when(rows).at)) for rows in (scene.nodes, scene.edges))
    edges[:, 3] = scene.opacity
    return nodes, edges


def _by_origin(scene: Scene) -> tuple[Floats, Floats]:
    """The same. A node is paler the less sure its origin is, and an edge between two origins is grey."""
    from matplotlib.colors import to_rgba_array

    origin = scene.origins[1]
    nodes = to_rgba_array(KIND_COLOURS)[np.minimum(origin, len(KIND_COLOURS) - 1)]
    one, other = scene.ends.T
    edges = np.where((origin[one] == origin[other])[:, None], nodes[one], to_rgba_array(PLAIN))
    nodes[:, 3], edges[:, 3] = scene.sureness, scene.opacity
    return nodes, edges


def _colour_bar(scene: Scene, ax: "Axes", lines: Any) -> None:
    bar = ax.figure.colorbar(
        lines, ax=ax, shrink=0.5, label="date" if scene.dated else "expected arrival rank"
    )
    if scene.dated:
        ticks = np.linspace(*scene.dates, _DATE_TICKS)
        span = float(np.ptp(ticks))
        bar.set_ticks(ticks.tolist(), labels=[date_text(tick, span, scene.stage.clock) for tick in ticks])


def _dots(scene: Scene, ax: "Axes", x: Floats, y: Floats, colours: Floats, width: float) -> None:
    """Where some nodes have given dates, the others are hollow."""
    hollow = ~scene.nodes.given & scene.nodes.given.any()
    faces = np.where(hollow[:, None], 1, colours)
    ax.scatter(
        x,
        y,
        (4 * width) ** 2,
        faces,
        edgecolors=colours.tolist(),
        linewidths=(0.7 * width * hollow).tolist(),
        zorder=3,
    )


def _arrowheads(ax: "Axes", curves: Floats, colours: Floats, width: float, stretch: Any = 1) -> None:
    """Three quarters of the way along, where no node hides them. `stretch` is the scale of x and of y."""
    place, step = curves[:, 12], curves[:, 13] - curves[:, 12]
    seen = step.any(axis=1)
    if not seen.any():
        return
    unit = step[seen] * stretch
    unit /= np.hypot(*unit.T)[:, None]
    size: dict[str, Any] = {
        "units": "inches",
        "scale": 72 / (4.5 * width),
        "width": width / 72,
        "minlength": 0,
    }
    head: dict[str, Any] = {"headwidth": 3.5, "headlength": 4.5, "headaxislength": 4.5, "pivot": "middle"}
    ax.quiver(*place[seen].T, *unit.T, color=colours[seen], **size, **head)


def _legend(scene: Scene, ax: "Axes", along_time: bool, intervals: bool = False) -> None:
    from matplotlib.lines import Line2D

    def dot(label: str, colour: str, face: str | None = None) -> Any:
        return Line2D([], [], ls="", marker="o", color=colour, mfc=face or colour, label=label)

    names, plain = scene.origins[0], along_time and not scene.origins[0]
    labels = [f"from {name}" for name in literals(names)]
    if len(names) > len(KIND_COLOURS):
        labels[len(KIND_COLOURS) - 1] = "from others"
    keys = [dot(label, colour) for label, colour in zip(labels, KIND_COLOURS, strict=False)]
    if scene.nodes.given.any():
        keys.append(dot("given date", GIVEN if plain else PLAIN))
        keys += [dot("inferred date", INFERRED if plain else PLAIN, "white")] * (not scene.nodes.given.all())
    if intervals:
        keys.append(Line2D([], [], color=PLAIN, alpha=0.4, linewidth=6, label="90% interval"))
    if along_time and scene.against.any():
        keys.append(
            Line2D([], [], color=AGAINST, label=f"arc against the {'dates' if scene.dated else 'order'}")
        )
    if (scene.opacity < 0.5).any():
        keys.append(Line2D([], [], color=PLAIN, alpha=0.3, label="likely noise"))
    if keys:
        below = -0.55 * ax.figure.dpi / ax.bbox.height if along_time else 0
        place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, below), "ncols": 4}
        ax.legend(handles=keys, fontsize="small", frameon=False, **place)


def _bezier(controls: np.ndarray) -> Floats:
    """(T, points, 2): cubic curves as polylines, from their control points as complex numbers."""
    t = np.linspace(0, 1, _CURVE_POINTS)
    points = controls @ np.array([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    return np.stack([points.real, points.imag], axis=-1)


def _along_time(ends: np.ndarray, stem: np.ndarray) -> Floats:
    """A branch drops from its parent to its child's row and follows that; other edges are curves."""
    start, stop = ends.T
    middle = (start.real + stop.real) / 2
    curves = _bezier(np.column_stack([start, middle + 1j * start.imag, middle + 1j * stop.imag, stop]))
    corner = np.where(stem == 0, start.real + 1j * stop.imag, stop.real + 1j * start.imag)
    t = np.linspace(0, 1, _CURVE_POINTS // 2 + 1)
    legs = np.c_[
        np.outer(start, 1 - t) + np.outer(corner, t), (np.outer(corner, 1 - t) + np.outer(stop, t))[:, 1:]
    ]
    return np.where((stem >= 0)[:, None, None], np.stack([legs.real, legs.imag], axis=-1), curves)
