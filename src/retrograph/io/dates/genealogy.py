"""A date of GEDCOM, rewritten so that a column of such dates can be read like any other."""

import datetime as dt
import re
from collections.abc import Mapping

from retrograph.io.dates.cell import Written, readings

_DATE = re.compile(
    r"(?:(?:@#D)?(GREGORIAN|JULIAN|HEBREW|FRENCH[ _]R)@? ?)?(.*?)(\b\d{1,4})(/\d\d?)?", re.ASCII
)
_QUALIFIER = re.compile(r"\b(ABT|CAL|EST|BEF|AFT|BET|AND|FROM|TO)\b\.? ?")
_LOOSE = {
    r"^(BEF|AFT|BET)(ORE|ER|WEEN)": r"\1",
    r"^(ABOUT|CIRCA|CA?)\b": "ABT",
    r"^(?:BET\.? )?(\d{4}) ?[-–] ?(\d{4})$": r"BET \1 AND \2",
}
"""What programs write against the standard."""
_FORMS = re.compile(r"|ABT|CAL|EST|BEF|AFT|FROM|TO|BET AND|FROM TO")
_AUTUMN_BEFORE = {"HEBREW": -3761, "FRENCH": 1791}
"""Year n of these calendars starts in the autumn of the Gregorian year n plus this."""


def plain_date(value: str) -> str | None:
    """In the Gregorian calendar, and without its phrase. None for what is no date."""
    text = " ".join(re.sub(r"^INT\b|\(.*|\?$", "", value.upper()).split())
    for loose, strict in _LOOSE.items():
        text = re.sub(loose, strict, text)
    first, *parts = _QUALIFIER.split(text)
    words, periods = parts[::2], [_period(part.strip()) for part in parts[1::2] or [first]]
    if (parts and first) or not _FORMS.fullmatch(" ".join(words)) or not all(periods):
        return None
    low, high = periods[0][0], periods[-1][-1]
    if len(words) == 2 or (not words and low != high):
        return f"BET {low} AND {high}" if low.partition("-X")[0][: len(high)] <= high else None
    return " ".join([*words, high if words in (["BEF"], ["TO"]) else low])


def in_one_unit(dates: Mapping[str, str | None]) -> dict[str, str | None]:
    """Plain years if no date is finer, and else calendar dates throughout."""
    years = {value: date and date.replace("-XX-XX", "") for value, date in dates.items()}
    return dict(dates) if any("-" in date for date in years.values() if date) else years


def _period(text: str) -> list[str]:
    """The date, or the first and last that it may mean; or nothing. 1699/00 is 1700 by today's count."""
    calendar = ""
    if match := _DATE.fullmatch(text):
        calendar, year = (match[1] or "")[:6], int(match[3]) + bool(match[4])
        if calendar in _AUTUMN_BEFORE:
            year += _AUTUMN_BEFORE[calendar]
            return [f"{year:04}-09", f"{year + 1:04}-10"] if 0 < year < 9999 else []
        if year < 100 or year > 9990:
            return _written(text) if re.match(r"\d{4}-", text) else []
        if not match[2]:
            return [f"{year:04}-XX-XX"]
        if calendar == "JULIAN" and (found := readings(f"{match[2]}2000").get("")) and found.day:
            century = (year - (found.month < 3)) // 100
            return [str(dt.date(year, found.month, 1) + dt.timedelta(found.day - 3 + century - century // 4))]
        text = f"{match[2]}{year:04}"
    return _written(text)


def _written(text: str) -> list[str]:
    """Only if it has one meaning."""
    found: set[Written] = {date for date in readings(text).values() if date.month and not date.short_year}
    return [
        f"{date.year:04}-{date.month:02}" + f"-{date.day:02}" * bool(date.day)
        for date in found
        if len(found) == 1
    ]
