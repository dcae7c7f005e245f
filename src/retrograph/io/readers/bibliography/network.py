"""An export as a network of citations, or of papers and their authors."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from retrograph.core.graph import Ints, Mask
from retrograph.io.attributes import Column, LazyColumns, objects
from retrograph.io.context import Reading, counted, shell_word
from retrograph.io.options import listed
from retrograph.io.readers.bibliography.authors import authorships
from retrograph.io.readers.bibliography.citations import citations
from retrograph.io.readers.bibliography.matching import firsts
from retrograph.io.readers.bibliography.records import Links, Records
from retrograph.io.readers.draft import Draft
from retrograph.io.tabular.exports import export_of, spelling
from retrograph.io.tabular.table import Table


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
    links = (
        authorships(records, len(rows), reading)
        if reading.two_mode
        else citations(records, labels, rows, reading)
    )
    row, other, names, _ = links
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
    draft = Draft(
        np.column_stack([paper[row], other]).astype(np.int32),
        np.concatenate([labels[rows], names]),
        _asked_columns(records, row, reading),
        _node_data(records, rows, links, reading),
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


def _node_data(records: Records, rows: Ints, links: Links, reading: Reading) -> Mapping[str, Column]:
    data = records.kept(np.r_[rows, np.full(len(links.names), -1)])
    spellings = set(map(spelling, records.export.year.split("|")))
    if (year := next((name for name in data if spelling(name) in spellings), None)) is None:
        return data
    whose = "the papers" if links.years is None else "the papers, and the other works as they are cited"
    reading.notes.append(f"With --known {shell_word(year)}, that column dates {whose}.")

    def column(name: str) -> Column:
        if name != year or links.years is None:
            return data[name]
        return objects([*data[name][: len(rows)], *(str(own or "") for own in links.years.tolist())])

    return LazyColumns({name: partial(column, name) for name in data})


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
