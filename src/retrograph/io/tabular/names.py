"""What the names of columns say about them."""

import re
from collections.abc import Sequence

from retrograph.io.tabular.exports import export_of

_ORIGINS = str.split("source src from origin sender tail ego citing regulator tf bait seed")
_DESTINATIONS = str.split(
    "target tgt trg dst dest destination to receiver recipient sink head alter cited prey"
)
_PARENTS = str.split("infector infectedby parent ancestor donor recruiter index")
_CHILDREN = str.split("infectee infected child descendant offspring recipient recruit secondary contact")
_COUPLES = [
    couple.split(":")
    for couple in str.split(
        "start:end startnode:endnode follower:followee follower:followed caller:callee head:tail left:right "
        "advisor:student advisor:advisee mentor:mentee exporter:importer buyer:seller lender:borrower "
        "subject:object predator:prey consumer:resource plant:pollinator host:parasite pre:post "
        "von:nach quelle:ziel origen:destino origem:destino origine:destination source:cible bron:doel"
    )
]
"""Words that may as well be nodes or data, but not when they stand side by side in a first row."""
_SUBJECTS = str.split("case caseid node nodeid id name strain patient patientid label")
_NODES = {
    *_SUBJECTS,
    *str.split("vertex taxon taxa tip sample accession isolate gene protein interactor author user actor"),
    *str.split("person individual character member species country drug symbol endpoint item uniprot"),
}
_TIMES = {
    *str.split("time times t date dates datetime timestamp ts year month week day days when onset rank"),
    *str.split("order numdate snapshot created age step period"),
}
_MEASURES = {
    *str.split("weight weights w value score count type interaction relation sign rating directed kind"),
    *str.split("length distance confidence probability p strength frequency remarks comment notes"),
}
_COUNTS = {
    *str.split("weight weights w value count counts n num number freq frequency strength total messages"),
    *str.split("emails calls papers contacts interactions meetings cooccurrences"),
}
_GROUPS = set(str.split("tree cascade cluster outbreak thread network graph simulation replicate"))
_KNOWN = {*_ORIGINS, *_DESTINATIONS, *_PARENTS, *_CHILDREN, *_NODES, *_TIMES, *_MEASURES}
_NUMBERINGS = (("1", "2"), ("0", "1"), ("a", "b"), ("i", "j"), ("u", "v"), ("x", "y"), ("one", "two"))
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+|[^\W\d_]+")
_MOST_COLUMNS = 200


def words(name: str) -> tuple[str, ...]:
    """FromNodeId, from_node_id and "from node ID" have the same words."""
    return tuple(word.lower() for word in _WORD.findall(name[:100]))


def squeezed(name: str) -> str:
    return "".join(words(name))


def is_known(name: str) -> bool:
    """Whether this is made of words that headers use, and has no number as ids do."""
    parts = words(name)
    return (
        len(name) > 1
        and not any(map(str.isdigit, parts))
        and bool(_KNOWN & {squeezed(name), *parts[:1], *parts[-1:]})
    )


def is_time(name: str) -> bool:
    return bool(_TIMES.intersection(words(name))) or squeezed(name) in _TIMES


def is_data(name: str) -> bool:
    """Whether the column holds something other than nodes."""
    return is_time(name) or bool(_MEASURES.intersection(words(name)))


def is_count(name: str) -> bool:
    parts = set(words(name))
    return bool(_COUNTS & parts) and not is_time(name) and not (parts & _NODES and "number" in parts)


def is_group(name: str) -> bool:
    """Whether the column may tell the networks of a table apart."""
    return squeezed(name).removesuffix("id") in _GROUPS


def node_column(header: Sequence[str]) -> int | None:
    """The first column whose name says that it holds nodes."""
    return next((i for i, name in enumerate(header) if _names_nodes(name)), None)


def _names_nodes(name: str) -> bool:
    return bool(_NODES & {squeezed(name), *words(name)}) and not is_data(name)


def end_columns(header: Sequence[str]) -> tuple[int, int] | None:
    """The two columns whose names say that they are an edge's source and target."""
    return next(iter(end_candidates(header)), None)


def end_candidates(header: Sequence[str], letters: bool = True) -> list[tuple[int, int]]:
    """All such pairs, likeliest first. With `letters`, bare u and v or i and j count too."""
    header = header[:_MOST_COLUMNS]
    at = {squeezed(name): i for i, name in reversed(list(enumerate(header))) if not is_data(name)}
    exact = [(at["source"], at["target"])] if "source" in at and "target" in at else []
    lineage = [(at[a], at[b]) for a in _variants(_PARENTS[:-1], at) for b in _variants(_SUBJECTS, at)]
    loose = [
        (at[a], at[b]) for a in _variants(["source"], at) for b in _variants(_SUBJECTS[:2] + _CHILDREN, at)
    ]
    bare = [(at[a], at[b]) for a, b in _NUMBERINGS[2:6] if letters and a in at and b in at]
    twins = sorted(
        (i, at[twin]) for name, i in at.items() for twin in _twins(name, words(header[i])) if twin in at
    )
    return [(i, j) for i, j in dict.fromkeys(exact + twins + lineage + loose + bare) if i != j]


def _variants(stems: Sequence[str], present: dict[str, int]) -> list[str]:
    return [stem + ending for stem in stems for ending in ("", "id", "name") if stem + ending in present]


def _twins(name: str, parts: tuple[str, ...]) -> list[str]:
    """The squeezed names that a target would have if this were the source."""
    twins = []
    for firsts, seconds in ((_ORIGINS, _DESTINATIONS), (_PARENTS, _CHILDREN)):
        for first in firsts:
            before, found, after = name.partition(first)
            if found and (first in parts or not before):
                twins += [before + second + after for second in seconds]
    for one, two in _NUMBERINGS:
        for k, word in enumerate(parts):
            if word == one and _NODES.intersection(parts):
                twins.append("".join((*parts[:k], two, *parts[k + 1 :])))
        if name.endswith(one) and name.removesuffix(one) in _NODES:
            twins.append(name.removesuffix(one) + two)
    return twins


def counts(cells: Sequence[str]) -> bool:
    """Whether these are the numbers from 0 or from 1, in order."""
    return any(list(cells) == [str(base + i) for i in range(len(cells))] for base in (0, 1))


def is_couple(row: Sequence[str]) -> bool:
    """Whether the first two cells go together as headers do: V1 and V2, u and v, start and end."""
    if len(row) < 2:
        return False
    a, b = squeezed(row[0]), squeezed(row[1])
    numbered = any(a.endswith(i) and a.removesuffix(i) + j == b for i, j in _NUMBERINGS if a != i)
    return (numbered and a[0].isalpha()) or [a, b] in _COUPLES or (a, b) in _NUMBERINGS[2:6]


def is_header(row: Sequence[str], letters: bool = False) -> bool:
    """Whether these cells name two ends, a node and its time, or the columns of a known export."""
    if end_candidates(row, letters) or export_of(row):
        return True
    known = [name for name in row[:_MOST_COLUMNS] if is_known(name)]
    return node_column(known) is not None and any(map(is_time, known))
