"""The two text layouts of Web of Science, as tables."""

import re

import pandas as pd

from retrograph.io.context import Reading
from retrograph.io.files import limits

_FIELD = re.compile(r"\n([A-Z][A-Z0-9])\b ?(.*(?:\n[ \t].*)*)")
_END = re.compile(r"\nER\b")
_OF_FILE = {"FN", "VR", "EF"}
_BETWEEN_LINES = {"AU": "; ", "AF": "; ", "CR": "\n"}
"""Each line of these fields is an item. The others run on."""
_OPEN_QUOTE = re.compile(rb'\t("[^\t\n]*+)(?<!..")')


def read_tagged(data: bytes, reading: Reading) -> pd.DataFrame:
    """The plain text. Files that were joined may run together, as in EFFN Clarivate."""
    reading.unit, text = "record", (data if data.startswith(b"FN") else b"\n" + data).decode()
    *records, rest = (dict(_FIELD.findall(record)) for record in _END.split(text))
    if rest.keys() - _OF_FILE or not records:
        raise reading.error("no record ends the file with ER, so it is cut short. Export it again.")
    tags = [tag for tag in dict.fromkeys(tag for own in records for tag in own) if tag not in _OF_FILE]
    limits.check_bytes(reading.name, 8 * len(tags) * len(records))
    columns = {}
    for tag in tags:
        cells, between = [record.get(tag, "").strip() for record in records], _BETWEEN_LINES.get(tag, " ")
        joined = (cell.replace("\n   ", between) if "\n" in cell else cell for cell in cells)
        columns[tag] = cells if between == "\n" else list(joined)
    return pd.DataFrame(columns, dtype=object)


def with_quotes_closed(data: bytes) -> bytes:
    """The layout with tabs quotes nothing, so a title that opens a quote would run into the next rows."""
    if not data.startswith(b"PT\tAU\t"):
        return data
    return _OPEN_QUOTE.sub(lambda cell: b'\t"' + cell[1].replace(b'"', b'""') + b'"', data)
