"""The order of the groups of real two-mode data, with no dates, ten, and a tenth.

By hand, a user would put larger groups later; and with dates, put each member at the mean of its groups and
each group at that of its members, the dated ones pinned. No part of the prior has seen these sets as they
are, and each is run without the family of networks that was made from it.
"""

from collections.abc import Iterator
from contextlib import nullcontext

import numpy as np
import pandas as pd

import retrograph as rg
from benchmarks.dated import date_width
from benchmarks.learned import cases, dating_prior
from benchmarks.measure import Row, shared
from retrograph.scoring import pair_accuracy

_DRAWS, _SWEEPS = {"none": 1, "ten": 10, "a tenth": 2}, 50


def _by_hand(table: pd.DataFrame, known: pd.Series) -> pd.Series:
    if not len(known):
        return table.groupby("group").size()
    ranks = known.rank()
    guess = pd.Series(ranks.mean(), np.unique(table["group"]))
    for _ in range(_SWEEPS):
        guess.update(ranks)
        members = table["group"].map(guess).groupby(table["member"]).transform("mean")
        guess = members.groupby(table["group"]).mean()
    return guess


def trial(name: str, dates: str, seed: int) -> dict[str, float]:
    rng = np.random.default_rng(seed)
    table = pd.read_csv(shared(f"data/two_mode/{name}.csv.gz")).sample(frac=1, random_state=rng)
    for kind in ("group", "member"):
        codes, labels = pd.factorize(table[kind])
        table[kind] = rng.permutation(len(labels))[codes]
    truth = table.groupby("group")["time"].min().astype(float)
    known = truth.sample({"none": 0, "ten": 10, "a tenth": len(truth) // 10}[dates], random_state=rng)
    options = {"known": known.reset_index()} if len(known) else {}
    result = rg.infer(table[["group", "member"]], two_mode=True, seed=seed, jobs=1, **options)
    truth = truth.drop(known.index)
    found = result.nodes.query("kind == 'group'").set_index("node").loc[truth.index]
    scores = {
        "accuracy": pair_accuracy(found["time"].to_numpy(), truth.to_numpy()),
        "by hand": pair_accuracy(_by_hand(table, known)[truth.index].to_numpy(float), truth.to_numpy()),
        "expected": result.summary["expected_accuracy"],
    }
    if len(known):
        scores["dates covered"] = truth.between(found["date_low"], found["date_high"]).mean()
        scores["width"] = date_width(found, np.ptp(table["time"]))
    return scores


def _text(scores: pd.Series) -> str:
    return ", ".join(f"{key} {value:.3f}" for key, value in scores.items())


def run(quick: bool) -> Iterator[Row]:
    families = pd.read_csv(shared("data/two_mode/INDEX.tsv"), sep="\t", index_col="name")["family"]
    folds = cases.index().groupby("family")["fold"].first()
    for dates, draws in _DRAWS.items():
        rows = {}
        for name, family in families.iloc[3:4].items() if quick else families.items():
            with dating_prior.without(folds[family]) if family in folds and not quick else nullcontext():
                rows[name] = pd.DataFrame(
                    [trial(name, dates, seed) for seed in range(1 if quick else draws)]
                ).mean()
            yield Row(f"{name}, {dates}", _text(rows[name]))
        yield Row(f"all, {dates}", _text(pd.DataFrame(rows).T.mean()))
