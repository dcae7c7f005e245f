"""Matrices that are Python objects: sparse, dense, or a DataFrame with names on its margins."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from retrograph.io.attributes import objects
from retrograph.io.context import Reading
from retrograph.io.readers.draft import Draft
from retrograph.io.readers.matrix import from_dense, from_entries, read_matrix, with_arcs
from retrograph.io.readers.matrix_shape import is_matrix
from retrograph.io.tabular.cells import Cells, split

_CORNERS = ("", "Unnamed: 0")
"""What Polars, Arrow and pandas call a first column that has no name."""
_MORE_ROWS = 30
"""With so many more rows than columns, the top of a table is as far from a square as the whole."""


def matrix_in(source: pd.DataFrame | np.ndarray, reading: Reading) -> Draft | None:
    """None if its rows are edges. Where its shape leaves a doubt, a frame is read as its CSV file is."""
    told = reading.options.get("format") == "matrix"
    if not told and not reading.leaves_open("format", "columns"):
        return None
    if isinstance(source, np.ndarray):
        return _dense(source, reading) if told or _is_matrix(source, reading) else None
    if source.shape[1] > 2 and str(source.columns[0]) in _CORNERS:
        source = source.set_index(source.columns[0]).rename_axis(index=None)
    numeric = all(dtype.kind in "biuf" for dtype in source.dtypes)
    if _is_matrix(source, reading) or (told and numeric and (reading.two_mode or not any(_margins(source)))):
        return _dense(source, reading)
    named = source.size and (any(_margins(source)) or not numeric)
    if told or (named and is_matrix(_cells(source.head(source.shape[1] + _MORE_ROWS), reading), reading)):
        return _with_own_labels(read_matrix(_cells(source, reading), reading), source)
    return None


def _margins(frame: pd.DataFrame) -> tuple[bool, bool]:
    """Whether its columns, and its rows, have names rather than the numbers that pandas gives them."""
    across, down = (not axis.equals(pd.RangeIndex(len(axis))) for axis in (frame.columns, frame.index))
    numbered = frame.index.dtype.kind in "iu" and frame.index.name is None
    square = across and len(frame) == frame.shape[1]
    if square and set(map(str, frame.index)) == set(map(str, frame)):
        return True, True
    return across, down and (across or not numbered)


def _cells(frame: pd.DataFrame, reading: Reading) -> Cells:
    across, down = _margins(frame)
    flat = frame.set_axis(frame.index.to_flat_index()).set_axis(frame.columns.to_flat_index(), axis=1)
    text = flat.to_csv(header=across, index=down, lineterminator="\n").replace("\0", "\ufffd")
    return split(text.encode(errors="replace"), ",", replace(reading, options={"comments": False}))


def _with_own_labels(draft: Draft, frame: pd.DataFrame) -> Draft:
    """The first nodes are the rows, and any further ones are columns."""
    down = frame.index if _margins(frame)[1] else frame.iloc[:, 0]
    rows, columns = ({str(name).strip(): name for name in axis.tolist()} for axis in (down, frame.columns))
    rows = columns | rows if _margins(frame)[1] or frame.shape[1] != len(frame) else columns
    own = ((rows if i < len(frame) else columns).get(text, text) for i, text in enumerate(draft.labels))
    return replace(draft, labels=objects(own))


def _require_square(shape: tuple[int, ...], reading: Reading) -> None:
    if len(shape) != 2 or (shape[0] != shape[1] and not reading.two_mode):
        raise reading.error(
            f"an adjacency matrix is square, and this has the shape {shape}. Give its edges as pairs, or "
            "two_mode=True if rows are groups and columns their members."
        )


def read_sparse(matrix: Any, reading: Reading) -> Draft:
    _require_square(matrix.shape, reading)
    height, width = matrix.shape
    shift = height * reading.two_mode
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    keep = (entries.data != 0) & (entries.data == entries.data)
    ends = np.concatenate([entries.row[keep], entries.col[keep].astype(np.int64) + shift])
    indices, codes = np.unique(ends, return_inverse=True)
    labels = np.where(indices < shift, indices, indices - shift).astype(object)
    rows, columns = codes.reshape(2, -1)
    draft = from_entries(rows, columns, entries.data[keep], labels, reading)
    return replace(with_arcs(draft), unlisted=shift + width - len(indices))


def _is_matrix(source: Any, reading: Reading) -> bool:
    """A square of numbers from 3 by 3 up, or a frame whose index and columns are the same names."""
    if reading.two_mode and source.ndim == 2 and _is_incidence(source):
        return True
    if source.ndim != 2 or source.shape[0] != source.shape[1] or len(source) < 2:
        return False
    if isinstance(source, pd.DataFrame):
        if set(source.index) != set(source.columns):
            return False
        if list(source.columns) != list(range(len(source))):
            return True
    values = np.asarray(source)
    if values.dtype.kind not in "biuf" or len(values) == 2:
        return False
    return bool(len(values) > 3 or np.isin(values, (0, 1)).all() or not values.diagonal().any())


def _is_incidence(source: Any) -> bool:
    """Only 0 and 1 in more columns than a pair has, or what `pandas.crosstab` returns."""
    frame = pd.DataFrame(source)
    if not all(dtype.kind in "biuf" for dtype in frame.dtypes):
        return False
    crossed = frame.index.name is not None and frame.columns.name is not None
    wide = frame.shape[1] > 2 or frame.index.dtype.kind == "O"
    return crossed or (wide and bool(np.isin(frame.to_numpy(float, na_value=0), (0, 1)).all()))


def _dense(source: Any, reading: Reading) -> Draft:
    _require_square(source.shape, reading)
    labels = objects(range(len(source)))
    if reading.two_mode:
        frame = pd.DataFrame(source)
        labels = objects([*frame.index.tolist(), *frame.columns.tolist()])
    elif isinstance(source, pd.DataFrame):
        labels = objects(source.columns.tolist())
        if source.index.is_unique and set(source.index) == set(source.columns):
            source = source.loc[source.columns]
    try:
        values = np.array(source, float)
    except (TypeError, ValueError):
        raise reading.error("an adjacency matrix holds numbers only. Give its edges as pairs.") from None
    return from_dense(values, labels, reading)
