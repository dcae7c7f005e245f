"""Cells that name several nodes, as `12, 15` does for a case with two possible infectors."""

import re
from collections.abc import Container
from dataclasses import replace
from itertools import islice

import numpy as np

from retrograph.core.graph import Ints
from retrograph.io.attributes import objects
from retrograph.io.context import Reading, quoted, shell_word
from retrograph.io.files import limits
from retrograph.io.readers.draft import Draft, ends_apart, relabelled
from retrograph.io.tabular.binary import cell_text

_MARKS = re.compile(r"[,;|]")
_LINE_LIST_MARKS = re.compile(r"[,;|/+&]|\s(?:and|or)\s|\s")
_LIST = re.compile(r"c?\((.*)\)|\[(.*)\]|\{(.*)\}", re.DOTALL)
"""As R, Python and SQL print one."""
_QUOTED = re.compile(r"""'[^']*'|"[^"]*\"""")
_FRAGMENT = re.compile(r"[;|]|^([A-Z]\.[- ]?)+$|^[^()\[\]]*[)\]]|[(\[][^()\[\]]*$")
"""Another mark, bare initials, or half of a pair of brackets."""
_NAMED = {"space": " ", "tab": "\t", "comma": ",", "semicolon": ";"}


def split_ids(draft: Draft, reading: Reading, subject: int | None = None) -> Draft:
    """A row for each id in a cell. At the end that is each row's `subject`, a cell is one name."""
    given, lists = reading.options.get("split"), _printed_lists(draft)
    if given is not None and given.lower() in ("none", ""):
        return draft
    given = given or ("," if lists else None)
    if given is None and reading.two_mode:
        _warn_of_lists(draft, reading)
        return draft
    whole = draft
    if given is None:
        parts = _found(draft, reading)
    else:
        marks = re.compile(f"[{re.escape(_NAMED.get(given.lower(), given))}]")
        draft = replace(ends_apart(draft), two_mode=True) if reading.two_mode else draft
        cells = _marked(draft, marks) | (_printed_lists(draft) if lists else {})
        names = _groups(draft) if subject is None else set(draft.ends[:, subject].tolist())
        parts = {node: _parts(cells[node], marks) for node in sorted(cells.keys() - names)}
        _warn_of_parts([part for own in parts.values() for part in own], reading)
    if not parts:
        return whole
    count = int(np.isin(draft.ends, list(parts)).sum())
    example = quoted([draft.labels[min(parts)]])
    undo = "; --split none keeps such a cell as one name" if reading.leaves_open("split") else ""
    reading.count(
        count, "cell holds", "cells hold", f"several ids (such as {example}), and each got an edge{undo}."
    )
    draft = _expanded(draft, parts, reading)
    if draft.two_mode and not whole.shared_labels:  # as any table, until the rules set the kinds apart
        return replace(relabelled(draft, draft.labels), shared_labels=False, two_mode=False)
    return draft


def _printed_lists(draft: Draft) -> dict[int, str]:
    """The cells of an end at which all are lists, as in JSON, while the other has plain names."""

    def lists(nodes: Ints) -> list[bool]:
        return [
            isinstance(cell, str) and cell[:1] + cell[-1:] == "[]" for cell in draft.labels[nodes[nodes >= 0]]
        ]

    for own, other in (draft.ends.T, draft.ends.T[::-1]):
        if all(lists(own[:100])) and not any(lists(other[:100])) and all(lists(nodes := np.unique(own))):
            cells = {node: draft.labels[node] for node in nodes.tolist() if node >= 0}
            return cells if any(re.search("[,'\"]|^..$", cell) for cell in cells.values()) else {}
    return {}


def _warn_of_parts(parts: list[str], reading: Reading) -> None:
    """Signs that the mark stood within names, and not between them."""
    if odd := list(islice(filter(_FRAGMENT.search, parts), 3)):
        reading.warnings.append(
            f"Splitting left pieces such as {quoted(odd)}, which became nodes; if those are no names, give "
            "--split another character, or none."
        )


def _groups(draft: Draft) -> set[int]:
    """A group's name is never a list, nor a part of one."""
    return set(draft.ends[:, 0].tolist()) if draft.two_mode else set()


def _warn_of_lists(draft: Draft, reading: Reading) -> None:
    """Members' names often hold a comma, so that counts only beside a name that also stands alone."""
    nodes = set(draft.ends[:, 1].tolist()) - {-1}
    lists = [label for node, label in _marked(draft, _MARKS).items() if node in nodes]
    alone = {cell_text(draft.labels[node]) for node in nodes} if lists else set()
    for cell in lists:
        if (
            (mark := _strongest_mark(cell)) != ","
            or cell.count(",") > 2
            or alone.intersection(_parts(cell, _MARKS))
        ):
            reading.warnings.append(
                f"Cells such as {quoted([cell])} were each read as one member; "
                f"if they list several, give --split {shell_word(mark)}."
            )
            return


def _strongest_mark(text: str) -> str:
    """Names hold commas more often than the others."""
    return next(mark for mark in ";|," if mark in text)


def _marked(draft: Draft, marks: re.Pattern[str]) -> dict[int, str]:
    labels = draft.labels.tolist()
    if set(map(type, labels)) != {str}:
        labels = [label if isinstance(label, str) else "" for label in labels]
    joined = "".join(labels)
    if marks is _MARKS and not any(mark in joined for mark in ",;|"):  # much quicker than a search
        return {}
    return {node: label for node, label in enumerate(labels) if marks.search(label)}


def _parts(cell: str, marks: re.Pattern[str]) -> list[str]:
    if listed := _LIST.fullmatch(cell):
        inner = "".join(filter(None, listed.groups()))
        pieces = _QUOTED.findall(inner) if inner[:1] in "'\"" else marks.split(inner)
        pieces = [piece.strip(" '\"") for piece in pieces]
    else:
        pieces = [piece.strip() for piece in marks.split(cell)]
    return list(dict.fromkeys(filter(None, pieces)))


def _found(draft: Draft, reading: Reading) -> dict[int, list[str]]:
    """Cells whose parts are ids elsewhere. One that stands at both ends, or has its own row, is a name."""
    line_list = draft.case_end is not None
    marked = _marked(draft, _LINE_LIST_MARKS if line_list else _MARKS)
    if not marked:
        return {}
    at_end = [set(end.tolist()) for end in draft.ends.T]
    whole = at_end[0] & at_end[1] if draft.case_end is None else at_end[draft.case_end]
    ids = set(map(cell_text, draft.labels))
    shapes = {_shape(cell_text(draft.labels[node])) for node in whole if node >= 0} if line_list else set()
    found, doubtful = {}, []
    for node in sorted(marked.keys() - whole):
        for marks in (_MARKS, _LINE_LIST_MARKS)[: 1 + line_list]:
            parts = _parts(marked[node], marks)
            if (len(parts) > 1 or line_list) and parts != [marked[node]] and _are_ids(parts, ids, shapes):
                found[node] = parts
                break
        else:
            if _MARKS.search(marked[node]) and ids.intersection(_parts(marked[node], _MARKS)):
                doubtful.append(marked[node])
    if doubtful:
        reading.warnings.append(
            f"Cells such as {quoted(doubtful[:2])} were each read as one name, though a part is an id "
            "elsewhere; "
            f"if they list several, give --split {shell_word(_strongest_mark(''.join(doubtful)))}."
        )
    return found


def _shape(text: str) -> str:
    return re.sub(r"\d+", "0", text)


def _are_ids(parts: list[str], ids: Container[str], shapes: Container[str]) -> bool:
    """A line list may lack the row of an infector, whose id is then built like the others."""
    known = [part in ids for part in parts]
    return any(known) and all(
        is_id or _shape(part) in shapes for is_id, part in zip(known, parts, strict=True)
    )


def _expanded(draft: Draft, parts: dict[int, list[str]], reading: Reading) -> Draft:
    kept = [node for node in range(len(draft.labels)) if node not in parts]
    labels = draft.labels[kept].tolist()
    groups = _groups(draft)
    number = {cell_text(label): i for i, label in enumerate(labels) if kept[i] not in groups}
    members = [[-1]] * (len(draft.labels) + 1)
    for i, node in enumerate(kept):
        members[node] = [i]
    for node, ids in parts.items():
        for new in ids:
            if number.setdefault(new, len(labels)) == len(labels):
                labels.append(new)
        members[node] = [number[part] for part in ids] or [-1]
    sizes = np.array(list(map(len, members)), np.int64)
    flat, start = np.array([i for group in members for i in group], np.int32), np.cumsum(sizes) - sizes
    copies = sizes[draft.ends].prod(axis=1)
    limits.check_edges(reading.name, int(copies.sum()))
    draft = draft.take(np.repeat(np.arange(len(copies)), copies))
    place = np.column_stack(np.divmod(_within(copies), sizes[draft.ends[:, 1]]))
    return replace(draft, ends=flat[start[draft.ends] + place], labels=objects(labels))


def _within(sizes: Ints) -> Ints:
    """0, 1, ... within each run."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
