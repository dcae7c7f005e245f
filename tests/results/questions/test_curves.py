import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import retrograph as rg
from benchmarks import outbreaks
from benchmarks.curves import scored
from retrograph import InputError
from retrograph.results.questions.steps import Steps

pytestmark = pytest.mark.filterwarnings("ignore:.*(cannot support|chance|observation|different values)")

OF_A_GRAPH = {
    "nodes": len,
    "edges": nx.number_of_edges,
    "components": nx.number_connected_components,
    "largest-component": lambda g: max(map(len, nx.connected_components(g)), default=0),
    "mean-degree": lambda g: 2 * g.size() / len(g),
    "clustering": nx.average_clustering,
}


def times(result, of):
    """A row for each draw."""
    table = result.draws(100, of)
    return table.get("date", table["time"]).to_numpy().reshape(100, -1)


def test_counts_are_those_of_the_table_of_draws(any_run):
    for of in ("nodes", "edges"):
        new, total, drawn = any_run.curve(f"new-{of}"), any_run.curve(of), times(any_run, of)
        assert list(new) == ["date" if "date" in any_run.nodes else "time", "mean", "low", "high"]
        start = new.iloc[:, 0].to_numpy()
        assert (drawn.min(axis=1) < start[0]).sum() < 5
        counts = np.array(
            [np.bincount(np.searchsorted(start, row, "right"), None, len(new) + 1) for row in drawn]
        )
        for found, own in ((new, counts[:, 1:]), (total, counts.cumsum(axis=1)[:, 1:])):
            mean, own = own.mean(axis=0), np.sort(own, axis=0)
            expected = np.c_[mean, np.minimum(own[4], mean), np.maximum(own[-5], mean)]
            np.testing.assert_allclose(found[["mean", "low", "high"]], expected)
        assert total["low"].iloc[-1] <= total["mean"].iloc[-1] == len(getattr(any_run, of))


@pytest.mark.parametrize("name", OF_A_GRAPH)
@pytest.mark.parametrize(
    ("kind", "every", "column"),
    [("loopy", 30, None), ("loopy, dated", 6, "tie"), ("line list", "month", "district")],
)
def test_built_in_statistics_agree_with_networkx(run, kind, every, column, name):
    def own(graph):
        return OF_A_GRAPH[name](graph)

    result = run(kind)
    if column == "district" and name == "edges":  # which a line list's rows have too
        column = "component"
    built_in = result.curve(name, every, column)
    assert built_in["mean"].max() > 0 or (name, kind) in {("clustering", "line list")} or column == "tie"
    pd.testing.assert_frame_equal(built_in, result.curve(own, every, column), atol=1e-7)


def test_a_function_sees_the_drawn_network_with_its_columns(run):
    result = run("line list")
    found = result.curve(lambda g: sum(d == "north" for _, d in g.nodes(data="district")), "week")
    parts = result.curve("nodes", "week", "district")
    assert parts["district"].fillna("none").unique().tolist() == ["=south", "north", "none"]
    np.testing.assert_allclose(found["mean"], parts.query("district == 'north'")["mean"])
    np.testing.assert_allclose(parts.groupby("date")["mean"].sum(), result.curve("nodes", "week")["mean"])
    assert (found["date"].dt.day_of_week == 0).all()


def test_a_column_of_the_dates_own_table_splits_also_after_saving(cases, tmp_path):
    links, sheet = cases[["infector", "case"]].dropna(), cases.drop(columns="infector")
    result = rg.infer(
        links, known=sheet, seed=1, samples=100, save=tmp_path / "run.zip", output=tmp_path / "a.graphml"
    )
    found = rg.load(tmp_path / "run.zip").curve("new-nodes", "month", "district")
    pd.testing.assert_frame_equal(found, result.curve("new-nodes", "month", "district"))
    held = sheet[sheet["case"].isin(result.nodes["node"])]
    assert (
        found.groupby("district")["mean"].sum().round(6).to_dict()
        == held["district"].value_counts().to_dict()
    )
    assert "north" not in (tmp_path / "a.graphml").read_text()


def test_groups_are_pooled_or_split(run):
    for result in map(run, ("wards", "wards, undated")):
        found = result.curve("new-edges", split_by="ward").groupby("ward")["mean"].sum()
        assert found.round(6).to_dict() == result.edges["ward"].value_counts().to_dict()


@pytest.mark.parametrize(
    ("every", "moment", "start"),
    [
        ("week", "1969-12-28T23:59", "1969-12-22"),
        ("week", "2021-01-04", "2021-01-04"),
        ("month", "2020-02-29T23:59", "2020-02-01"),
        ("year", "1500-12-31", "1500-01-01"),
        ("0.25", "2020-02-29T07:00", "2020-02-29T06:00"),
    ],
)
def test_steps_follow_the_calendar(every, moment, start):
    days = (np.array([moment, start], "datetime64[m]") - np.datetime64(0, "m")) / np.timedelta64(1, "D")
    steps = Steps.asked(every, True, days)
    assert steps.start(steps.number(days).astype(int)).tolist() == [days[1]] * 2


def test_among_whole_years_a_drawn_date_counts_to_the_nearest():
    table = rg.simulate(90, model="barabasi-albert", seed=3)
    years = (1990 + table["time"] // 5).where(table.index % 4 == 1)
    result = rg.infer(table.assign(time=years), known="time", model="learned", samples=100, seed=1)
    drawn, curve = times(result, "edges"), result.curve("edges", 1).set_index("date")["mean"]
    assert curve[2000] == pytest.approx(result.at(2000)["p_present"].sum())
    assert curve[2000] == pytest.approx((drawn.round() <= 2000).sum() / 100)
    assert result.at(2000.25)["p_present"].sum() == pytest.approx((drawn <= 2000.25).sum() / 100)


def test_a_number_on_a_limit_opens_its_step():
    steps, tenths = Steps.asked(0.1, False, None), np.arange(-50, 25_000)
    assert (steps.number(tenths / 10) == tenths).all() and (steps.start(tenths) == tenths / 10).all()


def test_reproduction_counts_children_and_says_where_they_are_cut_off():
    arcs = [("a", "b"), ("a", "c"), ("a", "c"), ("a", "d"), ("b", "e"), ("e", "f")]
    known = {"a": 0, "b": 5, "c": 5, "d": 6, "e": 10, "f": 15}
    options = {"known": known, "direction": "old-to-new", "repeats": "keep", "model": "delays", "seed": 1}
    with pytest.warns(UserWarning, match=r"From 5 on, the end of observation.*--end"):
        found = rg.infer(arcs, **options).curve("reproduction", 5)
    assert found[["date", "mean", "cut_off"]].to_numpy().tolist() == [
        [0, 3, False],
        [5, pytest.approx(1 / 3), True],
        [10, 1, True],
        [15, 0, True],
    ]
    assert not rg.infer(arcs, end=60, **options).curve("reproduction", 5)["cut_off"].any()


def test_reproduction_is_right_until_it_is_cut_off():
    """Each case infects 1.8 on average. Delays that were seen are too short, and must not set the cut."""
    whole, cut = [], []
    for seed in range(6):
        table = outbreaks.outbreak(np.random.default_rng(seed), 700, running=True)
        result = rg.infer(table, known="onset", model="delays", samples=100, seed=1)
        found = result.curve("reproduction", 1).assign(cases=result.curve("new-nodes", 1)["mean"]).dropna()
        whole.append(found[~found["cut_off"]])
        cut.append(found[found["cut_off"]])
    whole, cut = pd.concat(whole), pd.concat(cut)
    error = np.sqrt((1.8 + 1.8**2 / 0.6) / whole["cases"].sum())
    assert abs(np.average(whole["mean"], weights=whole["cases"]) - 1.8) < 3 * error < 0.4
    assert np.average(cut["mean"], weights=cut["cases"]) < 1.8 - 3 * error


@pytest.mark.parametrize("kind", ["contacts", "bare tree", "possible parents"])
def test_each_case_is_one_parents_child(kind):
    edges, onset, _ = outbreaks.contacts(np.random.default_rng(0), "close", 60)
    if kind == "contacts":
        result = rg.infer(edges, known=onset.sample(frac=0.7, random_state=0), model="delays", seed=1)
        children = result.parents["probability"].sum()
    elif kind == "bare tree":
        result = rg.infer(nx.random_labeled_tree(40, seed=1), gamma=0, seed=1)
        children = 39
    else:
        result = rg.infer(
            [tuple(e) for e in ("ab", "ac", "bd", "cd")],
            direction="old-to-new",
            several_parents="one",
            seed=1,
        )
        children = 3
    found = result.curve("reproduction", 10_000).dropna()
    assert (found["mean"] * len(result.nodes)).iloc[-1] == pytest.approx(children, abs=0.5)


def test_bands_hold_the_true_curve_and_not_a_shifted_one():
    covered = []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        table = outbreaks.outbreak(rng, 400)
        shown = table.assign(onset=table["onset"].where(rng.random(len(table)) < 0.5))
        result = rg.infer(shown, known="onset", model="delays", samples=100, seed=1)
        nodes, ends = (
            table.set_index("case")["onset"][result.nodes["node"].astype(float)].to_numpy(),
            result._graph.ends,
        )
        covered.append(
            [
                scored(result, own[ends].max(axis=1), own, ends[:, 0])["covered"].mean()
                for own in (nodes, nodes + 2)
            ]
        )
    (true, shifted), error = np.mean(covered, axis=0), np.std(covered, axis=0, ddof=1)[0] / np.sqrt(8)
    assert true > 0.9 - 3 * error > shifted


def test_a_found_root_joins_its_tree():
    from benchmarks.clock_trees import simulated

    rng = np.random.default_rng(0)
    result = next(simulated(1, 80, 0, rng)).unrooted(rng).infer()
    assert result.nodes["node"].iloc[-1] == "root"
    assert result.curve("components")["high"].max() == 1
    assert result.curve("nodes")["mean"].iloc[-1] == len(result.nodes)
    assert result.curve("reproduction", 5000)["mean"].item() == pytest.approx(1 - 1 / len(result.nodes))
    assert result.probability_before("root", result.nodes["node"][0], of="nodes") == 1


@pytest.mark.parametrize(
    ("kind", "arguments", "cause"),
    [
        ("line list", ["cases"], "no statistic 'cases': choose one of nodes"),
        ("line list", [["nodes"]], "no statistic"),
        ("line list", ["nodes", "fortnight"], "give day, week, month, year, or a number"),
        ("line list", ["nodes", 0], "above 0"),
        ("line list", ["nodes", 1e-9], "longer steps"),
        ("line list", ["nodes", None, "county"], "no column 'county'.*'district'"),
        ("loopy", ["nodes", "week"], "no dates: give how many ranks"),
        ("loopy, dated", ["nodes", "week"], "your own numbers"),
        ("loopy", ["reproduction", None, "tie"], "split by one of nodes"),
        ("line list", [nx.diameter], "failed on a network of.*not connected"),
        ("line list", [lambda g: g.remove_nodes_from(list(g))], "leave it unchanged"),
        ("line list", [nx.degree_centrality], "returned a dict"),
    ],
)
def test_a_wrong_question_gets_one_message(run, kind, arguments, cause):
    with pytest.raises(InputError, match=cause):
        run(kind).curve(*arguments)


def test_plots_have_their_bands(any_run):
    ax = any_run.plot_arrivals(Figure().subplots())
    assert "90% band" in [text.get_text() for text in ax.get_legend().get_texts()]
    ax, table = any_run.plot_curve("edges", Figure().subplots()), any_run.curve("edges")
    assert set(ax.lines[0].get_ydata()) <= set(table["mean"])
    assert set(ax.collections[0].get_paths()[0].vertices[:, 1]) <= {*table["low"], *table["high"]}
