"""From a Draft to a Graph, in which every row is an edge and every node has one."""

from dataclasses import replace
from typing import Any

import numpy as np

from retrograph.core.graph import Graph, Ints, Mask
from retrograph.io.context import Reading, counted, quoted
from retrograph.io.files import limits
from retrograph.io.labels import inspect_labels
from retrograph.io.options import listed
from retrograph.io.readers.draft import Draft
from retrograph.io.readers.rules.direction import (
    several_parents,
    tell_direction,
    tell_parents,
    with_direction,
)
from retrograph.io.readers.rules.earliest import with_case_data
from retrograph.io.readers.rules.groups import groups_of, hint_at_groups, with_groups
from retrograph.io.readers.rules.lone_nodes import without_lone_nodes
from retrograph.io.readers.rules.repeats import without_repeats
from retrograph.io.readers.rules.two_mode import hint_at_two_modes, with_groups_first, with_kinds_apart
from retrograph.io.readers.rules.weights import with_weights


def finish(draft: Draft, reading: Reading, format: str, sha256: str | None) -> Graph:
    limits.check_edges(reading.name, len(draft.ends))
    draft, nameless = _without_missing(draft, reading)
    if reading.two_mode and (apart := with_kinds_apart(draft, reading, format)).two_mode:
        draft = replace(apart, unlisted=apart.unlisted - int(nameless.sum()))
        nameless = np.zeros(len(draft.labels), bool)
    if not reading.leaves_open("by"):
        draft = with_groups(draft, reading, int(nameless.sum()))
        nameless = np.zeros(len(draft.labels), bool)
    groups = groups_of(draft, reading)
    draft = _without_empty_ends(with_case_data(draft), reading)
    _require_an_edge(draft.ends, reading)
    draft = with_weights(draft if reading.two_mode else with_direction(draft, reading), reading)
    if not draft.phylogeny:
        draft = without_repeats(draft, reading)
    if reading.two_mode:
        draft = with_groups_first(draft, reading)
    hint_at_two_modes(draft, reading, format)
    tell_direction(draft, reading)
    tell_parents(draft, reading)
    hint_at_groups(draft, reading)
    draft, unlinked = without_lone_nodes(draft, nameless, groups, reading)
    _remark_on_nodes(draft, reading)
    return Graph(
        ends=np.ascontiguousarray(draft.ends, np.int32),
        labels=draft.labels,
        root=draft.root,
        phylogeny=draft.phylogeny,
        edge_data=draft.edge_data,
        node_data=draft.node_data,
        notes=tuple(reading.notes),
        warnings=tuple(reading.warnings),
        format=format,
        sha256=sha256,
        direction=draft.direction,
        directed_by_root=draft.directed_by_root,
        weights=draft.weights,
        lengths=None if reading.options.get("ignore_lengths") else draft.lengths,
        hints=tuple(reading.hints),
        groups=groups_of(draft, reading),
        several_parents=several_parents(draft.several_parents, reading),
        unlinked=unlinked,
        two_mode=draft.two_mode,
        headings=draft.headings if draft.two_mode else (),
    )


def _without_missing(draft: Draft, reading: Reading) -> tuple[Draft, Mask]:
    """Empty the ends that `missing` names, and mark those names."""
    words = set(map(str, listed(reading.options.get("missing")))) - {""}
    if not words:
        return draft, np.zeros(len(draft.labels), bool)
    missing = np.array([*(str(label) in words for label in draft.labels), False])
    return replace(draft, ends=np.where(missing[draft.ends], -1, draft.ends)), missing[:-1]


def _without_empty_ends(draft: Draft, reading: Reading) -> Draft:
    empty = np.minimum(draft.ends[:, 0], draft.ends[:, 1]) < 0
    if count := int(empty.sum()):
        first = "" if draft.lines is None else f" (first at {reading.unit} {draft.lines[empty.argmax()]})"
        rows = counted(count, "row has an empty end and is", "rows have an empty end and are")
        (reading.warnings if 2 * count > len(empty) and draft.case_end is None else reading.notes).append(
            f"{rows} no edge{first}."
        )
    return draft.take(np.flatnonzero(~empty)) if count else draft


def _require_an_edge(ends: Ints, reading: Reading) -> None:
    if not len(ends):
        raise reading.error("there are no edges. Give a network with at least one pair of nodes.")
    if np.array_equal(ends[:, 0], ends[:, 1]):
        raise reading.error(
            "every edge is a self-loop, and no network grows from those alone. "
            "Check that the two ends are in different columns (--columns)."
        )


def _remark_on_nodes(draft: Draft, reading: Reading) -> None:
    kinds = [np.unique(end) for end in draft.ends.T] if draft.two_mode else [slice(None)]
    for nodes in () if draft.own_labels else kinds:
        _remark_on_labels(draft.labels[nodes].tolist(), draft.shared_labels, reading)
    if draft.two_mode:
        groups, members = (len(draft.labels[nodes]) for nodes in kinds)
        reading.notes.append(f"The network has {counted(groups, 'group')} and {counted(members, 'member')}.")
    if len(draft.labels) == draft.ends.size > 4 and draft.case_end is None and not draft.several_parents:
        reading.warnings.append(
            "No two edges share a node, so there is nothing to put in order; check --columns and --delimiter."
        )


def _remark_on_labels(labels: list[Any], shared: bool, reading: Reading) -> None:
    if not reading.leaves_open("by"):
        labels = list(dict.fromkeys(labels))
    inspect_labels(labels, reading)
    if shared and (extra := len(labels) - len(set(labels))):
        last = {label: i for i, label in enumerate(labels)}
        example = next(label for i, label in enumerate(labels) if last[label] != i)
        same = f"the same name as another (such as {quoted([example])}); they stay separate nodes."
        reading.count(extra, "node has", "nodes have", same)
