"""The two text layouts of Web of Science, as tables. Neither quotes its cells."""

import re

import numpy as np
import pandas as pd

from retrograph.io.context import Reading
from retrograph.io.files import limits

_FIELD = re.compile(r"\n([A-Z][A-Z0-9])\b ?(.*(?:\n[ \t].*)*)")
_LISTED = ("AU", "AF")
"""Each line of these is an item. Other fields run on."""


def read_fields(data: bytes, reading: Reading) -> pd.DataFrame:
    reading.unit, text = "record", data.decode()
    records = _tabbed(text.lstrip(), reading) if re.match(r"\s*PT\t", text) else _tagged(text, reading)
    if records.empty:
        raise reading.error("there are no records. Export the file again.")
    return records


def _tagged(text: str, reading: Reading) -> pd.DataFrame:
    """Files that were joined may run together, as in EFFN Clarivate."""
    records = [dict(_FIELD.findall(record)) for record in ("\n" + text).split("\nER")]
    if records.pop().keys() - {"EF", "FN", "VR"}:
        raise reading.error("the last record does not end in ER, so the file is cut short. Export it again.")
    tags = [
        tag for tag in dict.fromkeys(tag for own in records for tag in own) if tag not in ("EF", "FN", "VR")
    ]
    limits.check_bytes(reading.name, 8 * len(tags) * len(records))
    columns = {}
    for tag in tags:
        columns[tag] = cells = [record.get(tag, "").strip() for record in records]
        if tag != "CR":  # which is split at its line ends
            columns[tag] = [cell.replace("\n   ", "; " if tag in _LISTED else " ") for cell in cells]
    return pd.DataFrame(columns, dtype=object)


def _tabbed(text: str, reading: Reading) -> pd.DataFrame:
    header, *lines = (line for line in text.split("\n") if line and not line.isspace())
    tags = header.rstrip().split("\t")
    limits.check_bytes(reading.name, 8 * len(tags) * len(lines))
    rows = np.full((len(lines), len(tags)), "", object)
    for i, line in enumerate(lines):
        cells = line.rstrip().split("\t")
        if len(cells) > len(tags) or len(cells[0].strip('"')) > 2:
            raise reading.error(
                "a field holds a tab or a line end. Remove it, or export the file again.", i + 1
            )
        rows[i, : len(cells)] = list(map(_unquoted, cells)) if '\t"' in line else cells
    return pd.DataFrame(rows[rows[:, 0] != tags[0]], columns=tags, dtype=object)


def _unquoted(cell: str) -> str:
    """A spreadsheet adds quotes when it saves the file."""
    return cell[1:-1].replace('""', '"') if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell
