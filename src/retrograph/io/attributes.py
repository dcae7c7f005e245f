"""Further columns of edges and nodes. Few runs use them, so each is made when first asked for."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retrograph.core.graph import Ints
from retrograph.io.context import NUMBER

Column = NDArray[Any]
_CODE = re.compile(r"0\d+|\d{16,}")


class LazyColumns(Mapping[str, Column]):
    def __init__(self, makers: Mapping[str, Callable[[], Column]]) -> None:
        self._makers = makers
        self._made: dict[str, Column] = {}

    def __getitem__(self, name: str) -> Column:
        if name not in self._made:
            self._made[name] = self._makers[name]()
        return self._made[name]

    def __contains__(self, name: object) -> bool:
        return name in self._makers

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def take_rows(columns: Mapping[str, Column], rows: Ints) -> LazyColumns:
    def take(name: str) -> Column:
        return columns[name][rows]

    return LazyColumns({name: partial(take, name) for name in columns})


def objects(items: Iterable[Any]) -> Column:
    """A flat object array, even of tuples."""
    return np.fromiter(items, object)


class Attributes:
    """Named values of numbered things, any of which may lack any value."""

    def __init__(self) -> None:
        self.values: dict[str, dict[int, Any]] = {}

    def add(self, index: int, values: Mapping[Any, Any]) -> None:
        for name, value in values.items():
            if value is not None and not isinstance(value, dict | list):
                self.values.setdefault(str(name), {})[index] = value

    def columns(self, size: int) -> LazyColumns:
        return LazyColumns({name: partial(_column, values, size) for name, values in self.values.items()})


def _column(values: Mapping[int, Any], size: int) -> Column:
    """Floats with NaN for none if all values are numbers; otherwise objects, with "" for none."""
    values = {index: value for index, value in values.items() if not (isinstance(value, str) and not value)}
    numeric = all(map(is_number, values.values()))
    column = np.full(size, np.nan) if numeric else np.full(size, "", object)
    column[list(values)] = list(map(float, values.values())) if numeric else objects(values.values())
    return column


def is_number(value: object) -> bool:
    """Whether a float holds all that it says, which it does not of True, of 007 or of a very long id."""
    if isinstance(value, str):
        return value.lower() == "nan" or bool(NUMBER.fullmatch(value) and not _CODE.fullmatch(value))
    return isinstance(value, float | np.number) or (type(value) is int and abs(value) <= 2**53)
