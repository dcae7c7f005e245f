"""Every recorded release: programs written against it still work, and what it saved still opens."""

import copy
import json
from pathlib import Path

import numpy as np
import pytest
from releases import record

import retrograph as rg

pytestmark = pytest.mark.filterwarnings("ignore:The run did not converge")

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
SAVED = [path for release in RELEASES for path in sorted(release.glob("*.zip"))]
WITHOUT_DATED_HISTORIES = ("0c06405", "fdaa40d")


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text("utf-8"))


def losses(old, new, path=()):
    """What `new` lacks of `old`. Keys and choices may be added anywhere, and columns at the end."""
    if isinstance(old, dict):
        for key, item in old.items():
            if isinstance(new, dict) and key in new:
                yield from losses(item, new[key], (*path, key))
            else:
                yield (*path, key)
    elif isinstance(old, list) and path[0] == "commands":
        if new and not (old and set(old) <= set(new)):
            yield path
    elif isinstance(old, list):
        if not isinstance(new, list) or new[: len(old)] != old:
            yield path
    elif old is not None and old != new:
        yield path


@pytest.fixture(scope="module")
def surface(tmp_path_factory):
    return record.surface(record.results(tmp_path_factory.mktemp("surface")))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_nothing_public_is_lost(release, surface):
    old = recorded(release, "surface")
    assert list(losses(old, surface)) == []
    for name, parameters in old["functions"].items():
        added = surface["functions"][name].items()
        assert [key for key, about in added if key not in parameters and about["default"] is None] == []


@pytest.mark.parametrize(
    "damage",
    [
        lambda s: s["functions"].pop("Result.snapshot"),
        lambda s: s["functions"]["infer"].pop("gamma"),
        lambda s: s["functions"]["score"]["truth"].update(position=2),
        lambda s: s["functions"]["simulate"]["model"].update(default="'spread'"),
        lambda s: s["reading"].pop("sheet"),
        lambda s: s["commands"]["infer"].pop("--ignore-root"),
        lambda s: s["commands"]["infer"]["--method"].remove("sis"),
        lambda s: s["outputs"]["infer"]["mcmc"]["summary"].pop("rhat_max"),
        lambda s: s["outputs"]["infer"]["known"]["edges"].insert(3, "new"),
    ],
)
def test_a_loss_is_caught(damage):
    old = recorded(RELEASES[0], "surface")
    new = copy.deepcopy(old)
    damage(new)
    assert len(list(losses(old, new))) == 1


@pytest.mark.parametrize("path", SAVED, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_saved_result_opens_whole_and_makes_its_report(path, tmp_path):
    then, result = recorded(path.parent, "saved")[path.stem], rg.load(path)
    now = record.contents(result)
    assert {key: now["summary"].get(key, "lost") for key in then["summary"]} == then["summary"]
    assert list(losses(then, now)) == []
    assert str(len(result.edges)) in repr(result)
    result.report(tmp_path / "report.html")
    assert "<canvas" in (tmp_path / "report.html").read_text("utf-8")
    result.save(tmp_path / "again.zip")
    assert record.contents(rg.load(tmp_path / "again.zip")) == now


@pytest.mark.parametrize(
    "path", [path for path in SAVED if "known" in path.stem and path.parent.name in WITHOUT_DATED_HISTORIES]
)
def test_a_dated_result_from_before_histories_says_what_it_lacks(path):
    with pytest.raises(rg.InputError, match=r"saved by retrograph .* run infer again"):
        rg.load(path).histories()


@pytest.mark.parametrize("path", [path for release in RELEASES for path in release.glob(record.TRAINED)])
def test_a_trained_model_gives_the_order_that_it_gave(path):
    then = rg.load(path.with_suffix(".zip")).edges
    now = rg.infer(record.PAIRS, model=path, seed=1).edges
    assert (np.abs(now["time"] - then["time"]) < 4 * then["sd"] / 40**0.5).all()  # it had 40 draws
    assert np.corrcoef(now["time"], then["time"])[0, 1] > 0.9
