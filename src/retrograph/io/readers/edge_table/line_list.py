"""Tables with a row for each case, which names its infector if one is known."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from retrograph.core.graph import Ints
from retrograph.io.attributes import objects
from retrograph.io.context import Reading, quoted, shell_word
from retrograph.io.labels import MISSING
from retrograph.io.readers.draft import Draft, relabelled
from retrograph.io.tabular import roles
from retrograph.io.tabular.binary import cell_text

_NOBODY = re.compile(
    r"(?i)[\W_]+|-\d+(\.0)?|n[./]?[adk]\.?|unk|nil|nobody|tb[cd]|(unknown|import(ed|ation)?)\b\D*|none\b\D*"
    r"|not? (known|available|applicable|found|identified|reported|stated|infector|parent|source"
    r"|contact|link)\b\D*"
    r"|desconocid[oa]|desconhecid[oa]|inconnue?|unbekannt|onbekend|sconosciut[oa]|importad[oa]|不明|未知|无"
)
_NO_INFECTOR = re.compile(
    r"(?i)no|x|false|index\D*|primary\D*|seed|self|zoonotic|spillover|other|\D*\b(unknown|import(ed"
    r"|ation)?|travel\w*"
    r"|community|external|abroad|overseas|local|sporadic|unlinked|unclear|undetermined|unidentified|untraced"
    r"|investigat\w+|tracing|pending)\b\D*"
)
"""More words for the same in an outbreak. Above a column of parents, these could well be names."""
_NO_NAME = ("none", "null")
"""NA and Nan may be a country and a person, so it takes two of them."""
_ZERO = re.compile(r"0+(\.0)?")
_NINES = re.compile(r"9{2,}(\.0)?")
_PREFIXED = re.compile(r"(\D{1,10}?)\s*(\d+)")
_DISTINCT = 0.8
"""The least share of rows with a case of their own: one with two possible infectors may have two rows."""


def case_end(ends: Ints, headings: Sequence[str], grouped: bool) -> int | None:
    """The end that the rows describe, if each is about one case."""
    for end in (1, 0):
        own, other = headings[end], headings[1 - end]
        if roles.is_forebear(own):
            continue
        if roles.is_subject(own) and roles.is_forebear(other) and (grouped or roles.is_case(own)):
            return end
        named = roles.is_forebear(other) and (
            roles.is_subject(own) or roles.direction(other, own) == "old-to-new"
        )
        if named or (roles.is_case(own) and not roles.is_younger(other) and not roles.is_case(other)):
            cases = ends[:, end][ends[:, end] >= 0]
            if (named and grouped) or np.count_nonzero(np.bincount(cases)) >= _DISTINCT * len(cases) > 0:
                return end
    return None


def subject_end(ends: Ints, headings: Sequence[str]) -> int | None:
    """The end that the header calls an id or the younger, if each node has one row there."""
    for end, name in enumerate(headings):
        own = ends[:, end]
        if (
            (roles.is_subject(name) or roles.is_younger(name))
            and own.min(initial=0) >= 0
            and np.bincount(own).max(initial=0) == 1
        ):
            return end
    return None


def unnamed_case_end(draft: Draft) -> int | None:
    """With no header: an end that names each case once, beside infectors that have rows, or else are None."""
    if len(draft.labels) > len(draft.ends) + 1 or len(draft.ends) < 3 or draft.ends.min() < 0:
        return None
    for end in (1, 0):
        outsiders = np.flatnonzero(np.bincount(draft.ends[:, end], minlength=len(draft.labels)) == 0)
        if len(outsiders) == 1 and len(draft.labels) > len(draft.ends):
            name, seeds = draft.labels[outsiders[0]], int((draft.ends == outsiders[0]).sum())
            if name in MISSING and len(draft.ends) >= seeds + 3 and (seeds > 1 or name.lower() in _NO_NAME):
                return end
    return None


def with_one_kind_of_id(draft: Draft, reading: Reading) -> Draft:
    """Where the cases are numbered 4 and the infectors are written P4 or Case 4."""
    if draft.case_end is None:
        return draft
    has_row, is_infector = _roles(draft)
    if (has_row & is_infector).any():
        return draft
    texts = list(map(cell_text, draft.labels))
    cases = {texts[node] for node in np.flatnonzero(has_row)}
    matches = [match for node in np.flatnonzero(is_infector) if (match := _PREFIXED.fullmatch(texts[node]))]
    prefixes = [match[1] for match in matches if match[2] in cases and not match[1].endswith("-")]
    if len(prefixes) < max(2, is_infector.sum() / 2):
        return draft
    prefix = max(sorted(set(prefixes)), key=prefixes.count)
    reading.notes.append(
        f"Infectors are written with {prefix!r} before the case's number, which was dropped."
    )
    pattern = re.compile(rf"(?<!\w){re.escape(prefix)}\s*(?=\d)")
    own = dict(zip(texts, draft.labels, strict=True))
    plain = [text if row else pattern.sub("", text) for text, row in zip(texts, has_row, strict=True)]
    return relabelled(draft, objects(own.get(text, text) for text in plain))


def without_placeholders(draft: Draft, headings: Sequence[str], reading: Reading) -> Draft:
    """Empty the infectors that stand for none. Whatever has a row of its own is a case."""
    if draft.case_end is None or not reading.leaves_open("missing"):
        return draft
    end, (has_row, is_infector) = 1 - draft.case_end, _roles(draft)
    pedigree = draft.several_parents == "all"
    if pedigree:  # some programs want a row for the unknown parent too
        has_row &= np.array(
            [not _ZERO.fullmatch(cell_text(label)) for label in draft.labels], bool
        ) | _is_one_parent(draft)
    outsiders = {int(node): cell_text(draft.labels[node]) for node in np.flatnonzero(is_infector & ~has_row)}
    outbreak = roles.is_infector(headings[end]) or roles.is_case(headings[1 - end])
    by_case = pedigree or not roles.is_younger(headings[1 - end])  # under `parent, child`, 0 may be a node
    cases = list(map(cell_text, draft.labels[has_row])) if outsiders else []
    signed, longest = any(case.startswith("-") for case in cases), max(map(len, cases), default=0)
    lettered = longest == 1 and all(map(str.isalpha, cases))
    nobody = [
        node
        for node, text in outsiders.items()
        if text in MISSING
        or (_NOBODY.fullmatch(text) and not (signed and text[1:].isdigit()))
        or (outbreak and _NO_INFECTOR.fullmatch(text) and not (lettered and len(text) == 1))
        or (by_case and (_ZERO.fullmatch(text) or (_NINES.fullmatch(text) and len(text) > longest)))
    ]
    ends, none = draft.ends.copy(), "no infector" if outbreak else f"no {headings[end]!r}"
    none = "no parent" if pedigree else none if headings[end] else "no infector or parent"
    if nobody:
        ends[np.isin(ends, nobody)] = -1
        words = sorted(outsiders.pop(node) for node in nobody)
        has = (
            "has no row of its own and stands"
            if len(words) == 1
            else "have no row of their own and each stands"
        )
        reading.notes.append(f"{quoted(words, 12)} {has} for {none}; --missing '' keeps such names.")
    own = (ends[:, 0] == ends[:, 1]) & (ends[:, 0] >= 0)
    reading.count(
        int(own.sum()), "row names its own id,", "rows name their own id,", f"which stands for {none}."
    )
    ends[own, end] = -1
    if outbreak:
        _warn_of_outsiders(sorted(outsiders.values()), cases, reading)
    if by_case or nobody or (ends[:, end] < 0).any():
        return _without_labels(replace(draft, ends=ends), nobody)
    return replace(draft, case_end=None)  # no row for the first case: these are just pairs


def _is_one_parent(draft: Draft) -> np.ndarray:
    """By node of a pedigree: whether no row names it as both parents."""
    assert draft.case_end is not None and draft.lines is not None
    parent, found = draft.ends[:, 1 - draft.case_end], np.ones(len(draft.labels) + 1, bool)
    found[parent[1:][(np.diff(parent) == 0) & (np.diff(draft.lines) == 0)]] = False
    return found[:-1]


def _roles(draft: Draft) -> tuple[np.ndarray, np.ndarray]:
    """By node: whether it has a row of its own, and whether a row names it as the infector."""
    found = np.zeros((2, len(draft.labels) + 1), bool)
    found[0, draft.ends[:, 0]] = found[1, draft.ends[:, 1]] = True
    return (found[1, :-1], found[0, :-1]) if draft.case_end else (found[0, :-1], found[1, :-1])


def _warn_of_outsiders(outsiders: Sequence[str], cases: Sequence[str], reading: Reading) -> None:
    """Words among numbered cases: a place, perhaps, or one more way to say that nobody knows."""
    words = [text for text in outsiders if not re.search(r"\d", text)]
    if words and all(re.search(r"\d", case) for case in cases):
        reading.warnings.append(
            f"The infector {quoted(words)} has no row of its own and looks like no case's id, but was "
            "read as a "
            f"node; if it stands for none, list every such name as in --missing {shell_word(words[0])}."
        )


def _without_labels(draft: Draft, unused: Sequence[int]) -> Draft:
    keep = np.ones(len(draft.labels), bool)
    keep[list(unused)] = False
    number = np.append(np.cumsum(keep) - 1, -1).astype(np.int32)
    return replace(draft, ends=number[draft.ends], labels=draft.labels[keep])
