"""GEDCOM 5.5 and 7: a family tree, with an arc from each parent to each child."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from retrograph.io.context import Reading, counted, quoted
from retrograph.io.dates.genealogy import in_one_unit, plain_date
from retrograph.io.files import limits
from retrograph.io.readers.builder import Builder
from retrograph.io.readers.draft import Draft

Line = tuple[str, str, str, str]
"""The tag and value of a line of level 1, then those of one of level 2 within it, or two blanks."""

_LINE = re.compile(r"(?m)^[^\S\n]*0?([012])[^\S\n]+(?:@([^@\n]+)@[^\S\n]+)?(\w+)[^\S\n]*(.*)")
_EVENTS = {"BIRT": "birth", "CHR": "baptism", "BAPM": "baptism", "DEAT": "death", "BURI": "burial"}
_NOT_BY_BIRTH = re.compile(r"(?i)adopt|foster|step|seal|guardian|disproven")
_OF_WHOM = {"_FREL": ("HUSB",), "_MREL": ("WIFE",), "PEDI": ("HUSB", "WIFE"), "STAT": ("HUSB", "WIFE")}
"""Where a child's tie to its parents is qualified; the first two are Family Tree Maker's."""


def read_gedcom(data: bytes, reading: Reading) -> Draft:
    builder, families, people = Builder(reading), _Families(), []
    for id, kind, lines in _records(data.decode(), reading):
        families.add(id, kind, lines)
        if kind == "INDI":
            people.append((id, _person(lines)))
    written = dict.fromkeys(own[event] for _, own in people for event in _EVENTS.values() if event in own)
    dates = in_one_unit({value: plain_date(value) for value in written})
    names = {id: own.pop("name", "") for id, own in people}
    for id, own in people:
        builder.add_node(id, {name: value if name == "sex" else dates[value] for name, value in own.items()})
    ties = families.ties(reading)
    for parent, child in dict.fromkeys((parent, child) for parent, child, born in ties if born):
        builder.add_edge(parent, child, {})
    unread = [text for text, date in dates.items() if not date]
    _tell(builder, sum(not born for *_, born in ties), unread, reading)
    count = Counter(names.values())
    labels = {id: name if count[name] == 1 else f"{name} ({id})" for id, name in names.items() if name}
    draft = builder.draft([labels.get(id, id) for id in builder.ids])
    return replace(draft, direction="old-to-new", several_parents="all", own_labels=True)


class _Families:
    """A child may name its family, the family its child, or both."""

    def __init__(self) -> None:
        self._parents: dict[str, list[tuple[str, str]]] = {}
        self._children: dict[tuple[str, str], set[str]] = {}
        """By family and child: the roles of those who are not its parents by birth."""

    def add(self, id: str, kind: str, lines: list[Line]) -> None:
        for tag, value, inner, detail in lines:
            if (tag, inner) == ("ADOP", "FAMC"):
                tag, value, inner, detail = "FAMC", detail, "PEDI", "adopted"
            if (other := value.strip("@")) in ("VOID", ""):
                continue
            if (kind, tag) in (("FAM", "CHIL"), ("INDI", "FAMC")):
                unrelated = self._children.setdefault((id, other) if kind == "FAM" else (other, id), set())
                unrelated.update(_OF_WHOM.get(inner, ()) if _NOT_BY_BIRTH.match(detail) else ())
            elif kind == "FAM" and tag in ("HUSB", "WIFE") and not inner:
                self._parents.setdefault(id, []).append((tag, other))

    def ties(self, reading: Reading) -> list[tuple[str, str, bool]]:
        """Each parent and child, and whether they are so by birth."""
        limits.check_edges(reading.name, sum(len(self._parents.get(own, ())) for own, _ in self._children))
        return [
            (parent, child, role not in unrelated)
            for (family, child), unrelated in self._children.items()
            for role, parent in self._parents.get(family, ())
        ]


def _person(lines: list[Line]) -> dict[str, str]:
    """Of several names or births, the first is the preferred one."""
    own: dict[str, str] = {}
    for tag, value, inner, detail in lines:
        if tag in ("NAME", "SEX") and not inner:
            own.setdefault(tag.lower(), " ".join(value.replace("/", " ").split()))
        elif tag in _EVENTS and inner == "DATE" and detail:
            own.setdefault(_EVENTS[tag], detail)
    return own


def _records(text: str, reading: Reading) -> Iterator[tuple[str, str, list[Line]]]:
    """Each record's id, tag and lines. Deeper levels say nothing that is used."""
    id = kind = tag = value = ""
    lines: list[Line] = []
    for match in _LINE.finditer(text):
        level, pointer, name, payload = match.groups("")
        if level == "0":
            if kind in ("INDI", "FAM"):
                yield id, kind, lines
            id, kind, tag, lines = pointer, name.upper(), "", []
        elif level == "1":
            tag, value = name.upper(), payload.rstrip()
            lines.append((tag, value, "", ""))
        else:
            lines.append((tag, value, name.upper(), payload.rstrip()))
    if kind != "TRLR":
        reading.warnings.append(
            "The file does not end in TRLR, so it may be cut short; if so, export it again."
        )
    if kind in ("INDI", "FAM"):
        yield id, kind, lines


def _tell(builder: Builder, unrelated: int, unread: list[str], reading: Reading) -> None:
    born = len(builder.nodes.values.get("birth", ()))
    use = f"; --known birth uses the {counted(born, 'date')} of birth" * bool(born)
    reading.notes.append(f"This is a family tree of {counted(len(builder), 'person', 'people')}{use}.")
    by_law = "not by birth (adoptive, foster, step or disproven), and made no edge."
    reading.count(unrelated, "tie to a parent is", "ties to parents are", by_law)
    if unread:
        reading.warnings.append(
            f"{counted(len(unread), 'date was', 'dates were')} not understood and left out "
            f"({quoted(unread, 3)}); write them as in 2 MAR 1850, ABT 1850 or BET 1820 AND 1825."
        )
