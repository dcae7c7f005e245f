"""Writing a file so that it is either whole or untouched."""

import os
import secrets
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from retrograph.core.errors import InputError

PathLike = str | os.PathLike[str]
STANDARD = "-"
"""The path of standard input and output."""


def is_stream(path: PathLike) -> bool:
    """Whether `path` is standard output, a device or a pipe, which must not be replaced by a file."""
    if os.fspath(path) in (STANDARD, "/dev/stdout", "/dev/stderr"):
        return True
    try:
        mode = os.stat(path).st_mode
    except (OSError, ValueError):
        return False
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


def resolved(path: PathLike) -> Path:
    """The file that a write reaches, behind `~` and symbolic links."""
    return Path(os.path.realpath(os.path.expanduser(path)))


def make_folder(path: PathLike) -> Path:
    """The folder for a command that writes several files."""
    if os.fspath(path) == STANDARD:
        raise InputError("Several files are written: name a folder for them.")
    try:
        folder = resolved(path)
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot use {path} as a folder: {cause}. Choose another.") from None
    return folder


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """A temporary path with the same extension, which takes the place of `path` if the block succeeds."""
    try:
        with _streaming(path) if is_stream(path) else _replacing(path) as draft:
            yield draft
    except BrokenPipeError:
        raise
    except OSError as error:
        raise cannot_write(path, error) from None


def cannot_write(path: PathLike, error: Exception) -> InputError:
    if isinstance(error, InputError):
        return error
    place = "to standard output" if path == STANDARD else path
    if isinstance(error, OSError):
        return InputError(f"Cannot write {place}: {error.strerror or error}. Choose another place.")
    cause = " ".join(f"{type(error).__name__} {error}".split())[:200]
    return InputError(f"Cannot write {place} ({cause}). Choose another format, or leave it out.")


@contextmanager
def _replacing(path: PathLike) -> Iterator[Path]:
    target = resolved(path)
    draft = target.with_name(f".retrograph-{secrets.token_hex(6)}{Path(path).suffix[:16]}")
    try:
        draft.touch(exist_ok=False)
        if target.exists():
            shutil.copymode(target, draft)
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _streaming(path: PathLike) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"output{Path(path).suffix}")
        yield draft
        with draft.open("rb") as file:
            if os.fspath(path) != STANDARD:
                with open(path, "ab") as stream:
                    shutil.copyfileobj(file, stream)
            elif hasattr(sys.stdout, "buffer"):
                sys.stdout.flush()
                shutil.copyfileobj(file, sys.stdout.buffer)
                sys.stdout.buffer.flush()
            else:  # a notebook, or a StringIO
                sys.stdout.write(file.read().decode())
