"""The data that the page's script draws, as JSON of bounded size.

Where not all fits, the pictures shrink first, down to a floor, and only then are the latest nodes left out.
"""

import json
import math
from typing import Any

import numpy as np

from retrograph.core.charts import Chart, Panel
from retrograph.core.graph import Floats, Ints
from retrograph.models import registry
from retrograph.results.columns import networks
from retrograph.results.report import charts, first, scene, values
from retrograph.results.report.answer import picture_caveat
from retrograph.results.report.curves import Arrivals
from retrograph.results.report.lookups import lookups
from retrograph.results.report.replay import clocks
from retrograph.results.report.roster import Roster
from retrograph.results.report.scene import MOST_EDGES, Scene, Stage
from retrograph.results.report.words import one_line, short, shorten

_MOST_GROUPS = 500
_EDGES_IN_ALL = (10_000, 30_000)
"""In all pictures together: where the list of nodes needs the room, and at most."""
_BYTES_AN_EDGE = (100, 150)
"""About, with the place of one node: without dates, and with them."""
_LABEL_LENGTHS = (1000, 200, 60, 24)
_DRAWN_LABEL = 30
_SAMPLE = 500
_MOST_TRACES, _ORIGINS, _MOST_SUSPECTS = 8, 8, 50


def payload(stage: Stage, panels: list[Panel], room: int) -> str:
    """Of at most `room` bytes."""
    data, n_nodes = _Data(stage, panels), stage.graph.n_nodes
    spare = room - n_nodes * data.bytes_a_node(_LABEL_LENGTHS[0])
    edges, groups = int(np.clip(spare / _BYTES_AN_EDGE[stage.dated], *_EDGES_IN_ALL)), _MOST_GROUPS
    while True:
        needed = data.draw(edges, groups)
        for longest in _LABEL_LENGTHS:
            if (left := room - _size(text := data.text(needed, longest))) >= 0:
                break
        if left >= 0 or edges == 1:
            break
        edges, groups = max(edges // 2, 1), max(groups // 2, 1)
    more = min(n_nodes - needed, int(1.5 * left / data.bytes_a_node(longest)))
    while more > 0:
        if (over := _size(fuller := data.text(needed + more, longest)) - room) <= 0:
            return fuller
        more = int(0.98 * more * left / (left + over))
    return text


def _size(text: str) -> int:
    return len(text.encode(errors="replace"))


def _json(value: Any) -> str:
    """No label can close the element that holds it."""
    text = json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return text.replace("<", "\\u003c")


class _Data:
    """Nodes, edges and groups are tables of columns. All else names a node by its place in that table."""

    def __init__(self, stage: Stage, panels: list[Panel]) -> None:
        result, graph = stage.result, stage.graph
        self._stage, self._roster, self._arrivals = stage, Roster(stage), Arrivals(stage)
        self._lookups = lookups(stage)
        of_cases = graph.several_parents == "one" or (
            registry.of_result(stage.summary).in_calendar and graph.several_parents is None
        )
        self._fixed = {
            "by": graph.groups and short(graph.groups.column),
            "calendar": stage.clock == "calendar",
            "whole": self._roster.whole,
            "direction": graph.direction,
            "parent": "infector" if of_cases else "parent",
            "caveat": picture_caveat(stage.summary),
            "all": {"nodes": graph.n_nodes, "groups": len(np.unique(self._roster.group))},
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

    def bytes_a_node(self, longest: int) -> float:
        rows = charts.spaced(self._stage.graph.n_nodes, _SAMPLE)
        return _size(_json(self._roster.tables(rows, longest)["nodes"])) / len(rows)

    def draw(self, edges: int, groups: int) -> int:
        """Lay out the pictures. Their nodes, and those that the page names, come first: returns how many."""
        stage, wanted = self._stage, self._lookups
        shown = networks(stage.graph)[:groups]
        sizes = _fair_shares(np.array([len(network.edges) for network in shown]), edges)
        scenes = [Scene(stage, one, size, size / sizes.sum()) for one, size in zip(shown, sizes, strict=True)]
        bars = [first.bars(stage, one, _ORIGINS) for one in shown]
        on_edges = stage.kind == "edges"
        suspects = np.flatnonzero(~np.isnan(getattr(stage, stage.kind).suspect))
        named = [
            *(one.node_rows for one in scenes),
            *(one.rows for one in bars),
            self._ends(suspects[:_MOST_SUSPECTS], on_edges).ravel(),
            self._ends(wanted.rows, wanted.on_edges).ravel(),
        ]
        self._order = self._roster.in_order(np.concatenate(named))
        self._place = np.argsort(self._order)
        self._drawn = {
            "scenes": list(map(self._scene, scenes, bars)),
            "suspects": self._items(suspects[:_MOST_SUSPECTS], on_edges) | {"count": len(suspects)},
            "lookups": self._items(wanted.rows, wanted.on_edges) | {"random": wanted.at_random},
        }
        return len(np.unique(np.concatenate(named)))

    def text(self, n_nodes: int, longest: int) -> str:
        rows = self._order[:n_nodes]
        cut = any(len(one_line(label)) > longest for label in self._stage.graph.labels[rows])
        listed = self._roster.tables(rows, longest)
        return _json(self._fixed | self._drawn | listed | {"longest": longest if cut else None})

    def _ends(self, rows: Ints, on_edges: bool) -> Ints:
        return self._stage.graph.ends[rows] if on_edges else rows[:, None]

    def _items(self, rows: Ints, on_edges: bool) -> dict[str, Any]:
        """Some nodes, or else some edges, which may be in no picture."""
        if not on_edges:
            return {"nodes": self._place[rows].tolist()}
        return {"edges": values.answered(self._edges(rows))}

    def _edges(self, rows: Ints) -> values.Table:
        stage, ends = self._stage, self._stage.graph.ends[rows]
        own = stage.edges.take(rows)
        return values.times(own, self._roster.decimals[self._roster.group[ends[:, 0]]]) | {
            "ends": self._place[ends].tolist(),
            "component": own.component.tolist() if self._roster.parted else [],
            "p_tree": values.chances(stage.p_tree[rows]),
        }

    def _scene(self, one: Scene, bars: first.Bars) -> dict[str, Any]:
        (points, bends), line, (origins, origin) = one.layout, one.timeline, one.origins
        briefs = zip(shorten(one.labels, _DRAWN_LABEL), map(one_line, one.labels), strict=True)
        nodes: values.Table = {
            "point": values.points(points[:, None]),
            "row": values.numbers(line.row, 2),
            "brief": [None if brief == label else brief for brief, label in briefs],
            "unnamed": values.flags(~line.named),
            "origin": origin.tolist() if origins else [],
            "sureness": values.numbers(one.sureness, 2) if origins else [],
        }
        edges: values.Table = {
            "bends": values.points(bends),
            "stem": [side if side >= 0 else None for side in line.stem.tolist()],
            "opacity": values.numbers(one.opacity, 2) if (one.opacity < 1).any() else [],
        }
        return {
            "first": int(self._place[one.node_rows[0]]),
            "notice": one.notice,
            "nodes": values.answered(nodes),
            "edges": values.answered(self._edges(one.edge_rows) | edges),
            "clocks": clocks(one, self._roster.whole),
            "arrows": one.arrows,
            "opens": "timeline" if one.opens_along_time else "network",
            "origins": shorten(origins[: len(scene.KIND_COLOURS) + 1]),
            "began": {
                "text": bars.text,
                "bars": list(zip(self._place[bars.rows].tolist(), values.chances(bars.chance), strict=True)),
                "rest": bars.rest,
            },
            "arrivals": _chart(self._arrivals.chart(one.network) if self._arrivals.dated else None),
        }


def _fair_shares(sizes: Ints, edges: int) -> Ints:
    """How many edges of each group are shown: small groups are whole, and large ones are cut alike."""
    caps = np.arange(1, MOST_EDGES + 1)
    affordable = np.minimum(sizes, caps[:, None]).sum(axis=1) <= max(edges, len(sizes))
    return np.minimum(sizes, caps[affordable][-1])


def _chart(chart: Chart | None) -> dict[str, Any] | None:
    def significant(numbers: Floats | Ints, digits: int) -> list[float | None]:
        found = (float(f"{v:.{digits}g}") for v in np.asarray(numbers).tolist())
        return [None if not math.isfinite(v) else v if v % 1 else int(v) for v in found]

    if chart is None:
        return None
    series = [
        one._asdict()
        | {"x": significant(one.x, 13), "y": significant(one.y, 6)}
        | {"base": None if one.base is None else significant(one.base, 6)}
        for one in chart.series
    ]
    return chart._asdict() | {"series": series}
