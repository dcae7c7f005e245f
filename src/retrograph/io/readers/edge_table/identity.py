"""Cells that differ and name one node, and cells that are equal and name two."""

import re
from dataclasses import replace

import numpy as np

from retrograph.core.graph import Ints
from retrograph.io.attributes import Column, objects
from retrograph.io.context import INTEGER, Reading
from retrograph.io.labels import ID_COLUMNS
from retrograph.io.readers.draft import Draft, relabelled
from retrograph.io.readers.edge_table.contents import Pair
from retrograph.io.tabular.table import Table

_WITH_POINT = re.compile(r"(-?\d+)\.0")


def without_points(draft: Draft, reading: Reading) -> Draft:
    """pandas writes 45.0 for 45 throughout a column that has an empty cell, and only in that column."""
    for pointed, plain in (draft.ends.T, draft.ends.T[::-1]):
        if _all(_WITH_POINT, draft.labels, pointed) and _all(INTEGER, draft.labels, plain):
            merged = relabelled(draft, objects(label.removesuffix(".0") for label in draft.labels))
            if len(merged.labels) < len(draft.labels):
                reading.notes.append(
                    "One end is always written as in 12.0 and the other as in 12: the .0 was dropped."
                )
                return merged
    return draft


def with_one_type(draft: Draft, reading: Reading) -> Draft:
    """pandas reads a column as text if one cell is no number, and leaves the other column as numbers."""
    first = draft.ends[:1000]
    if {type(label) for label in draft.labels[first[first >= 0]]} != {int, str}:
        return draft
    types = [set(map(type, draft.labels[end[end >= 0]])) for end in draft.ends.T]
    if types not in ([{int}, {str}], [{str}, {int}]):
        return draft
    numbers = {str(label): label for label in draft.labels if type(label) is int}
    merged = relabelled(draft, objects(numbers.get(label, label) for label in draft.labels))
    same = "a number at one end and text at the other, as 12 and '12'; each is one node."
    reading.count(len(draft.labels) - len(merged.labels), "id is", "ids are", same)
    return merged


def _all(pattern: re.Pattern[str], labels: Column, nodes: Ints) -> bool:
    return all(isinstance(labels[i], str) and pattern.fullmatch(labels[i]) for i in nodes if i >= 0)


def with_ids(draft: Draft, table: Table, pair: Pair) -> Draft:
    """Take nodes from the columns of ids, if those only ever split a label into several nodes."""
    header = table.header or ()
    wanted = [ID_COLUMNS.get(header[i]) for i in pair] if header else [None]
    if not all(name in header for name in wanted):
        return draft
    ends, ids = table.factorize(*(header.index(name) for name in wanted))
    if len(ids) <= len(draft.labels) or (ends < 0).any() or (draft.ends < 0).any():
        return draft
    label = np.zeros(len(ids), np.int32)
    label[ends] = draft.ends
    if not np.array_equal(label[ends], draft.ends):
        return draft
    return replace(draft, ends=ends, labels=draft.labels[label], shared_labels=True)
