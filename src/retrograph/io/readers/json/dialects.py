"""Which program's JSON a file holds. The most specific signs are tried first."""

from typing import Any

import pandas as pd

from retrograph.io.context import Reading
from retrograph.io.files import limits
from retrograph.io.readers.json.parsing import load_json
from retrograph.io.readers.json.values import Item, items, text, within
from retrograph.io.tabular.cells import Cells, from_rows
from retrograph.io.tabular.exports import export_of

DIALECTS = ("json", "auspice", "cx2", "vosviewer", "microbetrace", "hif")
_OF_AUSPICE = {"strain", "attr", "node_attrs", "branch_attrs"}


def open_json(data: bytes, reading: Reading) -> tuple[str, Any]:
    """One of DIALECTS with the part of the file that its reader takes, "records" with cells, or "works"."""
    value = load_json(data, reading)
    if works := _works(value):
        reading.unit = "record"
        limits.check_bytes(reading.name, 8 * len(works) * len(set().union(*works)))
        return "works", pd.DataFrame(works, dtype=object)
    if isinstance(value, list):
        kind = _of_list(value)
        return kind, _cells(value, reading) if kind == "records" else value
    if found := _of_object(within(value)):
        return found
    if nodes := within(value, "nodes"):  # the node data of Augur
        rows = [
            {"node": name} | (own if isinstance(own, dict) else {"time": own}) for name, own in nodes.items()
        ]
        return "records", _cells(rows, reading)
    raise reading.error(
        "this JSON holds no Auspice tree, no nodes and links, and no list of records. "
        "Of an Auspice v1 pair, give the _tree.json file."
    )


def _works(value: Any) -> list[Item]:
    """The records of a bibliography: one, a list, or the pages in which an API gave them."""
    works: list[Any] = []
    for page in value if isinstance(value, list) else [value]:
        inner = within(page).get("results", within(page).get("data"))
        works += inner if isinstance(inner, list) else [page]
        if works and not isinstance(works[0], dict):
            return []
    keys = dict.fromkeys(key for work in works[:100] for key in within(work))
    return list(map(within, works)) if export_of(list(keys)) else []


def _of_list(value: list[Any]) -> str:
    first = within(value[0]) if value else {}
    if first.keys() & {"CXVersion", "numberVerification"} or any(map(_is_aspect_of_edges, value[:100])):
        return "cx2"
    if isinstance(first.get("children"), list):
        return _of_tree(first)
    payloads = (within(item, "data") for item in value)
    return "json" if any("source" in data and "target" in data for data in payloads) else "records"


def _is_aspect_of_edges(item: Any) -> bool:
    return within(item).keys() == {"edges"} and isinstance(item["edges"], list)


def _of_object(value: dict[str, Any]) -> tuple[str, Any] | None:
    if "incidences" in value:
        return "hif", value
    if "items" in within(value, "network"):
        return "vosviewer", value["network"]
    for session in (value, within(value, "session")):
        if within(session, "data").keys() >= {"nodes", "links"} and session.keys() & {"files", "style"}:
            return "microbetrace", session["data"]
    if isinstance(value.get("children"), list) and "nodes" not in value:
        return _of_tree(value), value
    if "tree" in value and ("nodes" not in value or not _has_edges(value)):
        return "auspice", value["tree"]
    if _has_edges(value):
        return "json", value
    graphs = value["graphs"] if isinstance(value.get("graphs"), list) else []
    for inner in (*(within(value, key) for key in ("graph", "network", "data")), *map(within, graphs[:1])):
        if _has_edges(inner):
            return "json", value if graphs else inner
    return None


def _has_edges(value: dict[str, Any]) -> bool:
    return any(isinstance(value.get(key), list | dict) for key in ("links", "edges", "elements", "adjacency"))


def _of_tree(top: dict[str, Any]) -> str:
    """NetworkX's `tree_data` names its nodes by id, and is no phylogeny."""
    return "json" if "id" in top and not top.keys() & _OF_AUSPICE else "auspice"


def _cells(value: list[Any], reading: Reading) -> Cells:
    """A list of records or of rows as a table."""
    reading.unit = "record"
    if all(isinstance(item, list) for item in value):
        return from_rows(list(map(text, item)) for item in value)
    records = items(value, "the file", reading)
    header = list(dict.fromkeys(key for record in records for key in record))
    limits.check_bytes(reading.name, 10 * len(header) * len(records))
    reading.options = reading.options | {"header": True}
    cells = from_rows(
        [list(map(text, header)), *([text(record.get(key)) for key in header] for record in records)]
    )
    cells.lines[:] -= 1
    return cells
