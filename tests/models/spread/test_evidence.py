import pandas as pd
import pytest

import retrograph as rg


def infer(tmp_path, newick, **options):
    (tmp_path / "tree.nwk").write_text(newick)
    result = rg.infer(tmp_path / "tree.nwk", seed=1, **options)
    return result.nodes.set_index("node")["time"], result.summary


def test_a_long_branch_comes_late_unless_lengths_are_ignored(tmp_path):
    tree = "((a:1,b:2)near:1,(c:1,d:2)far:30)root;"
    time, summary = infer(tmp_path, tree)
    assert time["near"] < time["far"] - 1 and "lengths" in summary["evidence"]
    time, summary = infer(tmp_path, tree, ignore_lengths=True)
    assert time["near"] == time["far"] and "lengths" not in summary["evidence"]


@pytest.mark.parametrize(
    ("tree", "said"),
    [
        ("((a:1,b:-2)x:1,(c:1,d:2)y:3);", "Negative"),
        ("((a:1,b)x:1,(c:1,d:2)y:3);", "Missing"),
        ("((a:1,b:1)x:1,(c:1,d:1)y:1);", "all equal"),
        ("((a:3.5,b:3.5)x:1,(c:1.25,d:1.25)y:3.25);", "taken as times"),
    ],
)
def test_what_is_made_of_the_lengths_is_said(tmp_path, tree, said):
    assert said in " ".join(infer(tmp_path, tree, model="spread")[1]["notes"])


@pytest.mark.parametrize(("length", "said"), [(-0.5, "negative or zero"), (0, "all equal")])
def test_lengths_that_say_nothing_are_not_among_the_evidence(tmp_path, length, said):
    summary = infer(tmp_path, f"((a:0,b:{length})x:{3 * length},c:0);", model="spread")[1]
    assert said in " ".join(summary["notes"])
    assert "lengths" not in summary["evidence"] and not summary["evidence_left"]


def test_index_cases_are_the_origins_and_no_case_precedes_its_infector():
    arcs = pd.DataFrame(["ab", "bc", "bd", "be", "ef", "xy", "yz"], columns=["pair"])["pair"]
    arcs = pd.DataFrame({"infector": arcs.str[0], "infectee": arcs.str[1]})
    nodes = rg.infer(arcs, model="spread", seed=1).nodes.set_index("node")
    assert nodes.index[nodes["p_root"] == 1].sort_values().tolist() == ["a", "x"]
    assert (nodes["time"][arcs["infector"]].to_numpy() <= nodes["time"][arcs["infectee"]].to_numpy()).all()
