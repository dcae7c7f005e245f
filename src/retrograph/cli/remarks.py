"""How the commands that answer with a few figures end."""

from collections.abc import Iterable
from typing import Any

from retrograph.cli.terminal import Terminal


def conclude(terminal: Terminal, found: dict[str, Any], lines: Iterable[str], *, as_json: bool) -> None:
    """The notes, then the answer as JSON or as `lines`, then the warnings, where they are seen last."""
    for note in found["notes"]:
        terminal.say(note)
    if as_json:
        terminal.output_json(found)
    else:
        for line in lines:
            terminal.output(line)
    for warning in found["warnings"]:
        terminal.warn(warning)
