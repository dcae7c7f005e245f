"""The columns of the bibliographic exports that are known. To read another, declare it here."""

from collections.abc import Sequence
from typing import NamedTuple


class Export(NamedTuple):
    """Each field lists the names that its column may have, with | between. A dot leads into JSON."""

    name: str
    signs: str
    """Sets of headers, with + between, any one of which marks the export."""
    id: str
    references: str
    authors: str
    year: str
    author_ids: str = ""
    doi: str = "DOI|DI"
    title: str = "Title"
    volume: str = ""
    page: str = ""
    source: str = ""
    """The journal, as references spell it."""
    written: bool = False
    """Whether references are written out, and not given by id."""
    no_work: tuple[str, ...] = ()
    """References that stand for any work that was lost."""


EXPORTS = (
    Export(
        "OpenAlex",
        "id+referenced_works|id+publication_year+cited_by_count|id+publication_year+authorships"
        "|id+authorships.author.id|id+authorships.author.display_name|id+doi+display_name+publication_year"
        "|Work ID+Title+Cites|Work ID+Title+Author",
        id="id|Work ID",
        references="referenced_works|Cites",
        authors="authorships.author.display_name|authorships.raw_author_name|author_names|Author",
        author_ids="authorships.author.id|author_ids",
        year="publication_year|Year",
        title="title|display_name",
        no_work=("W4285719527",),
    ),
    Export(
        "Lens",
        "Lens ID+Title|Lens ID+References|Lens ID+Author/s",
        id="Lens ID",
        references="references.lens_id|References",
        authors="Author/s|Inventors",
        year="Publication Year|year_published",
    ),
    Export(
        "Web of Science",
        "PT+AU|UT+CR|AU+TI+PY|UT (Unique WOS ID)|Authors+Article Title+Publication Year",
        id="UT|UT (Unique WOS ID)",
        references="CR|Cited References",
        authors="AF|Author Full Names|AU|Authors",
        year="PY|Publication Year",
        title="TI|Article Title",
        volume="VL|Volume",
        page="BP|Start Page|AR|Article Number",
        source="J9|Journal Abbreviation",
        written=True,
    ),
    Export(
        "Scopus",
        "EID+Title|EID+References|EID+Authors|Authors+Title+Year+Source title|Authors+Title+Year+Cited by",
        id="EID",
        references="References",
        authors="Authors",
        author_ids="Author(s) ID",
        year="Year",
        volume="Volume",
        page="Page start",
        source="Source title",
        written=True,
    ),
)
_MOST_COLUMNS = 500


def spelling(header: str) -> str:
    """R and people change the case and the punctuation of headers."""
    return "".join(filter(str.isalnum, header[:100])).lower()


_SIGNS = [({*map(spelling, sign.split("+"))}, each) for each in EXPORTS for sign in each.signs.split("|")]


def export_of(header: Sequence[str]) -> Export | None:
    """None also for a list of edges that carries an export's columns."""
    present = set(map(spelling, header[:_MOST_COLUMNS]))
    if present & {"target", "citing", "cited"}:
        return None
    return next((export for sign, export in _SIGNS if sign <= present), None)
