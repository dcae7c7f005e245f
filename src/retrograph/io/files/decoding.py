"""Text as any system saves it, brought to UTF-8 with plain line ends."""

import codecs
import re

from retrograph.io.context import Reading
from retrograph.io.files import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MARK, _BARE_CR = re.compile(codecs.BOM_UTF8), re.compile(rb"\r(?!\n)")
_PIECE = 1 << 16
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["']([\w.-]+)""")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x1f]")
_FENCE = re.compile(rb"\s*```[\w-]*[ \t]*\n")
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}
"""What each byte that is not UTF-8 stands for, by the surrogate that Python puts in its place."""
_BINARIES = (
    (rb"\xd0\xcf\x11\xe0", "an old or password-protected Excel file. Save it as .xlsx or .csv"),
    (rb"(?s).{257}ustar", "a tar archive. Unpack it and give the network's file"),
    (rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a", "packed in a way that is not read. Unpack it first"),
    (rb"RD[AXB][23]\n|X\n\0\0", "R data. Export the edges with write.csv"),
    (rb"\x80[\x02-\x05]", "a Python pickle. Load it in Python and pass the graph to retrograph.infer"),
    (rb"", "a binary file, not text. Export the network as CSV, GraphML or Newick"),
)


def clean_text(data: bytes, reading: Reading) -> bytes:
    """UTF-8 without byte-order marks or NUL, with lines that end in LF."""
    encoding = reading.options.get("encoding") or _wide_encoding(data)
    if encoding:
        data = _recode(data, encoding, reading)
    _refuse_binary(data, reading)
    if not data.isascii():
        data = _MARK.sub(b"", _as_utf8(data, reading).removeprefix(codecs.BOM_UTF8))
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if _BARE_CR.search(data) else data
        data = data.replace(b"\r", b"")  # several times as quick as a search for two bytes
    data = _without_fence(data.removesuffix(b"\x1a"))  # DOS ends a file with Ctrl-Z
    if not data or data.isspace():
        raise reading.error("the file is empty. Check the step that made it.")
    limits.check_bytes(reading.name, len(data))
    return data


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2], data[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if len(high) > 1 and high.count(0) > 0.7 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    return None


def _recode(data: bytes, encoding: str, reading: Reading) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError:
        raise reading.error(
            f"this is not valid {encoding} text. Name its encoding with --encoding, or save it as UTF-8."
        ) from None
    except (LookupError, ValueError):
        raise reading.error(
            f"there is no encoding {encoding!r}. Give --encoding a name such as cp1250 or shift_jis."
        ) from None


def _refuse_binary(data: bytes, reading: Reading) -> None:
    head = data[:4096]
    controls = len(_CONTROL.findall(head))
    unreadable = controls > 2 + len(head) // 50 and head.decode(errors="replace").count("\ufffd") > 1
    if unreadable or head.count(0) > 1 or (b"\0" in head and controls):
        kind = next(kind for magic, kind in _BINARIES if re.match(magic, head))
        raise reading.error(f"this is {kind}.")
    if (position := data.find(b"\0")) >= 0:
        raise reading.error(
            "there is a NUL byte, so the file is binary or damaged. Export it again as text.",
            data.count(b"\n", 0, position) + 1,
        )


def _as_utf8(data: bytes, reading: Reading) -> bytes:
    at = 0
    try:
        while at < len(data):  # in pieces, which spares holding the whole as text
            at += codecs.utf_8_decode(data[at : at + _PIECE], None, at + _PIECE >= len(data))[1]
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, at + error.start) + 1
    else:
        return data
    declared = _DECLARED.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        return _recode(data, declared[1].decode(), reading)
    reading.warnings.append(
        f"The text is not UTF-8 (first on line {line}) and was read as Windows-1252; "
        "if names look wrong, give --encoding."
    )
    return data.decode(errors="surrogateescape").translate(_WINDOWS_1252).encode()


def _without_fence(data: bytes) -> bytes:
    """Text copied from Markdown, less its code fence; lines keep their numbers."""
    if fence := _FENCE.match(data):
        return b"\n" * fence[0].count(b"\n") + data[fence.end() :].rstrip().removesuffix(b"```")
    return data
