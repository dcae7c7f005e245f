"""Tables of dates, truth and results."""

import csv
import os
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from retrograph.errors import InputError
from retrograph.graph import Ints


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    header: tuple[str, ...] | None
    columns: list[NDArray[Any]]
    lines: Ints
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        return len(self.columns)

    def column(self, index: int) -> NDArray[Any]:
        return self.columns[index]

    def where(self, row: int) -> str:
        return f"{self.name}, line {self.lines[row]}"


def read_table(source: Any) -> Table:
    if isinstance(source, pd.DataFrame):
        columns = [source.iloc[:, i].to_numpy() for i in range(source.shape[1])]
        return Table("the DataFrame", tuple(map(str, source.columns)), columns, np.arange(len(source)) + 1)
    try:
        with open(source, encoding="utf-8-sig") as file:
            kept = [(i, line) for i, line in enumerate(file, 1) if line.strip() and line[0] not in "#%"]
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}.") from None
    lines = [line for _, line in kept]
    mark = next((mark for mark in "\t," if mark in lines[0]), None)
    rows = list(csv.reader(lines, delimiter=mark)) if mark else [line.split() for line in lines]
    skip = int(rows[0][0].lower() in ("source", "node", "strain", "infector", "from"))
    columns = [np.array(column, object) for column in zip(*rows[skip:], strict=False)]
    header = tuple(rows[0]) if skip else None
    return Table(os.fspath(source), header, columns, np.array([i for i, _ in kept[skip:]]))
