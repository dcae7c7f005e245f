"""One look for the studies' figures. Colours are Okabe and Ito's, and no curve differs by colour alone."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from string import ascii_lowercase
from typing import TYPE_CHECKING, Any

import igraph
import numpy as np
import pandas as pd

from retrograph.io.files.atomic import atomic_path
from retrograph.io.writers.attempts import write_each
from retrograph.results.report.layout import lay_out
from retrograph.studies.plan import Tables

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
else:  # a study that draws nothing needs no Matplotlib
    Axes = Figure = Any

WIDTH = 7.2
"""Inches: two columns of a journal."""
GREY = "#777777"
ESTIMATORS: dict[str, dict[str, Any]] = {
    "posterior": {"color": "#0072b2", "marker": "o", "label": "posterior mean"},
    "onion": {"color": "#e69f00", "marker": "s", "label": "onion"},
    "degree": {"color": "#009e73", "marker": "^", "label": "degree"},
    "bound": {"color": "#000000", "marker": "_", "label": "symmetry bound"},
    "smc": {"color": "#cc79a7", "marker": "v", "label": "SMC"},
    "spread": {"color": "#d55e00", "marker": "D", "label": "spread"},
    "spread_rooted": {"color": "#000000", "marker": "P", "label": "spread, root given"},
}
_MARKERS = "os^vDP<>Xh"
_STYLE = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.2,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "pdf.fonttype": 42,
}


def save(draw: Callable[[Figure, Tables], None], tables: Tables, paths: Iterable[Path]) -> None:
    """Draw without pyplot, so that no screen is needed and the caller's figures are left alone."""
    from matplotlib import style
    from matplotlib.figure import Figure

    def write(path: Path) -> None:
        with atomic_path(path) as draft:
            figure.savefig(draft, dpi=300, metadata={"CreationDate": None} if path.suffix == ".pdf" else None)

    with style.context(["default", _STYLE]):
        figure = Figure(layout="constrained")
        draw(figure, tables)
        write_each(*((path, write) for path in paths))


def panels(figure: Figure, rows: int, columns: int, height: float, **options: Any) -> Any:
    figure.set_size_inches(WIDTH, height)
    return figure.subplots(rows, columns, **options)


def curve(ax: Axes, table: pd.DataFrame, x: str, y: str, **style: Any) -> None:
    """Means with bars of one standard error."""
    ax.errorbar(table[x], table[y], table[f"{y}_error"].fillna(0), elinewidth=0.7, **style)


def band(ax: Axes, table: pd.DataFrame, x: str, y: str, **style: Any) -> None:
    """For dense curves: few markers, and a band of one standard error where there is one."""
    ax.plot(table[x], table[y], markevery=3, **style)
    if (error := table.get(f"{y}_error")) is not None:
        ax.fill_between(table[x], table[y] - error, table[y] + error, color=style["color"], alpha=0.2, lw=0)


def separation(ax: Axes, table: pd.DataFrame) -> None:
    ax.axhline(0.5, color=GREY, lw=0.6)
    for rows, style in by_estimator(table):
        band(ax, rows, "t_min", "pair_accuracy", **style)
    ax.set(
        xlabel="least separation in true rank",
        ylabel="pair accuracy",
        ylim=(min(0.4, table["pair_accuracy"].min() - 0.03), 1.03),
    )


def heat_map(ax: Axes, table: pd.DataFrame, colours: str, limits: tuple[float, float]) -> None:
    """Each cell shows its value."""
    image = ax.imshow(table, colours, vmin=limits[0], vmax=limits[1], origin="lower", aspect="auto")
    ax.set_xticks(range(table.shape[1]), map(number, table.columns), fontsize=7)
    ax.set_yticks(range(table.shape[0]), map(number, table.index), fontsize=7)
    for (row, column), value in np.ndenumerate(table.to_numpy()):
        if np.isfinite(value):
            ink = "white" if np.mean(image.to_rgba(value)[:3]) < 0.5 else "black"
            text = f"{round(value, 2) + 0.0:.2f}".replace("-", "−")
            ax.text(column, row, text, ha="center", va="center", fontsize=6, color=ink)


def by_estimator(table: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    for name, style in ESTIMATORS.items():
        if (table["estimator"] == name).any():
            yield table[table["estimator"] == name], style


def by_gamma(
    table: pd.DataFrame, gammas: Iterable[float] = ()
) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    """Each γ's rows and style, from dark to light. `gammas` keeps the styles the same across panels."""
    from matplotlib import colormaps

    levels = sorted({*table["gamma"], *gammas})
    for i, gamma in enumerate(levels):
        if (table["gamma"] == gamma).any():
            colour = colormaps["viridis"](0.9 * i / max(1, len(levels) - 1))
            style = {"color": colour, "marker": _MARKERS[i % len(_MARKERS)], "label": f"γ = {number(gamma)}"}
            yield table[table["gamma"] == gamma], style


def number(value: float) -> str:
    return f"{value:.3g}".replace("-", "−")


def family(b: float) -> str:
    return "trees (b = 1)" if b == 1 else f"with loops (b = {b:g})"


def gamma_axis(ax: Axes) -> None:
    """γ from -10 to 10, with room where things happen."""
    ax.set_xscale("symlog", linthresh=2, linscale=1)
    ticks = [-10, -5, -2, -1, 0, 1, 2, 5, 10]
    ax.set_xticks(ticks, [number(tick) for tick in ticks])
    ax.set_xlim(-12, 12)
    ax.minorticks_off()
    ax.set_xlabel("γ (linear from −2 to 2, logarithmic beyond)")


def legend(figure: Figure, ax: Axes, columns: int | None = None, place: str = "lower") -> None:
    handles, labels = ax.get_legend_handles_labels()
    options: dict[str, Any] = {"loc": f"outside {place} center", "ncols": columns or len(labels)}
    figure.legend(handles, labels, columnspacing=1.2, **options)


def letter(axes: Iterable[Axes]) -> None:
    for ax, name in zip(axes, ascii_lowercase, strict=False):
        ax.set_title(f"({name}) {ax.get_title('left')}")


def age_key(figure: Any, axes: Any) -> None:
    from matplotlib.cm import ScalarMappable

    bar = figure.colorbar(
        ScalarMappable(cmap="viridis"),
        ax=axes,
        location="bottom",
        shrink=0.4,
        aspect=35,
        fraction=0.03,
        pad=0.02,
    )
    bar.set_ticks([0, 1], labels=["oldest", "youngest"])
    bar.outline.set_visible(False)


def network(ax: Axes, edges: pd.DataFrame, time: str = "time", relaxed: bool = False) -> None:
    """As the paper draws them: older edges are thicker and darker, and older nodes larger.

    `relaxed` lays out a tree by its distances alone, and not around its oldest node.
    """
    from matplotlib import colormaps
    from matplotlib.collections import PathCollection
    from matplotlib.path import Path as Curve

    codes, labels = pd.factorize(edges[["source", "target"]].to_numpy().ravel())
    ends = codes.astype(np.int32).reshape(-1, 2)

    def arrival(column: str) -> np.ndarray:
        first = np.full(len(labels), np.inf)
        np.minimum.at(first, ends, edges[column].to_numpy(float)[:, None] / len(edges))
        return first

    nodes, bends = lay_out(ends, arrival("time"))
    if relaxed:
        start = np.column_stack([nodes.real, nodes.imag]) * np.sqrt(len(nodes))
        placed = igraph.Graph(ends.tolist()).layout_kamada_kawai(
            seed=start.tolist(), maxiter=500 * len(nodes)
        )
        nodes = np.array(placed.coords) @ [1, 1j]
        bends = nodes[ends]
    youth = edges[time].to_numpy(float) / len(edges)
    scale = min(1.0, (50 / len(edges)) ** 0.33)
    order, colours = np.argsort(-youth), colormaps["viridis"]
    controls = np.column_stack([nodes[ends[:, 0]], bends, nodes[ends[:, 1]]])[order]
    paths = [Curve(np.column_stack([c.real, c.imag]), [Curve.MOVETO, *[Curve.CURVE4] * 3]) for c in controls]
    strokes = {
        "edgecolors": colours(0.95 * youth[order]),
        "linewidths": scale * (0.5 + 1.9 * (1 - youth[order]) ** 2),
    }
    ax.add_collection(PathCollection(paths, facecolors="none", capstyle="round", **strokes))
    ax.scatter(
        nodes.real,
        nodes.imag,
        scale**2 * (2 + 14 * (1 - arrival(time)) ** 3),
        colours(0.95 * arrival(time)),
        lw=0,
        zorder=3,
    )
    ax.autoscale_view()
    ax.set_aspect("equal", "datalim")
    ax.set_axis_off()
