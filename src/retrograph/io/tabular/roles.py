"""What the names of two columns of ends say of the edges' direction."""

import re
from collections.abc import Sequence
from itertools import combinations

from retrograph.io.tabular.names import is_data, words

_INFECTOR = re.compile(
    r"\b(infect[oe]rs?|transmitters?|(infected|exposed|transmitted) ?by|(contracted|acquired|caught"
    r"|infected) ?from"
    r"|(source|index|primary) ?(case|patient)s?|(infection|exposure|transmission) ?source"
    r"|source ?of ?infection"
    r"|infectorid|sourcecaseid)\b"
)
_PARENT = re.compile(
    r"\b(parent|ancestor|progenitor|predecessor|mother|father|sire|dam|dad|m[ou]m|advis[oe]r"
    r"|mentor|supervisor|recruiter|inviter|(recruited|invited|referred) ?by"
    r"|(forked|derived) ?from|(in ?)?reply ?to|older)(s|id|name)?\b"
)
_CHILD = re.compile(
    r"\b(infectee|infected|secondary|child|children|descendant|offspring|daughter|successor|student"
    r"|advisee|mentee"
    r"|protege|recruit|recruitee|invitee|younger|newer)(s|id|name)?\b"
)
_CITING = re.compile(r"\b(citing|citer|(cited|referenced) ?by|referencing)(s|id|name|paper|patent|doi)?\b")
_CITED = re.compile(r"\b(cited|citee|cites|referenced?|references)(id|name|paper|patent|doi)?\b")
_CASE = re.compile(r"((case|patient) ?(id|no|nr|num|number|code|name)?|(id|no|number) (case|patient))")
_SUBJECT = re.compile(
    r"(node|person|individual|subject|participant|sample|strain|record|post|comment|tweet|message"
    r"|paper|article|patent)?"
    r" ?(id|no|number|code|name|label|doi)?"
)
_SOURCE = re.compile(r"(source|origin)( ?(id|name))?")
_ARCS = [
    [frozenset(side.split(",")) for side in couple.split(":")]
    for couple in str.split(
        "sender:receiver,recipient,target,to origin:destination,dest tail:head ego:alter bait:prey "
        "caller:callee "
        "regulator,tf:target follower:followee,followed exporter:importer importer:imported buyer:seller "
        "lender:borrower predator:prey consumer:resource pre,presynaptic:post,postsynaptic rater:rated,ratee "
        "donor:recipient payer:payee winner:loser index:contact nominator:nominee"
    )
]
"""Pairs of words for arcs that say nothing of age. Source and target, or from and to, are not among them:
programs write those above undirected edges too."""
_COUPLES = [
    couple.split(":")
    for couple in str.split(
        "father:mother sire:dam dad:mom dad:mum pat:mat paternal:maternal pid:mid fid:mid fa:mo maleparent:"
        "femaleparent pollenparent:seedparent parent1:parent2 parenta:parentb advisor1:advisor2 vater:mutter "
        "père:mère pere:mere padre:madre pai:mae pai:mãe vader:moeder"
    )
]
"""The two parents' columns in a pedigree."""
_OF_PARENT = re.compile(r"(id)?=(s?i?id|s?name|no|nr|num|number|code|tag)?")
_FILLERS = {"id", "name", "case", "paper", "patent", "node", "doi", "of", "by", "from"}
_MOST_COLUMNS = 200


def direction(first: str, second: str) -> str:
    """Of edges from the column `first` to the column `second`."""
    if _is_older(first, second) != _is_older(second, first):
        return "old-to-new" if _is_older(first, second) else "new-to-old"
    a, b = set(words(first)), set(words(second))
    arcs = any((a & one and b & other) or (a & other and b & one) for one, other in _ARCS)
    return "unordered" if arcs and a != b else "none"


def pairs_in_time(header: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs of columns of which one is older by its name, each in the table's order."""
    named = [i for i, name in enumerate(header[:_MOST_COLUMNS]) if name and not is_data(name)]
    roles = {i for i in named if _age(header[i])}
    return [
        (i, j)
        for i, j in combinations(named, 2)
        if (i in roles or j in roles) and direction(header[i], header[j]) in ("old-to-new", "new-to-old")
    ]


def is_header(row: Sequence[str]) -> bool:
    """Whether two cells name roles in time, and nothing else as the names of nodes would."""
    bare = [cell if len(cell) < 40 and _is_bare(cell) else "" for cell in row[:_MOST_COLUMNS]]
    return bool(pairs_in_time(bare) or (parent_columns(row) and not any(cell[:1].isdigit() for cell in row)))


def parent_columns(header: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs of columns that are named as the two parents are, and otherwise alike."""
    at = {
        name: i
        for i, cell in enumerate(header[:_MOST_COLUMNS])
        if (name := "".join(filter(str.isalnum, cell[:40])).lower())
    }
    return [
        (i, at[twin])
        for name, i in at.items()
        for one, other in _COUPLES
        if one in name
        and _OF_PARENT.fullmatch(name.replace(one, "=", 1))
        and (twin := name.replace(one, other, 1)) in at
    ]


def is_case(name: str) -> bool:
    return bool(_CASE.fullmatch(_text(name)))


def is_subject(name: str) -> bool:
    """Whether the column says whom each row is about, and gives them no role."""
    return bool(words(name)) and (is_case(name) or bool(_SUBJECT.fullmatch(_text(name))))


def is_infector(name: str) -> bool:
    return bool(_INFECTOR.search(_text(name)) or _SOURCE.fullmatch(_text(name)))


def is_forebear(name: str) -> bool:
    """Whether the column names an infector, a parent or the like, of which most nodes have one."""
    return is_infector(name) or bool(_PARENT.search(_text(name)))


def describes_infector(name: str) -> bool:
    """As infector_onset and parent_born do."""
    return bool({"infector", "parent", "source"}.intersection(words(name)))


def is_younger(name: str) -> bool:
    return _age(name) > 0


def _text(name: str) -> str:
    return " ".join(words(name))


def _age(name: str) -> int:
    """-1 for the older of two roles, 1 for the younger, 0 for none."""
    text = _text(name)
    if _CITING.search(text):
        return 1
    if _INFECTOR.search(text) or _PARENT.search(text) or _CITED.search(text):
        return -1
    return 1 if _CHILD.search(text) else 0


def _is_older(name: str, other: str) -> bool:
    """A role needs its counterpart, or a column that just says whom the row is about."""
    if _age(name) < 0:
        infects = _INFECTOR.search(_text(name)) and _text(other) in (
            "contact",
            "contact id",
            "recipient",
            "target",
        )
        return _age(other) > 0 or is_subject(other) or bool(infects)
    if _SOURCE.fullmatch(_text(name)):
        return is_case(other) or bool(re.search("infecte[ed]|secondary", _text(other)) and _age(other) > 0)
    return is_subject(name) and _age(other) > 0 and not re.search("student|infected|secondary", _text(other))


def _is_bare(cell: str) -> bool:
    rest = _text(cell)
    for role in (_CITING, _INFECTOR, _PARENT, _CITED, _CHILD):
        rest = role.sub("", rest)
    return is_subject(cell) or _FILLERS.issuperset(rest.split())
