"""The figure of the study `scaling`: the curves, their exponents, and the onset of condensation."""

import numpy as np
import pandas as pd

from retrograph.studies import exponents, figures
from retrograph.studies.figures import Axes, Figure
from retrograph.studies.plan import Tables

_KINDS = {1: ("trees", "o", "#0072b2"), 0.75: ("loops", "s", "#d55e00")}
_QUANTITIES = {
    "posterior": "posterior mean",
    "onion": "onion",
    "bound": "symmetry bound",
    "hub_share": "the hub",
}
_SMALL_LEGEND = {
    "fontsize": 6.5,
    "borderpad": 0,
    "handlelength": 1.2,
    "handletextpad": 0.4,
    "labelspacing": 0.3,
}
_LARGEST_ERROR = 0.15
"""Exponents with larger errors, of correlations lost in noise, are in the table only."""


def draw(figure: Figure, tables: Tables) -> None:
    """Trees have the first column, and networks with loops the second."""
    axes = figures.panels(figure, 5, 3, 10.4)
    for column, b in enumerate(_KINDS):
        for ax, quantity in zip(axes[:, column], _QUANTITIES, strict=False):
            _curves(ax, tables["summary"], b, quantity)
        _deltas(axes[4, column], tables["exponents"], b)
        _share_of_bound(axes[column, 2], tables["gap"], b, tables["summary"]["gamma"])
    values = tables["runs"].query("b == 1")
    values = values.pivot(index=["gamma", "seed", "size"], columns="quantity", values="value").reset_index()
    _against_hub(axes[2, 2], values)
    _onsets(axes[3, 2], tables["medians"], tables["transition"])
    _drift(axes[4, 2], tables["exponents"])
    figures.legend(figure, axes[2, 0], place="upper")
    figures.letter(axes.flat)


def _curves(ax: Axes, summary: pd.DataFrame, b: float, quantity: str) -> None:
    """A mean within two errors of 0 has no place on a logarithmic axis."""
    clear = ~(summary["value"] <= 2 * summary["value_error"].fillna(0))
    shown = summary[(summary["b"] == b) & (summary["quantity"] == quantity) & clear]
    for rows, style in figures.by_gamma(shown, summary["gamma"]):
        figures.curve(ax, rows, "size", "value", **style)
    ax.set(yscale="log", title=f"{_KINDS[b][0]}: {_QUANTITIES[quantity]}")
    ax.set_ylabel("share of the edges" if quantity == "hub_share" else "correlation")
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter("")
    ax.set_ylim(min(0.1, ax.get_ylim()[0]), 1.2)
    _size_axis(ax, summary)


def _size_axis(ax: Axes, table: pd.DataFrame, label: str = "edges T") -> None:
    ax.set(xscale="log", xlabel=label)
    ax.set_xticks(table["size"].unique())
    ax.set_xticks([], minor=True)


def _deltas(ax: Axes, table: pd.DataFrame, b: float) -> None:
    """Over the last decade that has an error bar."""
    last = table[(table["b"] == b) & (table["delta_error"] < _LARGEST_ERROR)]
    last = last.groupby(["gamma", "quantity"]).tail(1).rename(columns={"quantity": "estimator"})
    gammas = [1, 2, max(2, table["gamma"].max())]
    ax.plot(gammas, [*map(exponents.predicted, gammas)], color=figures.GREY, lw=0.8, label="hypothesis")
    for rows, style in figures.by_estimator(last):
        figures.curve(ax, rows, "gamma", "delta", **style | {"ls": "", "mfc": "none", "ms": 5, "mew": 0.8})
    ax.set(xlabel="γ", ylabel="δ over the last decade", title=f"{_KINDS[b][0]}: exponents", ylim=(-0.05, 1.2))
    ax.legend(loc="upper left", **_SMALL_LEGEND)


def _drift(ax: Axes, table: pd.DataFrame) -> None:
    for rows, style in figures.by_gamma(table.query("b == 1 and quantity == 'bound'")):
        figures.curve(ax, rows, "size", "delta", **style)
        ax.axhline(rows["predicted"].iloc[0], color=style["color"], ls=":", lw=0.7)
    ax.set(ylabel="δ (dotted: hypothesis)", title="trees: δ of the bound")
    _size_axis(ax, table, "T at the end of the decade")


def _share_of_bound(ax: Axes, gap: pd.DataFrame, b: float, gammas: pd.Series) -> None:
    """Chance gives a correlation of about 1 / √T, so the ratio says nothing where the bound is near that."""
    clear = gap["bound"] > 3 / np.sqrt(gap["size"])
    for rows, style in figures.by_gamma(gap[(gap["b"] == b) & clear], gammas):
        ax.plot(rows["size"], rows["posterior"] / rows["bound"], **style)
    ax.set(ylabel="ratio of the correlations", title=f"{_KINDS[b][0]}: posterior / bound", ylim=(0.4, 1.03))
    _size_axis(ax, gap)


def _against_hub(ax: Axes, values: pd.DataFrame) -> None:
    shown = values.query("size >= 1000 and hub_share < 1 and bound > 0")
    for rows, style in figures.by_gamma(shown, values["gamma"]):
        ax.plot(1 - rows["hub_share"], rows["bound"], style["marker"], color=style["color"], ms=2, mew=0)
    rest = np.array([1 - shown["hub_share"].max(), 1 / 6, 1])
    ax.plot(rest, np.sqrt(np.minimum(6 * rest, 1)), color=figures.GREY, lw=0.8, zorder=0, label="√(6s)")
    ax.set(xscale="log", yscale="log", xlabel="share s of edges off the hub", ylabel="symmetry bound")
    ax.set_title("trees, one by one")
    ax.yaxis.set_major_formatter("{x:g}")
    ax.legend(loc="upper left", **_SMALL_LEGEND)


def _onsets(ax: Axes, medians: pd.DataFrame, transition: pd.DataFrame) -> None:
    for b, (name, marker, colour) in _KINDS.items():
        rows = medians[(medians["b"] == b) & (medians["log_onset"] >= np.log(exponents.LEAST_ONSET))]
        inverse = 1 / rows["log_onset"]
        style = {"color": colour, "marker": marker, "ls": "", "label": name}
        points = rows.assign(y=inverse, y_error=rows["log_onset_error"] * inverse**2)
        figures.curve(ax, points, "gamma", "y", **style)
        for fit in transition[transition["b"] == b].itertuples():
            gammas = np.array([fit.gamma_c, rows["gamma"].max()])
            ax.plot(gammas, (gammas - fit.gamma_c) / fit.c, color=colour, lw=0.8)
            ax.errorbar(fit.gamma_c, 0, xerr=fit.gamma_c_error, color=colour, lw=0.8, capsize=2)
    ax.axhline(0, color=figures.GREY, lw=0.4, zorder=0)
    ax.set(xlabel="γ", ylabel="1 / ln T, when it has half", title="onset of the hub")
    ax.legend(loc="upper left", **_SMALL_LEGEND)
