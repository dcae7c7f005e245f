"""The records of an export, as the columns that its declaration names."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from retrograph.core.graph import Ints
from retrograph.io.attributes import Column, LazyColumns, objects
from retrograph.io.labels import MISSING, distinct
from retrograph.io.readers.bibliography.matching import texts_at
from retrograph.io.tabular.binary import cell_text
from retrograph.io.tabular.cells import Cells, from_column
from retrograph.io.tabular.exports import Export, spelling
from retrograph.io.tabular.table import Table

_LISTS = list | tuple | np.ndarray
_JUDGED, _SHORT = 200, 40
"""A column is kept if its first cells have at most so many characters on average."""


class Links(NamedTuple):
    """From the records to other nodes, which are numbered on from the distinct records."""

    row: Ints
    other: Ints
    names: Column
    """Of the nodes that are no records."""
    years: Ints | None = None
    """Of the same, or 0."""


class Records:
    def __init__(self, table: Table, export: Export) -> None:
        self.table, self.export = table, export
        self._at = {spelling(name): i for i, name in reversed(list(enumerate(table.column_names)))}

    def __len__(self) -> int:
        return len(self.table.lines)

    def columns(self, field: str) -> list[int]:
        return [self._at[key] for name in field.split("|") if name and (key := spelling(name)) in self._at]

    def texts(self, field: str) -> Column:
        """Of each record, the first of the field's columns that is filled. Lists have | between."""
        found = np.full(len(self), "", object)
        for name in field.split("|"):
            top, *path = [name] if self.columns(name) or self.table.cells is not None else name.split(".")
            if (column := self.columns(top)) and (empty := found == "").any():
                found[empty] = self._column(column[0], path)[empty]
        return found

    def lists(self, field: str) -> tuple[Cells, int]:
        """The same as a column of cells, which spares making text of what may be most of the file."""
        if self.table.cells is not None and (columns := self.columns(field)):
            return self.table.cells, columns[0]
        return from_column(self.texts(field).tolist()), 0

    def kept(self, rows: Ints) -> Mapping[str, Column]:
        """For each node its record's cells, or blanks at -1. Long and nested columns are left out."""

        def column(index: int) -> Column:
            return np.append(self._column(index, []), "")[rows]

        export, names = self.export, distinct(self.table.column_names)
        wanted = self.columns(f"{export.year}|{export.doi}") + self.columns(export.title)[:1]
        left = self.columns(f"{export.id}|{export.references}|{export.author_ids}|{export.authors}")
        wanted += [
            i for i, name in enumerate(names) if i not in left and "." not in name and self._is_short(i)
        ]
        return LazyColumns({names[i]: partial(column, i) for i in wanted})

    def _is_short(self, index: int) -> bool:
        cells = self.table.sample(index, _JUDGED)
        if any(isinstance(cell, _LISTS | dict) for cell in cells):
            return False
        sizes = [len(text) for cell in cells if (text := _text(cell, []))]
        return 0 < sum(sizes) <= _SHORT * len(sizes)

    def _column(self, index: int, path: list[str]) -> Column:
        rows = self.table.cells
        cells = self.table.column(index) if rows is None else texts_at(rows.text, *rows.spans(index))
        if rows is None and (path or pd.api.types.infer_dtype(cells, skipna=False) != "string"):
            cells = objects(_text(cell, path) for cell in cells.tolist())
        cells[pd.Series(cells, dtype=object).isin(MISSING).to_numpy()] = ""
        return cells


def _text(value: Any, path: list[str], depth: int = 0) -> str:
    """As an export to CSV has it. An object stands for its names."""
    if type(value) is str:
        return "" if path else value
    if isinstance(value, _LISTS) and depth < 2:
        if not path and all(type(item) is str for item in value):
            return "|".join(value)
        return "|".join([_text(item, path, depth + 1) for item in value])
    if isinstance(value, dict):
        if path:
            return _text(value.get(path[0]), path[1:], depth)
        return " ".join(own for key, own in value.items() if str(key).endswith("name") and type(own) is str)
    return "" if isinstance(value, _LISTS) or pd.isna(value) else cell_text(value)
