"""The two loops that touch every byte of a table. Neither makes a Python object of a cell.

Cells are kept in one buffer, each followed by NUL; cell c starts at `start[c]`.

The CSV readers of pyarrow and Polars cannot take their place. Neither splits at runs of spaces and tabs
(KONECT, SNAP) or tells on which line a row stood, pyarrow refuses rows of uneven width (titles, adjacency
lists), and Polars a quote within a bare name. `python -m benchmarks reading` compares the speeds.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import register_jitable

from retrograph.core.graph import Ints
from retrograph.core.jit import lean_kernel

TAB, LF, SPACE, QUOTE, HASH, PERCENT = b'\t\n "#%'
POSITION, LINE, ROWS, CELLS, FAULT = range(5)
"""The entries of the state of `scan`."""
UNCLOSED, TOO_LONG = 1, 2
BLOCK = 128
SMALL_BYTES = 80_000
"""Up to here Python runs these loops in a few hundredths of a second, which spares compiling them."""
helper = register_jitable(_nrt=False, forceinline=True)


def run(loop: Callable[..., Any], size: int, *arguments: Any) -> Any:
    """Call one of the loops, compiled if the `size` in bytes of its work repays that."""
    if size > SMALL_BYTES:
        return loop(*arguments)
    views = (value.data if isinstance(value, np.ndarray) else value for value in arguments)
    return getattr(loop, "py_func", loop)(*views)


@helper
def _is_padding(byte: int, delimiter: int) -> bool:
    return byte == SPACE or (byte == TAB and delimiter != TAB)


@helper
def _find(data: Ints, i: int, one: int, other: int) -> int:
    """The next place of either byte, or the end. Counting from 0 in a slice spares a test of each index."""
    rest = data[i:]
    for k in range(len(rest)):
        if rest[k] == one or rest[k] == other:
            return i + k
    return len(data)


@helper
def copy(source: Ints, target: Ints) -> int:
    """Returns the number of line ends."""
    ends = 0
    for k in range(len(source)):
        target[k] = source[k]
        ends += source[k] == LF
    return ends


@helper
def _closing_quote(data: Ints, i: int, delimiter: int) -> int:
    """Where the quote at i closes; 0 if it turns out to be part of a name, and -1 if nothing closes it."""
    i, stop = i + 1, LF if delimiter == SPACE else QUOTE
    while True:
        i = _find(data, i, QUOTE, stop)
        if i >= len(data) or data[i] != QUOTE:
            return -1 if i >= len(data) else 0
        if data[i + 1] != QUOTE:
            break
        i += 2
    after = i + 1
    while _is_padding(data[after], delimiter):
        after += 1
    ends_cell = data[after] == LF or data[after] == delimiter or (delimiter == SPACE and after > i + 1)
    return i if ends_cell else 0


@lean_kernel
def scan(
    data: Ints,
    until: int,
    delimiter: int,
    comments: bool,
    longest: int,
    state: Ints,
    text: Ints,
    start: Ints,
    first: Ints,
    lines: Ints,
) -> None:
    """Split the rows of `data`, which ends in LF, that begin before `until`.

    Cells are trimmed and unquoted as in RFC 4180; a delimiter of SPACE is any run of spaces and tabs.
    Row r has the cells from `first[r]` on, and stands on `lines[r]`. A row of empty cells is dropped.
    A comment is a row of one cell on a negative line.
    """
    i, line, rows, cells = state[POSITION], state[LINE], state[ROWS], state[CELLS]
    while i < until:
        begin, out, more = i, start[cells], True
        lines[rows] = line
        while more:
            while _is_padding(data[i], delimiter):
                i += 1
            comment = comments and cells == first[rows] and (data[i] == HASH or data[i] == PERCENT)
            close = _closing_quote(data, i, delimiter) if data[i] == QUOTE else 0
            if close > 0:
                i += 1
                while i < close:
                    stop = min(_find(data, i, QUOTE, QUOTE) + 1, close)  # of two quotes, the first is kept
                    line += copy(data[i:stop], text[out:])
                    out += stop - i
                    i = stop + (data[stop - 1] == QUOTE)
                i += 1
            else:
                stop, other = (LF, LF) if comment else (delimiter, TAB if delimiter == SPACE else LF)
                while data[i] != LF and data[i] != stop and data[i] != other:
                    text[out] = data[i]
                    out += 1
                    i += 1
                while out > start[cells] and (text[out - 1] == SPACE or text[out - 1] == TAB):
                    out -= 1
            while _is_padding(data[i], delimiter):
                i += 1
            if close < 0 or i - begin > longest:
                state[FAULT], state[LINE] = UNCLOSED if close < 0 else TOO_LONG, lines[rows]
                return
            if comment:
                lines[rows] = -line
            text[out] = 0
            out += 1
            cells += 1
            start[cells] = out
            more = data[i] != LF
            i += not more or delimiter != SPACE
        line += 1
        if out - start[first[rows]] == cells - first[rows]:
            cells = first[rows]
        else:
            rows += 1
            first[rows] = cells
    state[POSITION], state[LINE], state[ROWS], state[CELLS] = i, line, rows, cells


@lean_kernel
def intern(
    text: Ints, start: Ints, cells: Ints, slots: Ints, pool: Ints, offset: Ints, known: int, ahead: Ints
) -> int:
    """Replace each of `cells` by the number of its text, in order of appearance, or by -1 if it has none.

    Texts are gathered in `pool`, text t from `offset[t]` on. `slots` is a hash table with linear probing,
    whose size is a power of 2 and whose entries are t + 1. Returns how many texts are known by now.

    Nearly all the time goes to cache misses. So each block of cells first touches the memory that it will
    need, in a loop whose loads do not wait for one another. `ahead` is room for 2 * BLOCK numbers.
    """
    mask = len(slots) - 1
    k = 0
    while k < len(cells):
        count = min(BLOCK, len(cells) - k)
        for b in range(count):
            cell, digest = max(cells[k + b], 0), 2166136261
            for j in range(start[cell], start[cell + 1]):  # FNV-1a
                digest = ((digest ^ int(text[j])) * 16777619) & 0xFFFFFFFF
            ahead[b] = (digest ^ (digest >> 15)) & mask
        for b in range(count):
            ahead[BLOCK + b] = pool[offset[max(slots[ahead[b]] - 1, 0)]]
        for b in range(count):
            cell, slot = cells[k], ahead[b]
            cells[k] = -1
            if cell >= 0 and text[start[cell]]:
                begin, size = start[cell], start[cell + 1] - start[cell]
                while slots[slot]:
                    j, at = 0, offset[slots[slot] - 1]
                    while j < size and pool[at + j] == text[begin + j]:
                        j += 1
                    if j == size:
                        break
                    slot = (slot + 1) & mask
                if not slots[slot]:
                    for j in range(size):
                        pool[offset[known] + j] = text[begin + j]
                    offset[known + 1] = offset[known] + size
                    known += 1
                    slots[slot] = known
                cells[k] = slots[slot] - 1
            k += 1
    return known
