"""Rows of text cells, held compactly."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from retrograph.core.graph import Ints
from retrograph.io.attributes import Column
from retrograph.io.context import Reading, quoted
from retrograph.io.files import limits
from retrograph.io.tabular import scan

Row = Sequence[str]

_BATCH = 1 << 21
"""Bytes or cells between two returns to Python, which is when Ctrl-C is heard."""
_UNCLOSED = "a quote opens here and never closes. Close it, or remove it; the file may be cut short."


@dataclass(frozen=True, eq=False)
class Cells:
    text: Ints
    """UTF-8 bytes: every cell, followed by NUL."""
    start: Ints
    """Where each cell starts in `text`, and where the last one ends."""
    first: Ints
    """Each row's first cell."""
    widths: Ints
    lines: Ints
    """Each row's line in the file."""
    delimiter: str = ""
    comments: "Cells | None" = None
    """The comment lines, as rows of one cell."""
    directed: bool | None = None
    """Whether the rows are arcs, where the file says so elsewhere."""

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, rows: Any) -> "Cells":
        """The rows that a slice or an array picks."""
        return replace(self, first=self.first[rows], widths=self.widths[rows], lines=self.lines[rows])

    def from_column(self, index: int) -> "Cells":
        """Less the columns before this one."""
        return replace(self, first=self.first + index, widths=self.widths - index)

    def row(self, index: int | np.integer[Any]) -> list[str]:
        first = self.first[index]
        return _decode(self.text[self.start[first] : self.start[first + self.widths[index]]])

    def rows(self) -> Iterator[list[str]]:
        return map(self.row, range(len(self)))

    def factorize(self, columns: Sequence[int]) -> tuple[Ints, Column]:
        """The distinct texts of some columns, and which of them each cell has (-1 if it is empty)."""
        codes = np.empty((len(self), len(columns)), np.int32)
        for k, column in enumerate(columns):
            codes[:, k] = np.where(self.widths > column, self.first + column, -1)
        return codes, self.intern(codes.reshape(-1))

    def factorize_all(self) -> tuple[Ints, Column]:
        """The same for all cells, row after row."""
        before = np.cumsum(self.widths, dtype=np.int32) - self.widths
        codes = np.repeat(self.first - before, self.widths) + np.arange(self.widths.sum(), dtype=np.int32)
        return codes, self.intern(codes)

    def column(self, index: int) -> Column:
        codes, texts = self.factorize([index])
        return np.append(texts, np.array([""], object))[codes[:, 0]]

    def spans(self, index: int) -> tuple[Ints, Ints]:
        """Where each cell of a column begins and ends in `text`."""
        cell = self.first + np.minimum(index, self.widths - 1)
        ends = self.start[cell + 1] - 1
        return np.where(self.widths > index, self.start[cell], ends), ends

    def holds(self, cell: str) -> bool:
        """Whether any of these rows, which must be in the file's order, has this cell."""
        if not cell or not len(self):
            return False
        begin, end = self.start[self.first[0]], self.start[self.first[-1] + self.widths[-1]]
        needle = b"\0" + cell.encode() + b"\0"
        blocks = (
            self.text[at - 1 : min(at + _BATCH + len(needle), end)] for at in range(begin or 1, end, _BATCH)
        )
        return cell == self.row(0)[0] or any(needle in block.tobytes() for block in blocks)

    def find_rows(self, row: Sequence[str]) -> Ints:
        """The rows that consist of these cells."""
        found = np.flatnonzero(self.widths == len(row))
        for k, byte in enumerate("".join(cell + "\0" for cell in row).encode()):
            if len(found):
                found = found[self.text[self.start[self.first[found]] + k] == byte]
        return found

    def intern(self, cells: Ints) -> Column:
        """The distinct texts of some cells; each cell's number is replaced by that of its text."""
        slots = np.zeros(1 << (len(cells) * 3 // 2).bit_length(), np.int32)
        pool, offset, known = np.empty(len(self.text), np.uint8), np.zeros(len(cells) + 1, np.int32), 0
        ahead, texts = np.empty(2 * scan.BLOCK, np.int32), []
        size = len(self.text)
        for at in range(0, len(cells), _BATCH):
            before, batch = known, cells[at : at + _BATCH]
            known = scan.run(
                scan.intern, size, self.text, self.start, batch, slots, pool, offset, known, ahead
            )
            texts += _decode(pool[offset[before] : offset[known]])
        return np.fromiter(texts, object, known)


def _decode(text: Ints) -> list[str]:
    return text.tobytes().decode().split("\0")[:-1]


def split(data: bytes, delimiter: str, reading: Reading) -> Cells:
    """The rows of a clean text; a delimiter of " " is any run of spaces and tabs."""
    data = data if data.endswith(b"\n") else data + b"\n"
    source = np.frombuffer(data, np.uint8)
    most_rows = _count(source, "\n")
    limits.check_rows(reading.name, most_rows)
    most_cells = most_rows + _count(source, " \t" if delimiter == " " else delimiter)
    text, start = np.empty(len(data), np.uint8), np.zeros(most_cells + 1, np.int32)
    first, lines = np.zeros(most_rows + 1, np.int32), np.zeros(most_rows, np.int32)
    state, comments = np.array([0, 1, 0, 0, 0], np.int64), reading.options.get("comments") is not False
    while state[scan.POSITION] < len(data) and not state[scan.FAULT]:
        until = min(len(data), int(state[scan.POSITION]) + _BATCH)
        rules = ord(delimiter), comments, limits.MAX_LINE_BYTES
        scan.run(scan.scan, len(data), source, until, *rules, state, text, start, first, lines)
    if state[scan.FAULT]:
        fault = _UNCLOSED if state[scan.FAULT] == scan.UNCLOSED else limits.long_line()
        raise reading.error(fault, int(state[scan.LINE]))
    rows = int(state[scan.ROWS])
    cells = Cells(text, start, first[:rows], np.diff(first[: rows + 1]), lines[:rows], delimiter)
    is_comment = cells.lines < 0
    if not is_comment.any():
        return cells
    return replace(cells[~is_comment], comments=replace(cells[is_comment], lines=-cells.lines[is_comment]))


def _count(source: Ints, characters: str) -> int:
    blocks = [source[at : at + _BATCH] for at in range(0, len(source), _BATCH)]
    return sum(int(np.count_nonzero(block == ord(c))) for block in blocks for c in characters)


def from_rows(rows: Iterable[Sequence[str]]) -> Cells:
    """Cells that another parser has split. Empty rows are dropped, but counted as lines."""
    kept = [(line, row) for line, row in enumerate(rows, 1) if any(row)]
    flat = from_column([cell for _, row in kept for cell in row])
    widths = np.array([len(row) for _, row in kept], np.int32)
    first = np.cumsum(widths, dtype=np.int32) - widths
    return Cells(flat.text, flat.start, first, widths, np.array([line for line, _ in kept], np.int32))


def from_column(cells: Sequence[str]) -> Cells:
    """A row for each cell, empty or not."""
    text = np.frombuffer(bytearray("\0".join([*cells, ""]), "utf-8", "replace"), np.uint8)
    start = np.append(0, np.flatnonzero(text == 0) + 1).astype(np.int32)
    if len(start) > len(cells) + 1:
        return from_column([cell.replace("\0", "\ufffd") for cell in cells])
    first = np.arange(len(start) - 1, dtype=np.int32)
    return Cells(text, start, first, np.ones_like(first), first + 1)


def tell_comments(cells: Cells, reading: Reading, used: int = 0) -> None:
    """Count the comments that were skipped, and warn of any that looks like a row."""
    if cells.comments is None or len(cells.comments) == used:
        return
    reading.count(len(cells.comments) - used, "comment line was", "comment lines were", "skipped.")
    for line, (text,) in zip(cells.comments.lines[-1000:], cells.comments[-1000:].rows(), strict=True):
        parts = text.split(cells.delimiter.strip(" ") or None)
        among_rows = len(cells) and line > cells.lines[0]
        if (
            len(parts) > 1
            and parts[0].strip("#% ")
            and text[1] != " "
            and (among_rows or cells[:1000].holds(parts[0]))
        ):
            reading.warnings.append(
                f"Line {line} ({quoted([text])}) was skipped as a comment but looks like a row; "
                "if names start with # or %, quote them or give --no-comments."
            )
            return
