"""The authors of the papers of an export."""

import re

import numpy as np

from retrograph.io.attributes import objects
from retrograph.io.context import Reading
from retrograph.io.labels import MISSING
from retrograph.io.readers.bibliography.records import Links, Records

_AFTER_INITIALS = re.compile(r"(?<=\.), (?!Jr\b|Sr\b|[IVX]+\b)")
_NOBODY = re.compile(r"\[.*\]|.*/A9999999999")
"""Such as [Anonymous]; and the id that OpenAlex gives to every author whom it has not identified."""


def authorships(records: Records, papers: int, reading: Reading) -> Links:
    """An author is known by the id, or failing that by the name in any letter case."""
    export = records.export
    number: dict[tuple[bool, str], int] = {}
    links, names = [], list[str]()
    for row, cells in enumerate(zip(*map(records.texts, (export.authors, export.author_ids)), strict=True)):
        own, ids = map(_people, cells)
        if len(own) != len(ids):
            own, ids = (ids, ids) if ids else (own, [""] * len(own))
        for name, id in zip(own, ids, strict=True):
            if (has_id := _is_somebody(id)) or _is_somebody(name):
                author = number.setdefault((has_id, id if has_id else name.casefold()), len(number))
                names += [name or id] * (author == len(names))
                links.append((row, papers + author))
    if not links:
        raise reading.error(f"this export of {export.name} holds no authors. Export it again with them.")
    by_name = sum(not has_id for has_id, _ in number)
    reading.count(by_name, "author has", "authors have", "no id, so equal names are one person.")
    table = np.array(links)
    return Links(table[:, 0], table[:, 1], objects(names))


def _people(cell: str) -> list[str]:
    """Until 2022 Scopus had commas between authors."""
    mark = "|" if "|" in cell else ";"
    parts = cell.rstrip("; ").split(mark) if mark in cell else _AFTER_INITIALS.split(cell)
    return [part.strip() for part in parts] if cell else []


def _is_somebody(name: str) -> bool:
    return bool(name) and name not in MISSING and not _NOBODY.fullmatch(name)
