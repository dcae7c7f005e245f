"""A whole result in one file: a zip of JSON and NumPy arrays, as docs/formats.md specifies."""

import json
import zipfile
from collections.abc import Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from retrograph.core.errors import warn
from retrograph.core.graph import Graph, Groups, RootPlace, Unlinked
from retrograph.dating.histories import Histories
from retrograph.io.attributes import Column, objects
from retrograph.io.context import Reading
from retrograph.io.files.atomic import PathLike, atomic_path
from retrograph.io.files.source import MANIFEST, ZIP, name_of, open_zip, raw_bytes
from retrograph.results import tagged
from retrograph.results.stored_drawing import has_stages, pack_drawing, unpack_drawing
from retrograph.version import __version__

if TYPE_CHECKING:
    from retrograph import Result

FORMAT = "retrograph result"
FORMAT_VERSION = 3
"""Goes up only with a change that an older reader would misread. Every earlier version stays readable.

Version 2 has rows for nodes without an edge, and version 3 groups and members, or several or dated
snapshots. A result is written in the lowest version that holds it.
"""
Fields = tuple[
    pd.DataFrame,
    pd.DataFrame,
    dict[str, Any],
    Graph,
    Histories | None,
    dict[str, Column],
    pd.DataFrame | None,
]
"""Those of `Result`, in its order."""


def save(result: "Result", path: PathLike) -> None:
    with (
        atomic_path(path) as draft,
        zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        packer = _Packer(archive)
        packer.json(MANIFEST, _manifest(result, packer))
    if packer.exotic_labels:
        kinds = ", ".join(sorted(packer.exotic_labels))
        warn(f"Labels of type {kinds} were saved as their text, and load as text.")


def _manifest(result: "Result", packer: "_Packer") -> dict[str, Any]:
    graph, drawn = result._graph, result._histories
    return {
        "format": FORMAT,
        "format_version": 3 if graph.two_mode or has_stages(drawn) else 1 if graph.unlinked is None else 2,
        "version": __version__,
        "summary": result.summary,
        "graph": {
            field.name: packer.field(field.name, getattr(graph, field.name)) for field in fields(graph)
        },
        "edges": packer.table("edges", result.edges),
        "nodes": packer.table("nodes", result.nodes),
        "histories": drawn and packer.array("histories", drawn.kept.ranks),
        "drawing": drawn and pack_drawing(drawn, packer.array),
        "traces": packer.arrays("traces", result._traces),
        "parents": None if result.parents is None else packer.table("parents", result.parents),
    }


class _Packer:
    """Each method adds members to the archive, and returns what the manifest says of them."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.exotic_labels: set[str] = set()

    def json(self, member: str, value: Any) -> str:
        with self.archive.open(member, "w", force_zip64=True) as file:
            file.write(json.dumps(value, allow_nan=False).encode())
        return member

    def array(self, stem: str, values: Column, exotic: set[str] | None = None) -> str:
        if values.dtype.kind in "OT":
            seen = set() if exotic is None else exotic
            return self.json(
                f"{stem}.json", [v if type(v) is str else tagged.encode(v, seen) for v in values.tolist()]
            )
        with self.archive.open(f"{stem}.npy", "w", force_zip64=True) as file:
            np.lib.format.write_array(file, values, allow_pickle=False)
        return f"{stem}.npy"

    def arrays(self, folder: str, arrays: Mapping[str, Column]) -> dict[str, str]:
        return {name: self.array(f"{folder}/{i}", np.asarray(arrays[name])) for i, name in enumerate(arrays)}

    def field(self, name: str, value: Any) -> Any:
        """One of a Graph's, whichever it has."""
        if isinstance(value, np.ndarray):
            return self.array(f"graph/{name}", value, self.exotic_labels)
        if isinstance(value, Groups | Unlinked | RootPlace):
            return {part: self.field(f"{name}/{part}", item) for part, item in value._asdict().items()}
        if isinstance(value, Mapping):
            return self.arrays(f"graph/{name}", value)
        return value.item() if isinstance(value, np.generic) else value

    def table(self, folder: str, frame: pd.DataFrame) -> list[dict[str, str]]:
        return [
            {
                "name": str(name),
                "dtype": str(column.dtype),
                "values": self.array(f"{folder}/{i}", _plain(column)),
            }
            for i, (name, column) in enumerate(frame.items())
        ]


def _plain(column: pd.Series) -> Column:
    return column.to_numpy() if isinstance(column.dtype, np.dtype) else column.to_numpy(object)


def load(path: PathLike) -> Fields:
    reading = Reading(name_of(path))
    with reading.within_memory():
        data = raw_bytes(path, reading)
        stranger = reading.error("this is no saved result. Give a file that --save or Result.save wrote.")
        if not data.startswith(ZIP):
            raise stranger
        with reading.unpacking("saved result"), open_zip(data, reading) as archive:
            manifest = json.loads(archive.read(MANIFEST)) if MANIFEST in archive.namelist() else {}
            if manifest.get("format") != FORMAT:
                raise stranger
            if manifest["format_version"] > FORMAT_VERSION:
                raise reading.error(
                    f"this result has format version {manifest['format_version']}, from a newer retrograph "
                    f"({manifest.get('version')}); this one ({__version__}) reads up to {FORMAT_VERSION}. "
                    "Upgrade retrograph to open it."
                )
            return _fields(manifest, archive)


def _fields(manifest: dict[str, Any], archive: zipfile.ZipFile) -> Fields:
    def array(member: str) -> Column:
        if member.endswith(".json"):
            return objects(map(tagged.decode, json.loads(archive.read(member))))
        with archive.open(member) as file:
            values = np.lib.format.read_array(file, allow_pickle=False)
            file.read()  # the checksum is verified at the end
        return values

    def arrays(members: Mapping[str, str]) -> dict[str, Column]:
        return {name: array(member) for name, member in members.items()}

    def table(columns: list[dict[str, str]]) -> pd.DataFrame:
        return pd.DataFrame({c["name"]: pd.Series(array(c["values"]), dtype=c["dtype"]) for c in columns})

    def field(name: str, value: Any) -> Any:
        if value in (f"graph/{name}.npy", f"graph/{name}.json"):
            return array(value)
        kind: Any = {"groups": Groups, "unlinked": Unlinked, "root_place": RootPlace}.get(
            name.rpartition("/")[2]
        )
        if kind is not None and value is not None:
            return kind(*(field(f"{name}/{part}", value[part]) for part in kind._fields))
        return (
            arrays(value) if isinstance(value, dict) else tuple(value) if isinstance(value, list) else value
        )

    known = {field.name for field in fields(Graph)}  # one that an earlier release lacked keeps its default
    found = {name: field(name, value) for name, value in manifest["graph"].items() if name in known}
    found.update(ends=np.ascontiguousarray(found["ends"], np.int32), labels=found["labels"].astype(object))
    graph = Graph(**found)
    edges, nodes = table(manifest["edges"]), table(manifest["nodes"])
    _check(graph, len(edges), graph.n_nodes)
    _check(graph.with_unlinked(), len(edges), len(nodes))
    if graph.root_place and (
        graph.root_place.edge not in range(len(edges)) or len(nodes) != graph.n_nodes + 1
    ):
        raise ValueError("its root is on no edge")
    histories = manifest["histories"] and unpack_drawing(
        graph, array(manifest["histories"]), manifest.get("drawing"), array
    )
    parents = table(manifest["parents"]) if manifest.get("parents") else None
    return edges, nodes, dict(manifest["summary"]), graph, histories, arrays(manifest["traces"]), parents


def _check(graph: Graph, n_edges: int, n_nodes: int) -> None:
    """Compiled code trusts its indices, so a file's are checked here."""
    shapes = graph.ends.shape == (n_edges, 2) and graph.labels.shape == (n_nodes,)
    if not shapes or not 0 <= graph.ends.min() <= graph.ends.max() < graph.n_nodes:
        raise ValueError("its tables do not match its graph")
    if any(values is not None and values.shape != (n_edges,) for values in (graph.weights, graph.lengths)):
        raise ValueError("its weights or lengths do not match its edges")
    if groups := graph.groups:
        of_node = groups.of_node
        if of_node.shape != (n_nodes,) or not 0 <= of_node.min() <= of_node.max() < len(groups.names):
            raise ValueError("its groups do not match its nodes")
    if graph.is_member[graph.ends[:, 0]].any():
        raise ValueError("one of its groups is a member too")
    if graph.root is not None and graph.root not in range(graph.n_nodes):
        raise ValueError("its root is no node")
