"""The fitted numbers, and the file that holds them: JSON with a format version and a checksum."""

import gzip
import hashlib
import json
import math
import zlib
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from retrograph.core.errors import InputError
from retrograph.version import __version__

FORMAT = "retrograph model"
FORMAT_VERSION = 1
"""Raise it with any new feature, regime or trait, whose weights an earlier release would skip in silence."""

DEFAULT = Path(__file__).with_name("default.json")
_MOST_BYTES = 1 << 22


@dataclass(frozen=True)
class Calibration:
    """The defaults are those of scores that are right on average."""

    gain: tuple[float, ...] = (1.9, 0.0, 0.0, 0.0, 0.0)
    """The terms, by trait, of the logarithm of the factor from scores to positions."""
    caution: float = 1.0
    """A further factor, which files of earlier releases have."""
    independence: float = 1.0
    """Of the edges that meet at a node."""
    sharpness: float = 1.0
    """Unused. Files of earlier releases have it, within their checksum."""


@dataclass(frozen=True)
class Experience:
    """What a user's model was trained on, by which a network of another kind is noticed."""

    networks: int
    accuracy: float
    """Cross-validated."""
    least_degree: float
    greatest_degree: float
    """Of the networks' mean degrees."""
    evidence: tuple[str, ...]
    """What they held: each network's sentence from `FeatureGraph.evidence`."""


@dataclass(frozen=True)
class Parameters:
    weights: dict[str, dict[str, float]] = field(default_factory=dict)
    calibration: Calibration = Calibration()
    experience: Experience | None = None

    def text(self) -> str:
        content = asdict(self)
        head = {"format": FORMAT, "format_version": FORMAT_VERSION, "version": __version__}
        return json.dumps({**head, "sha256": _checksum(content), **content}, indent=1, allow_nan=False) + "\n"


@cache
def default() -> Parameters:
    return read(str(DEFAULT))


def read(path: str) -> Parameters:
    """The parameters in a file, or an InputError that says what is wrong with it."""
    damaged = InputError(f"The model {path} is damaged: copy it again, or run retrograph train again.")
    try:
        with (gzip.open if path.lower().endswith(".gz") else open)(path, "rb") as file:
            data = file.read(_MOST_BYTES)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise damaged from None
    except OSError as error:
        raise InputError(f"Cannot read the model {path}: {error.strerror}.") from None
    if FORMAT.encode() not in data:
        raise InputError(f"{path} is not a model file, or is damaged: give one that retrograph train wrote.")
    try:
        stored = json.loads(data)
        newer = stored["format_version"] > FORMAT_VERSION
        parameters = None if newer else _parsed(stored)
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError):
        raise damaged from None
    if parameters is None:
        raise InputError(
            f"The model {path} has format version {stored['format_version']}, from a newer retrograph; "
            f"this one reads up to {FORMAT_VERSION}. Upgrade retrograph, or train the model again."
        )
    if _checksum(asdict(parameters)) != stored.get("sha256"):
        raise damaged
    return parameters


def _parsed(stored: dict[str, Any]) -> Parameters:
    weights = {
        regime: {name: _number(w) for name, w in own.items()} for regime, own in stored["weights"].items()
    }
    numbers = {name: _number(value) for name, value in stored["calibration"].items() if name != "gain"}
    calibration = Calibration(tuple(map(_number, stored["calibration"]["gain"])), **numbers)
    if len(calibration.gain) != len(Calibration.gain) or not 0 < calibration.independence <= 1:
        raise ValueError
    seen = stored["experience"]
    experience = None if seen is None else Experience(**{**seen, "evidence": tuple(seen["evidence"])})
    return Parameters(weights, calibration, experience)


def _number(value: Any) -> float:
    if not math.isfinite(value):
        raise ValueError
    return float(value)


def _checksum(content: dict[str, Any]) -> str:
    """Of the values and not of their layout, so that other line ends or indents do no harm."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
