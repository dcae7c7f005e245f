"""Every model on graphs of extreme shape. `make test` has Numba check every index."""

import itertools
import os
from unittest.mock import patch

import numpy as np
import pytest
from helpers import infer_with_few_dates
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

import retrograph as rg
from retrograph.core.precedence import Precedence
from retrograph.models import registry
from retrograph.models.duplication import inference as duplication

pytestmark = pytest.mark.filterwarnings("ignore:The run did not converge")

SHAPES = {
    "few nodes with many edges": lambda n, rng: rng.integers(2 + n % 4, size=(40 * n, 2)),
    "star": lambda n, rng: [(v, 0) for v in range(1, 3 * n + 1)],
    "path": lambda n, rng: [(v + 1, v) for v in range(3 * n)],
    "cycle": lambda n, rng: [((v + 1) % n, v) for v in range(n)],
    "clique": lambda n, rng: list(itertools.combinations(range(2 + n), 2)),
    "loops": lambda n, rng: np.repeat(rng.integers(3, size=(n, 1)), 2, axis=1),
    "pairs": lambda n, rng: np.arange(2 * n).reshape(-1, 2),
}
pieces = st.lists(
    st.tuples(st.sampled_from(list(SHAPES)), st.integers(1, 12), st.sampled_from([0, 100])),
    min_size=1,
    max_size=2,
)


@pytest.fixture(scope="module", autouse=True)
def little_training():
    """The duplication model learns anew for each graph. How well is not tested here."""
    with patch.object(duplication, "_GRAPHS", (3, 3)):
        yield
    duplication._trained.cache_clear()


@pytest.mark.skipif(
    os.environ.get("NUMBA_BOUNDSCHECK") != "1", reason="needs NUMBA_BOUNDSCHECK=1, as `make test` sets"
)
def test_an_index_out_of_bounds_is_caught():
    with pytest.raises(IndexError):
        Precedence(np.array([0]), np.array([2])).sum_before(np.zeros(2))


@pytest.mark.parametrize(
    ("model", "method"), [*((name, "auto") for name in registry.names()), ("attachment", "messages")]
)
@settings(max_examples=int(os.environ.get("EXTREME_EXAMPLES", 12)))
@example([("few nodes with many edges", 12, 0)], False, "none", 0)
@given(pieces, st.booleans(), st.sampled_from(["none", "edges", "nodes", "snapshot"]), st.integers(0, 99))
def test_any_shape_with_any_evidence_gives_whole_histories(model, method, shapes, directed, kind, seed):
    rng = np.random.default_rng(seed)
    ends = np.concatenate([np.array(SHAPES[name](size, rng)) + shift for name, size, shift in shapes])
    assume((ends[:, 0] != ends[:, 1]).any())
    some = rng.permutation(ends)[: rng.integers(1, 30)]
    assume(kind != "snapshot" or (some[:, 0] != some[:, 1]).any())
    options = {
        "none": {},
        "edges": {"known": {pair: int(rng.integers(9)) for pair in map(tuple, np.sort(some).tolist())}},
        "nodes": {"known": {node: int(rng.integers(9)) for node in some[:, 0].tolist()}},
        "snapshot": {"snapshot": some},
    }[kind]
    if directed or model == "citation":
        options["direction"] = "new-to-old"
    result = infer_with_few_dates(
        ends, model=model, method=method, repeats="keep", samples=8, seed=seed, jobs=1, **options
    )
    assert (np.sort(result.histories()) == np.arange(len(ends))).all()
    assert result.edges["time"].between(-1e-9, len(ends) - 1 + 1e-9).all()
    if kind == "snapshot":
        first = (np.sort(ends)[ranks < len(some)].tolist() for ranks in result.histories())
        assert all(sorted(pairs) == sorted(np.sort(some).tolist()) for pairs in first)
    elif kind != "none":
        table, drawn = getattr(result, kind), result.draws(4, kind)
        assert (drawn["date"].to_numpy().reshape(4, -1) == table["date"].to_numpy())[:, table["given"]].all()


def test_a_long_log_of_messages_among_ten_people_has_an_answer():
    ends = np.random.default_rng(0).integers(10, size=(100_000, 2))
    found = rg.fit(ends, repeats="keep", bootstrap=0, posterior=False, seed=1)
    assert found["b"] == pytest.approx(8 / 99_999) and np.isfinite(found["gamma"])
