import io

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from samples import pairs, read, said, undirected

from retrograph import InputError


def adjacency(size, weighted):
    """Directed, with a path through all nodes and no pair in both directions."""
    rng = np.random.default_rng(size)
    matrix = np.triu(rng.random((size, size)) < 0.3, 1) | np.eye(size, k=1, dtype=bool)
    return matrix * rng.integers(1, 9 if weighted else 2, (size, size))


def expected(matrix, names):
    return [(str(names[i]), str(names[j])) for i, j in np.argwhere(matrix)]


@pytest.mark.parametrize("size", [3, 4, 5, 30])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("delimiter", [",", " ", ";"])
def test_a_matrix_with_names_on_any_margins(size, weighted, delimiter):
    matrix, names = adjacency(size, weighted), [f"n{i}" for i in range(size)]
    frame = pd.DataFrame(matrix, names, names)
    for margins in ({}, {"index_label": False}, {"index_label": "id"}, {"index": False}, {"header": False}):
        assert pairs(read(frame.to_csv(sep=delimiter, **margins))) == expected(matrix, names), margins
    bare = frame.to_csv(sep=delimiter, index=False, header=False)
    assert pairs(read(bare)) == expected(matrix, range(1, size + 1))
    assert pairs(read(pd.DataFrame(matrix).to_csv(sep=delimiter))) == expected(matrix, range(size))


@pytest.mark.parametrize(
    "text",
    [
        '"","East.Asia","b","c"\n"East Asia",0,1,0\n"b",1,0,1\n"c",0,1,0\n',
        ";c;B;East Asia\nEast Asia;0;1;0\nb;1,5;0;0\nc;0;0;0\n",
        "Flows\n,to,,\n,East Asia,b,c\nEast Asia,-,x,\nb,,-,x\nc,,,-\n",
    ],
)
def test_rewritten_or_reordered_names_and_marks_for_entries(text):
    assert pairs(read(text)) == [("East Asia", "b"), ("b", "c")]


@pytest.mark.parametrize(
    "text",
    [
        "0 1 1\n1 2 1\n0 2 1\n",
        "1 2 1 100 7\n2 3 1 101 7\n3 4 1 102 8\n1 4 1 105 9\n1 3 1 105 9\n",
        ",0,1,2\n0,1,2,5\n1,2,3,6\n2,3,4,7\n",
        "source,target,weight\n0,1,1\n1,0,1\n0,1,0\n",
    ],
)
def test_edges_that_happen_to_form_a_square_are_edges(text):
    assert read(text).format == "table"


def test_an_oblong_matrix_is_read_only_when_asked():
    text = ",p,q\na,0,1\nb,1,0\nc,1,1\nd,1,0\n"
    with pytest.raises(InputError, match="--format matrix"):
        read(text)
    graph = read(text, format="matrix")
    assert (graph.n_nodes, graph.n_edges) == (6, 5) and "bipartite" in said(graph)
    crossed = read(",b,c,d\na,1,0,0\nb,0,1,1\n", format="matrix")
    assert crossed.n_nodes == 4 and pairs(crossed) == [("a", "b"), ("b", "c"), ("b", "d")]


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("kind", [np.asarray, scipy.sparse.coo_array])
def test_what_scipy_writes_as_matrix_market(symmetric, kind):
    matrix, file = adjacency(9, weighted=True), io.BytesIO()
    scipy.io.mmwrite(file, kind(matrix + matrix.T * symmetric))
    assert undirected(read(file.getvalue())) == expected(matrix, range(1, 10))


def test_matrix_market_counts_lone_nodes_and_stored_zeros():
    graph = read("%%MatrixMarket matrix coordinate real general\n9 9 3\n1 2 1D+00\n2 3 0\n2 9 -1\n")
    assert pairs(graph) == [("1", "2"), ("2", "9")]
    assert "6 nodes have no edge" in said(graph) and "1 entry is 0" in said(graph)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "%%MatrixMarket matrix coordinate pattern general\n3 3 3\n1 2\n2 3\n",
            "declares 3 entries and has 2",
        ),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 1\n0 1\n", "line 3: .* from 1 to 3"),
        (",a,b,c\na,0,1,0\nb,1,0,l\nc,0,1,0\n", "line 3: 'l' is no number"),
        (",a,b,c,d\na,0,1,0,0\nb,1,0,1,0\nc,0,1,0,1\nd,0,0,1,0\nTotal,1,2,2,1\n", "totals"),
    ],
)
def test_broken_matrices_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
