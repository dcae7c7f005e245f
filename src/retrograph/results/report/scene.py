"""What a picture of a result shows, for the page and for Matplotlib alike."""

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from retrograph.core.charts import ACCENT, INK
from retrograph.core.graph import Floats, Graph, Ints, Mask
from retrograph.io.labels import telling_labels
from retrograph.results.columns import Columns, GroupRows, Span, clock_of, find_network, numbers, reach
from retrograph.results.questions.past import FEWEST_DRAWS, Past
from retrograph.results.questions.snapshots import oldest_of
from retrograph.results.report.layout import Layout, lay_out
from retrograph.results.report.timeline import Timeline, line_up
from retrograph.results.report.words import count, shorten

if TYPE_CHECKING:
    from retrograph import Result

MOST_EDGES = 6000
_MOST_UNLINKED = 2000
_MOST_TIMES = 20_000_000
"""A limit on memory."""

AGE_COLOURS = ("#2d0f5e", "#33509e", "#1d8f8f", "#62b84f", "#e5bd1f")
"""From old to young. Lightness rises steadily, so the order survives colour blindness and grey print."""
KIND_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#444444", "#999999")
"""After Okabe and Ito's palette for colour-blind readers. Of origins, the last is for all further ones."""
GIVEN, INFERRED, PLAIN, AGAINST = INK, ACCENT, "#8d95a8", "#c2185b"

_FEW_CYCLES = 0.15
"""Up to this many cycles an edge, a network still reads as a tree."""
_LARGE_STAR = 100
_NO_STEM = 0.05
"""An edge that is less likely than this to be one of growth is never drawn as a branch."""
_FAINTEST, _PALEST = 0.12, 0.3


class Stage:
    """A result's tables, read once for all of its scenes."""

    def __init__(self, result: "Result") -> None:
        self.result = result
        self.graph, self.summary, self.clock = result._graph.with_unlinked(), result.summary, clock_of(result)
        self.graph = replace(self.graph, labels=telling_labels(self.graph))
        self.linked = result._graph.n_nodes
        """The nodes that have edges come first."""
        self.edges, self.nodes = Columns.of(result, "edges"), Columns.of(result, "nodes")
        self.kind = (self.summary.get("known") or {}).get("kind", "nodes")
        """The kind that the user dated."""
        self.dated = not np.isnan(getattr(self, self.kind).date.at).all()
        self.p_tree, self.p_origin = numbers(result.edges, "p_tree"), numbers(result.nodes, "p_origin")
        self.origin = result.nodes["origin"].to_numpy(object) if "p_origin" in result.nodes else None
        self.edge_rows: Ints = np.arange(self.graph.n_edges)
        self.root_is_found = result._graph.root_place is not None
        if self.root_is_found:
            self._hang_from_the_root(result._graph)

    def _hang_from_the_root(self, graph: Graph) -> None:
        """A picture has that root between two pieces of its edge, each of which comes with its lower end."""
        whole, self.edge_rows = graph.with_root_place()
        self.graph, self.linked = replace(whole, labels=self.graph.labels), whole.n_nodes
        self.edges, self.p_tree = self.edges.take(self.edge_rows), self.p_tree[self.edge_rows]
        pieces = np.flatnonzero(whole.ends[:, 0] == whole.root)
        for own, of_nodes in zip(
            (*self.edges.rank, *self.edges.date), (*self.nodes.rank, *self.nodes.date), strict=True
        ):
            own[pieces] = of_nodes[whole.ends[pieces, 1]]

    @cached_property
    def names(self) -> np.ndarray:
        """The labels as a sentence has them."""
        return np.array(shorten(self.graph.labels), object)

    @cached_property
    def past(self) -> Past | None:
        histories = self.result._histories
        return None if histories is None else Past(self.result, histories)

    @cached_property
    def drawn(self) -> dict[str, Floats]:
        """The times of the nodes and of the dated kind, a row for each history. Empty if they are few."""
        if (past := self.past) is None:
            return {}
        count = min(past.count(), _MOST_TIMES // len(getattr(self, self.kind).given))
        if count < FEWEST_DRAWS or past.dated != self.dated:
            return {}
        kinds = list({"nodes", self.kind})
        rows = ([getattr(past.times(one), kind) for kind in kinds] for one in past.draws(count))
        return dict(zip(kinds, map(np.array, zip(*rows, strict=True)), strict=True))

    @cached_property
    def datable(self) -> Mask:
        """The nodes that could be observed: of a phylogeny, only the tips; and no member of a group."""
        if not self.graph.phylogeny:
            return ~self.graph.is_member
        return (np.bincount(self.graph.ends.ravel()) == 1) & (
            np.arange(self.graph.n_nodes) != self.graph.root
        )


class Scene:
    """The oldest edges of one network and their nodes, and then its earliest nodes that have no link."""

    def __init__(self, stage: Stage, network: GroupRows, most: int = MOST_EDGES, effort: float = 1) -> None:
        """`effort` is this scene's share of the time that a layout may take."""
        self.stage, self.network, self._effort = stage, network, effort
        self.edge_rows, self.node_rows, self.ends = oldest_of(
            stage.graph, network.edges, stage.edges.rank.at[network.edges], most, stage.summary["seed"]
        )
        lone = network.nodes[network.nodes >= stage.linked]
        shown = lone[
            np.argsort(stage.nodes.date.at[lone], kind="stable")[: math.ceil(_MOST_UNLINKED * effort)]
        ]
        self.node_rows, self._unlinked = np.r_[self.node_rows, shown], (len(shown), len(lone))
        self.edges, self.nodes = stage.edges.take(self.edge_rows), stage.nodes.take(self.node_rows)
        self.labels = stage.graph.labels[self.node_rows]
        self.p_tree, self.p_origin = stage.p_tree[self.edge_rows], stage.p_origin[self.node_rows]
        # A single known date sets no scale, and leaves the other rows without one.
        self.dated = not (np.isnan(self.edges.date.at).any() or np.isnan(self.nodes.date.at).any())
        self.dated &= bool(np.ptp(np.r_[self.edges.date.at, self.nodes.date.at]) > 0)

    @classmethod
    def of(cls, result: "Result", group: object = None, most: int = MOST_EDGES) -> "Scene":
        stage = Stage(result)
        return cls(stage, find_network(stage.graph, group), most)

    def when(self, rows: Columns) -> Span:
        return rows.date if self.dated else rows.rank

    @property
    def notice(self) -> str:
        """Sentences, where some are left out."""
        edges, lone = (len(self.ends), len(self.network.edges)), self._unlinked
        return " ".join(
            f"Only the oldest {shown:,} of {count(total, noun)} are shown."
            for (shown, total), noun in ((edges, "edge"), (lone, "unlinked node"))
            if total > shown
        )

    @property
    def ranks(self) -> tuple[float, float]:
        """The range of colours and axes. It is not stretched to fit: like times get like colours."""
        last = max(1, len(self.ends) - 1, float(self.edges.rank.at.max()))
        return 0, float(np.clip(np.nan_to_num(self.edges.rank.high).max(), last, 2 * last))

    @property
    def dates(self) -> tuple[float, float]:
        """The same in a dated scene."""
        return reach(Span(*np.c_[self.edges.date, self.nodes.date]))

    @cached_property
    def origins(self) -> tuple[list[object], Ints]:
        """Of several origins: their labels, the most prolific first, and each node's place among them."""
        none: tuple[list[Any], Ints] = [], np.zeros(len(self.labels), int)
        if self.stage.origin is None:
            return none
        codes, names = pd.factorize(self.stage.origin[self.node_rows], use_na_sentinel=False)
        order = np.argsort(-np.bincount(codes), kind="stable")
        return (names[order].tolist(), np.argsort(order)[codes]) if len(names) > 1 else none

    @property
    def opacity(self) -> Floats:
        """Of each edge: those that are likely to be noise fade."""
        return _FAINTEST + (1 - _FAINTEST) * np.nan_to_num(self.p_tree, nan=1)

    @property
    def sureness(self) -> Floats:
        """The opacity of each node in its origin's colour: least where all origins are alike for it."""
        even = 1 / max(len(self.origins[0]), 2)
        return _PALEST + (1 - _PALEST) * np.clip((self.p_origin - even) / (1 - even), 0, 1)

    @property
    def arcs(self) -> Ints | None:
        return older_first(self.ends, self.stage.graph.direction)

    @property
    def against(self) -> Mask:
        """The arcs whose older end is put after their younger one, unless they are likely to be noise."""
        if self.arcs is None:
            return np.zeros(len(self.ends), bool)
        older, younger = self.when(self.nodes).at[self.arcs].T
        return (older > younger + 1e-6) & ~(self.p_tree < 0.5)

    @property
    def arrows(self) -> bool:
        """A phylogeny needs none: all its edges lead away from the root."""
        return self.stage.graph.direction != "none" and not self.stage.graph.phylogeny

    @property
    def treelike(self) -> bool:
        cycles = len(self.ends) - len(self.labels) + len(np.unique(self.nodes.component))
        return cycles <= max(_FEW_CYCLES * len(self.ends), 1)

    @property
    def opens_along_time(self) -> bool:
        """Whether the timeline is the better first picture. The leaves of a large star would fill it."""
        star = np.bincount(self.ends.ravel()).max() > max(_LARGE_STAR, len(self.ends) / 4)
        if star and self.treelike and not self.dated:
            return False
        return self.treelike or self.arcs is not None

    @property
    def _seniority(self) -> Floats:
        """Both ends of the first edge share a rank; the likelier root goes first."""
        return self.nodes.rank.at - np.nan_to_num(self.nodes.chance)

    @cached_property
    def layout(self) -> Layout:
        return lay_out(self.ends, self._seniority, self._effort)

    @cached_property
    def timeline(self) -> Timeline:
        """The stems are the edges of growth where the model tells them, and else the oldest edges."""
        noisy, origin = not np.isnan(self.p_tree).any(), self.origins[1]
        cost = 1 - self.p_tree if noisy else np.arange(len(self.ends), dtype=float)
        cost[(origin[self.ends[:, 0]] != origin[self.ends[:, 1]]) | (self.p_tree < _NO_STEM)] = np.inf
        seniority = np.argsort(np.lexsort((self._seniority, self.when(self.nodes).at)))
        if self.arcs is not None and self.treelike:  # a stated source stays the root, whatever its date
            seniority[np.unique(self.arcs[:, 1])] += len(seniority)
        if self.stage.graph.root is not None:
            seniority[self.node_rows == self.stage.graph.root] = -1
        shape: Literal["tips", "cases", "web"]
        shape = "tips" if self.stage.graph.phylogeny else "cases" if self.treelike or noisy else "web"
        return line_up(self.ends, cost, seniority, self.when(self.nodes).at, shape)


def older_first(ends: Ints, direction: str) -> Ints | None:
    """None where the direction does not say which end that is."""
    return {"old-to-new": ends, "new-to-old": ends[:, ::-1]}.get(direction)
