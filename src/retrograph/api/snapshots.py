"""From earlier states of a network to the stages of its history. docs/known-dates.md has the rules."""

from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from retrograph.api.snapshot_sources import Source, sources
from retrograph.core.errors import InputError
from retrograph.core.graph import Floats, Graph, Ints, Mask, group_min
from retrograph.evidence.dates import Dates
from retrograph.evidence.evidence import Evidence
from retrograph.evidence.snapshots import Snapshots
from retrograph.io.dates.column import parse_periods
from retrograph.io.dates.matching import Names, assign
from retrograph.io.dates.times import Times
from retrograph.io.readers.graph import read_graph
from retrograph.models.problem import Problem
from retrograph.results.report.words import count, short

_ONE_DATE = (
    "One snapshot's date sets no time scale, so the tables have only the bounds that it gives. Add another "
    "dated snapshot, or --known."
)
_BEYOND = (
    "Before the first snapshot and after the last, time is taken to run on at a like pace, as far as --start "
    "and --end allow. No date tests that."
)


class Earlier(NamedTuple):
    """One snapshot, as it was found in the network."""

    source: Source
    name: str
    """For messages."""
    has: Mask
    """By edge of the network."""
    gone: int
    """How many of its edges the network lacks."""
    remarks: tuple[str, ...]


class Staged(NamedTuple):
    problem: Problem
    entries: list[dict[str, Any]] | None
    """`snapshots` of the summary."""
    times: Times | None
    """What the tables' dates keep to: the known ones, or else the bounds from dated snapshots."""


def with_snapshots(problem: Problem, snapshot: Any, times: Times | None, repeats: str | None) -> Staged:
    """`problem` has the known `times` already. The snapshots' `repeats` are treated as the network's were."""
    graph = problem.graph
    if not (given := sources(snapshot, graph)):
        return Staged(problem, None, times)
    dates, unit = _dates(given, times)
    names = Names(graph)
    if len(names.shared(graph, 2)):
        raise InputError("Different edges of the network have the same labels: make the labels unique.")
    found = [_find(own, _name(own, given), graph, names, repeats) for own in given]
    order = _by_size(found, dates)
    found = [found[i] for i in order]
    so_far = np.logical_or.accumulate([own.has for own in found])
    snapshots = Snapshots(np.unique(np.sum(~so_far, axis=0), return_inverse=True)[1])
    if dates is not None:
        low, high = dates[:, order]  # a period is cut short where it overlaps its neighbours'
        dates = np.array([np.maximum.accumulate(low), np.minimum.accumulate(high[::-1])[::-1]])
        snapshots = snapshots._replace(sizes=so_far.sum(axis=1), dates=dates)
    entries = [_entry(own, seen) for own, seen in zip(found, so_far, strict=True)]
    problem = replace(problem, graph=_with_remarks(graph, found, entries), snapshots=snapshots)
    _check_root(problem, snapshots.stage)
    if problem.dates is not None:
        _check_known(problem, problem.dates, [own.name for own in found], so_far.sum(axis=1))
    elif dates is not None:
        low, high = snapshots.between(snapshots.stage)
        times = Times.between(low, high, graph, True, unit, [])
        graph, runs = problem.graph, bool(np.ptp(dates, axis=1).any())
        notes, warnings = (*graph.notes, *[_BEYOND] * runs), (*graph.warnings, *[_ONE_DATE] * (not runs))
        problem = replace(problem, graph=replace(graph, notes=notes, warnings=warnings))
    return Staged(problem, entries, times)


def _dates(given: list[Source], known: Times | None) -> tuple[Floats | None, str | None]:
    """(2, snapshots), and their unit."""
    written = [own.date for own in given if own.date is not None]
    if not written:
        return None, None
    if len(written) < len(given):
        raise InputError("Only some of the snapshots have a date: date all of them, or none.")
    in_days = known is not None and known.unit is not None
    axis = parse_periods(written, lambda _: "The date of a snapshot", in_days)
    dates = np.array([axis.low, axis.high])
    for i in np.flatnonzero(~np.isfinite(dates).all(axis=0))[:1]:
        raise InputError(f"The date of a snapshot is {written[i]!r}: give one such as 2010 or 2010-06-30.")
    if known is not None and axis.unit != known.unit:
        raise InputError(
            "The snapshots have calendar dates, and the known dates are numbers: write both in one way."
        )
    return dates, axis.unit


def _name(source: Source, given: list[Source]) -> str:
    if source.date is not None:
        return f"the snapshot of {source.date}"
    if len(given) == 1:
        return "the snapshot"
    return f"snapshot {source.file or 1 + [own is source for own in given].index(True)}"


def _find(source: Source, name: str, graph: Graph, names: Names, repeats: str | None) -> Earlier:
    """Parallel edges count one by one."""
    earlier = read_graph(source.graph, repeats=repeats, two_mode=graph.two_mode or None)
    edge = assign(names.of_edge, names.find_edges(earlier))[0]
    if (edge < 0).all():
        pair = " – ".join(short(label) for label in earlier.labels[earlier.ends[0]])
        raise InputError(
            f"Edge 1 of {name}, {pair}, is not in the network, and nor is any other. Check that both name "
            "the nodes alike."
        )
    has = np.zeros(graph.n_edges, bool)
    has[edge[edge >= 0]] = True
    return Earlier(source, name, has, int(np.sum(edge < 0)), (*earlier.notes, *earlier.warnings))


def _by_size(found: list[Earlier], dates: Floats | None) -> list[int]:
    """By date, and then by how much of the network each has. Of two alike, the older has lost more."""
    keys = [
        (0 if dates is None else dates[:, i].mean(), int(own.has.sum()), -own.gone)
        for i, own in enumerate(found)
    ]
    order = sorted(range(len(found)), key=keys.__getitem__)
    for i, j in pairwise(order):
        if keys[i] == keys[j] and (found[i].has != found[j].has).any():
            raise InputError(
                f"Nothing tells whether {found[i].name} or {found[j].name} is the earlier, as they are of "
                "one size: give each a date of its own, as in 2010=early.csv."
            )
    return order


def _entry(earlier: Earlier, so_far: Mask) -> dict[str, Any]:
    return {
        "name": earlier.source.file,
        "date": None if earlier.source.date is None else str(earlier.source.date),
        "edges": int(earlier.has.sum()) + earlier.gone,
        "gone": earlier.gone,
        "missing": int(np.sum(so_far & ~earlier.has)),
    }


def _with_remarks(graph: Graph, found: list[Earlier], entries: list[dict[str, Any]]) -> Graph:
    notes, warnings = list(graph.notes), list(graph.warnings)
    for own, entry in zip(found, entries, strict=True):
        name, kept = own.name[0].upper() + own.name[1:], int(own.has.sum())
        others = "all others" if len(found) == 1 else "all that came later"
        notes.append(f"{name} has {count(kept, 'edge')} of the network, which come before {others}.")
        if own.gone:
            gone = f"{name} has {count(own.gone, 'edge')} that the network lacks, left out as gone since."
            warnings.append(gone + " That is most of it: check the labels." * (own.gone > kept))
        if entry["missing"]:
            warnings.append(
                f"{name} lacks {count(entry['missing'], 'edge')} that an earlier one and the network both "
                "have. An edge counts from the first snapshot that has it."
            )
        notes += [f"S{own.name.removeprefix('the ')[1:]}: {remark}" for remark in own.remarks]
    return replace(graph, notes=tuple(notes), warnings=tuple(warnings))


def _check_root(evidence: Evidence, stage: Ints) -> None:
    graph, component = evidence.graph, evidence.component
    if graph.root is None:
        return
    opening = group_min(component[graph.ends[:, 0]], stage, len(evidence.parts))[component[graph.root]]
    if evidence.node_stages[1, graph.root] > opening:
        raise InputError(
            f"The root {short(graph.labels[graph.root])} is not in the {'first ' * bool(stage.max() > 1)}"
            "snapshot, so it did not come first. Name another root, or leave it open."
        )


def _check_known(evidence: Evidence, dates: Dates, names: list[str], sizes: Ints) -> None:
    """`sizes` are how many edges had come by each of the snapshots, which have these `names`."""
    snapshots, remedy = evidence.snapshots, "Correct the date or the snapshot."
    assert snapshots is not None
    least, most = snapshots.starts[
        np.array([snapshots.stage] * 2) if dates.on_edges else evidence.node_stages
    ]
    for i, (name, size) in enumerate(zip(names, sizes, strict=True)):
        before, after = np.where(most < size, dates.low, -np.inf), np.where(least >= size, dates.high, np.inf)
        inside, outside = (
            evidence.name_of(int(item), dates.on_edges) for item in (before.argmax(), after.argmin())
        )
        if snapshots.dates is not None and before.max() > snapshots.dates[1, i]:
            raise InputError(f"{inside} is in {name}, yet its known date is later. {remedy}")
        if snapshots.dates is not None and after.min() < snapshots.dates[0, i]:
            raise InputError(f"{outside} is not in {name}, yet its known date is earlier. {remedy}")
        if before.max() > after.min():
            raise InputError(
                f"{inside} is in {name} and {outside} is not, yet the known dates put the second first. "
                + remedy
            )
