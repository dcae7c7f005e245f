"""Two-mode data, whose groups arrive whole, and columns that help to date."""

import numpy as np
import pandas as pd
import pytest

import retrograph as rg
from retrograph.scoring import pair_accuracy

QUICK = {"seed": 1, "jobs": 1, "samples": 100}


def meetings(count=150, drift=0.5, seed=0):
    """Each takes two to four of the people who are about at its time. Both kinds are numbered from 0."""
    rng = np.random.default_rng(seed)
    time = pd.Series(rng.permutation(count) + 1000.0, name="time").rename_axis("node")
    rows = [
        (group, int(drift * (at - 1000)) + member)
        for group, at in time.items()
        for member in rng.choice(12, rng.integers(2, 5), replace=False)
    ]
    return pd.DataFrame(rows, columns=["group", "member"]).sample(frac=1, random_state=rng), time


def groups_of(result):
    return result.nodes.query("kind == 'group'").set_index("node").sort_index()


@pytest.mark.parametrize("dated", [0, 10, 40])
def test_a_group_arrives_with_all_its_edges_and_a_member_with_its_first_group(dated):
    table, time = meetings()
    result = rg.infer(table, two_mode=True, known=time[:dated].reset_index() if dated else None, **QUICK)
    draws = result.draws(5, of="edges")
    by_group = draws.groupby(["draw", "source"])
    assert (by_group["time"].max() - by_group["time"].min() + 1 == by_group.size()).all()
    if dated:
        assert (by_group["date"].nunique() == 1).all()
        members = result.draws(5).query("kind == 'member'").set_index(["draw", "node"])["date"].sort_index()
        assert members.tolist() == draws.groupby(["draw", "target"])["date"].min().tolist()
        found = groups_of(result)[dated:]
        assert pair_accuracy(found["date"].to_numpy(), time[dated:].to_numpy()) > 0.65


def test_the_dates_of_groups_are_covered():
    covered = []
    for seed in range(10):
        table, time = meetings(80, seed=seed)
        found = groups_of(rg.infer(table, two_mode=True, known=time[:10].reset_index(), **QUICK))[10:]
        covered.append(time[10:].between(found["date_low"], found["date_high"]).mean())
    assert np.mean(covered) > 0.9 - 3 * np.std(covered) / np.sqrt(10)


def test_without_dates_larger_groups_come_later_and_little_is_promised():
    table, _ = meetings()
    result = rg.infer(table, two_mode=True, **QUICK | {"samples": 1000})
    assert groups_of(result)["time"].groupby(table.groupby("group").size()).mean().is_monotonic_increasing
    assert 0.5 < result.summary["expected_accuracy"] < 0.56


def test_whole_groups_are_held_out():
    """Members say nothing of time here. An edge would be dated without fail by another of its group."""
    table, time = meetings(drift=0)
    known = table[table["group"] < 80].assign(time=lambda own: own["group"].map(time))
    found = rg.infer(table, two_mode=True, known=known, **QUICK).summary["known"]
    assert found["count"] == 80 and found["cross_validation"]["pair_accuracy"] < 0.62


def test_a_model_that_would_split_groups_is_refused():
    with pytest.raises(rg.InputError, match="do not arrive together"):
        rg.infer(meetings(20)[0], two_mode=True, model="barabasi-albert")


def with_columns(size=300):
    """A random graph, whose edges' times only some of the columns tell."""
    rng = np.random.default_rng(0)
    pairs = np.array(np.triu_indices(100, 1)).T[rng.choice(4950, size, replace=False)]
    time = rng.uniform(0, 100, size)
    columns = {
        "line": np.array(list("qwertyui"))[(time // 12.5).astype(int)],
        "depth": time + rng.normal(0, 30, size),
        "colour": rng.choice(["red", "green", "blue"], size),
        "ticket": [f"T{rank}" for rank in np.argsort(np.argsort(time))],
    }
    table = pd.DataFrame(pairs, columns=["source", "target"]).assign(**columns)
    return table, table[["source", "target"]].assign(time=time)


def infer(table, truth, dated=60, **options):
    result = rg.infer(table, known=truth[:dated], model="learned", **QUICK | options)
    return result, pair_accuracy(result.edges["time"].to_numpy()[dated:], truth["time"].to_numpy()[dated:])


def test_columns_help_where_held_out_dates_say_so():
    table, truth = with_columns()
    result, accuracy = infer(table, truth)
    assert set(result.summary["attributes"]) == {"line", "depth"}
    assert result.summary["attributes"]["line"] > 0.25 and accuracy > 0.85
    assert any("'line' (+0." in note for note in result.summary["notes"])
    result, accuracy = infer(table, truth, attributes="none")
    assert result.summary["attributes"] == {} and accuracy < 0.58


def test_serial_numbers_count_only_when_named():
    table, truth = with_columns()
    table = table[["source", "target", "ticket", "colour"]]
    result, accuracy = infer(table, truth)
    assert accuracy < 0.58 and any("--attributes ticket" in hint for hint in result.summary["evidence_left"])
    result, accuracy = infer(table, truth, attributes="ticket,colour")
    assert accuracy > 0.9 and list(result.summary["attributes"]) == ["ticket"]
    assert any("No use was made of 'colour'" in note for note in result.summary["notes"])
    assert infer(table, truth, 10, attributes=["ticket"])[1] > 0.7


def test_the_names_of_nodes_count_only_when_named():
    table, _ = with_columns()
    table = table[["source", "target"]].map("case{}".format)
    known = {f"case{i}": 2000 + i / 10 for i in range(1, 100, 4) if f"case{i}" in table.to_numpy()}
    for attributes, least, most in (("auto", 0.35, 0.65), ("name", 0.9, 1)):
        result = rg.infer(table, known=known, attributes=attributes, model="learned", **QUICK)
        others = result.nodes[~result.nodes["given"]]
        assert (
            least < pair_accuracy(others["date"].to_numpy(), others["node"].str[4:].to_numpy(float)) <= most
        )
        assert any("the nodes' names" in hint for hint in result.summary["evidence_left"]) == (most < 1)


def test_cells_that_hold_lists_count_by_their_text():
    table, truth = with_columns()
    table = table[["source", "target"]].assign(lines=[[line] for line in table["line"]])
    assert list(infer(table, truth)[0].summary["attributes"]) == ["lines"]


def test_a_column_that_only_the_dated_have_is_left():
    table, truth = with_columns()
    table = table[["source", "target"]].assign(line=table["line"].where(table.index < 60))
    summary = infer(table, truth)[0].summary
    assert summary["attributes"] == {} and summary["known"]["cross_validation"]["pair_accuracy"] < 0.65


@pytest.mark.parametrize(
    ("options", "message"),
    [({"attributes": "height"}, "no attribute 'height'.*'line'"), ({"attributes": 3}, "give auto, none")],
)
def test_unknown_attributes_are_refused(options, message):
    with pytest.raises(rg.InputError, match=message):
        infer(*with_columns(), **options)
