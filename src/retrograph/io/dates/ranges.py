"""Cells that hold more than one date: ranges, bounds, masked digits and Gephi's sets of times."""

import calendar
import re
from typing import NamedTuple

from retrograph.core.errors import InputError
from retrograph.io.dates.cell import FAR, is_missing, readings, time_of_day
from retrograph.io.dates.numbers import Where, is_number

_OPEN = re.compile(r"\.\.|[+-]?(inf|infinity|∞)", re.IGNORECASE)
_ENCLOSED = re.compile(r"(?:b\(|[\[({])(.*)[\])}]", re.IGNORECASE)
_FROM = re.compile(r"l\((.+)\)|(?:>=?|≥|aft(?:er|\.)? |since |from |not before )(.+)", re.IGNORECASE)
_UNTIL = re.compile(r"u\((.+)\)|(?:<=?|≤|bef(?:ore|\.)? |until |to |by |not after )(.+)", re.IGNORECASE)
_FROM_TO = re.compile(r"(?:bet(?:ween|\.)?|from) (.+) (?:and|to|-) (.+)", re.IGNORECASE)
_NEAR = re.compile(
    r"(?:(cal)|abt|est|(?=\D+\d{4}$)(?:about|circa|ca?|~))\.? ?(.*?(\d{4})(?:-.*)?)", re.IGNORECASE
)
_YEARS_AROUND = 5
"""How far from ABT 1850 the year may lie. A convention: GEDCOM says only "near"."""
_ISO_END = r"(\d{4}(?:[-.][^/]*)?|\d{8}|\.\.|)"
_ISO_INTERVAL = re.compile(f"{_ISO_END}/{_ISO_END}")
_YEARS = re.compile(r"(\d{4}(?:\.\d+)?)-(\d{4}(?:\.\d+)?)")
_BETWEEN = (r"\.\.", r" to ", r" - |–|—", ":")
_MASKED = re.compile(r"([\dx?]{4})(?:[-/]([\dx?]{2}))?(?:[-/]([\dx?]{2}))?", re.ASCII)
_TIMESET = re.compile(r"<\s*([\[(].*[\])]|empty)\s*>")
_HOUR = r"\d\d?:\d\d(?::\d\d)?(?: ?[ap]\.?m\.?)?"
_HOURS = re.compile(rf"([^:\[(<]{{5,40}}[ T])({_HOUR})( ?[-–—] ?| to )({_HOUR})", re.IGNORECASE)
"""A day with two times of day, of which the second may be an offset from UTC."""
_OFFSET = re.compile(r" ?-(0\d:(00|30)|1[0-2]:00)")
"""Those of the zones west of Greenwich."""
_LONGEST = 200
"""No range has more characters."""


class Span(NamedTuple):
    """The time lies from the earliest of `low` to the earliest of `high`. With none, that end is open."""

    low: tuple[str, ...]
    high: tuple[str, ...]


def is_time(text: str) -> bool:
    """Whether a cell could be a time of any kind."""
    return _is_single(text) or span_of(text) is not None or bool(_HOURS.fullmatch(text))


def _is_single(text: str) -> bool:
    return is_number(text) or time_of_day(text) is not None or bool(readings(text) or FAR.fullmatch(text))


def is_timeset(text: str) -> bool:
    return bool(_TIMESET.fullmatch(text))


def with_hours_as_ranges(texts: list[str], where: Where, notes: list[str]) -> list[str]:
    """09:00-11:00 after a date is two hours, or a moment in a time zone. The whole column settles which."""
    found = {i: parts.groups() for i, text in enumerate(texts) if (parts := _HOURS.fullmatch(text))}
    unclear = {i: parts for i, parts in found.items() if _OFFSET.fullmatch(parts[2] + parts[3])}
    typed = {  # programs write a T or the seconds, and an offset may stand apart
        i: (time_of_day(start) or 0) < (time_of_day(end) or 0)
        for i, (day, start, dash, end) in unclear.items()
        if day[-1] == " " and start.count(":") == 1 and dash == "-"
    }
    if len(unclear) == len(found) and typed:
        if all(typed.values()) and len(typed) == len(found):
            raise InputError(
                f"{where(i := min(typed))}: {texts[i]!r} may end in a second time of day, or in an offset "
                "from UTC. For a range write ' to ' between the times, and for an offset add the seconds."
            )
        notes.append(f"Read the end of {texts[min(typed)]!r}, and the like, as an offset from UTC.")
        return texts
    ranges = {i: parts for i, parts in found.items() if i in typed or i not in unclear}
    return ["[{0}{1};{0}{3}]".format(*ranges[i]) if i in ranges else text for i, text in enumerate(texts)]


def span_of(text: str) -> Span | None:
    """None for a cell that is one date, or none at all. Its ends are left for the column to read."""
    if timeset := _TIMESET.fullmatch(text):
        return _first_of(timeset[1])
    if len(text) > _LONGEST:
        return None
    for ends in _splits(text):
        low, high = (() if is_missing(end) or _OPEN.fullmatch(end) else (end,) for end in ends)
        if all(map(_is_end, low + high)) and (".." in text or not _is_single(text)):
            return Span(tuple(_unmasked(end)[0] for end in low), tuple(_unmasked(end)[1] for end in high))
    first, last = _unmasked(text)
    return None if first == text else Span((first,), (last,))


def _is_end(text: str) -> bool:
    return _is_single(_unmasked(text)[0])


def _splits(text: str) -> list[list[str]]:
    """The ways to cut a text into a lower and an upper end."""
    found: list[list[str]] = []
    if (near := _NEAR.fullmatch(text)) and _is_end(near[2]):
        loose = not near[1] and near[2].upper().removesuffix("-XX-XX") == near[3]
        reach, unknown = _YEARS_AROUND if loose else 1, "" if near[2] == near[3] else "-XX-XX"
        found.append([f"{int(near[3]) + step:04}{unknown}" for step in (-reach, reach)])
    if pair := _FROM_TO.fullmatch(text):
        found.append(list(pair.groups()))
    if lower := _FROM.fullmatch(text):
        found.append([lower[1] or lower[2], ""])
    if upper := _UNTIL.fullmatch(text):
        found.append(["", upper[1] or upper[2]])
    if enclosed := _ENCLOSED.fullmatch(text):
        text = enclosed[1]
        found.append(text.split(";"))
    found += [list(ends.groups()) for form in (_ISO_INTERVAL, _YEARS) if (ends := form.fullmatch(text))]
    found += [re.split(between, text) for between in _BETWEEN + (",",) * bool(enclosed)]
    return [[end.strip(" '\"") for end in ends] for ends in found if len(ends) == 2]


def _first_of(timeset: str) -> Span | None:
    """An element arrives at its earliest stamp, or when its earliest interval starts."""
    cells = [cell.strip(" '\"") for cell in re.split(r"[\[\](),;]", timeset.removeprefix("empty"))]
    stamps = tuple(cell for cell in cells if cell and not _OPEN.fullmatch(cell))
    always = any(cell.startswith("-") and _OPEN.fullmatch(cell) for cell in cells)
    return Span(() if always else stamps, stamps)


def _unmasked(text: str) -> tuple[str, str]:
    """The first and last date that 201X-XX-XX or 2020-03-1X allows. Whole masked fields need no help."""
    masked = _MASKED.fullmatch(text.lower().replace("?", "x"))
    fields = [field or "xx" for field in masked.groups()] if masked else []
    at = next((i for i, field in enumerate(fields) if "x" in field), None)
    if at is None or fields[at][0] == "x":
        return text, text
    least, most = (int(fields[at].replace("x", digit)) for digit in "09")
    if at == 0:
        return f"{least:04}-01-01", f"{most:04}-12-31"
    if at == 2 and not 1 <= int(fields[1]) <= 12:
        return text, text
    limit = 12 if at == 1 else calendar.monthrange(int(fields[0]), int(fields[1]))[1]
    known = "-".join(fields[:at])
    return f"{known}-{max(least, 1):02}", f"{known}-{min(most, limit):02}"
