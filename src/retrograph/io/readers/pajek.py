"""Pajek networks (.net) and projects (.paj)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from retrograph.io.context import INTEGER, NUMBER, Reading, counted, quoted
from retrograph.io.readers.builder import Builder
from retrograph.io.readers.draft import Draft
from retrograph.io.tabular.cells import split

Row = tuple[int, list[str]]
"""A line's number and its words."""

_LINKS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
_OTHERS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_SECTION = re.compile(rb"(?m)^[ \t]*\*[A-Za-z]")
_FIRST_TIME = re.compile(r"\[(\d+)")


@dataclass
class _Section:
    line: int
    heading: list[str]
    rows: list[Row] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return self.heading[0].lower()


def read_pajek(data: bytes, reading: Reading) -> Draft:
    networks = _networks(data, reading)
    if not networks:
        raise reading.error("there is no *Vertices, *Edges or *Arcs section. Check --format.")
    titles = [" ".join(first.heading[1:]) if first.kind == "*network" else "" for first, *_ in networks]
    network = _Sections(reading)
    for section in networks[reading.pick("graph", titles)]:
        network.add(section)
    return network.draft()


def _networks(data: bytes, reading: Reading) -> list[list[_Section]]:
    """The sections of each network, less a project's partitions and vectors."""
    first = _SECTION.search(data)
    if first is None:
        return []
    above = data[: first.start()]
    if titles := len(re.findall(rb"(?m)^[ \t]*[^%#\s]", above)):
        reading.notes.append(
            f"{counted(titles, 'line above the network was', 'lines above the network were')} skipped."
        )
    cells = split(b"\n" * above.count(b"\n") + data[first.start() :], " ", Reading(reading.name))
    networks: list[list[_Section]] = []
    section, aside = _Section(0, []), False
    for line, row in zip(cells.lines.tolist(), cells.rows(), strict=True):
        if row[0].startswith("/*"):
            continue
        if not row[0].startswith("*"):
            section.rows.append((line, row))
            continue
        section = _Section(line, re.findall(r"\*[A-Za-z]*|[^\s*]+", " ".join(row)))
        if section.kind not in ("*network", "*vertices", "*description", *_LINKS, *_OTHERS):
            raise reading.error(f"{quoted(row[:1])} is no section of Pajek. Use *Edges or *Arcs.", line)
        aside = section.kind in _OTHERS or (aside and section.kind == "*vertices")
        if not aside and section.kind != "*description":
            again = section.kind == "*vertices" and networks and networks[-1][-1].kind != "*network"
            if section.kind == "*network" or again or not networks:
                networks.append([])
            networks[-1].append(section)
    return networks


def _label(words: Sequence[str]) -> str:
    """The first word. It keeps its quotes if a coordinate touches it, or if it has quotes within it."""
    label = words[0] if words else ""
    if label.startswith('"') and (whole := re.match(r'"(.*)"', " ".join(words))):
        label = whole[1]
    return label.replace("&#34;", '"')


class _Sections:
    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.builder = Builder(reading)
        self.names: dict[int, str] = {}
        self.size: int | None = None
        self.first_mode = 0

    def add(self, section: _Section) -> None:
        if section.kind == "*vertices":
            self.add_vertices(section)
        elif section.kind == "*matrix":
            self.add_matrix(section)
        elif section.kind in _LINKS:
            for line, row in section.rows:
                self.add_links(row[1:] if row[0].endswith(":") else row, section.kind, line)

    def add_vertices(self, section: _Section) -> None:
        counts = [int(word) for word in section.heading[1:3] if INTEGER.fullmatch(word)]
        self.size, self.first_mode = (*counts, 0)[:2] if counts else (None, 0)
        for line, row in section.rows:
            id = self.vertex(row[:1], line)
            self.names[id] = _label(row[1:]) or str(id)

    def vertex(self, words: Sequence[str], line: int) -> int:
        word = words[0].removeprefix("-") if words else ""  # lists mark a negative link so
        if not INTEGER.fullmatch(word) or (self.size is not None and int(word) > self.size):
            most = "" if self.size is None else f" up to {self.size:,}"
            raise self.reading.error(
                f"expected the number of a vertex{most}, and found {quoted(words) or 'nothing'}. "
                "Correct it, or the count after *Vertices.",
                line,
            )
        return int(word)

    def add_links(self, row: Sequence[str], kind: str, line: int) -> None:
        source, arc = self.vertex(row[:1], line), kind.startswith("*arcs")
        if kind.endswith("list"):
            for word in row[1:]:
                self.builder.add_edge(source, self.vertex([word], line), {}, arc)
            return
        weight = next(filter(NUMBER.fullmatch, row[2:3]), None)
        start = next((time[1] for time in map(_FIRST_TIME.match, row[2:]) if time), None)
        values = {"weight": weight, "start": start}
        self.builder.add_edge(source, self.vertex(row[1:2], line), values, arc)

    def add_matrix(self, section: _Section) -> None:
        """In a two-mode network, rows are the first mode and columns the second."""
        words = [word for _, row in section.rows for word in row]
        width = (self.size or 0) - self.first_mode
        if (
            width < 1
            or len(words) != width * (self.first_mode or width)
            or not all(map(NUMBER.fullmatch, words))
        ):
            raise self.reading.error(
                "this matrix does not have one number for each pair of vertices. "
                "Complete it, or correct the count after *Vertices.",
                section.line,
            )
        for k, word in enumerate(words):
            if float(word):
                ends = k // width + 1, self.first_mode + k % width + 1
                self.builder.add_edge(*ends, {"weight": word}, arc=not self.first_mode)

    def draft(self) -> Draft:
        ids = self.builder.ids
        self.builder.weigh_the_rest_as_one()
        if self.first_mode and self.reading.two_mode:
            self.builder.nodes.values["bipartite"] = {
                i: int(id > self.first_mode) for i, id in enumerate(ids)
            }
        nodes = max(self.size or 0, len(self.names.keys() | ids))
        return self.builder.draft([self.names.get(id, str(id)) for id in ids], nodes - len(ids))
