"""Cytoscape Exchange, CX2 and the earlier CX: a list of aspects, each of which may come in fragments."""

from collections import defaultdict
from typing import Any

from retrograph.io.context import Reading, quoted
from retrograph.io.readers.builder import Builder
from retrograph.io.readers.draft import Draft
from retrograph.io.readers.json.values import Item, items, text, within

_ASPECTS = (
    *("nodes", "edges", "attributeDeclarations", "nodeAttributes", "edgeAttributes", "status"),
    *("networkAttributes", "cySubNetworks", "subNetworks", "cyNetworkRelations", "networkRelations"),
)
_INLINE = {"n": "name", "r": "represents", "i": "interaction"}
"""The attributes that CX keeps on a node or an edge itself."""


def read_cx(fragments: list[Any], reading: Reading) -> Draft:
    """Every edge has a source and a target, so only an attribute "directed" declares an arc."""
    aspects: dict[str, list[Item]] = {name: [] for name in _ASPECTS}
    for fragment in items(fragments, "the file", reading):
        for name in fragment.keys() & aspects.keys():
            content = fragment[name]
            aspects[name] += items([content] if isinstance(content, dict) else content, f'"{name}"', reading)
    for status in aspects["status"]:
        if status.get("success") is False:
            cause = quoted([text(status.get("error"))])
            raise reading.error(f"the program that wrote it reports a failure ({cause}). Export it again.")
    aspects |= _one_network(aspects, reading)
    builder = Builder(reading)
    nodes, edges = _Columns(aspects, "node"), _Columns(aspects, "edge")
    builder.node_defaults, builder.edge_defaults = nodes.defaults, edges.defaults
    for node in aspects["nodes"]:
        builder.add_node(_id(node), nodes.of(node))
    for number, edge in enumerate(aspects["edges"], 1):
        (source, target), values = _ends(edge), edges.of(edge)
        if not source or not target:
            raise reading.error(f'edge {number} lacks its "s" or its "t". Export the file again.')
        builder.add_edge(
            source, target, values, values.get("directed", edges.defaults.get("directed")) in (True, "true")
        )
    names = builder.names(["name", "shared name", "label"])
    return builder.draft(names and list(map(text, names)))


def _id(item: Item) -> str:
    return text(item.get("id", item.get("@id")))


def _one_network(aspects: dict[str, list[Item]], reading: Reading) -> dict[str, list[Item]]:
    """A collection holds the nodes, edges and attributes of all its subnetworks. These are those of one."""
    relations = [*aspects["cyNetworkRelations"], *aspects["networkRelations"]]
    views = {text(one.get("c")) for one in relations if one.get("r") == "view"}
    names = {
        text(one.get("s")): text(one.get("v"))
        for one in aspects["networkAttributes"]
        if one.get("n") == "name"
    }
    names |= {text(one.get("c")): text(one["name"]) for one in relations if "name" in one}
    parts = [one for one in (*aspects["cySubNetworks"], *aspects["subNetworks"]) if _id(one) not in views]
    index = reading.pick("network", [names.get(_id(one), "") for one in parts] or [names.get("", "")])
    if not parts:
        return {}
    part = parts[index]
    nodes, edges = (_listed(aspects[kind], part.get(kind)) for kind in ("nodes", "edges"))
    ids = set(map(_id, nodes))
    if part.get("edges") is None:
        edges = [edge for edge in aspects["edges"] if ids.issuperset(_ends(edge))]
    ids.update(*map(_ends, edges))
    found = {"nodes": [node for node in aspects["nodes"] if _id(node) in ids], "edges": edges}
    for name in ("nodeAttributes", "edgeAttributes"):  # its own come last, and so replace the shared ones
        found[name] = [
            one for owner in ("", _id(part)) for one in aspects[name] if text(one.get("s")) == owner
        ]
    return found


def _listed(everything: list[Item], ids: Any) -> list[Item]:
    wanted = set(map(text, ids if isinstance(ids, list) else [ids]))
    return everything if "all" in wanted else [item for item in everything if _id(item) in wanted]


def _ends(edge: Item) -> tuple[str, str]:
    return text(edge.get("s")), text(edge.get("t"))


class _Columns:
    """The attributes of nodes or of edges. CX2 declares aliases and defaults; CX lists the values apart."""

    def __init__(self, aspects: dict[str, list[Item]], kind: str) -> None:
        declared = {
            name: within(about)
            for declarations in aspects["attributeDeclarations"]
            for name, about in within(declarations, f"{kind}s").items()
        }
        self.defaults = {name: about["v"] for name, about in declared.items() if "v" in about}
        self._names = {text(about["a"]): name for name, about in declared.items() if "a" in about}
        self._apart: dict[str, Item] = defaultdict(dict)
        for entry in aspects[f"{kind}Attributes"]:
            owners = entry.get("po")
            for owner in owners if isinstance(owners, list) else [owners]:
                self._apart[text(owner)][text(entry.get("n"))] = entry.get("v")

    def of(self, item: Item) -> Item:
        values = {name: item[key] for key, name in _INLINE.items() if key in item}
        values.update((self._names.get(key, key), value) for key, value in within(item, "v").items())
        return self._apart.pop(_id(item), {}) | values
