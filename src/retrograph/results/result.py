"""The result of an inference: its tables, and what can be asked of it.

Drawing and storage are imported where they are used, which keeps a plain run quick to start.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

import pandas as pd

from retrograph.core.errors import InputError
from retrograph.core.graph import Floats, Graph, Ints
from retrograph.dating.histories import Histories
from retrograph.io.files.atomic import PathLike
from retrograph.io.writers.attempts import failures_last, write_each
from retrograph.io.writers.output import check_outputs, write_json, write_result, write_table
from retrograph.results.questions import before, draws, snapshots
from retrograph.results.report.words import describe

if TYPE_CHECKING:
    import igraph
    import networkx
    from matplotlib.axes import Axes

SUMMARY_VERSION = 1
"""The `format_version` of the summary."""


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What `infer` returns: the DataFrames `edges` and `nodes`, and the dict `summary`.

    >>> import retrograph as rg
    >>> result = rg.infer([("a", "b"), ("b", "c"), ("c", "d")], gamma=0)
    >>> result.edges["time"].round(2).tolist()
    [1.25, 0.5, 1.25]
    >>> list(result.snapshot(1 / 3).edges())
    [('b', 'c')]
    """

    edges: pd.DataFrame
    """One row an edge, in the input's order."""
    nodes: pd.DataFrame
    """One row a node. Where nodes are dated, those that have no edge follow the others."""
    summary: dict[str, Any]
    """Strict JSON values."""
    _graph: Graph
    """Its edges and nodes, and then its unlinked ones, are the rows of the two tables."""
    _histories: Histories | None
    _traces: Mapping[str, Floats]
    """Scalars along the run, each of shape (chains, draws)."""
    parents: pd.DataFrame | None = None
    """`node`, `parent` and `probability`, for the models that say who follows from whom."""

    def __repr__(self) -> str:
        return "\n".join([*(f"Warning: {text}" for text in self.summary["warnings"]), *describe(self)])

    def _repr_html_(self) -> str:
        from retrograph.results.report.notebook import notebook_html

        return notebook_html(self)

    def snapshot(self, share: float) -> "networkx.MultiGraph":
        """The network `share` of the way through, from 0 to 1: that share of the edges, oldest first.

        Edges go by expected time, and ties at random. An edge's key is its row in `edges`, and the
        tables' columns are attributes. Nodes that share a label become `(label, row in nodes)`.
        """
        return snapshots.to_networkx(self, share)

    def snapshot_igraph(self, share: float) -> "igraph.Graph":
        """The same as `snapshot`, for igraph: vertices have a `name`, and edges a `row`."""
        return snapshots.to_igraph(self, share)

    def histories(self, n: int | None = None) -> Ints:
        """Sampled histories, one a row: column j holds the arrival rank of row j of `edges`.

        Each keeps to the evidence. By default there are up to 1,000, and fewer past 8,000 edges.
        """
        return draws.histories(self, n)

    def draws(self, n: int = 100, of: str = "nodes") -> pd.DataFrame:
        """The histories of `histories(n)` as a long table of the "nodes" or the "edges".

        The columns are `draw`, then `node` or `source` and `target`, `time`, and `date` if dates are known.

        >>> import retrograph as rg
        >>> result = rg.infer([("a", "b"), ("b", "c"), ("c", "d")], root="a", known={"a": 1990, "d": 2020})
        >>> result.draws(3).query("node == 'd'")[["draw", "time", "date"]].values.tolist()
        [[0.0, 2.0, 2020.0], [1.0, 2.0, 2020.0], [2.0, 2.0, 2020.0]]
        """
        return draws.long_table(self, n, of)

    def probability_before(self, first: Any, second: Any, of: str = "edges") -> float:
        """How likely it is that one of the "edges" or "nodes" came before another, by the sampled histories.

        An edge is a pair of nodes or a row number of `edges`. A pair with parallel edges stands for
        one of them, picked at random.

        >>> import retrograph as rg
        >>> result = rg.infer([("a", "b"), ("b", "c"), ("c", "d")], gamma=0, root="a", seed=1)
        >>> result.probability_before(("b", "c"), ("c", "d"))
        1.0
        >>> result.probability_before("b", "a", of="nodes")
        0.0
        """
        return before.probability_before(self, first, second, of)

    def at(self, when: Any, of: str = "edges") -> pd.DataFrame:
        """The table of "edges" or "nodes" with `p_present`, the probability of having arrived by `when`.

        That is a date, or a rank if no dates are known. A month or a year counts to its end.

        >>> import retrograph as rg
        >>> result = rg.infer([("a", "b"), ("b", "c"), ("c", "d")], root="a")
        >>> result.at(1)["p_present"].tolist()
        [1.0, 1.0, 0.0]
        """
        return draws.at(self, when, of)

    def curve(
        self, statistic: str | Callable[[Any], Any], every: Any = None, split_by: str | None = None
    ) -> pd.DataFrame:
        """A statistic along time, with its 90% band.

        Parameters
        ----------
        statistic
            "new-nodes", "new-edges" or "reproduction", of what arrived in each step. "nodes", "edges",
            "components", "largest-component", "mean-degree", "clustering" or a function of a NetworkX graph,
            of the network at each step's end.
        every
            The step: "day", "week", "month", "year", or a number of days, of your own unit or of ranks.
        split_by
            A column of the nodes or the edges. Each of its values gets its own curve.

        Returns
        -------
        DataFrame
            The step's start as `date`, or as `time` if no dates are known; then `mean`, `low` and `high`.
            "reproduction" adds `cut_off`, which marks the steps whose children were not all observed.

        Examples
        --------
        >>> import retrograph as rg
        >>> result = rg.infer([("a", "b"), ("b", "c"), ("c", "d")], root="a")
        >>> result.curve("nodes")["mean"].tolist()
        [2.0, 3.0, 4.0]
        """
        return _curves().curve(self, statistic, every, split_by).table(split_by)

    def traces(self) -> dict[str, Floats]:
        """Quantities followed along MCMC, each of shape (chains, draws), as `arviz.summary` takes them."""
        return draws.traces(self)

    def plot(self, ax: "Axes | None" = None, *, group: Any = None) -> "Axes":
        """Draw the network, coloured by age or by origin. Past 6,000 edges, only the oldest are drawn.

        Parameters
        ----------
        ax
            Matplotlib axes to draw on; by default new ones. They are returned.
        group
            In a result made with `by`, the group to draw; by default the largest.
        """
        return _plots().network(self, ax, group)

    def plot_timeline(self, ax: "Axes | None" = None, *, group: Any = None) -> "Axes":
        """Draw the network along time, with each node's 90% interval. The parameters are those of `plot`.

        >>> import retrograph as rg
        >>> from matplotlib.figure import Figure
        >>> result = rg.infer([("a", "b"), ("b", "c"), ("c", "d")], root="a")
        >>> result.plot_timeline(Figure().subplots()).get_xlabel()
        'arrival rank'
        """
        return _plots().timeline(self, ax, group)

    def plot_times(self, ax: "Axes | None" = None, *, group: Any = None) -> "Axes":
        """Draw the edges' expected times, or dates, with their 90% intervals. See `plot` for the rest."""
        return _plots().times(self, ax, group)

    def plot_arrivals(self, ax: "Axes | None" = None, *, group: Any = None) -> "Axes":
        """Draw how many arrived when, given and inferred, with a 90% band. See `plot` for the rest."""
        return _plots().arrivals(self, ax, group)

    def plot_curve(
        self,
        statistic: str | Callable[[Any], Any],
        ax: "Axes | None" = None,
        *,
        every: Any = None,
        split_by: str | None = None,
    ) -> "Axes":
        """Draw a `curve` with its band. Of many parts, the eight with the most nodes are drawn."""
        return _plots().curve(_curves().curve(self, statistic, every, split_by), ax)

    def plot_roots(self, ax: "Axes | None" = None, *, top: int = 10, group: Any = None) -> "Axes":
        """Draw the probabilities of the `top` likeliest first nodes of the largest component."""
        return _plots().roots(self, ax, top, group)

    def plot_fit(self, ax: "Axes | None" = None) -> "Axes":
        """Draw a phylogeny's distances against its dates; else the model's chart, or the bare degrees."""
        return _plots().fit(self, ax)

    def plot_traces(self, ax: "Axes | None" = None, *, name: str | None = None) -> "Axes":
        """Draw each chain's course for one of `traces()`, by default the first."""
        return _plots().traces(self, ax, name)

    def write(
        self,
        output: PathLike | None = None,
        *,
        nodes: PathLike | None = None,
        summary: PathLike | None = None,
        parents: PathLike | None = None,
        escape_formulas: bool = False,
    ) -> None:
        """Write the edges, the nodes, the summary or the parents. A table's extension chooses its format.

        With `escape_formulas`, a name in CSV or TSV that a spreadsheet would run starts with an apostrophe.
        """
        if output is None and nodes is None and summary is None and parents is None:
            raise InputError("There is nothing to write: name a file for output, nodes or summary.")
        if parents is not None and self.parents is None:
            raise InputError(
                "This result does not say who follows from whom: run infer with the option parents."
            )
        check_outputs([parents], results=[output, nodes], others=[summary])
        with failures_last():
            write_result(self._graph, self.edges, self.nodes, [output, nodes], escape_formulas)
            write_each(
                (summary, lambda path: write_json(self.summary, path)),
                (parents, lambda path: write_table(self.parents, path, escape_formulas)),
            )

    def report(self, path: PathLike) -> None:
        """Write one HTML page to explore, which works offline."""
        from retrograph.results.report.page import write_report

        check_outputs([], others=[path])
        write_report(self, path)

    def save(self, path: PathLike) -> None:
        """Keep the whole result in one file, for `load`."""
        from retrograph.results import storage

        check_outputs([], others=[path])
        storage.save(self, path)


def _plots() -> ModuleType:
    return import_module("retrograph.results.report.plots")


def _curves() -> ModuleType:
    return import_module("retrograph.results.questions.curves")


def load(path: PathLike) -> Result:
    """Read a result that `Result.save` or `retrograph infer --save` wrote, in this release or an earlier one.

    Parameters
    ----------
    path
        The saved file. Reading it runs no code.

    Returns
    -------
    Result
        With its tables, its summary and its sampled histories.

    Examples
    --------
    >>> import retrograph as rg
    >>> rg.infer([("a", "b"), ("b", "c")], save="result.zip").summary == rg.load("result.zip").summary
    True
    """
    from retrograph.results import storage

    return Result(*storage.load(path))
