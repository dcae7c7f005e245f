import re
from html import unescape
from itertools import product

import numpy as np
import pytest

import retrograph as rg
from retrograph.results.report.words import describe, percent, short, shorten, statements

PATH = [(0, 1), (1, 2), (2, 3)]


def said(result):
    return dict(statements(result))


def test_a_sampled_result_in_full(made):
    reasons = {"model_reason": "It fits.", "method_reason": "It is loopy.", "trust": "Much."}
    result = made([*PATH, (3, 0), (3, 4)], gamma_interval=[0.4, 0.61], notes=["Skipped a header."], **reasons)
    result.nodes["p_root"] = [0.1, 0.5, 0.2, 0.15, 0.05]
    assert describe(result) == [
        "Read:   5 edges and 5 nodes, connected, with cycles.",
        "Notes:  Skipped a header.",
        "Model:  attachment, γ = 0.5 (90%: 0.40 to 0.61), b = 0.9. It fits.",
        "Method: MCMC, converged (512 effective samples). It is loopy.",
        "Origin: the likeliest nodes are n1 (50%), n2 (20%) and n3 (15%); it takes 4 nodes to reach 90%.",
        "Trust:  Much.",
    ]


def test_the_origin_is_of_the_largest_component(made):
    result = made([(4, 5), *PATH])
    result.nodes["p_root"] = [0, 0.5, 0.5, 0, 0.9, 0.1]
    assert said(result)["Read"] == "4 edges and 6 nodes in 2 trees; the largest has 3 edges."
    assert (
        said(result)["Origin"] == "in the largest component, the likeliest nodes are n1 (50%) and n2 (50%)."
    )


def test_nodes_that_tie_are_not_passed_over_in_silence(made, tree):
    result = made(tree(4))
    result.nodes["p_root"] = [0.15, 0.4, 0.15, 0.15, 0.15]
    assert "n1 (40%), n0 (15%) and n2 (15%), tied with 2 others;" in said(result)["Origin"]


def test_no_origin_is_named_among_hundreds_alike(made, tree):
    result = made(tree(199))
    result.nodes["p_root"] = 1 / 200
    assert (
        said(result)["Origin"]
        == "unclear. No node has a probability of 1%, and it takes 180 nodes to reach 90%."
    )


def test_no_probability_is_claimed_without_one(kinds):
    assert said(kinds["all tied"]())["Origin"] == (
        "nodes n0, n1, n2 and 3 others rank earliest. This result has no probabilities for it."
    )


def test_a_given_root_is_not_passed_off_as_a_finding(made):
    assert said(made(PATH, root=0))["Origin"] == "node 0, as given."


def test_an_unconverged_run_casts_doubt_on_its_origin(kinds):
    lines = said(kinds["unconverged"]())
    assert "NOT converged" in lines["Method"]
    assert "did not converge" in lines["Origin"]


def test_an_unconverged_run_claims_no_interval_for_gamma(made):
    result = made(PATH, converged=False, gamma_interval=[0.4, 0.6])
    assert said(result)["Model"] == "attachment, γ = 0.5, b = 0.9."


def test_a_model_that_does_not_fit_casts_doubt_on_the_origin(made):
    assert said(made(PATH, model_fits=False))["Origin"].endswith("does not fit, so this may be far off.")


@pytest.mark.parametrize(
    ("p", "text"), [(0, "0%"), (1e-9, "under 1%"), (0.316, "32%"), (0.9996, "over 99%"), (1, "100%")]
)
def test_probabilities_are_not_rounded_to_certainty(p, text):
    assert percent(p) == text


def test_labels_become_one_short_line():
    assert short("two\nlines") == "two lines"
    assert short("start" + "x" * 100 + "end", 11) == "start…xxend"


def test_the_notebook_display_keeps_labels_as_text(made):
    result = made(PATH, labels=["<b>a", "b", "c", "d"], warnings=["<b>careful"])
    html = result._repr_html_()
    assert "<b>" not in html
    assert "<td>&lt;b&gt;a</td>" in html
    assert html.index("careful") < html.index("3 edges")


def test_every_kind_of_result_can_be_shown(any_result):
    for text in (repr(any_result), any_result._repr_html_()):
        assert "Origin" in text
        assert not re.search(r"\bnan\b", re.sub(r"base64,[^\"]*", "", text), re.IGNORECASE)


@pytest.mark.parametrize(
    "pattern",
    [
        "{a}" + "x" * 60 + "{b}",
        "x" * 30 + "{a}{b}" + "y" * 30,
        "x" * 30 + "{a}" + "y" * 40 + "{b}" + "z" * 30,
    ],
)
def test_shortened_names_stay_apart(pattern):
    names = shorten([pattern.format(a=a, b=b) for a in "12" for b in "345"], 24)
    assert len(set(names)) == 6 and max(map(len, names)) <= 24 and "#" not in "".join(names)


def test_names_that_differ_in_too_many_places_are_numbered():
    names = shorten([f"{'x' * 30}".join(("", *marks, "")) for marks in product("ab", repeat=3)], 24)
    assert len(set(names)) == 8 and max(map(len, names)) <= 24


def test_groups_without_a_sure_origin(kinds):
    result = kinds["groups"]()
    result.nodes["p_root"] = [0.6, 0.4, 0, 0.5, 0.5, 0, 0, 0]
    assert (
        said(result)["Origin"] == "no node has a probability of 90% or more of being the first of its group."
    )


def test_a_doubtful_model_is_given_its_reason():
    """Here a model that was asked for, so that no other was tested."""
    rng = np.random.default_rng(0)
    arcs = [(v, int(w)) for v in range(4, 150) for w in rng.choice(v, 4, replace=False)]
    arcs[::15] = [arc[::-1] for arc in arcs[::15]]
    result = rg.infer(arcs, model="citation", direction="new-to-old", seed=1, jobs=1)
    reason = result.summary["models_tested"]["citation"]["reason"]
    assert f"The fit of the citation model is doubtful: {reason}." in unescape(result._repr_html_())
