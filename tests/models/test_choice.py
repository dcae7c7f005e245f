from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import retrograph as rg
from benchmarks.real_data import Dated
from benchmarks.simulated_trees import birth_death, outbreak
from retrograph.core.components import split
from retrograph.core.graph import Graph
from retrograph.core.run import Run
from retrograph.evidence.dates import Dates
from retrograph.models.attachment.fitting.excess import excess_depth
from retrograph.models.attachment.growth import grow
from retrograph.models.choice import choose_model
from retrograph.models.problem import Problem
from retrograph.models.registry import find
from retrograph.models.spread.assessment import _relative_depth
from retrograph.models.traits import closure

CLIQUES = list(nx.connected_caveman_graph(30, 5).edges)


def choose(ends, dates=None, asked="auto"):
    graph = Graph(np.array(ends, np.int32), np.arange(np.max(ends) + 1).astype(object))
    if dates is not None:
        dates = Dates.between(True, np.nan_to_num(dates, nan=-np.inf), np.nan_to_num(dates, nan=np.inf))
    with Run(1, 1) as run:
        model, assessment, reason, warnings = choose_model(Problem(graph, dates=dates), run, find(asked))
    return SimpleNamespace(
        model=model.name, fits=assessment.verdict != "rejected", reason=reason, warnings=warnings
    )


@pytest.mark.parametrize("b", [0.3, 0.75, 1])
@pytest.mark.parametrize("gamma", [-10, -1, 0, 1, 2])
def test_graphs_of_the_attachment_model_keep_it(gamma, b):
    rng = np.random.default_rng(0)
    assert choose(grow(40, gamma, b, rng)).model == "attachment"
    dates = np.where(rng.random(400) < 0.2, np.arange(400.0), np.nan)
    choice = choose(grow(400, gamma, b, rng), dates)
    assert (choice.model, choice.fits, choice.warnings) == ("attachment", True, ())


def test_the_excess_of_depth_is_near_zero_on_the_models_own_graphs():
    rng = np.random.default_rng(0)
    graphs = [grow(200, 0.3, 1, rng) for _ in range(20)]
    found = [excess_depth(split(ends, ends.max() + 1)[0], 0.3, rng).deviations for ends in graphs]
    assert abs(np.mean(found)) < 0.9  # 4 standard errors
    assert 0.4 < np.std(found) < 1.6


def test_triangles_are_counted_as_networkx_does():
    graph = nx.gnm_random_graph(60, 150, seed=1)
    ends = np.array([*graph.edges, (0, 0), *list(graph.edges)[:20]], np.int32)
    expected = np.mean([any(True for _ in nx.common_neighbors(graph, u, v)) for u, v in graph.edges])
    assert closure(ends)[0] == pytest.approx(expected)


def test_a_bare_phylogeny_gets_the_spread_model():
    tree = Dated.of_tree(birth_death(200, np.random.default_rng(0))).shuffled(np.random.default_rng(0))
    choice = choose(tree.ends)
    assert (choice.model, choice.fits) == ("spread", True)
    assert "phylogeny" in choice.reason
    assert "--model spread" in choose(tree.ends, asked="attachment").warnings[0]


def test_a_finished_outbreak_gets_the_spread_model():
    assert choose(Dated.of_tree(outbreak(1500, np.random.default_rng(0))).ends).model == "spread"


def test_dates_can_overrule_the_shape():
    ends = grow(400, 0, 1, np.random.default_rng(0))
    generation = nx.shortest_path_length(nx.Graph(ends.tolist()), 0)
    choice = choose(ends, np.array([float(generation[v]) for v in ends.max(axis=1)]))
    assert choose(ends).model == "attachment"
    assert choice.model == "spread"
    assert "dated edges" in choice.reason


def test_where_no_model_fits_none_is_said_to():
    summary = rg.infer(CLIQUES, seed=1).summary
    assert (summary["model"], summary["assessment"]) == ("learned", "untested")
    verdicts = {name: found["assessment"] for name, found in summary["models_tested"].items()}
    assert verdicts == dict.fromkeys(verdicts, "rejected") | {"spread": "untested", "learned": "untested"}


@pytest.mark.parametrize(
    "graph",
    [
        nx.gnm_random_graph(300, 900, seed=1),
        nx.gnm_random_graph(300, 400, seed=1),
        nx.grid_2d_graph(15, 15),
        nx.watts_strogatz_graph(200, 4, 0.1, seed=1),
        nx.random_geometric_graph(200, 0.1, seed=1),
    ],
    ids=["random", "sparse random", "lattice", "small world", "geometric"],
)
def test_a_graph_that_did_not_grow_gets_a_warning_and_no_promise(graph):
    result = rg.infer(graph, seed=1)
    assert result.summary["assessment"] != "fits"
    assert result.summary["expected_accuracy"] < 0.56
    assert any("says almost nothing" in text and "--known" in text for text in result.summary["warnings"])
    total = len(result.edges)
    assert (result.edges["high"] - result.edges["low"] + 1).mean() / total > 0.87  # so covers a random order


@pytest.mark.parametrize(
    "ends",
    [
        np.array(nx.karate_club_graph().edges),
        grow(80, 0, 0.6, np.random.default_rng(3)),
        grow(300, 1, 1, np.random.default_rng(3)),
    ],
    ids=["karate", "loopy", "tree"],
)
def test_the_choice_depends_on_no_seed_label_or_row(ends):
    verdicts = []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        shuffled = rng.permuted(rng.permutation(ends.max() + 1)[rng.permutation(ends)], axis=1)
        summary = rg.infer(shuffled, seed=seed, samples=8, repeats="keep").summary
        verdicts.append((summary["model"], summary["assessment"], summary["models_tested"]))
    assert verdicts == verdicts[:1] * 4


def test_a_network_too_small_to_test_is_untested():
    assert rg.infer(grow(12, 1, 0.8, np.random.default_rng(0)), seed=1).summary["assessment"] == "untested"


def test_triangles_expose_a_graph_whose_degrees_fit():
    """Closures go to a neighbour's neighbour, and the same graph with random closures is the control."""
    rng = np.random.default_rng(0)
    ends = grow(300, 0, 0.6, rng)
    graph = nx.Graph()
    for u, v in ends.tolist():
        if u in graph and v in graph:
            v = rng.choice(list(graph[rng.choice(list(graph[u]))]))
        graph.add_edge(u, int(v))
    assert "triangle" in choose(list(graph.edges), asked="attachment").warnings[0]
    assert choose(ends).fits


def test_self_loops_expose_a_graph_whose_degrees_fit():
    """Pairs of closures ab and ac become aa and bc, which leaves every degree as it was."""
    ends = grow(5000, 0.3, 0.4, np.random.default_rng(0))
    assert choose(ends).fits
    newest = np.maximum.accumulate(ends.max(axis=1))
    closures = np.flatnonzero(np.diff(newest, prepend=-1) == 0)[-2000:]
    for node in np.unique(ends[closures, 0])[:400]:
        at = closures[ends[closures, 0] == node][:2]
        if len(at) == 2:
            ends[at] = [node, node], ends[at, 1]
    assert "self-loops" in choose(ends, asked="attachment").warnings[0]


def test_the_name_of_a_file_has_no_say(tmp_path):
    path = tmp_path / "ebola_outbreak_phylogeny_tree.txt"
    np.savetxt(path, grow(100, 1, 1, np.random.default_rng(0)), fmt="%d")
    assert rg.infer(path, samples=8, seed=1).summary["model"] == "attachment"


@pytest.mark.parametrize(("model", "options"), [("spread", {}), ("attachment", {"gamma": 0})])
def test_many_small_trees_get_their_own_model(model, options):
    trees = (rg.simulate(80, model=model, seed=seed, **options) for seed in range(60))
    ends = np.concatenate([tree[["source", "target"]].to_numpy() + 81 * i for i, tree in enumerate(trees)])
    assert choose(ends).model == model
    trees = split(ends, ends.max() + 1, None)
    assert (_relative_depth(trees) > -3) == (model == "spread")
