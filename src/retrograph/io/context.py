"""One act of reading: its options, its errors, and what it has to tell."""

import re
import shlex
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from retrograph.core.errors import InputError
from retrograph.io.options import ReadOptions

NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
INTEGER = re.compile(r"[0-9]{1,18}")


@dataclass
class Reading:
    name: str
    """The input, as messages call it."""
    options: ReadOptions = field(default_factory=ReadOptions)
    unit: str = "line"
    """What messages count: lines of a text, rows of anything else."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    hints: list[str] = field(default_factory=list)
    beside: dict[str, bytes] = field(default_factory=dict)
    """The files that an archive holds beside its edges, by name."""
    node_sheet: tuple[str, Any] | None = None
    """The title and the cells of a workbook's further sheet, if that has a row for each node."""

    def error(self, message: str, line: int | None = None) -> InputError:
        place = self.name if line is None else f"{self.name}, {self.unit} {line}"
        return InputError(f"{place}: {message}")

    def error_at(self, message: str, text: str, position: int) -> InputError:
        """An error at a position in a text whose lines may be long."""
        line, column = text.count("\n", 0, position) + 1, position - text.rfind("\n", 0, position)
        return InputError(f"{self.name}, line {line}, character {column}: {message}")

    def count(self, number: int, singular: str, plural: str, rest: str) -> None:
        """Note to how many things something was done, if to any: "2 rows were" and then `rest`."""
        if number:
            self.notes.append(f"{counted(number, singular, plural)} {rest}")

    @property
    def two_mode(self) -> bool:
        return bool(self.options.get("two_mode"))

    def leaves_open(self, *options: str) -> bool:
        return all(self.options.get(name) is None for name in options)

    def pick(self, kind: str, names: Sequence[str], default: int = 0) -> int:
        """Which of a file's trees, graphs or sheets to read. A name counts before a number."""
        option = "sheet" if kind == "sheet" else "tree"
        wanted = self.options.get("sheet") if kind == "sheet" else self.options.get("tree")
        if wanted is None:
            index = default
        elif wanted in names and wanted != "":
            index = names.index(wanted)
        elif INTEGER.fullmatch(str(wanted)) and 1 <= int(wanted) <= len(names):
            index = int(wanted) - 1
        else:
            named = f" or a name ({quoted(filter(None, names))})" if any(names) else ""
            raise self.error(
                f"there is no {kind} {wanted!r}. Give --{option} a number from 1 to {len(names)}{named}."
            )
        if len(names) > 1:
            which = "the first" if index == 0 else f"number {index + 1}"
            name = f" ({quoted([names[index]])})" if names[index] else ""
            self.notes.append(
                f"The file holds {len(names):,} {kind}s: {which}{name} was read; --{option} picks another."
            )
        return index

    @contextmanager
    def within_memory(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise self.error("it does not fit in memory. Free some, or give a part of it.") from None

    @contextmanager
    def unpacking(self, kind: str) -> Iterator[None]:
        """Libraries for binary formats answer damage with errors of almost any type."""
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:
            cause = " ".join(str(error).split())[:120] or type(error).__name__
            raise self.error(
                f"this {kind} is damaged or cut short ({cause}). Save or download it again."
            ) from None


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """Such as "1 row was" and "2 rows were"."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def shell_word(text: str) -> str:
    """The value of an option, as a message suggests typing it."""
    return text if re.fullmatch(r"\w[\w/,]*", text) else shlex.quote(text)


def quoted(items: Iterable[object], most: int = 6) -> str:
    """The first few of some names or cells, short enough for a message."""
    texts = [repr(item) for item in islice(items, most + 1)]
    shown = [text if len(text) <= 42 else text[:38] + "..." + text[-1] for text in texts[:most]]
    return ", ".join(shown + ["..."] * (len(texts) > most))
