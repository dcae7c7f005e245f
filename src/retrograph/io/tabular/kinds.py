"""The words for groups and for their members, in headers and in cells."""

from collections.abc import Sequence

from retrograph.io.tabular.names import words

_GROUPS = str.split(
    "group paper article publication patent doi commit meeting event film movie board committee team squad "
    "club project email dispute bill session course"
)
_MEMBERS = str.split(
    "member author inventor file person people actor cast director player participant attendee user "
    "contributor sponsor student"
)
_KINDS = {
    word + plural: kind
    for kind, nouns in (("group", _GROUPS), ("member", _MEMBERS))
    for word in nouns
    for plural in ("", "s")
}
_FILLERS = {"id", "ids", "name", "names", "no", "number", "key", "code", "title", "hash", "path"}


def kind_of(name: str, headings: Sequence[str] = ()) -> str | None:
    """Whether this is a word for "group" or for "member". The network's own two `headings` count first."""
    own = dict(zip(map(_noun, headings), ("group", "member"), strict=False))
    own = own if len(own) == 2 and "" not in own else {}
    return own.get(_noun(name)) or _KINDS.get(_noun(name))


def kind_columns(header: Sequence[str]) -> tuple[int, int] | None:
    """The first column that is named for groups, and the first that is named for members."""
    kinds = list(map(kind_of, header))
    return (kinds.index("group"), kinds.index("member")) if {"group", "member"} <= set(kinds) else None


def _noun(name: str) -> str:
    return "".join(word for word in words(name) if word not in _FILLERS)
