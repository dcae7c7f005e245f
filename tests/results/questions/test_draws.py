import numpy as np
import pytest

from retrograph import InputError

EDGES = [(0, 1), (1, 2), (2, 1), (2, 3)]
HISTORIES = np.array([[0, 1, 2, 3], [1, 0, 3, 2], [2, 3, 0, 1], [3, 0, 1, 2]], np.int32)


@pytest.fixture
def kept(made):
    return lambda copies, **summary: made(EDGES, histories=np.repeat(HISTORIES, copies, axis=0), **summary)


def test_edges_are_named_by_row_or_by_their_ends(kept):
    result = kept(25)
    assert result.probability_before(0, 3) == result.probability_before(("n1", "n0"), ["n2", "n3"]) == 0.5
    assert result.probability_before(1, 0) == 0.5
    assert result.probability_before(2, 3) == 0.75


def test_parallel_edges_are_averaged(kept):
    assert kept(25).probability_before(("n0", "n1"), ("n1", "n2")) == 4 / 8
    assert kept(25).probability_before(("n1", "n2"), 3) == 6 / 8
    assert kept(25).probability_before(("n1", "n2"), ("n2", "n1")) == 0.5


@pytest.mark.parametrize(
    ("edge", "cause"),
    [(4, "no row 4"), (-1, "no row"), ("n0", "not an edge"), (("n0", "n3"), "No edge"), (0, "same edge")],
)
def test_a_wrong_edge_is_refused(kept, edge, cause):
    with pytest.raises(InputError, match=cause):
        kept(25).probability_before(edge, 0)


def test_few_histories_give_a_warning_and_very_few_no_answer(kept):
    with pytest.warns(UserWarning, match="standard error may be 0.08"):
        kept(10).probability_before(0, 3)
    with pytest.raises(InputError, match=r"too few.*more samples"):
        kept(1).probability_before(0, 3)


def test_an_unconverged_run_warns(kept):
    with pytest.warns(UserWarning, match="did not converge") as caught:
        kept(25, converged=False).probability_before(0, 3)
    assert caught[0].filename == __file__


def test_histories_are_evenly_spaced_copies(kept):
    result = kept(25)
    result.histories()[:] = 0
    assert np.array_equal(result.histories(4), HISTORIES)
    with pytest.raises(InputError, match="kept 100 histories, not 101"):
        result.histories(101)


@pytest.mark.parametrize(("kind", "remedy"), [("all tied", "default method"), ("dates", "date_low")])
def test_a_result_without_histories_names_the_remedy(kinds, kind, remedy):
    with pytest.raises(InputError, match=remedy):
        kinds[kind]().histories()
