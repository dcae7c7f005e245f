"""Many networks in one table."""

import numpy as np
import pandas as pd
import pytest

import retrograph as rg
from retrograph.cli.main import main
from retrograph.core.components import Component
from retrograph.core.groups import cut
from retrograph.core.run import Run
from retrograph.io.readers.graph import read_graph
from retrograph.models import batches, parts, registry
from retrograph.models.learned.inference import predict
from retrograph.models.learned.parameters import default

SIZES = [40, 25, 12, 3, 1]


def cascades(sizes=SIZES, seed=0, **growth):
    """Ids repeat between the cascades, and their rows are mixed."""
    tables = [rg.simulate(n, seed=seed + i, **growth).assign(cascade=f"c{i}") for i, n in enumerate(sizes)]
    return pd.concat(tables).sample(frac=1, random_state=0, ignore_index=True)


def infer(table, **options):
    return rg.infer(table.drop(columns="time"), **{"by": "cascade", "seed": 1, "jobs": 1} | options)


@pytest.fixture(params=["together", "in batches"])
def either_way(request, monkeypatch):
    if request.param == "in batches":
        for module in (batches, parts):
            monkeypatch.setattr(module, "BATCH_EDGES", 30)


@pytest.mark.parametrize("options", [{"gamma": 1}, {"method": "onion"}])
def test_each_network_gets_the_answer_that_it_would_get_alone(options, either_way):
    table = cascades()
    halves = pd.DataFrame({"source": [1, 2, 3, 7, 8], "target": [2, 3, 4, 8, 9], "cascade": "two parts"})
    table = pd.concat([table, halves], ignore_index=True)
    result = infer(table, **options)
    assert list(result.edges)[-1] == list(result.nodes)[-1] == result.summary["by"] == "cascade"
    assert result.summary["groups"] == 6
    assert result.edges["cascade"].tolist() == table["cascade"].tolist()
    for name, own in table.groupby("cascade"):
        alone = rg.infer(own[["source", "target"]], seed=1, **options)
        nodes = result.nodes[result.nodes["cascade"] == name].set_index("node").loc[alone.nodes["node"]]
        for found, expected in ((result.edges.loc[own.index], alone.edges), (nodes, alone.nodes)):
            columns = ["time", "sd", "low", "high", list(expected)[-1]]
            np.testing.assert_allclose(found[columns], expected[columns], atol=1e-9)


@pytest.mark.parametrize("model", registry.MODELS, ids=lambda model: model.name)
def test_every_model_ranks_within_the_groups(model, either_way):
    table = cascades([40, 25, 12], **({"model": model.name} if model.grows else {}))
    loops = pd.DataFrame({"source": [1, 2], "target": [1, 2], "cascade": "loops"})
    table = pd.concat([table, loops], ignore_index=True)
    direction = "new-to-old" if model.roles else "none"
    result = infer(table, model=model.name, direction=direction, repeats="keep", samples=40)
    for _, own in result.edges.groupby("cascade"):
        assert own["time"].mean() == pytest.approx((len(own) - 1) / 2, rel=1e-3)
        assert own["low"].min() >= 0 and own["high"].max() < len(own)
        assert (np.sort(result.histories()[:, own.index]) == np.arange(len(own))).all()
    np.testing.assert_allclose(result.nodes.groupby("component")["p_root"].sum(), 1)


def test_batches_share_one_model_and_cover(monkeypatch):
    for module in (batches, parts):
        monkeypatch.setattr(module, "BATCH_EDGES", 600)
    table = cascades([30] * 60, gamma=0.5)
    one, two = (infer(table, jobs=jobs) for jobs in (1, 2))
    pd.testing.assert_frame_equal(one.edges, two.edges, check_exact=True)
    assert one.summary["model"] == "attachment" and one.summary["converged"]
    low, high = one.summary["gamma_interval"]
    assert abs(one.summary["gamma"] - 0.5) < high - low < 0.3
    scores = rg.score(one, table)
    assert scores["groups"] == 60
    assert 0.89 < scores["coverage"] < 0.95  # whole ranks of 30 add 0.02; the error is 0.01
    assert one.summary["expected_accuracy"] == pytest.approx(scores["pair_accuracy"], abs=0.03)


def test_warnings_are_gathered_with_counts(monkeypatch):
    for module in (batches, parts):
        monkeypatch.setattr(module, "BATCH_EDGES", 100)
    warnings = infer(cascades([50] * 6, gamma=0.5), model="attachment", samples=16).summary["warnings"]
    assert len(warnings) == 1
    assert warnings[0].startswith("In 6 of the 6 networks, for example: MCMC did not converge")


def test_a_cluster_gives_the_same_answer(monkeypatch):
    distributed = pytest.importorskip("distributed")
    for module in (batches, parts):
        monkeypatch.setattr(module, "BATCH_EDGES", 30)
    with distributed.Client(processes=False, n_workers=1, dashboard_address=None) as client:
        there = infer(cascades(), model="spread", scheduler=client)
    pd.testing.assert_frame_equal(there.edges, infer(cascades(), model="spread").edges, check_exact=True)


def test_roots_gives_each_network_its_own_set():
    table = cascades().drop(columns="time")
    found = rg.roots(table, by="cascade", gamma=1, confidence=0.9, seed=1)
    assert list(found["first_nodes"]) == ["node", "time", "probability", "cumulative", "cascade"]
    for name, own in table.groupby("cascade"):
        alone = rg.roots(own[["source", "target"]], gamma=1, confidence=0.9, seed=1)
        for key in ("first_nodes", "first_edges"):
            mine = found[key][found[key]["cascade"] == name]
            np.testing.assert_allclose(mine["cumulative"], alone[key]["cumulative"])


def test_the_commands_and_a_saved_result_keep_the_groups(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cascades().rename(columns={"cascade": "tree"}).to_csv("all.csv", index=False)
    by = ["all.csv", "--by", "tree", "--gamma", "1"]
    assert main(["infer", *by, "-o", "edges.csv", "--save", "saved.zip", "--report", "page.html"]) == 0
    assert rg.load("saved.zip").edges["tree"].tolist() == pd.read_csv("all.csv")["tree"].tolist()
    assert rg.score("edges.csv", "all.csv")["groups"] == 4
    assert main(["roots", *by]) == 0
    assert "of 5 networks" in capsys.readouterr().out
    assert rg.roots(rg.load("saved.zip"), top=1)["first_nodes"]["tree"].nunique() == 5


def test_a_column_named_like_one_of_the_result_is_kept_beside_it():
    result = rg.infer(cascades().rename(columns={"cascade": "component"}), by="component", gamma=1)
    assert result.edges["by_component"].nunique() == 5
    assert any("by_component" in note for note in result.summary["notes"])


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (rg.infer, {"root": 0}),
        (rg.infer, {"snapshot": [(0, 1)]}),
        (rg.roots, {"subgraph": 2}),
        (rg.roots, {"method": "onion"}),
    ],
)
def test_what_concerns_one_network_is_refused(function, options):
    with pytest.raises(rg.InputError, match=r"one network|many networks"):
        function(cascades(), by="cascade", **options)


@pytest.mark.parametrize("direction", ["none", "unordered", "old-to-new"])
def test_the_learned_model_sees_each_network_as_if_it_were_alone(direction):
    """Among them are a tree, a lone loop, and one with too many cycles to trust its arcs."""
    rng = np.random.default_rng(0)
    ends = [np.sort(rng.integers(n, size=(m, 2))) for n, m in ((25, 40), (5, 9), (30, 12), (1, 1))]
    ends += [rng.integers(8, size=(60, 2)), np.c_[np.arange(9) // 2, np.arange(1, 10)]]
    tables = [pd.DataFrame(own, columns=["source", "target"]).assign(cascade=i) for i, own in enumerate(ends)]
    table = pd.concat(tables).sample(frac=1, random_state=0, ignore_index=True)
    table["uses"] = rng.integers(1 + table["cascade"] % 3 * 4)
    graph = read_graph(table, by="cascade", weight="uses", direction=direction, repeats="keep")

    def field(graph):
        with Run(0, 1) as run:
            return predict(Component.of(graph), default(), run, groups=graph.groups).latent

    together, alone = field(graph), [(one, field(one.graph)) for one in cut(graph, np.arange(len(ends)))]
    for one, own in alone:
        np.testing.assert_allclose(together.law.mean[one.rows(own.on_edges)], own.law.mean, atol=1e-4)
    assert len(together.order.later) == sum(len(own.order.later) for _, own in alone)


def test_like_components_of_unlike_networks_keep_their_own_ranks():
    rows = [(0, 1, "small"), (2, 3, "small"), (0, 1, "large"), *((2, v, "large") for v in range(3, 20))]
    table = pd.DataFrame(rows, columns=["source", "target", "cascade"]).assign(time=0)
    assert infer(table, model="learned", samples=20).edges["time"][:2].tolist() == [0.5, 0.5]


@pytest.mark.parametrize("dated", [False, True])
def test_networks_that_are_left_when_time_is_up_are_ranked_at_once(dated):
    table = cascades([30] * 4, model="citation")
    table["day"] = table["time"].where(table["time"] < 25) + 1000 * table["cascade"].str[1].astype(int)
    options = {"known": "day", "attributes": "none"} if dated else {}
    result = infer(table, model="citation", direction="new-to-old", max_time=0, samples=20, **options)
    warnings = " ".join(result.summary["warnings"])
    assert "In 3 of the 4 networks: The run stopped before their turn" in warnings
    assert ("1 of 4 networks had learned from their dates" in warnings) == dated
    assert result.summary["method"] == "citation" and not result.summary["converged"]
    np.testing.assert_allclose(result.edges.groupby("cascade")["time"].mean(), 14.5)


def test_a_group_of_two_mode_data_comes_at_once_in_each_network(either_way):
    rows = [(f"p{p}", f"a{a}", field) for field in "xy" for p in range(6) for a in range(p, 2 * p + 1)]
    table = pd.DataFrame(rows, columns=["paper", "author", "cascade"]).assign(time=0)
    ranks = infer(table, two_mode=True, samples=20).histories(5)
    for own in table.groupby(["cascade", "paper"]).indices.values():
        assert (np.ptp(ranks[:, own], axis=1) == len(own) - 1).all()
