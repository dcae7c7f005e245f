"""The search, the table and the replay agree with the result's tables, whatever is drawn."""

import json
import re

import numpy as np
import pandas as pd
from results.report.reading import column

from retrograph.core.graph import Groups
from retrograph.results.report import page as page_module
from retrograph.results.report import payload


def test_nodes_and_edges_beyond_the_picture_are_found_and_counted(visit, made, tree, monkeypatch):
    monkeypatch.setattr(payload, "MOST_EDGES", 20)
    labels = [f"n{v}" for v in range(201)]
    labels[3], labels[150], labels[4], labels[160] = "1067", "106", "AB", "ab"
    page = visit(made(tree(200), labels=labels))
    assert page.inner_text("#moment") == "By rank 29: 30 of 200 edges, 20 drawn"
    assert page.inner_text("#rows") == "15 of 201 nodes"
    for name in ("ab", "AB", "106"):
        page.fill("#search", name)
        assert (page.inner_text("#chosen h3"), column(page, 1)[0]) == (name, name)
    page.press("#search", "Enter")
    assert "149" in page.inner_text("#chosen") and "not in the picture" in page.inner_text("#chosen")
    page.fill("#search", "067")
    assert "Nothing here is named exactly “067”" in page.inner_text("#chosen")


def test_a_full_page_holds_the_earliest_nodes_and_says_so(visit, made, tree, monkeypatch):
    monkeypatch.setattr(payload, "MOST_EDGES", 20)
    monkeypatch.setattr(page_module, "_MOST_BYTES", 110_000)
    page = visit(made(tree(4000), sampled=False, time=np.arange(4000)[::-1]))
    assert 108_000 < visit.path.stat().st_size < 110_000
    held = int(
        re.search(r"hold only ([\d,]+) of 4,001 nodes", page.inner_text("#notice"))[1].replace(",", "")
    )
    assert page.inner_text("#rows") == f"15 of {held:,} nodes, among those that this page holds"
    page.fill("#search", "n3500")
    assert page.inner_text("#chosen h3") == "n3500"
    page.fill("#search", "n1999")
    assert f"No node matches, among the {held:,} of 4,001 nodes" in page.inner_text("#found")


def test_the_pictures_shrink_until_the_page_fits(made, tree, tmp_path, monkeypatch):
    monkeypatch.setattr(page_module, "_MOST_BYTES", 120_000)
    made(tree(1000), sampled=False).report(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_bytes()
    data = json.loads(re.search(rb'type="application/json">(.*?)</script>', page)[1])
    assert len(page) < 120_000 and 100 < len(data["scenes"][0]["edges"]["time"]) < 1000


def test_the_search_covers_all_groups_and_back_returns_to_the_open_one(visit, made, monkeypatch):
    monkeypatch.setattr(payload, "_MOST_GROUPS", 2)
    groups = Groups("ward", np.array(["north", "south", "west"], object), np.repeat([0, 1, 2], [4, 3, 2]))
    ends = [(0, 1), (1, 2), (2, 3), (4, 5), (5, 6), (7, 8)]
    page = visit(
        made(ends, labels=[*"abcd", *"axy", *"aq"], time=[0, 1, 2, 0, 1, 0], graph={"groups": groups})
    )

    def shown():
        return page.input_value("#group"), page.inner_text("#moment")

    north = "north (3 edges)", "By rank 3: 3 of 3 edges"
    south = "south (2 edges)", "By rank 2: 2 of 2 edges"
    page.fill("#search", "a")
    assert column(page, 2) == ["north", "south", "west"]
    page.fill("#search", "q")
    assert "west" in page.inner_text("#chosen") and "2 of 3 groups are drawn" in page.inner_text("#notice")
    for name, group in (("x", south), ("north", north), ("South", south)):
        page.fill("#search", name)
        page.press("#search", "Enter")
        assert shown() == group
    assert (page.inner_text("#found"), column(page, 1)) == ("1 group matches.", [*"axy"])
    page.uncheck("#doubt")
    page.goto("about:blank")
    page.go_back()
    assert shown() == south
    assert page.is_checked("#doubt") == page.evaluate("() => view.showsDoubt")


def test_rounding_changes_no_order_count_or_probability(visit, made):
    result = made([(0, v) for v in range(1, 6)], dates=lambda ranks: 1990 + 5 * ranks)
    years = [1990, 2009.04, 2009.02, 2009, 2008.97, 2015]
    result.nodes["date"], result.edges["date"] = years, years[1:]
    result.nodes["given"], result.edges["given"] = np.array(years) % 1 == 0, False
    result.nodes["p_root"] = [0.185, 0.18496, 0.125, 0.99004, 0.00999996, 0.375]
    page = visit(result)
    assert column(page, 1) == ["n0", "n4", "n3", "n2", "n1", "n5"]
    assert column(page, 2)[1:4] == ["2009.0", "2009", "2009.0"]
    assert column(page, 6) == ["18%", "under 1%", "over 99%", "12%", "18%", "38%"]
    assert "n0 (18%)" in page.inner_text(".answers") and "18%" in page.inner_text("#origins")
    captions = page.evaluate("""() => Array.from({ length: view.scene.steps + 1 }, (_, step) => {
      byId("slider").value = step;
      byId("slider").dispatchEvent(new Event("input"));
      return byId("moment").textContent;
    })""")
    assert "By 2009: 2 of 5 edges" in captions
    for year, arrived in (re.match(r"By (\S+): (\d)", text).groups() for text in captions):
        assert int(arrived) == (result.edges["date"] <= float(year)).sum()


def test_a_day_of_the_replay_counts_to_its_end(visit, made, tree):
    page = visit(
        made(tree(60), dates=lambda ranks: pd.Timestamp("2014-03-01") + pd.to_timedelta(8 * ranks, "h"))
    )
    page.fill("#slider", "1")
    assert page.inner_text("#moment") == "By 2014-03-02: 6 of 60 edges"


def test_long_names_read_apart_everywhere(visit, made):
    labels = [f"hCoV-19/United_Kingdom/England/{v}/Public_Health_Laboratory/2020" for v in (17, 28, 39)]
    page = visit(made([(0, 1), (1, 2)], labels=labels), viewport={"width": 360, "height": 700})
    assert all(f"/{v}/" in page.inner_text(".answer") for v in (17, 28, 39))
    assert sorted(column(page, 1)) == labels
    assert page.evaluate(
        "() => [...document.querySelectorAll('td *')].every((e) => e.scrollWidth <= e.clientWidth + 3)"
    )
    drawn = page.evaluate("""() => {
      const texts = [];
      view.canvas.getContext("2d").fillText = (text) => texts.push(text);
      view.paint(view);
      return texts.filter((text) => text.startsWith("hCoV"));
    }""")
    assert len(set(drawn)) == 3
