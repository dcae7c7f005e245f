"""The numbers behind the small charts, which Matplotlib and the page both draw.

Where a result has nothing to chart, an InputError says why.
"""

from typing import TYPE_CHECKING

import numpy as np

from retrograph.core.charts import MOST_POINTS, Chart, Panel, Series, degree_tail
from retrograph.core.errors import check_choice
from retrograph.core.graph import Ints
from retrograph.models import registry
from retrograph.results.questions import draws
from retrograph.results.report.root_to_tip import clock_panel
from retrograph.results.report.scene import KIND_COLOURS

if TYPE_CHECKING:
    from retrograph import Result


def spaced(length: int, most: int = MOST_POINTS) -> Ints:
    """Up to `most` evenly spaced positions, the first and the last among them."""
    return np.linspace(0, length - 1, min(length, most)).round().astype(int)


def panels(result: "Result") -> list[Panel]:
    """That of a molecular clock, and those of the model in use."""
    own = registry.of_result(result.summary).panels(result.summary, result._graph)
    return [*filter(None, [clock_panel(result)]), *own]


def fit_panel(result: "Result") -> Panel:
    """The first chart, or else the bare degrees."""
    own = next((panel for panel in panels(result) if panel.chart), None)
    return own or Panel("Degrees", "", degree_tail(result._graph))


def trace(result: "Result", name: str | None = None) -> Chart:
    """One line a chain. Chains that have converged overlap, and show no trend."""
    traces = draws.traces(result)
    name = next(iter(traces)) if name is None else name
    check_choice("name", name, traces)
    draw = spaced(traces[name].shape[1])
    chains = enumerate(zip(traces[name], KIND_COLOURS, strict=False), 1)
    return Chart(
        "draw", name, [Series(f"chain {i}", "line", colour, draw, y[draw]) for i, (y, colour) in chains]
    )
