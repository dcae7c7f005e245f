"""Where a result's histories cannot support a statistic. The rules follow `python -m benchmarks curves`."""

from collections.abc import Iterator

import numpy as np

from retrograph.results.columns import Span
from retrograph.results.questions.past import Past
from retrograph.results.questions.steps import DATES_A_STEP, Steps

_COUNTS = ("new-nodes", "new-edges")
_LEANS: dict[str | None, str] = {
    "components": ", which is likely too high",
    "clustering": ", which is likely too low",
}


def doubts(past: Past, statistic: str | None, steps: Steps, values: Span) -> Iterator[str]:
    """`statistic` is None for the user's own."""
    if statistic in _COUNTS and (held := past.pace_dates * steps.length / (past.span or 1)) < DATES_A_STEP:
        yield (
            f"A step holds {held:.1f} known dates on average, and the other dates follow those, so single "
            "peaks and dips may be chance: give longer steps (every)."
        )
    why = _why_rough(past)
    if why and statistic not in _borne_out(past) and not _is_settled(past, values):
        yield (
            f"These histories cannot support the band of {statistic or 'a statistic of your own'}: {why}. "
            "On real networks, such bands hold the true curve only about 6 times in 10. Read the curve as a "
            f"sketch{_LEANS.get(statistic, '') * (past.histories.field is not None)}."
        )


def _why_rough(past: Past) -> str | None:
    summary = past.result.summary
    if past.histories.field is not None:
        return "they give each node and edge a likely time, but no model of growth ties those together"
    if summary.get("assessment") in ("rejected", "doubtful"):
        return f"the model {summary['model']} fits this network badly"
    if not past.dated and summary["components"] > len(past.histories.graph.group_sizes):
        return "no dates tell how the separate components took turns"
    return None


def _borne_out(past: Past) -> tuple[str, ...]:
    """The statistics whose bands hold up even so."""
    if not past.dated:
        return "edges", "new-edges"
    dates = past.histories.dates
    return *_COUNTS, "reproduction", "edges" if dates is None or dates.on_edges else "nodes"


def _is_settled(past: Past, values: Span) -> bool:
    """Whether the evidence leaves the curve no room. Dated nodes settle only the edges that they bring."""
    dates = past.histories.dates
    dated = dates is not None and (dates.on_edges or past.histories.graph.direction != "none")
    return not np.nanmax(values.high - values.low if dated else np.abs(values), initial=0)
