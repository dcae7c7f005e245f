"""Names of nodes: finding one, keeping equal ones apart, and noticing those that look damaged."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retrograph.core.errors import InputError
from retrograph.core.graph import Graph, degrees
from retrograph.io.context import NUMBER, Reading, counted, quoted, shell_word

ID_COLUMNS = {"source": "source_id", "target": "target_id", "node": "node_id"}
"""Beside the labels, these tell nodes apart in a table where two of them have the same label."""
KINDS = ("group", "member")
OWN_SHEET = "retrograph"
"""The title of a worksheet that we wrote, whose labels are exact."""
_NOTHING = ("na", "n/a", "nan", "null", "none", "<na>", "nat", "unknown", "missing", "-", "?", ".", "\\n")
_SHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!")
MISSING = frozenset(
    {spell(word) for word in _NOTHING for spell in (str.lower, str.upper, str.title)}
    | {"NaN", "NaT", *_SHEET_ERRORS}
)
"""What people and programs write for no value."""
_SHEET_DAMAGE = re.compile(
    r"\d\d?-(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)|20\d\d-\d\d-\d\d|\d[.,]\d{1,5}E\+[1-9]\d"
)
_MOST_COMPARED = 100_000
"""Looking for lookalikes among more names would cost more than reading them."""


def find_node(graph: Graph, label: Any, kind: str | None = None) -> int:
    """The one node with this label; failing that, with the same text, or with this id in its file.

    In a two-mode graph it must be of this `kind`, which the label may also give, as in "group:7". In the same
    way it may give its network, where a table holds many.
    """
    label = label.item() if isinstance(label, np.number | np.str_) else label
    labels, text, kinds = graph.labels.tolist(), str(label).strip(), kinds_of(graph)
    nodes = np.flatnonzero((kinds == kind) | (kind is None or not graph.two_mode)).tolist()
    ids, networks = graph.node_data.get("id", ()), graph.groups and graph.groups.names[graph.groups.of_node]
    found = (
        [i for i in nodes if isinstance(labels[i], type(label)) and labels[i] == label]
        or [i for i in nodes if str(labels[i]) == text]
        or [i for i in nodes if len(ids) and str(ids[i]).removesuffix(".0") == text]
        or [i for i in nodes if graph.two_mode and f"{kinds[i]}:{labels[i]}" == text]
        or [i for i in nodes if networks is not None and f"{networks[i]}:{labels[i]}" == text]
    )
    if networks is not None and len(set(networks[found])) > 1:
        example = f"{networks[found[0]]}:{text}"
        raise InputError(f"{len(found)} networks have a node named {label!r}. Say which, as in {example}.")
    if len(set(kinds[found])) > 1:
        raise InputError(
            f"Both a group and a member are named {label!r}. Write group:{text} or member:{text}."
        )
    if len(found) > 1:
        raise InputError(f"{len(found)} nodes are named {label!r}. Give the one you mean a name of its own.")
    if not found:
        labels, noun = [labels[i] for i in nodes], kind if kind and graph.two_mode else "node"
        alike = [name for name in labels if _plain(str(name)).casefold() == _plain(text).casefold()]
        remedy = f"Did you mean {quoted(alike)}?" if alike else f"Give a name such as {quoted(labels[:3])}."
        linked = " with an edge" * bool(degrees(graph.ends, graph.n_nodes).all())
        raise InputError(f"No {noun}{linked} is named {label!r}. {remedy}")
    return found[0]


def kinds_of(graph: Graph) -> NDArray[Any]:
    """By node of a two-mode graph: "group" or "member"."""
    return np.array(KINDS, object)[graph.is_member.astype(np.intp)]


def telling_labels(graph: Graph) -> NDArray[Any]:
    """The labels, but "group:7" and "member:7" throughout if a group and a member have the same."""
    if not graph.two_mode:
        return graph.labels
    member = graph.is_member
    if set(map(str, graph.labels[member])).isdisjoint(map(str, graph.labels[~member])):
        return graph.labels
    return np.fromiter(map("{}:{}".format, kinds_of(graph), graph.labels), object)


def hashable(labels: list[Any]) -> list[Any]:
    """A caller's own labels, if all of them can be names."""
    try:
        hash(tuple(labels))
    except TypeError as error:
        raise InputError(f"A node cannot be a name ({error}). Use text, numbers or tuples.") from None
    return labels


def name_unnamed(names: Sequence[str]) -> list[str]:
    """Empty names become unnamed_1, unnamed_2 and so on, passing over any that is taken."""
    taken = {name.casefold() for name in names}
    free = (name for i in range(1, len(names) + 1) if (name := f"unnamed_{i}") not in taken)
    return [name or next(free) for name in names]


def distinct(names: Sequence[str], key: Callable[[str], str] = str) -> list[str]:
    """The second x becomes x_2, the third x_3, passing over any that is taken."""
    taken = set(map(key, names))
    if len(taken) == len(names):
        return list(names)
    copies: dict[str, int] = {}
    result = []
    for name in names:
        first, new = key(name) not in copies, name
        copies.setdefault(key(name), 1)
        while not first and key(new) in taken:
            copies[key(name)] += 1
            new = f"{name}_{copies[key(name)]}"
        taken.add(key(new))
        result.append(new)
    return result


def inspect_labels(labels: Sequence[Any], reading: Reading) -> None:
    """Warn of names that are probably not what their writer meant. None is changed."""
    kinds = set(map(type, labels))
    if kinds == {int}:
        return
    if (suspects := sorted(MISSING.intersection(labels))) and reading.options.get("missing") != "":
        reading.warnings.append(
            f"{quoted(suspects)} was read as a name, though it often stands for no value; "
            f"if it does here, give --missing {shell_word(','.join(suspects))}."
        )
    texts = labels if kinds == {str} else [x for x in labels if isinstance(x, str)]
    if "\n" in "".join(texts):
        broken = next(text for text in texts if "\n" in text)
        reading.warnings.append(
            f"The name {quoted([broken])} spans lines; if that is not meant, look for a stray quote."
        )
    if len(labels) > _MOST_COMPARED:
        return
    if damaged := list(filter(_SHEET_DAMAGE.fullmatch, texts)):
        reading.warnings.append(
            f"Names such as {quoted(damaged[:2])} look like a spreadsheet's rewriting, "
            "which can merge nodes; "
            "if so, import the original with its columns as text."
        )
    if texts:
        _tell_lookalikes(list(dict.fromkeys(labels)), reading)


def _tell_lookalikes(labels: Sequence[Any], reading: Reading) -> None:
    plain = [_plain(str(label)) for label in labels]
    for keys, remarks, difference in (
        (plain, reading.warnings, "spacing, type or the spelling of a number or an accent"),
        ([key.casefold() for key in plain], reading.notes, "letter case"),
    ):
        if extra := len(keys) - len(set(keys)):
            last = dict(zip(keys, labels, strict=True))
            pair = next((a, last[key]) for key, a in zip(keys, labels, strict=True) if last[key] is not a)
            remarks.append(
                f"{counted(extra, 'name differs', 'names differ')} from another only in {difference} "
                f"({quoted(pair)}); they are separate nodes."
            )
            return


def _plain(text: str) -> str:
    """Equal for names that a person would read as the same. Leading zeros count, as ids have them."""
    if text.isascii() and text.isalnum():
        return text
    text = " ".join(unicodedata.normalize("NFKC", text).replace("\u200b", "").split())
    if not text.isdigit() and NUMBER.fullmatch(text) and float(text).is_integer() and len(text) < 16:
        return str(int(float(text)))
    return text
