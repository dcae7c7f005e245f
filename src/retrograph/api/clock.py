"""A phylogeny's molecular clock, which may find its root and set some of its dates aside."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from retrograph.api.conditions import unrooted, with_root, with_timing
from retrograph.core.components import Component, component_labels
from retrograph.core.errors import InputError, check_number
from retrograph.core.graph import Graph, Unlinked, degrees
from retrograph.evidence.dates import Dates
from retrograph.evidence.lengths import Lengths
from retrograph.io.attributes import LazyColumns, objects
from retrograph.io.context import counted
from retrograph.io.dates.carried import describe
from retrograph.io.dates.suspects import set_aside
from retrograph.io.dates.times import Times
from retrograph.io.labels import distinct
from retrograph.io.readers.phylogeny import UNROOTED
from retrograph.models.contract import Model
from retrograph.models.problem import Problem

if TYPE_CHECKING:
    from retrograph.dating.tips.fitting import Clock

_YEAR = 365.25
_NAMED = 5
_Z_90 = 1.645
_AT_ODDS = 3.0
"""In standard errors. A round number."""


class Rooting(NamedTuple):
    """The user's options."""

    root: Any = None
    ignore_root: bool = False
    find_root: bool = False
    clock_rate: float | None = None

    def check(self, asked: Model | None) -> None:
        if not isinstance(self.find_root, bool | np.bool_):
            raise InputError(f"find_root is {self.find_root!r}: give True or False.")
        check_number("clock_rate", self.clock_rate, 0)
        if self.clock_rate == 0:
            raise InputError(
                "clock_rate is 0: give how much the branch lengths grow in a year, such as 0.001."
            )
        if self.find_root and self.root is not None:
            raise InputError("A root is both given and to be found: leave out one of the two options.")
        if self.demand and asked is not None and "lengths" not in asked.uses:
            raise InputError(
                f"{self.demand} needs a model of branch lengths: leave out the model and the method."
            )

    @property
    def demand(self) -> str:
        """The option, if any, that cannot do without a clock."""
        return "--find-root" if self.find_root else "--clock-rate" * (self.clock_rate is not None)


class Clocked(NamedTuple):
    problem: Problem
    times: Times | None
    """Less the suspects."""
    entries: dict[str, Any]
    """For the summary's `known`."""


def with_clock(problem: Problem, times: Times | None, asked: Model | None, rooting: Rooting) -> Clocked:
    """The problem with its root, its dates and its clock, as far as it has them."""
    rooting.check(asked)
    network, is_open = problem.graph, rooting.ignore_root or rooting.find_root
    graph = with_root(network, rooting.root, is_open, usable=asked is None or "root" in asked.uses)
    tree = graph if graph.root is not None else replace(unrooted(network), lengths=network.lengths)
    clock = _fitted(tree, times, asked, rooting)
    entries: dict[str, Any] = {"molecular_clock": None, "shuffle_p_value": clock and clock.p_value}
    if clock is None or times is None or not clock.holds:
        if clock is not None and clock.of_tips:
            doubt = _no_signal(clock, graph.root is None)
            graph = replace(graph, warnings=(*graph.warnings, doubt), hints=network.hints)
            problem = replace(problem, root_chances=None if clock.roots is None else clock.roots.of_forks())
        return Clocked(with_timing(replace(problem, graph=graph), times), times, entries)
    entries["molecular_clock"] = _entry(clock, tree, times.unit)
    if clock.roots is not None:
        notes = [note for note in network.notes if note != UNROOTED]
        graph = replace(tree, root=clock.roots.likeliest_fork, notes=(*notes, _on_the_root(network)))
    if not clock.beats_shuffles:
        graph = replace(graph, warnings=(*graph.warnings, _no_signal(clock, False)))
    if rooting.clock_rate is not None:
        at_odds = _against_the_rate(rooting.clock_rate, _fitted(tree, times, asked, Rooting()), times.unit)
        graph = replace(graph, warnings=(*graph.warnings, *at_odds))
    if clock.suspect.any():
        times = set_aside(times, graph, clock.suspect, _on_suspects(clock, graph, times))
        graph = replace(graph, warnings=(*graph.warnings, times.warnings[-1]))
    return Clocked(with_timing(replace(problem, graph=graph, clock=clock), times), times, entries)


def _fitted(tree: Graph, times: Times | None, asked: Model | None, rooting: Rooting) -> "Clock | None":
    is_tree = tree.lengths is not None and tree.n_edges == tree.n_nodes - 1 and tree.unlinked is None
    read = Lengths.of(Component.of(tree)) if is_tree and (times is not None or rooting.demand) else None
    if read is None or read.kind == "uninformative" or component_labels(tree.ends, tree.n_nodes).any():
        lacking = "a phylogeny whose branch lengths differ: give such a tree, without --ignore-lengths"
    elif times is None:
        lacking = "the dates of tips: give --known or --known-in-labels"
    elif asked is not None and (asked.in_calendar or (tree.root is None and "lengths" not in asked.uses)):
        return None
    else:
        from retrograph.dating.tips.fitting import fit_clock

        rate = rooting.clock_rate and rooting.clock_rate / _per(times.unit)
        if clock := fit_clock(tree, read, Dates.between(times.on_edges, *times.limits()), rate):
            return clock
        lacking = "the dates of three tips or more, not all alike, and of few inner nodes: give those"
    if rooting.demand:
        raise InputError(f"{rooting.demand} needs {lacking}, or leave it out.")
    return None


def _per(unit: str | None) -> float:
    return _YEAR if unit == "days" else 1


def _entry(clock: "Clock", tree: Graph, unit: str | None) -> dict[str, Any]:
    rate, error = (float(own * _per(unit)) for own in clock.rate)
    place, outgroup = clock.root, [] if clock.root is None else _outgroup(clock, tree)
    return {
        "rate": rate,
        "rate_error": error,
        "rate_interval": [max(rate - _Z_90 * error, 0), rate + _Z_90 * error],
        "rate_given": clock.line.fixed is not None,
        "suspects": int(clock.suspect.sum()),
        "root_branch": place and [str(label) for label in tree.labels[tree.ends[place.edge]]],
        "root_branch_probability": clock.roots and min(float(clock.roots.of_nodes()[-1]), 1),
        "outgroup_size": place and len(outgroup),
        "outgroup_tip": place and min(outgroup),
    }


def _outgroup(clock: "Clock", tree: Graph) -> list[str]:
    """The tips on the lesser side of the root."""
    descent, tips = clock.line.branches.descent, degrees(tree.ends, tree.n_nodes) == 1
    side = descent.sum_before((np.arange(tree.n_nodes + 1) == descent.later[0]).astype(float))[:-1] > 0
    return min(
        (list(map(str, tree.labels[tips & own])) for own in (side, ~side)),
        key=lambda names: (len(names), min(names)),
    )


def _no_signal(clock: "Clock", unrooted: bool) -> str:
    why = "their rate cannot be told from zero"
    if not clock.beats_shuffles:
        why = f"shuffled dates fit as well (p = {clock.p_value:.2g})"
    lost, check = (", and the root is in doubt", "") if unrooted else ("", " and the root (--find-root)")
    so = "the molecular clock may be a fluke" if clock.holds else f"no molecular clock was fitted{lost}"
    return (
        "There is too little temporal signal: the branch lengths do not clearly grow with the dates, as "
        f"{why}. So {so}: do not rely on the inner nodes' dates. Check the dates{check}; if they span too "
        "little time, give the rate with --clock-rate."
    )


def _against_the_rate(given: float, free: "Clock | None", unit: str | None) -> Iterator[str]:
    """A rate for the whole genome, or for a day, is an easy slip."""
    if free is None or not free.holds:
        return
    rate, error = (own * _per(unit) for own in free.rate)
    if abs(rate - given) > _AT_ODDS * error:
        yield (
            f"The dates themselves give a rate of {rate:.3g} ± {error:.2g}, which is far from --clock-rate. "
            f"Check that it is in the unit of the lengths, for a {'year' if unit else 'unit of the dates'}."
        )


def _on_the_root(network: Graph) -> str:
    sought = (
        "The tree's own root is not used: it" if network.root is not None else "The tree is unrooted, so it"
    )
    return (
        f"{sought} was rooted by its clock. The root is the last row of the nodes, {_root_name(network)!r}."
    )


def _on_suspects(clock: "Clock", graph: Graph, times: Times) -> str:
    rows = np.flatnonzero(clock.suspect)
    rows, (low, high) = rows[np.argsort(-np.abs(np.nan_to_num(clock.residual[rows])))], times.limits()

    def named(row: int) -> str:
        off = clock.residual[row]
        given = times.spelt(low[row]) + f"..{times.spelt(high[row])}" * int(low[row] < high[row])
        gap = f"{abs(off):,.0f} days" if times.unit else f"{abs(off):.3g}"
        return (
            f"{describe(graph.labels[[row]])}: {given}, which is {gap} too {'early' if off < 0 else 'late'}"
        )

    its, that = ("its date and its sequence", "That date was not used, and stands")
    if len(rows) > 1:
        its, that = "their dates and sequences", "Those dates were not used, and stand"
    return (
        f"{counted(len(rows), 'tip lies', 'tips lie')} far off the molecular clock "
        f"({'; '.join([*map(named, rows[:_NAMED]), *['...'] * (len(rows) > _NAMED)])}). Check {its}. "
        f"{that} in the table as given, marked suspect."
    )


def _root_name(graph: Graph) -> str:
    return distinct([*{str(label) for label in graph.labels if str(label).startswith("root")}, "root"])[-1]


def with_found_root(network: Graph, clock: "Clock") -> Graph:
    """The graph of a result: the user's edges, and one more node."""
    data = network.node_data
    padded = {name: lambda name=name: objects([*data[name], ""]) for name in data}
    root = Unlinked(objects([_root_name(network)]), LazyColumns(padded))
    return replace(unrooted(network), lengths=network.lengths, unlinked=root, root_place=clock.root)
