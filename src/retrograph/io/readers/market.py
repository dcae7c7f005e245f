"""Matrix Market files."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from retrograph.io.attributes import objects
from retrograph.io.context import INTEGER, Reading, counted, quoted
from retrograph.io.files import limits
from retrograph.io.readers.draft import Draft
from retrograph.io.readers.matrix import bipartite, from_dense, from_entries, numbered
from retrograph.io.tabular.cells import Cells, split

BANNER = re.compile(rb"\s*%+ ?MatrixMarket(.*)", re.IGNORECASE)
_TRIANGLE = re.compile(rb"symmetric|hermitian")
"""These kinds list only the lower triangle."""


def read_market(data: bytes, reading: Reading) -> Draft:
    banner = BANNER.match(data)
    kind = banner[1].lower() if banner else b""
    cells = split(data, " ", Reading(reading.name))
    sizes = cells.row(0) if len(cells) else []
    if len(sizes) != (2 if b"array" in kind else 3) or not all(map(INTEGER.fullmatch, sizes)):
        raise reading.error(
            "the line with the matrix's size is missing. If the rows are plain edges, give --format table.",
            cells.lines[0] if len(cells) else None,
        )
    if reading.two_mode and _TRIANGLE.search(kind):
        raise reading.error("a symmetric matrix has the same nodes on both sides. Leave out --two-mode.")
    read = _array if b"array" in kind else _coordinates
    draft = read(cells[1:], list(map(int, sizes)), kind, reading)
    arcs = int(sizes[0]) == int(sizes[1]) and not _TRIANGLE.search(kind)
    return replace(draft, direction="unordered" if arcs else "none")


def _check_count(found: int, declared: int, reading: Reading) -> None:
    if found != declared:
        raise reading.error(
            f"the file declares {declared:,} entries and has {found:,}. "
            "Download it again if it was cut short, or correct the line with its size."
        )


def _number(text: str) -> float:
    """NaN if it is none. Fortran writes its exponents with D."""
    try:
        return float(text.replace("D", "E"))
    except ValueError:
        return np.nan


def _numbers(body: Cells, column: int, reading: Reading, most: int | None = None) -> np.ndarray:
    """A column of values, or of indices from 1 to `most`."""
    codes, texts = body.factorize([column])
    values = np.array([*map(_number, texts), np.nan])[codes[:, 0]]
    bad = (
        np.isnan(values)
        if most is None
        else ~((values >= 1) & (values <= most) & (np.floor(values) == values))
    )
    if bad.any():
        wanted = "a number" if most is None else f"an index from 1 to {most:,}"
        row = int(bad.argmax())
        raise reading.error(
            f"{quoted(body.row(row))} lacks {wanted} in column {column + 1}. Correct it.", body.lines[row]
        )
    return values


def _values(body: Cells, column: int, kind: bytes, reading: Reading) -> np.ndarray:
    """A complex entry counts by its modulus."""
    real = _numbers(body, column, reading)
    return np.hypot(real, _numbers(body, column + 1, reading)) if b"complex" in kind else real


def _coordinates(body: Cells, sizes: list[int], kind: bytes, reading: Reading) -> Draft:
    height, width, count = sizes
    limits.check_edges(reading.name, count)
    _check_count(len(body), count, reading)
    ends = np.column_stack([_numbers(body, 0, reading, height), _numbers(body, 1, reading, width)]).astype(
        np.int64
    )
    valued = count and b"pattern" not in kind and body.widths.max() > 2
    values = _values(body, 2, kind, reading) if valued else np.ones(count)
    if zeros := int((values == 0).sum()):
        reading.notes.append(f"{counted(zeros, 'entry is', 'entries are')} 0, and so no edge.")
    codes, indices = pd.factorize(ends[values != 0].ravel())
    draft = from_entries(
        codes[::2], codes[1::2], values[values != 0], objects(map(str, indices.tolist())), reading
    )
    if height != width:
        draft = bipartite(draft, reading)
    nodes = height if height == width else height + width
    return replace(draft, unlisted=nodes - len(draft.labels), shared_labels=height != width)


def _array(body: Cells, sizes: list[int], kind: bytes, reading: Reading) -> Draft:
    """Values run down the columns."""
    height, width = sizes
    triangle = height == width and _TRIANGLE.search(kind)
    skew = int(b"skew" in kind)
    _check_count(len(body), height * (height + 1 - 2 * skew) // 2 if triangle else height * width, reading)
    if not len(body):
        return Draft(np.empty((0, 2), np.int32), objects(()))
    values = _values(body, 0, kind, reading)
    if triangle:
        dense = np.zeros((height, height))
        dense.T[np.triu_indices(height, skew)] = values
    else:
        dense = values.reshape(width, height).T
    return from_dense(
        dense, objects(numbered(height) + (numbered(width) if height != width else [])), reading
    )
