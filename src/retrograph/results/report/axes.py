"""What all Matplotlib plots share."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from retrograph.core.errors import optional_module
from retrograph.results.columns import GroupRows
from retrograph.results.report.answer import picture_caveat
from retrograph.results.report.scene import Stage
from retrograph.results.report.words import shorten

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def axes(ax: "Axes | None", size: tuple[float, float] = (6.4, 4.4)) -> "Axes":
    if ax is not None:
        return ax
    pyplot = optional_module("matplotlib.pyplot", "plot", "A plot")
    ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def time_axis(ax: "Axes", dated: bool, calendar: bool) -> Callable[[Any], np.ndarray]:
    """Make x an axis of time, and return what turns our times into its numbers."""
    ax.set_xlabel("date" if dated else "arrival rank")
    if not (dated and calendar):
        ax.ticklabel_format(axis="x", useOffset=False)
        return np.asarray
    from retrograph.results.report import date_axis

    ax.xaxis_date()
    ax.xaxis.set_major_locator(locator := date_axis.Locator())
    ax.xaxis.set_major_formatter(date_axis.Formatter(locator))
    return date_axis.from_days


def caption(ax: "Axes", stage: Stage, network: GroupRows, *sentences: str) -> "Axes":
    """Above the plot: the gravest warning, the group, and what else must be known of it."""
    groups = stage.graph.groups
    which = f"{literal(groups.column)}: {literal(network.name)}." if groups else ""
    lines = picture_caveat(stage.summary), " ".join(filter(None, (which, *sentences)))
    ax.set_title("\n".join(filter(None, lines)), loc="left", fontsize="small")
    return ax


def literals(labels: Iterable[object]) -> list[str]:
    """Matplotlib would read text between dollar signs as a formula."""
    return [name.replace("$", r"\$") for name in shorten(labels, 24)]


def literal(label: object) -> str:
    return literals([label])[0]
