"""The data that the page's script draws, as strict JSON values of bounded size."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from retrograph.core.charts import Chart, Panel
from retrograph.core.graph import Floats, Ints
from retrograph.results.columns import Columns, networks
from retrograph.results.report import charts, scene
from retrograph.results.report.answer import origin_chart, picture_caveat
from retrograph.results.report.curves import Arrivals
from retrograph.results.report.scene import MOST_EDGES, Scene, Stage
from retrograph.results.report.words import date_decimals, short

if TYPE_CHECKING:
    from retrograph import Result

MOST_GROUPS = 500
_EDGES_IN_ALL = 30_000
_LABEL_CHARACTERS = 400_000
"""For all labels together. Each may take six bytes."""
_SHORTEST_LABEL = 24
_MOST_TRACES = 8
_ORIGINS = 8


def payload(result: "Result", stage: Stage, panels: list[Panel]) -> dict[str, Any]:
    graph = stage.graph
    shown = networks(graph)[:MOST_GROUPS]
    sizes = _fair_shares(np.array([len(network.edges) for network in shown]))
    scenes = [Scene(stage, one, size, size / sizes.sum()) for one, size in zip(shown, sizes, strict=True)]
    longest = np.clip(_LABEL_CHARACTERS // sum(len(one.labels) for one in scenes), _SHORTEST_LABEL, 200)
    arrivals = Arrivals(stage)
    return {
        "scenes": [_scene(one, int(longest), arrivals) for one in scenes],
        "by": graph.groups and short(graph.groups.column),
        "calendar": stage.clock == "calendar",
        "direction": graph.direction,
        "caveat": picture_caveat(result.summary),
        "colours": {
            "ages": scene.AGE_COLOURS,
            "kinds": scene.KIND_COLOURS,
            "given": scene.GIVEN,
            "inferred": scene.INFERRED,
            "plain": scene.PLAIN,
            "against": scene.AGAINST,
        },
        "panels": [_chart(panel.chart) for panel in panels],
        "traces": [_chart(charts.trace(result, name)) for name in list(result._traces)[:_MOST_TRACES]],
    }


def _fair_shares(sizes: Ints) -> Ints:
    """How many edges of each group are shown: small groups are whole, and large ones are cut alike."""
    caps = np.arange(1, MOST_EDGES + 1)
    affordable = np.minimum(sizes, caps[:, None]).sum(axis=1) <= _EDGES_IN_ALL
    return np.minimum(sizes, caps[affordable][-1])


def _scene(one: Scene, longest: int, arrivals: Arrivals) -> dict[str, Any]:
    """Nodes and edges are tables of columns; a column without any answer is left out."""
    (points, bends), line, (origins, origin) = one.layout, one.timeline, one.origins
    decimals = _decimals(one)
    nodes = _columns(one.nodes, decimals) | {
        "label": [short(label, longest) for label in one.labels],
        "point": _points(points[:, None]),
        "row": _numbers(line.row, 2),
        "unnamed": _flags(~line.named),
        "origin": origin.tolist() if origins else [],
        "sureness": _numbers(one.sureness, 2) if origins else [],
        "p_origin": _chances(one.p_origin) if origins else [],
    }
    edges = _columns(one.edges, decimals) | {
        "ends": one.ends.tolist(),
        "bends": _points(bends),
        "stem": [side if side >= 0 else None for side in line.stem.tolist()],
        "p_tree": _chances(one.p_tree),
        "opacity": _numbers(one.opacity, 2) if (one.opacity < 1).any() else [],
    }
    return {
        "name": short(one.network.name, 60),
        "total": len(one.network.edges),
        "notice": one.notice,
        "nodes": _answered(nodes),
        "edges": _answered(edges),
        "ranks": one.ranks,
        "dates": one.dates if one.dated else None,
        "decimals": decimals,
        "arrows": one.arrows,
        "opens": "timeline" if one.opens_along_time else "network",
        "origins": [short(label) for label in origins],
        "began": _began(one),
        "arrivals": _chart(arrivals.chart(one.network) if arrivals.dated else None),
    }


def _began(one: Scene) -> dict[str, Any]:
    text, rows, chance, rest = origin_chart(one.stage, one.network, _ORIGINS)
    place = dict(zip(one.node_rows.tolist(), range(len(one.node_rows)), strict=True))
    bars = zip(one.stage.graph.labels[rows], _chances(chance), rows.tolist(), strict=True)
    return {
        "text": text,
        "bars": [{"label": short(label), "chance": p, "node": place.get(row)} for label, p, row in bars],
        "rest": rest,
    }


def _decimals(one: Scene) -> int:
    """Calendar dates were rounded as the user's are, so they keep their seconds."""
    if one.stage.clock == "calendar":
        return 8
    return date_decimals(float(np.ptp(one.nodes.date.at)) if one.dated else 0)


def _columns(rows: Columns, decimals: int) -> dict[str, list[Any]]:
    columns = {"component": rows.component.tolist(), "chance": _chances(rows.chance)}
    for name, values in zip(("time", "low", "high"), rows.rank, strict=True):
        columns[name] = _numbers(values, 2)
    for name, values in zip(("date", "date_low", "date_high"), rows.date, strict=True):
        columns[name] = _numbers(np.where(rows.given, values, values.round(decimals)), 12)
    return columns | {"given": _flags(rows.given), "suspect": _numbers(rows.suspect, 12)}


def _answered(columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    return {name: values for name, values in columns.items() if any(v is not None for v in values)}


def _flags(mask: np.ndarray) -> list[int]:
    return mask.astype(int).tolist() if mask.any() else []


def _chances(p: Floats) -> list[float | None]:
    """Never rounded to 0 or 1."""
    return _numbers(np.where((p > 0) & (p < 1 - 1e-9), p.clip(1e-4, 0.999), p), 4)


def _numbers(values: Floats | Ints, decimals: int) -> list[float | None]:
    rounded = (round(value, decimals) for value in values.tolist())
    return [None if not math.isfinite(value) else value if value % 1 else int(value) for value in rounded]


def _points(points: np.ndarray) -> list[list[int]]:
    """Each row's x, y, x, y ... in ten-thousandths."""
    return np.round(np.ascontiguousarray(points).view(float) * 10_000).astype(int).tolist()


def _chart(chart: Chart | None) -> dict[str, Any] | None:
    def significant(values: Floats | Ints, digits: int) -> list[float | None]:
        return [float(f"{v:.{digits}g}") if math.isfinite(v) else None for v in np.asarray(values).tolist()]

    if chart is None:
        return None
    series = [
        one._asdict()
        | {"x": significant(one.x, 13), "y": significant(one.y, 6)}
        | {"base": None if one.base is None else significant(one.base, 6)}
        for one in chart.series
    ]
    return chart._asdict() | {"series": series}
