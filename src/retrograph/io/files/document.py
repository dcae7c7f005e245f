"""A file, opened as far as is needed to know its format."""

from typing import Any, NamedTuple

from retrograph.io.context import Reading
from retrograph.io.files.decoding import clean_text
from retrograph.io.files.detect import detect
from retrograph.io.files.source import ZIP, fetch
from retrograph.io.readers.bibliography.web_of_science import read_tagged, with_quotes_closed
from retrograph.io.readers.json.dialects import DIALECTS, open_json
from retrograph.io.readers.lists import split_lists
from retrograph.io.tabular.binary import read_parquet, read_workbook
from retrograph.io.tabular.delimiter import split_table


class Document(NamedTuple):
    format: str
    content: Any
    """Cells for rows of text, a DataFrame for typed rows, values for JSON, and otherwise clean text."""
    sha256: str


def open_document(source: Any, reading: Reading) -> Document:
    data, suffix, sha256 = fetch(source, reading)
    given = reading.options.get("format")
    if data.startswith(ZIP):
        return Document("matrix" if given == "matrix" else "xlsx", read_workbook(data, reading), sha256)
    if data.startswith(b"PAR1") and (b"\0" in data[:4096] or data.endswith(b"PAR1")):
        return Document("parquet", read_parquet(data, reading), sha256)
    data = clean_text(data, reading)
    format = given or detect(data, suffix, reading)
    if format in DIALECTS:
        return Document(*open_json(data, reading), sha256)
    if format == "wos":
        return Document(format, read_tagged(data, reading), sha256)
    if format in ("sif", "adjlist"):
        return Document(format, split_lists(data, format, reading), sha256)
    of_cells = format in ("table", "matrix", "plink")
    return Document(format, split_table(with_quotes_closed(data), reading) if of_cells else data, sha256)
