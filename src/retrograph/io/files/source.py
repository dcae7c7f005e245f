"""The bytes of a file, of standard input or of an open file, unpacked and hashed."""

import bz2
import functools
import gzip
import hashlib
import io
import lzma
import os
import re
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from retrograph.core.errors import InputError
from retrograph.io.context import Reading, quoted
from retrograph.io.files import limits
from retrograph.io.files.atomic import STANDARD
from retrograph.io.options import ReadOptions, check_options

_CHUNK = 1 << 22
_TRUSTED_BYTES = 1 << 26
"""Up to here a file is taken in at once; a larger one is measured before any of it is kept."""
_NOT_ROWS = re.compile(
    rb"(?i)[\xef\xbb\xbf\xfe\xff\s\d]*([(\[{<]|#nexus|graph\s*\[|creator\s)|PAR1|PK\x03|\x1f\x8b|BZh|\xfd7z"
)
"""How those formats begin whose lines may have any length."""
_PACKINGS: tuple[tuple[bytes, str, Callable[[Any], Any]], ...] = (
    (rb"\x1f\x8b", "gzip file", gzip.open),
    (rb"BZh[1-9](1AY&SY|\x17rE8P)", "bzip2 file", bz2.open),
    (rb"\xfd7zXZ\x00", "xz file", lzma.open),
)
_PACKED_SUFFIX = re.compile(r"\.(gz|bz2|xz|zip)$")
_ESCAPED = re.compile(rb'\\(["\\])')
ZIP = b"PK\x03\x04"
MANIFEST = "retrograph.json"
"""The member that marks a zip file as a saved result."""


def is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike | io.IOBase)


def name_of(source: Any) -> str:
    """What messages call a file."""
    if isinstance(source, io.IOBase):
        return str(getattr(source, "name", "the open file"))
    name = os.fsdecode(source)
    return "standard input" if name == STANDARD else name.encode(errors="replace").decode()


@contextmanager
def begin_reading(source: Any, options: ReadOptions, name: str) -> Iterator[Reading]:
    """The reading of a file, or of a Python object that messages call `name`."""
    check_options(options)
    reading = Reading(name_of(source), options) if is_file(source) else Reading(name, options, "row")
    with reading.within_memory():
        yield reading


def fetch(source: Any, reading: Reading) -> tuple[bytes, str, str]:
    """The content; its extension, less that of the packing; and the hash that `sha256sum` gives."""
    raw = raw_bytes(source, reading)
    data, name = _unpack(raw, reading)
    suffix = os.path.splitext(_PACKED_SUFFIX.sub("", name.lower()))[1]
    return data, suffix, hashlib.sha256(raw).hexdigest()


def raw_bytes(source: Any, reading: Reading) -> bytes:
    try:
        if isinstance(source, io.IOBase):
            return _drain(source, reading)
        if os.fspath(source) == STANDARD:
            return _standard_input(sys.stdin)
        path = os.path.expanduser(source)
        limits.check_bytes(reading.name, os.stat(path).st_size)
        with open(path, "rb") as file:
            if not os.path.isfile(path):
                return _drain(file, reading)
            if os.fstat(file.fileno()).st_size > _TRUSTED_BYTES:
                _measure(file, reading)
            return file.read()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        remedy = "Download it first." if "://" in reading.name else "Give the path of a readable file."
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {reading.name[:300]}: {cause}. {remedy}") from None


@functools.lru_cache(maxsize=1)
def _standard_input(stream: Any) -> bytes:
    """Remembered, because a pipe can be read only once."""
    if stream is None or stream.isatty():
        raise InputError("Nothing is piped to standard input. Pipe a network in, or give a file's path.")
    return _drain(getattr(stream, "buffer", stream), Reading("standard input"))


def _chunks(stream: Any, reading: Reading) -> Iterator[bytes]:
    """Pieces of a stream, for as long as it stays within the limits."""
    size = lines = open_line = 0
    of_rows = reading.options.get("format") in (None, "table", "sif", "adjlist", "matrix", "mtx", "pajek")
    while chunk := stream.read(_CHUNK):
        chunk = chunk.encode(errors="replace") if isinstance(chunk, str) else chunk
        if not size and _NOT_ROWS.match(chunk[:400].replace(b"\0", b"")):
            of_rows = False
        last = max(chunk.rfind(b"\n"), chunk.rfind(b"\r"))
        open_line = len(chunk) - last - 1 + (open_line if last < 0 else 0)
        size, lines = (
            size + len(chunk),
            lines + int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n"))),
        )
        if of_rows and open_line > limits.MAX_LINE_BYTES:
            raise reading.error(limits.long_line(), lines + 1)
        limits.check_bytes(reading.name, size)
        limits.check_lines(reading.name, lines)
        yield chunk


def _measure(stream: Any, reading: Reading) -> None:
    """Refuse what is past a limit while none of it is kept."""
    stream.seek(0)
    for _ in _chunks(stream, reading):
        pass
    stream.seek(0)


def _drain(stream: Any, reading: Reading) -> bytes:
    kept = io.BytesIO()
    kept.writelines(_chunks(stream, reading))
    return kept.getvalue()


def _unpack(raw: bytes, reading: Reading) -> tuple[bytes, str]:
    """The content, and the name that goes with it."""
    for magic, kind, opener in _PACKINGS:
        if re.match(magic, raw):
            with reading.unpacking(kind), opener(io.BytesIO(raw)) as stream:
                return _inflate(stream, reading), reading.name
    if raw.startswith(ZIP):
        with reading.unpacking("zip file"), open_zip(raw, reading) as archive:
            if tables := _netzschleuder_tables(archive, reading):
                edges = tables.pop("edges.csv")
                reading.beside.update(tables)
                return edges, "edges.csv"
            if member := _only_member(archive, reading):
                with archive.open(member) as stream:
                    return _inflate(stream, reading), member
    return raw, reading.name


def _inflate(stream: Any, reading: Reading) -> bytes:
    head = stream.read(_TRUSTED_BYTES)
    if len(head) < _TRUSTED_BYTES:
        return head
    del head
    _measure(stream, reading)
    return _drain(stream, reading)


def open_zip(data: bytes, reading: Reading) -> zipfile.ZipFile:
    """An archive whose members are within the limit; zipfile holds each to its declared size."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_bytes(reading.name, sum(member.file_size for member in archive.infolist()))
    return archive


def _members(archive: zipfile.ZipFile) -> list[str]:
    return [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]


def _netzschleuder_tables(archive: zipfile.ZipFile, reading: Reading) -> dict[str, bytes]:
    """Empty for any other archive. Quotes within its cells follow a backslash, and are doubled here."""
    members = {name.rpartition("/")[2].lower(): name for name in _members(archive)}
    if len(members) < len(_members(archive)) or members.keys() - {"gprops.csv"} != {"edges.csv", "nodes.csv"}:
        return {}
    tables = {}
    for name, member in members.items():
        with archive.open(member) as stream:
            data = _inflate(stream, reading)
        escaped = data.startswith(b"# ")
        tables[name] = _ESCAPED.sub(lambda found: found[1].replace(b'"', b'""'), data) if escaped else data
    return tables


def _only_member(archive: zipfile.ZipFile, reading: Reading) -> str | None:
    """None for a workbook, which stays packed."""
    names = _members(archive)
    if "[Content_Types].xml" in names:
        return None
    if "gedcom.ged" in names:  # GEDZIP, whose other members are pictures and the like
        return "gedcom.ged"
    if MANIFEST in names:
        raise reading.error("this is a saved result. Open it with retrograph.load, and write its edges.")
    if "mimetype" in names:
        raise reading.error("this is an OpenDocument file. Save it as .xlsx or .csv.")
    if len(names) != 1:
        raise reading.error(
            f"this archive holds {len(names)} files ({quoted(names)}). Unpack it and give one."
        )
    return names[0]
