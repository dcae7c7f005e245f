"""Tables with a row for each individual and a column for each of its two parents."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from retrograph.io.attributes import objects
from retrograph.io.context import Reading, counted, quoted
from retrograph.io.labels import MISSING
from retrograph.io.readers.draft import Draft
from retrograph.io.readers.edge_table.contents import Columns
from retrograph.io.readers.rules.groups import apart
from retrograph.io.tabular import names, roles
from retrograph.io.tabular.binary import cell_text
from retrograph.io.tabular.cells import Cells

_SUFFIXES = (".fam", ".ped", ".tfam")
PLINK = ("FID", "IID", "PAT", "MAT", "SEX", "PHENO1")
_FAMILIES = {"fid", "fam", "famid", "family", "familyid", "ped", "pedid", "pedigree", "pedigreeid", "kindred"}
_NOBODY = {"0", "", *MISSING}
_SEXES = {"1", "2", "-9", "M", "F", "other", *_NOBODY}
_GLANCE, _COMPARED = 300, 50_000


class Pedigree(NamedTuple):
    child: int
    father: int
    mother: int
    family: int | None


def find_pedigree(columns: Columns, given: tuple[int, ...]) -> Pedigree | None:
    """By the header or else by the cells; None also if --columns asks for other links."""
    header, couples = columns.header, roles.parent_columns(columns.header)
    parents = {i for couple in couples for i in couple}
    if len(header) < 3 or any(parents.isdisjoint(pair) for pair in names.end_candidates(header, False)):
        return None
    family = next(
        (i for i, name in enumerate(header) if names.squeezed(name) in _FAMILIES and i not in parents), None
    )
    free = [i for i in columns.open if i not in parents and i != family]

    def fit(own: Pedigree) -> tuple[int, bool]:
        named, name = columns[own.father].values | columns[own.mother].values, header[own.child]
        return len(named & columns[own.child].values - _NOBODY), roles.is_subject(name) or roles.is_younger(
            name
        )

    found = max((Pedigree(i, *couple, family) for couple in couples for i in free), key=fit, default=None)
    three = given if len(given) == 3 else free[:3]
    plain = not couples and len(three) == 3 and not any(roles.is_infector(header[i]) for i in three)
    if plain and _is_pedigree(lambda k, rows: list(map(cell_text, columns.table.sample(three[k], rows)))):
        found = Pedigree(three[0], three[1], three[2], None)
    own = found and found.child in given[: 4 - len(given)] and set(given) <= set(found[:3])
    return found if own or not given else None


def is_plink(cells: Cells, reading: Reading) -> bool:
    """Whether the rows are PLINK's, which have no header: family, id, father, mother, sex and more."""
    if not reading.leaves_open("header", "two_mode") or not len(cells) or cells.widths[:_GLANCE].min() < 5:
        return False

    def column(k: int, rows: int) -> list[str]:
        pairs = zip(cells[:rows].column(0), cells[:rows].column(k + 1), strict=True)
        return [name if name in _NOBODY or alone else f"{family}:{name}" for family, name in pairs]

    if not set(cells[:_GLANCE].column(4)) <= _SEXES:
        return False
    ids = cells[:_COMPARED].column(1).tolist()
    alone = len(set(ids)) == len(ids)
    return reading.name.lower().endswith(_SUFFIXES) or _is_pedigree(column, fewest=0)


def _is_pedigree(column: Callable[[int, int], list[str]], fewest: int = 2) -> bool:
    """Each has one row, some have no parents, nobody is both a father and a mother, and parents have rows.

    `column` gives the first cells of the children, the fathers or the mothers.
    """
    if len(set(start := column(0, _GLANCE))) < len(start):
        return False
    own, fathers, mothers = (column(k, _COMPARED) for k in range(3))
    founders = sum(a in _NOBODY and b in _NOBODY for a, b in zip(fathers, mothers, strict=True))
    men, women = set(fathers) - _NOBODY, set(mothers) - _NOBODY
    closed = len((men | women) - set(own)) <= 0.2 * len(men | women)
    return founders > 1 and closed and not men & women and min(len(men), len(women)) >= fewest


def with_parents_settled(draft: Draft, pedigree: Pedigree, columns: Columns, reading: Reading) -> Draft:
    """One row for each parent of a child, or one for a founder. An id may hold only within its family."""
    end, lines = draft.case_end, draft.lines
    assert end is not None and lines is not None
    if pedigree.family is not None and reading.leaves_open("by"):
        family, surnames = pd.factorize(objects(map(cell_text, columns.table.column(pedigree.family))))
        family = family[np.searchsorted(columns.table.lines, lines)]
        own = np.unique(np.column_stack([draft.ends[:, end], family]), axis=0)[:, 0]
        if (np.diff(own[own >= 0]) == 0).any():
            ends, nodes, of_node = apart(draft.ends, family)
            labels = objects(map("{}:{}".format, surnames[of_node], map(cell_text, draft.labels[nodes])))
            reading.notes.append(f"Ids recur in several families, so each node is named as {labels[0]!r} is.")
            draft = replace(draft, ends=ends, labels=labels)
    child, parent = draft.ends[:, end], draft.ends[:, 1 - end]
    rows = pd.DataFrame({"child": child, "parent": parent, "line": lines})
    again = rows.duplicated(["child", "parent", "line"]).to_numpy()
    twice = "the same parent twice, which makes one edge."
    reading.count(int((again & (parent >= 0)).sum()), "row names", "rows name", twice)
    found = (parent >= 0) & (child >= 0)
    if reading.leaves_open("by") and reading.options.get("several_parents") != "one":
        many = np.flatnonzero(np.bincount(rows[found].drop_duplicates(["child", "parent"])["child"]) > 2)
        if len(many):
            reading.warnings.append(
                f"{counted(len(many), 'individual has', 'individuals have')} more than two parents "
                f"({quoted(draft.labels[many][:4], 3)}); if ids recur in several families, name their "
                "column with --by."
            )
    return draft.take(np.flatnonzero(~again & (found | ~np.isin(lines, lines[found]))))
