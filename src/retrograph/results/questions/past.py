"""A result's histories as times of arrival, for the rows of its two tables."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from retrograph.core.errors import InputError, warn
from retrograph.core.estimate import kept_histories
from retrograph.core.graph import Floats, Ints, first_of_edges
from retrograph.dating.histories import Histories
from retrograph.io.dates.cell import DAY
from retrograph.io.dates.times import resolution
from retrograph.results.columns import Span, are_whole, clock_of, numbers, reach, suspects
from retrograph.results.report.words import method_name
from retrograph.sampling.independent import ENOUGH_DRAWS

if TYPE_CHECKING:
    from retrograph import Result

FEWEST_DRAWS = 25
"""Fewer histories leave a probability with a standard error above 0.1."""
_TIMES_IN_ALL = 2_000_000
"""A limit on time."""


class Pair(NamedTuple):
    edges: np.ndarray
    nodes: np.ndarray


class Drawn(NamedTuple):
    """One history."""

    ranks: Pair
    dates: Pair | None
    """As fine as the tables' are. NaN where the known dates set no time scale."""
    places: Ints | None
    """The order of the kind that has known dates, where the ranks do not tell it."""


class Past:
    def __init__(self, result: "Result", histories: Histories) -> None:
        self.result, self.histories, self.clock = result, histories, clock_of(result)
        tables = result.edges, result.nodes
        self.shown = np.hstack(
            [[numbers(table, name) for name in ("date", "date_low", "date_high")] for table in tables]
        )
        """The tables' dates and their intervals."""
        dates = self.shown[0, ~np.isnan(self.shown[0])]
        self.dated = histories.has_dates and bool(len(dates)) and bool(np.ptp(dates))
        """Whether time is told in dates, and not in ranks."""
        exact = self.shown[0, self.shown[1] == self.shown[2]]
        self.whole = not self.dated or are_whole(exact)
        """Whether time is told in whole ranks, days, years or the like."""
        self._own = [
            np.where(np.asarray(table.get("given", False)) & ~suspects(table), numbers(table, "date"), np.nan)
            for table in tables
        ]
        self._tick = resolution(self.shown) if self.clock == "calendar" else 0

    @classmethod
    def of(cls, result: "Result", n: int | None = None) -> "Past":
        """Refuses a result that has no histories, or fewer than `n`."""
        drawn = result._histories
        if drawn is None and result.summary.get("known"):
            raise InputError(
                f"This result was saved by retrograph {result.summary['version']}, at a time when results "
                "with known dates had no sampled histories: run infer again, or compare date_low and "
                "date_high."
            )
        if drawn is None:
            raise InputError(
                f"This result ({method_name(result.summary)}) has no sampled histories: "
                "run infer with method='mcmc', or with the default method."
            )
        if n is not None and n > drawn.count and drawn.field is None:
            raise InputError(f"This result kept {drawn.count:,} histories, not {n:,}. {_for_more(drawn)}")
        if result.summary["converged"] is False:
            warn("The run did not converge, so its histories may agree more than they should.")
        return cls(result, drawn)

    @cached_property
    def extent(self) -> tuple[float, float]:
        """Of the history, without the far tails of a few dates."""
        if not self.dated:
            return 0, float(self.histories.graph.group_sizes.max() - 1)
        return reach(Span(*self.shown[:, ~np.isnan(self.shown[0])]))

    @property
    def span(self) -> float:
        return float(np.ptp(self.extent))

    @property
    def pace_dates(self) -> float:
        """How many known dates set the pace of the rest. Infinite if they are most, or if delays set it."""
        dates = self.histories.dates
        if not self.dated or dates is None or self.histories.kept.node_dates is not None:
            return np.inf
        return known if 2 * (known := len(dates.anchors)) < len(dates.low) else np.inf

    def rounding(self, time: float) -> float:
        """Among whole numbers, such as years, a drawn date counts to the nearest, as calendar days do."""
        return 0.5 * (self.dated and self.whole and self.clock != "calendar" and not time % 1)

    def count(self, cost: float = 0) -> int:
        """How many histories answer a question, if each takes so many steps beyond its drawing."""
        drawn = self.histories
        affordable = max(int(_TIMES_IN_ALL / (drawn.graph.n_edges + cost)), ENOUGH_DRAWS)
        return min(max(drawn.count, ENOUGH_DRAWS) if drawn.field else drawn.count, affordable)

    def enough(self, count: int, answer: str) -> int:
        """The count, unless it is too small for that answer."""
        few = f"This result kept only {count} of its histories"
        if count < FEWEST_DRAWS:
            raise InputError(f"{few}, too few for {answer}. {_for_more(self.histories)}")
        if count < ENOUGH_DRAWS:
            warn(f"{few}: of a probability, the standard error may be {0.5 / count**0.5:.2f}.")
        return count

    def draws(self, n: int) -> Iterator[Drawn]:
        graph = self.histories.graph
        for block, dated, unlinked in self.histories.with_unlinked(n):
            for i, ranks in enumerate(block.ranks):
                first = first_of_edges(graph.ends, ranks, graph.n_nodes).astype(np.int32)
                dates = dated and Pair(dated.edges[i], dated.nodes[i])
                if unlinked and dates:
                    first, nodes = np.r_[first, unlinked[0][i]], np.r_[dates.nodes, unlinked[1][i]]
                    dates = dates._replace(nodes=nodes)
                dates = dates and Pair(*map(self._like_the_table, dates, self._own))
                yield Drawn(Pair(ranks, first), dates, None if block.places is None else block.places[i])

    def times(self, drawn: Drawn) -> Pair:
        return drawn.dates if self.dated and drawn.dates else drawn.ranks

    def _like_the_table(self, dates: Floats, own: Floats) -> Floats:
        if self._tick:
            dates = np.round(dates * (1000 * DAY / self._tick)) * self._tick / (1000 * DAY)
        return np.where(np.isnan(own), dates, own)


def _for_more(drawn: Histories) -> str:
    most = kept_histories(drawn.graph.n_edges)
    if drawn.count < most:
        return f"Run infer with more samples, to keep up to {most:,}."
    return (
        "That is the most for a network of this size: pool the histories of runs with other seeds, "
        "or compare the intervals (low, high), which rest on every sample."
    )
