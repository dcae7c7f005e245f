"""GEXF 1.1 to 1.3. What exists at several times arrived at the earliest of them."""

import datetime
import math
import re
from contextlib import suppress
from zoneinfo import ZoneInfo

from retrograph.io.context import Reading, quoted
from retrograph.io.readers.draft import Draft
from retrograph.io.readers.xml.streaming import Handler, Values

_TIMES = {"start", "startopen", "timestamp", "timestamps", "intervals", "end", "endopen"}
_LISTED_TIME = re.compile(r"""[^\s<>\[\](),;'"]+""")
_OFFSET = re.compile(r"(?:UTC?|GMT|Z)?(?:([+-])(\d\d?)(?::?(\d\d))?)?")
_LOCAL_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?![\d:.]|\s*[Zz+-])")
_ALWAYS = "-Infinity"
"""The start of a spell that has only an end, as Gephi spells it. It is no date."""


def read_gexf(data: bytes, reading: Reading) -> Draft:
    builder = _Gexf(reading).read(data)
    builder.weigh_the_rest_as_one()
    return builder.draft(builder.names(["label"]))


def _moment(time: str) -> float:
    """A key to sort numbers or ISO dates by. What is neither comes last."""
    try:
        return float(time)
    except ValueError:
        pass
    try:
        date = datetime.datetime.fromisoformat(time)
    except ValueError:
        return math.inf
    return date.replace(tzinfo=date.tzinfo or datetime.UTC).timestamp()


def _zone(name: str) -> datetime.tzinfo | None:
    """By its name, such as Europe/Oslo, or by its offset."""
    with suppress(KeyError, ValueError, OSError):
        if offset := _OFFSET.fullmatch(name):
            sign, hours, minutes = offset.groups("")
            return datetime.timezone(
                int(f"{sign}1") * datetime.timedelta(hours=int(hours or 0), minutes=int(minutes or 0))
            )
        return ZoneInfo(name)
    return None


def _starts(values: Values) -> dict[str, str]:
    """The earliest time that each attribute of an element gives, and under "start" the earliest of all."""
    found = {name: values[name] for name in ("start", "startopen", "timestamp") if values.get(name)}
    for name in ("timestamps", "intervals"):  # <[2001, 2005]> and <[2001, 2002]; [2005, 2006]>
        if times := _LISTED_TIME.findall(values.get(name, "").replace("<empty>", "")):
            found[name] = min(times, key=_moment)
    return found | {"start": min(found.values(), key=_moment)} if found else {}


class _Gexf(Handler):
    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        self.titles: dict[tuple[str, str], str] = {}
        self.kind, self.title = "", ""
        """Of the attribute that is being declared."""
        self.timed: list[dict[str, tuple[float, str]]] = []
        """For each of `owners`, the earliest value so far of each attribute that has times."""
        self.zone: datetime.tzinfo | None = None
        """Of the times of day that state none."""

    def declares_arcs(self, values: Values) -> bool | None:
        declared = values.get("defaultedgetype", values.get("type") if "source" in values else None)
        return None if declared is None else declared.lower() == "directed"

    def opened(self, tag: str, parent: str, values: Values) -> None:
        if self.zone is not None:
            values = {
                name: _LOCAL_TIME.sub(self._in_utc, value) if name in _TIMES else value
                for name, value in values.items()
            }
        if tag == "graph" and (name := values.get("timezone", "").strip()):
            self.zone = _zone(name)
            if self.zone is None:
                self.reading.warnings.append(
                    f"The time zone {quoted([name])} is unknown, so times without an offset were taken as "
                    "UTC. Write it as Europe/Oslo or +01:00."
                )
        elif tag in ("node", "edge"):
            self.timed.append({})
            self._exists(values, {})
        elif tag == "attributes":
            self.kind = values.get("class", "")
        elif tag == "attribute":
            self.title = values.get("title", values.get("id", ""))
            self.titles[self.kind, values.get("id", "")] = self.title
        elif tag == "default" and parent == "attribute":
            self.text = []
        elif tag == "attvalue" and self.owners:
            key, value = values.get("for", values.get("id", "")), values.get("value", "")
            title = self.titles.get((self.owners[-1].kind, key), key)
            if _TIMES.isdisjoint(values):
                self.set(title, value)
            elif value.strip():
                self._offer(title, _starts(values).get("start", _ALWAYS), value)
        elif tag in ("spell", "slice") and self.owners:
            self._exists(values, {"start": _ALWAYS})

    def _in_utc(self, time: re.Match[str]) -> str:
        with suppress(ValueError, OverflowError):
            local = datetime.datetime.fromisoformat(time[0]).replace(tzinfo=self.zone)
            return local.astimezone(datetime.UTC).isoformat()
        return time[0]

    def _exists(self, values: Values, otherwise: Values) -> None:
        if not _TIMES.isdisjoint(values):
            for name, time in (_starts(values) or otherwise).items():
                self._offer(name, time, time)
            if not otherwise:
                self.set("end", values.get("end", ""))

    def _offer(self, name: str, time: str, value: str) -> None:
        timed, moment = self.timed[-1], _moment(time)
        if name not in timed or moment < timed[name][0]:
            timed[name] = moment, value

    def closed(self, tag: str) -> None:
        if tag in ("node", "edge"):
            for name, (moment, value) in self.timed.pop().items():
                if name not in _TIMES or moment > -math.inf:
                    self.set(name, value)
        elif tag == "default" and (default := self.take_text().strip()) and self.kind in self.defaults:
            self.defaults[self.kind][self.title] = default
