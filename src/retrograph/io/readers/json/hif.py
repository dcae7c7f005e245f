"""The Hypergraph Interchange Format, which XGI and HyperNetX write. Its edges are groups of nodes."""

from dataclasses import replace
from typing import Any

from retrograph.io.context import Reading
from retrograph.io.readers.builder import Builder
from retrograph.io.readers.draft import Draft
from retrograph.io.readers.hypergraphs import take_for_groups
from retrograph.io.readers.json.values import Item, items, lifted, text

_KINDS = ("edge", "node")


def read_hif(value: Item, reading: Reading) -> Draft:
    """Only the incidences are required. An edge and a node may have the same id."""
    take_for_groups(reading)
    builder, links = Builder(reading), []
    for number, item in enumerate(items(value["incidences"], '"incidences"', reading), 1):
        links.append([_id(item, kind, f"incidence {number}", reading) for kind in _KINDS])
        builder.add_edge(links[-1][0], links[-1][1], _values(item))
    described = {end: dict[str, Any]() for link in links for end in link}
    for kind in _KINDS:
        for number, item in enumerate(items(value.get(f"{kind}s", []), f'"{kind}s"', reading), 1):
            described.setdefault(_id(item, kind, f"{kind} {number}", reading), {}).update(_values(item))
    for id, values in described.items():
        builder.add_node(id, values)
    if value.get("network-type") == "directed":
        reading.notes.append("The tail and the head of each edge are its members alike.")
    draft = builder.draft([name for _, name in builder.ids], keep_ids=False)
    return replace(draft, direction="none", two_mode=reading.two_mode)


def _id(item: Item, kind: str, place: str, reading: Reading) -> tuple[str, str]:
    if not (name := text(item.get(kind))):
        raise reading.error(f'{place} of this hypergraph (HIF) lacks its "{kind}". Add it.')
    return kind, name


def _values(item: Item) -> Item:
    return {name: own for name, own in lifted(item, "attrs").items() if name not in _KINDS}
