"""An export as a network of citations, or of papers and their authors."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from retrograph.core.graph import Ints, Mask
from retrograph.io.attributes import Column, LazyColumns, objects
from retrograph.io.context import Reading, counted, quoted, shell_word
from retrograph.io.labels import MISSING
from retrograph.io.options import listed
from retrograph.io.readers.bibliography import references as ref
from retrograph.io.readers.bibliography.matching import Cited, firsts, keys_of, read_lists, works
from retrograph.io.readers.bibliography.records import Records
from retrograph.io.readers.draft import Draft
from retrograph.io.tabular.exports import export_of, spelling
from retrograph.io.tabular.table import Table

_AFTER_INITIALS = re.compile(r"(?<=\.), (?!Jr\b|Sr\b|[IVX]+\b)")
_NOBODY = re.compile(r"\[.*\]|.*/A9999999999")
"""Such as [Anonymous]; and the id that OpenAlex gives to every author whom it has not identified."""


def records_of(table: Table, reading: Reading) -> Records | None:
    """None for any other table, or if --columns asks for another network than the export's own."""
    if (export := export_of(table.header or ())) is None or not len(table.lines):
        return None
    records, given = Records(table, export), listed(reading.options.get("columns"))
    own = [records.columns(export.id)[:1], records.columns(export.references)[:1]]
    asked = [records.columns(str(name)) for name in given]
    return records if not given or (asked == own and all(own) and not reading.two_mode) else None


def read_records(records: Records, reading: Reading) -> Draft:
    reading.notes.append(
        f"This is an export of {records.export.name}, with {counted(len(records), 'record')}."
    )
    labels = _labels(records, reading)
    paper = pd.factorize(labels)[0].astype(np.int32)
    rows = firsts(paper)
    reading.count(
        len(paper) - len(rows), "record repeats", "records repeat", "another, and each counts once."
    )
    build = _authorships if reading.two_mode else _citations
    row, other, names, years = build(records, labels, rows, reading)
    once = _first_of_each(paper[row].astype(np.int64) << 32 | other)
    if len(rows) == len(paper):
        reading.count(
            int((~once).sum()), "entry is", "entries are", "repeated within a list; each counts once."
        )
    row, other = row[once], other[once]
    if not reading.two_mode:
        rest = f"; the others name {counted(len(names), 'work')} with no record, and each is a node"
        reading.notes.append(
            f"Of {counted(len(row), 'reference')}, {np.sum(other < len(rows)):,} matched a record"
            f"{rest * bool(len(names))}. The cited work is the older."
        )
    data = records.kept(np.r_[rows, np.full(len(names), -1)])
    year = next(
        (name for name in data if spelling(name) in map(spelling, records.export.year.split("|"))), None
    )
    makers: dict[str, Callable[[], Column]] = {name: partial(data.__getitem__, name) for name in data}
    if year is not None:
        whose = "the papers" if years is None else "the papers, and the other works as they are cited"
        reading.notes.append(f"With --known {shell_word(year)}, that column dates {whose}.")
        if years is not None:
            makers[year] = lambda: np.r_[
                data[year][: len(rows)], objects(str(y or "") for y in years.tolist())
            ]
    draft = Draft(
        np.column_stack([paper[row], other]).astype(np.int32),
        np.concatenate([labels[rows], names]),
        _asked_columns(records, row, reading),
        LazyColumns(makers),
        shared_labels=reading.two_mode,
        own_labels=True,
    )
    if reading.two_mode:
        return replace(draft, two_mode=True, headings=("paper", "author"))
    if reading.options.get("direction") == "old-to-new":
        reading.warnings.append(
            "--direction old-to-new was followed, and makes a paper older than those it cites."
        )
    return replace(draft, direction="new-to-old")


def _first_of_each(keys: Ints) -> Mask:
    """Quicker than hashing, since the keys are nearly in order."""
    order, first = np.argsort(keys, kind="stable"), np.ones(len(keys), bool)
    first[order[1:]] = np.diff(keys[order]) != 0
    return first


def _asked_columns(records: Records, row: Ints, reading: Reading) -> LazyColumns:
    """A record's columns describe its paper. They go to its edges only for --by and --weight."""
    asked = [str(name) for option in ("by", "weight") if (name := reading.options.get(option))]
    return LazyColumns(
        {name: lambda name=name: records.texts(name)[row] for name in filter(records.columns, asked)}
    )


def _labels(records: Records, reading: Reading) -> Column:
    """The id, else the DOI, else the first author, the year and the title."""
    export = records.export
    labels = records.texts(f"{export.id}|{export.doi}")
    if len(unnamed := np.flatnonzero(labels == "")):
        if records.columns(export.id):
            reading.warnings.append(
                f"{counted(len(unnamed), 'record has', 'records have')} no id "
                f"(first at {reading.unit} {records.table.lines[unnamed[0]]}); "
                "if a field holds a line end, remove that."
            )
        columns = (records.texts(field)[unnamed] for field in (export.authors, export.year, export.title))
        for row, author, year, title in zip(unnamed, *columns, strict=True):
            surname = author.partition(" ")[0].rstrip(",;")
            labels[row] = ", ".join(filter(None, [surname, year, title or f"record {row + 1}"]))
    return labels


Links = tuple[Ints, Ints, Column, Ints | None]
"""Each link's record and other end; the names of the nodes that are no records, and their years."""


def _citations(records: Records, labels: Column, rows: Ints, reading: Reading) -> Links:
    export = records.export
    cited = read_lists(*records.lists(export.references), export.written, reading)
    work = works(cited.keys, _keys(records, labels)[rows])
    nothing = keys_of([*MISSING, *export.no_work], export.written)[:, ref.WHOLE]
    work[np.isin(cited.keys[:, ref.WHOLE], nothing)] = -1
    if not (work >= 0).any():
        raise reading.error(
            f"this export of {export.name} holds no references (how often a paper is cited is only a count). "
            "Export it again with the cited references, or give --two-mode for its papers and their authors."
        )
    outside = np.flatnonzero(work == len(rows) + np.arange(len(work)))
    number = np.r_[np.arange(len(rows)), np.zeros(len(work), int), -1]
    number[len(rows) + outside] = len(rows) + np.arange(len(outside))
    other = number[work][cited.which]
    keep = (other >= 0) & (other != pd.factorize(labels)[0][cited.row])
    _tell_left_out(cited, other, keep, reading)
    years = cited.keys[outside, ref.YEAR] if export.written else None
    return cited.row[keep], other[keep], cited.texts(outside), years


def _keys(records: Records, labels: Column) -> Ints:
    """A record is written as a reference to it would be, and so taken apart in the same way."""
    export = records.export
    keys = named = keys_of(labels.tolist(), export.written)
    if export.written:
        fields = export.authors, export.title, export.volume, export.page, export.year
        written = [
            f"{authors.partition(' ')[0]}, {title}, V{volume or '?'}, P{page or '?'}, ({year[:4]})"
            for authors, title, volume, page, year in zip(*map(records.texts, fields), strict=True)
        ]
        keys, (which, sources) = keys_of(written, True), pd.factorize(records.texts(export.source))
        keys[:, ref.WORDS + 1] = keys_of([f"a, {source}" for source in sources], True)[which, ref.WORDS]
    keys[:, ref.WHOLE] = named[:, ref.WHOLE]
    keys[:, ref.DOI] = keys_of(records.texts(export.doi).tolist(), False)[:, ref.DOI]
    return keys


def _tell_left_out(cited: Cited, other: Ints, keep: Mask, reading: Reading) -> None:
    blank = other < 0
    example = quoted(cited.texts(cited.which[blank][:1]))
    reading.count(
        int(blank.sum()), "reference names", "references name", f"no work ({example}), and made no edge."
    )
    reading.count(
        int((~keep & ~blank).sum()),
        "reference names",
        "references name",
        "the citing paper, and made no edge.",
    )


def _authorships(records: Records, labels: Column, rows: Ints, reading: Reading) -> Links:
    export = records.export
    number: dict[str, int] = {}
    row, other, names, by_name = [], [], list[str](), 0
    for i, cells in enumerate(
        zip(records.texts(export.authors), records.texts(export.author_ids), strict=True)
    ):
        own, ids = map(_people, cells)
        if len(own) != len(ids):
            own = ids = ids or own
        for name, id in zip(own, ids, strict=True):
            key = name.casefold() if id == name or not _is_somebody(id) else id
            if key in number or _is_somebody(name := name or id):
                if key not in number:
                    number[key], by_name = len(names), by_name + (key != id or not cells[1])
                    names.append(name)
                row.append(i)
                other.append(len(rows) + number[key])
    if not row:
        raise reading.error(f"this export of {export.name} holds no authors. Export it again with them.")
    reading.count(by_name, "author has", "authors have", "no id, so equal names are one person.")
    return np.array(row), np.array(other), objects(names), None


def _people(cell: str) -> list[str]:
    """Until 2022 Scopus had commas between authors."""
    mark = "|" if "|" in cell else ";"
    parts = cell.rstrip("; ").split(mark) if mark in cell else _AFTER_INITIALS.split(cell)
    return [part.strip() for part in parts] if cell else []


def _is_somebody(name: str) -> bool:
    return bool(name) and name not in MISSING and not _NOBODY.fullmatch(name)
