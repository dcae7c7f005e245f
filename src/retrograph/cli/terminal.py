"""Remarks and progress on standard error, results on standard output."""

import codecs
import io
import json
import re
import shutil
import sys
import textwrap
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any

from retrograph.core.notices import listening
from retrograph.io.files.atomic import STANDARD
from retrograph.io.writers.attempts import none_failed, write_each

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_FIRST_PROGRESS_SECONDS = 2.0
_PIPED_PROGRESS_SECONDS = 15.0
_SPELLED_OUT = {
    "γ": "gamma",
    "\u0302": "-hat",
    "−": "-",
    "–": "-",
    "≥": ">=",
    "≤": "<=",
    "→": "->",
    "±": "+/-",
}


def tolerate_any_encoding() -> None:
    """Where a stream cannot hold a character, as cp1252 cannot hold γ, spell it out or escape it.

    Tables and JSON do not pass this way: they are written as UTF-8 or as ASCII.
    """
    codecs.register_error("retrograph", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="retrograph")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    return _SPELLED_OUT.get(character, ascii(character)[1:-1]), error.start + 1


def printable(text: str) -> str:
    """Escape control characters, so that a label cannot steer the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def wrapped(text: str, width: int | None = None) -> str:
    """Break one line between words, and indent what follows past its leading label."""
    if "\n" in text:
        return text
    label = re.match(r"\w+(: +|  +)", text)
    width = width or min(shutil.get_terminal_size().columns - 1, 110)
    indent = " " * (label.end() if label else 0)
    return textwrap.fill(
        text, width, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
    )


def _remark(text: str) -> None:
    """A full log or a closed pipe is no reason to give up the work."""
    with suppress(OSError):
        print(text, end="", file=sys.stderr, flush=True)


class Terminal:
    """Progress is one redrawn line on a terminal, and an occasional plain line when piped."""

    def __init__(self, quiet: bool = False) -> None:
        self._quiet = quiet
        self._live = sys.stderr.isatty()
        self._drawn = False
        self._next_progress: float | None = None
        self._lock = threading.RLock()

    def output(self, text: str) -> None:
        """A result for people."""
        self._print(wrapped(printable(text)) if sys.stdout.isatty() else printable(text))

    def output_json(self, data: Any) -> None:
        """A result for programs."""
        self._print(json.dumps(data, indent=2, allow_nan=False))

    def _print(self, text: str) -> None:
        self.clear()
        write_each((STANDARD, lambda _: print(text, flush=True)))

    def wrote(self, text: str) -> None:
        """Where an output failed, the error says what was written."""
        if none_failed():
            self.say(text)

    def say(self, text: str) -> None:
        if not self._quiet:
            self._line(text)

    def warn(self, text: str) -> None:
        self._line(f"warning: {text}")

    def error(self, text: str) -> None:
        self._line(f"retrograph: {text}")

    def progress(self, text: str, share: float | None = None) -> None:
        now = time.monotonic()
        if share is not None and share >= 1 and text.endswith("."):
            self.say(text)
            return
        if self._next_progress is None:
            self._next_progress = now + (0 if self._live else _FIRST_PROGRESS_SECONDS)
        if self._quiet or now < self._next_progress:
            return
        self._next_progress = now + (0.1 if self._live else _PIPED_PROGRESS_SECONDS)
        if not self._live:
            self._line(text if share is None else f"{share:.0%} {text}")
            return
        if share is not None:
            text = f"[{'#' * round(12 * min(share, 1)):-<12}] {text}"
        with self._lock:
            _remark(f"\r\x1b[K{printable(text)[: shutil.get_terminal_size().columns - 1]}")
            self._drawn = True

    def clear(self) -> None:
        """Remove the line of progress."""
        with self._lock:
            if self._drawn:
                _remark("\r\x1b[K")
                self._drawn = False

    def _line(self, text: str) -> None:
        with self._lock:
            self.clear()
            _remark((wrapped(printable(text)) if self._live else printable(text)) + "\n")

    def announcing_compilation(self) -> AbstractContextManager[None]:
        """Within this, notices such as that of compiling are remarks like any other."""
        return listening(self.say)

    @contextmanager
    def showing_warnings(self) -> Iterator[None]:
        """Within this, a Python warning is one line like our others, with no file or line of code."""
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: self.warn(str(message))
            yield
