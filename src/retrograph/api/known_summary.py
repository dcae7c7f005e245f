"""What the summary says of a result with known dates: how they were used, and the accuracy to expect."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from retrograph.core.graph import Mask
from retrograph.dating.report import FEWEST_TO_MEASURE, Report
from retrograph.evidence.dates import Dates
from retrograph.io.context import counted, quoted
from retrograph.models.history import History
from retrograph.models.problem import Problem

_NEAR_CHANCE = 0.55
_ONE_DATE = (
    "All known dates are the same, which sets no time scale: other dates are left empty. Give at least "
    "two different dates; if they are simply the oldest, give them as --snapshot."
)
_FEW, _WIDE = 5, 0.15
"""Round numbers: so many dates, and ranges of this share of their span."""
_FEW_DATES = (
    "{} hardly set a time scale: others may well lie outside their intervals. Give a few more, or --start "
    "and --end."
)
_OPEN_RANGES = (
    "Ranges that are open at one end help to order, but do not say how long the history ran: do not rely on "
    "the dates or their intervals. Give at least two exact dates."
)
_WIDE_RANGES = (
    "Most known dates are wide ranges, and nothing tests the order within one: the accuracy may be lower "
    "than expected. A few exact dates would help."
)
_REFUTED = (
    "The known dates contradict the model's order, so the result rests on the dates and not on the model."
)
_NO_SIGNAL = (
    "Held-out dates were ordered little better than by chance: do not rely on the order of undated {}s."
)
_UNFAIR = (
    "The dated {0}s are no fair sample: {1}. The others' intervals were widened, but their dates may still "
    "be far off, and the accuracy lower than stated. The dates that retrograph suggest names would help."
)
_EVERY_GROUP = "Every group has a known date; only ties are left to the model."
_TIPS = (
    " No known date tests the inner nodes, which come out far too late if the tree is much older than its "
    "tips."
)


def known_entries(
    problem: Problem,
    history: History,
    unit: str | None,
    of_clock: dict[str, Any],
    trust: str,
    warnings: list[str],
    notes: list[str],
) -> dict[str, Any]:
    """`known`, and the entries of the summary that the dates add to."""
    dates, found = problem.dates, history.report
    assert dates is not None and found is not None
    with_snapshots = problem.snapshots.after if problem.snapshots else lambda known: known
    kind, runs = "edge" if dates.on_edges else "node", with_snapshots(dates).scale_runs()
    dates = dates.and_then(problem.unlinked)
    runs = np.ones(1, bool) if found.in_calendar else runs
    entry = {
        "kind": kind + "s",
        "count": int(dates.exact.sum()),
        "unit": unit,
        "cross_validation": found.validation and found.validation._asdict(),
        "ranges": int(dates.ranged.sum()),
        "contradictions": len(found.contradictions),
        "fair_sample": found.bias is None,
        "molecular_clock": of_clock["molecular_clock"] if found.by_clock else None,
        "conditioned": history.by_field is None,
        "shuffle_p_value": of_clock["shuffle_p_value"],
    }
    every_group = (
        problem.graph.two_mode and not dates.on_edges and dates.exact[problem.graph.ends[:, 0]].all()
    )
    by_root = problem.graph.directed_by_root or not problem.arcs_tell_age
    if len(runs) > 1:
        notes = [
            *notes,
            "Each network was dated by its own dates, as those do not show that all span the same time.",
        ]
    elif problem.graph.groups is not None and found.validation and not found.in_calendar:
        notes = [*notes, "The networks' dates span much the same time, so all were dated by one clock."]
    return {
        "known": entry,
        "trust": _EVERY_GROUP if every_group else _trust(found, dates, runs, entry, kind, trust),
        "warnings": [
            *warnings,
            *_warnings(found, runs, kind, by_root),
            *_on_the_scale(problem, found, with_snapshots(dates), runs),
        ],
        "notes": [*notes, *_on_attributes(problem, found, kind), *_on_limits(problem, found, dates, runs)],
        "attributes": dict(found.attributes or {}),
    } | ({"model_fits": False} if found.refuted else {})


def _trust(found: Report, known: Dates, runs: Mask, entry: dict[str, Any], kind: str, before: str) -> str:
    count, accuracy, days = int(known.given.sum()), entry["cross_validation"], entry["unit"] == "days"
    dates = counted(count, "known date")
    inner = _TIPS * (found.from_tips and bool(runs.any()))
    if inner and entry["shuffle_p_value"] is None:
        inner += " With branch lengths, a molecular clock would date them."
    if clock := entry["molecular_clock"]:
        error = (
            ", as given"
            if clock["rate_given"]
            else " (90%: {:.3g} to {:.3g})".format(*clock["rate_interval"])
        )
        rooted = "; it assumes that the root is right (--find-root would test it)" * (
            clock["root_branch"] is None
        )
        inner = (
            f" Branch lengths grow by {clock['rate']:.3g} a {'year' if days else 'unit of time'}{error}, "
            f"and that molecular clock {f'dates the inner nodes{rooted}' if found.from_tips else 'was used'}."
        )
    if known.exact.all():
        left = "ties and edges" if kind == "node" else "ties"
        return f"Every {kind} has a known date; only {left} are left to the model."
    if found.all_tips and bool(runs.any()):
        return f"Every tip is dated.{inner}"
    if found.in_calendar and clock:
        return inner.strip()
    if accuracy is None and found.in_calendar:
        return f"{before} It takes {FEWEST_TO_MEASURE} known dates to measure the accuracy."
    if accuracy is None:
        unmeasured = (
            f"it takes {FEWEST_TO_MEASURE}{' in a network' * (len(runs) > 1)}, not all alike, to measure the "
            f"accuracy.{inner}"
        )
        if found.learned and not found.from_tips:
            return f"The {dates} count for what so few usually tell on real networks; {unmeasured}"
        return (
            f"The {dates} set{'s' * (count == 1)} bounds{' and a rough time scale' * bool(runs.any())}; "
            + unmeasured
            + ("" if clock else f" The order is the model's: {before[:1].lower()}{before[1:]}")
        )
    median = accuracy["median_error"]
    error = f"{median:,.0f}" if median >= 100 else f"{median:.3g}"
    unit = ("day" if error == "1" else "days") if days else "in the dates' own unit"
    return (
        f"Cross-validated on the {dates}: {accuracy['pair_accuracy']:.0%} of pairs in the right order "
        f"({accuracy['pair_accuracy_without_dates']:.0%} without dates), and a median error of {error}"
        f" {unit}, for {'tips' if found.from_tips else kind + 's'} like those.{inner}"
    )


def _on_attributes(problem: Problem, found: Report, kind: str) -> Iterator[str]:
    used = found.attributes or {}
    if used:
        gains = (repr(name) + ("" if gain is None else f" ({gain:+.3f})") for name, gain in used.items())
        measured = ", each with the accuracy that it adds on held-out dates" * (None not in used.values())
        yield f"These attributes helped to date the other {kind}s{measured}: {', '.join(gains)}."
    if unused := [name for name, own in problem.attributes.items() if own.named and name not in used]:
        yield f"No use was made of {quoted(unused)}, as the known dates showed no gain over the rest."


def _on_limits(problem: Problem, found: Report, dates: Dates, runs: Mask) -> Iterator[str]:
    sides = {"--start": problem.limits.start, "--end": problem.limits.end}
    options = [name for name, limit in sides.items() if limit is None]
    if found.reach is not None and options and runs.any() and not dates.exact.all():
        beyond = {"--start": "before the first", "--end": "after the last"}
        where = " and ".join(beyond[name] for name in options)
        yield (
            f"Time is taken to run on at a like pace {where} known date, for at most {found.reach:g} times "
            f"their span ({' and '.join(options)} would bound it)."
        )


def _on_the_scale(problem: Problem, found: Report, dates: Dates, runs: Mask) -> Iterator[str]:
    """Where the dates are too few or too vague for the calendar, or the accuracy, to be relied on."""
    if found.reach is None or len(runs) > 1 or not runs.any():
        return
    anchors = dates.take(dates.anchors)
    width = (anchors.high - anchors.low)[np.isfinite(anchors.high - anchors.low)]
    if len(width) < 2:
        yield _OPEN_RANGES
    elif np.median(width) > _WIDE * np.ptp(anchors.middle):
        yield _WIDE_RANGES
    elif len(width) < _FEW and None in problem.limits[:2] and not dates.exact.all():
        yield _FEW_DATES.format(counted(len(width), "date"))


def _warnings(found: Report, runs: Mask, kind: str, by_root: bool) -> Iterator[str]:
    if count := len(found.contradictions):
        ahead, check = (
            ("nearer the tree's root", "root") if by_root else ("that the arcs put earlier", "direction")
        )
        yield (
            f"Of the known dates, {count:,} precede{'s' * (count == 1)} one {ahead} "
            f"({quoted(found.contradictions, 3)}). {'It is' if count == 1 else 'They are'} kept as given"
            f"{', and that order is not imposed' * found.disordered}; check the dates and the {check}."
        )
    if len(runs) > 1 and not runs.all():
        yield (
            f"In {np.sum(~runs):,} of the {len(runs):,} networks the known dates set no time scale, so "
            "other dates are left empty there. Give each at least two different dates."
        )
    elif not bool(runs.any()):
        yield _ONE_DATE
    if found.refuted:
        yield _REFUTED
    if found.bias:
        yield _UNFAIR.format("tip" if found.from_tips else kind, found.bias)
    if found.validation and found.validation.pair_accuracy < _NEAR_CHANCE and not found.from_tips:
        yield _NO_SIGNAL.format(kind)
