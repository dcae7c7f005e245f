"""JSON at any depth: a ladder-like tree nests deeper than Python's own parser follows."""

import json
import re
from typing import Any

from retrograph.io.context import Reading

_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[\[\]{}]|"')
_NEXT_OBJECT, _NEXT_LIST = re.compile(r"\}(?=[ \t]*\n\s*\{)"), re.compile(r"\](?=[ \t]*\n\s*\[)")
_LEVELS = 100
"""How deep the standard parser is asked to go at once."""
_MAX_DEPTH = 2_000_000


def load_json(data: bytes, reading: Reading) -> Any:
    """Values that each start a line, as in JSON Lines, make a list."""
    text = data.decode()
    try:
        try:
            return _parse(text, reading)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            text = "[" + _NEXT_LIST.sub("],", _NEXT_OBJECT.sub("},", text)) + "]"
            return _parse(text, reading)
    except json.JSONDecodeError as error:
        cut = error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated")
        advice = "It seems cut short: save or download it again." if cut else "Correct it."
        message = f"the JSON is broken ({error.msg.removesuffix(' at')}). {advice}"
        raise (
            reading.error_at(message, text, error.pos) if error.doc is text else reading.error(message)
        ) from None
    except ValueError as error:
        if type(error) is ValueError:
            raise reading.error("a number in the JSON is too long. Put it in quotes.") from None
        raise


def _parse(text: str, reading: Reading) -> Any:
    try:
        return json.loads(text, strict=False)
    except RecursionError:
        return _in_pieces(text, reading)


def _in_pieces(text: str, reading: Reading) -> Any:
    """Parse from the inside out; a piece that is done leaves a marker in the text around it."""
    marker = "\0piece"
    done: list[Any] = []
    pieces: list[list[str]] = [[]]
    depth = position = 0

    def parse(parts: list[str]) -> Any:
        def restore(value: dict[str, Any]) -> Any:
            index = value.get(marker)
            return done[index] if isinstance(index, int) and 0 <= index < len(done) else value

        return json.loads("".join(parts), strict=False, object_hook=restore)

    for token in _TOKEN.finditer(text):
        if token[0] in ("[", "{"):
            depth += 1
            if depth > _MAX_DEPTH:
                raise reading.error(
                    f"the JSON nests more than {_MAX_DEPTH:,} deep, which is the limit. Use Newick."
                )
            if depth % _LEVELS == 0:
                pieces[-1].append(text[position : token.start()])
                pieces.append([])
                position = token.start()
        elif token[0] in ("]", "}"):
            if depth % _LEVELS == 0 and len(pieces) > 1:
                done.append(parse([*pieces.pop(), text[position : token.end()]]))
                pieces[-1].append(json.dumps({marker: len(done) - 1}))
                position = token.end()
            depth -= 1
        if token[0] == '"' or depth < 0:
            break
    if depth:
        raise json.JSONDecodeError("brackets or quotes do not match", text, len(text))
    return parse([*pieces[0], text[position:]])
