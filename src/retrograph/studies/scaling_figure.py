"""The figure of the study `scaling`: the curves, their exponents, and the onset of condensation."""

import numpy as np
import pandas as pd

from retrograph.studies import exponents, figures
from retrograph.studies.figures import Axes, Figure
from retrograph.studies.plan import Tables

_KINDS = {1: ("trees", "o", "#0072b2"), 0.75: ("with loops", "s", "#d55e00")}
_CURVES = (
    (1, "onion", "onion"),
    (1, "bound", "symmetry bound"),
    (1, "hub_share", "the hub"),
    (0.75, "onion", "onion"),
    (0.75, "bound", "symmetry bound"),
    (0.75, "hub_share", "the hub"),
)


def draw(figure: Figure, tables: Tables) -> None:
    axes = figures.panels(figure, 4, 3, 8.8)
    for ax, (b, quantity, title) in zip(axes.flat, _CURVES, strict=False):
        for rows, style in figures.by_gamma(tables["summary"].query("b == @b and quantity == @quantity")):
            figures.curve(ax, rows, "size", "value", **style)
        label = "share of the edges" if quantity == "hub_share" else "correlation"
        ax.set(xscale="log", yscale="log", xlabel="edges T", ylabel=label, title=f"{_KINDS[b][0]}: {title}")
    _deltas(axes[2, 0], tables["exponents"], 1)
    _deltas(axes[2, 1], tables["exponents"], 0.75)
    _drift(axes[2, 2], tables["exponents"])
    values = tables["runs"].pivot(index=["b", "gamma", "seed", "size"], columns="quantity", values="value")
    _share_of_bound(axes[3, 0], values.reset_index())
    _against_hub(axes[3, 1], values.reset_index())
    _onsets(axes[3, 2], tables["medians"], tables["transition"])
    figures.legend(figure, axes[0, 0], place="upper")
    figures.letter(axes.flat)


def _deltas(ax: Axes, table: pd.DataFrame, b: float) -> None:
    """Over the last decade that each γ reached."""
    last = (
        table.query("b == @b")
        .groupby(["gamma", "quantity"])
        .tail(1)
        .rename(columns={"quantity": "estimator"})
    )
    gammas = [1, 2, last["gamma"].max()]
    ax.plot(
        gammas, [*map(exponents.predicted, gammas)], color=figures.GREY, lw=0.8, label="(γ − 1)/2, up to 1/2"
    )
    for rows, style in figures.by_estimator(last):
        figures.curve(ax, rows, "gamma", "delta", **style | {"ls": "", "mfc": "none", "ms": 5, "mew": 0.8})
    ax.set(xlabel="γ", ylabel="δ, last decade", title=f"{_KINDS[b][0]}: exponent")
    if b == 1:
        ax.legend(fontsize=6.5, loc="lower right", borderpad=0, handlelength=1.2, handletextpad=0.4)


def _drift(ax: Axes, table: pd.DataFrame) -> None:
    for rows, style in figures.by_gamma(table.query("b == 1 and quantity == 'bound'")):
        figures.curve(ax, rows, "size", "delta", **style)
        ax.axhline(rows["predicted"].iloc[0], color=style["color"], ls=":", lw=0.7)
    ax.set(xscale="log", xlabel="T at the end of the decade", ylabel="δ (dotted: predicted)")
    ax.set_title("trees: δ of the bound, by size")


def _share_of_bound(ax: Axes, values: pd.DataFrame) -> None:
    totals = values.dropna(subset="exact").groupby(["gamma", "size"])[["exact", "onion", "bound"]].sum()
    for rows, style in figures.by_gamma(totals[totals["bound"] > 0].reset_index(), values["gamma"]):
        ax.plot(rows["size"], rows["exact"] / rows["bound"], **style)
        ax.plot(rows["size"], rows["onion"] / rows["bound"], "--", color=style["color"], lw=0.7)
    ax.set(xscale="log", xlabel="edges T", ylabel="correlation / bound (dashed: onion)")
    ax.set_title("trees: exact estimator")


def _against_hub(ax: Axes, values: pd.DataFrame) -> None:
    shown = values.query("size >= 1000 and hub_share < 1 and bound > 0")
    for rows, style in figures.by_gamma(shown, values["gamma"]):
        ax.plot(1 - rows["hub_share"], rows["bound"], **style | {"ls": "", "ms": 1.5, "mew": 0})
    rest = np.array([1 - shown["hub_share"].max(), 1])
    ax.plot(rest, np.sqrt(rest), color=figures.GREY, lw=0.8, zorder=0)
    ax.set(xscale="log", yscale="log", xlabel="share s of edges off the hub", ylabel="bound (line: √s)")
    ax.set_title("every network")


def _onsets(ax: Axes, medians: pd.DataFrame, transition: pd.DataFrame) -> None:
    for b, (name, marker, colour) in _KINDS.items():
        rows = medians.query("b == @b and log_onset > 0")
        inverse = 1 / rows["log_onset"]
        ax.errorbar(
            rows["gamma"],
            inverse,
            rows["log_onset_error"] * inverse**2,
            fmt=marker,
            color=colour,
            elinewidth=0.7,
            label=name,
        )
        for fit in transition.query("b == @b").itertuples():
            gammas = np.array([fit.gamma_c, rows["gamma"].max()])
            ax.plot(gammas, (gammas - fit.gamma_c) / fit.c, color=colour, lw=0.8)
            ax.errorbar(fit.gamma_c, 0, xerr=fit.gamma_c_error, color=colour, lw=2, clip_on=False, zorder=3)
    ax.set(xlabel="γ", ylabel="1 / ln T at half the edges", title="onset of the hub", ylim=(0, 0.27))
    ax.legend(fontsize=6.5, loc="lower right", borderpad=0, handletextpad=0.4)
