"""GEDCOM 5.5 and 7: a family tree, with an arc from each parent to each child."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from retrograph.core.errors import InputError
from retrograph.io.attributes import objects
from retrograph.io.context import Reading, counted, quoted
from retrograph.io.dates.column import parse_times
from retrograph.io.dates.ranges import is_time
from retrograph.io.readers.builder import Builder
from retrograph.io.readers.draft import Draft

Line = tuple[str, str, str, str]
"""The tag and value of a line of level 1, then those of one of level 2 within it, or two blanks."""

_LINE = re.compile(r"(?m)^[ \t]*0?([012])[ \t]+(?:@([^@\n]+)@[ \t]+)?(\w+)[ \t]*(.*)")
_EVENTS = {"BIRT": "birth", "CHR": "baptism", "BAPM": "baptism", "DEAT": "death", "BURI": "burial"}
_NOT_BY_BIRTH = re.compile(r"(?i)adopt|foster|step|seal|guardian|disproven")
_OF_WHOM = {"_FREL": ("HUSB",), "_MREL": ("WIFE",), "PEDI": ("HUSB", "WIFE"), "STAT": ("HUSB", "WIFE")}
"""Where a child's tie to its parents is qualified; the first two are Family Tree Maker's."""
_MONTHS = str.split("JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC")
_DATE = re.compile(
    r"(?:(?:@#D)?(GREGORIAN|JULIAN|HEBREW|FRENCH[ _]R)@? ?)?(?:(?:(\d\d?) )?([A-Z]{3,4}) )?(\d{1,4})(/\d\d?)?"
)
_QUALIFIER = re.compile(r"\b(ABT|CAL|EST|BEF|AFT|BET|AND|FROM|TO)\b\.? ")
_AUTUMN_BEFORE = {"HEBREW": -3761, "FRENCH": 1791}
"""Year n of these calendars starts in the autumn of the Gregorian year n plus this."""


def read_gedcom(data: bytes, reading: Reading) -> Draft:
    builder, names = Builder(reading), {}
    parents: dict[str, list[tuple[str, str]]] = {}
    children: dict[tuple[str, str], set[str]] = {}
    dates: dict[str, str | None] = {}
    for id, kind, lines in _records(data.decode(), reading):
        own: dict[str, str] = {}
        for tag, value, inner, detail in lines:
            other = value.strip("@")
            if (kind, tag) in (("FAM", "CHIL"), ("INDI", "FAMC")) and other != "VOID":
                unrelated = children.setdefault((id, other) if kind == "FAM" else (other, id), set())
                unrelated.update(_OF_WHOM.get(inner, ()) if _NOT_BY_BIRTH.match(detail) else ())
            elif kind == "FAM" and tag in ("HUSB", "WIFE") and not inner and other not in ("VOID", ""):
                parents.setdefault(id, []).append((tag, other))
            elif tag in _EVENTS and inner == "DATE" and detail and _EVENTS[tag] not in own:
                if date := dates[detail] if detail in dates else dates.setdefault(detail, _plain(detail)):
                    own[_EVENTS[tag]] = date
            elif tag == "SEX" and not inner:
                own["sex"] = value
            elif kind == "INDI" and tag == "NAME" and not inner:
                names.setdefault(id, " ".join(value.replace("/", " ").split()))
        if kind == "INDI":
            builder.add_node(id, own)
    links = [
        (parent, child, role in out)
        for (fam, child), out in children.items()
        for role, parent in parents.get(fam, ())
    ]
    for parent, child in dict.fromkeys((parent, child) for parent, child, out in links if not out):
        builder.add_edge(parent, child, {})
    _tell(builder, sum(out for *_, out in links), [text for text, date in dates.items() if not date], reading)
    shared = Counter(names.values())
    labels = [
        name if shared[name] == 1 else f"{name} ({id})" if name else id
        for id in builder.ids
        for name in [names.get(id) or None]
    ]
    draft = builder.draft(labels)
    return replace(draft, direction="old-to-new", several_parents="all", own_labels=True)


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


def _plain(value: str) -> str | None:
    """In the Gregorian calendar, and without a phrase. None for what is no date."""
    text = " ".join(re.sub(r"(?i)^INT\b|\(.*", "", value).upper().split())
    parts = _QUALIFIER.split(text)
    ends = [_gregorian(part.strip()) for part in parts[::2]]
    parts[::2] = [end[0] for end in ends]
    if len(parts) == 1 or parts[-2] in ("BEF", "AND", "TO"):
        parts[-1] = " TO ".join(dict.fromkeys(ends[0])) if len(parts) == 1 else ends[-1][1]
    text = " ".join(filter(None, parts))
    try:
        return text if is_time(text) and parse_times(objects([text, "2000-01-01"]), str).is_dated[0] else None
    except InputError:
        return None


def _gregorian(text: str) -> tuple[str, str]:
    """The first and last date that is meant. 1699/00 is in 1700 by today's count."""
    match = _DATE.fullmatch(text)
    if match is None:
        return text, text
    calendar, day, month, year = (match[1] or "")[:6], match[2], match[3], int(match[4]) + bool(match[5])
    if calendar in _AUTUMN_BEFORE:
        return f"{year + _AUTUMN_BEFORE[calendar]:04}-09", f"{year + _AUTUMN_BEFORE[calendar] + 1:04}-10"
    if month not in _MONTHS:
        text = text if month else f"{year}" if year >= 1500 else f"{year:04}-XX-XX"
    elif not day:
        text = f"{year:04}-{_MONTHS.index(month) + 1:02}"
    else:
        text = f"{year:04}-{_MONTHS.index(month) + 1:02}-{int(day):02}"
        if calendar == "JULIAN" and 1 < year < 9999:
            century = (year - (month in _MONTHS[:2])) // 100
            shift = dt.timedelta(int(day) - 1 + century - century // 4 - 2)
            text = str(dt.date(year, _MONTHS.index(month) + 1, 1) + shift)
    return text, text


def _tell(builder: Builder, unrelated: int, unread: list[str], reading: Reading) -> None:
    born = len(builder.nodes.values.get("birth", ()))
    use = f"; --known birth uses the {counted(born, 'date')} of birth" * bool(born)
    reading.notes.append(f"This is a family tree of {counted(len(builder), 'person', 'people')}{use}.")
    by_law = "not by birth (adoptive, foster, step or disproven), and made no edge."
    reading.count(unrelated, "tie to a parent is", "ties to parents are", by_law)
    if unread:
        reading.warnings.append(
            f"{counted(len(unread), 'date was', 'dates were')} not understood and left out ({quoted(unread, 3)}); "
            "write them as in 2 MAR 1850, ABT 1850 or BET 1820 AND 1825."
        )
