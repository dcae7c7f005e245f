"""What the columns of a table hold, as far as that shows which two are the ends."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import combinations

from retrograph.io.context import NUMBER, Reading, shell_word
from retrograph.io.labels import MISSING
from retrograph.io.tabular import names, roles
from retrograph.io.tabular.binary import cell_text
from retrograph.io.tabular.table import Table

Pair = tuple[int, int]

LINKED = 0.3
"""The share of a column's names that must occur in another, for the two to be ends by their cells alone."""
FEW_ROWS = 5
"""So few rows may share no name by chance."""
_PER_CATEGORY = 4
_MOST_COLUMNS, _MOST_UNNAMED = 200, 6
_COUNT = re.compile(
    r"\b(counts?|total|citations|times cited|(in|out)?degree|size|freq|(n|num|number of) [a-z]{4,})\b"
)
_DATE = re.compile(
    r"(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3(\d\d|\d{4})|\d\d?[- ][A-Za-z]{3,9}[- ]\d{2,4}"
    r"|[A-Za-z]{3,9} \d\d?,? \d{4}|(19|20)\d\d-[01]\d)([T ]\d\d?:.*)?|\d\d?:\d\d(:[\d.]+)?"
)
_SEVERAL = re.compile(r"['\"\]]*\s*[,;|]\s*['\"]?|^\[['\"]?|['\"]?\]$")
_FRACTION = re.compile(r"-?\d\d?\.\d\d+")
"""Unlike ids such as 1.2 and 0704.0001."""
_PREFIXED = re.compile(r"\D{1,10}(\d+)")
_FEW = 12
_JUDGED = 200
"""The cells by which a column's kind is judged."""
_COMPARED = 50_000
"""The rows in which columns are compared."""


class Contents:
    """Of one column. Each property is worked out when first asked for, since most tables need few."""

    def __init__(self, table: Table, index: int) -> None:
        self._table, self._index = table, index

    def _filled(self, rows: int) -> list[str]:
        texts = map(cell_text, self._table.sample(self._index, rows))
        return [text for text in texts if text and text not in MISSING]

    @cached_property
    def cells(self) -> list[str]:
        return self._filled(_COMPARED)

    @cached_property
    def values(self) -> set[str]:
        """With the parts of cells such as `12, 15`, and 12 for 12.0."""
        distinct = set(self.cells)
        if re.search(r"[,;|\[]|\.0", "".join(distinct)):
            return {part.removesuffix(".0") for cell in distinct for part in _SEVERAL.split(cell) if part}
        return distinct

    @cached_property
    def unprefixed(self) -> set[str]:
        """12 for P12."""
        return {match[1] for value in self.values if (match := _PREFIXED.fullmatch(value))}

    def _mostly(self, test: Callable[[str], object]) -> bool:
        cells = self._filled(_JUDGED) or self.cells[:_JUDGED]
        return bool(cells) and sum(bool(test(cell)) for cell in cells) >= 0.8 * len(cells)

    @cached_property
    def is_dates(self) -> bool:
        return self._mostly(_DATE.fullmatch)

    @cached_property
    def is_numbers(self) -> bool:
        return self._mostly(NUMBER.fullmatch)

    @cached_property
    def is_fractions(self) -> bool:
        return self._mostly(_FRACTION.fullmatch)

    @property
    def is_distinct(self) -> bool:
        return len(set(self.cells)) >= 0.95 * len(self.cells) > 0

    @property
    def is_categories(self) -> bool:
        return len(self.values) <= min(_FEW, 2 * len(self.cells) // 3)


class Columns:
    """Of one table: which may hold nodes, and which share names."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self.table, self.names = table, table.column_names
        self.header = table.header or ("",) * table.width
        self._claimed = {str(reading.options.get(option)).casefold() for option in ("weight", "by")} - {
            "none"
        }
        self._contents: dict[int, Contents] = {}

    def __getitem__(self, index: int) -> Contents:
        return self._contents.setdefault(index, Contents(self.table, index))

    def values_in(self, index: int) -> str | None:
        """What the column holds, if that rules out nodes."""
        if _COUNT.search(" ".join(names.words(self.header[index]))) and self[index].is_numbers:
            return "counts"
        return "dates" if self[index].is_dates else None

    def may_be_end(self, index: int) -> bool:
        claimed = self._claimed & {self.names[index].casefold(), str(self.table.skipped + index + 1)}
        return not (claimed or names.is_data(self.header[index]) or self.values_in(index))

    @cached_property
    def open(self) -> list[int]:
        tried = min(self.table.width, _MOST_COLUMNS if self.table.header else _MOST_UNNAMED)
        return list(filter(self.may_be_end, range(tried)))

    def seems_no_end(self, index: int) -> str | None:
        """What the column seems to hold, though the nodes of a small network can look the same."""
        own, name = self[index], self.header[index]
        if roles.is_forebear(name) or roles.is_subject(name):
            return None
        if own.is_fractions:
            return "measurements"
        if own.is_categories and len(own.cells) > _PER_CATEGORY * len(own.values):
            return "a few categories"
        numbered = len(own.cells) > FEW_ROWS and names.counts(own.cells)
        return "the numbers of the rows" if numbered and (index > 1 or name.lower() == "row") else None

    def are_numbers(self, pair: Pair) -> bool:
        return self[pair[0]].is_numbers and self[pair[1]].is_numbers

    def shared(self, pair: Pair) -> int:
        """How many names the two have in common; 0 where those are just yes and no."""
        a, b = (self[i].values for i in pair)
        return len(a & b) if len(a) > 2 or len(a | b) > 2 else 0

    def linkage(self, pair: Pair) -> float:
        """The same, as a share of the names of the column that has fewer."""
        return self.shared(pair) / max(1, min(len(self[i].values) for i in pair))

    def names_nodes_of(self, index: int, key: int) -> bool:
        """Numbers share names by chance, so there the header must agree."""
        meant = not self[index].is_numbers or roles.is_forebear(self.header[index])
        return meant and self.linkage((index, key)) >= LINKED

    def look_like_nodes(self, pair: Pair) -> bool:
        """Whether the rows seem to describe a node each, or to sort things into categories."""
        plain = any(self[i].is_distinct or self[i].is_categories for i in pair)
        return plain and len(self.table.lines) > FEW_ROWS

    def links(self) -> list[Pair]:
        """The pairs that share names, likeliest first: text before numbers, and then by how many."""
        possible = self.open
        if not self.table.header and not any(self[i].is_numbers for i in possible[:2]):
            possible = [i for i in possible if not self[i].is_numbers]  # two sets of names, and data
        links = filter(self._is_link, combinations(possible, 2))
        return sorted(links, key=lambda pair: (self.are_numbers(pair), -self.shared(pair)))

    def _is_link(self, pair: Pair) -> bool:
        a, b = (self[i] for i in pair)
        if list(pair) != self.open[:2] and any(map(self.seems_no_end, pair)):
            return False
        if not (a.is_numbers or b.is_numbers):
            return self.linkage(pair) >= LINKED / 3
        if (
            self.table.header
            and (a.is_distinct or b.is_distinct)
            and not (a.is_categories or b.is_categories)
        ):
            return self.linkage(pair) >= 1 - LINKED
        return self.shared(pair) > LINKED * len(a.values | b.values)

    def option(self, ends: Iterable[int]) -> str:
        """By number where a name would not find its column."""
        usable = [name if "," not in name and self.names.count(name) == 1 else "" for name in self.names]
        return f"--columns {shell_word(','.join(usable[i] or str(self.table.skipped + i + 1) for i in ends))}"
