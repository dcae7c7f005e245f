"""Tables of other libraries, dicts of columns and records as DataFrames, in which long ids stay exact."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from retrograph.core.errors import optional_module


def as_frame(source: Any) -> Any:
    """A table or a column of Arrow, Polars or the like, as that of pandas. Anything else stays as it is."""
    if isinstance(source, np.ndarray) and source.dtype.names:
        return pd.DataFrame(source)
    if type(source).__module__.startswith("polars.") and hasattr(source, "lazy"):
        optional_module("pyarrow", "formats", "Reading a Polars table")
        source = source.lazy().collect().to_arrow()
    if type(source).__module__.startswith("pyarrow.") and hasattr(source, "to_pandas"):
        return source.to_pandas(integer_object_nulls=True, use_threads=False)
    return source.to_pandas() if hasattr(source, "to_pandas") else source


def frame_of(data: Mapping[Any, Any] | list[Any]) -> pd.DataFrame:
    """Columns by name, or rows."""
    if isinstance(data, Mapping):
        data = {name: list(cells) if isinstance(cells, tuple) else cells for name, cells in data.items()}
    frame = pd.DataFrame(data)
    if rounded := [name for name, cells in frame.items() if may_be_rounded(cells)]:
        frame[rounded] = pd.DataFrame(data, dtype=object)[rounded]
    return frame


def cells_of(column: pd.Series) -> Any:
    """A copy, as an array."""
    cells = column.to_numpy(copy=True)
    return column.to_numpy(object) if column.dtype.kind != "f" and may_be_rounded(cells) else cells


def may_be_rounded(cells: Any) -> bool:
    """pandas makes floats of whole numbers when one is missing, and a float holds only 53 bits."""
    return bool(cells.dtype.kind == "f" and (np.abs(cells) >= 2**53).any())
