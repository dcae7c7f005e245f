"""What a reader found, before the rules make a Graph of it."""

import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from retrograph.core.errors import InputError
from retrograph.core.graph import Floats, Ints
from retrograph.io.attributes import Column, objects, take_rows
from retrograph.io.context import Reading, quoted


@dataclass(frozen=True, eq=False)
class Draft:
    """As a Graph, but an end may be -1 for empty, and a node may have no edge."""

    ends: Ints
    labels: Column
    edge_data: Mapping[str, Column] = field(default_factory=dict)
    node_data: Mapping[str, Column] = field(default_factory=dict)
    root: int | None = None
    phylogeny: bool = False
    lines: Ints | None = None
    """Where each row stands in the input."""
    unlisted: int = 0
    """Nodes that the input counts, but that have neither an edge nor a place in `labels`."""
    shared_labels: bool = True
    """Whether two nodes can have the same label."""
    own_labels: bool = False
    """Whether the reader has settled which names mean one node, so that they need no inspection."""
    direction: str = "none"
    """What the input says of the order of the ends; arcs that say nothing of age are "unordered"."""
    directed_by_root: bool = False
    several_parents: str | None = None
    lengths: Floats | None = None
    weights: Floats | None = None
    may_be_arcs: bool = False
    """Whether the order of the ends is the writer's choice, though the input does not say what it means."""
    case_end: int | None = None
    """In a line list, the end (0 or 1) that each row describes."""
    column_numbers: Mapping[str, str] = field(default_factory=dict)
    """The names in `edge_data`, by their columns' numbers in the input."""
    headings: tuple[str, ...] = ()
    """The names of the two columns of ends."""
    two_mode: bool = False

    def take(self, rows: Ints) -> "Draft":
        """With these rows, in this order."""
        lines = None if self.lines is None else self.lines[rows]
        lengths, weights = (None if x is None else x[rows] for x in (self.lengths, self.weights))
        data = take_rows(self.edge_data, rows)
        return replace(
            self, ends=self.ends[rows], edge_data=data, lines=lines, lengths=lengths, weights=weights
        )

    def column_name(self, option: str, reading: Reading) -> str:
        """The column of `edge_data` that an option means: by its name, in any case, or by its number."""
        wanted = str(reading.options.get(option)).strip()
        alike = [name for name in self.edge_data if name.casefold() == wanted.casefold()]
        unnamed = "3" if wanted.lower() == option == "weight" else None  # as KONECT and NetworkX place it
        for name in (wanted, *alike, self.column_numbers.get(wanted), unnamed):
            if name is not None and name in self.edge_data:
                return name
        remedy = (
            f"Give one of {quoted(self.edge_data, 12)}."
            if self.edge_data
            else "They have none; leave it out."
        )
        raise reading.error(
            f"--{option} is {wanted!r}, but the edges have no such column or attribute. {remedy}"
        )

    def error_in_row(self, row: int, message: str, reading: Reading) -> InputError:
        """An error that names the row's line, or else its edge."""
        if self.lines is not None:
            return reading.error(message, self.lines[row])
        ends = self.ends[row]
        return reading.error(f"at the edge ({quoted(self.labels[ends[ends >= 0]])}), {message}")


def relabelled(draft: Draft, labels: Column) -> Draft:
    """With new labels, of which equal ones are one node."""
    number: dict[str, int] = {}
    merged = np.array([*(number.setdefault(label, len(number)) for label in labels), -1], np.int32)
    return replace(draft, ends=merged[draft.ends], labels=objects(number))


def ends_apart(draft: Draft) -> Draft:
    """A node that is a first end and also a second becomes two, with the same label."""
    size, filled = len(draft.labels), draft.ends >= 0
    codes, used = pd.factorize((draft.ends + np.array([0, size], np.int32))[filled])
    ends, nodes = np.full_like(draft.ends, -1), used % max(size, 1)
    ends[filled] = codes
    return replace(
        draft,
        ends=ends,
        labels=draft.labels[nodes],
        node_data=take_rows(draft.node_data, nodes),
        unlisted=draft.unlisted + size - int(np.count_nonzero(np.bincount(nodes))),
        shared_labels=True,
        may_be_arcs=False,
    )


def with_one_spelling(draft: Draft, reading: Reading) -> Draft:
    """Where text alone identifies a node, é is the same whether stored as one character or as two."""
    labels = [] if draft.shared_labels or draft.own_labels else draft.labels.tolist()
    if unicodedata.is_normalized("NFC", "\0".join(labels)):
        return draft
    composed = [unicodedata.normalize("NFC", label) for label in labels]
    twice = {name for name, count in Counter(composed).items() if count > 1}
    stored = "stored in two ways that Unicode defines as equal; each is one node."
    reading.count(len(twice), "name is", "names are", stored)
    return relabelled(
        draft, objects(new if new in twice else old for new, old in zip(composed, labels, strict=True))
    )
