"""From a file or a Python object to a Graph."""

import hashlib
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np
import pandas as pd

from retrograph.core.graph import Graph
from retrograph.io.context import Reading
from retrograph.io.files.document import Document, open_document
from retrograph.io.files.source import begin_reading, is_file
from retrograph.io.labels import find_node
from retrograph.io.node_data import with_node_data, with_node_sheet
from retrograph.io.options import ReadOptions
from retrograph.io.readers import lists
from retrograph.io.readers.draft import Draft, with_one_spelling
from retrograph.io.readers.edge_table.pedigree import is_plink
from retrograph.io.readers.hypergraphs import Bipartite
from retrograph.io.readers.matrix_shape import is_matrix
from retrograph.io.readers.objects import read_object
from retrograph.io.readers.registry import APPLIES_TO, READERS
from retrograph.io.readers.rules.direction import several_parents
from retrograph.io.readers.rules.finish import finish
from retrograph.io.readers.rules.weights import with_weights

__all__ = ["ReadOptions", "find_node", "read_graph"]


def read_graph(source: Any, **options: Unpack[ReadOptions]) -> Graph:
    """Read a network as docs/formats.md says. Its notes tell what was assumed."""
    graph = _read(source, options)
    return graph if options.get("node_data") is None else with_node_data(graph, options["node_data"])


def _read(source: Any, options: ReadOptions) -> Graph:
    with begin_reading(source, options, "The network") as reading:
        if isinstance(source, Graph):
            return _with_options(source, reading)
        if is_file(source):
            document = open_document(source, reading)
            format, sha256 = _refined(document, reading), document.sha256
            draft = with_one_spelling(READERS[format](document.content, reading), reading)
        else:
            format, draft = read_object(source, reading)
            sha256 = _fingerprint(draft)
        for option, formats in {**APPLIES_TO, "split": (*APPLIES_TO["columns"], "adjlist")}.items():
            if options.get(option) is not None and format not in formats:
                reading.warnings.append(f"--{option} does not apply to {format} input and had no effect.")
        graph = with_node_sheet(finish(draft, reading, format, sha256), reading)
    if format in ("networkx", "igraph") and graph.two_mode and not options.get("two_mode"):
        again = partial(read_graph, source, **options | ReadOptions(two_mode=False))
        return Bipartite(**vars(graph), read_again=again)
    return graph


def _with_options(graph: Graph, reading: Reading) -> Graph:
    """A graph that was read before, with the evidence that the options now ask for."""
    if reading.two_mode and not graph.two_mode:
        raise reading.error("it was read as nodes of one kind. Read it again with two_mode=True.")
    if (direction := reading.options.get("direction") or "auto") != "auto":
        graph = replace(graph, direction=direction, directed_by_root=False)
    graph = replace(graph, several_parents=several_parents(graph.several_parents, reading))
    if not reading.leaves_open("weight"):
        draft = with_weights(Draft(graph.ends, graph.labels, graph.edge_data), reading)
        graph = replace(graph, weights=draft.weights)
    return replace(graph, lengths=None) if reading.options.get("ignore_lengths") else graph


def _refined(document: Document, reading: Reading) -> str:
    """Rows of cells are edges, unless their shape says otherwise and no option speaks of a table."""
    if not reading.leaves_open("format") or document.format not in ("table", "xlsx", "records"):
        return document.format
    if is_plink(document.content, reading):
        return "plink"
    if reading.leaves_open("columns"):
        if is_matrix(document.content, reading):
            return "matrix"
        if lists.is_sif(document.content):
            return "sif"
    return document.format


def _fingerprint(draft: Draft) -> str:
    """The hash of a Python object: its edges, and its labels as numbers or as text."""
    digest = hashlib.sha256(np.ascontiguousarray(draft.ends, "<i4").data)
    if pd.api.types.infer_dtype(draft.labels, skipna=False) == "integer":
        with suppress(OverflowError):
            digest.update(draft.labels.astype("<i8").data)
            return digest.hexdigest()
    digest.update("\0".join(map(str, draft.labels)).encode(errors="replace"))
    return digest.hexdigest()
