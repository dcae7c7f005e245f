"""Every model under every kind of evidence: no draw breaks it, the tables are the draws', and they cover."""

from functools import cache

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import infer_with_few_dates
from models.evidence_checks import assert_kept, assert_tables_match, breaks

import retrograph as rg
from benchmarks.evidence import evidence, node_times
from retrograph.models import registry

pytestmark = pytest.mark.filterwarnings("ignore:The run did not converge")

KINDS = ["nothing", "snapshot", "edge dates", "node dates"]
each_model = pytest.mark.parametrize("model", registry.names()[1:])
each_grower = pytest.mark.parametrize("model", [model.name for model in registry.MODELS if model.grows])


@cache
def own_graph(model, seed=0):
    return rg.simulate(120, seed=seed, **({"model": model} if registry.find(model).grows else {"b": 0.7}))


def given(truth, kind, seed=0):
    rng = np.random.default_rng(seed)
    if "date" in truth and kind in ("edge dates", "node dates"):  # such a model learns from dated pairs
        return evidence(truth.assign(time=truth["date"]), kind, rng, 60)
    if kind == "ranges":
        known = evidence(truth, "edge dates", rng, 25)["known"][["source", "target", "time"]]
        width = rng.integers(0, 12, (2, len(known))) * (rng.random(len(known)) < 0.7)
        return {
            "known": {
                (u, v): (t - a, t + b)
                for (u, v, t), a, b in zip(known.to_numpy().tolist(), *width.tolist(), strict=True)
            }
        }
    if kind == "years and a snapshot":
        known = evidence(truth, "node dates", rng, 25)["known"]
        return evidence(truth, "snapshot", rng) | {"known": known.assign(time=2000 + known["time"] // 20)}
    return evidence(truth, kind, rng, 12)


def infer(model, truth, **options):
    return infer_with_few_dates(
        truth[["source", "target"]], model=model, repeats="keep", seed=1, jobs=1, **options
    )


@cache
def answer(model, kind, seed=0):
    """Further graphs are there for their ranks, so no sampler runs on to settle their origins."""
    truth = own_graph(model, seed)
    by_chains = model in ("attachment", "barabasi-albert", "noisy-tree")
    samples = None if seed == 0 else 1200 if by_chains else 300
    return infer(model, truth, samples=samples, **given(truth, kind, seed))


@pytest.mark.parametrize("kind", [*KINDS, "ranges", "years and a snapshot"])
@each_model
def test_the_draws_keep_to_the_evidence_and_make_the_tables(model, kind, tmp_path):
    result, options = answer(model, kind), given(own_graph(model), kind)
    assert_kept(result, **options)
    assert_tables_match(result)
    result.save(tmp_path / "result.zip")
    pd.testing.assert_frame_equal(
        rg.load(tmp_path / "result.zip").draws(50, "edges"), result.draws(50, "edges")
    )
    if options:  # the control: histories that were not told
        assert breaks(answer(model, "nothing"), **options)


@pytest.mark.parametrize("kind", KINDS[1:])
@each_grower
def test_intervals_cover_and_the_promise_holds_on_the_models_own_graphs(model, kind):
    rows = []
    for seed in range(8):
        truth, result = own_graph(model, seed), answer(model, kind, seed)
        scores, edges = rg.score(result, truth), result.edges
        if kind == "node dates" and not registry.find(model).edges_wait(
            bool(truth.attrs)
        ):  # a node's edges tie
            time = node_times(truth).set_index("node")["time"]
            tied = truth.assign(time=np.fmax(truth["source"].map(time), truth["target"].map(time)))
            scores["pair_accuracy"] = rg.score(result, tied)["pair_accuracy"]
        halved = truth["time"].between(*((edges[end] + edges["time"]) / 2 for end in ("low", "high"))).mean()
        rows.append(
            (scores["coverage"], halved, result.summary["expected_accuracy"] - scores["pair_accuracy"])
        )
    (covered, halved, excess), (margin, _, error) = np.mean(rows, axis=0), 4 * pd.DataFrame(rows).sem()
    assert halved < 0.9 - margin < covered < 0.93 + margin  # whole ranks add up to 0.03
    assert abs(excess) < max(error, 0.02)


@each_model
def test_each_of_many_networks_keeps_to_its_own_dates(model):
    table = pd.concat([own_graph(model, seed).assign(part=seed) for seed in range(2)], ignore_index=True)
    table["time"] = (table["time"] + 1000 * table["part"]).where(table["time"] % 12 == 0)
    result = infer_with_few_dates(table, by="part", known="time", model=model, repeats="keep", seed=1, jobs=1)
    drawn = result.draws(40, "edges").assign(known=np.tile(table["time"], 40))
    for _, own in drawn.sort_values("time").groupby(["draw", "part"]):
        assert own["time"].tolist() == list(range(120)) and own["date"].is_monotonic_increasing
        assert own.dropna().eval("date == known").all()


@each_model
def test_a_root_opens_every_dated_history(model):
    truth = own_graph(model)
    if "root" not in registry.find(model).uses:
        pytest.skip("the model takes no root")
    root = truth.loc[truth["time"].idxmin(), "target"]
    result = infer(model, truth, root=root, **given(truth, "edge dates"))
    assert (
        (truth[["source", "target"]].to_numpy()[result.histories().argmin(axis=1)] == root).any(axis=1).all()
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("model", ["barabasi-albert", "citation", "learned"])
def test_no_paper_cites_before_the_papers_that_it_cites_have(model, kind):
    truth = own_graph("citation")
    drawn = infer(model, truth, direction="new-to-old", **given(truth, kind)).draws(30, "edges")
    first = drawn.groupby(["draw", "source"])["time"].min()
    cited = first.reindex(pd.MultiIndex.from_frame(drawn[["draw", "target"]])).to_numpy()
    assert np.isfinite(cited).mean() > 0.5 and not (drawn["time"] < cited).any()


def test_a_trained_model_keeps_to_the_evidence(tmp_path):
    rg.train([rg.simulate(100, gamma=0.5, seed=seed) for seed in range(3)], tmp_path / "own.json", seed=1)
    truth = rg.simulate(120, gamma=0.5, seed=9)
    options = given(truth, "years and a snapshot")
    result = infer(tmp_path / "own.json", truth, **options)
    assert_kept(result, **options)
    assert_tables_match(result)


def test_the_learned_models_histories_keep_cliques_together():
    rng = np.random.default_rng(0)
    graph = nx.compose_all(nx.complete_graph(rng.choice(400, 4, replace=False).tolist()) for _ in range(150))
    ends = np.array(graph.edges)

    def clustering(ranks):
        return nx.average_clustering(nx.Graph(ends[ranks < len(ends) // 2].tolist()))

    drawn = np.mean([clustering(ranks) for ranks in rg.infer(ends, model="learned", seed=1).histories(5)])
    assert drawn > 0.85 * nx.average_clustering(graph) > 1.5 * clustering(rng.permutation(len(ends)))


def test_a_large_result_draws_more_histories_than_it_stores(tmp_path):
    truth = rg.simulate(100_000, model="citation", seed=1)
    known = truth.sample(10, random_state=0).sort_values("time")
    infer("citation", truth, known=known, samples=20, save=tmp_path / "result.zip")
    result = rg.load(tmp_path / "result.zip")
    drawn = result.histories(45)
    assert len(result._histories.kept.ranks) <= 20 and len(np.unique(drawn[:, :50], axis=0)) == 45
    assert (np.diff(drawn[:, known.index]) > 0).all()
    assert result.probability_before(*known.index[:2]) == 1


def test_dates_that_are_all_alike_promise_nothing():
    truth = own_graph("citation")
    alike = infer("citation", truth, known=dict.fromkeys(truth["source"][:3], 2000)).summary
    assert alike["expected_accuracy"] == pytest.approx(
        answer("citation", "nothing").summary["expected_accuracy"], abs=0.03
    )
