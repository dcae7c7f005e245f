"""The page, driven in a browser."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from results.report.reading import INK, NONSENSE, column, pixel_at, point_at

import retrograph as rg
from retrograph.results.report.scene import MOST_EDGES


def test_the_watch_on_the_console_works(visit, kinds):
    page = visit(kinds["one edge"]())
    with page.expect_console_message():
        page.evaluate("() => console.error('control')")
    assert visit.troubles.pop() == "control"


def test_every_kind_of_result_draws_and_fits_a_phone(visit, any_result):
    page = visit(any_result)
    page.set_viewport_size({"width": 360, "height": 700})
    for picture in ("timeline", "network"):
        page.click(f"#as-{picture}")
        assert page.evaluate(INK) > 0
        assert page.evaluate("() => document.documentElement.scrollWidth") <= 360
        assert not re.search(NONSENSE, page.inner_text("main"))


@pytest.mark.parametrize(
    "options",
    [{"method": "mcmc"}, {"method": "degree"}, {"model": "spread", "root": 0}, {"known": {0: 1990, 9: 2001}}],
    ids=["mcmc", "degree", "spread", "known"],
)
def test_the_page_of_a_real_run_names_its_oldest_node(visit, tree, options):
    result = rg.infer([*tree(24).tolist(), (1, 2), (30, 31)], seed=1, jobs=1, **options)
    page = visit(result)
    assert page.evaluate(INK) > 0
    assert result.nodes.set_index("node")["time"][int(column(page, 1)[0])] == result.nodes["time"].min()
    assert not re.search(NONSENSE, page.inner_text("main"))


def test_the_slider_changes_what_is_drawn(visit, kinds):
    page = visit(kinds["tree"]())
    page.click("#as-network")
    page.uncheck("#doubt")
    ink = []
    for step in (0, 20, 100, 199):
        page.fill("#slider", str(step))
        assert page.inner_text("#moment") == f"By rank {step}: {step + 1} of 200 edges"
        ink.append(page.evaluate(INK))
    assert ink[0] < ink[1] < ink[2] < ink[3]
    page.fill("#slider", "100")
    page.check("#doubt")
    assert page.evaluate(INK) > ink[2]


def test_tied_edges_arrive_together(visit, kinds):
    page = visit(kinds["all tied"]())
    for step, arrived in ((1, 0), (2, 5)):
        page.fill("#slider", str(step))
        assert page.inner_text("#moment") == f"By rank {step}: {arrived} of 5 edges"
    assert "90%" not in page.inner_text("thead")
    assert "no probabilities" in page.inner_text(".answers")


def test_play_replays_from_the_start_and_pauses(visit, kinds):
    page = visit(kinds["tree"]())
    page.clock.install()
    page.clock.pause_at(page.evaluate("() => Date.now() / 1000") + 60)
    page.click("#play")
    page.clock.fast_forward(4000)
    page.click("#play")
    paused_at = int(page.input_value("#slider"))
    page.clock.fast_forward(4000)
    assert 0 < paused_at == int(page.input_value("#slider")) < 199
    page.click("#play")
    page.clock.fast_forward(20_000)
    assert (page.input_value("#slider"), page.inner_text("#play")) == ("199", "Play")


def test_search_finds_a_node(visit, kinds):
    page = visit(kinds["tree"]())
    page.fill("#search", "N15")
    assert page.inner_text("#found") == "11 nodes match."
    assert page.inner_text("#chosen h3") == "n15"
    assert "7 to 21" in page.inner_text("#chosen")
    assert column(page, 1) == ["n15", *(f"n{v}" for v in range(150, 160))]
    page.press("#search", "Enter")
    page.press("#search", "Enter")
    assert point_at(page, "view.point(view.scene.nodes[150])").startswith("n150")
    assert page.evaluate("() => view.namesRows")
    page.fill("#search", "nobody")
    assert (page.inner_text("#found"), column(page, 1)) == ("No node matches.", [])


def test_the_replay_moves_on_to_a_node_that_has_yet_to_arrive(visit, kinds):
    page = visit(kinds["tree"]())
    page.fill("#slider", "10")
    page.fill("#search", "n150")
    page.press("#search", "Enter")
    assert page.inner_text("#moment") == "By rank 149: 150 of 200 edges"


def test_hover_tells_a_time_and_its_interval(visit, kinds):
    page = visit(kinds["dates"]())
    assert point_at(page, "view.point(view.scene.nodes[11])").splitlines()[:9] == [
        "n11",
        *("Date", "2014-03-11", "90% of dates", "2014-03-06 to 2014-03-16"),
        *("Expected rank", "10.0", "90% of ranks", "5 to 15"),
    ]
    assert "– n60" in point_at(page, "pointOnPath(view.path(view.scene.edges[59]), 0.8)")


def test_the_table_sorts_by_keyboard(visit, kinds):
    page = visit(kinds["tree"]())
    page.press("th >> text=Expected rank", "Enter")
    assert column(page, 2)[:2] == ["199", "198"]
    assert page.locator("th[aria-sort=descending]").inner_text() == "Expected rank"
    page.press("th >> text=Name", "Enter")
    assert column(page, 1)[8:12] == ["n8", "n9", "n10", "n11"]
    page.press("#show-edges", "Enter")
    page.press("#more", "Enter")
    assert (page.inner_text("#rows"), column(page, 1)[0]) == ("60 of 200 edges", "n0 – n1")


def test_keys_move_the_slider_and_the_picture(visit, kinds):
    page = visit(kinds["tree"]())
    page.press("#slider", "ArrowLeft")
    assert page.inner_text("#moment") == "By rank 198: 199 of 200 edges"
    whole = page.evaluate(INK)
    for key in ("+", "ArrowDown"):
        page.press("#network", key)
    assert page.evaluate(INK) != whole
    page.press("#network", "0")
    assert page.evaluate(INK) == whole


def test_labels_stay_text(visit, made, tree):
    labels = ["</script><b>", "<!--<script>", "<img src=x>", "$data ${script}", "\"'&amp;", "a\u2028b"]
    text = "<b>bold</b>"
    summary = {"warnings": [text], "notes": [text], "trust": text, "input": {"name": "</title><b>"}}
    page = visit(made(tree(5), labels=labels, **summary))
    assert sorted(column(page, 1)) == sorted([*labels[:-1], "a b"])
    page.fill("#search", "</script>")
    assert page.inner_text("#chosen h3") == "</script><b>"
    assert [page.inner_text(part).count(text) for part in ("header", ".answers", "#made")] == [1, 1, 2]
    assert "</script><b>" in page.inner_text("#origins")
    assert page.locator("img, b:not(.track b)").count() == 0
    assert page.title() == "How </title><b> grew"


def test_a_suspect_tip_is_named_in_the_clocks_chart_as_text(visit, tmp_path):
    data, name = Path(__file__).parents[2] / "dating/data", "<b>t6</b>"
    for file in ("clock_unrooted.nwk", "clock_dates_typo.csv"):
        (tmp_path / file).write_text((data / file).read_text().replace("t6", name))
    page = visit(rg.infer(tmp_path / "clock_unrooted.nwk", known=tmp_path / "clock_dates_typo.csv", seed=1))
    assert page.locator("#panel-0 circle").count() == 24 and name in page.text_content("#panel-0 svg")
    assert column(page, 1)[0] == "root" and not re.search(NONSENSE, page.inner_text("main"))


def test_an_unconverged_run_says_so_first(visit, kinds):
    page = visit(kinds["unconverged"]())
    assert page.inner_text("header .warning") == "Warning. Too short."
    assert "did NOT converge" in page.inner_text("#convergence")
    page.select_option("#trace-name", "energy")
    assert page.locator("#trace polyline").count() == 4
    assert "energy" in page.text_content("#trace")


def test_a_large_graph_shows_its_oldest_edges_within_5_mb(made, tmp_path):
    """The worst case: every edge a component, long labels of six bytes a character, and dates."""
    total = MOST_EDGES + 500
    result = made(
        np.arange(2 * total).reshape(-1, 2),
        labels=[f"{'<' * 300}{v:x}".translate(dict.fromkeys(range(48, 58), "<")) for v in range(2 * total)],
        time=np.arange(total)[::-1] + 0.37,
        dates=lambda ranks: np.datetime64("2020-01-01") + ranks.astype("timedelta64[s]"),
    )
    result.report(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_bytes()
    assert len(page) < 5_000_000
    assert b"Only the oldest 6,000 of 6,500 edges are shown." in page
    data = json.loads(re.search(rb'type="application/json">(.*?)</script>', page)[1])
    assert data["scenes"][0]["edges"]["time"] == pytest.approx(np.arange(MOST_EDGES) + 0.37)


@pytest.mark.parametrize(
    ("p_value", "verdict"), [(0.4, "not rejected"), (0.01, "a doubtful fit"), (0.005, "rejected")]
)
def test_a_low_p_value_is_never_passed_as_a_fit(made, tree, tmp_path, p_value, verdict):
    fit = {"gamma": 0.5, "b": 1.0, "ks_distance": 0.02, "p_value": p_value, "rejected": p_value <= 0.005}
    made(tree(50), fit=fit).report(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert f"the attachment model is {verdict}" in page
    assert ('class="warning">The attachment model is rejected' in page) == fit["rejected"]


def test_only_the_model_in_use_has_panels(visit, made, tree):
    assert visit(made(tree(20))).locator("#panel-0 circle").count() > 0
    page = visit(made(tree(20), sampled=False))
    assert page.locator(".panel, #convergence").count() == 0
    assert "attachment" not in page.inner_text("main").lower()


def test_an_outbreak_is_replayed_day_by_day(visit, kinds):
    page = visit(kinds["outbreak"]())
    assert page.get_attribute("#as-timeline", "aria-pressed") == "true"
    page.press("#slider", "Home")
    for _ in range(4):
        page.press("#slider", "ArrowRight")
    assert page.inner_text("#moment") == "By 2014-03-05: 5 of 29 edges"
    assert "against the dates" in page.inner_text("#legend")
    assert "nodes per day" in page.text_content("#arrivals")
    page.select_option("#clock", "rank")
    assert page.inner_text("#moment") == "By rank 28: 29 of 29 edges"
    assert "against" not in page.inner_text("#legend")


def test_given_dates_are_solid_and_inferred_ones_hollow(visit, kinds):
    page = visit(kinds["outbreak"]())
    given, inferred = (pixel_at(page, f"view.point(view.scene.nodes[{v}])") for v in (12, 13))
    assert (given, inferred) == ([0x33, 0x50, 0x9E, 255], [255] * 4)
    assert "2014-03-12, given" in point_at(page, "view.point(view.scene.nodes[12])")


def test_an_arrowhead_stands_at_the_second_end(visit, made):
    beside = "pointOnPath(view.path(view.scene.edges[0]), {}).map((at) => at - 0.5)"
    ink = {}
    for direction in ("none", "old-to-new"):
        page = visit(made([(0, 1)], graph={"direction": direction}))
        page.click("#as-network")
        ink[direction] = page.evaluate(INK)
    assert ink["old-to-new"] > ink["none"]
    assert "n0 → n1" in point_at(page, beside.format(0.5))
    assert "from older to younger" in page.inner_text("#legend")


def test_noise_fades_and_origins_have_colours(visit, kinds):
    page = visit(kinds["two origins"]())
    assert page.inner_text(".headline") == "Probably nodes n0 and n5"
    first, second = (pixel_at(page, f"view.point(view.scene.nodes[{v}])") for v in (1, 6))
    assert (first, second) == ([0, 0x72, 0xB2, 255], [0xE6, 0x9F, 0, 255])
    assert "n5 (60%)" in point_at(page, "view.point(view.scene.nodes[7])")
    page.click("#as-network")
    growth, noise = (f"pointOnPath(view.path(view.scene.edges[{e}]), 0.5)" for e in (0, 6))
    assert 0 < pixel_at(page, noise)[3] < 100 < pixel_at(page, growth)[3]
    page.uncheck("#noise")
    assert pixel_at(page, noise)[3] == 0


def test_groups_are_chosen_by_keyboard(visit, kinds):
    page = visit(kinds["groups"]())
    assert (column(page, 1), page.inner_text("#origins button")) == ([*"cbade"], "c")
    page.press("#group", "ArrowDown")
    assert (column(page, 1), page.inner_text("#origins button")) == ([*"abc"], "a")
    page.press("#show-groups", "Enter")
    assert (column(page, 1), column(page, 4)) == (["7", "<i>east"], ["95%", "60%"])
    page.press("tbody button", "Enter")
    assert page.inner_text("#moment") == "By rank 3: 4 of 4 edges"
    assert page.inner_text("#by") == "<b>ward"


def test_the_keyboard_follows_a_chain_of_infection(visit, kinds):
    page = visit(kinds["outbreak"]())
    page.fill("#search", "n29")
    for infector in ("n14", "n6", "n2", "n0"):
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        assert page.inner_text("#chosen h3") == infector


def test_tab_reaches_every_control_and_each_has_a_name(visit, kinds):
    page = visit(kinds["outbreak"]())
    names = page.evaluate("""() => {
      const all = [...document.querySelectorAll("button, input, select, summary, canvas")];
      window.waiting = new Set(all.filter((control) => control.checkVisibility()));
      addEventListener("focusin", ({ target }) => waiting.delete(target));
      return [...waiting].map((one) => one.ariaLabel ?? (one.labels?.[0] ?? one).textContent);
    }""")
    assert all(names)
    for _ in range(len(names) + 2):
        page.keyboard.press("Tab")
    assert page.evaluate("() => waiting.size") == 0


def test_ticks_fall_on_round_dates(visit, kinds):
    page = visit(kinds["one edge"]())
    ticks = "(ends) => calendarTicks(...ends.map((end) => Date.parse(end) / DAY), 4).map(({ text }) => text)"
    for ends, texts in {
        ("1861-10-30", "1861-11-21"): ["4 Nov 1861", "11 Nov", "18 Nov"],
        ("2013-08-15", "2014-06-01"): ["Oct 2013", "Jan 2014", "Apr"],
        ("-000003-08-15", "-000002-06-01"): ["Oct -3", "Jan -2", "Apr"],
        ("1754-01-01", "2002-01-01"): ["1800", "1900", "2000"],
        ("2020-02-29T21:10Z", "2020-03-01T01:05Z"): ["29 Feb 22:00", "23:00", "1 Mar 00:00", "01:00"],
    }.items():
        assert page.evaluate(ticks, list(ends)) == texts
    for date in ("-897-10-06", "-2500-01-01", "0100-01-01", "12599-12-31"):
        assert page.evaluate("(days) => calendarText(days)", np.datetime64(date).astype(float)) == date


def test_the_opening_gives_reasons_and_units(visit, tree):
    known = {v: 1950 + v for v in range(0, 60, 2)}
    result = rg.infer(tree(60).tolist(), model="learned", known=known, seed=1, jobs=1)
    undated = rg.infer(tree(60).tolist(), model="learned", seed=1, jobs=1).summary["trust"]
    tested = {"learned": {"assessment": "doubtful", "reason": "it has too many triangles"}}
    result.summary.update(assessment="doubtful", model_fits=True, models_tested=tested)
    result.summary["trust"] += f" {undated}"
    text = visit(result).inner_text(".answer >> nth=1")
    assert "The fit of the learned model is doubtful: it has too many triangles." in text
    assert re.search(r"error of [\d.]+ in the dates' own unit, for", text)
    assert "The expected accuracy and the intervals were calibrated" in text and "As far as" not in text
