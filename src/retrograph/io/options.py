"""The options of reading. The command line imports this module, so it imports nothing heavy."""

from collections.abc import Hashable, Mapping, Sequence
from numbers import Integral
from typing import Any, TypedDict

from retrograph.core.errors import InputError, check_choice, check_integer
from retrograph.io.formats import FORMATS

REPEATS = ("auto", "merge", "keep")
DIRECTIONS = ("auto", "new-to-old", "old-to-new", "unordered", "none")
SEVERAL_PARENTS = ("auto", "all", "one")
_KINDS: dict[str, tuple[type, str]] = {
    **dict.fromkeys(("header", "comments", "ignore_lengths", "two_mode"), (bool, "True or False")),
    **dict.fromkeys(("delimiter", "encoding", "split"), (str, "text")),
    **dict.fromkeys(("columns", "missing"), (Sequence, "a list, or text with commas")),
}


class ReadOptions(TypedDict, total=False):
    """What overrides the reader's own findings; None is the same as leaving an option out."""

    format: str | None
    columns: str | Sequence[Hashable] | None
    header: bool | None
    delimiter: str | None
    comments: bool | None
    encoding: str | None
    sheet: str | int | None
    missing: str | Sequence[str] | None
    repeats: str | None
    tree: int | str | None
    split: str | None
    direction: str | None
    weight: str | int | None
    ignore_lengths: bool | None
    by: str | int | None
    several_parents: str | None
    two_mode: bool | None
    node_data: Any


def check_options(options: Mapping[str, Any]) -> None:
    """Refuse unknown keywords and values of the wrong kind."""
    for name in options.keys() - ReadOptions.__annotations__.keys():
        raise InputError(
            f"There is no option {name!r}. The options of reading are "
            f"{', '.join(ReadOptions.__annotations__)}."
        )
    given = {name: value for name, value in options.items() if value is not None}
    check_choice("format", given.get("format", "table"), FORMATS)
    check_choice("repeats", given.get("repeats", "auto"), REPEATS)
    check_choice("direction", given.get("direction", "auto"), DIRECTIONS)
    check_choice("several_parents", given.get("several_parents", "auto"), SEVERAL_PARENTS)
    for name, (kind, wanted) in _KINDS.items():
        if name in given and not isinstance(given[name], kind):
            raise InputError(f"{name} is {given[name]!r}: give {wanted}.")
    for name in ("weight", "by"):
        if name in given and (isinstance(given[name], bool) or not isinstance(given[name], str | Integral)):
            raise InputError(
                f"{name} is a {type(given[name]).__name__}: give the name or number of a column."
            )
    for name in ("sheet", "tree"):
        if not isinstance(given.get(name), str):
            check_integer(name, given.get(name), 1)


def listed(value: str | Sequence[Any] | None) -> list[Any]:
    """The items of an option that is a list in Python, and text with commas on the command line."""
    if isinstance(value, str):
        return [item.strip() for item in value.split(",")]
    return list(value or ())
