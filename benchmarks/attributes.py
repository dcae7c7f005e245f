"""What attributes add to 200 dates on real networks, out of fold. Only undated items are scored."""

from collections.abc import Iterator
from contextlib import nullcontext

import numpy as np
import pandas as pd

import retrograph as rg
from benchmarks.dated import date_width
from benchmarks.default import unseen
from benchmarks.learned import cases
from benchmarks.measure import Row, shared
from retrograph.scoring import pair_accuracy

_DATES, _DRAWS = 200, 4


def _trial(about: pd.Series, seed: int) -> dict[str, object]:
    rng = np.random.default_rng(seed)
    edges, nodes = (
        pd.read_csv(shared(f"data/attributed/{about.name}{part}.csv.gz")) for part in ("", ".nodes")
    )
    label, edges = (
        rng.permutation(nodes["node"].max() + 1),
        edges.sample(frac=1, random_state=rng, ignore_index=True),
    )
    edges, nodes = (
        edges.assign(source=label[edges["source"]], target=label[edges["target"]]),
        nodes.assign(node=label[nodes["node"]]),
    )
    if about["direction"] == "none":
        edges[["source", "target"]] = rng.permuted(edges[["source", "target"]].to_numpy(), axis=1)
    truth = edges[["source", "target", "time"]]
    if about["dated"] == "nodes":
        truth = nodes.loc[nodes["node"].isin(truth[["source", "target"]].stack()), ["node", "time"]].dropna()
    given = rng.permutation(len(truth)) < _DATES
    options = {"known": truth[given], "node_data": nodes.drop(columns="time", errors="ignore"), "seed": seed}
    options |= {"direction": about["direction"], "repeats": "keep", "jobs": 1}
    options |= {"weight": "count"} if "count" in edges else {}
    found: dict[str, object] = {}
    for attributes in ("none", "auto"):
        result = rg.infer(edges.drop(columns="time"), attributes=attributes, **options)
        own = result.nodes.set_index("node").loc[truth["node"]] if "node" in truth else result.edges
        own, times = own[~given], truth["time"].to_numpy(float)[~given]
        found[attributes] = pair_accuracy(own["date" if "node" in truth else "time"].to_numpy(float), times)
    covered = ((own["date_low"] <= times) & (times <= own["date_high"])).mean()
    width = date_width(own, np.ptp(truth["time"]))
    return found | {"covered": covered, "width": width, "used": list(result.summary["attributes"])}


def run(quick: bool) -> Iterator[Row]:
    sets = pd.read_csv(shared("data/attributed/INDEX.tsv"), sep="\t", index_col="name")
    of_family = cases.index().groupby("family")["name"].first()
    for name, about in (sets.loc[["metro_london"]] if quick else sets).iterrows():
        with (
            unseen(of_family[about["family"]])
            if about["family"] in of_family and not quick
            else nullcontext()
        ):
            found = pd.DataFrame([_trial(about, seed) for seed in range(1 if quick else _DRAWS)])
        gain, used = found["auto"] - found["none"], found["used"].explode().value_counts()
        names = ", ".join(f"{key} ({count})" for key, count in used.items())
        yield Row(
            str(name),
            f"{found['none'].mean():.3f} without, {gain.mean():+.3f} ± {gain.sem():.3f} with; dates covered "
            f"{found['covered'].mean():.2f} at width {found['width'].mean():.2f}; used {names or 'none'}",
        )
