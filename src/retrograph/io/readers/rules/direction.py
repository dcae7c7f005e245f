"""What the order of an edge's ends is taken to mean."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from retrograph.core.graph import Ints, distinct_pairs
from retrograph.io.context import Reading
from retrograph.io.readers.draft import Draft

_IN_CYCLES = 0.25
"""See `_suggest_an_order`."""
_BRANCHING = 0.9


def with_direction(draft: Draft, reading: Reading) -> Draft:
    """The option overrides what the input says."""
    given = reading.options.get("direction") or "auto"
    if given == "auto":
        return draft
    if given == "new-to-old" and draft.directed_by_root:
        raise reading.error(
            "the branches of a rooted tree lead from old to new. Leave out --direction, or give "
            "--ignore-root."
        )
    return replace(draft, direction=given, directed_by_root=False, may_be_arcs=False)


def several_parents(stated: str | None, reading: Reading) -> str | None:
    """The option overrides what the input says."""
    given = reading.options.get("several_parents") or "auto"
    return stated if given == "auto" else given


def tell_parents(draft: Draft, reading: Reading) -> None:
    if draft.several_parents == "one" and reading.options.get("several_parents") in (None, "auto"):
        younger = draft.ends[draft.ends[:, 0] != draft.ends[:, 1]]
        if (end := {"new-to-old": 0, "old-to-new": 1}.get(draft.direction)) is not None:
            younger = distinct_pairs(younger[:, end], younger[:, 1 - end], len(draft.labels))[:, 0]
            reading.count(
                int(np.sum(np.bincount(younger) > 1)),
                "case has",
                "cases have",
                "several possible infectors, of which one is the true one; --several-parents all takes all.",
            )


def tell_direction(draft: Draft, reading: Reading) -> None:
    """Say that arcs were found, and hint where they seem to follow time."""
    if (reading.options.get("direction") or "auto") != "auto":
        return
    if draft.direction == "unordered":
        reading.notes.append(
            "The edges are read as arcs that say nothing of age; --direction none ignores them."
        )
    undecided = draft.direction == "unordered" or (draft.direction == "none" and draft.may_be_arcs)
    if undecided and _suggest_an_order(draft.ends, len(draft.labels)):
        caveat = (
            "" if draft.direction == "unordered" else " Writing the smaller id first has the same effect."
        )
        reading.hints.append(
            f"Followed from the first end to the second, the edges form almost no cycles.{caveat} If "
            "the first "
            "end is the younger (as in citing, cited), --direction new-to-old would help much; if it is the "
            "older (infector, case), --direction old-to-new."
        )


def _suggest_an_order(ends: Ints, n_nodes: int) -> bool:
    """Whether few of the network's independent cycles can be walked along the arcs.

    Any arcs on a forest pass that test, so there nearly every node must also have just one parent.
    """
    ends = ends[ends[:, 0] != ends[:, 1]]
    arcs = csr_array((np.ones(len(ends)), ends.T), shape=(n_nodes, n_nodes))
    n_strong, strong = connected_components(arcs, connection="strong")
    tails = np.repeat(strong, np.diff(arcs.indptr))
    walkable = np.count_nonzero(tails == strong[arcs.indices]) - n_nodes + n_strong
    if walkable > _IN_CYCLES * arcs.nnz or arcs.nnz < 3:
        return False
    if not walkable and max(np.count_nonzero(np.bincount(end)) for end in ends.T) >= _BRANCHING * arcs.nnz:
        return True
    cycles = arcs.nnz - n_nodes + connected_components(arcs, connection="weak")[0]
    return bool(cycles > (1 - _BRANCHING) * arcs.nnz and walkable <= _IN_CYCLES * cycles)
