"""What the page says of an outbreak of several chains, from its saved result."""

import io
import re
from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
import pytest
from results.report.reading import column

import retrograph as rg
from retrograph.results.report import lookups
from retrograph.results.report.scene import Stage


@pytest.fixture(scope="module")
def outbreak(tmp_path_factory):
    """The largest chain, A, begins last; B begins before it; and U1, which has no link, is before both."""
    rng, folder = np.random.default_rng(0), tmp_path_factory.mktemp("outbreak")
    day, infector = {"U1": 0, "U2": 30, "B0": 6, "B1": 11, "A0": 20}, {"B1": "B0"}
    for v in range(1, 40):
        infector[f"A{v}"] = f"A{(v - 1) // 2}"
        day[f"A{v}"] = day[infector[f"A{v}"]] + int(rng.integers(3, 8))
    infector["A20"] = "A9;A10"
    onset = (pd.Timestamp("2024-03-01") + pd.to_timedelta(pd.Series(day), "D")).dt.strftime("%Y-%m-%d")
    onset[[f"A{v}" for v in range(3, 40, 3)]], onset["A25"] = None, "1900-01-01"
    table = pd.DataFrame({"infector": infector, "onset": onset}).rename_axis("case_id")
    options = {"parents": folder / "parents.csv", "save": folder / "run.zip", "samples": 200}
    rg.infer(io.StringIO(table.to_csv()), known="onset", seed=1, jobs=1, **options)
    return rg.load(folder / "run.zip")


def opening(result):
    return unescape(re.sub(r"<[^>]*>", "", result._repr_html_())).split("How far can you trust")[0]


def test_the_earliest_case_opens_the_page_and_the_notebook(visit, outbreak):
    page = visit(outbreak)
    assert page.inner_text(".headline") == "Node U1"
    for text in (page.inner_text(".answer"), opening(outbreak)):
        assert "The date of U1: 2024-03-01, as given. It has no link." in text
        assert "There are 2 separate chains, and 2 nodes with no link." in text
        assert "In the largest component, the likeliest node is A0" in text
    page.click("#origins button >> nth=0")
    assert page.inner_text("#chosen h3") == "U1" and "no link" in page.inner_text("#chosen")
    page.fill("#search", "U2")
    assert column(page, 1) == ["U2"]

    series = {one["name"]: one for one in page.evaluate("() => view.scene.arrivals.series")}
    assert sum(series["given"]["y"]) == (outbreak.nodes["given"] & ~outbreak.nodes["suspect"]).sum() == 30
    assert page.locator("#arrivals polygon").bounding_box()["height"] > 50
    assert "lies in the band" in page.inner_text(".wide") and "spread over" not in page.inner_text(".wide")


def test_infectors_suspects_and_the_dates_to_look_up(visit, outbreak):
    page = visit(outbreak)
    own = outbreak.parents.query("node == 'A20'")
    said = [f"{parent} ({p:.0%})" for parent, p in zip(own["parent"], own["probability"], strict=True)]
    page.fill("#search", "A20")
    assert page.locator("#chosen .links >> nth=0").inner_text().splitlines() == ["Likely infector", *said]
    assert len(said) == 2 and page.inner_text("td[data-title='Likely infector']") == ", ".join(said)

    assert page.inner_text("#suspects").startswith("A25 given as 1900-01-01, and drawn at 2024-0")
    assert "Suspect date" in page.inner_text("#legend")
    named = page.locator("#lookups button").all_inner_texts()
    assert len(set(named)) == 10 and set(named) <= {f"A{v}" for v in range(3, 40, 3)}
    page.click("#lookups button >> nth=0")
    assert page.inner_text("#chosen h3") == named[0]


def test_without_histories_no_probability_and_no_band_is_claimed(visit, outbreak):
    page = visit(replace(outbreak, _histories=None))
    assert page.inner_text(".headline") == "Perhaps node U1"
    assert "spread over its 90% interval" in page.inner_text(".wide")
    assert page.locator("#arrivals polygon").count() == 0


def test_without_dates_no_component_is_said_to_be_first(made):
    result = made([(0, 1), (1, 2), (3, 4)])
    result.nodes["p_root"] = [1, 0, 0, 1, 0]
    assert "Node n0, in the largest component" in opening(result)
    assert "There are 2 separate components. It takes dates to say which began first." in opening(result)


def test_the_dates_to_look_up_are_those_of_suggest(tree):
    edges = tree(60).tolist()
    found = lookups.lookups(Stage(rg.infer(edges, model="spread", root=0, seed=1, jobs=1)))
    suggested = rg.suggest(edges, model="spread", root=0, seed=1, jobs=1)
    assert found.on_edges and not found.at_random
    assert (
        len(
            {tuple(edges[row]) for row in found.rows}
            & set(zip(suggested["source"], suggested["target"], strict=True))
        )
        >= 6
    )


def test_a_large_network_gets_a_random_sample_to_look_up(made, tree, monkeypatch):
    monkeypatch.setattr(lookups, "_MOST_EDGES", 50)
    monkeypatch.delattr(lookups, "most_telling")
    found = lookups.lookups(Stage(made(tree(60))))
    assert found.at_random and len(set(found.rows)) == 10
