import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import retrograph as rg
from retrograph.cli.main import main

QUICK = {"seed": 1, "jobs": 1}


def villages():
    """Six, in each of which all know each other. A node's is its number divided by 10."""
    return [(10 * v + a, 10 * v + b) for v in range(6) for a, b in itertools.combinations(range(10), 2)]


@pytest.mark.parametrize(("of", "column"), [("nodes", "node"), ("edges", "source")])
def test_each_part_of_the_network_gets_a_date(of, column):
    """At random, six would lie in six villages once in 65 times."""
    table = rg.suggest(villages(), 6, of, **QUICK)
    assert sorted(table[column] // 10) == list(range(6)) and table["time"].isna().all()


def test_what_is_dated_already_is_not_asked_again():
    table = rg.suggest(villages(), 3, known={5: 1990, 25: 2000, 45: 1995}, **QUICK)
    assert list(table.columns) == ["node", "time"] and sorted(table["node"] // 10) == [1, 3, 5]


def test_the_table_is_filled_in_and_given_to_infer(tmp_path):
    truth = rg.simulate(400, model="barabasi-albert", seed=2)
    network, dates = tmp_path / "network.csv", tmp_path / "dates.csv"
    truth[["source", "target"]].to_csv(network, index=False)
    assert (
        main(["suggest", str(network), "-n", "40", "-o", str(dates), "--seed", "1", "--model", "learned"])
        == 0
    )
    assert dates.read_text().splitlines()[0] == "source,target,time"
    table = pd.read_csv(dates)[["source", "target"]].merge(truth)
    table.assign(time=table["time"].where(table.index != 3)).to_csv(dates, index=False)
    result = rg.infer(network, known=dates, model="learned", **QUICK)
    assert result.summary["known"]["count"] == 39 and result.summary["known"]["fair_sample"]
    assert truth["time"].between(result.edges["date_low"], result.edges["date_high"]).mean() > 0.8
    oldest = truth.nsmallest(40, "time")
    assert not rg.infer(network, known=oldest, model="learned", **QUICK).summary["known"]["fair_sample"]


def test_the_kind_follows_the_data(tmp_path):
    cites = rg.simulate(200, model="citation", seed=1)[["source", "target"]]
    assert list(rg.suggest(cites, 2, direction="new-to-old", **QUICK)) == ["node", "time"]
    assert len(rg.suggest(cites, 5, "edges", direction="new-to-old", **QUICK).merge(cites)) == 5
    (tmp_path / "tree.nwk").write_text("((a,b)x,(c,(d,e)z)y)r;")
    tips = rg.suggest(tmp_path / "tree.nwk", 10, **QUICK)
    assert sorted(tips["node"]) == list("abcde") and "Only 5" in tips.attrs["notes"][-1]
    groups = rg.suggest([(g, m) for g in "ABCDEF" for m in (ord(g), ord(g) + 1)], 3, two_mode=True, **QUICK)
    assert set(groups["node"]) < set("ABCDEF")


def test_many_networks_are_told_apart():
    ends = np.array(nx.path_graph(8).edges)
    table = pd.concat(pd.DataFrame(ends, columns=["source", "target"]).assign(city=city) for city in "AB")
    found = rg.suggest(table, 4, "nodes", by="city", **QUICK)
    assert list(found) == ["city", "node", "time"] and set(found["city"]) == {"A", "B"}
    assert rg.infer(table, by="city", known=found.assign(time=range(4)), **QUICK).nodes["given"].sum() == 4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n": 0}, "n is 0"),
        ({"of": "groups"}, "of is 'groups'"),
        ({"of": "edges", "known": {"a": 1}}, "cannot mix"),
        ({"of": "edges", "two_mode": True}, "groups that have dates"),
        ({"known": {"a": 1, "b": 2, "c": 3}}, "left to date"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(rg.InputError, match=message):
        rg.suggest([("a", "b"), ("b", "c")], **options)


def test_a_row_dates_the_arc_that_it_writes_where_there_is_one_back():
    arcs, known = [("a", "b"), ("b", "a"), ("b", "c"), ("c", "d")], {("b", "a"): 5, ("c", "b"): 7}
    edges = rg.infer(arcs, direction="unordered", repeats="keep", known=known, **QUICK).edges
    assert edges["given"].tolist() == [False, True, True, False]
