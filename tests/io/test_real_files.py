"""Every file of the third-party data, against the counts that other libraries gave."""

import csv
import re

import numpy as np
import pytest
from helpers import SHARED, shared

from retrograph.core.components import split
from retrograph.io.readers.graph import read_graph
from retrograph.io.tabular.opening import read_table

MIRRORED = {"formats/as20graph.txt", "formats/chesapeake.mtx"}


def sources():
    path = SHARED / "data/SOURCES.tsv"
    if not path.exists():
        return [pytest.param(None, None, marks=pytest.mark.skip(reason="../shared/data is absent"))]
    rows = csv.DictReader(path.read_text("utf-8").splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE)
    return [pytest.param(row["file"], row["counts"], id=row["file"]) for row in rows]


@pytest.mark.parametrize(("file", "text"), sources())
def test_counts(file, text):
    path = shared(f"data/{file}")
    text = re.sub(r"(\d+) cases, (\d+) with an infector", r"nodes=\1 edges=\2 simple_undirected=\2", text)
    counts = {name: int(count) for name, count in re.findall(r"(\w+)=(\d+)", text)}
    if "rows" in counts:
        assert len(read_table(path).lines) == counts["rows"]
        return
    graph = read_graph(path)
    lone = sum(int(n) for note in graph.notes for n in re.findall(r"^(\d+) nodes? ha\w+ no edge", note))
    loops = graph.ends[:, 0] == graph.ends[:, 1]
    found = {
        "nodes": graph.n_nodes + lone,
        "edges": graph.n_edges,
        "records": 2 * graph.n_edges - loops.sum() if file in MIRRORED else graph.n_edges,
        "simple_undirected": len(np.unique(np.sort(graph.ends[~loops]), axis=0)),
        "looped_nodes": len(np.unique(graph.ends[loops])),
        "components": len(split(graph.ends, graph.n_nodes)) + lone,
        "internal": len(np.unique(graph.ends[:, 0])),
        "tips": graph.n_nodes - len(np.unique(graph.ends[:, 0])),
    }
    compared = found.keys() & counts.keys()
    assert len(compared) >= 3
    assert {name: found[name] for name in compared} == {name: counts[name] for name in compared}
    assert not graph.warnings
