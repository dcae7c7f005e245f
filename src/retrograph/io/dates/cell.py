"""One date as a person or a spreadsheet wrote it, taken apart. What its column must settle is left open."""

import datetime as dt
import re
import unicodedata
from typing import NamedTuple

DAY = 86400
_EPOCH = dt.date(1970, 1, 1).toordinal()

_MONTH_NAMES = (  # English, French, German, Spanish, Portuguese
    "january janvier januar enero janeiro",
    "february fevrier februar febrero fevereiro",
    "march mars marz mrz marzo marco",
    "april avril abril",
    "may mai mayo maio",
    "june juin juni junio junho",
    "july juillet juli julio julho",
    "august aout agosto",
    "september septembre septiembre setembro",
    "october octobre oktober octubre outubro",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dezembro",
)
_FILLER = re.compile(
    r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b|(?<=\d)(?:st|nd|rd|th|er)\b"
    r"|\b(?:of|the|at|de)\b|[年月日]"
)
_CLOCK = re.compile(
    r"(?:(?<=\d)[t_:]|(?<=\s))(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?"
    r"\s*(?:(?P<half>[ap])\.?m\b\.?)?"
    r"\s*(?:z|utc|gmt)?\s*(?:(?P<sign>[+-])(?P<zone_h>\d\d?):?(?P<zone_m>\d\d)?(?!\d))?"
)
_BASIC = re.compile(r"^(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)")
_WEEK = re.compile(r"(\d{4})[- ]?w(\d\d?)")
_THREE_FIELDS = re.compile(r"\d\d-\d\d?-\d\d?")
_UNKNOWN = re.compile(r"x+|\?+|00")
_MISSING = re.compile(
    r"|#?n/?a|<na>|na[nt]|null|none|unknown|missing|undated|n\.?d\.?|not \w+"
    r"|[-–—.?]+|[x?]{4}(-[\dx?]{2}){0,2}|0000-00-00",
    re.IGNORECASE,
)
_BARE_CLOCK = re.compile(
    r"(\d{1,3}|\d{4,6}(?=:\d\d:)):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE
)
_DAYS = re.compile(r"(-?\d{1,9}) days?,? \+?(?=\d)")
"""How Python and pandas begin a duration."""
FAR = re.compile(
    r"(-\d{3,8}|\+?0000|\+?[1-9]\d{4,7})-(0[1-9]|1[0-2])-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?", re.ASCII
)
"""A date before the year 1 or after 9999, as ISO 8601 and our own outputs have it."""


class Written(NamedTuple):
    """One way to read a date. An unknown month or day is 0."""

    year: int
    month: int
    day: int
    seconds: float = 0.0
    """Since midnight, UTC where a zone was given."""
    length: int = 1
    """In days, where the day is known."""
    short_year: bool = False

    def period(self) -> tuple[float, int]:
        """Its start, in days since 1970, and the days that it spans. ValueError if there is no such date."""
        start = dt.date(self.year, self.month or 1, (self.day if self.month else 0) or 1)
        if self.month and self.day:
            days = self.length
        else:
            years, month = divmod(self.month or 12, 12)
            days = (dt.date(self.year + years, month + 1, 1) - start).days
        return start.toordinal() - _EPOCH + self.seconds / DAY, days


def is_missing(cell: object) -> bool:
    return bool(_MISSING.fullmatch(str(cell).strip()))


def time_of_day(text: str) -> float | None:
    """Seconds since midnight, for a time with no date. Hours may run past 24, as in a duration."""
    days = _DAYS.match(text)
    clock = _BARE_CLOCK.fullmatch(text, days.end() if days else 0)
    if clock is None or (clock[4] and int(clock[1]) > 12):
        return None
    hour = int(clock[1]) % 12 + 12 * (clock[4].lower() == "p") if clock[4] else int(clock[1])
    hour += 24 * int(days[1]) if days else 0
    return 3600 * hour + 60 * int(clock[2]) + float((clock[3] or "0").replace(",", "."))


def readings(text: str) -> dict[str, Written]:
    """The dates that the text can mean, by order of fields ("dmy", "mdy", "ymd"), or under "" if plain."""
    text = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    text = _BASIC.sub(r"\1-\2-\3t\4:\5:\6", text.replace("−", "-"))
    try:
        if week := _WEEK.fullmatch(text):
            monday = dt.date.fromisocalendar(int(week[1]), int(week[2]), 1)
            return {"": Written(monday.year, monday.month, monday.day, length=7)}
        text, seconds = _without_clock(text)
    except ValueError:
        return {}
    fields = re.findall(r"[0-9]+|[^\W\d_]+|\?+|[^\s,./\-_'‐–]", _FILLER.sub(" ", text))
    if not text[:1].isalnum() or any(len(field) > 12 for field in fields):
        return {}
    orders = _orders(fields, year_may_lead=bool(_THREE_FIELDS.fullmatch(text.strip())))
    found = {
        name: _assemble(dict(zip(order, fields, strict=True)), seconds) for name, order in orders.items()
    }
    return {name: date for name, date in found.items() if date is not None}


def _without_clock(text: str) -> tuple[str, float]:
    clock = _CLOCK.search(text)
    if clock is None:
        return text, 0.0
    hour, minute, second = int(clock["h"]), int(clock["m"]), float((clock["s"] or "0").replace(",", "."))
    if hour > (12 if clock["half"] else 24) or minute > 59 or second >= 61:
        raise ValueError(text)
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    if clock["sign"]:
        offset = int(clock["sign"] + "1") * (60 * int(clock["zone_h"]) + int(clock["zone_m"] or 0))
        if not -12 * 60 <= offset <= 14 * 60:
            raise ValueError(text)
        minute -= offset
    return f"{text[: clock.start()]} {text[clock.end() :]}", 3600 * hour + 60 * minute + second


def _orders(fields: list[str], year_may_lead: bool) -> dict[str, str]:
    """Which field is which. Two fields need a full year: Jun-14 may be a month or a day."""
    named = [_month_of_name(field) is not None for field in fields]
    if len(fields) in (1, 2, 3) and len(fields[0]) == 4 and fields[0].isdigit():
        return {"": "ymd"[: len(fields)]} if len(fields) > 1 else {}
    if len(fields) == 2:
        return {"": "my"} if len(fields[1]) == 4 else {}
    if len(fields) != 3:
        return {}
    if any(named):
        return {"": "mdy" if named[0] else "dmy"}
    return {order: order for order in ("dmy", "mdy", "ymd")[: 2 + year_may_lead]}


def _month_of_name(word: str) -> int | None:
    if len(word) < 3 or not word.isalpha():
        return None
    months = [m for m, names in enumerate(_MONTH_NAMES, 1) if f" {word}" in f" {names}"]
    return months[0] if len(months) == 1 else None


def _assemble(field: dict[str, str], seconds: float) -> Written | None:
    def number(text: str) -> int:
        if _UNKNOWN.fullmatch(text):
            return 0
        if len(text) > 2 or not int(text):
            raise ValueError(text)
        return int(text)

    if len(field["y"]) not in (2, 4):
        return None
    short = len(field["y"]) == 2
    try:
        month = _month_of_name(field["m"]) or number(field["m"])
        date = Written(int(field["y"]) + 2000 * short, month, number(field.get("d", "x")), seconds, 1, short)
        date.period()
    except ValueError:
        return None
    return date
